/* The proof that checks can fail. */
#ifndef TOOLS_COVET_PROOF_H
#define TOOLS_COVET_PROOF_H

#include "harness/engine/runner.h"

/* The columns of the proof's only table, with a row for each defect. */
enum {
    CV_DEFECT_NAME,
    CV_DEFECT_MISBEHAVIOUR,
    CV_DEFECT_MODEL,
    CV_DEFECT_HEADLINES,
    CV_DEFECT_CAUGHT_BY,
    CV_DEFECT_COLUMNS
};

/*
 * Runs the whole catalogue on each defect that names one of the checks, on all cores, and gives
 * each of them a result in `proof`. It passes if a defect names it, and each that does is found as
 * docs/checks/verdicts.md demands. False if a defect names a check that does not exist.
 */
bool cv_prove_checks(const cv_selection *selection, cv_run *proof, cv_error *error);

#endif
