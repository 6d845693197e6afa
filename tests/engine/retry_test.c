#include <criterion/criterion.h>

#include "harness/base/text.h"
#include "harness/engine/judge/retry.h"

/*
 * A letter an attempt: p passes, f fails alike each time, t fails with a time that differs, d fails
 * alike with a frame lost. Capitals are on a quiet host. All must be used, and none more asked for.
 */
static cv_verdict after(const char *attempts)
{
    cv_attempts so_far = {0};
    for (const char *at = attempts;; at++) {
        const char kind = (char)(*at | 0x20);
        cv_result result = {
            .verdict = kind == 'p' ? CV_PASS : CV_FAIL,
            .message = cv_format("wrong"),
            .observed = cv_format("%d", kind == 't' ? (int)(at - attempts) : 0),
        };
        const cv_noise noise = {*at == kind ? 20 * CV_MS : CV_MS, kind == 'd'};
        const bool again = cv_wants_retry(&so_far, &result, noise);
        const cv_verdict verdict = result.verdict;
        cv_result_free(&result);
        cr_assert_eq(again, at[1] != '\0', "%s", attempts);
        if (!again) {
            return verdict;
        }
    }
}

Test(retry, a_pass_stands_unless_a_quiet_attempt_failed)
{
    cr_assert_eq(after("p"), CV_PASS);
    cr_assert_eq(after("ttp"), CV_PASS);
    cr_assert_eq(after("TP"), CV_INCONCLUSIVE);
}

Test(retry, a_failure_takes_two_quiet_attempts_or_four_alike)
{
    cr_assert_eq(after("TT"), CV_FAIL);
    cr_assert_eq(after("tTtT"), CV_FAIL);
    cr_assert_eq(after("ffff"), CV_FAIL);
    cr_assert_eq(after("tttt"), CV_INCONCLUSIVE);
    cr_assert_eq(after("tttT"), CV_INCONCLUSIVE);
    cr_assert_eq(after("DDDD"), CV_INCONCLUSIVE);
}
