/* A set-point for each SYNC, as the interpolated and the cyclic modes take it. */
#ifndef SUITES_CIA402_SUPPORT_DRIVE_STREAM_H
#define SUITES_CIA402_SUPPORT_DRIVE_STREAM_H

#include "suites/cia402/support/drive_modes.h"

typedef struct cv_stream {
    cv_drive *drive;
    cv_address set_point;
    int64_t value; /* as last sent */
    uint32_t sync_id;
    uint64_t period_ns;
    bool by_rpdo; /* or else by SDO, since no RPDO can be mapped */
    cv_pdo rpdo;
    cv_frame frame;
} cv_stream;

/* With the power stage off: agrees on a period, starts the SYNC and gives the first value. */
cv_stream *cv_stream_begin(cv_drive *drive, cv_address set_point, int64_t value);

/* Goes to the value in equal steps, one for each SYNC. */
void cv_stream_ramp(cv_stream *stream, int64_t value, unsigned cycles);

/* Ends the check because the drive does not follow. It only warns of set-points that came by SDO.
 */
_Noreturn void cv_stream_mismatch(const cv_stream *stream, const char *message,
                                  const char *expected, const char *observed);

/* Warns unless bit 12 says that the drive follows. */
void cv_stream_expect_bit(const cv_stream *stream);

#endif
