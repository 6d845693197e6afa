#include "reports/plots/plot_script.h"

#include <math.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "reports/plots/canvas.h"

/* The manual's guide value for cyclic synchronous traffic. */
#define GUIDE_LOAD_PERCENT 70.0

/* Where the logarithmic axis of a histogram starts, so that a single sample makes a bar. */
#define HISTOGRAM_FLOOR 0.5

enum {
    BINS = 60,
    FEW_POINTS = 30, /* of a line that marks each of them */
    FEW_NUMBERS = 10,
    DASH_TYPES = 4
};

static bool is_used(const cv_plot_limit *limit)
{
    return limit->label != NULL && isfinite(limit->y);
}

bool cv_can_draw(const cv_plot *plot)
{
    for (size_t i = 0; plot->title != NULL && i < plot->point_count; i++) {
        if (cv_is_drawable(plot, &plot->points[i])) {
            return true;
        }
    }
    return false;
}

static cv_range with_limits(cv_range range, const cv_plot *plot)
{
    for (size_t i = 0; i < CV_PLOT_LIMITS; i++) {
        range = is_used(&plot->limits[i]) ? cv_range_including(range, plot->limits[i].y) : range;
    }
    return range;
}

/* `across` is the range of the axis that the lines run along. */
static void draw_limits(cv_canvas *canvas, const cv_plot *plot, cv_range across)
{
    const bool upright = cv_is_distribution(plot->style);
    for (size_t i = 0; i < CV_PLOT_LIMITS; i++) {
        const double at = plot->limits[i].y;
        if (is_used(&plot->limits[i])) {
            cv_canvas_limit(canvas, plot->limits[i].label, i,
                            upright ? (cv_xy){at, across.low} : (cv_xy){across.low, at},
                            upright ? (cv_xy){at, across.high} : (cv_xy){across.high, at});
        }
    }
}

static void draw_line(cv_canvas *canvas, const cv_curve *series, size_t number, const char *kind)
{
    cv_canvas_curve(canvas, series->name, series->points, series->count,
                    "%s lw 2 dt %zu lc rgb '%s'", kind, number % DASH_TYPES + 1,
                    cv_group_colour(number));
}

/* Things that are numbered, such as PDOs, get no ticks between or beside them. */
static void tick_whole_numbers(cv_canvas *canvas, const cv_plot *plot, cv_range x)
{
    bool whole = x.high - x.low <= FEW_NUMBERS;
    for (size_t i = 0; whole && i < plot->point_count; i++) {
        whole = plot->points[i].x == floor(plot->points[i].x);
    }
    if (whole) {
        cv_text_printf(&canvas->settings, "set xtics %.0f,1,%.0f\n", x.low, x.high);
    }
}

static cv_range draw_samples(cv_canvas *canvas, const cv_plot *plot, cv_groups *groups)
{
    cv_canvas_axis(canvas, 'y', with_limits(groups->y, plot));
    const bool is_cloud = plot->style == CV_PLOT_POINTS;
    for (size_t i = 0; i < groups->count; i++) {
        cv_curve *series = &groups->series[i];
        const bool marked = is_cloud || series->count <= FEW_POINTS;
        cv_curve_thin(series, groups->x, groups->y, is_cloud);
        if (!is_cloud) {
            draw_line(canvas, series, i, "lines");
        }
        if (marked) {
            cv_canvas_points(canvas, is_cloud ? series->name : NULL, series, i);
        }
    }
    tick_whole_numbers(canvas, plot, groups->x);
    const double room = groups->x.low < groups->x.high ? 0 : 1;
    return cv_canvas_axis(canvas, 'x', (cv_range){groups->x.low - room, groups->x.high + room});
}

static cv_range draw_stack(cv_canvas *canvas, const cv_plot *plot, cv_groups *groups)
{
    cv_groups_stack(groups);
    cv_canvas_axis(canvas, 'y', with_limits(groups->y, plot));
    cv_text_printf(&canvas->settings, "set yrange [0:]\n");
    for (size_t i = groups->count; i > 0; i--) {
        const cv_curve *series = &groups->series[i - 1];
        cv_canvas_curve(canvas, series->name, series->points, series->count, "%s lc rgb '%s'",
                        series->count > 1 ? "filledcurves x1 fs solid noborder" : "impulses lw 20",
                        cv_group_colour(i - 1));
    }
    return cv_canvas_axis(canvas, 'x', groups->x);
}

/* Returns the count of the fullest bin. */
static double draw_bins(cv_canvas *canvas, const cv_curve *series, size_t number, cv_range x)
{
    double counts[BINS] = {0};
    for (size_t i = 0; i < series->count; i++) {
        counts[cv_range_part(x, series->points[i].x, BINS)]++;
    }
    const double width = (x.high - x.low) / (double)BINS;
    double most = 0;
    cv_xy outline[2 * BINS];
    for (size_t i = 0; i < CV_COUNT(outline); i++) {
        const size_t edge = (i + 1) / 2;
        outline[i] = (cv_xy){x.low + width * (double)edge, fmax(counts[i / 2], HISTOGRAM_FLOOR)};
        most = fmax(most, outline[i].y);
    }
    cv_canvas_curve(canvas, series->name, outline, CV_COUNT(outline),
                    "filledcurves x1 fc rgb '%s' fs transparent solid 0.35 border",
                    cv_group_colour(number));
    return most;
}

static cv_range draw_histogram(cv_canvas *canvas, const cv_plot *plot, cv_groups *groups)
{
    const cv_range x = cv_canvas_axis(canvas, 'x', with_limits(groups->x, plot));
    cv_range y = {HISTOGRAM_FLOOR, 10};
    for (size_t i = 0; i < groups->count; i++) {
        y = cv_range_including(y, 1.5 * draw_bins(canvas, &groups->series[i], i, x));
    }
    cv_text_printf(&canvas->settings, "set ylabel 'samples'\nset logscale y\nset yrange [%g:%e]\n",
                   y.low, y.high);
    return y;
}

static cv_range draw_cdf(cv_canvas *canvas, const cv_plot *plot, cv_groups *groups)
{
    cv_canvas_axis(canvas, 'x', with_limits(groups->x, plot));
    cv_text_printf(&canvas->settings, "set ylabel 'samples at or below (%%)'\n");
    for (size_t i = 0; i < groups->count; i++) {
        cv_curve *series = &groups->series[i];
        cv_curve_accumulate(series, groups->x);
        const cv_xy foot[] = {{series->points[0].x, 0}, series->points[0]};
        cv_canvas_curve(canvas, NULL, foot, 2, "lines lw 2 lc rgb '%s'", cv_group_colour(i));
        draw_line(canvas, series, i, "steps");
        const cv_curve largest = {.points = &series->points[series->count - 1], .count = 1};
        cv_canvas_points(canvas, NULL, &largest, i);
    }
    return cv_canvas_axis(canvas, 'y', (cv_range){0, 100});
}

char *cv_script_plot(const cv_plot *plot, const char *title)
{
    /* Each returns the range that the limits run along. */
    static cv_range (*const styles[])(cv_canvas *, const cv_plot *, cv_groups *) = {
        [CV_PLOT_POINTS] = draw_samples, [CV_PLOT_LINES] = draw_samples,
        [CV_PLOT_STACKED] = draw_stack,  [CV_PLOT_HISTOGRAM] = draw_histogram,
        [CV_PLOT_CDF] = draw_cdf,
    };
    cv_canvas canvas = cv_canvas_begin(title, plot->x_label, plot->y_label);
    cv_groups groups = cv_groups_of(plot);
    draw_limits(&canvas, plot, styles[plot->style](&canvas, plot, &groups));
    cv_groups_free(&groups);
    return cv_canvas_end(&canvas);
}

char *cv_script_load(const cv_load *load, const char *title, bool with_guide)
{
    const size_t count = 2 * cv_load_sample_count(load);
    cv_xy *means = cv_alloc(2 * count, sizeof *means);
    cv_xy *peaks = &means[count];
    for (size_t i = 0; i < count; i++) {
        const cv_load_sample sample = cv_load_sample_at(load, i / 2);
        const uint64_t edge_ns = i % 2 == 0 ? sample.start_ns : sample.end_ns;
        means[i] = (cv_xy){cv_to_seconds(edge_ns - load->start_ns), sample.mean_percent};
        peaks[i] = (cv_xy){means[i].x, sample.peak_percent};
    }
    const double end_s = cv_to_seconds(load->end_ns - load->start_ns);
    char *labels[] = {cv_format("mean of each %g ms", cv_to_ms(load->step_ns)),
                      cv_format("peak over %g ms", cv_to_ms(CV_LOAD_WINDOW_NS)),
                      cv_format("guide value, %g %%", GUIDE_LOAD_PERCENT)};

    cv_canvas canvas = cv_canvas_begin(title, "bus time (s)", "load (%)");
    cv_text_printf(&canvas.settings, "set xrange [0:%.9f]\nset yrange [0:105]\n", end_s);
    cv_canvas_curve(&canvas, labels[0], means, count,
                    "filledcurves x1 fs solid noborder fc rgb '#56B4E9'");
    cv_canvas_curve(&canvas, labels[1], peaks, count, "lines lc rgb '#0072B2'");
    if (with_guide) {
        cv_canvas_limit(&canvas, labels[2], 0, (cv_xy){0, GUIDE_LOAD_PERCENT},
                        (cv_xy){end_s, GUIDE_LOAD_PERCENT});
    }
    for (size_t i = 0; i < CV_COUNT(labels); i++) {
        free(labels[i]);
    }
    free(means);
    return cv_canvas_end(&canvas);
}
