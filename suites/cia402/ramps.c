/* The speed and the ramps of a profile. Their units are the drive's, so only ratios are judged. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

enum {
    VL_QUICK_STOP = 0x604A01,
    VL_QUICK_STOP_TIME = 0x605100,
    ON_SLOW_DOWN_RAMP = 1,
    ON_QUICK_STOP_RAMP = 2,
    MARGIN_MS = 30,
    TELLING_MOVE_MS = 40,
    MOST_GROWTHS = 12
};

static int64_t margin_ms(const cv_test *t)
{
    return cv_scaled_ms(t, MARGIN_MS);
}

static int64_t ms_since(const cv_test *t, cv_seen start)
{
    return (int64_t)(cv_between(start, cv_now(t)).ns / CV_MS);
}

/* The mean of the way there and the way back. */
static int64_t move_ms(void *context)
{
    cv_stroke *stroke = context;
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    cv_drive_reach(drive, CV_ENABLED);
    const cv_seen start = cv_now(t);
    cv_stroke_need_move(stroke, stroke->far);
    cv_stroke_need_move(stroke, stroke->home);
    return ms_since(t, start) / 2;
}

/* False if the stroke stays so short that even a slow move might hide in covet's own delays. */
static bool make_telling(cv_stroke *stroke)
{
    cv_test *t = stroke->drive->t;
    for (unsigned growth = 0; growth < MOST_GROWTHS; growth++) {
        move_ms(stroke);
        if (2 * stroke->half_way_ns >= cv_scaled_ms(t, TELLING_MOVE_MS) * CV_MS) {
            return true;
        }
        if (!cv_stroke_try_grow(stroke)) {
            break;
        }
    }
    return false;
}

/* What to say of a parameter that has no effect, or NULL. */
static const char *finding_of(cv_drive *drive, cv_address parameter, cv_response response,
                              const char *what)
{
    cv_test *t = drive->t;
    const char *name = cv_name_of(t, cv_drive_at(drive, parameter));
    if (!response.responds && !response.ignores) {
        cv_leave_out(t, "%s, which takes no value low enough to show its effect", name);
    }
    return response.ignores ? cv_say(t, "%s is the same with %" PRId64 " in %s as with %" PRId64,
                                     what, response.lowest, name, response.own)
                            : NULL;
}

static const char *judge_move(cv_stroke *stroke, cv_address parameter)
{
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    return finding_of(drive, parameter,
                      cv_drive_responds(drive, parameter, move_ms, stroke, margin_ms(t)),
                      "the time of a move");
}

static void travel_speed(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    const bool is_telling = make_telling(&stroke);
    const char *finding = judge_move(&stroke, CV_TRAVEL_VELOCITY);
    if (finding != NULL && is_telling) {
        cv_fail(t, "%s", finding);
    }
    if (finding != NULL) {
        cv_warn(t, "%s, though the move may be too short to show it", finding);
    }
}

/*
 * A drive may raise a low ramp to its least one, which a slow move need not tell from the first.
 * On a slow bus, where the moves are slower still, that is to be expected.
 */
static void doubt_ramp(cv_test *t, const char *finding)
{
    if (margin_ms(t) > MARGIN_MS) {
        cv_leave_out(t, "a ramp, for which the bus is too slow: %s", finding);
    } else {
        cv_warn(t, "%s", finding);
    }
}

static void travel_ramps(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const cv_address ramps[] = {CV_ACCELERATION, CV_DECELERATION};
    cv_drive_need_writable(drive, CV_ACCELERATION, "profile acceleration");
    cv_stroke stroke = cv_stroke_begin(cv_drive_need_control(drive));
    make_telling(&stroke);
    for (size_t i = 0; i < CV_COUNT(ramps); i++) {
        const char *finding = cv_drive_has(drive, ramps[i]) ? judge_move(&stroke, ramps[i]) : NULL;
        if (finding != NULL) {
            doubt_ramp(t, finding);
        }
    }
}

static int64_t braking_way(void *context)
{
    cv_stroke *stroke = context;
    cv_drive *drive = stroke->drive;
    cv_test *t = drive->t;
    cv_drive_reach(drive, CV_ENABLED);
    cv_stroke_start(stroke, stroke->far, 0);
    cv_wait(t, stroke->half_way_ns / 2);
    cv_drive_command(drive, CV_QUICK_STOP);
    const int64_t from = cv_drive_position(drive);
    if (!cv_drive_await(drive, CV_SWITCH_ON_DISABLED, CV_DRIVE_PATIENCE_NS)) {
        cv_blocked(t, "cia402.quick-stop-disables,cia402.quick-stop-stops-axis",
                   "the quick stop of a move ends in %s", cv_drive_text(drive));
    }
    const int64_t way = llabs(cv_drive_position(drive) - from);
    const uint64_t half_way_ns = stroke->half_way_ns;
    cv_drive_reach(drive, CV_ENABLED);
    cv_stroke_need_move(stroke, stroke->home);
    stroke->half_way_ns = half_way_ns;
    return way;
}

static int64_t braking_ms(void *context)
{
    cv_drive *drive = context;
    cv_test *t = drive->t;
    cv_spin spin = cv_spin_need_turning(drive);
    cv_drive_command(drive, CV_QUICK_STOP);
    const cv_seen start = cv_now(t);
    while (2 * llabs(cv_drive_get_or(drive, spin.actual, 0)) > spin.speed) {
        if (cv_between(start, cv_now(t)).ns > CV_DRIVE_PATIENCE_NS) {
            cv_blocked(t, "cia402.quick-stop-stops-axis", "the axis does not stop at a quick stop");
        }
        cv_spin_wait(&spin, 1);
    }
    const int64_t time_ms = ms_since(t, start);
    cv_spin_settles(&spin, 0);
    return time_ms;
}

/* The control: the same stop on the slow down ramp, which has the same unit, must show its effect.
 */
static void judge_ignored(cv_drive *drive, const char *finding, cv_measure *measure, void *context,
                          int64_t margin)
{
    const cv_address ramp =
        cv_drive_has(drive, CV_DECELERATION) ? CV_DECELERATION : CV_ACCELERATION;
    if (cv_drive_try_set(drive, CV_QUICK_STOP_OPTION, ON_SLOW_DOWN_RAMP) &&
        cv_drive_responds(drive, ramp, measure, context, margin).responds) {
        cv_fail(drive->t, "%s", finding);
    }
    cv_drive_try_set(drive, CV_QUICK_STOP_OPTION, ON_QUICK_STOP_RAMP);
    doubt_ramp(drive->t, finding);
}

static void brake_a_move(cv_test *t, void *context)
{
    (void)t;
    cv_drive *drive = context;
    cv_stroke stroke = cv_stroke_begin(drive);
    cv_stroke_need_watchable(&stroke);
    const int64_t margin = 2 * stroke.window + 8;
    const cv_response response =
        cv_drive_responds(drive, CV_QUICK_DECELERATION, braking_way, &stroke, margin);
    const char *finding =
        finding_of(drive, CV_QUICK_DECELERATION, response, "the way of a quick stop");
    if (finding != NULL) {
        judge_ignored(drive, finding, braking_way, &stroke, margin);
    }
}

static void brake_a_run(cv_test *t, void *context)
{
    cv_drive *drive = context;
    cv_drive_need_mode(drive, CV_PROFILE_VELOCITY);
    cv_spin_need_room_to_coast(drive);
    cv_drive_fill_ramps(drive);
    const cv_response response =
        cv_drive_responds(drive, CV_QUICK_DECELERATION, braking_ms, drive, margin_ms(t));
    const char *finding = finding_of(drive, CV_QUICK_DECELERATION, response,
                                     "in profile velocity mode the time of a quick stop");
    if (finding != NULL &&
        (cv_drive_has(drive, VL_QUICK_STOP) || cv_drive_has(drive, VL_QUICK_STOP_TIME))) {
        cv_note(t, "%s; the ramp of velocity mode may serve there", finding);
    } else if (finding != NULL) {
        judge_ignored(drive, finding, braking_ms, drive, margin_ms(t));
    }
}

static void quick_stop_ramp(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_writable(drive, CV_QUICK_DECELERATION, "quick stop deceleration");
    cv_drive_need_control(drive);
    if (cv_drive_get_or(drive, CV_QUICK_STOP_OPTION, 0) != ON_QUICK_STOP_RAMP &&
        !cv_drive_try_set(drive, CV_QUICK_STOP_OPTION, ON_QUICK_STOP_RAMP)) {
        cv_skip(t, "605Ah does not select the quick stop ramp");
    }
    const char *no_move = cv_try_or_skip(t, brake_a_move, drive);
    const char *no_run = cv_try_or_skip(t, brake_a_run, drive);
    if (no_move != NULL && no_run != NULL) {
        cv_skip(t, "%s; %s", no_move, no_run);
    }
    if (no_move != NULL || no_run != NULL) {
        cv_leave_out(t, "one of the two modes: %s", no_move != NULL ? no_move : no_run);
    }
}

CV_ON_EACH_AXIS(travel_speed)
CV_ON_EACH_AXIS(travel_ramps)
CV_ON_EACH_AXIS(quick_stop_ramp)

static const cv_check checks[] = {
    {"cia402.travel-speed", travel_speed_each,
     "A lower profile velocity (6081h) makes a move slower", "CiA 402 2.0, 12.3.6", NULL},
    {"cia402.travel-ramps", travel_ramps_each,
     "A lower acceleration (6083h) or deceleration (6084h) makes a move slower",
     "CiA 402 2.0, 12.3.8, with 12.3.9", NULL},
    {"cia402.quick-stop-ramp", quick_stop_ramp_each,
     "A lower quick stop deceleration (6085h) makes a quick stop longer", "CiA 402 2.0, 12.3.10",
     NULL},
};

CV_CHECKS(cia402_ramps, checks);
