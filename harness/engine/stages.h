/* The stages of a run and of a check, for the runner and for libcovet, whose user is the check. */
#ifndef HARNESS_ENGINE_STAGES_H
#define HARNESS_ENGINE_STAGES_H

#include "harness/engine/judge/attempt.h"
#include "harness/engine/settings.h"
#include "harness/engine/target.h"
#include "harness/engine/verbs/verdict.h"

/* The target and the run must outlive the result. */
cv_test *cv_test_create(const cv_target *target, const cv_settings *settings, cv_run *run);
void cv_test_destroy(cv_test *t);

/* The first contact. It sets the run's problem if no check can follow. */
void cv_test_survey(cv_test *t, const cv_selection *selection);

/* How many frames the host has lost so far. */
uint64_t cv_dropped_frames(const cv_test *t);

/* Verbs work between these two, inside cv_try(). */
void cv_case_open(cv_test *t, const cv_check *check, cv_attempt *attempt);
void cv_case_close(cv_test *t);

/* Writes the ending, and the case's warnings and notes, into its attempt. */
void cv_case_write_verdict(cv_test *t, cv_ending ending);

/* After a check: proves that the node is alive, puts it back, completes the attempt and closes the
 * case. */
void cv_case_conclude(cv_test *t, cv_ending ending);

#endif
