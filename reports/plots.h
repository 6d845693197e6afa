/* The SVG files of a run. */
#ifndef REPORTS_PLOTS_H
#define REPORTS_PLOTS_H

#include "harness/base/error.h"
#include "harness/engine/result.h"
#include "harness/measure/load.h"

/* Removes the plots that covet wrote into `directory` and that still bear the name it gave them. */
void cv_remove_plots(const char *directory);

/* False if a file cannot be written. If gnuplot cannot draw, that becomes a note of the run. */
bool cv_write_plots(cv_run *run, const cv_load *load, const char *directory, cv_error *error);

#endif
