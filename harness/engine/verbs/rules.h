/* Verbs of the passive checks, each of which judges every frame so far by one rule. */
#ifndef HARNESS_ENGINE_VERBS_RULES_H
#define HARNESS_ENGINE_VERBS_RULES_H

#include "harness/engine/verbs/verdict.h"

/* True once in a run: for what draws frames from the node on behalf of all rules. */
bool cv_is_first_rule(cv_test *t);

/* Ends a passive check with its rule's verdict. It skips if the rule had nothing to judge. */
void cv_expect_rule_kept(cv_test *t);

#endif
