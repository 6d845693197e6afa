#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

enum {
    SUPPORTED_METHODS = 0x60E3,
    ZERO_SEARCH_SPEED = 0x609902,
    RESERVED_METHOD = 15,
    HOMED = CV_ACKNOWLEDGED | CV_TARGET_REACHED,
    POSITION_LAG_MS = 200,
    LEAST_SHIFT = 1000
};

typedef struct {
    cv_drive *drive;
    cv_homing *homing;
    int64_t before; /* the position */
    int64_t tolerance;
    uint64_t lag_ns; /* for which bit 12 has stood while the position was still the old one */
    bool shifted;    /* the position no longer reads as it did */
} attempt;

static bool is_offered(cv_drive *drive, int method, cv_homing *homing)
{
    cv_test *t = drive->t;
    const int64_t count = cv_drive_get_or(drive, CV_AT(SUPPORTED_METHODS, 0), 0);
    bool listed = false;
    for (int64_t sub = 1; sub <= count && !listed; sub++) {
        listed = (int8_t)cv_drive_get_or(drive, CV_AT(SUPPORTED_METHODS, sub), 0) == method;
    }
    if (count > 0 && !listed) {
        return false;
    }
    homing->vouched = listed || !cv_drive_try_set(drive, CV_HOMING_METHOD, RESERVED_METHOD);
    /* The write must have taken effect: the method before may search a switch. */
    const bool taken = cv_drive_try_set(drive, CV_HOMING_METHOD, method) &&
                       cv_drive_get_or(drive, CV_HOMING_METHOD, method) == method;
    if (listed && !taken && cv_can_write(t, cv_drive_at(drive, CV_HOMING_METHOD))) {
        cv_warn(t, "60E3h lists homing method %d, but 6098h does not take it", method);
    }
    return taken;
}

static bool is_at(cv_drive *drive, int64_t position, int64_t tolerance)
{
    return llabs(cv_drive_position(drive) - position) <= tolerance;
}

static uint64_t longest_lag_ns(const cv_test *t)
{
    return cv_scaled_ms(t, POSITION_LAG_MS) * CV_MS;
}

/* What one run has shown so far. A bit that stands at the start may be that of an earlier run. */
typedef struct {
    uint16_t was_clear; /* the bits that have been */
    uint16_t risen;     /* and those of them that have been set since */
    cv_seen moving;     /* the last status word that did not say "interrupted" */
    cv_seen unclaimed;  /* the last moment without bit 12, or with the position changed */
} course;

static void follow_status(attempt *search, course *seen)
{
    cv_test *t = search->drive->t;
    cv_homing *homing = search->homing;
    const uint16_t status = cv_drive_status_in_operation(search->drive);
    const uint16_t withdrawn = seen->risen & ~status;
    if (homing->misstep == NULL && (withdrawn & (CV_ACKNOWLEDGED | CV_MODE_ERROR)) != 0) {
        homing->misstep = cv_say(t, "%s, and then status word %04Xh",
                                 (withdrawn & CV_MODE_ERROR) != 0 ? "homing error (bit 13)"
                                                                  : "homing attained (bit 12)",
                                 status);
    }
    seen->risen |= seen->was_clear & status;
    seen->was_clear |= (uint16_t)~status;
    homing->was_unattained = homing->was_unattained || (status & CV_ACKNOWLEDGED) == 0;
    if ((status & seen->risen & CV_TARGET_REACHED) == 0 || (status & CV_ACKNOWLEDGED) != 0) {
        seen->moving = cv_now(t);
    }
    homing->paused = homing->paused || cv_between(seen->moving, cv_now(t)).ns > longest_lag_ns(t);
}

/* Whether the position shows the offset. Until it changes at all, nothing has been attained. */
static bool follow_position(attempt *search, course *seen)
{
    cv_drive *drive = search->drive;
    cv_test *t = drive->t;
    const int64_t position = cv_drive_position(drive);
    if ((search->drive->status & CV_ACKNOWLEDGED) == 0) {
        seen->unclaimed = cv_now(t);
        search->lag_ns = 0;
    } else if (llabs(position - search->before) <= search->tolerance) {
        search->lag_ns = cv_between(seen->unclaimed, cv_now(t)).ns;
    }
    return llabs(llabs(position) - search->homing->offset) <= search->tolerance;
}

static bool run(attempt *search, bool sets_offset)
{
    cv_drive *drive = search->drive;
    cv_test *t = drive->t;
    cv_drive_enable_in(drive, CV_HOMING);
    course seen = {.was_clear = (uint16_t)~cv_drive_status_in_operation(drive)};
    search->homing->was_unattained |= (seen.was_clear & CV_ACKNOWLEDGED) != 0;
    search->shifted = true;
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START);
    const cv_seen start = cv_now(t);
    const uint64_t reaction_ns = cv_drive_reaction_ns(drive);
    seen.moving = start;
    seen.unclaimed = start;
    bool homed = false;
    bool placed = false;
    bool done = false;
    do {
        follow_status(search, &seen);
        placed = sets_offset && (placed || follow_position(search, &seen));
        homed = (drive->status & (HOMED | CV_MODE_ERROR)) == HOMED;
        /* Until the drive has reacted, the bits of an earlier homing still stand. */
        done = homed && placed == sets_offset && cv_between(start, cv_now(t)).ns >= reaction_ns;
    } while (!done && cv_drive_pause(t, start, reaction_ns + 2 * CV_DRIVE_PATIENCE_NS));
    /* A bit that has been seen to rise is this run's own, and needs no time to react. */
    const uint64_t stale_ns = (seen.risen & CV_ACKNOWLEDGED) != 0 ? 0 : reaction_ns;
    search->homing->claimed_early |=
        placed && search->lag_ns > cv_max(stale_ns, longest_lag_ns(t)) + longest_lag_ns(t);
    search->homing->status = drive->status;
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    return homed;
}

/* Drives differ in the sign of the offset. Once that is known, a second run undoes the first. */
static bool home_and_undo(attempt *search)
{
    cv_drive *drive = search->drive;
    cv_homing *homing = search->homing;
    if (!cv_drive_has(drive, CV_POSITION)) {
        return run(search, false);
    }
    const int64_t tolerance = cv_drive_position_window(drive) + LEAST_SHIFT / 10;
    const int64_t before = cv_drive_position(drive);
    const int64_t shift = 10 * tolerance;
    const int64_t offset = llabs(llabs(before) - shift) > 2 * tolerance ? shift : 2 * shift;
    const bool is_still = homing->method >= CV_FIRST_STILL_METHOD;
    /* After a search, some drives travel the offset. */
    const bool has_offset = is_still && cv_drive_try_set(drive, CV_HOME_OFFSET, offset);
    homing->offset = offset;
    search->before = before;
    search->tolerance = tolerance;
    const bool homed = run(search, has_offset);
    const int64_t sign =
        is_at(drive, offset, tolerance) ? 1 : -(int)is_at(drive, -offset, tolerance);
    homing->ignores_offset = has_offset && sign == 0;
    homing->position = cv_drive_position(drive);
    if (has_offset && sign != 0) {
        cv_drive_reach(search->drive, CV_SWITCH_ON_DISABLED);
        if (cv_drive_try_set(drive, CV_HOME_OFFSET, sign * before)) {
            run(search, false);
        }
    }
    search->shifted = !is_at(drive, before, tolerance);
    return homed;
}

static void report_shift(cv_test *t, void *context)
{
    if (((const attempt *)context)->shifted) {
        cv_report_leftover(t, "has moved the drive's zero position; home the drive again");
    }
}

bool cv_drive_try_home(cv_drive *drive, bool may_move, cv_homing *homing)
{
    cv_test *t = drive->t;
    static const int methods[] = {35, 37, 34, 33};
    cv_drive_need_mode(drive, CV_HOMING);
    attempt *search = cv_temporary(t, 1, sizeof *search);
    *search = (attempt){.drive = drive, .homing = homing};
    cv_defer(t, report_shift, search);
    *homing = (cv_homing){0};
    for (size_t i = 0; i < CV_COUNT(methods); i++) {
        if (methods[i] < CV_FIRST_STILL_METHOD &&
            (!may_move || homing->method != 0 ||
             cv_drive_get_or(drive, ZERO_SEARCH_SPEED, 0) == 0)) {
            break;
        }
        cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
        if (is_offered(drive, methods[i], homing)) {
            *homing = (cv_homing){.method = methods[i], .vouched = homing->vouched};
            const bool homed = home_and_undo(search);
            if (homed || homing->vouched) {
                return homed;
            }
        }
    }
    if (homing->method == 0) {
        cv_skip(t, "the drive takes none of the homing methods 35, 37, 33 and 34, and covet does "
                   "not search for a switch");
    }
    return false;
}
