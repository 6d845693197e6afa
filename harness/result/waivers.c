#include "harness/result/waivers.h"

void cv_apply_waivers(cv_waivers waivers, cv_result *result)
{
    for (size_t i = 0; i < waivers.count; i++) {
        if ((result->verdict == CV_FAIL || result->verdict == CV_WARN) &&
            cv_check_matches(result->check, waivers.items[i].pattern)) {
            cv_result_reword(result, CV_WAIVED, "%s\nwaived because: %s", result->message,
                             waivers.items[i].reason);
        }
    }
}

void cv_note_stale_waivers(cv_waivers waivers, cv_run *run)
{
    for (size_t i = 0; i < waivers.count; i++) {
        size_t counts[CV_VERDICT_COUNT] = {0};
        for (size_t j = 0; j < run->result_count; j++) {
            counts[run->results[j].verdict] +=
                cv_check_matches(run->results[j].check, waivers.items[i].pattern);
        }
        if (counts[CV_PASS] > 0 &&
            counts[CV_WAIVED] + counts[CV_ERROR] + counts[CV_INCONCLUSIVE] == 0) {
            cv_run_add_note(run, cv_format("The waiver for %s no longer applies: nothing that it "
                                           "covers failed in this run.",
                                           waivers.items[i].pattern));
        }
    }
}
