/*
 * What a call of covet has left behind, as lines that a fixture can name. So "may grow, but nothing
 * goes" comes down to one question: is each pinned line still among the facts?
 *
 *     exit 0                                      the exit status
 *     prints 1000                                 a line of standard output that is not JSON
 *     writes trace.log                            a file in out/
 *     report.checks[].id: string                  a field of out/report.json, and its type
 *     report.checks[nmt.x].verdict = "pass"       a value, in the row with that id, node or name
 *     printed[].node: number                      the same two for JSON on standard output
 *     junit/testsuites/testsuite/@name: present   an element or attribute of out/junit.xml
 *
 * Every field is also `present`, which is all that a release can say of one that it left null.
 */
#ifndef TESTS_RELEASE_FACTS_H
#define TESTS_RELEASE_FACTS_H

#include <stdbool.h>

/* Reads `stdout` and `out/` in the scratch directory. The caller frees the result. */
char *gather_facts(int exit_status);

bool has_fact(const char *facts, const char *fact);

#endif
