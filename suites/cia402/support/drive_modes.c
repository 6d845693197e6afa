#include "suites/cia402/support/drive_modes.h"

enum {
    POSITION_OFFSET = 0x60B000,
    VELOCITY_OFFSET = 0x60B100,
    TORQUE_OFFSET = 0x60B200,
};

static const struct {
    const char *name;
    cv_address sign; /* an entry that gives the mode away, or 0 */
} modes[] = {
    [CV_PROFILE_POSITION] = {"profile position mode", CV_TARGET_POSITION},
    [CV_VELOCITY] = {"velocity mode", CV_VL_TARGET},
    [CV_PROFILE_VELOCITY] = {"profile velocity mode", CV_TARGET_VELOCITY},
    [CV_PROFILE_TORQUE] = {"profile torque mode", CV_TARGET_TORQUE},
    [CV_RESERVED_MODE] = {"reserved mode", 0},
    [CV_HOMING] = {"homing mode", CV_HOMING_METHOD},
    [CV_INTERPOLATED_POSITION] = {"interpolated position mode", CV_INTERPOLATION_DATA},
    [CV_CYCLIC_POSITION] = {"cyclic synchronous position mode", 0},
    [CV_CYCLIC_VELOCITY] = {"cyclic synchronous velocity mode", 0},
    [CV_CYCLIC_TORQUE] = {"cyclic synchronous torque mode", 0},
};

int64_t cv_drive_get_or(cv_drive *drive, cv_address address, int64_t absent)
{
    cv_test *t = drive->t;
    const cv_address own = cv_drive_at(drive, address);
    const uint64_t value = cv_get_or(t, own, UINT64_MAX);
    const size_t size = cv_size_of(t, own);
    if (value == UINT64_MAX || size == 0 || size > 4) {
        return absent;
    }
    return cv_integer_of(cv_type_of(cv_entry_at(t, own)->type), value);
}

bool cv_drive_try_set(cv_drive *drive, cv_address address, int64_t value)
{
    cv_test *t = drive->t;
    const cv_address own = cv_drive_at(drive, address);
    if (!cv_can_write(t, own)) {
        return cv_drive_get_or(drive, address, value + 1) == value;
    }
    const uint64_t bits = (uint64_t)value & cv_mask(8U * (unsigned)cv_size_of(t, own));
    return cv_within_limits(cv_entry_at(t, own), bits) &&
           cv_try_write(t, own, bits).status == CV_SDO_DONE;
}

void cv_drive_need_value(cv_drive *drive, cv_address address, int64_t value, const char *what)
{
    cv_test *t = drive->t;
    if (cv_drive_try_set(drive, address, value)) {
        return;
    }
    const cv_address own = cv_drive_at(drive, address);
    const uint64_t bits = (uint64_t)value & cv_mask(8U * (unsigned)cv_size_of(t, own));
    if (cv_can_write(t, own) && cv_within_limits(cv_entry_at(t, own), bits)) {
        cv_warn(t, "%s refuses %lld, which its description allows", cv_name_of(t, own),
                (long long)value);
    }
    cv_skip(t, "the drive does not take %s in %s", what, cv_name_of(t, own));
}

const char *cv_mode_name(cv_mode mode)
{
    return modes[mode].name;
}

uint32_t cv_drive_listed_modes(cv_drive *drive)
{
    cv_test *t = drive->t;
    return (uint32_t)cv_get_or(t, cv_drive_at(drive, CV_SUPPORTED_MODES), 0);
}

bool cv_drive_has_mode(cv_drive *drive, cv_mode mode)
{
    const uint32_t listed = cv_drive_listed_modes(drive);
    if (listed != 0) {
        return mode != CV_RESERVED_MODE && (listed >> (mode - 1) & 1U) != 0;
    }
    return modes[mode].sign != 0 && cv_drive_has(drive, modes[mode].sign);
}

static int8_t shown_mode(cv_drive *drive)
{
    return (int8_t)cv_drive_get_or(drive, CV_MODE_DISPLAY, 0);
}

bool cv_drive_ask_for_mode(cv_drive *drive, int mode)
{
    if (!drive->mode_written) {
        drive->first_mode = shown_mode(drive);
        drive->mode_written = true;
    }
    return cv_can_write(drive->t, cv_drive_at(drive, CV_MODE)) &&
           cv_try_write(drive->t, cv_drive_at(drive, CV_MODE), (uint8_t)mode).status == CV_SDO_DONE;
}

/* The engine puts back only what it can read, and older drives have 6060h write-only. */
void cv_drive_restore_mode(cv_drive *drive)
{
    if (drive->mode_written && cv_can_write(drive->t, cv_drive_at(drive, CV_MODE)) &&
        !cv_entry_readable(cv_entry_at(drive->t, cv_drive_at(drive, CV_MODE)))) {
        cv_try_write(drive->t, cv_drive_at(drive, CV_MODE), (uint8_t)drive->first_mode);
    }
}

bool cv_drive_shows_mode(cv_drive *drive, int mode, uint64_t limit_ns)
{
    const cv_seen start = cv_now(drive->t);
    while (shown_mode(drive) != mode) {
        if (!cv_drive_pause(drive->t, start, limit_ns)) {
            return false;
        }
    }
    return true;
}

void cv_drive_need_mode(cv_drive *drive, cv_mode mode)
{
    cv_test *t = drive->t;
    if (!cv_drive_has_mode(drive, mode)) {
        cv_skip(t, "the drive has no %s, by 6502h or its description", cv_mode_name(mode));
    }
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    if (cv_drive_has(drive, CV_MODE) && !cv_drive_ask_for_mode(drive, (int)mode) &&
        shown_mode(drive) != (int)mode) {
        if (cv_can_write(t, cv_drive_at(drive, CV_MODE)) && cv_drive_listed_modes(drive) != 0) {
            cv_blocked(t, "cia402.mode-display", "6502h lists the %s, but 6060h refuses it",
                       cv_mode_name(mode));
        }
        cv_skip(t, "covet cannot select the %s in 6060h", cv_mode_name(mode));
    }
}

void cv_drive_enable_in(cv_drive *drive, cv_mode mode)
{
    cv_drive_need_mode(drive, mode);
    cv_drive_reach(drive, CV_ENABLED);
    if (cv_drive_has(drive, CV_MODE_DISPLAY) &&
        !cv_drive_shows_mode(drive, (int)mode, CV_DRIVE_PATIENCE_NS)) {
        cv_blocked(drive->t, "cia402.mode-display", "6061h does not show the %s",
                   cv_mode_name(mode));
    }
}

static void clear_targets(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const cv_address targets[] = {CV_VL_TARGET,    CV_TARGET_VELOCITY, CV_TARGET_TORQUE,
                                         POSITION_OFFSET, VELOCITY_OFFSET,    TORQUE_OFFSET};
    for (size_t i = 0; i < CV_COUNT(targets); i++) {
        const bool write_only = cv_drive_has(drive, targets[i]) &&
                                !cv_entry_readable(cv_entry_at(t, cv_drive_at(drive, targets[i])));
        if (write_only || cv_drive_get_or(drive, targets[i], 0) != 0) {
            cv_set(t, cv_drive_at(drive, targets[i]), 0);
        }
    }
}

/* The first two wait for a start bit, and the others follow a target of 0. */
static bool choose_still_mode(cv_drive *drive)
{
    static const cv_mode still[] = {CV_PROFILE_POSITION, CV_HOMING, CV_PROFILE_VELOCITY,
                                    CV_VELOCITY};
    for (size_t i = 0; i < CV_COUNT(still); i++) {
        if (cv_drive_has_mode(drive, still[i]) && cv_drive_ask_for_mode(drive, (int)still[i])) {
            cv_drive_shows_mode(drive, (int)still[i], CV_SECOND);
            return true;
        }
    }
    return false;
}

void cv_drive_make_still(cv_drive *drive)
{
    cv_test *t = drive->t;
    clear_targets(drive);
    const bool holds_position =
        cv_drive_has(drive, CV_POSITION) &&
        cv_drive_try_set(drive, CV_TARGET_POSITION, cv_drive_get_or(drive, CV_POSITION, 0));
    const bool chosen = choose_still_mode(drive);
    const int8_t mode = shown_mode(drive);
    if (mode < 0 || (mode == CV_CYCLIC_POSITION && !holds_position)) {
        if (chosen) {
            cv_warn(t,
                    "6060h takes a mode of the profile, but 6061h stays at %d, so covet does not "
                    "enable the drive",
                    mode);
        }
        cv_skip(t, "the drive stays in mode %d, in which enabling it might move it", mode);
    }
}
