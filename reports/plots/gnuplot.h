/* Running gnuplot, and handing it text that stays text. */
#ifndef REPORTS_PLOTS_GNUPLOT_H
#define REPORTS_PLOTS_GNUPLOT_H

#include "harness/base/error.h"
#include "harness/base/text.h"

/* Appends a string constant. The terminal must be set to `noenhanced`. NULL counts as empty. */
void cv_gnuplot_quote(cv_text *script, const char *bytes);

/* Runs the gnuplot on the PATH, without a shell or start-up files, and appends what it draws. */
bool cv_gnuplot_run(const cv_text *script, cv_text *drawn, cv_error *error);

#endif
