/* The two ways in which a node watches its master, each set up as a watchdog, or a skip. */
#ifndef SUITES_SHARED_LOST_MASTER_H
#define SUITES_SHARED_LOST_MASTER_H

#include "suites/shared/watchdog.h"

enum {
    CV_MASTER_LOST_AFTER = 3 /* periods without food */
};

cv_watchdog cv_watch_master_by_guarding(cv_test *t);
cv_watchdog cv_watch_master_by_heartbeat(cv_test *t);

#endif
