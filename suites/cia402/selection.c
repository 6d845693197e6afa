/* Modes of operation and their display. */
#include "suites/cia402/support/drive_modes.h"

#define SOURCE "CiA 402, modes of operation (6060h, 6061h, 6502h)"

enum {
    UNDEFINED_MODE = 99
};

static cv_drive *take_with_modes(cv_test *t)
{
    cv_need_drive(t);
    cv_need(t, CV_MODE_DISPLAY, "mode display");
    cv_need_writable(t, CV_MODE, "mode of operation");
    return cv_drive_need_control(t);
}

/* Some drives take up a mode only when they are enabled. */
static bool comes_to_show(cv_drive *drive, cv_mode mode)
{
    if (cv_drive_shows_mode(drive, (int)mode, CV_SECOND)) {
        return true;
    }
    if (cv_drive_get_or(drive->t, CV_MODE_DISPLAY, 0) < 0) {
        return false;
    }
    cv_drive_reach(drive, CV_ENABLED);
    const bool shown = cv_drive_shows_mode(drive, (int)mode, CV_DRIVE_PATIENCE_NS);
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    return shown;
}

static void mode_display(cv_test *t)
{
    cv_drive *drive = take_with_modes(t);
    const bool has_list = cv_drive_listed_modes(t) != 0;
    unsigned taken = 0;
    for (cv_mode mode = CV_PROFILE_POSITION; mode <= CV_CYCLIC_TORQUE; mode++) {
        if (!cv_drive_has_mode(t, mode)) {
            continue;
        }
        cv_step(t, "%s", cv_mode_name(mode));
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
        const int shown = (int)cv_drive_get_or(t, CV_MODE_DISPLAY, 0);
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

static void unsupported_mode_refused(cv_test *t)
{
    cv_drive *drive = take_with_modes(t);
    const bool has_list = cv_drive_listed_modes(t) != 0;
    for (cv_mode mode = CV_PROFILE_POSITION; has_list && mode <= CV_CYCLIC_TORQUE; mode++) {
        if (mode != CV_RESERVED_MODE && !cv_drive_has_mode(t, mode) && adopts(drive, (int)mode)) {
            cv_fail(t, "6061h shows the %s, which 6502h denies", cv_mode_name(mode));
        }
    }
    if (adopts(drive, UNDEFINED_MODE)) {
        cv_warn(t, "6061h shows the reserved mode %d, so it proves no mode to a master",
                UNDEFINED_MODE);
    }
}

static const cv_check checks[] = {
    {"cia402.mode-display", mode_display, "Each supported mode can be selected, and is shown",
     SOURCE, NULL},
    {"cia402.unsupported-mode-refused", unsupported_mode_refused,
     "A mode that the drive lacks is refused, or at least not shown", SOURCE, NULL},
};

CV_CHECKS(cia402_selection, checks);
