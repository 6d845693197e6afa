#include "harness/engine/contact/survey_states.h"

#include "harness/engine/restore/restore.h"
#include "harness/engine/state.h"

#define SLOWEST_COMMAND_NS (2 * CV_SECOND)
#define LATEST_SELF_START_NS CV_SECOND

static void learn_deafness(cv_test *t, cv_seen boot_up)
{
    cv_settle(t);
    for (uint64_t deaf_ns = 0; deaf_ns < SLOWEST_COMMAND_NS;
         deaf_ns = cv_between(boot_up, cv_now(t)).ns) {
        t->traits.startup_ns = cv_max(t->traits.startup_ns, deaf_ns);
        if (cv_answers_within(t, 3 * cv_settle_ns(t))) {
            break;
        }
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
}

void cv_learn_reset(cv_test *t)
{
    const cv_seen command = cv_nmt(t, CV_NMT_RESET_COMMUNICATION);
    cv_seen boot_up = cv_await_boot_up(t, command);
    if (!boot_up.found &&
        cv_next_match(t, command, cv_is_v3_boot_up, t, cv_between(command, boot_up).ns).found) {
        /* Once more, since the time since that boot-up would count as its start-up time. */
        t->traits.boots_as_v3 = true;
        boot_up = cv_await_boot_up(t, cv_nmt(t, CV_NMT_RESET_COMMUNICATION));
    }
    t->traits.boots = boot_up.found;
    learn_deafness(t, boot_up);
    if (t->starts_fresh) {
        /* What a reset breaks must not pass for what the node lacks. */
        learn_deafness(t, cv_await_boot_up(t, cv_cycle_power(t)));
    }
}

void cv_learn_error_objects(cv_test *t, void *context)
{
    (void)context;
    t->traits.error_register = (uint8_t)cv_get_or(t, CV_ERROR_REGISTER, 0);
    t->traits.emcy_cob_id = (uint32_t)cv_get_or(t, CV_EMCY_COB_ID, t->traits.emcy_cob_id);
}

/* The shortest period that the node takes, as it has rounded it; or the one that it has. */
static void choose_heartbeat(cv_test *t, void *context)
{
    static const uint16_t periods_ms[] = {20, 100, 1000};
    (void)context;
    for (size_t i = 0; i < CV_COUNT(periods_ms) && cv_can_write(t, CV_HEARTBEAT_TIME); i++) {
        const uint16_t period_ms = i == 0 ? cv_scaled_ms(t, periods_ms[i]) : periods_ms[i];
        if (cv_within_limits(cv_entry_at(t, CV_HEARTBEAT_TIME), period_ms) &&
            cv_try_write(t, CV_HEARTBEAT_TIME, period_ms).status == CV_SDO_DONE &&
            cv_get(t, CV_HEARTBEAT_TIME) != 0) {
            break;
        }
    }
    t->traits.watch_ms = (uint16_t)cv_get(t, CV_HEARTBEAT_TIME);
    if (t->traits.watch_ms == 0) {
        cv_skip(t, "no heartbeat");
    }
}

static void look_at_state(cv_test *t, void *context)
{
    (void)context;
    cv_watch_state(t);
    cv_state(t);
    cv_state(t);
}

static void guard_without_life_time(cv_test *t, void *answered)
{
    cv_need_guarding(t);
    cv_avoid_life_guarding(t);
    /* Most nodes answer DLC 0, and some controllers mishandle remote frames with any other. */
    const uint32_t id = cv_error_control_id(t);
    *(bool *)answered = cv_next(t, cv_send_remote(t, id, 0), id, 3 * cv_settle_ns(t)).found;
    /* A second time, since one lost answer must not pass for a habit of the node. */
    for (unsigned request = 0; request < 2 && !*(bool *)answered; request++) {
        *(bool *)answered = cv_try_guard(t).answer.found;
    }
}

static void guard_with_life_time(cv_test *t, void *context)
{
    (void)context;
    cv_avoid_life_guarding(t);
    cv_expect_guard_reply(t);
}

/* Some stacks take a life time of 0 to switch off node guarding too, not only life guarding. */
static void learn_guarding(cv_test *t, void *context)
{
    (void)context;
    const size_t mark = cv_journal_mark(t);
    bool answered = false;
    if (cv_succeeds(t, guard_without_life_time, &answered) && !answered) {
        t->traits.needs_life_time = true;
        t->traits.needs_life_time = cv_succeeds(t, guard_with_life_time, NULL);
    }
    cv_roll_back(t, mark);
}

static void learn_state_source(cv_test *t)
{
    t->traits.state_source = CV_STATE_BY_HEARTBEAT;
    if (!cv_has(t, CV_HEARTBEAT_TIME) || !cv_succeeds(t, choose_heartbeat, NULL) ||
        !cv_succeeds(t, look_at_state, NULL)) {
        t->traits.state_source = CV_STATE_BY_GUARDING;
        if (!cv_succeeds(t, look_at_state, NULL)) {
            t->traits.state_source = CV_STATE_HIDDEN;
        }
    }
}

/* The node's latency is at least the age of the last report that still shows the old state. */
static void follow_command(cv_test *t, void *context)
{
    const cv_nmt_state wanted = *(const cv_nmt_state *)context;
    const cv_seen command = cv_nmt(t, cv_nmt_for(wanted));
    uint64_t latency_ns = 0;
    while (cv_state(t) != wanted) {
        latency_ns = cv_between(command, cv_now(t)).ns;
        if (latency_ns > SLOWEST_COMMAND_NS + t->traits.watch_ms * CV_MS) {
            cv_fail(t, "not obeyed");
        }
        if (t->traits.state_source == CV_STATE_BY_GUARDING) {
            cv_wait(t, cv_settle_ns(t) / 4);
        }
    }
    t->traits.nmt_latency_ns = cv_max(t->traits.nmt_latency_ns, latency_ns);
}

static bool obeys(cv_test *t, cv_nmt_state state)
{
    cv_nmt_state back = CV_PRE_OPERATIONAL;
    const bool obeyed = cv_succeeds(t, follow_command, &state);
    if (!cv_succeeds(t, follow_command, &back)) {
        cv_learn_reset(t);
        cv_try(t, look_at_state, NULL);
    }
    return obeyed;
}

/*
 * A node whose storage is blank or damaged may report that as an error and refuse to start for as
 * long as it lasts. The remedy of CiA 301 is to restore the defaults; without it, nothing that
 * needs Operational could be tested.
 */
static void restore_defaults(cv_test *t, void *context)
{
    (void)context;
    const uint64_t error_register = cv_get(t, CV_ERROR_REGISTER);
    if (error_register == 0 || !cv_has(t, CV_RESTORE_ALL)) {
        return;
    }
    if (!cv_can_write(t, CV_RESTORE_ALL)) {
        cv_run_add_note(
            t->run,
            cv_format(
                "The node has error register %02Xh and refuses Operational. If its storage is "
                "the cause, --allow store lets covet restore its defaults.",
                (unsigned)error_register));
        return;
    }
    cv_roll_back(t, 0);
    cv_write(t, CV_RESTORE_ALL, CV_SIGNATURE_LOAD);
    cv_reset_node(t);
    cv_learn_error_objects(t, NULL);
    cv_watch_state(t);
    t->traits.starts = obeys(t, CV_OPERATIONAL);
    t->traits.needed_defaults = t->traits.starts;
    cv_run_add_note(
        t->run, cv_format("The node came up with error register %02Xh and refused Operational. "
                          "covet restored its defaults (1011h) and reset it, which %s.",
                          (unsigned)error_register, t->traits.starts ? "helped" : "did not help"));
}

static void learn_self_start(cv_test *t, void *context)
{
    const bool by_power = *(const bool *)context;
    const cv_seen boot_up =
        cv_expect_boot_up(t, by_power ? cv_cycle_power(t) : cv_nmt(t, CV_NMT_RESET_COMMUNICATION));
    cv_wait(t, t->traits.startup_ns + cv_settle_ns(t));
    cv_watch_state(t);
    uint64_t waited_ns = 0;
    while (cv_state(t) != CV_OPERATIONAL) {
        cv_wait(t, cv_settle_ns(t) / 2);
        waited_ns = cv_between(boot_up, cv_now(t)).ns;
        if (waited_ns > t->traits.startup_ns + LATEST_SELF_START_NS) {
            return;
        }
    }
    t->traits.startup_ns =
        cv_max(t->traits.startup_ns, waited_ns > 0 ? waited_ns + cv_settle_ns(t) : 0);
    cv_enter(t, CV_PRE_OPERATIONAL);
}

void cv_learn_states(cv_test *t)
{
    cv_try(t, learn_guarding, NULL);
    learn_state_source(t);
    if (t->traits.state_source == CV_STATE_HIDDEN) {
        return;
    }
    if (t->traits.boots) {
        cv_try(t, learn_self_start, &(bool){false});
    }
    if (t->traits.boots && t->starts_fresh) {
        cv_try(t, learn_self_start, &(bool){true});
    }
    t->traits.starts = obeys(t, CV_OPERATIONAL);
    t->traits.stops = obeys(t, CV_STOPPED);
    if (!t->traits.starts) {
        cv_try(t, restore_defaults, NULL);
    }
}
