/* The points of a plot by group, and their thinning. */
#ifndef REPORTS_PLOTS_CURVES_H
#define REPORTS_PLOTS_CURVES_H

#include "harness/result/attachments.h"

typedef struct cv_xy {
    double x;
    double y;
} cv_xy;

typedef struct cv_range {
    double low;
    double high;
} cv_range;

typedef struct cv_curve {
    char name[CV_PLOT_GROUP_NAME + 1];
    cv_xy *points;
    size_t count;
    size_t capacity;
} cv_curve;

/* No series is empty. The ranges are those of all points as they came. */
typedef struct cv_groups {
    cv_curve *series;
    size_t count;
    size_t capacity;
    cv_range x;
    cv_range y;
} cv_groups;

/* Whether the style counts the values of x, and has no use for y. */
bool cv_is_distribution(cv_plot_style style);
bool cv_is_drawable(const cv_plot *plot, const cv_plot_point *point);

/* In the order in which the groups first appear, without the points that cannot be drawn. */
cv_groups cv_groups_of(const cv_plot *plot);
void cv_groups_free(cv_groups *groups);

cv_range cv_range_including(cv_range range, double value);

/* Which of `count` equal parts of the range a value within it lies in. */
size_t cv_range_part(cv_range range, double value, size_t count);

/*
 * Thins a long series, in order. The highest and lowest point of each narrow column stay. Of a
 * cloud, one point of each cell of a grid stays too, so that no lone point goes.
 */
void cv_curve_thin(cv_curve *series, cv_range x, cv_range y, bool is_cloud);

/* Turns samples into the steps of their distribution function, in percent. */
void cv_curve_accumulate(cv_curve *series, cv_range x);

/* Adds to each y those of the series before it. Of many, the sums' peaks and troughs stay. */
void cv_groups_stack(cv_groups *groups);

#endif
