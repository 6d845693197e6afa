/*
 * A node may report an error of its own at any time, and no frame tells that from a wrong answer to
 * what covet did. But only the answer comes again when the check is repeated a little later.
 */
#ifndef HARNESS_ENGINE_JUDGE_STRAYS_H
#define HARNESS_ENGINE_JUDGE_STRAYS_H

#include "harness/engine/judge/attempt.h"

/* Whether the EMCY at that record of the trace may be an error of the node's own, or its end. */
bool cv_may_be_stray(const cv_test *t, size_t record);

/* Such EMCYs in the evidence of an attempt's result. */
cv_strays cv_look_for_strays(const cv_test *t, const cv_result *result);

/* One of current, voltage, temperature or hardware, which no frame of covet's can cause. */
bool cv_is_physical_error(uint16_t code);

/*
 * The control experiment for any other: an action that passes if the node reports an error while
 * it is left alone. `context` is the least time to wait in each state, as a uint64_t.
 */
void cv_await_own_error(cv_test *t, void *context);

#endif
