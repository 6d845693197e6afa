/* Periods and response times in a recording, each from one frame's timestamp to another's. */
#ifndef HARNESS_TRACE_ANALYSIS_TIMING_H
#define HARNESS_TRACE_ANALYSIS_TIMING_H

#include "harness/trace/analysis/histogram.h"
#include "harness/trace/analysis/nodes.h"

enum {
    CV_HISTORY_STEPS = 64
};

typedef enum cv_span_kind {
    CV_SPAN_HEARTBEAT,
    CV_SPAN_SYNC_PERIOD,
    CV_SPAN_PDO_PERIOD,
    CV_SPAN_SDO,
    CV_SPAN_GUARD,
    CV_SPAN_SYNC_TO_TPDO,
    CV_SPAN_KINDS
} cv_span_kind;

/* The extremes of one stretch of time. Both are 0 while it has no sample. */
typedef struct cv_extremes {
    uint64_t min_ns;
    uint64_t max_ns;
} cv_extremes;

typedef struct cv_span_history {
    uint64_t lost;
    unsigned step_shift; /* a step lasts 2 to the power of this, in nanoseconds */
    cv_histogram histogram;
    cv_extremes steps[CV_HISTORY_STEPS];
} cv_span_history;

/* What is followed for the identifier of the frames that end a span. */
typedef struct cv_track {
    uint64_t last_ns;
    uint64_t asked_ns;
    bool running;   /* the gap since `last_ns` counts */
    bool asked;     /* the request at `asked_ns` awaits its answer */
    bool in_blocks; /* the client sends segments, most of which get no answer */
    uint8_t state;
    uint64_t last_sync;      /* the count of SYNCs at the last TPDO */
    uint64_t syncs_apart;    /* between the last two */
    uint64_t steady;         /* how often that stayed the same */
    cv_span_history *period; /* each NULL until it has a sample */
    cv_span_history *response;
} cv_track;

/* Start from {0}. */
typedef struct cv_timing {
    uint64_t sync_count;
    cv_track tracks[CV_ID_MASK + 1];
} cv_timing;

void cv_timing_take(cv_timing *timing, const cv_record *record, cv_service service);
void cv_timing_free(cv_timing *timing);

/* Adds measurements, their tables and charts. The timing takes nothing afterwards. */
void cv_attach_timing(cv_timing *timing, const cv_nodes *nodes, cv_attachments *attachments);

#endif
