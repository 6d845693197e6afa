#include "tests/engine/trial.h"

#include <criterion/criterion.h>
#include <stdio.h>

#include "harness/base/memory.h"
#include "harness/bus/mount.h"
#include "harness/device/description.h"
#include "harness/engine/selection.h"
#include "harness/target/built_in.h"
#include "suites/suites.h"
#include "tests/support/frames.h"
#include "tools/common/environment.h"

static void leave_out(cv_selection *plan, const char *skip)
{
    cv_error error;
    cv_words suites = {0};
    cv_words_split(&suites, skip != NULL ? skip : "");
    for (size_t i = 0; i < suites.count; i++) {
        const cv_words one = {&suites.items[i], 1, 1};
        cv_selection_filter(plan, &(cv_words){0}, &one, &error);
    }
    cv_words_free(&suites);
}

static cv_selection plan_of(const trial *what)
{
    if (what->checks != NULL) {
        const cv_selection plan = {cv_alloc(what->check_count, sizeof(cv_check *)),
                                   what->check_count};
        for (size_t i = 0; i < plan.count; i++) {
            plan.checks[i] = &what->checks[i];
        }
        return plan;
    }
    cv_selection plan = cv_all_checks();
    cv_words only = {0};
    cv_error error;
    cv_words_split(&only, what->only != NULL ? what->only : "");
    cr_assert(cv_selection_filter(&plan, &only, &(cv_words){0}, &error), "%s", error.text);
    cv_words_free(&only);
    leave_out(&plan, what->skip);
    if (what->seed != 0) {
        cv_selection_shuffle(&plan, what->seed);
    }
    return plan;
}

static bool power_cycle(void *mount, cv_error *error)
{
    (void)error;
    cv_mount_power_cycle(mount);
    return true;
}

static bool set_input(void *mount, cv_address address, uint64_t value)
{
    return cv_mount_set_input(mount, address, value);
}

static cv_run run_on(cv_sim *sim, cv_mount *mount, uint8_t node_id, const trial *what)
{
    cv_error error;
    char *eds = cv_mount_describe(mount);
    cv_dictionary *dictionary =
        what->eds != NULL ? cv_description_load(what->eds, node_id, &error)
                          : cv_description_parse("own", eds, strlen(eds), node_id, &error);
    cr_assert_not_null(dictionary, "%s", error.text);
    if (what->redescribe != NULL) {
        what->redescribe(dictionary);
    }
    const cv_target target = {
        .bus = cv_sim_bus(sim),
        .node_id = node_id,
        .dictionary = what->undescribed ? NULL : dictionary,
        .is_hardware = what->guarded,
        .context = mount,
        .mount = what->like_hardware ? NULL : mount,
        .power_cycle = what->like_hardware ? NULL : power_cycle,
        .set_input = what->like_hardware ? NULL : set_input,
    };
    cv_selection plan = plan_of(what);
    cv_run run = {0};
    cv_settings settings = what->settings;
    if (what->checks == NULL) {
        settings.catalogue = cv_whole_catalogue();
        leave_out(&settings.catalogue.checks, what->skip);
    }
    if (what->instead != NULL) {
        what->instead(&target, &settings, &run);
    } else {
        cv_run_checks(&target, &plan, &settings, &(cv_progress){0}, &run);
    }
    free(plan.checks);
    free(settings.catalogue.checks.checks);
    cv_dictionary_free(dictionary);
    free(eds);
    return run;
}

typedef struct {
    cv_port *port;
    const char *first;
} neighbour;

/* Another node's heartbeat, PDO, EMCY and SDO answers, in turn. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is cv_station's */
static bool be_neighbour(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error)
{
    const neighbour *other = context;
    const char *const frames[] = {other->first != NULL ? other->first : "709#05", "189#0102",
                                  "089#0010010000000000", "589#4300100091010F00"};
    (void)horizon_ns;
    (void)error;
    cv_port *port = other->port;
    const cv_frame frame = frame_from(frames[*now_ns / (23 * CV_MS) % CV_COUNT(frames)]);
    cv_port_send(port, &frame);
    cv_port_wake_at(port, *now_ns + 23 * CV_MS);
    return true;
}

cv_run run_trial(trial what)
{
    cv_built_in built_in;
    cv_error error;
    cr_assert(cv_built_in_nodes.make(&what.spec, &built_in, &error), "%s", error.text);
    cv_faulty *odd =
        what.quirk != NULL ? cv_faulty_create(what.quirk, &built_in.node, built_in.node_id) : NULL;
    const cv_node node = odd != NULL ? cv_faulty_node(odd) : built_in.node;
    cv_sim *sim = cv_sim_create(what.spec.bitrate != 0 ? what.spec.bitrate : CV_DEFAULT_BITRATE);
    cv_mount *mount = cv_mount_create(sim, &node);
    neighbour other = {.first = what.intruder};
    if (what.with_neighbour) {
        other.port = cv_sim_attach(sim, &(cv_station){.context = &other, .run = be_neighbour});
        cv_port_wake_at(other.port, 0);
    }
    const cv_run run = run_on(sim, mount, built_in.node_id, &what);
    cv_mount_destroy(mount);
    cv_sim_destroy(sim);
    cv_faulty_destroy(odd);
    cv_built_in_free(&built_in);
    return run;
}

const cv_result *result_of(const cv_run *run, const char *id)
{
    for (size_t i = 0; i < run->result_count; i++) {
        if (strcmp(run->results[i].check->id, id) == 0) {
            return &run->results[i];
        }
    }
    cr_assert_fail("no result for %s", id);
    abort();
}

const char *ids_with(const cv_run *run, cv_verdict verdict)
{
    static char ids[16384];
    size_t length = 0;
    ids[0] = '\0';
    for (size_t i = 0; i < run->result_count; i++) {
        if (run->results[i].verdict == verdict) {
            length += (size_t)snprintf(ids + length, sizeof ids - length, "%s%s",
                                       length > 0 ? "," : "", run->results[i].check->id);
        }
    }
    return ids;
}

const char *headlines_of(const cv_run *run)
{
    static char ids[4096];
    size_t length = 0;
    ids[0] = '\0';
    for (const cv_result *result = run->results; result < run->results + run->result_count;
         result++) {
        if (result->verdict != CV_PASS && result->verdict != CV_SKIP && result->caused_by == NULL) {
            length += (size_t)snprintf(ids + length, sizeof ids - length, "%s%s",
                                       length > 0 ? "," : "", result->check->id);
        }
    }
    return ids;
}
