/* What stands first in a report. */
#ifndef REPORTS_FORMATS_OVERVIEW_H
#define REPORTS_FORMATS_OVERVIEW_H

#include "harness/measure/load.h"
#include "harness/result/result.h"

typedef struct cv_outcome {
    const char *words; /* "Failed" */
    cv_verdict tone;   /* the verdict whose colour suits it */
} cv_outcome;

cv_outcome cv_outcome_of(const cv_run *run);

/* The outcome and the coverage together are the headline of a report. */
typedef struct cv_overview {
    cv_outcome outcome;
    char *coverage;
    char *counts;   /* "230 pass, 1 fail"; empty without results */
    cv_words facts; /* by turns a label and its value, which may hold any bytes */
} cv_overview;

cv_overview cv_overview_of(const cv_run *run, const cv_load *load);
void cv_overview_free(cv_overview *overview);

#endif
