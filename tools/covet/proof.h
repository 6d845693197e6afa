/* The proof that checks can fail. */
#ifndef TOOLS_COVET_PROOF_H
#define TOOLS_COVET_PROOF_H

#include "harness/engine/runner.h"

/*
 * Gives each check a result in `proof`. It passes if a defect names it, and if for each that does
 * it passes on the sound node and fails or warns on the faulty one. False if a node cannot be built
 * or a defect names a check that does not exist.
 */
bool cv_prove_checks(const cv_selection *plan, cv_run *proof, cv_error *error);

#endif
