/* The velocity modes, and the ways to stop a turning axis. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

enum {
    QUICK_STOP_BIT = 0x04,
    VELOCITY_THRESHOLD = 0x606F00,
    POLARITIES = 0xC0 /* of position and of velocity, in 607Eh */
};

/* Most of several samples, since a position may wrap or dither. Limits leave no room for them. */
static void compare_with_position(cv_spin *spin, int64_t velocity)
{
    cv_drive *drive = spin->drive;
    cv_test *t = drive->t;
    const int64_t polarities = cv_drive_get_or(drive, CV_POLARITY, 0) & POLARITIES;
    if (velocity == 0 || spin->is_limited || spin->target == CV_VL_TARGET ||
        !cv_drive_has(drive, CV_POSITION) || (polarities != 0 && polarities != POLARITIES)) {
        return;
    }
    unsigned against = 0;
    for (unsigned sample = 0; sample < 8; sample++) {
        const int64_t from = cv_drive_position(drive);
        cv_spin_wait(spin, 2);
        against += (int32_t)(uint32_t)(cv_drive_position(drive) - from) * velocity < 0;
    }
    if (against == 8) {
        cv_warn(t, "the velocity is %" PRId64 ", but the position counts the other way",
                spin->mean);
    }
}

static void expect_velocity(cv_spin *spin, int64_t velocity)
{
    cv_test *t = spin->drive->t;
    if (cv_spin_try_run(spin, velocity)) {
        compare_with_position(spin, velocity);
        return;
    }
    /* An inverter may be set up to turn one way only. */
    const bool held = velocity < 0 && llabs(spin->mean) <= spin->speed / 4;
    if (!held && (spin->drive->status & CV_LIMIT_ACTIVE) == 0) {
        if (spin->stream != NULL) {
            cv_stream_mismatch(spin->stream, "the axis does not follow its target velocity",
                               cv_say(t, "%" PRId64, velocity), cv_say(t, "%" PRId64, spin->mean));
        }
        cv_spin_fail(spin, "the axis does not follow its target velocity", velocity);
    }
    cv_warn(t, "the velocity is %" PRId64 ", not %" PRId64 "; %s", spin->mean, velocity,
            held ? "the direction may be locked" : "the drive reports a limit");
}

static void follows_in(cv_drive *drive, cv_mode mode)
{
    cv_test *t = drive->t;
    cv_spin spin = cv_spin_begin(cv_drive_need_control(drive), mode);
    for (int64_t sign = 1; sign >= -1; sign -= 2) {
        expect_velocity(&spin, sign * spin.direction * spin.speed);
        if (mode == CV_PROFILE_VELOCITY && !cv_spin_reports_target(&spin)) {
            cv_warn(t, "target reached stays clear at the target velocity; 606Dh may be too tight");
        }
    }
    if (spin.stream != NULL) {
        cv_stream_expect_bit(spin.stream);
    }
    /* In velocity mode, a target of 0 may mean the least amount of 6046h. */
    if (mode != CV_VELOCITY) {
        expect_velocity(&spin, 0);
    }
}

static void profile_velocity(cv_drive *drive)
{
    follows_in(drive, CV_PROFILE_VELOCITY);
}

static void velocity_mode(cv_drive *drive)
{
    follows_in(drive, CV_VELOCITY);
}

static void cyclic_velocity(cv_drive *drive)
{
    follows_in(drive, CV_CYCLIC_VELOCITY);
}

/* 6070h may delay the bit, and a turning axis has to be watched meanwhile. */
static bool shows_standstill(cv_spin *spin, bool wanted)
{
    cv_drive *drive = spin->drive;
    for (unsigned step = 0; step < 100; step++) {
        if (((cv_drive_status_in_operation(drive) & CV_SPEED_IS_ZERO) != 0) == wanted) {
            return true;
        }
        cv_spin_wait(spin, 2);
    }
    return false;
}

static void need_velocity(cv_spin *spin, int64_t velocity)
{
    cv_test *t = spin->drive->t;
    if (!cv_spin_try_run(spin, velocity)) {
        cv_blocked(t, "cia402.profile-velocity", "the axis does not follow its target velocity");
    }
}

/* 606Fh may be above covet's slow speed, or below the noise, so each half has a second try. */
static void speed_bit(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_spin spin = cv_spin_begin(cv_drive_need_control(drive), CV_PROFILE_VELOCITY);
    need_velocity(&spin, spin.direction * spin.speed);
    bool is_beyond_threshold = true;
    bool clear_in_motion = shows_standstill(&spin, false);
    if (!clear_in_motion) {
        is_beyond_threshold = cv_drive_try_set(drive, VELOCITY_THRESHOLD, 1);
        clear_in_motion = shows_standstill(&spin, false);
    }
    need_velocity(&spin, 0);
    const bool set_at_rest =
        shows_standstill(&spin, true) ||
        (cv_drive_try_set(drive, VELOCITY_THRESHOLD,
                          (int64_t)cv_min((uint64_t)spin.speed / 2, UINT16_MAX)) &&
         shows_standstill(&spin, true));
    if (!clear_in_motion && (is_beyond_threshold || !set_at_rest)) {
        cv_mismatch(t,
                    set_at_rest ? "bit 12 says that the turning axis stands" : "bit 12 is inverted",
                    "set at rest, and clear in motion",
                    set_at_rest ? "always set" : "clear at rest, and set in motion", NULL);
    }
    if (!clear_in_motion) {
        cv_warn(t, "bit 12 says that the turning axis stands; its threshold may be above covet's "
                   "slow speed");
    } else if (!set_at_rest) {
        cv_warn(t, "bit 12 stays clear at rest; it is optional, but a master may wait for it");
    }
}

typedef struct {
    const char *name;
    uint16_t word;
    cv_power_state state;
} disabling;

static void disable_in_motion(cv_drive *drive, const disabling *way)
{
    cv_test *t = drive->t;
    cv_drive_step(drive, "%s", way->name);
    cv_spin spin = cv_spin_need_turning(drive);
    cv_drive_command(drive, (spin.word & (uint16_t)~CV_ENABLE_OPERATION) | way->word);
    if (cv_drive_await(drive, way->state | CV_FAULT, CV_DRIVE_PATIENCE_NS)) {
        cv_spin_expect_run_down(&spin,
                                cv_say(t, "the axis keeps turning in %s", cv_drive_text(drive)));
        return;
    }
    if (!cv_spin_settles(&spin, 0) ||
        !cv_drive_await(drive, way->state | CV_FAULT, CV_DRIVE_PATIENCE_NS)) {
        cv_drive_expect(drive, way->state, "the command to a turning axis");
    }
}

static void disabling_stops_axis(cv_drive *drive)
{
    static const disabling ways[] = {
        {"disable operation", CV_SWITCH_ON, CV_SWITCHED_ON},
        {"shutdown", CV_SHUTDOWN, CV_READY},
        {"disable voltage", CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED}};
    cv_spin_need_room_to_coast(cv_drive_need_control(drive));
    for (size_t i = 0; i < CV_COUNT(ways); i++) {
        disable_in_motion(drive, &ways[i]);
    }
}

static void halt_stops_axis(cv_drive *drive)
{
    cv_drive_need_control(drive);
    cv_drive_need_ramp(drive, CV_HALT_OPTION);
    cv_spin spin = cv_spin_need_turning(drive);
    cv_drive_command(drive, spin.word | CV_HALT);
    if (!cv_spin_settles(&spin, 0)) {
        cv_spin_fail(&spin, "the axis does not stop at the halt bit", 0);
    }
    cv_drive_status_in_operation(drive);
    cv_drive_command(drive, spin.word);
    const int64_t velocity = spin.direction * spin.speed;
    if (!cv_spin_settles(&spin, velocity)) {
        cv_spin_fail(&spin, "the axis does not start again after the halt", velocity);
    }
}

static void quick_stop_stops_axis(cv_drive *drive)
{
    cv_drive_need_control(drive);
    cv_drive_need_ramp(drive, CV_QUICK_STOP_OPTION);
    cv_spin spin = cv_spin_need_turning(drive);
    cv_drive_command(drive, spin.word & (uint16_t)~QUICK_STOP_BIT);
    if (!cv_spin_settles(&spin, 0)) {
        cv_spin_fail(&spin, "the axis does not stop at a quick stop", 0);
    }
    cv_drive_await(drive, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED, CV_DRIVE_PATIENCE_NS);
    cv_drive_expect(drive, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED, "the quick stop");
}

CV_ON_EACH_AXIS(profile_velocity)
CV_ON_EACH_AXIS(velocity_mode)
CV_ON_EACH_AXIS(cyclic_velocity)
CV_ON_EACH_AXIS(speed_bit)
CV_ON_EACH_AXIS(disabling_stops_axis)
CV_ON_EACH_AXIS(halt_stops_axis)
CV_ON_EACH_AXIS(quick_stop_stops_axis)

static const cv_check checks[] = {
    {"cia402.profile-velocity", profile_velocity_each,
     "In profile velocity mode the axis follows 60FFh in both directions", "CiA 402 2.0, 16.1",
     NULL},
    {"cia402.velocity-mode", velocity_mode_each,
     "In velocity mode the axis follows 6042h in both directions", "CiA 402 2.0, 18.1", NULL},
    {"cia402.cyclic-velocity", cyclic_velocity_each,
     "In cyclic synchronous velocity mode the axis follows 60FFh in both directions",
     "Nanotec's manual of the PD4-C, Cyclic Synchronous Velocity", NULL},
    {"cia402.speed-bit", speed_bit_each,
     "In profile velocity mode, bit 12 tells whether the axis stands",
     "CiA 402 2.0, 16.1.3.2, with 16.3.7", NULL},
    {"cia402.disabling-stops-axis", disabling_stops_axis_each,
     "After disable operation, shutdown and disable voltage a turning axis is no longer driven",
     CV_DRIVE_STATES, NULL},
    {"cia402.halt-stops-axis", halt_stops_axis_each,
     "A turning axis stops while the halt bit is set, and stays enabled", "CiA 402 2.0, 10.3.6",
     NULL},
    {"cia402.quick-stop-stops-axis", quick_stop_stops_axis_each,
     "A quick stop stops a turning axis", CV_DRIVE_STATES, NULL},
};

CV_CHECKS(cia402_velocity, checks);
