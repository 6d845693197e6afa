#include "reports/plot_script.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "reports/gnuplot.h"

/* The manual's guide value for cyclic synchronous traffic. */
#define GUIDE_LOAD_PERCENT 70.0

/* Okabe and Ito's palette. Shapes and dashes differ too, so that no meaning rests on colour. */
static const char *const colours[] = {"#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9"};
static const int shapes[] = {7, 5, 9, 13, 11, 6, 4};
static const char *const limit_styles[CV_PLOT_LIMITS] = {
    "lc rgb '#D55E00' dt (12,6)", "lc rgb '#000000' dt (3,5)", "lc rgb '#666666' dt (12,5,3,5)",
    "lc rgb '#882255' dt solid"};

typedef struct {
    double low;
    double high;
} range;

static void set_text(cv_text *script, const char *setting, const char *text)
{
    cv_text_printf(script, "set %s ", setting);
    cv_gnuplot_quote(script, text);
    cv_text_printf(script, "\n");
}

static void begin_plot(cv_text *script, const char *title, const char *x_label, const char *y_label)
{
    cv_text_printf(script, "reset\n"
                           "set encoding utf8\n"
                           "set terminal svg size 900,500 dynamic noenhanced"
                           " font 'sans-serif,13' background '#FFFFFF'\n"
                           "set border 3 lc rgb '#444444'\n"
                           "set tics nomirror out\n"
                           "set format xy '%%.10g'\n"
                           "set grid lt 1 lc rgb '#E4E4E4'\n"
                           "set key below Left reverse samplen 3 width 2 height 1\n"
                           "set samples 2\n");
    set_text(script, "title", title);
    set_text(script, "xlabel", x_label);
    set_text(script, "ylabel", y_label);
}

static void add_limit(cv_text *script, size_t index, const cv_plot_limit *limit)
{
    cv_text_printf(script, ", %.12e with lines lw 1.5 %s title ", limit->y, limit_styles[index]);
    cv_gnuplot_quote(script, limit->label);
}

static bool is_drawable(const cv_plot_point *point)
{
    return isfinite(point->x) && isfinite(point->y);
}

static bool is_used(const cv_plot_limit *limit)
{
    return limit->label != NULL && isfinite(limit->y);
}

bool cv_has_plot(const cv_result *result)
{
    for (size_t i = 0; result->plot.title != NULL && i < result->plot.point_count; i++) {
        if (is_drawable(&result->plot.points[i])) {
            return true;
        }
    }
    return false;
}

static range including(range span, double value)
{
    return (range){fmin(span.low, value), fmax(span.high, value)};
}

/* The margin keeps points and limits off the border, and gives a single value a range at all. */
static void set_range(cv_text *script, char axis, range span)
{
    const double size = fmax(fabs(span.low), fabs(span.high));
    const double margin = size > 0 ? fmax((span.high - span.low) * 0.06, size * 0.001) : 1;
    cv_text_printf(script, "set %crange [%.12e:%.12e]\n", axis, span.low - margin,
                   span.high + margin);
}

static void set_ranges(cv_text *script, const cv_plot *plot)
{
    range x = {INFINITY, -INFINITY};
    range y = x;
    for (size_t i = 0; i < plot->point_count; i++) {
        if (is_drawable(&plot->points[i])) {
            x = including(x, plot->points[i].x);
            y = including(y, plot->points[i].y);
        }
    }
    for (size_t i = 0; i < CV_PLOT_LIMITS; i++) {
        y = is_used(&plot->limits[i]) ? including(y, plot->limits[i].y) : y;
    }
    set_range(script, 'x', x);
    set_range(script, 'y', y);
}

static bool same_group(const cv_plot_point *a, const cv_plot_point *b)
{
    return is_drawable(a) && is_drawable(b) && strncmp(a->group, b->group, sizeof a->group) == 0;
}

static bool opens_group(const cv_plot *plot, size_t index)
{
    for (size_t i = index; i > 0; i--) {
        if (same_group(&plot->points[i - 1], &plot->points[index])) {
            return false;
        }
    }
    return is_drawable(&plot->points[index]);
}

static void add_group(cv_text *script, cv_text *data, const cv_plot *plot, size_t first,
                      size_t number)
{
    const cv_plot_point *opener = &plot->points[first];
    char *name = cv_format("%.*s", (int)sizeof opener->group, opener->group);
    cv_text_printf(script, "%s '-' with points pt %d ps 0.7 lc rgb '%s' title ",
                   number == 0 ? "plot" : ",", shapes[number % CV_COUNT(shapes)],
                   colours[number % CV_COUNT(colours)]);
    cv_gnuplot_quote(script, name);
    free(name);
    for (const cv_plot_point *point = opener; point < &plot->points[plot->point_count]; point++) {
        if (same_group(opener, point)) {
            cv_text_printf(data, "%.12g %.12g\n", point->x, point->y);
        }
    }
    cv_text_printf(data, "e\n");
}

void cv_script_result(cv_text *script, const cv_result *result)
{
    const cv_plot *plot = &result->plot;
    char *title =
        cv_format("%s (%s: %s)", plot->title, result->check->id, cv_verdict_name(result->verdict));
    begin_plot(script, title, plot->x_label, plot->y_label);
    free(title);
    set_ranges(script, plot);

    cv_text data = {0};
    size_t groups = 0;
    for (size_t i = 0; i < plot->point_count; i++) {
        if (opens_group(plot, i)) {
            add_group(script, &data, plot, i, groups++);
        }
    }
    for (size_t i = 0; i < CV_PLOT_LIMITS; i++) {
        if (is_used(&plot->limits[i])) {
            add_limit(script, i, &plot->limits[i]);
        }
    }
    cv_text_printf(script, "\n%s", cv_text_string(&data));
    cv_text_free(&data);
}

void cv_script_load(cv_text *script, const cv_load *load)
{
    char *title =
        cv_format("Bus load at %g kbit/s: %.1f %% on average, %.1f %% at its peak",
                  load->bitrate / 1000.0, cv_load_mean_percent(load), cv_load_peak_percent(load));
    begin_plot(script, title, "bus time (s)", "load (%)");
    free(title);

    cv_text_printf(script, "set xrange [%.9f:%.9f]\nset yrange [0:105]\n$load << END\n",
                   cv_to_seconds(load->start_ns), cv_to_seconds(load->end_ns));
    for (size_t i = 0; i < cv_load_sample_count(load); i++) {
        const cv_load_sample sample = cv_load_sample_at(load, i);
        const uint64_t edges_ns[] = {sample.start_ns, sample.end_ns};
        for (size_t k = 0; k < CV_COUNT(edges_ns); k++) {
            cv_text_printf(script, "%.9f %.2f %.2f\n", cv_to_seconds(edges_ns[k]),
                           sample.mean_percent, sample.peak_percent);
        }
    }
    cv_text_printf(script,
                   "END\n"
                   "plot $load using 1:2 with filledcurves x1 fs solid noborder lc rgb '#56B4E9'"
                   " title 'mean of each %g ms',"
                   " $load using 1:3 with lines lc rgb '#0072B2' title 'peak over %g ms'",
                   cv_to_ms(load->step_ns), cv_to_ms(CV_LOAD_WINDOW_NS));
    char *label = cv_format("guide value, %g %%", GUIDE_LOAD_PERCENT);
    add_limit(script, 0, &(cv_plot_limit){label, GUIDE_LOAD_PERCENT});
    free(label);
    cv_text_printf(script, "\n");
}
