/*
 * A node may report an error of its own at any time, and no frame tells that from a wrong answer to
 * what covet did. But only the answer comes again when the check is repeated a little later.
 */
#ifndef HARNESS_ENGINE_JUDGE_STRAYS_H
#define HARNESS_ENGINE_JUDGE_STRAYS_H

#include "harness/result/result.h"

/* The attempts at one check so far. Start from {0}. */
typedef struct cv_strays {
    unsigned attempts;
    uint64_t pause_ns; /* before the next */
    char *first_finding;
    uint16_t first_code;
    uint64_t last_places; /* a digest of where the last attempt had such EMCYs */
} cv_strays;

/* Whether the EMCY at that record of the trace may be an error of the node's own, or its end. */
bool cv_may_be_stray(const cv_test *t, size_t record);

/* Takes an attempt's result. True if another is due; otherwise the result is made the final one. */
bool cv_suspects_stray(const cv_test *t, cv_strays *strays, cv_result *result);

#endif
