/* Drives that are odd in legal ways. None of them may fail a check. */
#include <criterion/criterion.h>

#include "suites/cia402/support/drive_modes.h"
#include "tests/engine/trial.h"

/* Leaves out what the bmaxx4400 lacks, and the check at which its manual has it warn. */
static cv_run run_on_bmaxx(trial what)
{
    what.spec.model = "bmaxx4400";
    what.skip = "cia402.cyclic-*,cia402.axes-*,cia402.error-code,cia402.profile-torque,cia402."
                "following-error,cia402.reaction-to-nmt";
    return run_trial(what);
}

static cv_run run_on_drive(const cv_defect *quirk)
{
    const cv_run run =
        run_on_bmaxx((trial){.quirk = quirk, .only = "cia402", .like_hardware = true});
    cr_expect_null(run.problem, "%s", run.problem);
    for (size_t i = 0; i < run.result_count; i++) {
        const cv_result *result = &run.results[i];
        cr_expect(result->verdict != CV_FAIL && result->verdict != CV_ERROR, "%s: %s (observed %s)",
                  result->check->id, result->message,
                  result->observed != NULL ? result->observed : "-");
    }
    return run;
}

static void expect_verdicts(const cv_defect *quirk, const char *warned, const char *skipped)
{
    cv_run run = run_on_drive(quirk);
    cr_expect_str_eq(ids_with(&run, CV_WARN), warned);
    cr_expect_str_eq(ids_with(&run, CV_SKIP), skipped);
    cv_run_free(&run);
}

static bool writes(const cv_faulty *node, const cv_frame *frame, cv_address address)
{
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) && cv_sdo_frame_address(frame) == address;
}

/* Answers in the sound node's place, which never sees the request. */
static bool answer(cv_faulty *node, uint8_t command, uint32_t value)
{
    const cv_frame frame = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, command,
                                        cv_sdo_frame_address(&node->request), value);
    cv_faulty_emit(node, &frame, 100 * CV_US);
    return false;
}

static void change_value(cv_frame *frame, uint32_t value)
{
    cv_put_le(&frame->data[4], 4, value);
}

Test(odd_drive, the_sound_one_passes_everything)
{
    expect_verdicts(NULL, "", "");
}

/* memory[0] is the word that waits, and memory[1] its time. A read that comes then waits too. */
static bool sample_word(cv_faulty *node, cv_frame *frame)
{
    if (node->memory[1] != 0 && node->now_ns >= node->memory[1] &&
        cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        node->memory[1] = 0;
        cv_faulty_poke(node, CV_CONTROL_WORD, (uint32_t)node->memory[0], 2);
        if (!writes(node, frame, CV_CONTROL_WORD)) {
            cv_faulty_inject(node, frame, 20 * CV_MS);
            return false;
        }
    }
    if (!writes(node, frame, CV_CONTROL_WORD)) {
        return true;
    }
    node->memory[0] = cv_sdo_frame_value(frame);
    node->memory[1] = (node->now_ns / (40 * CV_MS) + 1) * 40 * CV_MS;
    const cv_frame done = cv_sdo_frame(0x581, CV_SDO_DOWNLOAD_ANSWER, CV_CONTROL_WORD, 0);
    cv_faulty_emit(node, &done, 5 * CV_MS);
    return false;
}

Test(odd_drive, one_that_samples_its_control_word_every_40_ms)
{
    expect_verdicts(&(cv_defect){.inbound = sample_word}, "", "");
}

static bool look_ready(cv_faulty *node, cv_frame *frame)
{
    const bool in_tpdo = cv_is_on(node, frame, CV_ID_TPDO1);
    uint8_t *status = &frame->data[in_tpdo ? 0 : 4];
    if ((in_tpdo || cv_is_value_of(node, frame, CV_STATUS_WORD)) && (*status & 0x4FU) == 0x40) {
        *status = 0x31;
    }
    return true;
}

/* From Switch on disabled, the sound drive is given the shutdown that this one does not need. */
static bool shut_down_first(cv_faulty *node, cv_frame *frame)
{
    if (!writes(node, frame, CV_CONTROL_WORD)) {
        return true;
    }
    const bool was_disabled = (node->memory[0] & CV_SHUTDOWN) == 0;
    node->memory[0] = frame->data[4];
    if (was_disabled && frame->data[4] == CV_SWITCH_ON) {
        cv_faulty_poke(node, CV_CONTROL_WORD, CV_SHUTDOWN, 2);
        cv_faulty_inject(node, frame, 20 * CV_MS);
        return false;
    }
    return true;
}

Test(odd_drive, one_that_makes_transition_2_by_itself)
{
    expect_verdicts(&(cv_defect){.inbound = shut_down_first, .outbound = look_ready},
                    "cia402.enable-sequence", "cia402.refused-transitions");
}

/* memory[1] is the state last shown. */
static bool release_brake(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_STATUS_WORD)) {
        const uint32_t status = cv_sdo_frame_value(frame);
        const cv_power_state state = cv_power_state_of((uint16_t)status);
        node->memory[0] = node->memory[1] != state ? node->now_ns : node->memory[0];
        node->memory[1] = state;
        if (state == CV_ENABLED && node->now_ns < node->memory[0] + 2 * CV_SECOND) {
            change_value(frame, status & ~0x04U);
        }
    }
    return true;
}

Test(odd_drive, one_that_takes_2_s_to_enable)
{
    expect_verdicts(&(cv_defect){.outbound = release_brake}, "", "");
}

static bool obey_when_operational(cv_faulty *node, cv_frame *frame)
{
    return !writes(node, frame, CV_CONTROL_WORD) || node->state == CV_OPERATIONAL ||
           answer(node, CV_SDO_ABORT, 0x08000022);
}

Test(odd_drive, one_that_obeys_only_in_operational)
{
    expect_verdicts(&(cv_defect){.inbound = obey_when_operational}, "", "");
}

static bool add_noise(cv_faulty *node, cv_frame *frame)
{
    const uint32_t value = cv_sdo_frame_value(frame);
    const uint32_t odd = (uint32_t)(node->now_ns / CV_MS % 2);
    if (cv_is_value_of(node, frame, CV_STATUS_WORD)) {
        const bool bit_5_matters = (value & 0x49U) == 0x01;
        change_value(frame, value ^ odd * (bit_5_matters ? 0xC190U : 0xC1B0U));
    } else if (cv_is_value_of(node, frame, CV_POSITION) || cv_is_value_of(node, frame, 0x606C00)) {
        change_value(frame, value + odd);
    }
    return true;
}

Test(odd_drive, one_whose_other_bits_and_measurements_flicker)
{
    expect_verdicts(&(cv_defect){.outbound = add_noise}, "", "");
}

static bool dither(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_POSITION)) {
        change_value(frame, cv_sdo_frame_value(frame) + (uint32_t)(node->now_ns / CV_MS * 37 % 61));
    } else if (cv_is_value_of(node, frame, 0x606700) || cv_is_value_of(node, frame, 0x609201)) {
        change_value(frame, 0);
    }
    return true;
}

Test(odd_drive, one_that_dithers_and_tells_neither_window_nor_turn)
{
    expect_verdicts(&(cv_defect){.outbound = dither}, "", "");
}

static void make_older(cv_dictionary *dictionary)
{
    for (cv_entry *entry = dictionary->entries;
         entry < dictionary->entries + dictionary->entry_count; entry++) {
        entry->access = entry->address == CV_MODE ? CV_ACCESS_WO : entry->access;
    }
}

static bool lack_options(cv_faulty *node, cv_frame *frame)
{
    const cv_address address =
        cv_is_on(node, frame, CV_ID_SDO_REQUEST) ? cv_sdo_frame_address(frame) : 0;
    return (address != CV_SUPPORTED_MODES && address != CV_QUICK_STOP_OPTION &&
            address != CV_HALT_OPTION) ||
           answer(node, CV_SDO_ABORT, 0x06020000);
}

Test(odd_drive, an_older_one_without_the_optional_objects)
{
    cv_run run = run_on_bmaxx((trial){.quirk = &(cv_defect){.inbound = lack_options},
                                      .redescribe = make_older,
                                      .only = "cia402"});
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "cia402.quick-stop-holds,cia402.quick-stop-ramp");
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count - 2, "%s", ids_with(&run, CV_WARN));
    cv_run_free(&run);
}

static uint32_t omit_shortcuts(cv_faulty *node, cv_address address, uint32_t value)
{
    const uint32_t before = cv_faulty_written(node, CV_CONTROL_WORD, 0);
    const bool is_shortcut = address == CV_CONTROL_WORD && value == CV_ENABLE_OPERATION &&
                             (before == CV_SHUTDOWN || before == CV_QUICK_STOP);
    return is_shortcut ? before : value;
}

Test(odd_drive, one_without_the_optional_transitions_gets_notes)
{
    cv_run run = run_on_drive(&(cv_defect){.distort = omit_shortcuts});
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count);
    cr_expect_not_null(strstr(result_of(&run, "cia402.enable-sequence")->message, "3 and 4"));
    cr_expect_not_null(strstr(result_of(&run, "cia402.quick-stop-holds")->message, "16"));
    cv_run_free(&run);
}

static void expect_blocked(const cv_defect *quirk, const char *cause)
{
    cv_run run = run_on_drive(quirk);
    const cv_result *sequence = result_of(&run, "cia402.enable-sequence");
    cr_expect_eq(sequence->verdict, CV_WARN);
    cr_expect_not_null(strstr(sequence->message, cause), "%s", sequence->message);
    cr_expect_not_null(strstr(result_of(&run, "cia402.homing")->message, "blocked"));
    cr_expect_leq(cv_run_count(&run, CV_PASS), 3, "%s", ids_with(&run, CV_PASS));
    cv_run_free(&run);
}

static uint32_t never_switch_on(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CONTROL_WORD ? value & ~1U : value;
}

static bool show_no_voltage(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_STATUS_WORD)) {
        frame->data[4] &= (uint8_t)~CV_VOLTAGE_ENABLED;
    }
    return true;
}

Test(odd_drive, one_without_mains_is_no_silent_pass)
{
    expect_blocked(&(cv_defect){.distort = never_switch_on, .outbound = show_no_voltage}, "mains");
}

static bool refuse_words(cv_faulty *node, cv_frame *frame)
{
    return !writes(node, frame, CV_CONTROL_WORD) || answer(node, CV_SDO_ABORT, 0x08000021);
}

static bool show_local(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_STATUS_WORD)) {
        change_value(frame, cv_sdo_frame_value(frame) & ~(uint32_t)CV_REMOTE);
    }
    return true;
}

Test(odd_drive, nor_is_one_under_local_control)
{
    expect_blocked(&(cv_defect){.inbound = refuse_words, .outbound = show_local}, "remote bit");
}

/* memory[0] is set once the fault has been reset. */
static bool note_fault_reset(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= writes(node, frame, CV_CONTROL_WORD) && frame->data[4] == CV_FAULT_RESET;
    node->memory[0] &= !cv_is_command(node, frame, CV_NMT_RESET_NODE);
    return true;
}

static bool show_fault(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_STATUS_WORD) && node->memory[0] == 0) {
        change_value(frame, 0x0218);
    }
    return true;
}

Test(odd_drive, nor_is_one_with_a_lasting_fault)
{
    expect_blocked(&(cv_defect){.outbound = show_fault}, "cause of the fault");
}

Test(odd_drive, one_that_starts_in_fault)
{
    expect_verdicts(&(cv_defect){.inbound = note_fault_reset, .outbound = show_fault},
                    "cia402.starts-disabled", "");
}

/* Each unit of this drive is 16 of the sound one's. The widest limits stay what they are. */
static uint32_t coarse(uint32_t value)
{
    return value == INT32_MAX || value == 0x80000000U ? value : value * 16;
}

static uint32_t take_coarse_units(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_TARGET_POSITION || address == CV_HOME_OFFSET ||
                   cv_index_of(address) == 0x607D
               ? coarse(value)
               : value;
}

static bool show_coarse_units(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_POSITION) || cv_is_value_of(node, frame, 0x609201) ||
        cv_is_value_of(node, frame, 0x606700)) {
        change_value(frame, (uint32_t)((int32_t)cv_sdo_frame_value(frame) / 16));
    }
    return true;
}

/* Its interpolation records stay in increments, which is worth a warning. */
Test(odd_drive, one_with_other_user_units)
{
    expect_verdicts(&(cv_defect){.distort = take_coarse_units, .outbound = show_coarse_units},
                    "cia402.interpolated-position", "");
}

/* memory[0] is set once homing has been started. */
static uint32_t want_homing_first(cv_faulty *node, cv_address address, uint32_t value)
{
    if (address != CV_CONTROL_WORD || (value & CV_START) == 0) {
        return value;
    }
    const uint32_t mode = cv_faulty_written(node, CV_MODE, 0);
    node->memory[0] |= mode == CV_HOMING;
    return mode == CV_PROFILE_POSITION && node->memory[0] == 0 ? value & ~(uint32_t)CV_START
                                                               : value;
}

Test(odd_drive, one_that_takes_no_set_point_before_homing)
{
    expect_verdicts(&(cv_defect){.distort = want_homing_first}, "", "");
}

/* memory[0] is set while the drive is enabled, and memory[1] is the mode shown. */
static bool show_mode_when_enabled(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_STATUS_WORD)) {
        node->memory[0] = cv_power_state_of((uint16_t)cv_sdo_frame_value(frame)) == CV_ENABLED;
    } else if (cv_is_value_of(node, frame, CV_MODE_DISPLAY)) {
        node->memory[1] = node->memory[0] != 0 ? frame->data[4] : node->memory[1];
        frame->data[4] = (uint8_t)node->memory[1];
    }
    return true;
}

Test(odd_drive, one_that_shows_its_mode_only_when_enabled)
{
    expect_verdicts(&(cv_defect){.outbound = show_mode_when_enabled}, "", "");
}

static void describe_lists(cv_text *eds)
{
    static const char entry[] = "[%s]\nParameterName=List\nDataType=0x000%d\nAccessType=ro\n";
    cv_text_printf(eds, "[60E3]\nParameterName=Methods\nObjectType=8\nSubNumber=2\n");
    cv_text_printf(eds, entry, "60E3sub0", 5);
    cv_text_printf(eds, entry, "60E3sub1", 2);
}

static bool answer_lists(cv_faulty *node, const cv_frame *frame, uint32_t modes, uint8_t method)
{
    const cv_address address =
        cv_is_request(node, frame, CV_SDO_UPLOAD) ? cv_sdo_frame_address(frame) : 0;
    if (cv_index_of(address) == 0x60E3) {
        return answer(node, 0x4F, cv_sub_of(address) == 0 ? 1 : method);
    }
    return address != CV_SUPPORTED_MODES || answer(node, 0x43, modes);
}

static bool list_method_37(cv_faulty *node, cv_frame *frame)
{
    return answer_lists(node, frame, 0x67, 37);
}

static uint32_t call_35_37(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_HOMING_METHOD && value == 37 ? 35 : value;
}

static void expect_homing_by(const cv_defect *quirk, const char *message)
{
    cv_run run = run_on_drive(quirk);
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count);
    cr_expect_str_eq(result_of(&run, "cia402.homing")->message, message);
    cv_run_free(&run);
}

Test(odd_drive, a_newer_one_that_lists_its_modes_and_methods)
{
    expect_homing_by(
        &(cv_defect){.inbound = list_method_37, .distort = call_35_37, .describes = describe_lists},
        "method 37");
}

static bool list_method_34(cv_faulty *node, cv_frame *frame)
{
    return answer_lists(node, frame, 0x67, 34);
}

Test(odd_drive, one_that_homes_only_on_its_index_pulse)
{
    expect_homing_by(&(cv_defect){.inbound = list_method_34, .describes = describe_lists},
                     "method 34");
}

static bool list_torque_for_velocity(cv_faulty *node, cv_frame *frame)
{
    return answer_lists(node, frame, 0x6D, 35);
}

enum {
    CONSUMER = 0x101601
};

static void describe_consumer(cv_text *eds)
{
    cv_text_printf(eds, "[1016]\nParameterName=Consumer\nObjectType=8\nSubNumber=2\n"
                        "[1016sub0]\nParameterName=Count\nDataType=5\nAccessType=ro\n"
                        "[1016sub1]\nParameterName=Time\nDataType=7\nAccessType=rw\n");
}

/* It has 1016h, which memory[0] holds, and no guarding. */
static bool consume_heartbeat(cv_faulty *node, cv_frame *frame)
{
    const cv_address address =
        cv_is_on(node, frame, CV_ID_SDO_REQUEST) ? cv_sdo_frame_address(frame) : 0;
    if (writes(node, frame, CONSUMER)) {
        node->memory[0] = cv_sdo_frame_value(frame);
        cv_faulty_start_timer(node, CV_NEVER);
        return answer(node, CV_SDO_DOWNLOAD_ANSWER, 0);
    }
    if (cv_index_of(address) == CV_INDEX_HEARTBEAT_CONSUMER) {
        return address == CONSUMER ? answer(node, 0x43, (uint32_t)node->memory[0])
                                   : answer(node, 0x4F, 1);
    }
    if (node->memory[0] != 0 && frame->id == CV_ID_ERROR_CONTROL + (node->memory[0] >> 16)) {
        node->memory[1] = 0;
        cv_faulty_start_timer(node, (node->memory[0] & 0xFFFF) * CV_MS);
    }
    if (address == CV_GUARD_TIME || address == CV_LIFE_TIME_FACTOR) {
        return answer(node, CV_SDO_ABORT, 0x06020000);
    }
    return !cv_is_remote(frame);
}

/* The sound drive is given a life guarding event in its place. memory[1] counts the steps. */
static void lose_heartbeat(cv_faulty *node)
{
    const struct {
        cv_address address;
        uint32_t value;
        size_t size;
    } steps[] = {{CV_HEARTBEAT_TIME, 0, 2},
                 {CV_GUARD_TIME, 2, 2},
                 {CV_LIFE_TIME_FACTOR, 2, 1},
                 {CV_LIFE_TIME_FACTOR, 0, 1},
                 {CV_HEARTBEAT_TIME, cv_faulty_written(node, CV_HEARTBEAT_TIME, 0), 2}};
    const size_t step = node->memory[1]++;
    cv_faulty_poke(node, steps[step].address, steps[step].value, steps[step].size);
    if (step == 2) {
        const cv_frame request = {.id = 0x701, .flags = CV_FRAME_REMOTE, .length = 1};
        cv_faulty_inject(node, &request, 5 * CV_MS);
    }
    cv_faulty_start_timer(node, step + 1 < CV_COUNT(steps) ? 20 * CV_MS : CV_NEVER);
}

Test(odd_drive, one_that_watches_its_master_by_heartbeat_only)
{
    cv_run run = run_on_drive(&(cv_defect){
        .inbound = consume_heartbeat, .timer = lose_heartbeat, .describes = describe_consumer});
    /* The part that needs guarding is blocked, which brings in the check that says why. */
    cr_expect_str_eq(ids_with(&run, CV_WARN), "guarding.request-answered");
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count - 1, "%s", ids_with(&run, CV_SKIP));
    cr_expect_eq(result_of(&run, "cia402.lost-master-reaction")->parts_left_out, 1);
    cv_run_free(&run);
}

static void expect_failure(const cv_defect *defect, const char *id, const char *message)
{
    cv_run run = run_on_bmaxx((trial){.quirk = defect, .only = "cia402"});
    const cv_result *result = result_of(&run, id);
    cr_expect_eq(result->verdict, CV_FAIL, "%s: %s", id, result->message);
    cr_expect_not_null(strstr(result->message, message), "%s", result->message);
    cv_run_free(&run);
}

static void do_nothing(cv_faulty *node)
{
    (void)node;
}

Test(odd_drive, but_one_that_ignores_the_lost_heartbeat_fails)
{
    expect_failure(&(cv_defect){.inbound = consume_heartbeat,
                                .timer = do_nothing,
                                .describes = describe_consumer},
                   "cia402.lost-master-reaction", "heartbeat, 6007h = 1");
}

static uint32_t never_reset(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CONTROL_WORD ? value & ~(uint32_t)CV_FAULT_RESET : value;
}

Test(odd_drive, but_a_fault_that_an_earlier_check_leaves_hides_no_missing_reset)
{
    expect_failure(&(cv_defect){.distort = never_reset}, "cia402.fault-needs-reset",
                   "transition 15");
}

Test(odd_drive, one_without_a_description)
{
    cv_run run = run_on_bmaxx((trial){.undescribed = true, .only = "cia402"});
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count, "%s", ids_with(&run, CV_SKIP));
    cv_run_free(&run);
}

static bool show_limits(cv_faulty *node, cv_frame *frame, int32_t low, int32_t high)
{
    if (cv_is_value_of(node, frame, 0x607D01) || cv_is_value_of(node, frame, 0x607D02)) {
        change_value(frame, (uint32_t)(frame->data[3] == 1 ? low : high));
    }
    return true;
}

static bool show_room_behind(cv_faulty *node, cv_frame *frame)
{
    return show_limits(node, frame, -100000, 3000);
}

static bool show_little_room(cv_faulty *node, cv_frame *frame)
{
    return show_limits(node, frame, -3000, 3000);
}

static void expect_within(const cv_defect *quirk, int32_t low, int32_t high, const char *skipped)
{
    cv_run run =
        run_on_bmaxx((trial){.quirk = quirk,
                             .only = "cia402.*velocity*,cia402.halt-*-axis,cia402.quick-*-axis",
                             .like_hardware = true});
    size_t positions = 0;
    size_t beyond = 0;
    for (const cv_record *record = run.trace.records; record < run.trace.records + run.trace.count;
         record++) {
        if (record->frame.id == 0x581 && cv_sdo_frame_address(&record->frame) == CV_POSITION) {
            const int32_t position = (int32_t)cv_sdo_frame_value(&record->frame);
            positions++;
            beyond += position <= low || position >= high;
        }
    }
    cr_expect_gt(positions, 10);
    cr_expect_eq(beyond, 0);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
    cr_expect_str_eq(ids_with(&run, CV_SKIP), skipped);
    cv_run_free(&run);
}

Test(odd_drive, one_with_software_limits_is_kept_from_them)
{
    expect_within(&(cv_defect){.outbound = show_room_behind}, -100000, 3000, "");
    expect_within(&(cv_defect){.outbound = show_little_room}, -3000, 3000,
                  "cia402.profile-velocity,cia402.velocity-mode,cia402.halt-stops-axis,"
                  "cia402.quick-stop-stops-axis");
}

Test(odd_drive, but_a_wrong_list_of_modes_fails)
{
    static const cv_defect defect = {.inbound = list_torque_for_velocity,
                                     .describes = describe_lists};
    cv_run run = run_on_bmaxx((trial){.quirk = &defect, .only = "cia402"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL),
                     "cia402.mode-display,cia402.unsupported-mode-refused");
    cv_run_free(&run);
}
