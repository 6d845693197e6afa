/* Profile position mode: a set-point that comes during a move, and one beyond the limits. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

#define SOURCE "CiA 402 2.0, 12.4"

/* How far along the stroke that position is. */
static int64_t way_of(const cv_stroke *stroke, int64_t position)
{
    return stroke->far > stroke->home ? position - stroke->home : stroke->home - position;
}

typedef struct {
    bool was_offered; /* the drive was ready for a second set-point before half of the way */
    bool acknowledged;
    int64_t furthest; /* as a way */
} second_set_point;

/* Starts for the far end, then gives home as the target, and follows the axis until it rests. */
static second_set_point turn_back(cv_stroke *stroke, uint16_t flags)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    const int64_t length = way_of(stroke, stroke->far);
    second_set_point seen = {0};
    cv_stroke_start(stroke, stroke->far, 0);
    cv_wait(t, stroke->half_way_ns / 4);
    const bool is_ready = (cv_drive_status_in_operation(drive) & CV_ACKNOWLEDGED) == 0;
    cv_stroke_aim(stroke, stroke->home, 0);
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START | flags);
    seen.was_offered = is_ready && 2 * way_of(stroke, cv_drive_position(drive)) < length;
    cv_seen moved = cv_now(t);
    int64_t last = stroke->from;
    while (cv_between(moved, cv_now(t)).ns <
           CV_SECOND + cv_drive_reaction_ns(drive) + stroke->half_way_ns) {
        if (!seen.acknowledged && (cv_drive_status_in_operation(drive) & CV_ACKNOWLEDGED) != 0) {
            seen.acknowledged = true;
            cv_drive_command(drive, CV_ENABLE_OPERATION | flags);
        }
        stroke->position = cv_drive_position(drive);
        const int64_t way = way_of(stroke, stroke->position);
        seen.furthest = way > seen.furthest ? way : seen.furthest;
        if (way < -length || way > 2 * length) {
            cv_fail(t, "with a second set-point the axis leaves the way between the two");
        }
        if (llabs(stroke->position - last) > stroke->window) {
            last = stroke->position;
            moved = cv_now(t);
        }
        cv_wait(t, 10 * CV_MS);
    }
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    return seen;
}

static void expect_home(cv_stroke *stroke, const char *message)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    if (llabs(stroke->position - stroke->home) > cv_stroke_tolerance(stroke)) {
        cv_drive_status_in_operation(drive);
        cv_mismatch(t, message, cv_say(t, "position %" PRId64, stroke->home),
                    cv_say(t, "%" PRId64, stroke->position),
                    cv_say(t, "%" PRId64, cv_stroke_tolerance(stroke)));
    }
}

static void buffered_set_point(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    cv_stroke_need_watchable(&stroke);
    const second_set_point seen = turn_back(&stroke, 0);
    if (!seen.was_offered) {
        cv_stroke_need_move(&stroke, stroke.home);
        cv_skip(t, "the drive takes no second set-point early in a move");
    }
    if (!seen.acknowledged) {
        cv_warn(t, "bit 12 says that the drive can take a second set-point, but it acknowledges "
                   "none during a move");
        cv_stroke_need_move(&stroke, stroke.home);
        return;
    }
    expect_home(&stroke, "a set-point that was acknowledged during a move is lost");
    if (4 * seen.furthest < 3 * way_of(&stroke, stroke.far)) {
        cv_fail(t, "without bit 5, a second set-point replaces the first before that is reached");
    }
}

static bool turns_back_at_once(cv_stroke *stroke)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    const second_set_point seen = turn_back(stroke, CV_IMMEDIATELY);
    if (!seen.acknowledged) {
        cv_mismatch(t, "a set-point with bit 5 is not acknowledged during a move", "bit 12 set",
                    cv_drive_text(drive), NULL);
    }
    expect_home(stroke, "a set-point with bit 5 is lost");
    if (seen.furthest < way_of(stroke, stroke->far) - cv_stroke_tolerance(stroke)) {
        return true;
    }
    /* These tell the next trial how long a move takes. */
    cv_stroke_need_move(stroke, stroke->far);
    cv_stroke_need_move(stroke, stroke->home);
    return false;
}

static void change_immediately(cv_drive *drive)
{
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    cv_stroke_expect_cut_short(&stroke, turns_back_at_once,
                               "in spite of bit 5 the axis first goes to its old target");
}

static void set_limits(cv_drive *drive, int64_t one, int64_t other)
{
    cv_test *t = drive->t;
    const int64_t low = one < other ? one : other;
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    cv_drive_try_set(drive, CV_MIN_POSITION_LIMIT, low); /* it may have to wait for the other */
    if (!cv_drive_try_set(drive, CV_MAX_POSITION_LIMIT, one + other - low) ||
        !cv_drive_try_set(drive, CV_MIN_POSITION_LIMIT, low)) {
        cv_skip(t, "607Dh does not take limits near the axis");
    }
    cv_drive_enable_in(drive, CV_PROFILE_POSITION);
}

/* The axis is at `from`, and ends at `to`. The drive may refuse, cut the move short or fault. */
static bool passes_limit(cv_stroke *stroke, int64_t from, int64_t to, uint64_t move_ns)
{
    cv_drive *drive = stroke->drive;
    const int64_t own[] = {cv_drive_get_or(drive, CV_MIN_POSITION_LIMIT, 0),
                           cv_drive_get_or(drive, CV_MAX_POSITION_LIMIT, 0)};
    set_limits(drive, from - (to - from) / 2, from + (to - from) / 2);
    cv_drive_try_set(drive, CV_TARGET_POSITION, from);
    if (cv_drive_try_set(drive, CV_TARGET_POSITION, to)) {
        cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START);
        cv_drive_await(drive, CV_FAULT, 2 * move_ns + cv_drive_reaction_ns(drive));
    }
    const bool passed = llabs(cv_drive_position(drive) - to) <= cv_stroke_tolerance(stroke);
    /* A drive may keep its fault for as long as the axis or its target is beyond a limit. */
    cv_drive_command(drive, CV_DISABLE_VOLTAGE);
    cv_drive_try_set(drive, CV_MIN_POSITION_LIMIT, own[0]);
    cv_drive_try_set(drive, CV_MAX_POSITION_LIMIT, own[1]);
    set_limits(drive, own[0], own[1]);
    cv_stroke_need_move(stroke, to);
    return passed;
}

/* The limit that the axis passes, or 0. The moves there and back without one are the control. */
static cv_address passed_limit(cv_stroke *stroke)
{
    cv_test *t = stroke->drive->t;
    const cv_seen start = cv_now(t);
    cv_stroke_need_move(stroke, stroke->far);
    const uint64_t move_ns = cv_between(start, cv_now(t)).ns;
    const bool passes_back = passes_limit(stroke, stroke->far, stroke->home, move_ns);
    const bool passes_out = passes_limit(stroke, stroke->home, stroke->far, move_ns);
    cv_stroke_need_move(stroke, stroke->home);
    if (!passes_back && !passes_out) {
        return 0;
    }
    return passes_out == (stroke->far > stroke->home) ? CV_MAX_POSITION_LIMIT
                                                      : CV_MIN_POSITION_LIMIT;
}

/* Drives differ in how 607Ch shifts the limits, and one may drive to a limit that lies elsewhere.
 */
static bool has_home_offset(const cv_stroke *stroke)
{
    return llabs(cv_drive_get_or(stroke->drive, CV_HOME_OFFSET, 0)) > stroke->window;
}

static void software_limits(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_writable(drive, CV_MAX_POSITION_LIMIT, "software position limits");
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    if (has_home_offset(&stroke)) {
        cv_skip(t, "with a home offset (607Ch) covet cannot tell where the limits lie");
    }
    cv_address passed = passed_limit(&stroke);
    if (passed != 0 && cv_drive_has_mode(drive, CV_HOMING)) {
        if (cv_stroke_try_home(drive) != NULL || has_home_offset(&stroke)) {
            cv_warn(t, "the axis passes the limit in %s, which may hold only after a homing",
                    cv_name_of(t, cv_drive_at(drive, passed)));
            return;
        }
        cv_drive_enable_in(drive, CV_PROFILE_POSITION);
        passed = passed_limit(&stroke);
    }
    if (passed != 0) {
        cv_fail(t, "the axis goes to a target beyond the limit in %s",
                cv_name_of(t, cv_drive_at(drive, passed)));
    }
}

CV_ON_EACH_AXIS(buffered_set_point)
CV_ON_EACH_AXIS(change_immediately)
CV_ON_EACH_AXIS(software_limits)

static const cv_check checks[] = {
    {"cia402.buffered-set-point", buffered_set_point_each,
     "A set-point that is acknowledged during a move is run after it", SOURCE, NULL},
    {"cia402.change-immediately", change_immediately_each,
     "With bit 5, a set-point replaces the move under way", SOURCE, NULL},
    {"cia402.software-limits", software_limits_each,
     "The axis does not go to a target beyond either limit of 607Dh", "CiA 402 2.0, 12.3.3", NULL},
};

CV_CHECKS(cia402_set_points, checks);
