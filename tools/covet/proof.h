/* The proof that checks can fail. */
#ifndef TOOLS_COVET_PROOF_H
#define TOOLS_COVET_PROOF_H

#include "harness/engine/runner.h"

/* The columns of the proof's only table, with a row for each defect. It has none if none was tried.
 */
enum {
    CV_DEFECT_NAME,
    CV_DEFECT_MISBEHAVIOUR,
    CV_DEFECT_CAUGHT_BY,
    CV_DEFECT_COLUMNS
};

/*
 * Gives each check a result in `proof`. It passes if a defect names it, and if for each that does
 * it passes on the sound node and fails or warns on the faulty one. False if a node cannot be built
 * or a defect names a check that does not exist.
 */
bool cv_prove_checks(const cv_selection *plan, cv_run *proof, cv_error *error);

#endif
