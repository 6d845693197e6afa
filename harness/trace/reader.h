/*
 * Reads a recording frame by frame, in bounded memory. docs/analysis/traces.md lists the formats.
 *
 * Open a reader, call cv_reader_next() until it is false, look at the summary, and close it. A line
 * that cannot be read is counted there and skipped. The reader owns the file and the summary.
 */
#ifndef HARNESS_TRACE_READER_H
#define HARNESS_TRACE_READER_H

#include <covet/frame.h>
#include <stddef.h>

#include "harness/base/error.h"

#define CV_TRACE_MAX_INTERFACES 64

#define CV_FD_FRAME 0x01U
#define CV_FD_BITRATE_SWITCH 0x02U
#define CV_FD_ERROR_PASSIVE 0x04U

typedef struct cv_traced {
    uint64_t time_ns;  /* from the file's own origin, maybe 1970; it may step back; 0 if untimed */
    cv_frame frame;    /* of a CAN FD frame, the first eight bytes; unused bytes are zero */
    uint8_t interface; /* an index into the summary's `interfaces` */
    uint8_t fd_flags;  /* CV_FD_*; 0 for a classic frame */
    uint8_t fd_length; /* the true length of a CAN FD frame, up to 64 */
} cv_traced;

/* What is known so far: complete once cv_reader_next() has returned false. */
typedef struct cv_trace_summary {
    const char *format; /* "candump log", "PEAK TRC 1.1"; a static string */
    bool has_timestamps;
    uint64_t resolution_ns; /* the last digit of the timestamps; the clock may be coarser */
    uint32_t bitrate;       /* in bit/s; 0 unless the file states one, and only one */

    /* Those that carried a frame, in the order of their first. Names are printable ASCII. */
    char interfaces[CV_TRACE_MAX_INTERFACES][32];
    size_t interface_count;

    uint64_t frames; /* data and remote frames, CAN FD ones included */
    uint64_t error_frames;
    uint64_t overruns; /* how often the recorder says that it lost frames */

    uint64_t unreadable_lines;        /* in a capture: packets */
    uint64_t first_unreadable_number; /* counted from 1 */
    char first_unreadable[200];       /* printable ASCII */

    bool read_failed; /* reading stopped before the end; the frames so far are good */
    cv_error read_error;
} cv_trace_summary;

typedef struct cv_reader cv_reader;

/*
 * "-" is standard input. Reads up to the first frame; NULL if the format is none of ours. Waiting
 * on a pipe ends, as at the end of the file, once cv_interrupted().
 */
cv_reader *cv_reader_open(const char *path, cv_error *error);

/* The next data or remote frame. False at the end. */
bool cv_reader_next(cv_reader *reader, cv_traced *traced);

/* The same address until the reader is closed. */
const cv_trace_summary *cv_reader_summary(const cv_reader *reader);

void cv_reader_close(cv_reader *reader);

#endif
