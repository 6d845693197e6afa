#include "harness/target/target.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/device/description.h"
#include "harness/master/scan.h"

bool cv_asks_for_built_in(const cv_target_spec *spec)
{
    return spec->model != NULL || spec->terminals != NULL || spec->defect != NULL ||
           spec->settings.count > 0 || spec->loopback || spec->store != NULL;
}

bool cv_target_check(const cv_target_spec *spec, cv_error *error)
{
    const int others = (spec->program != NULL) + (spec->plugin != NULL) + (spec->bus != NULL);
    if (others + cv_asks_for_built_in(spec) > 1) {
        return cv_error_set(error, "give one target: --sim with the options of a built-in node, "
                                   "--plugin, --bus, or a program after --.");
    }
    if (others == 0 && spec->eds != NULL && spec->model == NULL) {
        return cv_error_set(error, "--eds describes a node, but no target is given. Add the node's "
                                   "program after --, or --bus, --plugin or --sim.");
    }
    if (spec->bus == NULL && (spec->power_command != NULL || spec->input_command != NULL)) {
        return cv_error_set(error,
                            "the power and input commands are for hardware, given with --bus.");
    }
    if (spec->program == NULL && spec->bus == NULL && spec->real_clock) {
        return cv_error_set(error, "--clock real is for a hosted program, given after --.");
    }
    return true;
}

static bool explain_scan(const cv_scan_result *scan, const cv_target *target, cv_error *error)
{
    if (scan->count == 0) {
        cv_error_set(error, "no node answers on the bus");
        cv_explain_silence(target, error);
        return false;
    }
    cv_error_set(error, "several nodes answer:");
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (scan->present[node_id]) {
            cv_error_set(error, "%s %u", error->text, node_id);
        }
    }
    return cv_error_set(error, "%s. Choose one with --node N.", error->text);
}

/* The description is read again, since its values may depend on the node-ID. */
static bool find_node(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    cv_target *target = &opened->target;
    cv_trace trace = {0};
    cv_link link = {.bus = target->bus, .trace = &trace};
    const cv_scan_result scan = cv_scan(
        &link, spec->search_timeout_ns != 0 ? spec->search_timeout_ns : CV_DEFAULT_BOOT_TIMEOUT_NS);
    cv_trace_free(&trace);
    if (link.lost) {
        return cv_error_set(error, "%s", link.error.text);
    }
    if (scan.count != 1) {
        return explain_scan(&scan, target, error);
    }
    while (!scan.present[target->node_id]) {
        target->node_id++;
    }
    if (spec->eds != NULL) {
        cv_dictionary_free(opened->dictionary);
        opened->dictionary = cv_description_load(spec->eds, target->node_id, error);
        target->dictionary = opened->dictionary;
    }
    return spec->eds == NULL || opened->dictionary != NULL;
}

void cv_target_take_sim(const cv_target_spec *spec, cv_open_target *opened)
{
    opened->shares_sim = spec->sim != NULL;
    opened->sim = opened->shares_sim ? spec->sim : cv_sim_create(spec->bitrate);
}

static bool reserve_log(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    if (spec->log_directory == NULL || (spec->program == NULL && spec->plugin == NULL)) {
        return true;
    }
    opened->log_path = opened->environment->reserve_log(spec->log_directory, spec->log_name, error);
    return opened->log_path != NULL;
}

static bool open_kind(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    if (spec->program != NULL) {
        return cv_open_program(spec, opened, error);
    }
    if (spec->plugin != NULL) {
        return cv_open_plugin(spec, opened, error);
    }
    return spec->bus != NULL ? cv_open_hardware(spec, opened, error)
                             : cv_open_built_in(spec, opened, error);
}

bool cv_target_open(const cv_target_spec *spec, const cv_environment *environment,
                    cv_open_target *opened, cv_error *error)
{
    *opened = (cv_open_target){.environment = environment};
    if (!cv_target_check(spec, error) || !reserve_log(spec, opened, error)) {
        return false;
    }
    cv_target_spec settled = *spec;
    if (spec->program == NULL && spec->bus == NULL && spec->node_id == 0) {
        settled.node_id = 1;
    }
    if (spec->eds != NULL) {
        opened->description = cv_copy_string(spec->eds);
        opened->dictionary = cv_description_load(spec->eds, settled.node_id, error);
        if (opened->dictionary == NULL) {
            return false;
        }
        settled.node_id = opened->dictionary->node_id;
        /* A real bus keeps its bit rate unless the user asks for another. */
        if (settled.bitrate == 0 && spec->bus == NULL) {
            settled.bitrate = opened->dictionary->info.configured_bitrate;
        }
    }
    if (settled.bitrate == 0 && spec->bus == NULL) {
        settled.bitrate = CV_DEFAULT_BITRATE;
    }
    const bool done = open_kind(&settled, opened, error);
    opened->target.node_id = settled.node_id;
    opened->target.dictionary = opened->dictionary;
    if (opened->description == NULL) {
        opened->description = cv_copy_string("none: the objects were found by asking the node");
    }
    return done && (settled.node_id != 0 || spec->any_nodes || find_node(&settled, opened, error));
}

void cv_target_add_caveat(const cv_open_target *opened, cv_run *run)
{
    const cv_target *target = &opened->target;
    char *caveat = target->caveat != NULL ? target->caveat(target->context) : NULL;
    if (caveat != NULL) {
        cv_run_add_note(run, caveat);
    }
}

void cv_target_stop(cv_open_target *opened)
{
    if (opened->close != NULL) {
        opened->close(opened->target.context);
    }
    opened->close = NULL;
}

void cv_target_close(cv_open_target *opened)
{
    cv_target_stop(opened);
    cv_sim_destroy(opened->shares_sim ? NULL : opened->sim);
    cv_dictionary_free(opened->dictionary);
    cv_work_directory_remove(&opened->work);
    free(opened->log_path);
    free(opened->name);
    free(opened->description);
    *opened = (cv_open_target){0};
}
