/* Nodes on which a PDO or SYNC check could pass or skip without having tested anything. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/engine/trial.h"

static cv_run run_with(const cv_defect *quirk, const char *only)
{
    cr_assert_not_null(quirk);
    return run_trial((trial){.spec.model = "cia401", .quirk = quirk, .only = only});
}

static void expect_verdict(const cv_defect *quirk, const char *id, cv_verdict verdict,
                           const char *words)
{
    cv_run run = run_with(quirk, id);
    const cv_result *result = result_of(&run, id);
    cr_expect_eq(result->verdict, verdict, "%s has %d: %s", id, result->verdict, result->message);
    cr_expect_not_null(strstr(result->message, words), "%s: %s", id, result->message);
    cv_run_free(&run);
}

static void expect_blocked(const cv_defect *quirk, const char *id, cv_verdict verdict,
                           const char *owner)
{
    cv_run run = run_with(quirk, id);
    const cv_result *result = result_of(&run, id);
    cr_expect_eq(result->verdict, verdict, "%s has %d: %s", id, result->verdict, result->message);
    cr_assert_not_null(result->blocked_by, "%s: %s", id, result->message);
    cr_expect_str_eq(result->blocked_by->id, owner);
    cv_run_free(&run);
}

static bool ignore_sync(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id != CV_ID_SYNC;
}

static bool drop_tpdos(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_tpdo(node, frame);
}

Test(pdo_controls, silence_of_a_deaf_or_mute_node_is_no_pass)
{
    static const cv_defect deaf = {.inbound = ignore_sync};
    static const cv_defect mute = {.outbound = drop_tpdos};
    expect_blocked(&deaf, "pdo.acyclic-rests", CV_SKIP, "sync.every-cycle");
    expect_blocked(&mute, "pdo.tpdo-only-in-operational", CV_SKIP, "pdo.event-timer-period");
    expect_blocked(cv_defect_find("tpdo-remote-ignored"), "pdo.remote-forbidden", CV_SKIP,
                   "pdo.remote-answered");
}

Test(pdo_controls, a_tpdo_that_comes_on_every_sync_follows_no_event)
{
    expect_blocked(cv_defect_find("tpdo-acyclic-every-sync"), "pdo.acyclic-follows-event", CV_SKIP,
                   "pdo.acyclic-rests");
}

Test(pdo_controls, an_rpdo_that_cannot_be_valid_again_fails)
{
    expect_verdict(cv_defect_find("rpdo-stays-invalid"), "pdo.rpdo-follows-cob-id", CV_FAIL,
                   "valid again");
    expect_verdict(cv_defect_find("rpdo-refuses-to-be-valid"), "pdo.rpdo-follows-cob-id", CV_FAIL,
                   "valid again");
}

Test(pdo_controls, another_identifier_is_tried)
{
    const cv_defect *odd = cv_defect_find("pdo-odd-identifiers-refused");
    expect_verdict(odd, "pdo.rpdo-follows-cob-id", CV_WARN, "does not take 681h");
    expect_verdict(cv_defect_find("rpdo-filter-narrow"), "pdo.rpdo-follows-cob-id", CV_FAIL,
                   "but not on 681h");
}

Test(pdo_controls, a_refused_event_timer_is_a_finding)
{
    cv_run run = run_with(cv_defect_find("event-timer-stays-off"), "inhibit.timer-per-pdo");
    cr_expect_str_neq(ids_with(&run, CV_WARN), "");
    cv_run_free(&run);
}

Test(pdo_controls, the_short_rpdo_itself_is_quoted)
{
    cv_run run = run_with(cv_defect_find("rpdo-length-unchecked"), "pdo.short-rpdo-ignored");
    const cv_result *result = result_of(&run, "pdo.short-rpdo-ignored");
    cr_assert_eq(result->verdict, CV_FAIL);
    const cv_frame *marked = &run.trace.records[result->marks.offending - 1].frame;
    const cv_record *before = &run.trace.records[result->marks.offending - 2];
    while (before->frame.id != marked->id) {
        before--;
    }
    cr_expect_eq(marked->length + 1, before->frame.length);
    cr_expect_eq(strlen(strchr(result->observed, '#') + 1), 2U * marked->length);
    cv_run_free(&run);
}

Test(pdo_controls, a_stray_tpdo_does_not_get_the_sound_one_blamed)
{
    cv_run run = run_with(cv_defect_find("tpdos-on-one-identifier"), "pdo,inhibit,sync,busload");
    cr_expect_str_neq(ids_with(&run, CV_FAIL), "");
    for (size_t i = 0; i < run.result_count; i++) {
        const cv_result *result = &run.results[i];
        cr_expect(result->verdict != CV_FAIL || strstr(result->message, "TPDO 1") == NULL, "%s: %s",
                  result->check->id, result->message);
    }
    cv_run_free(&run);
}

Test(pdo_controls, validation_in_operational_alone_is_named)
{
    expect_verdict(cv_defect_find("pdo-validated-only-in-operational"), "pdo.too-many-bits-refused",
                   CV_FAIL, "only in Operational");
}

/* memory[0] is when a SYNC or remote frame last asked for a TPDO. */
static bool note_frame(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] = frame->id == CV_ID_SYNC || cv_is_remote(frame) ? node->now_ns : 0;
    return true;
}

static bool drop_events(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_tpdo(node, frame) || node->now_ns < node->memory[0] + 5 * CV_MS;
}

Test(pdo_controls, an_event_that_the_profile_demands_is_not_optional)
{
    static const cv_defect quirk = {.inbound = note_frame, .outbound = drop_events};
    expect_blocked(&quirk, "inhibit.spaces-events", CV_SKIP, "cia401.digital-change-sends-tpdo");
}

static bool want_period_first(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_request(node, frame, CV_SDO_DOWNLOAD) ||
        cv_sdo_frame_address(frame) != CV_SYNC_COB_ID ||
        (cv_sdo_frame_value(frame) & CV_COB_ID_PRODUCER) == 0 ||
        cv_faulty_written(node, CV_CYCLE_PERIOD, 0) != 0) {
        return true;
    }
    const cv_frame abort = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, CV_SDO_ABORT,
                                        CV_SYNC_COB_ID, CV_ABORT_VALUE);
    cv_faulty_emit(node, &abort, 100 * CV_US);
    return false;
}

Test(sync_controls, a_producer_that_wants_its_period_first_is_tested)
{
    static const cv_defect quirk = {.inbound = want_period_first};
    cv_run run = run_with(&quirk, "sync.producer-*");
    cr_expect_geq(run.result_count, 6);
    for (size_t i = 0; i < run.result_count; i++) {
        cr_expect_eq(run.results[i].verdict, CV_PASS, "%s", run.results[i].message);
    }
    cv_run_free(&run);
}

/* The hooks below stand in for the node's watchdog, with a time-out of their own. */
static uint32_t disarm(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CYCLE_PERIOD ? 0 : value;
}

static uint64_t timeout_percent;

static bool arm(cv_faulty *node, cv_frame *frame)
{
    const uint64_t period_ns = cv_faulty_written(node, CV_CYCLE_PERIOD, 0) * CV_US;
    if (frame->id == CV_ID_SYNC) {
        cv_faulty_start_timer(node, period_ns != 0 ? period_ns * timeout_percent / 100 : CV_NEVER);
    }
    return true;
}

static void report_once(cv_faulty *node)
{
    const cv_frame emcy = {
        .id = CV_ID_EMCY + (uint32_t)node->node_id, .length = 8, .data = {0x00, 0x81, 0x11}};
    if (node->memory[0]++ == 0) {
        cv_faulty_emit(node, &emcy, 0);
    }
}

static void leave_operational(cv_faulty *node)
{
    cv_faulty_command(node, CV_NMT_ENTER_PRE_OPERATIONAL, 0);
}

Test(sync_controls, an_eager_watchdog_fails_by_emcy_alone_and_by_state_alone)
{
    static const cv_defect quirks[] = {
        {.inbound = arm, .distort = disarm, .timer = report_once},
        {.inbound = arm, .distort = disarm, .timer = leave_operational},
    };
    static const uint64_t percents[] = {5, 25, 50, 80};
    for (size_t i = 0; i < CV_COUNT(quirks) * CV_COUNT(percents); i++) {
        timeout_percent = percents[i / CV_COUNT(quirks)];
        cv_run run = run_with(&quirks[i % CV_COUNT(quirks)], "sync.watchdog-*");
        cr_expect_str_eq(ids_with(&run, CV_FAIL), "sync.watchdog-holds,sync.watchdog-trips",
                         "case %zu: %s", i, ids_with(&run, CV_FAIL));
        for (size_t r = 0; r < run.result_count; r++) {
            cr_expect_null(strstr(run.results[r].message, "no SYNC watchdog"), "case %zu", i);
        }
        cv_run_free(&run);
    }
}
