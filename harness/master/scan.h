/* Finds the nodes on a bus. */
#ifndef HARNESS_MASTER_SCAN_H
#define HARNESS_MASTER_SCAN_H

#include "harness/canopen/canopen.h"
#include "harness/master/link.h"

typedef struct cv_scan_result {
    bool present[CV_HIGHEST_NODE_ID + 1];
    size_t count;
} cv_scan_result;

/*
 * Asks every node-ID for 1000h, and listens for boot-ups and heartbeats, until a round finds
 * someone or the time is up. It changes nothing, so a Stopped node without a heartbeat stays
 * hidden.
 */
cv_scan_result cv_scan(cv_link *link, uint64_t timeout_ns);

#endif
