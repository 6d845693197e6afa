/* What a recording shows of each node: its states, its EMCYs and the aborts on its SDO channel. */
#ifndef HARNESS_TRACE_ANALYSIS_NODES_H
#define HARNESS_TRACE_ANALYSIS_NODES_H

#include "harness/measure/shares.h"

enum {
    CV_STATES_KEPT = 6,
    CV_INCIDENTS_KEPT = 16
};

/* An EMCY or abort, and how often one with the same code, register or entry has come. */
typedef struct cv_incident {
    cv_frame frame;
    uint64_t first_ns;
    uint64_t count;
} cv_incident;

typedef struct cv_incidents {
    uint64_t total;
    size_t kinds;
    cv_incident kept[CV_INCIDENTS_KEPT];
} cv_incidents;

typedef struct cv_node_log {
    uint64_t reports; /* boot-ups, heartbeats and guarding answers */
    uint64_t garbled; /* other data on their identifier */
    uint64_t boot_ups;
    uint64_t old_boot_ups; /* of CiA 301 version 3; they count for a node that sends no other */
    uint64_t changes;
    uint8_t states[CV_STATES_KEPT]; /* the last ones, each at its number modulo this */
    cv_address requested;           /* by the last SDO request */
    bool has_served;
    cv_incidents emcys;
    cv_incidents aborts;
} cv_node_log;

/* Start from {0}. */
typedef struct cv_nodes {
    cv_node_log logs[CV_HIGHEST_NODE_ID + 1];
} cv_nodes;

/* Whether the frame has the form of a boot-up, a heartbeat or a guarding answer. */
bool cv_tells_state(const cv_frame *frame);

void cv_nodes_take(cv_nodes *nodes, const cv_record *record, cv_service service);

/* Whether the frames under that node-ID are CANopen, and not just on its identifiers. */
bool cv_nodes_know(const cv_nodes *nodes, unsigned node_id);
bool cv_nodes_know_any(const cv_nodes *nodes);

/* `dictionary` names the entries of its node, and may be NULL. */
void cv_attach_nodes(const cv_nodes *nodes, const cv_dictionary *dictionary, bool timed,
                     cv_run *run);

#endif
