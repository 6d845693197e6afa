/* The forms in which a study's samples leave it. */
#ifndef MEASUREMENTS_PRESENTATION_H
#define MEASUREMENTS_PRESENTATION_H

#include "measurements/study.h"

/* The measurements for report.json, the tables, and a note on the clock. */
void cv_exhibit_figures(const cv_study *study, cv_run *run);
void cv_exhibit_charts(const cv_study *study, cv_exhibits *exhibits);

/* samples.csv */
bool cv_write_samples(const cv_study *study, const char *directory, cv_error *error);

#endif
