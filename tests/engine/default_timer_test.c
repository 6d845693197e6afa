/* Nodes whose TPDO 1 has an event timer at power-on, and that have no 1010h to show it by. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

enum {
    TIMER = 0x180005,
    DEFAULT_MS = 200
};

/* The timer reads as the default until it is written, and really runs at `real_ms`. */
static bool start_timer(cv_faulty *node, cv_frame *frame, uint32_t real_ms)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_poke(node, TIMER, real_ms, 2);
    } else if (cv_is_value_of(node, frame, TIMER)) {
        cv_put_le(&frame->data[4], 2, cv_faulty_written(node, TIMER, DEFAULT_MS));
    }
    return true;
}

static bool keep_time(cv_faulty *node, cv_frame *frame)
{
    return start_timer(node, frame, DEFAULT_MS);
}

static bool never_start(cv_faulty *node, cv_frame *frame)
{
    return start_timer(node, frame, 0);
}

static bool wrap_microseconds(cv_faulty *node, cv_frame *frame)
{
    return start_timer(node, frame, (uint16_t)(DEFAULT_MS * 1000) / 1000);
}

static bool run_slow(cv_faulty *node, cv_frame *frame)
{
    return start_timer(node, frame, DEFAULT_MS * 3 / 2);
}

static void fix_timers(cv_dictionary *dictionary)
{
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        if (cv_tpdo_parameter(dictionary->entries[i].address) == CV_PDO_EVENT_TIMER) {
            dictionary->entries[i].access = CV_ACCESS_RO;
        }
    }
}

static void expect_verdict(trial what, cv_verdict verdict, const char *message)
{
    what.spec.model = "cia401";
    what.only = "pdo.event-timer-period";
    cv_run run = run_trial(what);
    const cv_result *result = result_of(&run, what.only);
    cr_expect_eq(result->verdict, verdict, "%s", result->message);
    cr_expect_not_null(strstr(result->message, message), "%s", result->message);
    cv_run_free(&run);
}

Test(default_timer, one_that_runs_passes)
{
    static const cv_defect quirk = {.outbound = keep_time};
    expect_verdict((trial){.quirk = &quirk}, CV_PASS, "");
    expect_verdict((trial){.quirk = &quirk, .redescribe = fix_timers}, CV_PASS,
                   "left out: written event timers");
}

Test(default_timer, one_that_is_right_only_after_a_write_fails)
{
    static const cv_defect defects[] = {
        {.outbound = never_start}, {.outbound = wrap_microseconds}, {.outbound = run_slow}};
    for (size_t i = 0; i < CV_COUNT(defects); i++) {
        expect_verdict((trial){.quirk = &defects[i]}, CV_FAIL, "TPDO 1 with its power-on values");
    }
    expect_verdict((trial){.quirk = &defects[0], .redescribe = fix_timers}, CV_FAIL, "power-on");
}

static void send_again(cv_faulty *node)
{
    if (node->state == CV_OPERATIONAL && node->kept[0].id != 0) {
        cv_faulty_emit(node, &node->kept[0], 0);
    }
    cv_faulty_start_timer(node, 30 * CV_MS);
}

static bool repeat_data(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_TPDO1)) {
        node->kept[0] = *frame;
        cv_faulty_start_timer(node, 30 * CV_MS);
    }
    return keep_time(node, frame);
}

Test(default_timer, an_application_that_sends_the_same_data_more_often_is_no_fault)
{
    static const cv_defect quirk = {.outbound = repeat_data, .timer = send_again};
    expect_verdict((trial){.quirk = &quirk}, CV_PASS, "also comes unasked");
}
