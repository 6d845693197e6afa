#include "suites/heartbeat/support/consumers.h"

unsigned cv_need_consumers(cv_test *t)
{
    cv_need_writable(t, cv_consumer_at(1), "heartbeat consumer");
    const uint64_t highest =
        cv_min(cv_get_or(t, cv_consumer_at(0), CV_HIGHEST_NODE_ID), CV_HIGHEST_NODE_ID);
    unsigned count = 0;
    while (count < highest && cv_can_write(t, cv_consumer_at(count + 1))) {
        cv_set_if_present(t, cv_consumer_at(++count), 0);
    }
    if (count == 0) {
        cv_skip(t, "the node has no heartbeat consumer: 1016h:00 is 0");
    }
    return count;
}

cv_consumer cv_set_consumer(cv_test *t, unsigned slot, uint8_t producer, uint16_t time_ms)
{
    const cv_address address = cv_consumer_at(slot);
    const cv_reply reply = cv_try_write(t, address, cv_consumer_entry(producer, time_ms));
    if (reply.status == CV_SDO_ABORTED) {
        cv_blocked(t, "heartbeat.consumer-entries", "writing %s gives %s", cv_name_of(t, address),
                   cv_reply_text(t, reply));
    }
    cv_expect_done(t, reply);
    const uint64_t time_ns = (uint16_t)cv_get(t, address) * CV_MS;
    if (time_ns == 0) {
        cv_blocked(t, "heartbeat.consumer-entries", "%s does not keep its time",
                   cv_name_of(t, address));
    }
    return (cv_consumer){
        .watchdog = {.trigger_frame = cv_heartbeat_of(producer),
                     .period_ns = time_ns / 3,
                     .sees_state = true},
        .time_ns = time_ns,
    };
}
