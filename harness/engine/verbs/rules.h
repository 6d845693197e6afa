/* Verbs of the passive checks, each of which judges every frame so far by one rule. */
#ifndef HARNESS_ENGINE_VERBS_RULES_H
#define HARNESS_ENGINE_VERBS_RULES_H

#include "harness/engine/verbs/verdict.h"

/* Runs the piece unless a check of this run has already done so, however it ended. */
void cv_once_per_run(cv_test *t, cv_action *action);

/* Ends a passive check with its rule's verdict. It skips if the rule had nothing to judge. */
void cv_expect_rule_kept(cv_test *t);

#endif
