#include "suites/cia402/support/drive_stream.h"

enum {
    PERIOD_UNITS = 0x60C201,
    PERIOD_EXPONENT = 0x60C202,
    IN_MILLISECONDS = -3,
    USUAL_PERIOD_MS = 8,
    LONGEST_PERIOD_MS = 128,
    FRAMES_IN_A_CYCLE = 6 /* the SYNC, the RPDO, and the SDOs that watch the axis */
};

static uint64_t own_period_ns(cv_drive *drive)
{
    uint64_t period_ns = (uint64_t)cv_drive_get_or(drive, PERIOD_UNITS, 0) * CV_SECOND;
    for (int8_t i = (int8_t)cv_drive_get_or(drive, PERIOD_EXPONENT, IN_MILLISECONDS); i < 0; i++) {
        period_ns /= 10;
    }
    return period_ns;
}

/* Drives tend to take powers of two, and some work the period out when the exponent is written. */
static uint64_t agree_on_period(cv_drive *drive)
{
    cv_test *t = drive->t;
    const uint64_t least_ns = cv_frames_ns(t, FRAMES_IN_A_CYCLE);
    uint64_t period_ms = USUAL_PERIOD_MS;
    while (period_ms * CV_MS < least_ns && period_ms < LONGEST_PERIOD_MS) {
        period_ms *= 2;
    }
    if (!cv_drive_has(drive, PERIOD_UNITS)) {
        return period_ms * CV_MS;
    }
    for (; period_ms > 0 && period_ms * CV_MS >= least_ns; period_ms /= 2) {
        if (cv_drive_try_set(drive, PERIOD_UNITS, (int64_t)period_ms) &&
            cv_drive_try_set(drive, PERIOD_EXPONENT, IN_MILLISECONDS)) {
            break;
        }
    }
    const uint64_t period_ns = own_period_ns(drive);
    if (period_ns < least_ns || period_ns > LONGEST_PERIOD_MS * CV_MS) {
        cv_skip(t, "60C2h takes no period that suits this bus");
    }
    return period_ns;
}

static void map_set_point(cv_test *t, void *context)
{
    cv_stream *stream = context;
    const cv_entry *entry = cv_entry_at(t, cv_drive_at(stream->drive, stream->set_point));
    cv_pdo_load(t, &stream->rpdo);
    if (!cv_pdo_is_remappable(t, &stream->rpdo) || !(entry->implied || cv_fits(entry, CV_RPDO))) {
        cv_skip(t, "the set-point cannot be mapped");
    }
    cv_pdo_map(t, &stream->rpdo, &(uint32_t){cv_mapping_of(entry)}, 1);
    cv_pdo_set_up(t, &stream->rpdo, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    stream->frame = cv_rpdo_frame(t, &stream->rpdo);
}

/* A cyclic set-point is repeated until the next comes. Repeated records would fill a buffer. */
static void send_value(cv_stream *stream, int64_t value)
{
    cv_drive *drive = stream->drive;
    cv_test *t = drive->t;
    stream->value = value;
    if (!stream->by_rpdo) {
        cv_drive_need_value(drive, stream->set_point, value, "a set-point");
        return;
    }
    cv_pdo_put(&stream->rpdo, &stream->frame, cv_drive_at(drive, stream->set_point),
               (uint64_t)value);
    if (stream->set_point == CV_INTERPOLATION_DATA) {
        cv_send(t, stream->frame);
    } else {
        cv_produce(t, stream->frame, stream->period_ns);
    }
}

cv_stream *cv_stream_begin(cv_drive *drive, cv_address set_point, int64_t value)
{
    cv_test *t = drive->t;
    cv_drive_need_writable(drive, set_point, "set-point for this mode");
    cv_stream *stream = cv_temporary(t, 1, sizeof *stream);
    *stream = (cv_stream){.drive = drive, .set_point = set_point};
    cv_enter(t, CV_PRE_OPERATIONAL);
    const cv_frame sync = cv_prepare_sync(t);
    stream->sync_id = sync.id;
    stream->period_ns = agree_on_period(drive);
    const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
    for (size_t i = 0; i < rpdos.count && !stream->by_rpdo; i++) {
        stream->rpdo = rpdos.items[i];
        stream->by_rpdo = cv_try_or_skip(t, map_set_point, stream) == NULL;
    }
    /* By SDO too: if the RPDO should not arrive, enabling must not meet an old set-point. */
    cv_drive_need_value(drive, set_point, value, "a set-point");
    cv_enter(t, CV_OPERATIONAL);
    cv_produce(t, sync, stream->period_ns);
    cv_stream_ramp(stream, value, 1);
    cv_wait(t, 2 * stream->period_ns);
    return stream;
}

void cv_stream_ramp(cv_stream *stream, int64_t value, unsigned cycles)
{
    cv_test *t = stream->drive->t;
    const int64_t from = stream->value;
    for (int64_t cycle = 1; cycle <= cycles; cycle++) {
        cv_next_own(t, cv_now(t), stream->sync_id, 2 * stream->period_ns);
        send_value(stream, from + (value - from) * cycle / cycles);
    }
}

void cv_stream_mismatch(const cv_stream *stream, const char *message, const char *expected,
                        const char *observed)
{
    cv_test *t = stream->drive->t;
    if (stream->by_rpdo) {
        cv_mismatch(t, message, expected, observed, NULL);
    }
    cv_warn(t, "%s (expected %s, observed %s), but its set-points came by SDO", message, expected,
            observed);
    cv_skip(t, "no RPDO can be mapped to carry the set-point alone");
}

void cv_stream_expect_bit(const cv_stream *stream)
{
    cv_drive *drive = stream->drive;
    cv_test *t = drive->t;
    if (cv_drive_look(drive) == CV_ENABLED && (drive->status & CV_FOLLOWS_TARGET) == 0) {
        cv_warn(t, "the drive follows its set-points, but bit 12 of the status word denies it");
    }
}
