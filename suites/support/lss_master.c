#include "suites/support/lss_master.h"

cv_seen cv_lss_tell(cv_test *t, cv_frame request)
{
    const cv_seen sent = cv_send(t, request);
    cv_settle(t);
    return sent;
}

cv_seen cv_lss_switch(cv_test *t, cv_lss_state state)
{
    return cv_lss_tell(t, cv_lss_request(CV_LSS_SWITCH_GLOBAL, state));
}

cv_seen cv_lss_try(cv_test *t, cv_frame request)
{
    const uint64_t timeout_ns =
        request.data[0] == CV_LSS_STORE ? CV_LSS_SLOW_NS : cv_patience_ns(t);
    return cv_next(t, cv_send(t, request), CV_ID_LSS_ANSWER, timeout_ns);
}

cv_frame cv_lss_inquiry(void)
{
    return cv_lss_request(CV_LSS_INQUIRE_NODE_ID, 0);
}

cv_seen cv_lss_try_inquiries(cv_test *t, uint64_t timeout_ns)
{
    const cv_seen answer = cv_next(t, cv_send(t, cv_lss_inquiry()), CV_ID_LSS_ANSWER, timeout_ns);
    if (answer.found) {
        return answer;
    }
    const cv_seen request = cv_send(t, cv_lss_request(CV_LSS_INQUIRE_VENDOR, 0));
    return cv_next(t, request, CV_ID_LSS_ANSWER, timeout_ns);
}

/* A node that restarts is deaf for a time, and without a node-ID no boot-up tells of its end. */
cv_seen cv_lss_try_reach(cv_test *t)
{
    const cv_seen start = cv_now(t);
    cv_seen answer = {0};
    while (!answer.found && cv_between(start, cv_now(t)).ns < CV_LSS_SLOW_NS) {
        cv_lss_switch(t, CV_LSS_CONFIGURATION);
        answer = cv_lss_try_inquiries(t, cv_patience_ns(t));
    }
    return answer;
}

bool cv_lss_try_bring_back(cv_test *t, bool store)
{
    const cv_seen active = cv_lss_try_reach(t);
    if (!active.found) {
        return false;
    }
    const cv_seen start = cv_now(t);
    cv_lss_try(t, cv_lss_request(CV_LSS_CONFIGURE_NODE_ID, cv_node_id(t)));
    if (store) {
        cv_lss_try(t, cv_lss_request(CV_LSS_STORE, 0));
    }
    cv_lss_switch(t, CV_LSS_WAITING);
    const bool is_told = active.frame.data[0] == CV_LSS_INQUIRE_NODE_ID;
    const uint8_t node_id = is_told ? active.frame.data[1] : cv_node_id(t);
    if (node_id == cv_node_id(t) && cv_answers(t)) {
        return true;
    }
    if (node_id != CV_LSS_NO_NODE_ID) {
        cv_nmt_to(t, CV_NMT_RESET_COMMUNICATION, 0);
    }
    cv_await_boot_up(t, start);
    cv_come_to_rest(t);
    return cv_answers(t);
}
