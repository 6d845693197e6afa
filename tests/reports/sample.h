/* A run with every verdict, for the tests of the reports. */
#ifndef TESTS_REPORTS_SAMPLE_H
#define TESTS_REPORTS_SAMPLE_H

#include <criterion/criterion.h>
#include <string.h>

#include "harness/result/result.h"

/* Text that means something in XML, JSON, gnuplot or a terminal, and bytes that are no text. */
#define ODD_TEXT \
    "\"><b>&#x0;]]>'`touch ran`@m\\\nprint 1_a^{b} \033[2J\xC2\x9B\xFF\xEF\xBF\xBF \xC2\xB5s"

#define expect_within(text, part) \
    cr_expect_not_null(strstr(text, part), "no %s in:\n%s", part, text)

enum {
    SAMPLE_FAILURE = 1 /* the result that has evidence, figures and a plot */
};

cv_run sample_run(void);

/* A table "nodes" whose first name is `name`, a table without a key, and a measurement. */
void add_tables(cv_run *run, const char *name);

/* Puts ODD_TEXT wherever a run holds text. */
void make_odd(cv_run *run);

#endif
