/* What all moves share: the scale of the axis, and the watch on a drive in operation. */
#include "suites/cia402/support/drive_moves.h"

enum {
    POSITION_WINDOW = 0x606700,
    ENCODER_RESOLUTION = 0x608F,
    FEED_CONSTANT = 0x6092,
    HOMING_SPEED = 0x609901,
    FEWEST_UNITS_PER_TURN = 64, /* fewer are a placeholder, such as 1 */
    WIDEST_WINDOW = 1 << 24,
    SPEED_CAP = 100000 /* for drives whose defaults mean "unlimited" */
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

int64_t cv_drive_units_per_turn(cv_test *t)
{
    static const uint16_t ratios[] = {FEED_CONSTANT, ENCODER_RESOLUTION};
    for (size_t i = 0; i < CV_COUNT(ratios); i++) {
        const int64_t turns = cv_drive_get_or(t, CV_AT(ratios[i], 2), 1);
        const int64_t units = turns > 0 ? cv_drive_get_or(t, CV_AT(ratios[i], 1), 0) / turns : 0;
        if (units >= FEWEST_UNITS_PER_TURN) {
            return units;
        }
    }
    return 0;
}

int64_t cv_drive_slow_speed(cv_test *t)
{
    static const struct {
        cv_address address;
        int64_t divisor;
    } bounds[] = {{CV_TRAVEL_VELOCITY, 10}, {CV_MAX_TRAVEL_VELOCITY, 10}, {HOMING_SPEED, 1}};
    const int64_t turn = cv_drive_units_per_turn(t);
    int64_t speed = 0;
    for (size_t i = 0; i < CV_COUNT(bounds) && speed == 0; i++) {
        const int64_t bound = cv_drive_get_or(t, bounds[i].address, 0);
        speed = bound > 0 ? (bound + bounds[i].divisor - 1) / bounds[i].divisor : 0;
    }
    if (speed == 0) {
        cv_skip(t, "covet cannot tell what is slow for this drive; give 6081h a value");
    }
    return (int64_t)cv_min((uint64_t)speed, turn > 0 ? (uint64_t)turn : SPEED_CAP);
}

int64_t cv_drive_position_window(cv_test *t)
{
    const int64_t window = cv_drive_get_or(t, POSITION_WINDOW, 0);
    return window > 0 && window < WIDEST_WINDOW ? window : cv_drive_units_per_turn(t) / 512;
}

int64_t cv_drive_position(cv_test *t)
{
    return (int32_t)cv_get(t, CV_POSITION);
}

void cv_drive_need_ramp(cv_test *t, cv_address option)
{
    if (cv_drive_get_or(t, option, 1) <= 0 && !cv_drive_try_set(t, option, 1) &&
        !cv_drive_try_set(t, option, 2)) {
        cv_skip(t, "%s names no ramp to stop on", cv_name_of(t, option));
    }
}
