/* What has changed since the measurements of an earlier report.json. */
#ifndef SUITES_MEASUREMENTS_BASELINE_H
#define SUITES_MEASUREMENTS_BASELINE_H

#include "harness/result/baseline.h"

/* Compares the run's measurements with it, in a table. */
void cv_attach_changes(const cv_baseline *baseline, cv_run *run);

#endif
