#include "suites/support/consumers.h"

unsigned cv_need_consumers(cv_test *t)
{
    cv_need_writable(t, cv_consumer_at(1), "heartbeat consumer");
    /* The description has promised one, whatever 1016h:00 says. */
    const uint64_t highest =
        cv_min(cv_max(cv_get_or(t, cv_consumer_at(0), CV_HIGHEST_NODE_ID), 1), CV_HIGHEST_NODE_ID);
    unsigned count = 0;
    while (count < highest && cv_can_write(t, cv_consumer_at(count + 1))) {
        cv_set_if_present(t, cv_consumer_at(++count), 0);
    }
    return count;
}

cv_consumer cv_set_consumer(cv_test *t, unsigned slot, uint8_t producer, uint16_t time_ms)
{
    const cv_address address = cv_consumer_at(slot);
    const cv_reply reply = cv_try_write(t, address, cv_consumer_entry(producer, time_ms));
    if (reply.abort_code == CV_ABORT_TOO_LOW || reply.abort_code == CV_ABORT_TOO_HIGH) {
        cv_warn(t, "%s does not take a time of %u ms: %s", cv_name_of(t, address), time_ms,
                cv_reply_text(t, reply));
        cv_skip(t, "the node limits the consumer's time");
    }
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
    return (cv_consumer){cv_heartbeat_watchdog(producer, time_ns / 3), time_ns};
}

cv_consumer cv_watch_producer(cv_test *t, unsigned slot, uint16_t time_ms)
{
    cv_make_loss_visible(t);
    cv_watch_state(t);
    return cv_set_consumer(t, slot, cv_absent_node(t, 0), time_ms);
}

cv_expiry cv_need_heartbeat_event(cv_test *t, const cv_consumer *consumer)
{
    return cv_need_trip(t, &consumer->watchdog, 2 * consumer->time_ns);
}
