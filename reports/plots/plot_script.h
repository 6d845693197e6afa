/* The gnuplot commands for each kind of plot. Each script draws one picture; the caller frees it.
 */
#ifndef REPORTS_PLOTS_PLOT_SCRIPT_H
#define REPORTS_PLOTS_PLOT_SCRIPT_H

#include "harness/measure/load.h"
#include "harness/result/result.h"

/* Whether there is a plot, with a point that can be drawn. */
bool cv_can_draw(const cv_plot *plot);

char *cv_script_plot(const cv_plot *plot, const char *title);

/* The meter must have at least one sample. */
char *cv_script_load(const cv_load *load, const char *title, bool with_guide);

char *cv_script_timeline(const cv_timeline *timeline, const cv_trace *trace, const char *title);

#endif
