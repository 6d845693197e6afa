/* Quick stop in Operation enabled, with the axis at rest. */
#include "suites/cia402/support/drive_modes.h"

#define SOURCE "CiA 402 2.0, 10.3.5"

enum {
    FIRST_HOLDING_CODE = 5,
    LAST_HOLDING_CODE = 8
};

static bool sets_code(cv_drive *drive, int64_t code)
{
    return cv_drive_try_set(drive, CV_QUICK_STOP_OPTION, code) &&
           cv_drive_get_or(drive, CV_QUICK_STOP_OPTION, code) == code;
}

static void quick_stop(cv_drive *drive)
{
    cv_drive_reach(drive, CV_ENABLED);
    cv_drive_obeys(drive, CV_QUICK_STOP, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED);
    cv_drive_expect(drive, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED, "transition 11");
}

static void disable_voltage(cv_drive *drive)
{
    cv_drive_obeys(drive, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED);
    cv_drive_expect(drive, CV_SWITCH_ON_DISABLED, "transition 12 (disable voltage)");
}

static void quick_stop_disables(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_control(drive);
    unsigned tried = 0;
    for (int code = 0; code < FIRST_HOLDING_CODE; code++) {
        if (sets_code(drive, code)) {
            tried++;
            cv_drive_step(drive, "605Ah = %d", code);
            quick_stop(drive);
            cv_drive_await(drive, CV_SWITCH_ON_DISABLED, CV_DRIVE_PATIENCE_NS);
            cv_drive_expect(drive, CV_SWITCH_ON_DISABLED, "the quick stop (transition 12)");
        }
    }
    if (tried == 0) {
        quick_stop(drive);
        cv_note(t, "605Ah takes no code from 0 to 4, so the drive may stay in Quick stop active");
        disable_voltage(drive);
    }
}

/* Transition 16 is optional, and many drives let shutdown end the quick stop. */
static void try_ways_out(cv_drive *drive)
{
    cv_test *t = drive->t;
    quick_stop(drive);
    cv_drive_command(drive, CV_SWITCH_ON);
    if (!cv_drive_stays(drive, CV_QUICK_STOP_ACTIVE)) {
        cv_warn(t, "\"switch on\" leads from Quick stop active to %s", cv_drive_text(drive));
    }
    quick_stop(drive);
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    if (!cv_drive_await(drive, CV_ENABLED, cv_drive_reaction_ns(drive))) {
        cv_note(t, "the drive does not make the optional transition 16");
    }
}

static void quick_stop_holds(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_control(drive);
    cv_drive_need(drive, CV_QUICK_STOP_OPTION, "quick stop option code");
    unsigned tried = 0;
    for (int code = FIRST_HOLDING_CODE; code <= LAST_HOLDING_CODE; code++) {
        cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
        if (!sets_code(drive, code)) {
            continue;
        }
        cv_drive_step(drive, "605Ah = %d", code);
        quick_stop(drive);
        cv_drive_stays(drive, CV_QUICK_STOP_ACTIVE);
        cv_drive_expect(drive, CV_QUICK_STOP_ACTIVE, "the quick stop");
        disable_voltage(drive);
        if (tried++ == 0) {
            try_ways_out(drive);
        }
    }
    if (tried == 0) {
        cv_skip(t, "605Ah takes no code from 5 to 8");
    }
}

CV_ON_EACH_AXIS(quick_stop_disables)
CV_ON_EACH_AXIS(quick_stop_holds)

static const cv_check checks[] = {
    {"cia402.quick-stop-disables", quick_stop_disables_each,
     "With option codes 0 to 4, a quick stop ends in Switch on disabled (transitions 11 and 12)",
     SOURCE, NULL},
    {"cia402.quick-stop-holds", quick_stop_holds_each,
     "With option codes 5 to 8, the drive stays in Quick stop active (transitions 11, 12 and 16)",
     SOURCE, NULL},
};

CV_CHECKS(cia402_quick_stop, checks);
