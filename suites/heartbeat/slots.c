/* The entries of 1016h, and when a consumer must keep quiet. */
#include "suites/support/consumers.h"

enum {
    TIME_MS = 100,
    SIDE_BY_SIDE = 8
};

static void entries(cv_test *t)
{
    const unsigned count = cv_need_consumers(t);
    const uint8_t producer = cv_absent_node(t, 0);
    /* The same producer each time: an entry that is switched off must let go of it. */
    const uint64_t values[] = {cv_consumer_entry(producer, 1000), 0};
    for (unsigned slot = 1; slot <= count; slot++) {
        cv_expect_stored(t, cv_consumer_at(slot), values, CV_COUNT(values));
    }
}

static void duplicate_refused(cv_test *t)
{
    const unsigned count = cv_need_consumers(t);
    if (count < 2) {
        cv_skip(t, "the node has only one heartbeat consumer");
    }
    const uint8_t producer = cv_absent_node(t, 0);
    const unsigned pairs[][2] = {{1, count}, {count, count - 1}};
    for (size_t i = 0; i < CV_COUNT(pairs); i++) {
        const cv_address first = cv_consumer_at(pairs[i][0]);
        const cv_address second = cv_consumer_at(pairs[i][1]);
        cv_step(t, "with node %u in %s", producer, cv_name_of(t, first));
        cv_set(t, first, cv_consumer_entry(producer, 1000));
        cv_expect_refusal(t, cv_say(t, "the same node in %s", cv_name_of(t, second)),
                          cv_try_write(t, second, cv_consumer_entry(producer, 2000)),
                          (cv_refusal){.specific = {CV_ABORT_INCOMPATIBLE},
                                       .vaguer = {CV_ABORT_VALUE, CV_ABORT_INTERNAL}});
        cv_expect_value(t, second, 0, "after the refusal");
        cv_set(t, first, 0);
    }
}

typedef struct {
    unsigned first_slot;
    unsigned count;
    cv_consumer consumers[SIDE_BY_SIDE];
} group;

static void set_up(cv_test *t, group *slots)
{
    cv_make_loss_visible(t);
    cv_watch_state(t);
    cv_step(t, "1016h:%02X to %02X", slots->first_slot, slots->first_slot + slots->count - 1);
    for (unsigned i = 0; i < slots->count; i++) {
        slots->consumers[i] = cv_set_consumer(t, slots->first_slot + i, cv_absent_node(t, i),
                                              cv_scaled_ms(t, TIME_MS));
    }
}

/* The control of every quiet spell here: a consumer that is due does object. */
static void need_watchful(cv_test *t)
{
    cv_step(t, "%s", cv_name_of(t, cv_consumer_at(1)));
    const cv_consumer consumer = cv_watch_producer(t, 1, cv_scaled_ms(t, TIME_MS));
    cv_need_heartbeat_event(t, &consumer);
}

static void for_each_group(cv_test *t, cv_action *action)
{
    const unsigned slots = cv_need_consumers(t);
    group *groups = cv_temporary(t, slots, sizeof *groups);
    size_t count = 0;
    for (unsigned done = 0; done < slots; done += SIDE_BY_SIDE) {
        const unsigned left = slots - done;
        if (done == 0 || left <= SIDE_BY_SIDE || cv_is_exhaustive(t)) {
            groups[count++] =
                (group){.first_slot = done + 1, .count = (unsigned)cv_min(left, SIDE_BY_SIDE)};
        }
    }
    cv_for_each(t, action, groups, count, sizeof *groups, "");
    need_watchful(t);
}

/* Switched off while the heartbeats still come, so that no error is left for the next group. */
static void switch_off(cv_test *t, const group *slots)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (unsigned i = 0; i < slots->count; i++) {
        cv_set(t, cv_consumer_at(slots->first_slot + i), 0);
    }
}

static void beat_in_time(cv_test *t, void *context)
{
    group *slots = context;
    set_up(t, slots);
    const cv_seen start = cv_now(t);
    for (unsigned i = 0; i < slots->count; i++) {
        cv_watchdog *watchdog = &slots->consumers[i].watchdog;
        watchdog->period_ns = slots->consumers[i].time_ns * 7 / 10;
        cv_produce(t, watchdog->trigger_frame, watchdog->period_ns);
    }
    cv_enter(t, CV_OPERATIONAL);
    /* A node that is not watched comes and goes meanwhile. */
    cv_send(t, cv_heartbeat_of(cv_absent_node(t, slots->count)));
    cv_wait(t, 4 * slots->consumers[0].time_ns);
    cv_expect_held(t, &slots->consumers[0].watchdog, start, "although every heartbeat is in time");
    switch_off(t, slots);
}

static void holds(cv_test *t)
{
    for_each_group(t, beat_in_time);
}

/* A gap after which the consumer has surely timed out. */
static uint64_t overdue_ns(const cv_test *t, const cv_consumer *consumer)
{
    return consumer->time_ns + cv_tolerance_ns(t, consumer->time_ns) + 2 * cv_settle_ns(t);
}

static void never_beat(cv_test *t, void *context)
{
    group *slots = context;
    const cv_seen start = cv_now(t);
    set_up(t, slots);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, overdue_ns(t, &slots->consumers[0]));
    cv_expect_held(t, &slots->consumers[0].watchdog, start, "before the first heartbeat has come");
    switch_off(t, slots);
}

static void armed_by_first(cv_test *t)
{
    for_each_group(t, never_beat);
}

static void off_at_zero(cv_test *t)
{
    cv_need_consumers(t);
    const uint8_t producer = cv_absent_node(t, 0);
    const cv_consumer consumer = cv_watch_producer(t, 1, cv_scaled_ms(t, TIME_MS));
    const cv_seen start = cv_now(t);
    cv_produce(t, consumer.watchdog.trigger_frame, consumer.watchdog.period_ns);
    cv_settle(t);
    cv_set(t, cv_consumer_at(1), cv_consumer_entry(producer, 0));
    cv_wait_after(t, cv_trigger_watchdog(t, &consumer.watchdog, 1), overdue_ns(t, &consumer));
    cv_expect_held(t, &consumer.watchdog, start, "although the consumer's time is 0");
    need_watchful(t);
}

typedef struct {
    uint8_t node_id;
    uint16_t time_ms;
} idle_entry;

/* The heartbeats are those that a node would watch which drops bit 7, and one which keeps it. */
static void stay_idle(cv_test *t, void *context)
{
    const idle_entry *idle = context;
    const uint64_t time_ns = cv_scaled_ms(t, TIME_MS) * CV_MS;
    cv_reset_communication(t);
    cv_make_loss_visible(t);
    cv_watch_state(t);
    cv_step(t, "with node-ID %u and %u ms in 1016h:01", idle->node_id, idle->time_ms);
    const cv_reply reply =
        cv_try_write(t, cv_consumer_at(1), cv_consumer_entry(idle->node_id, idle->time_ms));
    if (reply.status == CV_SDO_ABORTED) {
        cv_note(t, "the node refuses node-ID %u with %u ms", idle->node_id, idle->time_ms);
        return;
    }
    cv_expect_done(t, reply);
    const cv_consumer consumer = {cv_heartbeat_watchdog(cv_absent_node(t, 0), time_ns / 3),
                                  time_ns};
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    cv_send(t, cv_heartbeat_of(idle->node_id & CV_HIGHEST_NODE_ID));
    cv_send(t, cv_heartbeat_of(idle->node_id));
    cv_wait(t, overdue_ns(t, &consumer));
    cv_expect_held(t, &consumer.watchdog, start, "although that entry has nothing to object to");
    cv_stop_producing(t, consumer.watchdog.trigger_frame.id);
}

static void unused_entries(cv_test *t)
{
    cv_need_consumers(t);
    const uint8_t absent = cv_absent_node(t, 0);
    const uint16_t time_ms = cv_scaled_ms(t, TIME_MS);
    idle_entry entries[] = {{(uint8_t)(0x80U | absent), time_ms},
                            {0, time_ms},
                            {0x80, time_ms},
                            {absent, CV_PAST_15_BITS_MS},
                            {absent, UINT16_MAX}};
    cv_sweep(t, stay_idle, entries, cv_walks_all(t) ? CV_COUNT(entries) : 1, sizeof entries[0], "");
    cv_enter(t, CV_PRE_OPERATIONAL);
    need_watchful(t);
}

#define CONSUMER "CiA 301 4.2, 7.5.2.19"

static const cv_check checks[] = {
    {"heartbeat.consumer-entries", entries, "Every entry of 1016h keeps a node-ID and a time",
     CONSUMER, NULL},
    {"heartbeat.duplicate-producer-refused", duplicate_refused,
     "The same producer in two entries of 1016h is refused", CONSUMER, "Heartbeat 04"},
    {"heartbeat.consumer-holds", holds, "No consumer objects while its heartbeats are in time",
     CONSUMER, "Heartbeat 05"},
    {"heartbeat.consumer-armed-by-first", armed_by_first,
     "No consumer begins to watch before the first heartbeat", CONSUMER, "Heartbeat 06"},
    {"heartbeat.consumer-off-at-zero", off_at_zero, "A time of 0 switches a running consumer off",
     CONSUMER, NULL},
    {"heartbeat.consumer-range", unused_entries,
     "An entry with node-ID 0 or above 127 is unused, and the longest times do not wrap", CONSUMER,
     NULL},
};

CV_CHECKS(heartbeat_slots, checks);
