/* An earlier report.json, read back as a --baseline. */
#ifndef REPORTS_EARLIER_H
#define REPORTS_EARLIER_H

#include "harness/base/error.h"
#include "harness/result/result.h"

typedef struct cv_earlier_check {
    char *id;
    cv_verdict verdict;
    size_t parts_left_out;
    bool knows_parts; /* the first release told of them only with a pass */
} cv_earlier_check;

/* Start from {0}. */
typedef struct cv_baseline {
    cv_attachments figures;   /* only measurements */
    cv_earlier_check *checks; /* without covet.run, and the cases of --baseline and --require */
    size_t check_count;
    uint32_t bitrate;
    bool real_clock;
} cv_baseline;

typedef enum cv_baseline_kind {
    CV_BASELINE_OF_RUN,
    CV_BASELINE_OF_MEASURE
} cv_baseline_kind;

/* Refuses the report of another command. Free the baseline afterwards, also if this fails. */
bool cv_baseline_read(const char *path, cv_baseline_kind kind, cv_baseline *baseline,
                      cv_error *error);
void cv_baseline_free(cv_baseline *baseline);

#endif
