#include "harness/result/attachments.h"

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

cv_chart *cv_attach_chart(cv_attachments *attachments, const cv_chart *chart)
{
    attachments->charts =
        append(attachments->charts, &attachments->chart_count, chart, sizeof *chart);
    return &attachments->charts[attachments->chart_count - 1];
}

cv_table *cv_attach_table(cv_attachments *attachments, const cv_table *table)
{
    attachments->tables =
        append(attachments->tables, &attachments->table_count, table, sizeof *table);
    return &attachments->tables[attachments->table_count - 1];
}

void cv_attach_measurement(cv_attachments *attachments, const cv_measurement *measurement)
{
    attachments->measurements = append(attachments->measurements, &attachments->measurement_count,
                                       measurement, sizeof *measurement);
}

void cv_attachments_free(cv_attachments *attachments)
{
    for (size_t i = 0; i < attachments->chart_count; i++) {
        free(attachments->charts[i].name);
        free(attachments->charts[i].subject);
        free(attachments->charts[i].plot.points);
    }
    for (size_t i = 0; i < attachments->table_count; i++) {
        cv_words_free(&attachments->tables[i].cells);
    }
    for (size_t i = 0; i < attachments->measurement_count; i++) {
        free(attachments->measurements[i].name);
    }
    free(attachments->charts);
    free(attachments->tables);
    free(attachments->measurements);
    *attachments = (cv_attachments){0};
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
