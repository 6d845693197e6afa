#include <criterion/criterion.h>

#include "harness/base/text.h"
#include "harness/engine/judge/judge.h"

/*
 * A letter an attempt: p passes; f fails on a value; u fails on a frame that must not come, at a
 * time that differs; t fails on a time that differs; d fails with a frame lost; s fails beside an
 * error of the node's own, and h beside one of heat. Capitals are on a quiet host.
 */
static cv_attempt attempt_from(char letter, size_t number)
{
    static const cv_check check = {.id = "a.check"};
    const char kind = (char)(letter | 0x20);
    return (cv_attempt){
        .result = {.check = &check,
                   .verdict = kind == 'p' ? CV_PASS : CV_FAIL,
                   .message = cv_format("wrong"),
                   .observed = cv_format("%zu", kind == 't' || kind == 'u' ? number : 0)},
        .timed = kind == 't',
        .noise = {letter == kind ? 20 * CV_MS : CV_MS, kind == 'd'},
        .strays = {kind == 's' || kind == 'h', kind == 'h' ? 0x4210 : 0x6100, number + 1},
    };
}

/* All attempts must be used, and none more asked for. */
static cv_verdict verdict_of(cv_attempts attempts, const char *letters)
{
    for (const char *at = letters; *at != '\0'; at++) {
        attempts.items[attempts.count] = attempt_from(*at, attempts.count);
        attempts.count++;
        cr_assert_eq(cv_wants_repetition(&attempts), at[1] != '\0', "%s", letters);
    }
    cv_result result = cv_judge(&attempts, &(cv_settings){0}, &(cv_witnesses){0});
    const cv_verdict verdict = result.verdict;
    cv_result_free(&result);
    cv_attempts_free(&attempts);
    return verdict;
}

static cv_verdict on_real_clock(const char *letters)
{
    return verdict_of((cv_attempts){.real_clock = true}, letters);
}

Test(repetition, a_pass_stands_unless_a_quiet_attempt_failed)
{
    cr_assert_eq(on_real_clock("p"), CV_PASS);
    cr_assert_eq(on_real_clock("ttp"), CV_PASS);
    cr_assert_eq(on_real_clock("TP"), CV_INCONCLUSIVE);
    cr_assert_eq(on_real_clock("FP"), CV_WARN, "no delay makes a wrong value");
}

Test(repetition, a_failure_takes_two_quiet_attempts_or_four_alike)
{
    cr_assert_eq(on_real_clock("TT"), CV_FAIL);
    cr_assert_eq(on_real_clock("tTtT"), CV_FAIL);
    cr_assert_eq(on_real_clock("ffff"), CV_FAIL);
    cr_assert_eq(on_real_clock("tttt"), CV_INCONCLUSIVE);
    cr_assert_eq(on_real_clock("tttT"), CV_INCONCLUSIVE);
    cr_assert_eq(on_real_clock("DDDD"), CV_INCONCLUSIVE);
}

Test(repetition, a_frame_that_must_not_come_fails_on_a_busy_host_too)
{
    cr_assert_eq(on_real_clock("uuuu"), CV_FAIL);
}

Test(repetition, in_virtual_time_a_finding_that_goes_away_warns_unless_its_cause_is_known)
{
    cr_assert_eq(verdict_of((cv_attempts){0}, "F"), CV_FAIL);
    cr_assert_eq(verdict_of((cv_attempts){0}, "SF"), CV_FAIL);
    cr_assert_eq(verdict_of((cv_attempts){0}, "SSSS"), CV_FAIL);
    cr_assert_eq(verdict_of((cv_attempts){0}, "SP"), CV_WARN);
    cr_assert_eq(verdict_of((cv_attempts){.errs_unprovoked = true}, "SP"), CV_PASS);
    cr_assert_eq(verdict_of((cv_attempts){0}, "HP"), CV_PASS);
}
