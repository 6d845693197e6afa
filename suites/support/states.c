#include "suites/support/states.h"

typedef struct {
    cv_nmt_state state;
    cv_state_action *action;
} visit;

#define REPORTS \
    "heartbeat.state-byte,guarding.state-reported,heartbeat.period," CV_SERVICES_AFTER_RESET

static const char *owners_of(cv_nmt_state state)
{
    if (state == CV_OPERATIONAL) {
        return "nmt.start-from-pre-operational,nmt.start-from-stopped,"
               "nmt.repeated-command-keeps-state," REPORTS;
    }
    if (state == CV_STOPPED) {
        return "nmt.stop-from-pre-operational,nmt.stop-from-operational," REPORTS;
    }
    return "nmt.pre-operational-reported,nmt.pre-operational-from-operational,"
           "nmt.pre-operational-from-stopped," REPORTS;
}

static void expect_reported(cv_test *t, void *state)
{
    cv_expect_state(t, *(const cv_nmt_state *)state, "while the check is prepared");
}

void cv_enter_confirmed(cv_test *t, cv_nmt_state state)
{
    cv_watch_state(t);
    if (state != CV_PRE_OPERATIONAL) {
        cv_enter(t, state);
    }
    cv_precondition(t, owners_of(state), expect_reported, &state);
}

static void visit_state(cv_test *t, void *context)
{
    const visit *visited = context;
    cv_enter_confirmed(t, visited->state);
    cv_step(t, "in %s", cv_state_name((uint8_t)visited->state));
    visited->action(t, visited->state);
}

void cv_in_each_state(cv_test *t, cv_state_action *action)
{
    visit visits[] = {{CV_PRE_OPERATIONAL, action}, {CV_OPERATIONAL, action}, {CV_STOPPED, action}};
    cv_for_each(t, visit_state, visits, CV_COUNT(visits), sizeof visits[0], "");
}

static void expect_no_reset(cv_test *t, cv_seen after, const char *when)
{
    if (cv_boot_up_since(t, after).found) {
        cv_mismatch(t, cv_say(t, "the node resets %s", when), "no boot-up", "a boot-up", NULL);
    }
}

void cv_expect_unmoved(cv_test *t, cv_seen after, cv_nmt_state state, const char *when)
{
    cv_settle(t);
    expect_no_reset(t, after, when);
    const uint8_t reported = cv_state(t);
    expect_no_reset(t, after, when);
    cv_expect_same_state(t, reported, state, cv_say(t, "the state changes %s", when));
}

void cv_expect_same_state(cv_test *t, uint8_t reported, cv_nmt_state expected, const char *message)
{
    if (reported != expected) {
        cv_mismatch(t, message, cv_state_name((uint8_t)expected), cv_state_name(reported), NULL);
    }
}

void cv_reset_node_action(cv_test *t, void *context)
{
    (void)context;
    cv_reset_node(t);
}

bool cv_try_power_cycle(cv_test *t)
{
    if (!cv_can_cycle_power(t)) {
        return false;
    }
    if (!cv_await_boot_up(t, cv_cycle_power(t)).found) {
        cv_blocked(t, "nmt.power-on-boots", "the node sends no boot-up after a power cycle");
    }
    cv_come_to_rest(t);
    return true;
}
