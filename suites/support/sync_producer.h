/* Making the node the producer of the SYNC. */
#ifndef SUITES_SUPPORT_SYNC_PRODUCER_H
#define SUITES_SUPPORT_SYNC_PRODUCER_H

#include "harness/engine/test.h"

/* Returns the identifier. Skips on a node that cannot produce the SYNC, and so refuses bit 30. */
uint32_t cv_need_sync_producer(cv_test *t, uint64_t period_ns, uint8_t overflow);

#endif
