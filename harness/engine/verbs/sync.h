/* Verbs for the SYNC that covet produces. */
#ifndef HARNESS_ENGINE_VERBS_SYNC_H
#define HARNESS_ENGINE_VERBS_SYNC_H

#include "harness/engine/verbs/traffic.h"

/*
 * Makes the node a plain consumer: no producer, counter, window or watchdog. Returns the SYNC that
 * it then expects, for cv_send() or cv_produce().
 */
cv_frame cv_prepare_sync(cv_test *t);

#endif
