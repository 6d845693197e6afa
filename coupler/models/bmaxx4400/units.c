/* The scalings of the manual's sections 4.3.3, 4.4.5 to 4.4.7 and appendix C. */
#include "coupler/models/bmaxx4400/drive.h"

enum {
    MS_PER_MINUTE = 60000,
    HIGHEST_RPM = 24000,

    /* In 0.01 increments per ms². */
    LOWEST_RATE = 25,
    HIGHEST_RATE = 45000,
};

static int64_t increments_per_feed(const cpl_drive *drive)
{
    return drive->set.revolutions * (CPL_REVOLUTION / CPL_INCREMENT);
}

static int64_t increments_of(const cpl_drive *drive, int64_t user_units)
{
    return cpl_divide_rounded(user_units * increments_per_feed(drive), drive->set.feed);
}

int64_t cpl_drive_length(const cpl_drive *drive, int64_t user_units)
{
    return cpl_clamp(increments_of(drive, user_units), INT32_MIN, INT32_MAX) * CPL_INCREMENT;
}

/* The controller counts increments in 32 bits, which wrap. */
static int64_t counted(const cpl_drive *drive)
{
    const int64_t all = cpl_divide_rounded(drive->axis.position - drive->origin, CPL_INCREMENT);
    return cpl_signed((uint32_t)all, sizeof(int32_t));
}

int64_t cpl_drive_place(const cpl_drive *drive, int64_t length_from_origin)
{
    const int64_t all = cpl_divide_rounded(drive->axis.position - drive->origin, CPL_INCREMENT);
    return drive->origin + (all - counted(drive)) * CPL_INCREMENT + length_from_origin;
}

int32_t cpl_drive_position(const cpl_drive *drive)
{
    const int64_t units =
        cpl_divide_rounded(counted(drive) * drive->set.feed, increments_per_feed(drive));
    return (int32_t)cpl_signed((uint32_t)units, sizeof(int32_t));
}

int32_t cpl_drive_offset(const cpl_drive *drive, int32_t position)
{
    if (!cpl_drive_has(drive, CPL_DRIVE_NO_OFFSET)) {
        return position;
    }
    return position < 0 ? position - INT32_MIN : position + INT32_MIN;
}

int64_t cpl_drive_rpm(int64_t rpm)
{
    return cpl_divide_rounded(cpl_clamp(rpm, 0, HIGHEST_RPM) * CPL_REVOLUTION, MS_PER_MINUTE);
}

static int64_t units_per_rpm(const cpl_drive *drive)
{
    return cpl_drive_has(drive, CPL_DRIVE_FINE_UNITS) ? 10 : 1;
}

int64_t cpl_drive_speed_of(const cpl_drive *drive, int64_t velocity)
{
    const int64_t most = INT64_C(1000) * HIGHEST_RPM;
    const int64_t millirpm = cpl_divide_rounded(
        1000 / units_per_rpm(drive) * velocity * drive->set.dimension[0], drive->set.dimension[1]);
    return cpl_divide_rounded(cpl_clamp(millirpm, -most, most) * CPL_REVOLUTION,
                              INT64_C(1000) * MS_PER_MINUTE);
}

int64_t cpl_drive_velocity(const cpl_drive *drive)
{
    const int64_t millirpm =
        cpl_divide_rounded(drive->axis.speed * MS_PER_MINUTE * 1000, CPL_REVOLUTION);
    return cpl_divide_rounded(millirpm * drive->set.dimension[1],
                              1000 / units_per_rpm(drive) * drive->set.dimension[0]);
}

int64_t cpl_drive_travel_speed(const cpl_drive *drive, uint32_t value, int64_t most_increments)
{
    const int64_t per_ms =
        increments_of(drive, value) / (cpl_drive_has(drive, CPL_DRIVE_FINE_UNITS) ? 1000 : 1);
    return cpl_clamp(cpl_clamp(per_ms, 1, most_increments) * CPL_INCREMENT, 0,
                     cpl_drive_rpm(drive->set.max_rpm));
}

int64_t cpl_drive_rate(const cpl_drive *drive, uint32_t value)
{
    const int64_t rate =
        increments_of(drive, value) / (cpl_drive_has(drive, CPL_DRIVE_FINE_UNITS) ? 10000 : 1);
    return cpl_clamp(rate, LOWEST_RATE, HIGHEST_RATE) * CPL_INCREMENT / 100;
}

/* The ramp generator counts in 10 ms. */
int64_t cpl_drive_ramp_rate(const cpl_drive *drive, uint32_t ramp_ms)
{
    const int64_t steps = ramp_ms - ramp_ms % 10;
    return steps == 0 ? cpl_drive_rpm(HIGHEST_RPM)
                      : (cpl_drive_rpm(drive->set.max_rpm) + steps - 1) / steps;
}
