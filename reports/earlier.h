/* An earlier report.json, read back as a --baseline. */
#ifndef REPORTS_EARLIER_H
#define REPORTS_EARLIER_H

#include "harness/base/error.h"
#include "harness/result/baseline.h"

typedef enum cv_baseline_kind {
    CV_BASELINE_OF_RUN,
    CV_BASELINE_OF_MEASURE
} cv_baseline_kind;

/* Refuses the report of another command. Free the baseline afterwards, also if this fails. */
bool cv_baseline_read(const char *path, cv_baseline_kind kind, cv_baseline *baseline,
                      cv_error *error);
void cv_baseline_free(cv_baseline *baseline);

#endif
