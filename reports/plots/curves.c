#include "reports/plots/curves.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

enum {
    SHORT_SERIES = 600, /* is drawn in full */
    COLUMNS = 200,
    GRID_WIDTH = 50,
    GRID_HEIGHT = 30,
    CDF_STEPS = 400
};

bool cv_is_distribution(cv_plot_style style)
{
    return style == CV_PLOT_HISTOGRAM || style == CV_PLOT_CDF;
}

bool cv_is_drawable(const cv_plot *plot, const cv_plot_point *point)
{
    return isfinite(point->x) && (cv_is_distribution(plot->style) || isfinite(point->y));
}

cv_range cv_range_including(cv_range range, double value)
{
    return (cv_range){fmin(range.low, value), fmax(range.high, value)};
}

size_t cv_range_part(cv_range range, double value, size_t count)
{
    const double part = (value - range.low) / (range.high - range.low) * (double)count;
    return part > 0 ? (size_t)fmin(part, (double)(count - 1)) : 0;
}

static cv_curve *series_named(cv_groups *groups, const char name[CV_PLOT_GROUP_NAME])
{
    for (size_t i = groups->count; i > 0; i--) {
        if (strncmp(groups->series[i - 1].name, name, CV_PLOT_GROUP_NAME) == 0) {
            return &groups->series[i - 1];
        }
    }
    groups->series =
        cv_grow(groups->series, &groups->capacity, groups->count + 1, sizeof *groups->series);
    cv_curve *series = &groups->series[groups->count++];
    *series = (cv_curve){0};
    memcpy(series->name, name, CV_PLOT_GROUP_NAME);
    return series;
}

cv_groups cv_groups_of(const cv_plot *plot)
{
    cv_groups groups = {.x = {INFINITY, -INFINITY}, .y = {INFINITY, -INFINITY}};
    for (size_t i = 0; i < plot->point_count; i++) {
        const cv_plot_point *point = &plot->points[i];
        if (cv_is_drawable(plot, point)) {
            cv_curve *series = series_named(&groups, point->group);
            series->points =
                cv_grow(series->points, &series->capacity, series->count + 1, sizeof(cv_xy));
            series->points[series->count++] = (cv_xy){point->x, point->y};
            groups.x = cv_range_including(groups.x, point->x);
            groups.y = cv_range_including(groups.y, point->y);
        }
    }
    return groups;
}

void cv_groups_free(cv_groups *groups)
{
    for (size_t i = 0; i < groups->count; i++) {
        free(groups->series[i].points);
    }
    free(groups->series);
    *groups = (cv_groups){0};
}

/* A flag for each point, which the caller frees. */
static bool *choose(const cv_curve *series, cv_range x, cv_range y, bool is_cloud)
{
    const cv_xy *lowest[COLUMNS] = {0};
    const cv_xy *highest[COLUMNS] = {0};
    bool taken[GRID_WIDTH][GRID_HEIGHT] = {0};
    bool *kept = cv_alloc(series->count, sizeof *kept);
    for (size_t i = 0; i < series->count; i++) {
        const cv_xy *point = &series->points[i];
        const size_t at = cv_range_part(x, point->x, COLUMNS);
        lowest[at] = lowest[at] == NULL || point->y < lowest[at]->y ? point : lowest[at];
        highest[at] = highest[at] == NULL || point->y > highest[at]->y ? point : highest[at];
        bool *cell = &taken[at * GRID_WIDTH / COLUMNS][cv_range_part(y, point->y, GRID_HEIGHT)];
        kept[i] = series->count <= SHORT_SERIES || i == 0 || i == series->count - 1 ||
                  (is_cloud && !*cell);
        *cell = true;
    }
    for (size_t at = 0; at < COLUMNS; at++) {
        if (lowest[at] != NULL) {
            kept[lowest[at] - series->points] = true;
            kept[highest[at] - series->points] = true;
        }
    }
    return kept;
}

static void keep(cv_curve *series, const bool *kept)
{
    size_t count = 0;
    for (size_t i = 0; i < series->count; i++) {
        if (kept[i]) {
            series->points[count++] = series->points[i];
        }
    }
    series->count = count;
}

void cv_curve_thin(cv_curve *series, cv_range x, cv_range y, bool is_cloud)
{
    bool *kept = choose(series, x, y, is_cloud);
    keep(series, kept);
    free(kept);
}

static int by_x(const void *a, const void *b)
{
    const double first = ((const cv_xy *)a)->x;
    const double second = ((const cv_xy *)b)->x;
    return (first > second) - (first < second);
}

void cv_curve_accumulate(cv_curve *series, cv_range x)
{
    const size_t total = series->count;
    cv_xy *points = series->points;
    qsort(points, total, sizeof *points, by_x);
    series->count = 0;
    for (size_t i = 0; i < total; i++) {
        if (i == 0 || i + 1 == total || i * CDF_STEPS / total != (i + 1) * CDF_STEPS / total ||
            cv_range_part(x, points[i].x, CDF_STEPS) !=
                cv_range_part(x, points[i + 1].x, CDF_STEPS)) {
            points[series->count++] = (cv_xy){points[i].x, 100.0 * (double)(i + 1) / (double)total};
        }
    }
}

void cv_groups_stack(cv_groups *groups)
{
    size_t common = SIZE_MAX;
    for (size_t k = 0; k < groups->count; k++) {
        common = cv_min(common, groups->series[k].count);
    }
    groups->y = (cv_range){0, 0};
    for (size_t k = 0; k < groups->count; k++) {
        cv_curve *series = &groups->series[k];
        series->count = common;
        for (size_t i = 0; i < common; i++) {
            series->points[i].y += k > 0 ? groups->series[k - 1].points[i].y : 0;
            groups->y = cv_range_including(groups->y, series->points[i].y);
        }
    }
    bool *kept = choose(&groups->series[groups->count - 1], groups->x, groups->y, false);
    for (size_t k = 0; k < groups->count; k++) {
        keep(&groups->series[k], kept);
    }
    free(kept);
}
