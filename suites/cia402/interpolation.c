/* The two modes in which the master sends a position for each SYNC. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

enum {
    INTERNAL_POSITION = 0x606300,
    BUFFER_CLEAR = 0x60C406,
    CYCLES_IN_A_LEG = 32,
    CYCLES_IN_A_STEP = 4
};

typedef struct {
    cv_stroke stroke;
    cv_stream *stream;
    cv_mode mode;
} path;

/* Some drives take 60C1h in the unit of 6063h. */
static bool has_one_scale(const cv_stroke *stroke)
{
    cv_drive *drive = stroke->drive;
    const int64_t position = cv_drive_position(drive);
    return llabs(cv_drive_get_or(drive, INTERNAL_POSITION, position) - position) <= stroke->window;
}

static path begin(cv_drive *drive, cv_mode mode)
{
    cv_test *t = drive->t;
    const bool interpolates = mode == CV_INTERPOLATED_POSITION;
    cv_drive_need_mode(drive, mode);
    cv_drive_need(drive, CV_POSITION, "actual position");
    path made = {.stroke = cv_stroke_here(drive), .mode = mode};
    if (interpolates && !cv_is_simulated(t) && !has_one_scale(&made.stroke)) {
        cv_skip(t, "6063h and 6064h differ, so the axis would jump if 60C1h had the other's unit");
    }
    if (interpolates && cv_drive_try_set(drive, BUFFER_CLEAR, 0)) {
        cv_drive_try_set(drive, BUFFER_CLEAR, 1);
    }
    made.stream = cv_stream_begin(drive, interpolates ? CV_INTERPOLATION_DATA : CV_TARGET_POSITION,
                                  made.stroke.home);
    cv_drive_enable_in(drive, mode);
    if (interpolates) {
        cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START);
        cv_drive_await_bits(drive, CV_FOLLOWS_TARGET, CV_FOLLOWS_TARGET,
                            cv_drive_reaction_ns(drive));
    }
    return made;
}

/* Streams a straight line, and then its end. It gives up at once if the axis leaves the stroke. */
static bool follows_to(path *way, int64_t to)
{
    cv_stroke *stroke = &way->stroke;
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    const int64_t from = way->stream->value;
    const int64_t length = llabs(stroke->far - stroke->home);
    const cv_seen start = cv_now(t);
    stroke->to = to;
    for (int64_t cycle = CYCLES_IN_A_STEP;; cycle += CYCLES_IN_A_STEP) {
        const bool has_ended = cycle > CYCLES_IN_A_LEG;
        cv_stream_ramp(way->stream, has_ended ? to : from + (to - from) * cycle / CYCLES_IN_A_LEG,
                       CYCLES_IN_A_STEP);
        stroke->position = cv_drive_position(drive);
        if (has_ended && llabs(stroke->position - to) <= cv_stroke_tolerance(stroke)) {
            return true;
        }
        if (llabs(stroke->position - to) > 2 * length ||
            cv_between(start, cv_now(t)).ns >
                CYCLES_IN_A_LEG * way->stream->period_ns + CV_DRIVE_PATIENCE_NS) {
            return false;
        }
    }
}

static _Noreturn void fail_to_follow(path *way)
{
    cv_stroke *stroke = &way->stroke;
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    const bool is_held =
        (cv_drive_status_in_operation(drive) & (CV_LIMIT_ACTIVE | CV_MODE_ERROR)) != 0;
    if (is_held || stroke->doubt != NULL ||
        (way->mode == CV_INTERPOLATED_POSITION && !has_one_scale(stroke))) {
        cv_warn(t,
                "the axis is at %" PRId64 ", not at its set-point %" PRId64
                " (status word %04Xh); it may be held, need homing, or count in another unit",
                stroke->position, stroke->to, drive->status);
        cv_skip(t, "the axis does not follow its set-points");
    }
    cv_stream_mismatch(way->stream, "the axis does not follow its set-points",
                       cv_say(t, "position %" PRId64, stroke->to),
                       cv_say(t, "%" PRId64, stroke->position));
}

static int64_t middle_of(const path *way)
{
    return (way->stroke.home + way->stroke.far) / 2;
}

/* A drive that does not stir at all may want to be homed first. */
static path follow_stroke(cv_drive *drive, cv_mode mode)
{
    path way = begin(cv_drive_need_control(drive), mode);
    bool follows = follows_to(&way, middle_of(&way));
    if (!follows && llabs(way.stroke.position - way.stroke.home) <= way.stroke.window &&
        cv_drive_has_mode(drive, CV_HOMING)) {
        cv_stream_ramp(way.stream, way.stroke.home, 1);
        const char *doubt = cv_stroke_try_home(drive);
        way = begin(drive, mode);
        way.stroke.doubt = doubt;
        follows = follows_to(&way, middle_of(&way));
    }
    if (!follows || !follows_to(&way, way.stroke.far) || !follows_to(&way, way.stroke.home)) {
        fail_to_follow(&way);
    }
    cv_stream_expect_bit(way.stream);
    return way;
}

static void cyclic_position(cv_drive *drive)
{
    follow_stroke(drive, CV_CYCLIC_POSITION);
}

static void interpolated_position(cv_drive *drive)
{
    cv_test *t = drive->t;
    path way = follow_stroke(drive, CV_INTERPOLATED_POSITION);
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    if (!cv_drive_await_bits(drive, CV_FOLLOWS_TARGET, 0, cv_drive_reaction_ns(drive))) {
        cv_warn(t, "bit 12 says that interpolation is active while bit 4 is clear");
    }
    cv_stream_ramp(way.stream, middle_of(&way), CYCLES_IN_A_STEP);
    cv_stroke_expect_rest(&way.stroke, way.stroke.home,
                          "the axis follows 60C1h while bit 4 is clear");
}

CV_ON_EACH_AXIS(interpolated_position)
CV_ON_EACH_AXIS(cyclic_position)

static const cv_check checks[] = {
    {"cia402.interpolated-position", interpolated_position_each,
     "In interpolated position mode the axis follows 60C1h, while bit 4 is set",
     "CiA 402 2.0, 15.1.3", NULL},
    {"cia402.cyclic-position", cyclic_position_each,
     "In cyclic synchronous position mode the axis follows 607Ah",
     "Nanotec's manual of the N5, Cyclic Synchronous Position", NULL},
};

CV_CHECKS(cia402_interpolation, checks);
