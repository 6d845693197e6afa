/* What all moves share: the scale of the axis, and the watch on a drive in operation. */
#include "suites/cia402/support/drive_moves.h"

enum {
    POSITION_WINDOW = 0x606700,
    ENCODER_RESOLUTION = 0x608F,
    FEED_CONSTANT = 0x6092,
    HOMING_SPEED = 0x609901,
    FEWEST_UNITS_PER_TURN = 64, /* fewer are a placeholder, such as 1 */
    WIDEST_WINDOW = 1 << 24
};

uint16_t cv_drive_status_in_operation(cv_drive *drive)
{
    if ((cv_drive_look(drive) & (CV_FAULT | CV_FAULT_REACTION)) != 0) {
        cv_warn(drive->t, "the drive goes to %s; see to its motor, load and limit switches",
                cv_drive_text(drive));
        cv_skip(drive->t, "the drive has a fault");
    }
    cv_drive_expect(drive, CV_ENABLED, "commands that keep the drive enabled");
    return drive->status;
}

bool cv_drive_await_bits(cv_drive *drive, uint16_t mask, uint16_t bits, uint64_t limit_ns)
{
    const cv_seen start = cv_now(drive->t);
    while ((cv_drive_status_in_operation(drive) & mask) != bits) {
        if (!cv_drive_pause(drive->t, start, limit_ns)) {
            return false;
        }
    }
    return true;
}

int64_t cv_drive_units_per_turn(cv_drive *drive)
{
    static const uint16_t ratios[] = {FEED_CONSTANT, ENCODER_RESOLUTION};
    for (size_t i = 0; i < CV_COUNT(ratios); i++) {
        const int64_t turns = cv_drive_get_or(drive, CV_AT(ratios[i], 2), 1);
        const int64_t units =
            turns > 0 ? cv_drive_get_or(drive, CV_AT(ratios[i], 1), 0) / turns : 0;
        if (units >= FEWEST_UNITS_PER_TURN) {
            return units;
        }
    }
    return 0;
}

int64_t cv_drive_slow_speed(cv_drive *drive)
{
    static const struct {
        cv_address address;
        int64_t divisor;
    } bounds[] = {{CV_TRAVEL_VELOCITY, 10}, {CV_MAX_TRAVEL_VELOCITY, 10}, {HOMING_SPEED, 1}};
    const int64_t turn = cv_drive_units_per_turn(drive);
    int64_t speed = 0;
    for (size_t i = 0; i < CV_COUNT(bounds) && speed == 0; i++) {
        const int64_t bound = cv_drive_get_or(drive, bounds[i].address, 0);
        speed = bound > 0 ? (bound + bounds[i].divisor - 1) / bounds[i].divisor : 0;
    }
    return (int64_t)cv_min((uint64_t)speed, turn > 0 ? (uint64_t)turn : CV_SPEED_CAP);
}

void cv_drive_fill_ramps(cv_drive *drive)
{
    static const cv_address ramps[] = {CV_ACCELERATION, CV_DECELERATION, CV_QUICK_DECELERATION};
    for (size_t i = 0; i < CV_COUNT(ramps); i++) {
        if (cv_drive_get_or(drive, ramps[i], 1) == 0) {
            cv_drive_try_set(drive, ramps[i], CV_SPEED_CAP);
        }
    }
}

cv_response cv_drive_responds(cv_drive *drive, cv_address parameter, cv_measure *measure,
                              void *context, int64_t margin)
{
    const int64_t own = cv_drive_get_or(drive, parameter, 0);
    const int64_t first = measure(context);
    int64_t value = own;
    bool responds = false;
    while (!responds && value >= 4) {
        cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
        if (!cv_drive_try_set(drive, parameter, value / 4)) {
            break;
        }
        value /= 4;
        responds = measure(context) >= first + first / 4 + margin;
    }
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    cv_drive_try_set(drive, parameter, own);
    return (cv_response){responds, !responds && own > 0 && own >= 64 * value, own, value};
}

int64_t cv_drive_position_window(cv_drive *drive)
{
    const int64_t window = cv_drive_get_or(drive, POSITION_WINDOW, 0);
    return window > 0 && window < WIDEST_WINDOW ? window : cv_drive_units_per_turn(drive) / 512;
}

int64_t cv_drive_position(cv_drive *drive)
{
    cv_test *t = drive->t;
    return (int32_t)cv_get(t, cv_drive_at(drive, CV_POSITION));
}

void cv_drive_need_ramp(cv_drive *drive, cv_address option)
{
    cv_test *t = drive->t;
    if (cv_drive_get_or(drive, option, 1) <= 0 && !cv_drive_try_set(drive, option, 1) &&
        !cv_drive_try_set(drive, option, 2)) {
        cv_skip(t, "%s names no ramp to stop on", cv_name_of(t, cv_drive_at(drive, option)));
    }
}
