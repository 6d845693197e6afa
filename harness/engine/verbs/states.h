/* Verbs for the NMT state machine, and for seeing which state the node is in. */
#ifndef HARNESS_ENGINE_VERBS_STATES_H
#define HARNESS_ENGINE_VERBS_STATES_H

#include "harness/canopen/canopen.h"
#include "harness/engine/verbs/traffic.h"

typedef struct cv_guard_reply {
    cv_seen request;
    cv_seen answer;
    uint8_t toggle; /* 0 or 1 */
    uint8_t state;
} cv_guard_reply;

/* The identifier of the node's boot-up, heartbeat and guarding. */
uint32_t cv_error_control_id(const cv_test *t);

/* These only send. */
cv_seen cv_nmt(cv_test *t, cv_nmt_command command);
cv_seen cv_nmt_to(cv_test *t, uint8_t command, uint8_t node_id);
cv_nmt_command cv_nmt_for(cv_nmt_state state);

/*
 * Prepares a check: commands the state and gives the node time to take it. Returns the command.
 * It is blocked on a node that has been seen to refuse that state.
 */
cv_seen cv_enter(cv_test *t, cv_nmt_state state);

/* The boot-up after a reset or power-on, or one that is not `found` once waiting is pointless. */
cv_seen cv_await_boot_up(cv_test *t, cv_seen after);
cv_seen cv_expect_boot_up(cv_test *t, cv_seen after);

/* A match for the boot-up of CiA 301 version 3. It counts only for a node that sends no other. */
bool cv_is_v3_boot_up(const cv_record *record, const void *t);

/* A boot-up from `after` until now. */
cv_seen cv_boot_up_since(cv_test *t, cv_seen after);

/* After a boot-up: waits until the node takes commands, and makes it Pre-operational. */
void cv_come_to_rest(cv_test *t);

/* Prepare a check: each returns the boot-up, and leaves even a self-starter Pre-operational. */
cv_seen cv_reset_communication(cv_test *t);
cv_seen cv_reset_node(cv_test *t);

/* Skips where the target cannot do it. Returns the moment at which the power came back. */
cv_seen cv_cycle_power(cv_test *t);
bool cv_can_cycle_power(const cv_test *t);

/*
 * Makes the node's state visible, by a fast heartbeat or else by guarding, or skips. Call it while
 * the node takes SDOs, and again after a reset.
 */
void cv_watch_state(cv_test *t);

/* The state in the node's next report. Needs cv_watch_state(). */
uint8_t cv_state(cv_test *t);

/* Waits for the state to be reported. `when` is "after NMT start". */
void cv_expect_state(cv_test *t, cv_nmt_state expected, const char *when);

/*
 * Skips unless the node has node guarding. Switches off a heartbeat that would replace it, and sets
 * a long life time in a node that would not answer without one. Call it again after a reset.
 */
void cv_need_guarding(cv_test *t);

/* Lets a check send guarding requests as it likes, without a life guarding event when they stop. */
void cv_avoid_life_guarding(cv_test *t);
cv_guard_reply cv_try_guard(cv_test *t);
cv_guard_reply cv_expect_guard_reply(cv_test *t);

/* Whether the node answers an SDO request at all. */
bool cv_answers(cv_test *t);
bool cv_answers_within(cv_test *t, uint64_t timeout_ns);

#endif
