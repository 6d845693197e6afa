/* Profile position mode and homing. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

#define SOURCE "CiA 402 2.0, 12.4, with 12.1.3"

static void set_point_handshake(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    cv_stroke_aim(&stroke, stroke.far, 0);
    cv_stroke_expect_rest(&stroke, stroke.home, "the axis moves without the new set-point bit");
    cv_stroke_expect_acknowledge(&stroke, 0);
    cv_stroke_expect_arrival(&stroke);
    if (cv_drive_await_bits(drive, CV_ACKNOWLEDGED, 0, cv_drive_reaction_ns(drive))) {
        cv_warn(t, "the acknowledgement ends while bit 4 is still set, so a master may miss it");
    }
    cv_stroke_aim(&stroke, stroke.home, 0);
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START);
    cv_stroke_expect_rest(&stroke, stroke.far,
                          "the axis takes a set-point without an edge of bit 4");
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    cv_wait(t, cv_drive_reaction_ns(drive));
    cv_stroke_expect_acknowledge(&stroke, 0);
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    cv_stroke_expect_arrival(&stroke);
    cv_drive_await_bits(drive, CV_TARGET_REACHED, CV_TARGET_REACHED, CV_DRIVE_PATIENCE_NS);
}

static void target_reached(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    cv_stroke_lengthen(&stroke);
    /* In a quick move, the status word may simply be older than the position. */
    if (stroke.reached_early && stroke.half_way_ns > 0) {
        cv_mismatch(t, "target reached is set before half of the way", "bit 10 clear", "bit 10 set",
                    NULL);
    }
}

/* It starts where the last target and the position agree, so that 60F2h does not matter. */
static void relative_move(cv_drive *drive)
{
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    cv_stroke_need_move(&stroke, stroke.far);
    cv_stroke_move(&stroke, stroke.home, CV_RELATIVE);
}

/* Whether the axis has stopped short of its target. Afterwards it is back home. */
static bool halts_on_its_way(cv_stroke *stroke)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    cv_stroke_start(stroke, stroke->far, 0);
    cv_wait(t, stroke->half_way_ns / 4);
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_HALT);
    cv_drive_await(drive, CV_ANY_POWER_STATE & ~CV_ENABLED,
                   4 * stroke->half_way_ns + cv_drive_reaction_ns(drive));
    if (!cv_drive_await_bits(drive, CV_TARGET_REACHED, CV_TARGET_REACHED,
                             CV_DRIVE_PATIENCE_NS + 8 * stroke->half_way_ns)) {
        cv_mismatch(t, "the halted axis does not report its standstill", "bit 10 set",
                    cv_drive_text(drive), NULL);
    }
    const int64_t halted = cv_drive_position(drive);
    cv_stroke_expect_rest(stroke, halted, "the halted axis moves");
    cv_drive_reach(drive, CV_ENABLED); /* by way of Switch on disabled, which ends the move */
    cv_stroke_move(stroke, stroke->home, 0);
    return llabs(halted - stroke->far) > cv_stroke_tolerance(stroke);
}

static void halt_interrupts_move(cv_drive *drive)
{
    cv_drive_need_ramp(cv_drive_need_control(drive), CV_HALT_OPTION);
    cv_stroke stroke = cv_stroke_begin(drive);
    cv_stroke_expect_cut_short(&stroke, halts_on_its_way,
                               "the axis goes on to its target in spite of the halt");
}

static void report_lost_zero(cv_test *t, void *context)
{
    (void)context;
    cv_report_leftover(t, "has reset the drive, which lost its zero position; home it again");
}

/* Bit 12 may be left from an earlier homing. After a reset, only an absolute encoder explains it.
 */
static void doubt_attained(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    const int64_t before = (int32_t)cv_get_or(t, cv_drive_at(drive, CV_POSITION), 0);
    cv_reset_node(t);
    cv_drive_need_control(drive);
    if (llabs((int32_t)cv_get_or(t, cv_drive_at(drive, CV_POSITION), 0) - before) >
        cv_drive_position_window(drive)) {
        cv_defer(t, report_lost_zero, NULL);
    }
    cv_drive_enable_in(drive, CV_HOMING);
    if (!cv_drive_await_bits(drive, CV_ACKNOWLEDGED, 0, cv_drive_reaction_ns(drive))) {
        cv_warn(t, "homing attained (bit 12) is always set, even after a reset and before any "
                   "homing; that is right only if the drive keeps its reference, as with an "
                   "absolute encoder");
    }
}

static void homing(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_control(drive);
    cv_homing result;
    const bool homed = cv_drive_try_home(drive, true, &result);
    if (!homed && result.vouched && result.method >= CV_FIRST_STILL_METHOD) {
        cv_mismatch(t, cv_say(t, "homing method %d is not completed", result.method),
                    "bits 10 and 12 set, bit 13 clear",
                    cv_say(t, "status word %04Xh", result.status), NULL);
    }
    if (result.claimed_early) {
        cv_fail(t, "homing attained (bit 12) is set long before the position is");
    }
    if (homed && result.misstep != NULL) {
        cv_mismatch(t, "the status word shows an outcome of the homing, and takes it back",
                    "homing in progress until it is attained", result.misstep, NULL);
    }
    if (homed && result.paused) {
        cv_warn(t, "on its way the homing shows as interrupted (bit 10 without bit 12), at which "
                   "a master may give it up");
    }
    if (!homed) {
        cv_warn(t, "homing method %d is taken but not completed (status word %04Xh); %s",
                result.method, result.status,
                result.vouched ? "the encoder may have no index pulse" : "the drive may lack it");
    } else if (result.ignores_offset) {
        cv_warn(t, "after homing with an offset of %" PRId64 " the position is %" PRId64,
                result.offset, result.position);
    }
    if (homed && !result.was_unattained) {
        doubt_attained(drive);
    }
    cv_note(t, "method %d", result.method);
}

CV_ON_EACH_AXIS(set_point_handshake)
CV_ON_EACH_AXIS(target_reached)
CV_ON_EACH_AXIS(relative_move)
CV_ON_EACH_AXIS(halt_interrupts_move)
CV_ON_EACH_AXIS(homing)

static const cv_check checks[] = {
    {"cia402.set-point-handshake", set_point_handshake_each,
     "A set-point is taken on the edge of bit 4, and acknowledged in bit 12", SOURCE, NULL},
    {"cia402.target-reached", target_reached_each,
     "The axis goes to its target position, and sets bit 10 only there", SOURCE, NULL},
    {"cia402.relative-move", relative_move_each, "With bit 6, the target position is a distance",
     SOURCE, NULL},
    {"cia402.halt-interrupts-move", halt_interrupts_move_each,
     "The halt bit stops a move short of its target", SOURCE, NULL},
    {"cia402.homing", homing_each,
     "Homing is completed, and sets the position from the home offset", "CiA 402 2.0, 13.1.3",
     NULL},
};

CV_CHECKS(cia402_travel, checks);
