#include "reports/plots/canvas.h"

#include <math.h>

#include "reports/plots/gnuplot.h"

/* Okabe and Ito's palette, then some of Tol's. Shapes and dashes differ too, where there are any.
 */
static const char *const colours[] = {"#0072B2", "#E69F00", "#009E73", "#CC79A7",
                                      "#56B4E9", "#332288", "#DDCC33", "#882255",
                                      "#999999", "#D55E00", "#222222"};
static const int shapes[] = {7, 5, 9, 13, 11, 6, 4};
static const char *const limit_styles[CV_PLOT_LIMITS] = {
    "lc rgb '#D55E00' dt (12,6)", "lc rgb '#000000' dt (3,5)", "lc rgb '#666666' dt (12,5,3,5)",
    "lc rgb '#882255' dt solid"};

const char *cv_group_colour(size_t number)
{
    return colours[number % CV_COUNT(colours)];
}

static void set_text(cv_canvas *canvas, const char *setting, const char *text)
{
    cv_text_printf(&canvas->settings, "set %s ", setting);
    cv_gnuplot_quote(&canvas->settings, text);
    cv_text_printf(&canvas->settings, "\n");
}

cv_canvas cv_canvas_begin(const char *title, const char *x_label, const char *y_label)
{
    cv_canvas canvas = {0};
    cv_text_printf(&canvas.settings, "reset\n"
                                     "set border 3 lc rgb '#444444'\n"
                                     "set tics nomirror out\n"
                                     "set format xy '%%.10g'\n"
                                     "set grid lt 1 lc rgb '#E4E4E4'\n"
                                     "set key below Left reverse samplen 3 width 2 height 1\n");
    set_text(&canvas, "title", title);
    set_text(&canvas, "xlabel", x_label);
    set_text(&canvas, "ylabel", y_label);
    return canvas;
}

/* The margin keeps points and limits off the border, and gives a single value a range at all. */
cv_range cv_canvas_axis(cv_canvas *canvas, char axis, cv_range range)
{
    const double size = fmax(fabs(range.low), fabs(range.high));
    const double margin = size > 0 ? fmax((range.high - range.low) * 0.06, size * 0.001) : 1;
    const cv_range wider = {range.low - margin, range.high + margin};
    cv_text_printf(&canvas->settings, "set %crange [%.12e:%.12e]\n", axis, wider.low, wider.high);
    return wider;
}

void cv_canvas_curve(cv_canvas *canvas, const char *title, const cv_xy *points, size_t count,
                     const char *style, ...)
{
    cv_text_printf(&canvas->curves, "%s '-' using 1:2 with ",
                   canvas->curves.length == 0 ? "plot" : ",");
    va_list arguments;
    va_start(arguments, style);
    cv_text_vprintf(&canvas->curves, style, arguments);
    va_end(arguments);
    cv_text_printf(&canvas->curves, " title ");
    cv_gnuplot_quote(&canvas->curves, title);
    for (size_t i = 0; i < count; i++) {
        cv_text_printf(&canvas->data, "%.12g %.12g\n", points[i].x, points[i].y);
    }
    cv_text_printf(&canvas->data, "e\n");
}

void cv_canvas_points(cv_canvas *canvas, const char *title, const cv_curve *series, size_t number)
{
    cv_canvas_curve(canvas, title, series->points, series->count, "points pt %d ps 0.7 lc rgb '%s'",
                    shapes[number % CV_COUNT(shapes)], cv_group_colour(number));
}

void cv_canvas_limit(cv_canvas *canvas, const char *title, size_t index, cv_xy from, cv_xy to)
{
    cv_canvas_curve(canvas, title, (cv_xy[]){from, to}, 2, "lines lw 1.5 %s", limit_styles[index]);
}

char *cv_canvas_end(cv_canvas *canvas)
{
    cv_text_printf(&canvas->settings, "%s\n%s", cv_text_string(&canvas->curves),
                   cv_text_string(&canvas->data));
    cv_text_free(&canvas->curves);
    cv_text_free(&canvas->data);
    return cv_text_take(&canvas->settings);
}
