#include "harness/engine/judge/dropped_writes.h"

#include <string.h>

#include "harness/engine/restore/restore.h"
#include "harness/engine/stages.h"
#include "harness/engine/state.h"
#include "harness/trace/rules.h"

#define OWNER "sdo.write-reads-back"

enum {
    FEWEST_WITNESSES = 2
};

/* The owner writes the same values to the same entries, so it is sure to fail on such a node. */
static void try_parameters(cv_test *t, void *context)
{
    (void)context;
    const cv_entries entries = cv_select(t, cv_is_scratch_parameter, 0);
    size_t dropped = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const cv_entry *entry = entries.items[i];
        const cv_reply held = cv_try_read(t, entry->address);
        if (held.status == CV_SDO_DONE &&
            cv_try_write(t, entry->address, cv_other_value(t, entry, held.value)).status ==
                CV_SDO_DONE) {
            if (cv_get(t, entry->address) != held.value) {
                return;
            }
            dropped++;
        }
    }
    if (dropped >= FEWEST_WITNESSES) {
        t->write_keeping = CV_DROPS_WRITES;
        cv_run_add_note(t->run,
                        cv_format("The node confirms writes and drops them: none of the %zu "
                                  "parameters that covet tried kept its value. That is one "
                                  "fault, which " OWNER " reports and which blocks the "
                                  "other checks that write.",
                                  dropped));
    }
}

static void try_node(cv_test *t, const cv_check *check)
{
    cv_result scratch = {.check = check};
    t->write_keeping = CV_KEEPS_WRITES;
    cv_case_open(t, &scratch);
    cv_try(t, try_parameters, NULL);
    cv_restore(t, false);
    cv_case_close(t);
    cv_result_free(&scratch);
}

static bool follows_confirmed_write(const cv_test *t, const cv_result *result)
{
    for (size_t i = result->first_record; i < result->end_record; i++) {
        const cv_frame *frame = &t->run->trace.records[i].frame;
        if (frame->id == cv_sdo_answer_id(t) && frame->data[0] == CV_SDO_DOWNLOAD_ANSWER) {
            return true;
        }
    }
    return false;
}

void cv_blame_dropped_writes(cv_test *t, cv_result *result)
{
    if ((result->verdict != CV_FAIL && result->verdict != CV_WARN) ||
        cv_check_is_passive(result->check) || strcmp(result->check->id, OWNER) == 0 ||
        !follows_confirmed_write(t, result)) {
        return;
    }
    if (t->write_keeping == CV_WRITES_UNTRIED) {
        try_node(t, result->check);
    }
    if (t->write_keeping == CV_DROPS_WRITES) {
        const cv_result blocked = {
            .check = result->check,
            .verdict = CV_SKIP,
            .message = cv_format(CV_BLOCKED "the node confirms writes and drops them; see " OWNER),
            .first_record = result->first_record,
            .end_record = result->end_record,
        };
        cv_result_free(result);
        *result = blocked;
    }
}

bool cv_owns_dropped_writes(const cv_test *t, const cv_check *check)
{
    return t->write_keeping == CV_DROPS_WRITES && strcmp(check->id, OWNER) == 0;
}
