#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

#define WATCHABLE_HALF_MS 150
#define LONGEST_MOVE_NS (60 * CV_SECOND)

enum {
    RANGE_LIMITS = 0x607B,
    SOFTWARE_LIMITS = 0x607D,
    SHORTEST_STROKE = 32,
    WINDOWS_IN_A_STROKE = 8,
    GROWTH = 4,
    MOST_TRIALS = 12
};

static bool is_within_limits(cv_drive *drive, int64_t position)
{
    static const uint16_t limits[] = {RANGE_LIMITS, SOFTWARE_LIMITS};
    for (size_t i = 0; i < CV_COUNT(limits); i++) {
        const int64_t low = cv_drive_get_or(drive, CV_AT(limits[i], 1), 0);
        const int64_t high = cv_drive_get_or(drive, CV_AT(limits[i], 2), 0);
        if (low < high && (position <= low || position >= high)) {
            return false;
        }
    }
    return position > INT32_MIN && position < INT32_MAX;
}

static bool set_length(cv_stroke *stroke, int64_t length)
{
    for (int64_t sign = 1; sign >= -1; sign -= 2) {
        if (is_within_limits(stroke->drive, stroke->home + sign * length)) {
            stroke->far = stroke->home + sign * length;
            return true;
        }
    }
    return false;
}

int64_t cv_stroke_tolerance(const cv_stroke *stroke)
{
    return stroke->window + llabs(stroke->far - stroke->home) / 8;
}

static void home(cv_test *t, void *context)
{
    cv_homing homing;
    if (!cv_drive_try_home(context, false, &homing)) {
        cv_skip(t, "homing fails");
    }
}

/* Some drives take no position before they are homed. A move of no length finds that out. */
static bool takes_set_points(cv_drive *drive)
{
    cv_drive_try_set(drive, CV_TARGET_POSITION, cv_drive_position(drive));
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START);
    const cv_seen start = cv_now(drive->t);
    while (cv_drive_look(drive) == CV_ENABLED && (drive->status & CV_ACKNOWLEDGED) == 0 &&
           cv_drive_pause(drive->t, start, CV_SECOND + cv_drive_reaction_ns(drive))) {
    }
    const bool taken = drive->state == CV_ENABLED && (drive->status & CV_ACKNOWLEDGED) != 0;
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    return taken;
}

/* How far the position wanders while the drive holds it. */
static int64_t dither(cv_drive *drive)
{
    cv_test *t = drive->t;
    const int64_t first = cv_drive_position(drive);
    uint64_t most = 0;
    for (unsigned sample = 0; sample < 16; sample++) {
        cv_wait(t, 7 * CV_MS);
        most = cv_max(most, (uint64_t)llabs(cv_drive_position(drive) - first));
    }
    return (int64_t)most;
}

const char *cv_stroke_try_home(cv_drive *drive)
{
    return cv_try_or_skip(drive->t, home, drive);
}

cv_stroke cv_stroke_here(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_stroke stroke = {.drive = drive,
                        .window = cv_drive_position_window(drive) + 2 * dither(drive)};
    stroke.home = cv_drive_position(drive);
    if (!set_length(&stroke, SHORTEST_STROKE + WINDOWS_IN_A_STROKE * stroke.window)) {
        cv_skip(t, "the position limits (607Bh, 607Dh) leave no room for a move");
    }
    return stroke;
}

/* Raises 6081h from 1 until the stroke takes about a second. No trial can leave the stroke. */
static void find_speed(cv_stroke *stroke)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    for (int64_t speed = 1; speed < INT32_MAX / GROWTH; speed *= GROWTH) {
        cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
        if (!cv_drive_try_set(drive, CV_TRAVEL_VELOCITY, speed)) {
            continue;
        }
        cv_drive_reach(drive, CV_ENABLED);
        cv_stroke_start(stroke, stroke->far, 0);
        cv_wait(t, 250 * CV_MS);
        if (4 * llabs(cv_drive_position(drive) - stroke->from) >=
            llabs(stroke->far - stroke->home)) {
            break;
        }
    }
    cv_stroke_expect_arrival(stroke);
    cv_drive_await_bits(drive, CV_TARGET_REACHED, CV_TARGET_REACHED, CV_DRIVE_PATIENCE_NS);
    cv_stroke_need_move(stroke, stroke->home);
}

cv_stroke cv_stroke_begin(cv_drive *drive)
{
    cv_drive_need_mode(drive, CV_PROFILE_POSITION);
    cv_drive_need(drive, CV_POSITION, "actual position");
    cv_drive_need_writable(drive, CV_TARGET_POSITION, "target position");
    const int64_t speed = cv_drive_slow_speed(drive);
    if (speed > 0) {
        cv_drive_need_value(drive, CV_TRAVEL_VELOCITY, speed, "a slow profile velocity");
    } else {
        cv_drive_need_writable(drive, CV_TRAVEL_VELOCITY, "profile velocity");
        cv_drive_try_set(drive, CV_TRAVEL_VELOCITY, 1);
    }
    cv_drive_fill_ramps(drive);
    cv_drive_enable_in(drive, CV_PROFILE_POSITION);
    cv_drive_need_value(drive, CV_TARGET_POSITION, cv_drive_position(drive),
                        "its present position");
    const char *doubt = NULL;
    if (!takes_set_points(drive) && cv_drive_has_mode(drive, CV_HOMING)) {
        doubt = cv_stroke_try_home(drive);
        cv_drive_enable_in(drive, CV_PROFILE_POSITION);
    }
    cv_stroke stroke = cv_stroke_here(drive);
    stroke.doubt = doubt;
    if (speed == 0) {
        find_speed(&stroke);
    }
    return stroke;
}

void cv_stroke_expect_rest(cv_stroke *stroke, int64_t position, const char *message)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    cv_wait(t, 2 * cv_drive_reaction_ns(stroke->drive));
    const int64_t now = cv_drive_position(drive);
    if (llabs(now - position) > cv_stroke_tolerance(stroke)) {
        cv_mismatch(t, message, cv_say(t, "position %" PRId64, position),
                    cv_say(t, "%" PRId64, now), cv_say(t, "%" PRId64, cv_stroke_tolerance(stroke)));
    }
}

void cv_stroke_aim(cv_stroke *stroke, int64_t to, uint16_t flags)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    const int64_t target = flags == CV_RELATIVE ? to - stroke->to : to;
    stroke->from = cv_drive_position(drive);
    stroke->to = to;
    cv_write(t, cv_drive_at(drive, CV_TARGET_POSITION), (uint32_t)target);
}

void cv_stroke_expect_acknowledge(cv_stroke *stroke, uint16_t flags)
{
    cv_drive *drive = stroke->drive;
    if (!cv_drive_await_bits(drive, CV_ACKNOWLEDGED, 0, CV_DRIVE_PATIENCE_NS)) {
        cv_mismatch(drive->t, "the set-point acknowledge stays set while bit 4 is clear",
                    "bit 12 clear", cv_drive_text(drive), NULL);
    }
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START | flags);
    if (cv_drive_await_bits(drive, CV_ACKNOWLEDGED, CV_ACKNOWLEDGED, CV_DRIVE_PATIENCE_NS)) {
        return;
    }
    if (stroke->doubt != NULL) {
        cv_warn(drive->t, "the drive takes no set-point; it may need homing, but %s",
                stroke->doubt);
        cv_skip(drive->t, "the drive takes no set-point");
    }
    cv_mismatch(drive->t, "the new set-point is not acknowledged", "bit 12 set",
                cv_drive_text(drive), NULL);
}

static _Noreturn void fail_to_arrive(cv_stroke *stroke, const char *message)
{
    cv_test *t = stroke->drive->t;
    if ((stroke->drive->status & (CV_LIMIT_ACTIVE | CV_MODE_ERROR)) != 0) {
        cv_warn(t, "%s, and the drive reports a limit or a following error (status word %04Xh)",
                message, stroke->drive->status);
        cv_skip(t, "the axis is not free to move");
    }
    cv_mismatch(t, message, cv_say(t, "from %" PRId64 " to %" PRId64, stroke->from, stroke->to),
                cv_say(t, "at %" PRId64, stroke->position),
                cv_say(t, "%" PRId64, cv_stroke_tolerance(stroke)));
}

void cv_stroke_expect_arrival(cv_stroke *stroke)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    const int64_t length = llabs(stroke->to - stroke->from);
    const int64_t tolerance = cv_stroke_tolerance(stroke);
    const cv_seen start = cv_now(t);
    cv_seen progress = start;
    int64_t nearest = length;
    stroke->half_way_ns = 0;
    stroke->reached_early = false;
    while (nearest > tolerance) {
        /* The status is older than this position, and newer than the one that set `nearest`. */
        const bool reached = (cv_drive_status_in_operation(stroke->drive) & CV_TARGET_REACHED) != 0;
        stroke->position = cv_drive_position(drive);
        const int64_t left = llabs(stroke->to - stroke->position);
        stroke->reached_early |= reached && nearest < length - tolerance && left > length / 2;
        if (left > length / 2) {
            stroke->half_way_ns = cv_between(start, cv_now(t)).ns;
        }
        if (left > 2 * length + tolerance) {
            fail_to_arrive(stroke, "the axis moves away from its target");
        }
        if (left < nearest) {
            nearest = left;
            progress = cv_now(t);
        }
        if (!cv_drive_pause(t, progress, CV_DRIVE_PATIENCE_NS)) {
            fail_to_arrive(stroke, "the axis does not arrive at its target");
        }
        if (cv_between(start, cv_now(t)).ns > LONGEST_MOVE_NS) {
            cv_warn(t, "a short move takes more than a minute; raise 6081h or 6083h");
            cv_skip(t, "the axis is too slow for a short move");
        }
    }
}

typedef struct {
    cv_stroke *stroke;
    uint16_t flags;
} set_point;

static void shake_hands(cv_test *t, void *context)
{
    (void)t;
    const set_point *point = context;
    cv_stroke_expect_acknowledge(point->stroke, point->flags);
    cv_drive_command(point->stroke->drive, CV_ENABLE_OPERATION | point->flags);
}

void cv_stroke_start(cv_stroke *stroke, int64_t to, uint16_t flags)
{
    cv_stroke_aim(stroke, to, flags);
    cv_precondition(stroke->drive->t, "cia402.set-point-handshake", shake_hands,
                    &(set_point){stroke, flags});
}

void cv_stroke_move(cv_stroke *stroke, int64_t to, uint16_t flags)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    cv_stroke_start(stroke, to, flags);
    cv_stroke_expect_arrival(stroke);
    const bool reached = cv_drive_await_bits(stroke->drive, CV_TARGET_REACHED, CV_TARGET_REACHED,
                                             CV_DRIVE_PATIENCE_NS + 2 * stroke->half_way_ns);
    stroke->position = cv_drive_position(drive);
    if (llabs(stroke->to - stroke->position) > cv_stroke_tolerance(stroke)) {
        fail_to_arrive(stroke, "the axis does not stop at its target");
    }
    if (!reached) {
        cv_mismatch(t, "the axis is at its target, but does not say so", "bit 10 set",
                    cv_drive_text(stroke->drive), NULL);
    }
}

static void go_there(cv_test *t, void *context)
{
    (void)t;
    cv_stroke *stroke = context;
    cv_stroke_move(stroke, stroke->to, 0);
}

void cv_stroke_need_move(cv_stroke *stroke, int64_t to)
{
    stroke->to = to;
    cv_precondition(stroke->drive->t, "cia402.target-reached", go_there, stroke);
}

bool cv_stroke_try_grow(cv_stroke *stroke)
{
    const int64_t turn = cv_drive_units_per_turn(stroke->drive);
    const int64_t longer = GROWTH * llabs(stroke->far - stroke->home);
    return (turn == 0 || longer <= turn) && set_length(stroke, longer);
}

bool cv_stroke_try_slow_down(cv_stroke *stroke)
{
    const int64_t slower = cv_drive_get_or(stroke->drive, CV_TRAVEL_VELOCITY, 0) / GROWTH;
    return slower > 0 && cv_drive_try_set(stroke->drive, CV_TRAVEL_VELOCITY, slower);
}

/* Beyond one turn the move gets slower instead of longer. */
void cv_stroke_lengthen(cv_stroke *stroke)
{
    cv_test *t = stroke->drive->t;
    unsigned slowed = 0;
    for (unsigned trial = 0; trial < MOST_TRIALS; trial++) {
        cv_stroke_move(stroke, stroke->far, 0);
        cv_stroke_move(stroke, stroke->home, 0);
        if (stroke->half_way_ns >= cv_scaled_ms(t, WATCHABLE_HALF_MS) * CV_MS) {
            return;
        }
        if (cv_stroke_try_grow(stroke)) {
            continue;
        }
        if (!cv_stroke_try_slow_down(stroke)) {
            break;
        }
        slowed++;
    }
    if (slowed >= MOST_TRIALS / 2 && stroke->half_way_ns > 0) {
        cv_blocked(t, "cia402.travel-speed",
                   "a move is too quick to be watched however low 6081h is set");
    }
    cv_leave_out(t, "the course of a move, since a short one is too quick to be watched");
    stroke->half_way_ns = 0;
}

static void lengthen(cv_test *t, void *stroke)
{
    (void)t;
    cv_stroke_lengthen(stroke);
}

void cv_stroke_need_watchable(cv_stroke *stroke)
{
    cv_test *t = stroke->drive->t;
    cv_precondition(t, "cia402.target-reached", lengthen, stroke);
    if (stroke->half_way_ns == 0) {
        cv_skip(t, "a short move of this drive is too quick to be interrupted");
    }
}

void cv_stroke_expect_cut_short(cv_stroke *stroke, bool (*trial)(cv_stroke *), const char *message)
{
    cv_test *t = stroke->drive->t;
    cv_stroke_need_watchable(stroke);
    const uint64_t first_ns = stroke->half_way_ns;
    for (unsigned slowed = 0; !trial(stroke); slowed++) {
        if (slowed == 2 && stroke->half_way_ns >= 2 * first_ns) {
            cv_fail(t, "%s", message);
        }
        if (slowed == 2 || !cv_stroke_try_slow_down(stroke)) {
            cv_warn(t, "%s, unless its ramp is that long", message);
            return;
        }
    }
}
