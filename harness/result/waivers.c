#include "harness/result/waivers.h"

#include <stdlib.h>
#include <string.h>

static bool covers(const cv_waiver *waiver, const cv_result *result)
{
    return cv_check_matches(result->subject != NULL ? result->subject : result->check,
                            waiver->pattern);
}

void cv_apply_waivers(cv_waivers waivers, cv_result *result)
{
    for (size_t i = 0; i < waivers.count; i++) {
        if ((result->verdict == CV_FAIL || result->verdict == CV_WARN) &&
            covers(&waivers.items[i], result)) {
            cv_result_reword(result, CV_WAIVED, "%s\nwaived because: %s", result->message,
                             waivers.items[i].reason);
        }
    }
}

static void withdraw_note(cv_run *run, const char *note)
{
    size_t kept = 0;
    for (size_t i = 0; i < run->note_count; i++) {
        if (strcmp(run->notes[i], note) == 0) {
            free(run->notes[i]);
        } else {
            run->notes[kept++] = run->notes[i];
        }
    }
    run->note_count = kept;
}

void cv_note_stale_waivers(cv_waivers waivers, cv_run *run)
{
    for (size_t i = 0; i < waivers.count; i++) {
        size_t passes = 0;
        bool may_be_needed = false;
        for (size_t j = 0; j < run->result_count; j++) {
            const cv_result *result = &run->results[j];
            if (covers(&waivers.items[i], result)) {
                passes += result->verdict == CV_PASS;
                may_be_needed |= (result->verdict != CV_PASS && result->verdict != CV_SKIP) ||
                                 result->obstacle >= CV_BLOCKED;
            }
        }
        char *note = cv_format("The waiver for %s no longer applies: nothing that it covers failed "
                               "in this run.",
                               waivers.items[i].pattern);
        withdraw_note(run, note);
        if (passes > 0 && !may_be_needed) {
            cv_run_add_note(run, note);
        } else {
            free(note);
        }
    }
}
