/* A sample run for each test, and expectations of the files that it leaves. */
#ifndef TESTS_REPORTS_WRITTEN_H
#define TESTS_REPORTS_WRITTEN_H

#include "tests/reports/sample.h"

extern cv_run run;
extern cv_error error;

void make_run(void);
void free_run(void);

bool write_reports(const char *directory, bool plots);

/* `condition` is XPath. */
void expect_xml(const char *name, const char *condition);

/* Of out/report.json. */
void expect_json(const char *pointer, const char *expected);
void expect_listing(const char *directory, const char *names);

#endif
