/* The measurements of an earlier report.json, and what has changed since. */
#ifndef SUITES_MEASUREMENTS_BASELINE_H
#define SUITES_MEASUREMENTS_BASELINE_H

#include "harness/base/error.h"
#include "harness/result/result.h"

/* Start from {0}. */
typedef struct cv_baseline {
    cv_attachments figures; /* only measurements */
    uint32_t bitrate;
    bool real_clock;
} cv_baseline;

/* Free the baseline afterwards, also if this fails. */
bool cv_baseline_read(const char *path, cv_baseline *baseline, cv_error *error);
void cv_baseline_free(cv_baseline *baseline);

/* Compares the run's measurements with it, in a table. */
void cv_attach_changes(const cv_baseline *baseline, cv_run *run);

#endif
