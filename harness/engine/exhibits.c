#include "harness/engine/exhibits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

static void *append(void *items, size_t *count, const void *item, size_t size)
{
    size_t capacity = (*count)++;
    char *grown = cv_grow(items, &capacity, *count, size);
    memcpy(grown + (*count - 1) * size, item, size);
    return grown;
}

cv_chart *cv_exhibit_chart(cv_exhibits *exhibits, const cv_chart *chart)
{
    exhibits->charts = append(exhibits->charts, &exhibits->chart_count, chart, sizeof *chart);
    return &exhibits->charts[exhibits->chart_count - 1];
}

cv_table *cv_exhibit_table(cv_exhibits *exhibits, const cv_table *table)
{
    exhibits->tables = append(exhibits->tables, &exhibits->table_count, table, sizeof *table);
    return &exhibits->tables[exhibits->table_count - 1];
}

void cv_exhibit_measurement(cv_exhibits *exhibits, const cv_measurement *measurement)
{
    exhibits->measurements = append(exhibits->measurements, &exhibits->measurement_count,
                                    measurement, sizeof *measurement);
}

void cv_exhibits_free(cv_exhibits *exhibits)
{
    for (size_t i = 0; i < exhibits->chart_count; i++) {
        free(exhibits->charts[i].name);
        free(exhibits->charts[i].subject);
        free(exhibits->charts[i].plot.points);
    }
    for (size_t i = 0; i < exhibits->table_count; i++) {
        cv_words_free(&exhibits->tables[i].cells);
    }
    for (size_t i = 0; i < exhibits->measurement_count; i++) {
        free(exhibits->measurements[i].name);
    }
    free(exhibits->charts);
    free(exhibits->tables);
    free(exhibits->measurements);
    *exhibits = (cv_exhibits){0};
}

void cv_plot_append(cv_plot *plot, const char *group, double x, double y)
{
    plot->points =
        cv_grow(plot->points, &plot->point_capacity, plot->point_count + 1, sizeof *plot->points);
    cv_plot_point *point = &plot->points[plot->point_count++];
    *point = (cv_plot_point){.x = x, .y = y};
    snprintf(point->group, sizeof point->group, "%s", group);
}

void cv_table_add_cell(cv_table *table, const char *format, ...)
{
    cv_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&text, format, arguments);
    va_end(arguments);
    cv_words_add(&table->cells, cv_text_string(&text));
    cv_text_free(&text);
}

size_t cv_table_width(const cv_table *table)
{
    size_t width = 0;
    while (width < CV_TABLE_COLUMNS && table->columns[width].heading != NULL) {
        width++;
    }
    return width;
}
