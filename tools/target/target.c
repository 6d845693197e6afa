#include "tools/target/target.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/device/description.h"

bool cv_target_check(const cv_target_spec *spec, cv_error *error)
{
    const bool built_in = spec->model != NULL || spec->terminals != NULL || spec->defect != NULL ||
                          spec->loopback || spec->store != NULL;
    if (spec->program != NULL && built_in) {
        return cv_error_set(error, "a program is the target, so --sim and the other options of a "
                                   "built-in node do not apply. Give one target.");
    }
    if (spec->program != NULL && spec->eds == NULL) {
        return cv_error_set(error, "a program needs its description: add --eds FILE.");
    }
    if (spec->program == NULL && spec->eds != NULL && spec->model == NULL) {
        return cv_error_set(error, "--eds describes a node, but no target is given. Add the node's "
                                   "program after --, or --sim MODEL for a built-in node.");
    }
    if (spec->program == NULL && spec->real_clock) {
        return cv_error_set(error, "--clock real is for a hosted program, given after --.");
    }
    return true;
}

bool cv_target_open(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    *opened = (cv_open_target){0};
    if (!cv_target_check(spec, error)) {
        return false;
    }
    cv_target_spec settled = *spec;
    if (spec->program == NULL && spec->node_id == 0) {
        settled.node_id = 1;
    }
    if (spec->eds != NULL) {
        opened->description = cv_copy_string(spec->eds);
        opened->dictionary = cv_description_load(spec->eds, settled.node_id, error);
        if (opened->dictionary == NULL) {
            return false;
        }
        settled.node_id = opened->dictionary->node_id;
        if (settled.bitrate == 0) {
            settled.bitrate = opened->dictionary->info.configured_bitrate;
        }
    }
    if (settled.node_id == 0) {
        return cv_error_set(error, "the node-ID is not known: add --node N.");
    }
    if (settled.bitrate == 0) {
        settled.bitrate = CV_DEFAULT_BITRATE;
    }
    const bool done = spec->program != NULL ? cv_open_program(&settled, opened, error)
                                            : cv_open_built_in(&settled, opened, error);
    opened->target.node_id = settled.node_id;
    opened->target.dictionary = opened->dictionary;
    return done;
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
    cv_sim_destroy(opened->sim);
    cv_dictionary_free(opened->dictionary);
    free(opened->name);
    free(opened->description);
    *opened = (cv_open_target){0};
}
