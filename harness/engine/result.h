/* What a run found: everything that the reports show. Its strings may hold any bytes. */
#ifndef HARNESS_ENGINE_RESULT_H
#define HARNESS_ENGINE_RESULT_H

#include <stdbool.h>

#include "harness/can/record.h"
#include "harness/device/dictionary.h"
#include "harness/engine/check.h"

typedef enum cv_verdict {
    CV_PASS,
    CV_FAIL,
    CV_WARN,
    CV_SKIP,
    CV_INCONCLUSIVE,
    CV_WAIVED,
    CV_ERROR,
    CV_VERDICT_COUNT
} cv_verdict;

enum {
    CV_PLOT_LIMITS = 4,
    CV_PLOT_GROUP_NAME = 32
};

typedef struct cv_plot_point {
    double x;
    double y;
    char group[CV_PLOT_GROUP_NAME]; /* points of one group share a colour and a line of the key */
} cv_plot_point;

typedef struct cv_plot_limit {
    const char *label; /* NULL where unused */
    double y;
} cv_plot_limit;

/* The timing samples of a check, with the limits that it judged them by as horizontal lines. */
typedef struct cv_plot {
    const char *title; /* NULL if the check has no plot */
    const char *x_label;
    const char *y_label;
    cv_plot_limit limits[CV_PLOT_LIMITS];
    cv_plot_point *points;
    size_t point_count;
    size_t point_capacity;
} cv_plot;

/* Something that a check measured, such as {"life_time", 300.2, "ms"}. */
typedef struct cv_figure {
    const char *name;
    double value;
    const char *unit;
} cv_figure;

typedef struct cv_result {
    const cv_check *check;
    cv_verdict verdict;
    char *message; /* never NULL; with a pass, it is a note or empty; it may have several lines */

    /* Each NULL where it does not apply. */
    char *expected;
    char *observed;
    char *tolerance;

    /* The records [first_record, end_record) of the trace, up to the verdict, are the evidence. */
    size_t first_record;
    size_t end_record;

    uint64_t bus_time_ns;
    cv_figure *figures;
    size_t figure_count;
    cv_plot plot;
} cv_result;

/* What the node said of itself at the first contact. */
typedef struct cv_identity {
    char *name; /* 1008h, or NULL */
    uint32_t device_type;
    uint32_t vendor_id;
    uint32_t product_code;
    uint32_t revision;
    uint32_t serial_number;
    bool known; /* false if the node never answered */
} cv_identity;

/* A defect of the self-test, and the checks that caught it. */
typedef struct cv_catch {
    const char *defect;
    const char *misbehaviour;
    const cv_check **checks;
    size_t check_count;
} cv_catch;

typedef struct cv_run {
    char *target;      /* in words: "built-in bk5120", "program ./demo" */
    char *description; /* where the dictionary came from */
    uint8_t node_id;
    uint32_t bitrate;
    bool real_clock;
    uint64_t uncertainty_ns; /* of the bus's timestamps */
    uint64_t lateness_ns;    /* the most by which covet was late in an attempt that counted */
    cv_identity identity;
    cv_dictionary *discovered; /* what stood in for a description, or NULL */

    /* With " --only ID" between them, the command that reruns one check. Each may be NULL. */
    char *rerun_before;
    char *rerun_after;

    char *problem; /* why covet could not do or finish the job, in one or more lines; or NULL */
    char **notes;  /* what a reader should know about the whole run */
    size_t note_count;

    cv_result *results;
    size_t result_count;
    cv_catch *catches;
    size_t catch_count;
    cv_trace trace;
    uint64_t bus_time_ns;
} cv_run;

/* "pass", as in report.json. */
const char *cv_verdict_name(cv_verdict verdict);
size_t cv_run_count(const cv_run *run, cv_verdict verdict);

/* Takes over `note`. */
void cv_run_add_note(cv_run *run, char *note);

void cv_result_free(cv_result *result);
void cv_run_free(cv_run *run);

#endif
