/* The two ways in which a node watches its master, each set up as a watchdog, or a skip. */
#ifndef SUITES_SUPPORT_LOST_MASTER_H
#define SUITES_SUPPORT_LOST_MASTER_H

#include "suites/support/watchdog.h"

enum {
    CV_MASTER_LOST_AFTER = 3 /* periods without a trigger frame */
};

/* After cv_need_guarding(), in a check whose subject is not whether there is an answer at all. */
cv_guard_reply cv_need_guard_reply(cv_test *t);

/* Life guarding, as it is triggered by requests at that period. It sets nothing in the node. */
cv_watchdog cv_guarding_watchdog(const cv_test *t, uint64_t period_ns);

cv_watchdog cv_need_guarding_watchdog(cv_test *t);
cv_watchdog cv_need_heartbeat_watchdog(cv_test *t);

#endif
