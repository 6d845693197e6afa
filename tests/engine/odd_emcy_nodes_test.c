/* Nodes whose errors and other traffic are odd in legal ways, and faults that hide behind that. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

enum {
    HEAT = 0x4200,
    HEAT_BITS = 0x09,
    REGISTER_BYTE = 2
};

/* What the quirks keep in the node's memory. */
enum {
    OWN_BITS,
    IS_HOT,
    LAST_ERROR,
    TURNS,
    SAYS_STOPPED /* an error may stop the node without a command */
};

static void expect_none(trial what, cv_verdict verdict)
{
    what.spec.model = "cia401";
    cv_run run = run_trial(what);
    cr_expect_null(run.problem, "%s", run.problem);
    cr_expect_gt(run.result_count, 0);
    for (size_t i = 0; i < run.result_count; i++) {
        const cv_result *result = &run.results[i];
        cr_expect(result->verdict != verdict && result->verdict != CV_ERROR, "%s: %s",
                  result->check->id, result->message);
    }
    cv_run_free(&run);
}

static bool is_error_reset(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_on(node, frame, CV_ID_EMCY) && frame->data[1] == 0;
}

static bool show_heat(cv_faulty *node, cv_frame *frame)
{
    const uint8_t bits = node->memory[IS_HOT] != 0 ? HEAT_BITS : 0;
    if (cv_is_on(node, frame, CV_ID_ERROR_CONTROL)) {
        node->memory[SAYS_STOPPED] = (frame->data[0] & CV_STATE_MASK) == CV_STOPPED;
    }
    if (cv_is_boot_up(node, frame)) {
        node->memory[OWN_BITS] = 0;
        node->memory[IS_HOT] = 0;
        cv_faulty_start_timer(node, 30 * CV_MS);
    } else if (cv_is_on(node, frame, CV_ID_EMCY)) {
        node->memory[OWN_BITS] = frame->data[REGISTER_BYTE];
        node->memory[LAST_ERROR] = cv_get_le(frame->data, 2);
        frame->data[REGISTER_BYTE] |= bits;
    } else if (cv_is_value_of(node, frame, CV_ERROR_REGISTER)) {
        frame->data[4] |= bits;
    }
    return true;
}

/* At uneven times, so that the changes fall into every part of a check. */
static void waver(cv_faulty *node)
{
    const uint32_t id = cv_faulty_written(node, CV_EMCY_COB_ID, CV_ID_EMCY + node->node_id);
    if (node->state != CV_STOPPED && node->memory[SAYS_STOPPED] == 0 &&
        (id & CV_COB_ID_INVALID) == 0) {
        node->memory[IS_HOT] ^= 1;
        const bool is_hot = node->memory[IS_HOT] != 0;
        cv_frame emcy = {.id = id, .length = 8};
        cv_put_le(emcy.data, 2, is_hot ? HEAT : 0);
        emcy.data[REGISTER_BYTE] = (uint8_t)(node->memory[OWN_BITS] | (is_hot ? HEAT_BITS : 0));
        node->memory[LAST_ERROR] = is_hot ? HEAT : node->memory[LAST_ERROR];
        cv_faulty_emit(node, &emcy, 0);
    }
    cv_faulty_start_timer(node, (7 + ++node->memory[TURNS] * 5 % 13) * CV_MS);
}

Test(odd_emcy, heat_that_comes_and_goes)
{
    static const cv_defect quirk = {.outbound = show_heat, .timer = waver};
    for (uint64_t seed = 0; seed < 4; seed++) {
        expect_none((trial){.quirk = &quirk, .only = "emcy,heartbeat,time", .seed = seed}, CV_FAIL);
    }
}

static bool keep_one_entry(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_ERROR_COUNT)) {
        frame->data[4] = frame->data[4] != 0;
    } else if (cv_is_value_of(node, frame, CV_ERROR_COUNT + 1)) {
        cv_put_le(&frame->data[4], 2, node->memory[LAST_ERROR]);
    } else if (cv_is_on(node, frame, CV_ID_EMCY)) {
        node->memory[IS_HOT] = 0;
        cv_faulty_start_timer(node, CV_MS);
    }
    return show_heat(node, frame);
}

Test(odd_emcy, a_history_of_one_entry_that_another_error_takes)
{
    static const cv_defect quirk = {.outbound = keep_one_entry, .timer = waver};
    expect_none((trial){.quirk = &quirk, .only = "emcy.history-records"}, CV_FAIL);
}

/* The first error stands until a reset, and no other is reported meanwhile. */
static bool latch(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY) && node->memory[OWN_BITS] != 0) {
        return false;
    }
    if (cv_is_value_of(node, frame, CV_ERROR_REGISTER)) {
        frame->data[4] |= (uint8_t)node->memory[OWN_BITS];
    }
    return show_heat(node, frame);
}

Test(odd_emcy, the_end_of_heat_is_not_the_end_of_a_latched_error)
{
    static const cv_defect quirk = {.outbound = latch, .timer = waver};
    expect_none((trial){.quirk = &quirk, .only = "emcy,heartbeat"}, CV_FAIL);
}

static bool miss_supply(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_START)) {
        cv_faulty_emit(node, &(cv_frame){CV_ID_EMCY + node->node_id, 0, 8, {0x01, 0xFF}}, CV_MS);
    }
    return true;
}

Test(odd_emcy, a_vendors_error_at_the_start)
{
    static const cv_defect quirk = {.inbound = miss_supply};
    expect_none((trial){.quirk = &quirk, .only = "emcy.foreign-ignored"}, CV_FAIL);
}

static bool drop_all_clear(cv_faulty *node, cv_frame *frame)
{
    return !is_error_reset(node, frame);
}

#define AFTER_RELIEF "emcy.off-when-invalid,emcy.follows-identifier,emcy.silent-when-stopped"

Test(odd_emcy, no_error_reset_is_no_failure_before_4_2_and_hides_none)
{
    static const cv_defect quirk = {.outbound = drop_all_clear};
    expect_none((trial){.quirk = &quirk, .only = "emcy", .settings.edition = CV_EDITION_4_0},
                CV_FAIL);
    expect_none((trial){.quirk = &quirk, .only = AFTER_RELIEF}, CV_SKIP);
    cv_run run = run_trial((trial){
        .spec = {.model = "cia401", .defect = "emcy-id-ignored"},
        .quirk = &quirk,
        .only = AFTER_RELIEF,
    });
    cr_expect_eq(result_of(&run, "emcy.off-when-invalid")->verdict, CV_FAIL);
    cr_expect_eq(result_of(&run, "emcy.follows-identifier")->verdict, CV_FAIL);
    cv_run_free(&run);
}

static bool talk_to_others(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_emit(node, &(cv_frame){CV_ID_NMT, 0, 2, {CV_NMT_START, 100}}, CV_MS);
        cv_faulty_emit(node, &(cv_frame){0x18FEF100, CV_FRAME_EXTENDED, 8, {0}}, 2 * CV_MS);
    }
    return true;
}

Test(odd_emcy, nmt_commands_and_a_second_protocol)
{
    static const cv_defect quirk = {.outbound = talk_to_others};
    expect_none((trial){.quirk = &quirk, .only = "frames"}, CV_FAIL);
}
