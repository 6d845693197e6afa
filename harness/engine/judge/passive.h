/* The passive rules in a run: each is a check whose verdict covers every frame so far. */
#ifndef HARNESS_ENGINE_JUDGE_PASSIVE_H
#define HARNESS_ENGINE_JUDGE_PASSIVE_H

#include "harness/engine/settings.h"
#include "harness/engine/target.h"
#include "harness/result/result.h"

/* The rules' state in one run. */
typedef struct cv_watch cv_watch;

cv_watch *cv_watch_create(void);
void cv_watch_destroy(cv_watch *w);

/* After the survey, and inside a case: reads the COB-IDs that the survey does not. */
void cv_passive_begin(cv_test *t, const cv_selection *selection);

/* Before each check, so that a breach can name the one during which it came; with NULL,
 * before a power cycle. */
void cv_passive_enter(cv_test *t, const cv_check *check);

/* Whether the check is passive and its rule has been broken. */
bool cv_passive_is_broken(cv_test *t, const cv_check *check);

/* Makes the frames around a broken rule's first breach the evidence of its result. */
void cv_passive_point_at_breach(cv_test *t, cv_result *result);

#endif
