#include "suites/support/states.h"

typedef struct {
    cv_nmt_state state;
    cv_state_action *action;
} visit;

void cv_enter_confirmed(cv_test *t, cv_nmt_state state)
{
    cv_watch_state(t);
    if (state != CV_PRE_OPERATIONAL) {
        cv_enter(t, state);
    }
    const uint8_t reported = cv_state(t);
    if (reported != state) {
        cv_blocked(t, "", "the node reports %s where it should be %s", cv_state_name(reported),
                   cv_state_name((uint8_t)state));
    }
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
