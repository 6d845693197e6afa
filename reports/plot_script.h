/* The gnuplot commands for each kind of plot. Every cv_script_* draws one SVG on standard output.
 */
#ifndef REPORTS_PLOT_SCRIPT_H
#define REPORTS_PLOT_SCRIPT_H

#include "harness/base/text.h"
#include "harness/engine/result.h"
#include "harness/measure/load.h"

/* Whether the result has a plot with a point that can be drawn. */
bool cv_has_plot(const cv_result *result);

void cv_script_result(cv_text *script, const cv_result *result);

/* The meter must have at least one sample. */
void cv_script_load(cv_text *script, const cv_load *load);

#endif
