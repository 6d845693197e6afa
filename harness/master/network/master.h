/*
 * The master of a whole network: one state machine for each node, all side by side. It knows no
 * clock and no socket. Make a plan (plan.h) and create the master, then repeat: send what
 * cv_master_next_frame() gives, wait for a frame until cv_master_deadline_ns(), hand that to
 * cv_master_take(), and call cv_master_advance(). cv_master_conclude() gives the verdicts.
 *
 * The master borrows the plan. Destroy it only after the run that it has concluded.
 */
#ifndef HARNESS_MASTER_NETWORK_MASTER_H
#define HARNESS_MASTER_NETWORK_MASTER_H

#include "harness/master/network/plan.h"
#include "harness/result/result.h"
#include "harness/result/waivers.h"

/* The NodeState of the CXxxxx-M510 manual, section 6.3. */
typedef enum cv_node_state {
    CV_NODE_OK = 0,
    CV_NODE_DEACTIVATED = 1,
    CV_NODE_NOT_FOUND = 2,
    CV_NODE_SDO_ERROR = 4,
    CV_NODE_SDO_MISMATCH = 5,
    CV_NODE_STARTING = 8,
    CV_NODE_BUS_OFF = 11,
    CV_NODE_FELL_BACK = 12,
    CV_NODE_BUS_FAULT = 13,
    CV_NODE_TOGGLE_ERROR = 14,
    CV_NODE_TPDO_SHORT = 20,
    CV_NODE_TPDO_MISSING = 22,
    CV_NODE_AWAITS_TPDOS = 23,
    CV_NODE_AWAITS_RPDOS = 128,
    CV_NODE_PRE_OPERATIONAL = 129,
    CV_NODE_STOPPED = 130
} cv_node_state;

const char *cv_node_state_name(cv_node_state state);

typedef struct cv_state_change {
    uint64_t time_ns;
    cv_node_state state;
    char *cause;
} cv_state_change;

typedef struct cv_master_setup {
    const cv_network_plan *plan; /* must outlive the master */
    uint32_t bitrate;
    uint64_t uncertainty_ns; /* of the timestamps */
    unsigned window; /* how many frames may wait in the controller, which keeps no priority */

    /* Is told of each change of a NodeState. May be NULL. */
    void (*changed)(void *context, uint8_t node_id, const cv_state_change *change);
    void *context;
    bool real_clock; /* then the host may make the master late */
} cv_master_setup;

typedef struct cv_master cv_master;

cv_master *cv_master_create(const cv_master_setup *setup);
void cv_master_destroy(cv_master *master);

/* Every frame of the bus, the master's own included, in their order. */
void cv_master_take(cv_master *master, const cv_record *record);

/* Does what is due. Every frame that ended before `now_ns` must have been taken. */
void cv_master_advance(cv_master *master, uint64_t now_ns);

/* The next frame to send, which must come back through cv_master_take(). False if none may go. */
bool cv_master_next_frame(cv_master *master, cv_frame *frame);

/* When to advance again. Ask after the frames have been fetched. */
uint64_t cv_master_deadline_ns(const cv_master *master);

/* The host has lost frames, so what is overdue now is not the nodes' fault. */
void cv_master_forgive(cv_master *master);

/* The host has held the master up from then on, so its frames and its time stamps were late. */
void cv_master_was_late(cv_master *master, uint64_t since_ns);

/* Puts all nodes into CV_NODE_BUS_OFF or CV_NODE_BUS_FAULT. */
void cv_master_bus_failed(cv_master *master, cv_node_state state, const char *cause);

/* The program behind a simulated node has ended. */
void cv_master_node_ended(cv_master *master, uint8_t node_id, const char *cause);

/* Sends the started nodes to Pre-operational, and nothing else. Quiet once that is done. */
void cv_master_retire(cv_master *master);
bool cv_master_is_quiet(const cv_master *master);

/*
 * Once, at the end: adds a result for the identifiers and for each node, their frames and the
 * tables to the run, which then refers to the master. With collisions, the master is not to have
 * run. Of the settings, it takes the waivers.
 */
void cv_master_conclude(cv_master *master, const cv_words *collisions, cv_waivers waivers,
                        cv_run *run);

/* Whether a waiver's pattern names a result that some network may have. */
bool cv_names_network_case(const char *pattern);

#endif
