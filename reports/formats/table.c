#include "reports/formats/table.h"

#include <stdlib.h>

#include "reports/formats/printable.h"

size_t cv_table_rows(const cv_table *table)
{
    const size_t width = cv_table_width(table);
    return width > 0 && table->title != NULL ? table->cells.count / width : 0;
}

const char *cv_table_text(const cv_table *table, size_t row, size_t column)
{
    return row == 0 ? table->columns[column].heading
                    : table->cells.items[(row - 1) * cv_table_width(table) + column];
}

static size_t shown_length(const char *bytes)
{
    char *text = cv_printable(bytes, " ");
    size_t count = 0;
    for (const char *at = text; *at != '\0'; at++) {
        count += ((uint8_t)*at & 0xC0U) != 0x80;
    }
    free(text);
    return count;
}

static void add_row(cv_text *text, const cv_table *table, size_t row, const size_t *widths)
{
    for (size_t i = 0; i < cv_table_width(table); i++) {
        const char *cell = cv_table_text(table, row, i);
        const int spare = (int)(widths[i] - shown_length(cell));
        const int before = table->columns[i].is_number ? spare : 0;
        cv_text_printf(text, "  %*s", before, "");
        cv_append_printable(text, cell, " ");
        cv_text_printf(text, "%*s", spare - before, "");
    }
    while (text->length > 0 && text->data[text->length - 1] == ' ') {
        text->length--;
    }
    cv_text_printf(text, "\n");
}

char *cv_table_in_columns(const cv_table *table)
{
    size_t widths[CV_TABLE_COLUMNS] = {0};
    for (size_t row = 0; row <= cv_table_rows(table); row++) {
        for (size_t i = 0; i < cv_table_width(table); i++) {
            widths[i] = cv_max(widths[i], shown_length(cv_table_text(table, row, i)));
        }
    }
    cv_text text = {0};
    for (size_t row = 0; row <= cv_table_rows(table); row++) {
        add_row(&text, table, row, widths);
    }
    return cv_text_take(&text);
}
