/* Finds the nodes on a bus, and asks them who they are. */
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

typedef enum cv_mark {
    CV_MARK_DEVICE_TYPE,
    CV_MARK_VENDOR_ID,
    CV_MARK_PRODUCT_CODE,
    CV_MARK_REVISION,
    CV_MARK_SERIAL_NUMBER,
    CV_MARK_COUNT
} cv_mark;

typedef struct cv_respondent {
    uint8_t node_id;
    bool answers;  /* otherwise it was only heard */
    bool doubled;  /* more than one node answers under this ID */
    uint8_t state; /* in its last heartbeat or guard reply; 0 if none was heard */
    bool has[CV_MARK_COUNT];
    uint32_t marks[CV_MARK_COUNT];
    char *name; /* 1008h as it came, or NULL */
} cv_respondent;

typedef struct cv_identities {
    cv_respondent members[CV_HIGHEST_NODE_ID];
    size_t count;
} cv_identities;

/* Only reads. The caller looks at `link->lost` afterwards. */
void cv_identify_nodes(cv_link *link, const cv_scan_result *found, cv_identities *nodes);
void cv_identities_free(cv_identities *nodes);

#endif
