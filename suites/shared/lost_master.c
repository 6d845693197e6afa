#include "suites/shared/lost_master.h"

enum {
    PERIOD_MS = 50
};

cv_watchdog cv_watch_master_by_guarding(cv_test *t)
{
    const uint16_t period_ms = cv_scaled_ms(t, PERIOD_MS);
    cv_need_guarding(t);
    if (!cv_try_guard(t).answer.found) {
        cv_blocked(t, "the node does not answer guarding; see guarding.request-answered");
    }
    cv_set(t, CV_GUARD_TIME, period_ms);
    cv_set(t, CV_LIFE_TIME_FACTOR, CV_MASTER_LOST_AFTER);
    const cv_frame request = {.id = cv_error_control_id(t), .flags = CV_FRAME_REMOTE, .length = 1};
    return (cv_watchdog){.food = request, .period_ns = period_ms * CV_MS, .sees_state = true};
}

cv_watchdog cv_watch_master_by_heartbeat(cv_test *t)
{
    const cv_address consumer = CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, 1);
    cv_need_writable(t, consumer, "heartbeat consumer");
    const uint16_t time_ms = cv_scaled_ms(t, CV_MASTER_LOST_AFTER * PERIOD_MS);
    const uint32_t master = cv_absent_node(t, 0);
    cv_watch_state(t);
    cv_set(t, consumer, master << 16 | time_ms);
    const cv_frame heartbeat = {
        .id = CV_ID_ERROR_CONTROL + master, .length = 1, .data = {CV_OPERATIONAL}};
    return (cv_watchdog){
        .food = heartbeat, .period_ns = time_ms * CV_MS / CV_MASTER_LOST_AFTER, .sees_state = true};
}
