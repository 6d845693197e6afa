#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

#define LONGEST_RAMP_NS (20 * CV_SECOND)
#define STALLED_NS (2 * CV_SECOND)

enum {
    VL_ACTUAL = 0x604400,
    VL_LEAST = 0x604601,
    VL_MOST = 0x604602,
    RAMP_RUNS = 0x70,   /* bits 4 to 6 of the control word in velocity mode */
    VL_SPEED_CAP = 150, /* the mode's default unit is rpm */
    LEAST_SPEED = 8,    /* so that a quarter of it can be told from rounding */
    FIRST_TRIAL_SPEED = 64,
    EIGHTH_OF_A_SECOND = 25, /* in steps of 5 ms */
    BLIND_PACE = 1024,       /* position units in a second, where nothing tells what is slow */
    RAMP_CYCLES = 8,
    COASTING_ROUNDS = 3,
    SAMPLES = 8
};

static int64_t slow_vl_speed(cv_drive *drive)
{
    const int64_t tenth = cv_drive_get_or(drive, VL_MOST, 0) / 10;
    const int64_t speed = tenth > 0 && tenth < VL_SPEED_CAP ? tenth : VL_SPEED_CAP;
    const int64_t least = cv_drive_get_or(drive, VL_LEAST, 0);
    return speed > least ? speed : least;
}

static void begin_run(cv_spin *spin)
{
    spin->origin = spin->is_limited ? cv_drive_position(spin->drive) : 0;
}

static int64_t room(const cv_spin *spin, int direction)
{
    return direction > 0 ? spin->high - spin->origin : spin->origin - spin->low;
}

static bool is_limited(int64_t low, int64_t high)
{
    return low < high && (low > -INT32_MAX || high < INT32_MAX);
}

static void learn_limits(cv_spin *spin)
{
    cv_drive *drive = spin->drive;
    cv_test *t = drive->t;
    spin->low = cv_drive_get_or(drive, CV_MIN_POSITION_LIMIT, 0);
    spin->high = cv_drive_get_or(drive, CV_MAX_POSITION_LIMIT, 0);
    spin->is_limited = is_limited(spin->low, spin->high);
    spin->direction = 1;
    if (!spin->is_limited) {
        return;
    }
    cv_drive_need(drive, CV_POSITION, "actual position to compare with its limits");
    cv_drive_need_ramp(drive, CV_QUICK_STOP_OPTION);
    begin_run(spin);
    if (room(spin, 1) < 0 || room(spin, -1) < 0) {
        cv_skip(t, "the axis is outside its software position limits (607Dh)");
    }
    /* Forward is preferred, since an inverter may be set up to turn that way only. */
    spin->direction = 4 * room(spin, 1) < room(spin, -1) ? -1 : 1;
}

static void set_target(const cv_spin *spin, int64_t velocity)
{
    if (spin->stream != NULL) {
        cv_stream_ramp(spin->stream, velocity, RAMP_CYCLES);
    } else {
        cv_drive_try_set(spin->drive, spin->target, velocity);
    }
}

/* The other two thirds are left for the quick stop that ends every check. */
void cv_spin_wait(const cv_spin *spin, unsigned steps_of_5_ms)
{
    cv_drive *drive = spin->drive;
    cv_test *t = drive->t;
    for (unsigned step = 0; step < steps_of_5_ms; step++) {
        const int64_t way = spin->is_limited ? cv_drive_position(drive) - spin->origin : 0;
        if (way != 0 && 3 * llabs(way) > room(spin, way > 0 ? 1 : -1) &&
            llabs(way) > cv_drive_position_window(drive)) {
            set_target(spin, 0);
            cv_skip(t, "the software position limits (607Dh) leave too little room for a run; "
                       "widen them");
        }
        cv_wait(t, 5 * CV_MS);
    }
}

/* The way that the axis may make in a second, or 0 where nothing tells. */
static int64_t fastest_pace(const cv_spin *spin)
{
    cv_drive *drive = spin->drive;
    const int64_t turn = cv_drive_has(drive, CV_POSITION) ? cv_drive_units_per_turn(drive) : 0;
    const int64_t share = spin->is_limited ? room(spin, spin->direction) / 16 + 1 : 0;
    return share > 0 && (turn == 0 || share < turn) ? share : turn;
}

/* Doubles the speed from `first` until the axis is as fast as it may be. */
static int64_t approach(const cv_spin *spin, int64_t pace, int64_t first, int64_t most)
{
    cv_drive *drive = spin->drive;
    for (int64_t speed = first; pace > 0 && speed < most; speed *= 2) {
        const int64_t from = cv_drive_position(drive);
        set_target(spin, spin->direction * speed);
        cv_spin_wait(spin, EIGHTH_OF_A_SECOND);
        if (llabs((int32_t)(uint32_t)(cv_drive_position(drive) - from)) >= pace / 8) {
            return speed;
        }
    }
    return most;
}

/* Some drives give 60FFh another unit than 6081h, so the speed is approached from below. */
static int64_t slow_target_velocity(const cv_spin *spin)
{
    const int64_t tenth = cv_drive_get_or(spin->drive, CV_MAX_TRAVEL_VELOCITY, 0) / 10;
    const int64_t most = tenth >= LEAST_SPEED && tenth < spin->speed ? tenth : spin->speed;
    return approach(spin, fastest_pace(spin), spin->is_limited ? LEAST_SPEED : FIRST_TRIAL_SPEED,
                    most);
}

/* Without a position to watch, only the least speed is known to be slow. */
static int64_t find_speed(const cv_spin *spin)
{
    if (!cv_drive_has(spin->drive, CV_POSITION)) {
        return LEAST_SPEED;
    }
    const int64_t pace = fastest_pace(spin);
    return approach(spin, pace > 0 ? pace : BLIND_PACE, LEAST_SPEED, CV_SPEED_CAP);
}

cv_spin cv_spin_begin(cv_drive *drive, cv_mode mode)
{
    cv_test *t = drive->t;
    cv_drive_need_mode(drive, mode);
    const bool is_vl = mode == CV_VELOCITY;
    cv_spin spin = {
        .drive = drive,
        .target = is_vl ? CV_VL_TARGET : CV_TARGET_VELOCITY,
        .actual = is_vl ? VL_ACTUAL : CV_ACTUAL_VELOCITY,
        .word = is_vl ? CV_ENABLE_OPERATION | RAMP_RUNS : CV_ENABLE_OPERATION,
        .speed = is_vl ? slow_vl_speed(drive) : cv_drive_slow_speed(drive),
    };
    const bool knows_speed = spin.speed > 0;
    spin.speed = spin.speed > LEAST_SPEED ? spin.speed : LEAST_SPEED;
    cv_drive_need(drive, spin.actual, "actual velocity");
    cv_drive_need_writable(drive, spin.target, "target velocity");
    cv_set(t, cv_drive_at(drive, spin.target), 0);
    learn_limits(&spin);
    cv_drive_fill_ramps(drive);
    if (mode == CV_CYCLIC_VELOCITY) {
        spin.stream = cv_stream_begin(drive, spin.target, 0);
    }
    cv_drive_enable_in(drive, mode);
    cv_drive_command(drive, spin.word);
    if (!is_vl) {
        spin.speed = knows_speed ? slow_target_velocity(&spin) : find_speed(&spin);
    } else if (spin.is_limited) {
        const int64_t least = cv_drive_get_or(drive, VL_LEAST, 0);
        spin.speed = approach(&spin, fastest_pace(&spin), least > LEAST_SPEED ? least : LEAST_SPEED,
                              spin.speed);
    }
    return spin;
}

/* A measured velocity is noisy, and coarse when it is low. */
static int64_t mean_velocity(const cv_spin *spin)
{
    cv_drive *drive = spin->drive;
    cv_test *t = drive->t;
    int64_t sum = 0;
    for (unsigned sample = 0; sample < SAMPLES; sample++) {
        const uint64_t value = cv_get(t, cv_drive_at(drive, spin->actual));
        sum +=
            cv_size_of(t, cv_drive_at(drive, spin->actual)) == 2 ? (int16_t)value : (int32_t)value;
        cv_spin_wait(spin, 1);
    }
    return sum / SAMPLES;
}

bool cv_spin_settles(cv_spin *spin, int64_t velocity)
{
    cv_test *t = spin->drive->t;
    const cv_seen start = cv_now(t);
    cv_seen progress = start;
    int64_t nearest = INT64_MAX;
    begin_run(spin);
    for (unsigned in_a_row = 0; in_a_row < 4;) {
        spin->mean = mean_velocity(spin);
        const int64_t off = llabs(spin->mean - velocity);
        in_a_row = off <= spin->speed / 4 ? in_a_row + 1 : 0;
        if (off < nearest) {
            nearest = off;
            progress = cv_now(t);
        }
        if (llabs(spin->mean) > 4 * spin->speed ||
            cv_between(progress, cv_now(t)).ns > STALLED_NS + cv_drive_reaction_ns(spin->drive)) {
            return in_a_row > 0;
        }
        if (cv_between(start, cv_now(t)).ns > LONGEST_RAMP_NS) {
            cv_skip(t, "the drive's ramp is too slow for a short run");
        }
    }
    return true;
}

bool cv_spin_try_run(cv_spin *spin, int64_t velocity)
{
    if (spin->stream != NULL) {
        set_target(spin, velocity);
    } else {
        cv_drive_need_value(spin->drive, spin->target, velocity, "a slow target velocity");
    }
    const bool settled = cv_spin_settles(spin, velocity);
    cv_drive_status_in_operation(spin->drive);
    return settled;
}

bool cv_spin_reports_target(cv_spin *spin)
{
    cv_test *t = spin->drive->t;
    const cv_seen start = cv_now(t);
    while ((cv_drive_status_in_operation(spin->drive) & CV_TARGET_REACHED) == 0) {
        if (cv_between(start, cv_now(t)).ns > CV_SECOND) {
            return false;
        }
        cv_spin_wait(spin, 1);
    }
    return true;
}

cv_spin cv_spin_need_turning(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_spin spin = cv_spin_begin(
        drive, cv_drive_has_mode(drive, CV_PROFILE_VELOCITY) ? CV_PROFILE_VELOCITY : CV_VELOCITY);
    if (!cv_spin_try_run(&spin, spin.direction * spin.speed)) {
        cv_blocked(t, "cia402.profile-velocity,cia402.velocity-mode",
                   "the axis does not follow its target velocity");
    }
    return spin;
}

_Noreturn void cv_spin_fail(const cv_spin *spin, const char *message, int64_t expected)
{
    cv_drive *drive = spin->drive;
    cv_test *t = drive->t;
    cv_mismatch(
        t, message,
        cv_say(t, "%" PRId64 " in %s", expected, cv_name_of(t, cv_drive_at(drive, spin->actual))),
        cv_say(t, "%" PRId64, spin->mean), cv_say(t, "%" PRId64, spin->speed / 4));
}

void cv_spin_need_room_to_coast(cv_drive *drive)
{
    cv_test *t = drive->t;
    if (!cv_is_simulated(t) && is_limited(cv_drive_get_or(drive, CV_MIN_POSITION_LIMIT, 0),
                                          cv_drive_get_or(drive, CV_MAX_POSITION_LIMIT, 0))) {
        cv_skip(t, "an axis that coasts might pass its software position limits (607Dh)");
    }
}

void cv_spin_expect_run_down(cv_spin *spin, const char *message)
{
    cv_test *t = spin->drive->t;
    const int64_t running = llabs(spin->mean);
    for (unsigned round = 0; round < (spin->is_limited ? 1 : COASTING_ROUNDS); round++) {
        if (cv_spin_settles(spin, 0)) {
            return;
        }
    }
    if (8 * llabs(spin->mean) > 7 * running) {
        cv_spin_fail(spin, message, 0);
    }
    cv_warn(t, "the axis slows down, but only from %" PRId64 " to %" PRId64, running,
            (int64_t)llabs(spin->mean));
}
