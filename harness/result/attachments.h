/* What a command shows besides verdicts: plots, tables and measurements. */
#ifndef HARNESS_RESULT_ATTACHMENTS_H
#define HARNESS_RESULT_ATTACHMENTS_H

#include <stdbool.h>
#include <stddef.h>

#include "harness/base/units.h"
#include "harness/base/words.h"

enum {
    CV_PLOT_LIMITS = 4,
    CV_PLOT_GROUP_NAME = 32,
    CV_TABLE_COLUMNS = 12
};

typedef enum cv_plot_style {
    CV_PLOT_POINTS,
    CV_PLOT_LINES,
    CV_PLOT_STACKED,   /* the groups have the same values of x, and their values of y add up */
    CV_PLOT_HISTOGRAM, /* in this and the next, each x is a sample and y is unused */
    CV_PLOT_CDF
} cv_plot_style;

typedef struct cv_plot_point {
    double x;
    double y;
    char group[CV_PLOT_GROUP_NAME]; /* points of one group share a colour and a line of the key */
} cv_plot_point;

typedef struct cv_plot_limit {
    const char *label; /* NULL where unused */
    double y;          /* on the axis of the samples, in a histogram or CDF */
} cv_plot_limit;

/* Samples, with the limits that they are judged by as lines. Its strings are literals. */
typedef struct cv_plot {
    const char *title; /* NULL if there is no plot */
    const char *x_label;
    const char *y_label;
    cv_plot_style style;
    cv_plot_limit limits[CV_PLOT_LIMITS];
    cv_plot_point *points;
    size_t point_count;
    size_t point_capacity;
} cv_plot;

/* A plot that belongs to no check. */
typedef struct cv_chart {
    char *name;    /* of its file, without the ending: lower case, digits, dots and dashes */
    char *subject; /* stands in front of the title, or is NULL */
    cv_plot plot;
} cv_chart;

typedef struct cv_column {
    const char *heading; /* NULL ends the columns */
    const char *key;     /* in report.json */
    bool is_number;      /* then a cell is a JSON number, or empty for null */
} cv_column;

typedef struct cv_table {
    const char *title; /* NULL for a table that only report.json has */
    const char *key;   /* of its array in report.json, or NULL to leave it out there */
    cv_column columns[CV_TABLE_COLUMNS];
    cv_words cells;    /* row by row; they may hold any bytes */
    bool ends_in_list; /* in report.json, a row's last cell is an array of its words */
    bool is_detail;    /* the console shows it only if it is verbose */
} cv_table;

typedef struct cv_measurement {
    char *name;
    unsigned load_percent;
    size_t samples;
    size_t lost;
    double min_us;
    double p50_us;
    double p99_us;
    double max_us;
} cv_measurement;

/* Owns all of it. Start from {0}. */
typedef struct cv_attachments {
    cv_chart *charts;
    size_t chart_count;
    cv_table *tables;
    size_t table_count;
    cv_measurement *measurements; /* for report.json; people get them as a table */
    size_t measurement_count;
} cv_attachments;

/* Each copies the structure, takes over what it owns, and returns the copy, until the next call. */
cv_chart *cv_attach_chart(cv_attachments *attachments, const cv_chart *chart);
cv_table *cv_attach_table(cv_attachments *attachments, const cv_table *table);
void cv_attach_measurement(cv_attachments *attachments, const cv_measurement *measurement);
void cv_attachments_free(cv_attachments *attachments);

void cv_plot_append(cv_plot *plot, const char *group, double x, double y);
void cv_table_add_cell(cv_table *table, const char *format, ...) CV_PRINTF(2);
size_t cv_table_width(const cv_table *table);

#endif
