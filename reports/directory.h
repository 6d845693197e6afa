/*
 * A run's hold on its output directory. While it lasts no other run writes there, and what the
 * directory contains is either of this run or not covet's.
 */
#ifndef REPORTS_DIRECTORY_H
#define REPORTS_DIRECTORY_H

#include "harness/base/error.h"

/* Fill the first five members. */
typedef struct cv_directory {
    const char *directory;
    const char *input;    /* a file that the run reads (or "-") and that must stay; may be NULL */
    const char *baseline; /* an earlier report.json, which stays until the new one; may be NULL */
    bool listens;         /* the run will write no trace */
    bool plays;           /* the scenarios of an earlier run may be its input, and stay */

    char *aside; /* what `directory` has become, if another run holds the one that was wanted */
    bool is_held;
    int descriptor;
} cv_directory;

/*
 * Creates the directory with its parents, removes what earlier runs left there, and proves that it
 * takes a file. If another run holds it, a directory within it is taken instead. Fails if a file
 * that covet did not write has the name of a report. Release the hold also if this fails.
 */
bool cv_directory_take(cv_directory *hold, cv_error *error);

/* Comes after the nodes have stopped writing their logs. */
void cv_directory_release(cv_directory *hold);

/*
 * Removes the earlier junit.xml, summary.md and index.html, unless a run holds the directory: for
 * a command that may give up before it takes its hold. Creates nothing.
 */
void cv_withdraw_verdicts(const char *directory);

#endif
