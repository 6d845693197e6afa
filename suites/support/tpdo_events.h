/* Events in TPDOs. CiA 301 leaves it to the node what one is, but a device profile may not. */
#ifndef SUITES_SUPPORT_TPDO_EVENTS_H
#define SUITES_SUPPORT_TPDO_EVENTS_H

#include "harness/engine/test.h"

/* cv_need_source(), but it is blocked where the profile demands an event that does not come. */
cv_source cv_need_event(cv_test *t, cv_pdo *tpdo);

/* The same, and skips a restless TPDO: for checks that tell each frame by its cause. */
cv_source cv_need_calm_event(cv_test *t, cv_pdo *tpdo);

#endif
