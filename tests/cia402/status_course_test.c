/* What a drive shows between a command and its outcome. */
#include <criterion/criterion.h>

#include "suites/cia402/support/drive_modes.h"
#include "tests/engine/trial.h"

enum {
    HOMED = CV_ACKNOWLEDGED | CV_TARGET_REACHED,
    HOMING_BITS = HOMED | CV_MODE_ERROR,
    STATE_BITS = 0x6F,
    START_HOMING = CV_ENABLE_OPERATION | CV_START,
    PHASE_MS = 300
};

/* What the quirk keeps in the node's memory. */
enum {
    BEGAN_NS,
    LAST_WORD,
    OLD_POSITION
};

/* After `word` has followed `from`, the masked status word shows each of the phases in turn. */
static struct course {
    uint16_t from;
    uint16_t word;
    uint16_t mask;
    uint16_t phases[3];
    size_t count;
} course;

/* The position is set only when the last phase has ended. */
static bool show_course(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
        cv_sdo_frame_address(frame) == CV_CONTROL_WORD) {
        const uint32_t word = cv_sdo_frame_value(&node->request);
        const bool begins = word == course.word && node->memory[LAST_WORD] == course.from;
        node->memory[BEGAN_NS] = begins ? node->now_ns : 0;
        node->memory[LAST_WORD] = word;
    }
    const uint64_t phase = (node->now_ns - node->memory[BEGAN_NS]) / (PHASE_MS * CV_MS);
    const bool lasts = node->memory[BEGAN_NS] != 0 && phase < course.count;
    const uint32_t value = cv_sdo_frame_value(frame);
    if (cv_is_value_of(node, frame, CV_STATUS_WORD) && lasts) {
        cv_put_le(&frame->data[4], 2, (value & ~(uint32_t)course.mask) | course.phases[phase]);
    } else if (cv_is_value_of(node, frame, CV_POSITION)) {
        node->memory[OLD_POSITION] = lasts ? node->memory[OLD_POSITION] : value;
        cv_put_le(&frame->data[4], 4, node->memory[OLD_POSITION]);
    }
    return true;
}

static void expect(const char *id, cv_verdict verdict, const char *message)
{
    cv_run run = run_trial((trial){
        .spec.model = "bmaxx4400", .quirk = &(cv_defect){.outbound = show_course}, .only = id});
    const cv_result *result = result_of(&run, id);
    cr_expect_eq(result->verdict, verdict, "%s: %s", message, result->message);
    cr_expect_not_null(strstr(result->message, message), "%s: %s", message, result->message);
    cv_run_free(&run);
}

static void expect_homing(uint16_t first, uint16_t second, uint16_t third, cv_verdict verdict,
                          const char *message)
{
    course =
        (struct course){CV_ENABLE_OPERATION, START_HOMING, HOMING_BITS, {first, second, third}, 3};
    expect("cia402.homing", verdict, message);
}

Test(status_course, a_slow_homing_passes)
{
    expect_homing(0, 0, 0, CV_PASS, "method 35");
    expect_homing(CV_TARGET_REACHED, 0, 0, CV_PASS, "method 35");
    expect_homing(0, 0, CV_ACKNOWLEDGED, CV_PASS, "method 35");
}

Test(status_course, homing_attained_too_early_fails)
{
    expect_homing(CV_ACKNOWLEDGED, CV_ACKNOWLEDGED, CV_ACKNOWLEDGED, CV_FAIL, "long before");
    expect_homing(0, CV_ACKNOWLEDGED, HOMED, CV_FAIL, "long before");
}

Test(status_course, an_outcome_that_is_taken_back_fails)
{
    expect_homing(HOMED, 0, 0, CV_FAIL, "takes it back");
    expect_homing(0, CV_MODE_ERROR, 0, CV_FAIL, "takes it back");
}

Test(status_course, a_homing_that_seems_interrupted_warns)
{
    expect_homing(0, CV_TARGET_REACHED, 0, CV_WARN, "interrupted");
}

Test(status_course, a_drive_that_leaves_operation_enabled_to_home_fails)
{
    course = (struct course){CV_ENABLE_OPERATION, START_HOMING, STATE_BITS, {0x23}, 1};
    expect("cia402.homing", CV_FAIL, "wrong state");
}

Test(status_course, homing_that_is_always_attained_warns)
{
    cv_run run =
        run_trial((trial){.spec = {.model = "bmaxx4400", .defect = "drive-homing-always-attained"},
                          .only = "cia402"});
    cr_expect_str_eq(ids_with(&run, CV_WARN), "cia402.homing,cia402.reaction-to-nmt");
    cr_expect_not_null(strstr(result_of(&run, "cia402.homing")->message, "always set"));
    cv_run_free(&run);
}

Test(status_course, a_transition_may_pass_only_the_states_on_its_way)
{
    course =
        (struct course){CV_ENABLE_OPERATION, CV_DISABLE_VOLTAGE, STATE_BITS, {7, 0x23, 0x21}, 3};
    expect("cia402.disabling-transitions", CV_PASS, "");
    course = (struct course){CV_ENABLE_OPERATION, CV_SWITCH_ON, STATE_BITS, {0x40}, 1};
    expect("cia402.disabling-transitions", CV_FAIL, "wrong state in transition 5");
    expect("cia402.enable-sequence", CV_PASS, "");
    course = (struct course){CV_DISABLE_VOLTAGE, CV_SHUTDOWN, STATE_BITS, {0x27}, 1};
    expect("cia402.enable-sequence", CV_FAIL, "wrong state in transition 2");
    expect("cia402.disabling-transitions", CV_PASS, "");
}
