/* What a heartbeat consumer does when its producer falls silent. */
#include "suites/support/consumers.h"

#define TICK_NS (10 * CV_MS)

enum {
    TIME_MS = 100,
    SAMPLED_SLOTS = 8
};

static cv_consumer watch_as_usual(cv_test *t)
{
    cv_need_consumers(t);
    return cv_watch_producer(t, 1, cv_scaled_ms(t, TIME_MS));
}

/* Without an EMCY the moment cannot be seen, only whether a gap was too long. */
static void expect_gap(cv_test *t, const cv_consumer *consumer, uint64_t gap_ns)
{
    const bool tripped = cv_withhold(t, &consumer->watchdog, gap_ns).tripped;
    if (tripped != (gap_ns > consumer->time_ns)) {
        cv_mismatch(
            t, cv_say(t, "the consumer's time is too %s", tripped ? "short" : "long"),
            cv_say(t, "%.0f ms", cv_to_ms(consumer->time_ns)),
            cv_say(t, "%s event after a gap of %.1f ms", tripped ? "an" : "no", cv_to_ms(gap_ns)),
            NULL);
    }
}

/* The moment of an EMCY is left for expect_on_time() to judge. */
static cv_expiry measure(cv_test *t, const cv_consumer *consumer)
{
    const uint64_t time_ns = consumer->time_ns;
    const cv_expiry expiry = cv_await_trip(t, &consumer->watchdog, 2 * time_ns);
    if (expiry.emcy.found) {
        const cv_span span = cv_between(expiry.last_trigger, expiry.emcy);
        cv_figure_add(t, "consumer_time", cv_to_ms(span.ns), "ms");
    } else if (expiry.tripped) {
        const uint64_t margin_ns = cv_tolerance_ns(t, time_ns) + TICK_NS;
        expect_gap(t, consumer, time_ns - cv_min(margin_ns, time_ns));
        expect_gap(t, consumer, time_ns + margin_ns);
    } else {
        cv_mismatch(t, "the node does not react when the heartbeat stops",
                    cv_say(t, "an EMCY or a change of state after %.0f ms", cv_to_ms(time_ns)),
                    cv_say(t, "neither in %.0f ms", cv_to_ms(2 * time_ns)), NULL);
    }
    return expiry;
}

static void expect_on_time(cv_test *t, const cv_consumer *consumer, cv_expiry expiry)
{
    if (expiry.emcy.found) {
        cv_point_at(t, expiry.emcy);
        cv_expect_time(t, "time from the last heartbeat to the EMCY",
                       cv_between(expiry.last_trigger, expiry.emcy), consumer->time_ns);
    }
}

/* One after the other, since many nodes report only the first of several lost producers. */
static void time_slot(cv_test *t, unsigned slot)
{
    cv_step(t, "%s", cv_name_of(t, cv_consumer_at(slot)));
    const cv_consumer consumer = cv_watch_producer(t, slot, cv_scaled_ms(t, TIME_MS));
    const cv_expiry expiry = measure(t, &consumer);
    const cv_seen emcy = expiry.emcy;
    if (emcy.found) {
        cv_plot_add(t, "time-out", slot, cv_to_ms(cv_between(expiry.last_trigger, emcy).ns));
    }
    expect_on_time(t, &consumer, expiry);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, cv_consumer_at(slot), 0);
    cv_stop_producing(t, consumer.watchdog.trigger_frame.id);
    if (emcy.found && !cv_next_error_reset(t, emcy, cv_between(emcy, cv_now(t)).ns).found) {
        cv_reset_node(t); /* the error may be latched */
        cv_need_consumers(t);
    }
}

static void consumer_time(cv_test *t)
{
    const unsigned count = cv_need_consumers(t);
    cv_plot_begin(t, "Heartbeat consumer", "Sub-index of 1016h", "Last heartbeat to EMCY (ms)");
    cv_plot_nominal(t, "consumer time", cv_scaled_ms(t, TIME_MS) * CV_MS);
    for (unsigned slot = 1; slot <= count; slot++) {
        if (slot <= SAMPLED_SLOTS || slot == count || cv_is_exhaustive(t)) {
            time_slot(t, slot);
        }
    }
}

static void long_consumer_time(cv_test *t)
{
    cv_need_consumers(t);
    cv_consumer consumer = cv_watch_producer(t, 1, cv_walks_all(t) ? CV_PAST_32_BITS_MS : 1100);
    consumer.watchdog.period_ns = cv_min(consumer.watchdog.period_ns, 2 * cv_settle_ns(t));
    expect_on_time(t, &consumer, measure(t, &consumer));
}

static void event(cv_test *t)
{
    cv_need_consumers(t);
    cv_reset_node(t);
    const cv_consumer consumer = watch_as_usual(t);
    const cv_expiry expiry = cv_need_heartbeat_event(t, &consumer);
    cv_expect_loss_reported(t, expiry.emcy, "heartbeat event");
    /* With 1029h the state is for emcy.error-behaviour to judge. */
    if (expiry.state != CV_PRE_OPERATIONAL && !cv_has(t, CV_COMMUNICATION_ERROR_BEHAVIOUR)) {
        cv_expect_loss_ends_operational(t, &consumer.watchdog, 2 * consumer.time_ns,
                                        "heartbeat event");
    }
}

static void lose_producer(cv_test *t, void *node_id)
{
    const uint8_t producer = *(const uint8_t *)node_id;
    cv_reset_node(t); /* the last error may be latched */
    cv_need_consumers(t);
    cv_make_loss_visible(t);
    cv_watch_state(t);
    cv_step(t, "watching node %u", producer);
    const cv_address address = cv_consumer_at(1);
    const uint32_t entry = cv_consumer_entry(producer, cv_scaled_ms(t, TIME_MS));
    if (!cv_within_limits(cv_entry_at(t, address), entry)) {
        cv_skip(t, "the limits of 1016h:01 rule out node %u", producer);
    }
    cv_write(t, address, entry);
    const cv_consumer consumer = cv_set_consumer(t, 1, producer, (uint16_t)entry);
    expect_on_time(t, &consumer, measure(t, &consumer));
    cv_stop_producing(t, consumer.watchdog.trigger_frame.id);
}

/* The ends of the range, or their neighbours if they are taken, and either side of bit 6. */
static void any_producer(cv_test *t)
{
    static const uint8_t wanted[][2] = {{127, 126}, {1, 2}, {64, 65}, {63, 62}};
    const cv_consumer control = watch_as_usual(t);
    cv_need_heartbeat_event(t, &control);
    cv_stop_producing(t, control.watchdog.trigger_frame.id);
    uint8_t producers[CV_COUNT(wanted)];
    size_t count = 0;
    for (size_t i = 0; i < (cv_walks_all(t) ? CV_COUNT(wanted) : 1); i++) {
        producers[count] = wanted[i][cv_node_is_present(t, wanted[i][0])];
        count += !cv_node_is_present(t, producers[count]);
    }
    cv_sweep(t, lose_producer, producers, count, sizeof producers[0],
             "the node-IDs at the ends of the range are taken");
}

static void recovers(cv_test *t)
{
    const cv_consumer consumer = watch_as_usual(t);
    cv_expect_recovery(t, &consumer.watchdog, 2 * consumer.time_ns);
}

/* Heartbeats of nodes whose node-ID differs in one bit, and other frames of the producer itself. */
static void surround(cv_test *t, uint8_t producer, uint64_t period_ns)
{
    static const uint8_t bits[] = {0x01, 0x08, 0x40};
    for (size_t i = 0; i < CV_COUNT(bits); i++) {
        const uint8_t other = producer ^ bits[i];
        if (other != 0 && !cv_node_is_present(t, other)) {
            cv_produce(t, cv_heartbeat_of(other), period_ns);
        }
    }
    cv_produce(t, (cv_frame){.id = CV_ID_EMCY + (uint32_t)producer, .length = 8}, period_ns);
}

static void triggered_only_by_producer(cv_test *t)
{
    const cv_consumer consumer = watch_as_usual(t);
    const cv_expiry alone = cv_need_heartbeat_event(t, &consumer);
    cv_reset_communication(t);
    cv_stop_producing(t, consumer.watchdog.trigger_frame.id);
    if (cv_need_consumers(t) > 1) {
        const cv_consumer second =
            cv_set_consumer(t, 2, cv_absent_node(t, 1), cv_scaled_ms(t, TIME_MS));
        cv_produce(t, second.watchdog.trigger_frame, second.watchdog.period_ns);
    }
    cv_watch_producer(t, 1, cv_scaled_ms(t, TIME_MS));
    surround(t, cv_absent_node(t, 0), consumer.watchdog.period_ns);
    if (cv_withhold(t, &consumer.watchdog, 3 * consumer.time_ns).tripped) {
        return;
    }
    cv_mismatch(
        t, "other nodes' heartbeats, or the producer's EMCY, hide that its heartbeat is lost",
        alone.emcy.found ? "an EMCY, as on a quiet bus" : "a change of state", "none", NULL);
}

#define CONSUMER "CiA 301 4.2, 7.2.8.3.2.2 and 7.5.2.19"

static const cv_check checks[] = {
    {"heartbeat.consumer-time", consumer_time,
     "Each consumer's event comes its time after the last heartbeat", CONSUMER, "Heartbeat 06"},
    {"heartbeat.long-consumer-time", long_consumer_time,
     "A consumer time of several seconds is kept too", CONSUMER, NULL},
    {"heartbeat.consumer-any-node-id", any_producer,
     "A consumer watches node 1 and node 127 like any other", CONSUMER, NULL},
    {"heartbeat.event", event,
     "The heartbeat event is reported as EMCY 8130h or 8Fxxh, and takes the node to "
     "Pre-operational",
     "CiA 301 4.2, 7.2.7.1 and 7.5.2.32", "Heartbeat 07"},
    {"heartbeat.consumer-recovers", recovers,
     "New heartbeats end the error, and the next gap is reported again", CONSUMER, NULL},
    {"heartbeat.fed-only-by-producer", triggered_only_by_producer,
     "Neither another node's heartbeat nor an EMCY feeds a consumer", CONSUMER, NULL},
};

CV_CHECKS(heartbeat_timeout, checks);
