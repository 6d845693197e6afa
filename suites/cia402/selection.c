/* Modes of operation and their display. */
#include "suites/cia402/support/drive_modes.h"

#define SOURCE "CiA 402 2.0, 10.3.8, with 10.3.9 and 9.3.10"

enum {
    UNDEFINED_MODE = 99
};

static void take_with_modes(cv_drive *drive)
{
    cv_drive_need(drive, CV_MODE_DISPLAY, "mode display");
    cv_drive_need_writable(drive, CV_MODE, "mode of operation");
    cv_drive_need_control(drive);
}

/* Some drives take up a mode only when they are enabled. */
static bool comes_to_show(cv_drive *drive, cv_mode mode)
{
    if (cv_drive_shows_mode(drive, (int)mode, CV_SECOND)) {
        return true;
    }
    if (cv_drive_get_or(drive, CV_MODE_DISPLAY, 0) < 0) {
        return false;
    }
    cv_drive_reach(drive, CV_ENABLED);
    const bool shown = cv_drive_shows_mode(drive, (int)mode, CV_DRIVE_PATIENCE_NS);
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    return shown;
}

static void mode_display(cv_drive *drive)
{
    cv_test *t = drive->t;
    take_with_modes(drive);
    const bool has_list = cv_drive_listed_modes(drive) != 0;
    unsigned taken = 0;
    for (cv_mode mode = CV_PROFILE_POSITION; mode <= CV_CYCLIC_TORQUE; mode++) {
        if (!cv_drive_has_mode(drive, mode)) {
            continue;
        }
        cv_drive_step(drive, "%s", cv_mode_name(mode));
        if (!cv_drive_ask_for_mode(drive, (int)mode)) {
            /* A cyclic mode may need its PDOs or its SYNC first. */
            if (has_list && mode < CV_INTERPOLATED_POSITION) {
                cv_fail(t, "6502h lists the mode, but 6060h refuses it");
            }
            cv_leave_out(t, "the %s, which 6060h refuses", cv_mode_name(mode));
            continue;
        }
        taken++;
        if (comes_to_show(drive, mode)) {
            continue;
        }
        const int shown = (int)cv_drive_get_or(drive, CV_MODE_DISPLAY, 0);
        if (has_list && mode < CV_INTERPOLATED_POSITION) {
            cv_mismatch(t, "6061h does not show a mode that 6502h lists", cv_say(t, "%d", mode),
                        cv_say(t, "%d", shown), NULL);
        }
        cv_warn(t, "6060h takes %d, but 6061h shows %d", mode, shown);
    }
    if (taken == 0) {
        cv_skip(t, "the drive takes no mode of the profile");
    }
}

static bool adopts(cv_drive *drive, int mode)
{
    return cv_drive_ask_for_mode(drive, mode) &&
           cv_drive_shows_mode(drive, mode, cv_drive_reaction_ns(drive));
}

/* A display that never changes would seem to refuse every mode. */
static void need_live_display(cv_drive *drive)
{
    cv_test *t = drive->t;
    unsigned offered = 0;
    for (cv_mode mode = CV_PROFILE_POSITION; mode <= CV_HOMING; mode++) {
        if (cv_drive_has_mode(drive, mode) && cv_drive_get_or(drive, CV_MODE_DISPLAY, 0) != mode) {
            offered++;
            if (cv_drive_ask_for_mode(drive, (int)mode) && comes_to_show(drive, mode)) {
                return;
            }
        }
    }
    if (offered > 0 && cv_drive_listed_modes(drive) != 0) {
        cv_blocked(t, "cia402.mode-display", "6061h does not change for a supported mode either");
    }
    cv_leave_out(t, "the proof that 6061h can change, for want of a second mode");
}

static void unsupported_mode_refused(cv_drive *drive)
{
    cv_test *t = drive->t;
    take_with_modes(drive);
    const bool has_list = cv_drive_listed_modes(drive) != 0;
    for (cv_mode mode = CV_PROFILE_POSITION; has_list && mode <= CV_CYCLIC_TORQUE; mode++) {
        if (mode != CV_RESERVED_MODE && !cv_drive_has_mode(drive, mode) &&
            adopts(drive, (int)mode)) {
            cv_fail(t, "6061h shows the %s, which 6502h denies", cv_mode_name(mode));
        }
    }
    if (adopts(drive, UNDEFINED_MODE)) {
        cv_warn(t, "6061h shows the reserved mode %d, so it proves no mode to a master",
                UNDEFINED_MODE);
        return;
    }
    need_live_display(drive);
}

CV_ON_EACH_AXIS(mode_display)
CV_ON_EACH_AXIS(unsupported_mode_refused)

static const cv_check checks[] = {
    {"cia402.mode-display", mode_display_each, "Each supported mode can be selected, and is shown",
     SOURCE, NULL},
    {"cia402.unsupported-mode-refused", unsupported_mode_refused_each,
     "A mode that the drive lacks is refused, or at least not shown", SOURCE, NULL},
};

CV_CHECKS(cia402_selection, checks);
