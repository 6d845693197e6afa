/* What an earlier run found, as far as a later one is compared with it. */
#ifndef HARNESS_RESULT_BASELINE_H
#define HARNESS_RESULT_BASELINE_H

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

#endif
