/* The node's own heartbeat. */
#include "suites/support/watchdog.h"

#define TICK_NS (10 * CV_MS)

enum {
    GAPS = 20,
    DRIFT_PERCENT = 1
};

static bool exists(cv_test *t, cv_address address)
{
    return !cv_says_absent(cv_try_read(t, address));
}

static void or_guarding(cv_test *t)
{
    const bool has_guard_time = exists(t, CV_GUARD_TIME);
    const bool has_factor = exists(t, CV_LIFE_TIME_FACTOR);
    if (!exists(t, CV_HEARTBEAT_TIME) && !(has_guard_time && has_factor)) {
        cv_mismatch(t, "the node has neither heartbeat nor guarding", "1017h, or 100Ch and 100Dh",
                    has_guard_time || has_factor ? "only one of 100Ch and 100Dh" : "none of them",
                    NULL);
    }
    if (has_guard_time != has_factor) {
        cv_warn(t, "the node has only one of 100Ch and 100Dh, and guarding needs both");
    }
}

/* Some nodes refuse a heartbeat while guarding is configured. */
static void need_producer(cv_test *t)
{
    cv_need(t, CV_HEARTBEAT_TIME, "heartbeat");
    if (cv_can_write(t, CV_GUARD_TIME)) {
        cv_set_if_present(t, CV_GUARD_TIME, 0);
    }
}

/* Returns the period in force: the node may round it, or have a fixed one. */
static uint64_t start(cv_test *t, uint16_t wanted_ms)
{
    need_producer(t);
    const bool writes = cv_can_write(t, CV_HEARTBEAT_TIME) &&
                        cv_within_limits(cv_entry_at(t, CV_HEARTBEAT_TIME), wanted_ms);
    if (writes) {
        const cv_reply reply = cv_try_write(t, CV_HEARTBEAT_TIME, wanted_ms);
        if (reply.abort_code == CV_ABORT_TOO_LOW || reply.abort_code == CV_ABORT_VALUE) {
            cv_write(t, CV_HEARTBEAT_TIME, cv_max(wanted_ms, 1000));
        } else {
            cv_expect_done(t, reply);
        }
    }
    const uint64_t period_ms = cv_get(t, CV_HEARTBEAT_TIME);
    if (period_ms == 0 && writes) {
        cv_expect_kept(t, CV_HEARTBEAT_TIME, wanted_ms);
    }
    if (period_ms == 0) {
        cv_skip(t, "1017h is 0, and the description does not let it be %u ms", wanted_ms);
    }
    return period_ms * CV_MS;
}

static void start_usual(cv_test *t, void *period_ns)
{
    *(uint64_t *)period_ns = start(t, cv_scaled_ms(t, 50));
}

/* That the node takes this period is for heartbeat.period to judge. */
static uint64_t need_started(cv_test *t)
{
    uint64_t period_ns = 0;
    cv_precondition(t, "heartbeat.period", start_usual, &period_ns);
    return period_ns;
}

/* The first may come at once or on the old schedule, so what is measured begins after it. */
static cv_seen next_beat(cv_test *t, uint64_t period_ns)
{
    return cv_expect_next(t, cv_now(t), cv_error_control_id(t), 2 * period_ns + cv_patience_ns(t),
                          "heartbeat");
}

static void await_beat(cv_test *t, uint64_t period_ns)
{
    if (!cv_next(t, cv_now(t), cv_error_control_id(t), 2 * period_ns + cv_patience_ns(t)).found) {
        cv_blocked(t, "heartbeat.period", "the node sends no heartbeat");
    }
}

static void period(cv_test *t)
{
    const uint64_t period_ns = start(t, cv_scaled_ms(t, 50));
    cv_plot_begin(t, "Heartbeat producer", "Cycle", "Time from one heartbeat to the next (ms)");
    cv_plot_nominal(t, "1017h", period_ns);
    const uint64_t mean_ns = cv_expect_period(t, "heartbeat", next_beat(t, period_ns),
                                              cv_error_control_id(t), period_ns, GAPS);
    const double drift_percent = 100 * ((double)mean_ns / (double)period_ns - 1);
    cv_figure_add(t, "period", cv_to_ms(mean_ns), "ms");
    cv_figure_add(t, "drift", drift_percent, "%");
    const uint64_t error_ns = cv_max(mean_ns, period_ns) - cv_min(mean_ns, period_ns);
    if (error_ns > period_ns * DRIFT_PERCENT / 100 + TICK_NS / GAPS) {
        cv_warn(t,
                "the heartbeat drifts by %+.1f %%, as when each period is counted from the last "
                "frame",
                drift_percent);
    }
}

/* A first heartbeat that comes one period after the write saves waiting for a second. */
static void expect_longest_period(cv_test *t)
{
    const uint64_t period_ns = start(t, CV_PAST_32_BITS_MS);
    const cv_seen written = cv_now(t);
    const cv_seen first = next_beat(t, period_ns);
    const uint64_t first_ns = cv_between(written, first).ns;
    if (cv_max(first_ns, period_ns) - cv_min(first_ns, period_ns) > cv_tolerance_ns(t, period_ns)) {
        cv_expect_cycle(t, "heartbeat", cv_between(first, next_beat(t, period_ns)), period_ns);
    }
}

static void long_period(cv_test *t)
{
    const uint64_t period_ns = start(t, 1100);
    if (period_ns <= CV_SECOND) {
        cv_skip(t, "1017h cannot be set above one second");
    }
    /* A heartbeat that was running may send one more on its old schedule. */
    if (cv_entry_at(t, CV_HEARTBEAT_TIME)->default_value.number != 0) {
        await_beat(t, period_ns);
    }
    cv_expect_period(t, "heartbeat", cv_now(t), cv_error_control_id(t), period_ns, 1);
    if (cv_walks_all(t)) {
        expect_longest_period(t);
    }
}

static void off_at_zero(cv_test *t)
{
    cv_need_writable(t, CV_HEARTBEAT_TIME, "heartbeat");
    const uint64_t period_ns = need_started(t);
    await_beat(t, period_ns);
    cv_set(t, CV_HEARTBEAT_TIME, 0);
    cv_settle(t);
    cv_expect_silence(t, cv_now(t), cv_error_control_id(t), 4 * period_ns,
                      "heartbeat although 1017h is 0");
    cv_step(t, "switched on again");
    const cv_seen restarted = cv_now(t);
    const uint64_t again_ns = start(t, cv_scaled_ms(t, 50));
    /* One may come at once and one on the old schedule, but none for the time in between. */
    cv_seen beat = restarted;
    cv_seen second = restarted;
    for (unsigned count = 1; count <= 3; count++) {
        second = count == 3 ? beat : second;
        beat = cv_expect_next(t, beat, cv_error_control_id(t), 2 * again_ns + cv_patience_ns(t),
                              "heartbeat");
    }
    cv_expect_cycle(t, "heartbeat", cv_between(second, beat), again_ns);
}

/* Two in a row, so that a toggle bit shows. */
static void expect_state_byte(cv_test *t, cv_nmt_state state, uint64_t period_ns)
{
    cv_step(t, "in %s", cv_state_name((uint8_t)state));
    for (unsigned i = 0; i < 2; i++) {
        const cv_frame beat = next_beat(t, period_ns).frame;
        cv_expect_equal(t, "length of the heartbeat", beat.length, 1);
        cv_expect_hex(t, "state byte of the heartbeat", beat.data[0], state);
    }
}

static void state_byte(cv_test *t)
{
    const uint64_t period_ns = need_started(t);
    await_beat(t, period_ns);
    expect_state_byte(t, CV_PRE_OPERATIONAL, period_ns);
    /* That the node stops is known only from its heartbeat, so a silent SDO server is the proof. */
    cv_nmt(t, CV_NMT_STOP);
    cv_settle(t);
    if (!cv_traits_of(t)->stops && cv_answers(t)) {
        if (!cv_traits_of(t)->starts) {
            cv_mismatch(t,
                        "the heartbeat follows neither NMT start nor stop: its state byte is "
                        "stale, or the node ignores both",
                        "05h and 04h", "neither", NULL);
        }
        cv_blocked(t, "nmt.stop-from-pre-operational", "the node does not enter Stopped");
    }
    static const cv_nmt_state tour[] = {CV_PRE_OPERATIONAL, CV_OPERATIONAL, CV_PRE_OPERATIONAL};
    expect_state_byte(t, CV_STOPPED, period_ns);
    for (size_t i = 0; i < CV_COUNT(tour); i++) {
        cv_enter(t, tour[i]);
        expect_state_byte(t, tour[i], period_ns);
    }
}

#define PRODUCER "CiA 301 4.2, 7.2.8.3.2.2 and 7.5.2.20"

static const cv_check checks[] = {
    {"heartbeat.or-guarding", or_guarding, "The node has the objects of heartbeat or of guarding",
     "CiA 301 4.2, 7.2.8.2.2", "Heartbeat versus guarding 01"},
    {"heartbeat.period", period, "The heartbeat comes at the period in 1017h, and does not drift",
     PRODUCER, "Heartbeat 01,Heartbeat 02"},
    {"heartbeat.long-period", long_period, "A period of several seconds is kept too", PRODUCER,
     NULL},
    {"heartbeat.off-at-zero", off_at_zero,
     "With 1017h at 0 the heartbeat ceases, and a new period brings it back", PRODUCER,
     "Heartbeat 03,Heartbeat versus guarding 02"},
    {"heartbeat.state-byte", state_byte,
     "The heartbeat is one byte with the present state, and has no toggle bit", PRODUCER, NULL},
};

CV_CHECKS(heartbeat_producer, checks);
