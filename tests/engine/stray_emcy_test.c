/* A legal node with errors of its own, which come and go whatever the master does. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

enum {
    OWN_BITS = 0x81,
    REGISTER_BYTE = 2,
    HISTORY_LENGTH = 8
};

/* The world outside the node, which no power cycle resets. */
static struct weather {
    uint16_t code;
    uint64_t next_ns; /* when the error comes or goes */
    uint64_t lasts_ns;
    uint64_t period_ns;
    bool stands;
    uint8_t other_bits;
    uint16_t history[HISTORY_LENGTH];
    size_t recorded;
} weather;

static void record(uint16_t code)
{
    memmove(weather.history + 1, weather.history, sizeof weather.history - sizeof code);
    weather.history[0] = code;
    weather.recorded = cv_min(weather.recorded + 1, HISTORY_LENGTH);
}

static bool is_in_history(uint16_t code)
{
    size_t at = 0;
    while (at < weather.recorded && weather.history[at] != code) {
        at++;
    }
    return at < weather.recorded;
}

/* Without an error of its own in it, the history is the sound node's. */
static void show_history(const cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(&node->request);
    const uint8_t sub = cv_sub_of(address);
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER)) {
        weather.recorded = 0;
    } else if (!is_in_history(weather.code) ||
               !cv_is_request(node, &node->request, CV_SDO_UPLOAD) ||
               (sub > weather.recorded && cv_is_abort_with(node, frame, CV_ABORT_NO_SUB_INDEX))) {
        return;
    } else if (sub == 0) {
        frame->data[4] = (uint8_t)weather.recorded;
    } else if (sub <= weather.recorded) {
        *frame = cv_sdo_frame(frame->id, 0x43, address, weather.history[sub - 1]);
    } else {
        *frame = cv_sdo_frame(frame->id, CV_SDO_ABORT, address, CV_ABORT_NO_DATA);
    }
}

static bool show_weather(cv_faulty *node, cv_frame *frame)
{
    const uint8_t bits = weather.stands ? OWN_BITS : 0;
    if (cv_is_on(node, frame, CV_ID_ERROR_CONTROL)) { /* it may have stopped by itself */
        node->memory[0] = (frame->data[0] & CV_STATE_MASK) == CV_STOPPED;
    }
    if (cv_is_boot_up(node, frame)) {
        weather.other_bits = 0;
        weather.recorded = 0;
        cv_faulty_start_timer(node, weather.next_ns - cv_min(node->now_ns, weather.next_ns));
    } else if (cv_is_on(node, frame, CV_ID_EMCY)) {
        weather.other_bits = frame->data[REGISTER_BYTE];
        frame->data[REGISTER_BYTE] |= bits;
        if (frame->data[1] != 0) {
            record((uint16_t)cv_get_le(frame->data, 2));
        }
    } else if (cv_is_value_of(node, frame, CV_ERROR_REGISTER)) {
        frame->data[4] |= bits;
    } else if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) &&
               cv_index_of(cv_sdo_frame_address(frame)) == CV_INDEX_ERROR_HISTORY &&
               cv_sdo_frame_address(frame) == cv_sdo_frame_address(&node->request)) {
        show_history(node, frame);
    }
    return true;
}

static void change_weather(cv_faulty *node)
{
    const uint32_t id = cv_faulty_written(node, CV_EMCY_COB_ID, CV_ID_EMCY + node->node_id);
    if (node->state == CV_STOPPED || node->memory[0] != 0 || node->state == CV_BOOT_UP ||
        (id & CV_COB_ID_INVALID) != 0) {
        cv_faulty_start_timer(node, 5 * CV_MS);
        return;
    }
    weather.stands = !weather.stands;
    cv_frame emcy = {.id = id, .length = 8};
    emcy.data[REGISTER_BYTE] = (uint8_t)(weather.other_bits | (weather.stands ? OWN_BITS : 0));
    if (weather.stands) {
        cv_put_le(emcy.data, 2, weather.code);
        record(weather.code);
    }
    cv_faulty_emit(node, &emcy, 0);
    const uint64_t pause_ns =
        weather.stands ? weather.lasts_ns : weather.period_ns - weather.lasts_ns;
    weather.next_ns = node->now_ns + pause_ns;
    cv_faulty_start_timer(node, pause_ns);
}

static const cv_defect quirk = {.outbound = show_weather, .timer = change_weather};

/* The error returns every few seconds, so that each run tries many moments. */
static void choose_weather(unsigned turn, unsigned turns)
{
    static const uint16_t codes[] = {0xFF01, 0x6100, 0x9000, 0x1000, 0x7300};
    static const uint64_t lasts_ms[] = {15, 400, 1500};
    const uint64_t period_ns = 4700 * CV_MS;
    weather = (struct weather){.code = codes[turn % CV_COUNT(codes)],
                               .next_ns = period_ns * turn / turns,
                               .lasts_ns = lasts_ms[turn % CV_COUNT(lasts_ms)] * CV_MS,
                               .period_ns = period_ns};
}

static void sweep(const char *model, const char *only, unsigned turns)
{
    for (unsigned turn = 0; turn < turns; turn++) {
        choose_weather(turn, turns);
        cv_run run = run_trial((trial){
            .spec.model = model, .quirk = &quirk, .only = only, .like_hardware = turn % 2 != 0});
        cr_expect_null(run.problem, "%s", run.problem);
        for (const cv_result *result = run.results; result < run.results + run.result_count;
             result++) {
            cr_expect(result->verdict == CV_PASS || result->verdict == CV_SKIP,
                      "%s, turn %u: %s %s: %s", model, turn, cv_verdict_name(result->verdict),
                      result->check->id, result->message);
        }
        cv_run_free(&run);
    }
}

Test(stray_emcy, at_any_time_of_a_whole_run)
{
    sweep("cia401", NULL, 6);
}

Test(stray_emcy, on_a_coupler)
{
    sweep("bk5120", NULL, 6);
}

static bool complain_of_others(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_EMCY + 2U || frame->id == CV_ID_EMCY + 127U) {
        cv_faulty_emit(node, &(cv_frame){CV_ID_EMCY + node->node_id, 0, 8, {0x01, 0xFF, 1}}, CV_MS);
    }
    return true;
}

static bool give_vendors_code(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY) && frame->data[1] != 0) {
        frame->data[1] = 0xFF;
    }
    return show_weather(node, frame);
}

Test(stray_emcy, but_a_wrong_answer_is_found_with_or_without_them)
{
    static const cv_defect defects[] = {
        {.inbound = complain_of_others, .outbound = show_weather, .timer = change_weather},
        {.outbound = give_vendors_code, .timer = change_weather}};
    static const char *const ids[] = {"emcy.foreign-ignored", "guarding.event-code"};
    static const cv_verdict verdicts[] = {CV_FAIL, CV_WARN};
    for (unsigned turn = 0; turn < 80; turn++) {
        const size_t i = turn % CV_COUNT(defects);
        choose_weather(turn, 80);
        cv_run run =
            run_trial((trial){.spec.model = "cia401", .quirk = &defects[i], .only = ids[i]});
        const cv_result *result = result_of(&run, ids[i]);
        cr_expect_eq(result->verdict, verdicts[i], "%s, turn %u: %s", ids[i], turn,
                     result->message);
        cv_run_free(&run);
    }
}

Test(stray_emcy, a_pass_at_the_second_attempt_says_so)
{
    size_t noted = 0;
    for (unsigned turn = 0; turn < 20; turn++) {
        choose_weather(turn, 20);
        cv_run run = run_trial((trial){.quirk = &quirk, .only = "guarding.life-time"});
        const cv_result *result = result_of(&run, "guarding.life-time");
        cr_expect_eq(result->verdict, CV_PASS, "turn %u: %s", turn, result->message);
        noted += strstr(result->message, "passed when repeated; the node's own error") != NULL;
        cv_run_free(&run);
    }
    cr_expect_gt(noted, 0);
}

Test(stray_emcy, nor_does_one_stand_in_for_an_emcy_that_is_missing)
{
    static const char *const cases[][2] = {
        {"emcy-only-once", "emcy.error-reset"},
        {"errors-never-reset", "guarding.recovers"},
        {"consumer-fed-by-anyone", "heartbeat.fed-only-by-producer"}};
    for (unsigned turn = 0; turn < 24 * CV_COUNT(cases); turn++) {
        const char *const *pair = cases[turn / 24];
        choose_weather(turn % 24, 24);
        cv_run run =
            run_trial((trial){.spec = {.model = cv_defect_find(pair[0])->model, .defect = pair[0]},
                              .quirk = &quirk,
                              .only = pair[1]});
        cr_expect_neq(result_of(&run, pair[1])->verdict, CV_PASS, "%s, turn %u", pair[0], turn);
        cv_run_free(&run);
    }
}
