/* The two velocity modes, and the two ways to stop a turning axis. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

enum {
    QUICK_STOP_BIT = 0x04
};

static _Noreturn void fail_at_velocity(const cv_spin *spin, const char *message, int64_t velocity)
{
    cv_test *t = spin->drive->t;
    cv_mismatch(t, message, cv_say(t, "%" PRId64 " in %s", velocity, cv_name_of(t, spin->actual)),
                cv_say(t, "%" PRId64, spin->mean), cv_say(t, "%" PRId64, spin->speed / 4));
}

static void expect_velocity(cv_spin *spin, int64_t velocity)
{
    cv_test *t = spin->drive->t;
    if (cv_spin_try_run(spin, velocity)) {
        return;
    }
    /* An inverter may be set up to turn one way only. */
    const bool held = velocity < 0 && llabs(spin->mean) <= spin->speed / 4;
    if (!held && (spin->drive->status & CV_LIMIT_ACTIVE) == 0) {
        fail_at_velocity(spin, "the axis does not follow its target velocity", velocity);
    }
    cv_warn(t, "the velocity is %" PRId64 ", not %" PRId64 "; %s", spin->mean, velocity,
            held ? "the direction may be locked" : "the drive reports a limit");
}

static void follows_in(cv_test *t, cv_mode mode)
{
    cv_spin spin = cv_spin_begin(cv_drive_need_control(t), mode);
    for (int64_t sign = 1; sign >= -1; sign -= 2) {
        expect_velocity(&spin, sign * spin.direction * spin.speed);
        if (mode == CV_PROFILE_VELOCITY && !cv_spin_reports_target(&spin)) {
            cv_warn(t, "target reached stays clear at the target velocity; 606Dh may be too tight");
        }
    }
    /* In velocity mode, a target of 0 may mean the least amount of 6046h. */
    if (mode == CV_PROFILE_VELOCITY) {
        expect_velocity(&spin, 0);
    }
}

static void profile_velocity(cv_test *t)
{
    follows_in(t, CV_PROFILE_VELOCITY);
}

static void velocity_mode(cv_test *t)
{
    follows_in(t, CV_VELOCITY);
}

static cv_spin turn(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_spin spin = cv_spin_begin(
        drive, cv_drive_has_mode(t, CV_PROFILE_VELOCITY) ? CV_PROFILE_VELOCITY : CV_VELOCITY);
    if (!cv_spin_try_run(&spin, spin.direction * spin.speed)) {
        cv_blocked(t, "cia402.profile-velocity,cia402.velocity-mode",
                   "the axis does not follow its target velocity");
    }
    return spin;
}

static void halt_stops_axis(cv_test *t)
{
    cv_drive *drive = cv_drive_need_control(t);
    cv_drive_need_ramp(t, CV_HALT_OPTION);
    cv_spin spin = turn(drive);
    cv_drive_command(drive, spin.word | CV_HALT);
    if (!cv_spin_settles(&spin, 0)) {
        fail_at_velocity(&spin, "the axis does not stop at the halt bit", 0);
    }
    cv_drive_status_in_operation(drive);
    cv_drive_command(drive, spin.word);
    const int64_t velocity = spin.direction * spin.speed;
    if (!cv_spin_settles(&spin, velocity)) {
        fail_at_velocity(&spin, "the axis does not start again after the halt", velocity);
    }
}

static void quick_stop_stops_axis(cv_test *t)
{
    cv_drive *drive = cv_drive_need_control(t);
    cv_drive_need_ramp(t, CV_QUICK_STOP_OPTION);
    cv_spin spin = turn(drive);
    cv_drive_command(drive, spin.word & (uint16_t)~QUICK_STOP_BIT);
    if (!cv_spin_settles(&spin, 0)) {
        fail_at_velocity(&spin, "the axis does not stop at a quick stop", 0);
    }
    cv_drive_await(drive, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED, CV_DRIVE_PATIENCE_NS);
    cv_drive_expect(drive, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED, "the quick stop");
}

static const cv_check checks[] = {
    {"cia402.profile-velocity", profile_velocity,
     "In profile velocity mode the axis follows 60FFh in both directions",
     "CiA 402, profile velocity mode", NULL},
    {"cia402.velocity-mode", velocity_mode,
     "In velocity mode the axis follows 6042h in both directions", "CiA 402, velocity mode", NULL},
    {"cia402.halt-stops-axis", halt_stops_axis,
     "A turning axis stops while the halt bit is set, and stays enabled",
     "CiA 402, control word (6040h)", NULL},
    {"cia402.quick-stop-stops-axis", quick_stop_stops_axis, "A quick stop stops a turning axis",
     CV_DRIVE_STATES, NULL},
};

CV_CHECKS(cia402_velocity, checks);
