/* Legal oddities in what only the cia402 model has: coasting, the cyclic modes, a second axis. */
#include <criterion/criterion.h>

#include "suites/defects/kinds/drives.h"
#include "tests/engine/trial.h"

static void expect_clean(trial what, const char *skipped)
{
    what.spec.model = "cia402";
    what.only = what.only != NULL ? what.only : "cia402";
    cv_run run = run_trial(what);
    cr_expect_null(run.problem, "%s", run.problem);
    cr_expect_gt(cv_run_count(&run, CV_PASS), 0);
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        cr_expect(result->verdict == CV_PASS || result->verdict == CV_SKIP, "%s: %s",
                  result->check->id, result->message);
    }
    cr_expect_str_eq(ids_with(&run, CV_SKIP), skipped);
    cv_run_free(&run);
}

static void show(cv_frame *frame, int64_t value)
{
    cv_put_le(&frame->data[4], 4, (uint64_t)value);
}

Test(odd_servo, one_that_is_never_switched_off)
{
    expect_clean((trial){.like_hardware = true}, "");
}

Test(odd_servo, one_without_a_description)
{
    expect_clean((trial){.undescribed = true}, "");
}

/* It takes 10 s to stand. memory[0] is the velocity last shown while enabled, memory[1] when. */
static bool coast_long(cv_faulty *node, cv_frame *frame)
{
    const uint8_t *status = status_in(node, frame);
    node->memory[2] = status != NULL ? (*status & 0x4FU) == 0x07 : node->memory[2];
    if (!cv_is_value_of(node, frame, CV_ACTUAL_VELOCITY)) {
        return true;
    }
    if (node->memory[2] != 0) {
        node->memory[0] = cv_sdo_frame_value(frame);
        node->memory[1] = node->now_ns;
    } else if (node->now_ns < node->memory[1] + 10 * CV_SECOND) {
        show(frame, (int32_t)node->memory[0] *
                        (int64_t)(10000 - (node->now_ns - node->memory[1]) / CV_MS) / 10000);
    }
    return true;
}

Test(odd_servo, one_with_a_flywheel)
{
    expect_clean((trial){.quirk = &(cv_defect){.outbound = coast_long},
                         .only = "cia402.disabling-stops-axis,cia402.fault-stops-axis"},
                 "");
}

static bool add_noise(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] = node->memory[0] * 1103515245 + 12345;
    const int64_t noise = (int64_t)((node->memory[0] >> 16) % 41) - 20;
    if (cv_is_value_of(node, frame, CV_POSITION)) {
        show(frame, (int32_t)cv_sdo_frame_value(frame) + noise);
    } else if (cv_is_value_of(node, frame, CV_ACTUAL_VELOCITY)) {
        show(frame, (int32_t)cv_sdo_frame_value(frame) + 200 * noise);
    } else if (cv_is_value_of(node, frame, 0x607700)) {
        show(frame, (uint16_t)((int16_t)cv_sdo_frame_value(frame) + noise / 4));
    }
    return true;
}

Test(odd_servo, one_with_noisy_sensors)
{
    expect_clean((trial){.quirk = &(cv_defect){.outbound = add_noise}}, "");
}

/* As a drive that is simulated from an EDS without default values. */
static bool start_without_speeds(cv_faulty *node, cv_frame *frame)
{
    static const cv_address unset[] = {CV_TRAVEL_VELOCITY, CV_MAX_TRAVEL_VELOCITY,
                                       0x609901,           CV_ACCELERATION,
                                       CV_DECELERATION,    CV_QUICK_DECELERATION};
    for (size_t i = 0; i < 2 * CV_COUNT(unset); i++) {
        const cv_address address = unset[i / 2] + (cv_address)(i % 2) * CV_AXIS_STEP;
        if (cv_is_value_of(node, frame, address)) {
            show(frame, cv_faulty_written(node, address, 0));
        }
    }
    return true;
}

Test(odd_servo, one_whose_speeds_and_ramps_are_all_0)
{
    expect_clean((trial){.quirk = &(cv_defect){.outbound = start_without_speeds}}, "");
}

static void fix_mappings(cv_dictionary *dictionary)
{
    for (cv_entry *entry = dictionary->entries;
         entry < dictionary->entries + dictionary->entry_count; entry++) {
        entry->access = cv_index_of(entry->address) >> 8 == 0x16 ? CV_ACCESS_RO : entry->access;
    }
}

Test(odd_servo, one_whose_rpdos_cannot_be_mapped)
{
    expect_clean(
        (trial){.redescribe = fix_mappings, .only = "cia402.cyclic-*,cia402.interpolated-*"}, "");
}

/* memory[0] is set once homing has been started. */
static uint32_t limit_only_when_homed(cv_faulty *node, cv_address address, uint32_t value)
{
    node->memory[0] |=
        address == CV_CONTROL_WORD && (value & CV_START) != 0 && in_mode(node, CV_HOMING);
    if (node->memory[0] != 0 || cv_index_of(address) != cv_index_of(CV_MIN_POSITION_LIMIT)) {
        return value;
    }
    return address == CV_MAX_POSITION_LIMIT ? INT32_MAX : (uint32_t)INT32_MIN;
}

Test(odd_servo, one_whose_limits_hold_only_after_homing)
{
    expect_clean((trial){.quirk = &(cv_defect){.distort = limit_only_when_homed},
                         .only = "cia402.software-limits"},
                 "");
}

/* It keeps bit 12 set until the move has ended. */
static bool have_no_buffer(cv_faulty *node, cv_frame *frame)
{
    uint8_t *status = status_in(node, frame);
    if (status != NULL && in_mode(node, CV_PROFILE_POSITION) &&
        (cv_get_le(status, 2) & (CV_TARGET_REACHED | 0x6FU)) == 0x27) {
        status[1] |= CV_ACKNOWLEDGED >> 8;
    }
    return true;
}

Test(odd_servo, one_that_takes_a_single_set_point)
{
    expect_clean((trial){.quirk = &(cv_defect){.outbound = have_no_buffer},
                         .only = "cia402.buffered-set-point"},
                 "");
}

static bool start_with_gentle_deceleration(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_poke(node, CV_DECELERATION, 32768, 4);
    }
    return true;
}

Test(odd_servo, one_that_brakes_for_most_of_a_move)
{
    expect_clean(
        (trial){.quirk = &(cv_defect){.outbound = start_with_gentle_deceleration},
                .only = "cia402.change-*,cia402.buffered-*,cia402.halt-*,cia402.*-stops-axis"},
        "");
}
