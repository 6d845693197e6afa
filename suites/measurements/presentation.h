/* The forms in which a study's samples leave it. */
#ifndef SUITES_MEASUREMENTS_PRESENTATION_H
#define SUITES_MEASUREMENTS_PRESENTATION_H

#include "suites/measurements/study.h"

/* The measurements for report.json, the tables, and a note on the clock. */
void cv_attach_figures(const cv_study *study, cv_run *run);
void cv_attach_charts(const cv_study *study, cv_attachments *attachments);

/* samples.csv */
bool cv_write_samples(const cv_study *study, const char *directory, cv_error *error);

#endif
