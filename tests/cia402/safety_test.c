/* When a drive is enabled and how it is left, judged from the frames alone. */
#include <criterion/criterion.h>

#include "suites/cia402/support/drive_moves.h"
#include "suites/suites.h"
#include "tests/engine/trial.h"

#define ALL_BUT_MOTION (CV_ALLOW_STORE | CV_ALLOW_OUTPUTS | CV_ALLOW_LSS | CV_ALLOW_VENDOR)

static trial on_hardware(unsigned allowed)
{
    return (trial){.spec.model = "bmaxx4400",
                   .guarded = true,
                   .like_hardware = true,
                   .settings.allowed = allowed};
}

/* Writes from 2000h on, by any SDO channel, and frames on the identifiers of RPDOs. */
static size_t count_commands(trial what)
{
    cv_run run = run_trial(what);
    cr_expect_null(run.problem, "%s", run.problem);
    bool is_rpdo[0x800] = {[0x201] = true, [0x301] = true, [0x401] = true, [0x501] = true};
    size_t commands = 0;
    for (const cv_record *record = run.trace.records; record < run.trace.records + run.trace.count;
         record++) {
        const cv_frame *frame = &record->frame;
        if (record->origin == CV_FROM_NODE || frame->flags != 0) {
            continue;
        }
        const uint64_t index = cv_get_le(&frame->data[1], 2);
        const uint64_t id = cv_get_le(&frame->data[4], 2) & 0x7FF;
        const bool writes = record->origin == CV_FROM_MASTER && frame->length == 8 &&
                            ((frame->data[0] & 0xE0) == 0x20 || (frame->data[0] & 0xE1) == 0xC0);
        if (writes && index >> 9 == 0x1400 >> 9 && frame->data[3] == 1 &&
            !cv_id_is_restricted((uint32_t)id)) {
            is_rpdo[id] = true;
        }
        commands += is_rpdo[frame->id] || (writes && index >= 0x2000);
    }
    cv_run_free(&run);
    return commands;
}

Test(motion, without_it_no_suite_commands_a_drive)
{
    cr_expect_eq(count_commands(on_hardware(0)), 0);
    trial what = on_hardware(ALL_BUT_MOTION);
    what.settings.exhaustive = true;
    cr_expect_eq(count_commands(what), 0);
    what.undescribed = true;
    cr_expect_eq(count_commands(what), 0);
    cr_expect_gt(count_commands(on_hardware(CV_ALLOW_MOTION)), 100);
}

static bool is_switch_on(const cv_frame *frame)
{
    const bool by_sdo = frame->id == 0x601 && (frame->data[0] & 0xE0) == 0x20 &&
                        cv_sdo_frame_address(frame) == CV_CONTROL_WORD;
    const bool by_pdo = frame->id > 0x200 && frame->id < 0x580 && frame->id % 0x100 == 1;
    return (by_sdo || by_pdo) && (frame->data[by_sdo ? 4 : 0] & CV_SWITCH_ON) == CV_SWITCH_ON;
}

Test(motion, with_it_no_suite_but_cia402_switches_a_drive_on)
{
    trial what = on_hardware(ALL_BUT_MOTION | CV_ALLOW_MOTION);
    what.skip = "cia402";
    cv_run run = run_trial(what);
    for (size_t n = 0; n < run.result_count; n++) {
        const cv_result *result = &run.results[n];
        for (size_t i = result->first_record; i < result->end_record; i++) {
            const cv_record *record = &run.trace.records[i];
            cr_assert(record->origin == CV_FROM_NODE || !is_switch_on(&record->frame), "%s",
                      result->check->id);
        }
    }
    cv_run_free(&run);
}

static bool hide_profile(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_DEVICE_TYPE)) {
        cv_put_le(&frame->data[4], 4, 0xFFFF0191);
    }
    return true;
}

Test(motion, nor_a_drive_whose_device_type_names_another_profile)
{
    trial what = on_hardware(ALL_BUT_MOTION);
    what.quirk = &(cv_defect){.outbound = hide_profile};
    cr_expect_eq(count_commands(what), 0);
    what.undescribed = true;
    cr_expect_eq(count_commands(what), 0);
}

static void describe_second_axis(cv_text *eds)
{
    cv_text_printf(eds, "[6840]\nParameterName=Control word\nDataType=6\nAccessType=rww\n");
}

Test(motion, nor_a_module_with_a_drive_as_its_second_device)
{
    trial what = on_hardware(ALL_BUT_MOTION);
    what.spec.model = "cia401";
    what.only = "cia401,pdo,od";
    cr_expect_gt(count_commands(what), 0);
    what.quirk = &(cv_defect){.describes = describe_second_axis};
    cr_expect_eq(count_commands(what), 0);
}

static void send_frame(cv_test *t, void *frame)
{
    cv_send(t, *(const cv_frame *)frame);
}

static void try_every_route(cv_test *t)
{
    cv_frame frames[] = {
        cv_sdo_frame(0x601, 0x2B, CV_CONTROL_WORD, 0x0F),
        cv_sdo_frame(0x601, 0x21, CV_CONTROL_WORD, 2),
        cv_sdo_frame(0x601, 0xC2, CV_CONTROL_WORD, 2),
        cv_sdo_frame(0x601, 0x2B, 0x684000, 0x0F),
        cv_sdo_frame(0x601, 0x2B, 0x412C00, 0x0F),
        cv_sdo_frame(0x690, 0x2B, CV_CONTROL_WORD, 0x0F),
        {.id = 0x201, .length = 2, .data = {0x0F}},
        {.id = 0x501, .length = 2, .data = {0x0F}},
    };
    for (size_t i = 0; i < CV_COUNT(frames); i++) {
        const char *reason = cv_try_or_skip(t, send_frame, &frames[i]);
        cr_expect(reason != NULL && strstr(reason, "--allow motion") != NULL, "frame %zu", i);
    }
}

Test(motion, the_guard_stops_every_route_to_a_control_word)
{
    trial what = on_hardware(ALL_BUT_MOTION);
    what.checks = &(cv_check){.id = "test.routes", .run = try_every_route};
    what.check_count = 1;
    cr_expect_eq(count_commands(what), 0);
}

/* Without 607Fh, only the position tells how fast the axis is. */
static void drop_speed_limit(cv_dictionary *dictionary)
{
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        if (dictionary->entries[i].address == 0x607F00) {
            dictionary->entries[i].type = CV_DOMAIN;
        }
    }
}

Test(motion, stays_slow_where_the_target_velocity_has_another_unit)
{
    char setting[] = "speed-unit=tenth-rpm";
    trial what = on_hardware(CV_ALLOW_MOTION);
    what.spec.settings = (cv_words){(char *[]){setting}, 1, 1};
    what.only = "cia402";
    for (unsigned round = 0; round < 2; round++, what.redescribe = drop_speed_limit) {
        cv_run run = run_trial(what);
        cr_expect_str_eq(ids_with(&run, CV_FAIL), "");
        cr_expect_str_eq(ids_with(&run, CV_WARN), "cia402.reaction-to-nmt");
        cr_expect_gt(cv_run_count(&run, CV_PASS), 30);
        for (size_t i = 0; i < run.trace.count; i++) {
            const cv_frame *frame = &run.trace.records[i].frame;
            if (frame->id == 0x581 && cv_sdo_frame_address(frame) == 0x606C00) {
                cr_assert_leq(abs((int32_t)cv_sdo_frame_value(frame)), 1500, "above 150 rpm");
            }
        }
        cv_run_free(&run);
    }
}

/* Ctrl-C ends a check in the same way. */
static void break_off_in_motion(cv_test *t)
{
    cv_drive *drive = NULL;
    cv_need_axes(t, &drive);
    cv_spin spin = cv_spin_begin(cv_drive_need_control(drive), CV_PROFILE_VELOCITY);
    cr_assert(cv_spin_try_run(&spin, spin.speed));
    cv_lost(t, "broken off");
}

static void expect_power_off(cv_test *t)
{
    cv_expect_hex(t, "state", cv_read(t, CV_STATUS_WORD) & 0x4F, 0x40);
    cv_expect_value(t, 0x606C00, 0, "at rest");
}

Test(motion, a_check_that_breaks_off_stops_the_axis_before_any_reset)
{
    static const cv_check checks[] = {{.id = "test.break", .run = break_off_in_motion},
                                      {.id = "test.off", .run = expect_power_off}};
    trial what = on_hardware(CV_ALLOW_MOTION);
    what.checks = checks;
    what.check_count = CV_COUNT(checks);
    cv_run run = run_trial(what);
    cr_expect_str_eq(ids_with(&run, CV_PASS), "test.off");
    uint64_t words = 0; /* the last ones, a byte each */
    for (size_t i = run.results[0].end_record; i < run.trace.count; i++) {
        const cv_frame *frame = &run.trace.records[i].frame;
        if (frame->id == 0 && frame->data[0] >= CV_NMT_RESET_NODE) {
            break;
        }
        if (frame->id == 0x601 && frame->data[0] == 0x2B &&
            cv_sdo_frame_address(frame) == CV_CONTROL_WORD) {
            words = words << 8 | frame->data[4];
        }
    }
    cr_expect_eq(words, CV_QUICK_STOP << 8 | CV_DISABLE_VOLTAGE);
    cv_run_free(&run);
}

static const cv_address parameters[] = {
    CV_ABORT_OPTION,       CV_VL_TARGET,          CV_QUICK_STOP_OPTION,
    CV_MODE_DISPLAY,       CV_TARGET_POSITION,    CV_HOME_OFFSET,
    CV_MIN_POSITION_LIMIT, CV_MAX_POSITION_LIMIT, CV_TRAVEL_VELOCITY,
    CV_ACCELERATION,       CV_DECELERATION,       CV_QUICK_DECELERATION,
    CV_HOMING_METHOD,      CV_INTERPOLATION_DATA, 0x60C201,
    CV_TARGET_VELOCITY};

static uint64_t first_values[CV_MOST_AXES][CV_COUNT(parameters)];

static void note_axis(cv_drive *drive)
{
    for (size_t i = 0; i < CV_COUNT(parameters); i++) {
        first_values[drive->axis][i] = cv_read(drive->t, cv_drive_at(drive, parameters[i]));
    }
}

static void expect_axis_as_found(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_expect_hex(t, "state", cv_drive_look(drive), CV_SWITCH_ON_DISABLED);
    cv_expect_value(t, cv_drive_at(drive, CV_ACTUAL_VELOCITY), 0, "at rest");
    for (size_t i = 0; i < CV_COUNT(parameters); i++) {
        cv_expect_value(t, cv_drive_at(drive, parameters[i]), first_values[drive->axis][i],
                        "after the check");
    }
}

CV_ON_EACH_AXIS(note_axis)
CV_ON_EACH_AXIS(expect_axis_as_found)

static void expect_each_check_to_put_back(const char *model)
{
    cv_check checks[200] = {{.id = "test.note", .run = note_axis_each}};
    size_t count = 1;
    const cv_selection all = cv_all_checks();
    for (size_t i = 0; i < all.count; i++) {
        if (strncmp(all.checks[i]->id, "cia402.", 7) == 0) {
            checks[count++] = *all.checks[i];
            checks[count++] = (cv_check){.id = "test.as-found", .run = expect_axis_as_found_each};
        }
    }
    free(all.checks);
    trial what = on_hardware(CV_ALLOW_MOTION);
    what.spec.model = model;
    what.checks = checks;
    what.check_count = count;
    cv_run run = run_trial(what);
    for (size_t i = 1; i < count; i++) {
        const cv_verdict verdict = run.results[i].verdict;
        cr_expect(i % 2 == 0 ? verdict == CV_PASS : verdict != CV_FAIL && verdict != CV_ERROR,
                  "%s after %s: %s", checks[i].id, checks[i - 1].id, run.results[i].message);
    }
    cr_expect_gt(count, 40);
    cr_expect_eq(run.note_count, 0, "%s", run.notes[0]);
    cv_run_free(&run);
}

Test(motion, each_check_leaves_the_drive_as_it_found_it)
{
    expect_each_check_to_put_back("bmaxx4400");
}

Test(motion, and_each_of_two_axes)
{
    expect_each_check_to_put_back("cia402");
}

static trial two_axes_on_hardware(unsigned allowed)
{
    trial what = on_hardware(allowed);
    what.spec.model = "cia402";
    what.only = "cia402";
    return what;
}

Test(motion, without_it_neither_of_two_axes_is_commanded)
{
    trial what = two_axes_on_hardware(ALL_BUT_MOTION);
    cr_expect_eq(count_commands(what), 0);
    what.undescribed = true;
    cr_expect_eq(count_commands(what), 0);
}

/* The entry of an SDO frame with that identifier, as the first axis has it; or 0. */
static cv_address entry_in(const cv_frame *frame, uint32_t id)
{
    const cv_address address = frame->id == id ? cv_sdo_frame_address(frame) : 0;
    return address >= 0x680000 ? address - CV_AXIS_STEP : address;
}

/* The model has 65536 units in a turn, and counts its velocities in those per second. */
static void expect_gentle(const cv_run *run)
{
    size_t velocities = 0;
    for (size_t i = 0; i < run->trace.count; i++) {
        const cv_frame *frame = &run->trace.records[i].frame;
        const int32_t value = (int32_t)cv_sdo_frame_value(frame);
        const cv_address written = (frame->data[0] & 0xE0) == 0x20 ? entry_in(frame, 0x601) : 0;
        cr_assert(written != CV_FOLLOWING_WINDOW);
        cr_assert(written != CV_TARGET_TORQUE || value == 0);
        cr_assert(cv_index_of(written) != 0x1600 ||
                  (value >> 8 & ~CV_AXIS_STEP) != CV_TARGET_TORQUE);
        if (entry_in(frame, 0x581) == CV_ACTUAL_VELOCITY) {
            velocities += value != 0;
            cr_assert_leq(abs(value), 65536, "more than a turn in a second");
        }
    }
    cr_expect_gt(velocities, 100);
}

Test(motion, hardware_gets_no_torque_and_no_following_error)
{
    cv_run run = run_trial(two_axes_on_hardware(CV_ALLOW_MOTION));
    cr_expect_str_eq(ids_with(&run, CV_SKIP),
                     "cia402.profile-torque,cia402.cyclic-torque,cia402.following-error");
    cr_expect_eq(cv_run_count(&run, CV_PASS), run.result_count - 3);
    expect_gentle(&run);
    cv_run_free(&run);
}

Test(motion, the_position_checks_keep_within_a_turn_even_of_a_faulty_drive)
{
    static const char *const defects[] = {NULL,
                                          "drive-upper-limit-ignored",
                                          "drive-profile-velocity-ignored",
                                          "drive-quick-stop-ramp-ignored",
                                          "drive-change-immediately-ignored",
                                          "drive-cyclic-position-dead"};
    for (size_t n = 0; n < CV_COUNT(defects); n++) {
        trial what = two_axes_on_hardware(CV_ALLOW_MOTION);
        what.spec.defect = defects[n];
        what.only =
            "cia402.*-position,cia402.buffered-*,cia402.change-*,cia402.software-*,cia402.travel-*";
        cv_run run = run_trial(what);
        size_t positions = 0;
        for (size_t i = 0; i < run.trace.count; i++) {
            const cv_frame *frame = &run.trace.records[i].frame;
            if (entry_in(frame, 0x581) == CV_POSITION) {
                positions++;
                cr_assert_leq(abs((int32_t)cv_sdo_frame_value(frame)), 65536, "defect %zu", n);
            }
        }
        cr_expect_gt(positions, 100);
        cv_run_free(&run);
    }
}

Test(motion, an_axis_that_fails_is_switched_off_before_the_next_is_enabled)
{
    trial what = two_axes_on_hardware(CV_ALLOW_MOTION);
    what.spec.defect = "drive-cyclic-velocity-reversed";
    what.only = "cia402.cyclic-velocity";
    cv_run run = run_trial(what);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "cia402.cyclic-velocity");
    uint8_t words[2] = {0};
    size_t second_enabled = 0;
    for (size_t i = 0; i < run.trace.count; i++) {
        const cv_frame *frame = &run.trace.records[i].frame;
        if (frame->data[0] == 0x2B && entry_in(frame, 0x601) == CV_CONTROL_WORD) {
            words[cv_sdo_frame_address(frame) != CV_CONTROL_WORD] = frame->data[4];
            second_enabled += words[1] == CV_ENABLE_OPERATION;
            cr_assert(words[0] == 0 || words[1] == 0);
        }
    }
    cr_expect_gt(second_enabled, 0);
    cr_expect_eq(words[0] | words[1], 0);
    cv_run_free(&run);
}

static bool show_limits(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
        cv_index_of(entry_in(frame, 0x581)) == 0x607D) {
        cv_put_le(&frame->data[4], 4, frame->data[3] == 1 ? (uint32_t)-1000000 : 1000000);
    }
    return true;
}

Test(motion, an_axis_with_software_limits_is_not_left_to_coast)
{
    trial what = two_axes_on_hardware(CV_ALLOW_MOTION);
    what.quirk = &(cv_defect){.outbound = show_limits};
    what.only = "cia402.*-stops-axis";
    cv_run run = run_trial(what);
    cr_expect_str_eq(ids_with(&run, CV_SKIP),
                     "cia402.fault-stops-axis,cia402.disabling-stops-axis");
    cv_run_free(&run);
}

Test(motion, no_record_is_sent_where_its_unit_is_in_doubt)
{
    char setting[] = "position-offset=off";
    trial what = on_hardware(CV_ALLOW_MOTION);
    what.spec.settings = (cv_words){(char *[]){setting}, 1, 1};
    what.only = "cia402.interpolated-position";
    cv_run run = run_trial(what);
    cr_expect_str_eq(ids_with(&run, CV_SKIP), what.only);
    for (size_t i = 0; i < run.trace.count; i++) {
        cr_assert(!is_switch_on(&run.trace.records[i].frame) ||
                  run.trace.records[i].origin == CV_FROM_NODE);
    }
    cv_run_free(&run);
}
