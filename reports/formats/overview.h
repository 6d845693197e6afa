/* What stands first in index.html and summary.md. */
#ifndef REPORTS_FORMATS_OVERVIEW_H
#define REPORTS_FORMATS_OVERVIEW_H

#include "harness/measure/load.h"
#include "harness/result/result.h"

typedef struct cv_overview {
    const char *headline; /* "Failed" */
    cv_verdict tone;      /* the verdict whose colour suits it */
    char *counts;         /* "230 pass, 1 fail"; empty without results */
    cv_words facts;       /* by turns a label and its value, which may hold any bytes */
} cv_overview;

cv_overview cv_overview_of(const cv_run *run, const cv_load *load);
void cv_overview_free(cv_overview *overview);

/* The results that a reader has to look into, the gravest first. NULL ends them; free the array. */
const cv_result **cv_findings_of(const cv_run *run);

#endif
