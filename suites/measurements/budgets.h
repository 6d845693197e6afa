/* Limits that the user sets on the figures, such as sdo.p99=2ms. Each gives a verdict. */
#ifndef SUITES_MEASUREMENTS_BUDGETS_H
#define SUITES_MEASUREMENTS_BUDGETS_H

#include "suites/measurements/study.h"

typedef struct cv_budget {
    cv_check check;
    char id[64];
    const cv_subject *subject; /* NULL for the bus load */
    const struct cv_budget_figure *figure;
    size_t first_level; /* it holds at the loads [first_level, end_level) of the study */
    size_t end_level;
    double limit; /* in microseconds or percent */
} cv_budget;

/* The budget must stay where it is from here on, and outlive the run that it judges. */
bool cv_budget_parse(const cv_study *study, const char *text, cv_budget *budget, cv_error *error);

/* Adds the verdict to the run's results, and returns it. Only what was measured whole can pass. */
const cv_result *cv_budget_judge(const cv_budget *budget, cv_run *run);

#endif
