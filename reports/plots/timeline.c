/* The frames around a span that a check judged, in one lane for each kind of frame. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/trace/decode.h"
#include "reports/plots/canvas.h"
#include "reports/plots/gnuplot.h"
#include "reports/plots/plot_script.h"

enum {
    MOST_LANES = 14,
    LEAD_IN_RECORDS = 16 /* tell the decoder whether a guard request is open */
};

static double offset_ms(const cv_timeline *timeline, uint64_t time_ns)
{
    return time_ns >= timeline->from_ns ? cv_to_ms(time_ns - timeline->from_ns)
                                        : -cv_to_ms(timeline->from_ns - time_ns);
}

static void add_record(cv_plot *plot, cv_decoder *decoder, const cv_record *record, double at_ms)
{
    char lane[CV_PLOT_GROUP_NAME] = "covet's bus load";
    if (record->origin != CV_FROM_LOAD) {
        cv_text words = {0};
        cv_decode(decoder, &record->frame, &words);
        const bool is_named = strcmp(cv_text_string(&words), CV_NOT_PREDEFINED) != 0;
        const char *text = is_named ? cv_text_string(&words) : "";
        snprintf(lane, sizeof lane, "%03" PRIX32 "h %.*s", record->frame.id,
                 (int)strcspn(text, ":"), text);
        cv_text_free(&words);
    }
    cv_plot_append(plot, lane, at_ms, 0);
}

static cv_groups lanes_of(const cv_timeline *timeline, const cv_trace *trace, cv_range x)
{
    size_t first = 0;
    while (first < trace->count && offset_ms(timeline, trace->records[first].end_ns) < x.low) {
        first++;
    }
    cv_decoder decoder = {0};
    cv_plot plot = {0};
    for (size_t i = first - cv_min(first, LEAD_IN_RECORDS); i < trace->count; i++) {
        const double at_ms = offset_ms(timeline, trace->records[i].end_ns);
        if (at_ms > x.high) {
            break;
        }
        add_record(&plot, &decoder, &trace->records[i], i < first ? NAN : at_ms);
    }
    const cv_groups lanes = cv_groups_of(&plot);
    free(plot.points);
    return lanes;
}

static bool touches(const cv_curve *lane, double end_ms)
{
    const double near_ms = fabs(end_ms) / 100;
    for (size_t i = 0; i < lane->count; i++) {
        if (fabs(lane->points[i].x) <= near_ms || fabs(lane->points[i].x - end_ms) <= near_ms) {
            return true;
        }
    }
    return false;
}

/* The lanes with a frame at either end of the span come first. */
static void sort_lanes(cv_groups *lanes, double end_ms)
{
    size_t front = 0;
    for (size_t i = 0; i < lanes->count; i++) {
        const cv_curve lane = lanes->series[i];
        if (touches(&lane, end_ms)) {
            memmove(&lanes->series[front + 1], &lanes->series[front], (i - front) * sizeof lane);
            lanes->series[front++] = lane;
        }
    }
}

/* The kinds that find no room share the last lane. */
static void draw_lanes(cv_canvas *canvas, cv_groups *lanes, cv_range x)
{
    cv_text_printf(&canvas->settings, "set ytics ('' 0");
    for (size_t i = 0; i < lanes->count; i++) {
        cv_curve *series = &lanes->series[i];
        const size_t lane = cv_min(i + 1, MOST_LANES);
        if (i < MOST_LANES) {
            const bool shared = lane == MOST_LANES && lanes->count > MOST_LANES;
            cv_text_printf(&canvas->settings, ", ");
            cv_gnuplot_quote(&canvas->settings, shared ? "others" : series->name);
            cv_text_printf(&canvas->settings, " %zu", lane);
        }
        cv_curve_thin(series, x, lanes->y, false);
        for (size_t k = 0; k < series->count; k++) {
            series->points[k].y = (double)lane;
        }
        cv_canvas_points(canvas, NULL, series, 0);
    }
    cv_text_printf(&canvas->settings, ")\n");
}

static char *window_in_words(const cv_timeline *timeline)
{
    const double earliest_ms = offset_ms(timeline, timeline->earliest_ns);
    const double latest_ms = offset_ms(timeline, timeline->latest_ns);
    if (timeline->latest_ns == UINT64_MAX) {
        return cv_format("allowed: from %.3f ms", fmax(earliest_ms, 0));
    }
    return timeline->earliest_ns == 0
               ? cv_format("allowed: up to %.3f ms", latest_ms)
               : cv_format("allowed: %.3f to %.3f ms", earliest_ms, latest_ms);
}

char *cv_script_timeline(const cv_timeline *timeline, const cv_trace *trace, const char *title)
{
    const double end_ms = offset_ms(timeline, timeline->to_ns);
    const double opens_ms = fmax(offset_ms(timeline, timeline->earliest_ns), 0);
    const double latest_ms = offset_ms(timeline, timeline->latest_ns);
    const double reach_ms = fmax(end_ms, timeline->latest_ns == UINT64_MAX ? opens_ms : latest_ms);

    cv_canvas canvas = cv_canvas_begin(title, "end of frame, from the span's start (ms)", NULL);
    const cv_range x = cv_canvas_axis(&canvas, 'x', (cv_range){-0.1 * reach_ms, 1.1 * reach_ms});
    cv_groups lanes = lanes_of(timeline, trace, x);
    sort_lanes(&lanes, end_ms);
    const double top = 0.4;
    const double bottom = (double)cv_min(lanes.count, MOST_LANES) + 0.6;
    cv_text_printf(&canvas.settings, "set yrange [%g:%g]\n", bottom, top);

    const double closes_ms = fmin(latest_ms, x.high);
    const cv_xy window[] = {
        {opens_ms, top}, {closes_ms, top}, {closes_ms, bottom}, {opens_ms, bottom}};
    char *allowed = window_in_words(timeline);
    char *observed = cv_format("observed: %.3f ms", end_ms);
    cv_canvas_curve(&canvas, allowed, window, CV_COUNT(window),
                    "filledcurves closed fc rgb '#009E73' fs transparent solid 0.2 border");
    cv_canvas_limit(&canvas, NULL, 1, (cv_xy){0, top}, (cv_xy){0, bottom});
    cv_canvas_limit(&canvas, observed, 0, (cv_xy){end_ms, top}, (cv_xy){end_ms, bottom});
    draw_lanes(&canvas, &lanes, x);
    free(allowed);
    free(observed);
    cv_groups_free(&lanes);
    return cv_canvas_end(&canvas);
}
