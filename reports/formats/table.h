/* A table as plain text. */
#ifndef REPORTS_FORMATS_TABLE_H
#define REPORTS_FORMATS_TABLE_H

#include "harness/result/attachments.h"

/* The whole rows to show, without the headings. A table without a title shows none. */
size_t cv_table_rows(const cv_table *table);

/* Row 0 holds the headings. */
const char *cv_table_text(const cv_table *table, size_t row, size_t column);

/* Indented, printable lines, with numbers to the right. The caller frees them. */
char *cv_table_in_columns(const cv_table *table);

#endif
