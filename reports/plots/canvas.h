/* One picture in gnuplot's language, for any terminal: settings, then curves with their data. */
#ifndef REPORTS_PLOTS_CANVAS_H
#define REPORTS_PLOTS_CANVAS_H

#include "harness/base/text.h"
#include "reports/plots/curves.h"

typedef struct cv_canvas {
    cv_text settings;
    cv_text curves;
    cv_text data;
} cv_canvas;

/* The labels may be NULL. */
cv_canvas cv_canvas_begin(const char *title, const char *x_label, const char *y_label);

/* Sets an axis to the range with a margin, and returns the range with it. */
cv_range cv_canvas_axis(cv_canvas *canvas, char axis, cv_range range);

/* `style` is what follows "with". A title that is NULL or empty stays out of the key. */
void cv_canvas_curve(cv_canvas *canvas, const char *title, const cv_xy *points, size_t count,
                     const char *style, ...) CV_PRINTF(5);

/* Points in the shape and colour of the group with that number. */
void cv_canvas_points(cv_canvas *canvas, const char *title, const cv_curve *series, size_t number);

/* A line in the style of the limit with that index, which is below CV_PLOT_LIMITS. */
void cv_canvas_limit(cv_canvas *canvas, const char *title, size_t index, cv_xy from, cv_xy to);

/* Ends the canvas. The caller frees the script. */
char *cv_canvas_end(cv_canvas *canvas);

/* "#0072B2", for the group with that number. */
const char *cv_group_colour(size_t number);

#endif
