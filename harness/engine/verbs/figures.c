#include <string.h>

#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/state.h"

void cv_figure_add(cv_test *t, const char *name, double value, const char *unit)
{
    cv_result *result = t->current->result;
    size_t at = 0;
    while (at < result->figure_count && strcmp(result->figures[at].name, name) != 0) {
        at++;
    }
    if (at == result->figure_count) {
        size_t capacity = result->figure_count++;
        result->figures =
            cv_grow(result->figures, &capacity, result->figure_count, sizeof *result->figures);
    }
    result->figures[at] = (cv_figure){name, value, unit};
}

void cv_plot_begin(cv_test *t, const char *title, const char *x_label, const char *y_label)
{
    cv_plot *plot = &t->current->result->plot;
    plot->title = title;
    plot->x_label = x_label;
    plot->y_label = y_label;
}

void cv_plot_limit_add(cv_test *t, const char *label, double y)
{
    cv_plot_limit *limits = t->current->result->plot.limits;
    for (size_t i = 0; i < CV_PLOT_LIMITS; i++) {
        if (limits[i].label == NULL || strcmp(limits[i].label, label) == 0) {
            limits[i] = (cv_plot_limit){label, y};
            return;
        }
    }
}

void cv_plot_add(cv_test *t, const char *group, double x, double y)
{
    cv_plot_append(&t->current->result->plot, group, x, y);
}
