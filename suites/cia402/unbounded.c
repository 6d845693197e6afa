/* Torque and a following error. Neither keeps an axis slow and near, so hardware is spared them. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

enum {
    POSITION_DEMAND = 0x606200,
    FOLLOWING_TIMEOUT = 0x606600,
    MAX_TORQUE = 0x607200,
    TORQUE_DEMAND = 0x607400,
    ACTUAL_TORQUE = 0x607700,
    TORQUE_SLOPE = 0x608700,
    FOLLOWING_ERROR = 0x60F400,
    SMALL_TORQUE = 48, /* in thousandths of the rated one */
    NARROW_WINDOW = 1,
    LONGEST_JUMP = 1 << 28
};

static void need_simulation(cv_drive *drive, const char *what)
{
    cv_test *t = drive->t;
    if (!cv_is_simulated(t)) {
        cv_not_allowed(
            t, "%s could make a real axis run away; covet does that only in virtual time", what);
    }
    cv_drive_need_control(drive);
}

typedef struct {
    cv_drive *drive;
    cv_stream *stream; /* in the cyclic mode; else NULL */
    int64_t torque;    /* as last read */
} torque_run;

static bool is_near(int64_t torque, int64_t wanted)
{
    return llabs(torque - wanted) <= SMALL_TORQUE / 6;
}

/* A motor without a load soon meets its speed limit, so the demand counts, and so does a moment. */
static bool shows_torque(torque_run *run, int64_t target, int64_t wanted)
{
    cv_drive *drive = run->drive;
    cv_test *t = drive->t;
    if (run->stream != NULL) {
        cv_stream_ramp(run->stream, target, 1);
    } else {
        cv_drive_need_value(drive, CV_TARGET_TORQUE, target, "a small torque");
    }
    const cv_seen start = cv_now(t);
    do {
        cv_drive_status_in_operation(drive);
        run->torque = cv_drive_get_or(drive, ACTUAL_TORQUE, INT32_MAX);
        const int64_t demand = cv_drive_get_or(drive, TORQUE_DEMAND, run->torque);
        if (is_near(run->torque, wanted) || is_near(demand, wanted)) {
            return true;
        }
        run->torque = demand;
    } while (cv_drive_pause(t, start, CV_DRIVE_PATIENCE_NS));
    return false;
}

static _Noreturn void fail_at_torque(const torque_run *run, const char *message,
                                     const char *expected, const char *observed)
{
    cv_test *t = run->drive->t;
    if (run->stream != NULL) {
        cv_stream_mismatch(run->stream, message, expected, observed);
    }
    cv_mismatch(t, message, expected, observed, NULL);
}

/* Friction may hold the axis, but the torque cannot speed it up against its own direction. */
static void expect_torque(torque_run *run, int64_t target)
{
    cv_drive *drive = run->drive;
    cv_test *t = drive->t;
    const int64_t before = llabs(cv_drive_get_or(drive, CV_ACTUAL_VELOCITY, 0));
    if (!shows_torque(run, target, target)) {
        fail_at_torque(run, "the torque does not follow its target", cv_say(t, "%" PRId64, target),
                       cv_say(t, "%" PRId64, run->torque));
    }
    cv_wait(t, cv_drive_reaction_ns(drive));
    const int64_t velocity = cv_drive_get_or(drive, CV_ACTUAL_VELOCITY, 0);
    if (velocity * target < 0 && llabs(velocity) > 2 * before + 64 &&
        cv_drive_get_or(drive, CV_POLARITY, 0) == 0) {
        cv_warn(t, "a torque of %" PRId64 " speeds the axis up to %" PRId64, target, velocity);
    }
}

static void follows_torque_in(cv_drive *drive, cv_mode mode)
{
    cv_test *t = drive->t;
    need_simulation(drive, "a torque");
    cv_drive_need_mode(drive, mode);
    cv_drive_need_writable(drive, CV_TARGET_TORQUE, "target torque");
    if (!cv_drive_has(drive, TORQUE_DEMAND)) {
        cv_drive_need(drive, ACTUAL_TORQUE, "torque to read");
    }
    if (cv_drive_get_or(drive, MAX_TORQUE, SMALL_TORQUE) < SMALL_TORQUE) {
        cv_drive_need_value(drive, MAX_TORQUE, SMALL_TORQUE, "a small torque");
    }
    if (cv_drive_get_or(drive, TORQUE_SLOPE, 1000) < 1000) {
        cv_drive_try_set(drive, TORQUE_SLOPE, 1000);
    }
    torque_run run = {
        drive, mode == CV_CYCLIC_TORQUE ? cv_stream_begin(drive, CV_TARGET_TORQUE, 0) : NULL, 0};
    cv_drive_enable_in(drive, mode);
    expect_torque(&run, SMALL_TORQUE);
    expect_torque(&run, -SMALL_TORQUE);
    if (run.stream != NULL) {
        cv_stream_expect_bit(run.stream);
    }
    shows_torque(&run, 0, 0);
    if (cv_drive_has(drive, ACTUAL_TORQUE) &&
        cv_drive_try_set(drive, MAX_TORQUE, SMALL_TORQUE / 2)) {
        if (run.stream != NULL) {
            cv_stream_ramp(run.stream, SMALL_TORQUE, 1);
        } else {
            cv_drive_try_set(drive, CV_TARGET_TORQUE, SMALL_TORQUE);
        }
        cv_wait(t, 2 * cv_drive_reaction_ns(drive));
        const int64_t torque = cv_drive_get_or(drive, ACTUAL_TORQUE, 0);
        if (is_near(torque, SMALL_TORQUE)) {
            cv_mismatch(t, "the torque exceeds 6072h", cv_say(t, "at most %d", SMALL_TORQUE / 2),
                        cv_say(t, "%" PRId64, torque), NULL);
        }
    }
}

static void profile_torque(cv_drive *drive)
{
    follows_torque_in(drive, CV_PROFILE_TORQUE);
}

static void cyclic_torque(cv_drive *drive)
{
    follows_torque_in(drive, CV_CYCLIC_TORQUE);
}

typedef struct {
    cv_drive *drive;
    int64_t window;
    uint64_t timeout_ns;
    bool was_reported;
} supervision;

/* The demand is read first, so that the time between the reads can only hide a lag. */
static int64_t lag_of(cv_drive *drive, int direction)
{
    const int64_t told = llabs(cv_drive_get_or(drive, FOLLOWING_ERROR, 0));
    if (!cv_drive_has(drive, POSITION_DEMAND)) {
        return told;
    }
    const int64_t demand = cv_drive_get_or(drive, POSITION_DEMAND, 0);
    const int64_t seen = direction * (demand - cv_drive_position(drive));
    return seen > told ? seen : told;
}

/* Fails if the axis lags for much longer than 6066h, and neither bit 13 nor a fault comes. */
static void watch_lag(supervision *watch, int direction, uint64_t duration_ns)
{
    cv_drive *drive = watch->drive;
    cv_test *t = drive->t;
    const cv_seen start = cv_now(t);
    cv_seen within = start;
    while (!watch->was_reported && cv_between(start, cv_now(t)).ns < duration_ns) {
        const int64_t lag = lag_of(drive, direction);
        within = lag > 2 * watch->window + 2 ? within : cv_now(t);
        watch->was_reported =
            cv_drive_look(drive) != CV_ENABLED || (drive->status & CV_MODE_ERROR) != 0;
        if (!watch->was_reported &&
            cv_between(within, cv_now(t)).ns > watch->timeout_ns + cv_scaled_ms(t, 100) * CV_MS) {
            cv_mismatch(t,
                        cv_say(t,
                               "the axis lags by %" PRId64 " with a window (6065h) of %" PRId64
                               ", and no following error comes",
                               lag, watch->window),
                        "bit 13 or a fault", cv_drive_text(drive), NULL);
        }
        cv_wait(t, 2 * CV_MS);
    }
}

static void narrow_window(supervision *watch)
{
    cv_drive *drive = watch->drive;
    cv_test *t = drive->t;
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    for (watch->window = NARROW_WINDOW;
         !cv_drive_try_set(drive, CV_FOLLOWING_WINDOW, watch->window); watch->window *= 4) {
        if (watch->window > LONGEST_JUMP) {
            cv_skip(t, "6065h takes no narrow window");
        }
    }
    cv_drive_try_set(drive, FOLLOWING_TIMEOUT, 10);
    watch->timeout_ns = (uint64_t)cv_drive_get_or(drive, FOLLOWING_TIMEOUT, 0) * CV_MS;
}

static void lag_in_a_move(cv_test *t, void *context)
{
    supervision *watch = context;
    cv_drive *drive = watch->drive;
    cv_stroke stroke = cv_stroke_begin(drive);
    cv_stroke_need_watchable(&stroke);
    narrow_window(watch);
    cv_drive_reach(drive, CV_ENABLED);
    cv_stroke_aim(&stroke, stroke.far, 0);
    cv_drive_command(drive, CV_ENABLE_OPERATION | CV_START);
    watch_lag(watch, stroke.far > stroke.home ? 1 : -1, 3 * stroke.half_way_ns);
    (void)t;
}

/* For a simulated motor that follows every profile exactly. */
static void lag_after_a_jump(cv_test *t, void *context)
{
    supervision *watch = context;
    cv_drive *drive = watch->drive;
    cv_drive_need_mode(drive, CV_CYCLIC_POSITION);
    narrow_window(watch);
    cv_stream *stream = cv_stream_begin(drive, CV_TARGET_POSITION, cv_drive_position(drive));
    cv_drive_enable_in(drive, CV_CYCLIC_POSITION);
    const int direction = stream->value > 0 ? -1 : 1;
    for (int64_t jump = 256; jump <= LONGEST_JUMP && !watch->was_reported; jump *= 16) {
        cv_stream_ramp(stream, stream->value + direction * jump, 1);
        watch_lag(watch, direction, watch->timeout_ns + 2 * cv_drive_reaction_ns(drive));
    }
    (void)t;
}

static void following_error(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_writable(drive, CV_FOLLOWING_WINDOW, "following error window");
    need_simulation(drive, "a provoked following error");
    cv_drive_need(drive, CV_POSITION, "actual position");
    supervision watch = {.drive = drive};
    cv_try_or_skip(t, lag_in_a_move, &watch);
    if (!watch.was_reported) {
        cv_try_or_skip(t, lag_after_a_jump, &watch);
    }
    if (!watch.was_reported) {
        cv_skip(t,
                "neither 60F4h nor 6062h shows the axis to lag, in any move that covet can make");
    }
}

CV_ON_EACH_AXIS(profile_torque)
CV_ON_EACH_AXIS(cyclic_torque)
CV_ON_EACH_AXIS(following_error)

static const cv_check checks[] = {
    {"cia402.profile-torque", profile_torque_each,
     "In profile torque mode the torque follows 6071h in both directions, up to 6072h",
     "CiA 402 2.0, 17.1, with 17.3", NULL},
    {"cia402.cyclic-torque", cyclic_torque_each,
     "In cyclic synchronous torque mode the torque follows 6071h in both directions, up to 6072h",
     "Nanotec's manual of the PD4-E, Cyclic Synchronous Torque", NULL},
    {"cia402.following-error", following_error_each,
     "A lag beyond 6065h that outlasts 6066h is reported", "CiA 402 2.0, 14.3.5, with 14.3.4",
     NULL},
};

CV_CHECKS(cia402_unbounded, checks);
