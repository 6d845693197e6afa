/* The master guards the node: remote frames, and the answers with state and toggle bit. */
#include "suites/support/lost_master.h"

static const cv_nmt_state states[] = {CV_OPERATIONAL, CV_STOPPED, CV_PRE_OPERATIONAL};

static cv_guard_reply need_reply(cv_test *t)
{
    cv_need_guarding(t);
    return cv_need_guard_reply(t);
}

static void parameters_readable(cv_test *t)
{
    cv_need(t, CV_GUARD_TIME, "node guarding");
    const cv_reply guard_time = cv_try_read(t, CV_GUARD_TIME);
    cv_expect_done(t, guard_time);
    cv_expect_equal(t, "number of bytes in 100Ch:00", guard_time.size, 2);
    const cv_reply factor = cv_try_read(t, CV_LIFE_TIME_FACTOR);
    cv_expect_done(t, factor);
    cv_expect_equal(t, "number of bytes in 100Dh:00", factor.size, 1);
}

static void parameters_writable(cv_test *t)
{
    static const uint64_t guard_times[] = {100, 1000, 0};
    static const uint64_t factors[] = {3, 10, 0};
    cv_need_guarding(t);
    cv_need_writable(t, CV_GUARD_TIME, "life guarding");
    cv_need_writable(t, CV_LIFE_TIME_FACTOR, "life guarding");
    cv_expect_stored(t, CV_GUARD_TIME, guard_times, CV_COUNT(guard_times));
    cv_expect_stored(t, CV_LIFE_TIME_FACTOR, factors, CV_COUNT(factors));
}

static void request_answered(cv_test *t)
{
    cv_need_guarding(t);
    if (cv_traits_of(t)->state_source == CV_STATE_BY_HEARTBEAT && !cv_try_guard(t).answer.found) {
        cv_warn(t, "the node has 100Ch but answers no guarding request; only its heartbeat works");
        return;
    }
    const cv_guard_reply reply = cv_expect_guard_reply(t);
    cv_expect_equal(t, "length of the answer", reply.answer.frame.length, 1);
    cv_expect_silence(t, reply.answer, cv_error_control_id(t), 3 * cv_settle_ns(t),
                      "second answer");
    cv_figure_add(t, "response_time", cv_to_ms(cv_between(reply.request, reply.answer).ns), "ms");
    if (cv_traits_of(t)->needs_life_time) {
        cv_set(t, CV_LIFE_TIME_FACTOR, 0);
        if (!cv_try_guard(t).answer.found) {
            cv_warn(t, "the node answers guarding only while 100Ch x 100Dh is not 0, though a life "
                       "time of 0 is meant to switch off only life guarding");
        }
    }
}

static void request_without_length_answered(cv_test *t)
{
    need_reply(t);
    const uint32_t id = cv_error_control_id(t);
    if (!cv_next(t, cv_send_remote(t, id, 0), id, cv_patience_ns(t)).found) {
        cv_warn(t, "a request with DLC 0, as some masters send it, gets no answer");
    }
}

/* After either value of the bit, since a node that merely goes on is right every other time. */
static void expect_toggle_restart(cv_test *t, cv_seen (*reset)(cv_test *t), const char *what)
{
    for (unsigned last = 0; last < 2; last++) {
        if (need_reply(t).toggle != last) {
            cv_expect_guard_reply(t);
        }
        reset(t);
        cv_expect_equal(t, what, need_reply(t).toggle, 0);
    }
}

static void first_toggle_is_zero(cv_test *t)
{
    expect_toggle_restart(t, cv_reset_node, "toggle bit in the first answer after reset node");
}

static void toggle_alternates(cv_test *t)
{
    const unsigned first = need_reply(t).toggle;
    for (unsigned request = 1; request <= 8; request++) {
        cv_expect_equal(t, "toggle bit", cv_expect_guard_reply(t).toggle, (first + request) % 2);
    }
}

static void need_alternation(cv_test *t)
{
    const uint8_t first = need_reply(t).toggle;
    if (cv_expect_guard_reply(t).toggle == first) {
        cv_blocked(t, "guarding.toggle-alternates", "the toggle bit does not alternate");
    }
}

/* Twice round, with an odd number of requests, so that each change meets both values of the bit. */
static void toggle_survives_state_changes(cv_test *t)
{
    need_alternation(t);
    uint8_t toggle = cv_expect_guard_reply(t).toggle;
    for (size_t i = 0; i < 2 * CV_COUNT(states); i++) {
        const cv_nmt_state state = states[i % CV_COUNT(states)];
        cv_enter(t, state);
        toggle ^= 1U;
        cv_step(t, "after entering %s", cv_state_name((uint8_t)state));
        cv_expect_equal(t, "toggle bit", cv_expect_guard_reply(t).toggle, toggle);
    }
}

static void toggle_restarts_after_reset(cv_test *t)
{
    need_alternation(t);
    expect_toggle_restart(t, cv_reset_communication, "toggle bit after reset communication");
}

static void state_reported(cv_test *t)
{
    need_reply(t);
    for (size_t i = 0; i < CV_COUNT(states); i++) {
        cv_enter(t, states[i]);
        cv_step(t, "in %s", cv_state_name((uint8_t)states[i]));
        for (unsigned request = 0; request < 2; request++) {
            cv_expect_hex(t, "state in the answer", cv_expect_guard_reply(t).state, states[i]);
        }
    }
}

static void other_ids_unanswered(cv_test *t)
{
    need_reply(t);
    const cv_seen start = cv_now(t);
    for (uint32_t other = 1; other <= CV_HIGHEST_NODE_ID; other++) {
        if (!cv_node_is_present(t, other)) {
            cv_send_remote(t, CV_ID_ERROR_CONTROL + other, 1);
        }
    }
    cv_settle(t);
    for (uint32_t other = 1; other <= CV_HIGHEST_NODE_ID; other++) {
        if (other == cv_node_id(t) || !cv_node_is_present(t, other)) {
            cv_expect_silence(t, start, CV_ID_ERROR_CONTROL + other,
                              cv_between(start, cv_now(t)).ns, "answer to another node's request");
        }
    }
    cv_control(t, "guarding.request-answered", cv_try_guard(t).answer.found,
               "answer to the node's own request");
}

#define PROTOCOL "CiA 301 4.2, 7.2.8.3.2.1"
#define OBJECTS "CiA 301 4.2, 7.5.2.11 and 7.5.2.12"

static const cv_check checks[] = {
    {"guarding.parameters-readable", parameters_readable,
     "Guard time and life time factor can be read", OBJECTS, "Guarding 01"},
    {"guarding.parameters-writable", parameters_writable,
     "Guard time and life time factor keep what is written", OBJECTS, "Guarding 05"},
    {"guarding.request-answered", request_answered,
     "A guarding request gets one answer of one byte", PROTOCOL,
     "Guarding 02,Heartbeat versus guarding 03"},
    {"guarding.request-without-length-answered", request_without_length_answered,
     "A guarding request with DLC 0 is answered too", PROTOCOL, NULL},
    {"guarding.first-toggle-is-zero", first_toggle_is_zero,
     "The first answer after reset node has toggle bit 0", PROTOCOL, NULL},
    {"guarding.toggle-alternates", toggle_alternates,
     "The toggle bit changes from each answer to the next", PROTOCOL, "Guarding 03"},
    {"guarding.toggle-survives-state-changes", toggle_survives_state_changes,
     "The toggle bit goes on alternating when the state changes", PROTOCOL, NULL},
    {"guarding.toggle-restarts-after-reset", toggle_restarts_after_reset,
     "Reset communication sets the toggle bit back to 0", PROTOCOL, NULL},
    {"guarding.state-reported", state_reported,
     "The answer carries the node's state, in each state", PROTOCOL, "State 02,State 03,State 04"},
    {"guarding.other-ids-unanswered", other_ids_unanswered,
     "Guarding requests for other nodes get no answer", PROTOCOL, "Guarding 04"},
};

CV_CHECKS(guarding_node_guarding, checks);
