/*
 * Checks whose subject depends on the NMT state. Begin with cv_enter_confirmed() or
 * cv_in_each_state(), which make the state visible, and judge a stimulus that must change nothing
 * with cv_expect_unmoved().
 */
#ifndef SUITES_SUPPORT_STATES_H
#define SUITES_SUPPORT_STATES_H

#include "harness/engine/test.h"

/* An owner for whatever fails in a check that has reset the node. */
#define CV_SERVICES_AFTER_RESET "nmt.services-work-after-reset"

typedef void cv_state_action(cv_test *t, cv_nmt_state state);

/* Runs the action in each state, with the state watched and confirmed, and its name as the step. */
void cv_in_each_state(cv_test *t, cv_state_action *action);

/* Watches the state and enters this one. Blocked unless the node then reports it. */
void cv_enter_confirmed(cv_test *t, cv_nmt_state state);

/* Expects no boot-up since `after` and, once the node has had time to react, still this state. */
void cv_expect_unmoved(cv_test *t, cv_seen after, cv_nmt_state state, const char *when);

/* Judges a state that the caller has read already. */
void cv_expect_same_state(cv_test *t, uint8_t reported, cv_nmt_state expected, const char *message);

/* cv_reset_node() as an action without a context. */
void cv_reset_node_action(cv_test *t, void *context);

/* Prepares a check, and ends in Pre-operational. False where the target cannot cycle the power. */
bool cv_try_power_cycle(cv_test *t);

#endif
