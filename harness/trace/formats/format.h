/* What the reader of one format provides, and what it may use. */
#ifndef HARNESS_TRACE_FORMATS_FORMAT_H
#define HARNESS_TRACE_FORMATS_FORMAT_H

#include "harness/canopen/canopen.h"
#include "harness/trace/formats/fields.h"
#include "harness/trace/formats/input.h"
#include "harness/trace/reader.h"

typedef enum cv_found {
    CV_FOUND_FRAME,
    CV_FOUND_ERROR_FRAME,
    CV_FOUND_OVERRUN,
    CV_FOUND_NOTHING, /* a header, a comment, a status: understood, but no frame */
    CV_FOUND_UNREADABLE,
    CV_FOUND_END,
} cv_found;

/* One line or packet. The reader takes the time and the interface from it for a frame. */
typedef struct cv_reading {
    cv_traced *traced; /* zeroed */
    cv_stamp stamp;    /* a resolution of 0: no time */
    cv_field interface;
    const char *problem; /* why a packet is unreadable */
} cv_reading;

typedef struct cv_parser {
    cv_trace_summary summary;
    bool bitrates_differ;
    void *state; /* the format's own, zeroed at first */
    cv_input input;
} cv_parser;

/* A format of text has `recognises` and `parse`; a binary one has `has_magic` and `next`. */
typedef struct cv_trace_format {
    const char *name;
    size_t state_size;

    /* Whether a file with this line is of the format. The line is then parsed like any other. */
    bool (*recognises)(const cv_line *line);
    cv_found (*parse)(cv_parser *parser, const cv_line *line, cv_reading *reading);

    bool (*has_magic)(const uint8_t start[4]);
    cv_found (*next)(cv_parser *parser, cv_reading *reading);
} cv_trace_format;

extern const cv_trace_format cv_candump_format;
extern const cv_trace_format cv_asc_format;
extern const cv_trace_format cv_trc_format;
extern const cv_trace_format cv_minimon_format;
extern const cv_trace_format cv_pcap_format;
extern const cv_trace_format cv_pcapng_format;

/* Stops reading, for a reason that follows the file's name. Returns CV_FOUND_END. */
cv_found cv_parser_fail(cv_parser *parser, const char *format, ...) CV_PRINTF(2);

/* A bit rate that the file states for one of its buses; 0 is ignored. */
void cv_parser_note_bitrate(cv_parser *parser, uint32_t bitrate);

/* What a SocketCAN error frame counts as. */
cv_found cv_found_in_report(const cv_frame *report);

/* An identifier too large for 11 bits has 29, however it was written. False if 29 are too few. */
static inline bool cv_traced_set_id(cv_traced *traced, uint64_t id, bool extended)
{
    traced->frame.id = (uint32_t)id;
    traced->frame.flags |= extended || id > CV_ID_MASK ? CV_FRAME_EXTENDED : 0;
    return id <= CV_ID_MASK_29;
}

/* Once the flags are set. False if no frame of that kind is so long. */
static inline bool cv_traced_set_length(cv_traced *traced, uint64_t length)
{
    traced->frame.length = (uint8_t)cv_min(length, 8);
    traced->fd_length = traced->fd_flags ? (uint8_t)length : 0;
    return length <= (traced->fd_flags ? 64U : 8U);
}

/* Once the flags are set: the bytes that a DLC of up to 15 stands for. */
static inline uint8_t cv_traced_length_of(const cv_traced *traced, uint64_t dlc)
{
    static const uint8_t fd_lengths[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64};
    return traced->fd_flags ? fd_lengths[dlc & 15] : (uint8_t)cv_min(dlc, 8);
}

static inline uint8_t cv_fd_flags(bool bitrate_switch, bool error_passive)
{
    return (uint8_t)(CV_FD_FRAME | (bitrate_switch ? CV_FD_BITRATE_SWITCH : 0) |
                     (error_passive ? CV_FD_ERROR_PASSIVE : 0));
}

/* For files that get mistaken for a trace. Both return what the file is and what to do, to follow
 * "FILE is ", or NULL. */
const char *cv_foreign_by_magic(const char *start, size_t size);
const char *cv_foreign_by_line(const char *line);

#endif
