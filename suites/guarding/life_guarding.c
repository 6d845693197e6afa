/* The node guards the master: what happens when the requests stay away. */
#include "suites/support/lost_master.h"

typedef struct {
    cv_watchdog watchdog;
    uint64_t life_time_ns;
} guarded;

static guarded set_life_time(cv_test *t, uint16_t guard_time_ms, uint8_t factor)
{
    cv_need_guarding(t);
    cv_need_writable(t, CV_GUARD_TIME, "life guarding");
    cv_make_loss_visible(t);
    cv_set(t, CV_LIFE_TIME_FACTOR, 0);
    cv_set(t, CV_GUARD_TIME, guard_time_ms);
    cv_set(t, CV_LIFE_TIME_FACTOR, factor);
    const uint64_t period_ms = guard_time_ms != 0 ? guard_time_ms : cv_scaled_ms(t, 50);
    return (guarded){
        .watchdog = cv_guarding_watchdog(t, period_ms * CV_MS),
        .life_time_ns = (uint64_t)guard_time_ms * factor * CV_MS,
    };
}

static void need_answers(cv_test *t)
{
    cv_need_guarding(t);
    cv_avoid_life_guarding(t);
    cv_need_guard_reply(t);
}

static guarded set_usual_life_time(cv_test *t)
{
    need_answers(t);
    return set_life_time(t, cv_scaled_ms(t, 100), 3);
}

static uint64_t surely_expired_ns(const cv_test *t, guarded node)
{
    return node.life_time_ns + cv_tolerance_ns(t, node.life_time_ns) + cv_settle_ns(t);
}

static uint64_t error_behaviour(cv_test *t)
{
    return cv_get_or(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, CV_BEHAVIOUR_PRE_OPERATIONAL);
}

static cv_expiry need_event(cv_test *t, guarded node)
{
    return cv_need_trip(t, &node.watchdog, 2 * node.life_time_ns);
}

/* Without an EMCY the moment cannot be seen, only whether a gap was too long. */
static void bracket_life_time(cv_test *t, guarded node)
{
    const uint64_t margin_ns = cv_tolerance_ns(t, node.life_time_ns);
    const bool early = cv_withhold(t, &node.watchdog, node.life_time_ns - margin_ns).tripped;
    if (early || !cv_withhold(t, &node.watchdog, node.life_time_ns + margin_ns).tripped) {
        cv_mismatch(
            t, cv_say(t, "the life time is too %s", early ? "short" : "long"),
            cv_say(t, "%.3f ms", cv_to_ms(node.life_time_ns)),
            cv_say(t, "%s after a gap of %.3f ms", early ? "an event" : "no event",
                   cv_to_ms(early ? node.life_time_ns - margin_ns : node.life_time_ns + margin_ns)),
            cv_say(t, "%.3f ms", cv_to_ms(margin_ns)));
    }
}

/* Withholds the requests for twice the life time. */
static cv_expiry await_event(cv_test *t, guarded node)
{
    return cv_await_trip(t, &node.watchdog, 2 * node.life_time_ns);
}

static void expect_life_time(cv_test *t, guarded node, cv_expiry expiry)
{
    if (expiry.emcy.found) {
        const cv_span span = cv_between(expiry.last_trigger, expiry.emcy);
        cv_figure_add(t, "life_time", cv_to_ms(span.ns), "ms");
        cv_point_at(t, expiry.emcy);
        cv_expect_time(t, "life time", span, node.life_time_ns);
    } else if (expiry.tripped) {
        bracket_life_time(t, node);
    } else {
        cv_mismatch(
            t, "the node does not react when the guarding requests stop",
            cv_say(t, "an EMCY or a change of state after %.0f ms", cv_to_ms(node.life_time_ns)),
            cv_say(t, "neither in %.0f ms", cv_to_ms(2 * node.life_time_ns)), NULL);
    }
}

/* The same product from different factors, so that one limit serves them all. */
static void life_time(cv_test *t)
{
    static const uint8_t factors[] = {2, 3, 6};
    const uint16_t unit_ms = cv_scaled_ms(t, 50);
    need_answers(t);
    cv_plot_begin(t, "Life guarding", "Trial", "Last request to EMCY (ms)");
    cv_plot_nominal(t, "life time", 6 * CV_MS * unit_ms);
    for (unsigned i = 0; i < CV_COUNT(factors); i++) {
        const uint16_t guard_time_ms = (uint16_t)(6 * unit_ms / factors[i]);
        const char *setting = cv_say(t, "%u ms x %u", guard_time_ms, factors[i]);
        cv_step(t, "%s", setting);
        const guarded node = set_life_time(t, guard_time_ms, factors[i]);
        const cv_expiry expiry = await_event(t, node);
        if (expiry.emcy.found) {
            cv_plot_add(t, setting, i + 1,
                        cv_to_ms(cv_between(expiry.last_trigger, expiry.emcy).ns));
        }
        expect_life_time(t, node, expiry);
        cv_stop_producing(t, cv_error_control_id(t));
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
}

/* A product that does not fit into 16 bits, and whose remainder would run out at once. */
static void expect_product_kept(cv_test *t, void *context)
{
    (void)context;
    const uint8_t factor = 131;
    const uint16_t guard_time_ms = 501;
    cv_step(t, "%u ms x %u", guard_time_ms, factor);
    guarded node = set_life_time(t, guard_time_ms, factor);
    node.watchdog.period_ns = cv_settle_ns(t);
    const cv_seen last = cv_trigger_watchdog(t, &node.watchdog, 1);
    cv_wait(t, 200 * CV_MS);
    cv_expect_held(t, &node.watchdog, last, "long before its life time has passed");
    cv_stop_producing(t, cv_error_control_id(t));
}

static void long_life_time(cv_test *t)
{
    need_answers(t);
    const char *obstacle = cv_try_or_skip(t, expect_product_kept, NULL);
    if (obstacle != NULL) {
        cv_leave_out(t, "a life time above 65535 ms, because %s", obstacle);
    }
    cv_step(t, "%s", "");
    cv_enter(t, CV_PRE_OPERATIONAL);
    const uint16_t usual_ms = cv_scaled_ms(t, 100);
    const uint16_t shortest_ms = cv_walks_all(t) ? CV_PAST_32_BITS_MS / 11 : 0;
    guarded node = set_life_time(t, (uint16_t)cv_max(usual_ms, shortest_ms), 11);
    node.watchdog.period_ns = usual_ms * CV_MS;
    const cv_expiry expiry = await_event(t, node);
    if (!expiry.tripped) {
        /* The control: a node that misses the usual life time too is guarding.life-time's. */
        cv_stop_producing(t, cv_error_control_id(t));
        cv_enter(t, CV_PRE_OPERATIONAL);
        need_event(t, set_usual_life_time(t));
    }
    expect_life_time(t, node, expiry);
}

static void timely_requests_hold(cv_test *t)
{
    const guarded node = set_usual_life_time(t);
    const cv_seen start = cv_now(t);
    const cv_seen last = cv_trigger_watchdog(t, &node.watchdog, 8);
    cv_wait_after(t, last, 2 * node.watchdog.period_ns);
    cv_expect_held(t, &node.watchdog, start, "although it is guarded within its life time");
    need_event(t, node);
}

static void event_code(cv_test *t)
{
    cv_need_guarding(t);
    cv_need_emcy(t);
    cv_expect_loss_reported(t, need_event(t, set_usual_life_time(t)).emcy, "life guarding event");
}

static void event_leaves_operational(cv_test *t)
{
    const guarded node = set_usual_life_time(t);
    if (error_behaviour(t) != CV_BEHAVIOUR_PRE_OPERATIONAL) {
        cv_set(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, CV_BEHAVIOUR_PRE_OPERATIONAL);
    }
    need_event(t, node);
    cv_expect_loss_ends_operational(t, &node.watchdog, 2 * node.life_time_ns,
                                    "life guarding event");
}

/* Ends with the first request. */
static guarded stay_unguarded(cv_test *t, const char *when)
{
    const cv_seen start = cv_now(t);
    const guarded node = set_life_time(t, cv_scaled_ms(t, 100), 3);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait(t, 2 * node.life_time_ns);
    cv_need_guard_reply(t);
    cv_settle(t);
    cv_expect_held(t, &node.watchdog, start, when);
    return node;
}

/* The second time the node has been guarded, and the reset must make it forget that. */
static void armed_by_first_request(cv_test *t)
{
    const guarded node = stay_unguarded(t, "before the first guarding request");
    cv_stop_producing(t, node.watchdog.trigger_frame.id);
    cv_reset_communication(t);
    need_event(t, stay_unguarded(t, "before the first guarding request after reset communication"));
}

static void off_at_zero(cv_test *t)
{
    const guarded usual = set_usual_life_time(t);
    for (unsigned zeroed = 0; zeroed < 2; zeroed++) {
        cv_step(t, "with %s at 0", zeroed == 0 ? "the guard time" : "the life time factor");
        set_life_time(t, cv_scaled_ms(t, 100), 3);
        const cv_seen last = cv_trigger_watchdog(t, &usual.watchdog, 1);
        cv_set(t, zeroed == 0 ? CV_GUARD_TIME : CV_LIFE_TIME_FACTOR, 0);
        cv_trigger_watchdog(t, &usual.watchdog, 1);
        cv_wait(t, surely_expired_ns(t, usual));
        if (cv_traits_of(t)->needs_life_time) {
            cv_avoid_life_guarding(t); /* so that it tells its state */
        }
        cv_expect_held(t, &usual.watchdog, last, "although life guarding is off");
    }
    cv_step(t, "switched on again");
    need_event(t, set_life_time(t, cv_scaled_ms(t, 100), 3));
}

static void recovers(cv_test *t)
{
    const guarded node = set_usual_life_time(t);
    cv_expect_recovery(t, &node.watchdog, 2 * node.life_time_ns);
}

/* A heartbeat far slower than the requests, so that an answer cannot pass for one. */
static void heartbeat_takes_precedence(cv_test *t)
{
    const guarded node = set_usual_life_time(t);
    const uint32_t id = cv_error_control_id(t);
    const uint16_t heartbeat_ms = cv_scaled_ms(t, 400);
    cv_need_writable(t, CV_HEARTBEAT_TIME, "heartbeat");
    cv_trigger_watchdog(t, &node.watchdog, 2);
    if (cv_need_guard_reply(t).state != CV_OPERATIONAL) {
        cv_blocked(t, node.watchdog.early_owner,
                   "the node does not stay Operational, although it is guarded in time");
    }
    if (cv_try_write(t, CV_HEARTBEAT_TIME, heartbeat_ms).status == CV_SDO_ABORTED) {
        cv_skip(t, "the node refuses a heartbeat while guarding is configured");
    }
    if (cv_get(t, CV_HEARTBEAT_TIME) == 0) {
        cv_expect_kept(t, CV_HEARTBEAT_TIME, heartbeat_ms);
    }
    const cv_seen start = cv_now(t);
    const cv_seen beat = cv_expect_next(t, start, id, 2 * CV_MS * heartbeat_ms, "heartbeat");
    for (unsigned request = 0; request < 4; request++) {
        cv_send(t, node.watchdog.trigger_frame);
        cv_settle(t);
    }
    if (cv_count(t, beat, id) > 1) {
        cv_point_at(t, cv_next(t, beat, id, cv_between(beat, cv_now(t)).ns));
        cv_fail(t, "guarding requests are answered while the heartbeat runs; only one of the two "
                   "protocols may be in use");
    }
    const cv_seen emcy = cv_next_provoked_emcy(
        t, start, cv_between(start, cv_now(t)).ns + surely_expired_ns(t, node));
    cv_expect_no_emcy(t, emcy, "life guarding stays active although 1017h is set");
    const cv_seen later = cv_expect_next(t, cv_now(t), id, 2 * CV_MS * heartbeat_ms, "heartbeat");
    cv_expect_hex(t, "heartbeat once the life time has passed", later.frame.data[0],
                  CV_OPERATIONAL);
}

#define LIFE_GUARDING "CiA 301 4.2, 7.2.8.3.2.1, 7.5.2.11 and 7.5.2.12"

static const cv_check checks[] = {
    {"guarding.timely-requests-hold", timely_requests_hold,
     "Requests within the life time cause no event", LIFE_GUARDING, "Guarding 06"},
    {"guarding.life-time", life_time,
     "The life guarding event comes guard time x life time factor after the last request",
     LIFE_GUARDING, "Guarding 06"},
    {"guarding.long-life-time", long_life_time,
     "A life time of several seconds is kept too, and one above 65535 ms does not wrap",
     LIFE_GUARDING, NULL},
    {"guarding.event-code", event_code,
     "The life guarding event is reported as EMCY 8130h or 8Fxxh",
     "CiA 301 4.2, 7.2.7.1 with corrigendum 3", NULL},
    {"guarding.event-leaves-operational", event_leaves_operational,
     "The life guarding event takes the node to Pre-operational", "CiA 301 4.2, 7.5.2.32",
     "State 03"},
    {"guarding.armed-by-first-request", armed_by_first_request,
     "Life guarding does not begin before the first request", LIFE_GUARDING, NULL},
    {"guarding.off-at-zero", off_at_zero,
     "A guard time or life time factor of 0 switches life guarding off", LIFE_GUARDING, NULL},
    {"guarding.recovers", recovers,
     "New requests end the error, and the next gap is reported again", LIFE_GUARDING, NULL},
    {"guarding.heartbeat-takes-precedence", heartbeat_takes_precedence,
     "With 1017h set, the heartbeat runs and guarding does not", "CiA 301 4.2, 7.2.8.3.2",
     "Heartbeat versus guarding 04,Heartbeat versus guarding 05,Heartbeat versus guarding 06,"
     "Heartbeat versus guarding 07"},
};

CV_CHECKS(guarding_life_guarding, checks);
