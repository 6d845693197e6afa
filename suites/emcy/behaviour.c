/* 1029h: the state that the node takes when it loses its master. */
#include "suites/support/lost_master.h"

typedef struct {
    cv_watchdog (*watch)(cv_test *t);
    const char *loss;
    uint8_t behaviour;
    cv_nmt_state from;
    cv_nmt_state to;
} trial;

static void lose_master(cv_test *t, void *context)
{
    const trial *row = context;
    cv_set(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, row->behaviour);
    const cv_watchdog watchdog = row->watch(t);
    cv_step(t, "with 1029h:01 = %u, after %s in %s", row->behaviour, row->loss,
            cv_state_name((uint8_t)row->from));
    const cv_seen last = cv_trigger_watchdog(t, &watchdog, 1);
    cv_enter(t, row->from);
    cv_wait_after(t, last, (CV_MASTER_LOST_AFTER + 2) * watchdog.period_ns);
    const bool is_guarded = (watchdog.trigger_frame.flags & CV_FRAME_REMOTE) != 0;
    const uint8_t state = is_guarded ? cv_expect_guard_reply(t).state : cv_state(t);
    const bool is_unmoved = state == row->from && cv_count(t, last, cv_emcy_id(t)) == 0;
    if (is_unmoved && row->to != row->from) {
        cv_blocked(t, watchdog.late_owner,
                   "with 1029h:01 = %u the node neither leaves %s nor sends an EMCY after %s",
                   row->behaviour, cv_state_name(state), row->loss);
    }
    cv_expect_same_state(t, state, row->to,
                         "the node is not in the state that its error behaviour names");
    cv_reset_communication(t); /* an error that stands would spoil the next trial */
    /* Otherwise the trials in which the state must change are the control. */
    if (is_unmoved && row->behaviour == CV_BEHAVIOUR_NO_CHANGE &&
        !cv_can_write(t, CV_COMMUNICATION_ERROR_BEHAVIOUR)) {
        cv_skip(t, "nothing shows that the node has noticed %s", row->loss);
    }
}

static void error_behaviour(cv_test *t)
{
    trial trials[] = {
        {cv_need_heartbeat_watchdog, "a lost heartbeat", 0, CV_OPERATIONAL, CV_PRE_OPERATIONAL},
        {cv_need_heartbeat_watchdog, "a lost heartbeat", 1, CV_OPERATIONAL, CV_OPERATIONAL},
        {cv_need_heartbeat_watchdog, "a lost heartbeat", 2, CV_OPERATIONAL, CV_STOPPED},
        {cv_need_heartbeat_watchdog, "a lost heartbeat", 0, CV_STOPPED, CV_STOPPED},
        {cv_need_guarding_watchdog, "lost guarding", 0, CV_OPERATIONAL, CV_PRE_OPERATIONAL},
        {cv_need_guarding_watchdog, "lost guarding", 1, CV_OPERATIONAL, CV_OPERATIONAL},
        {cv_need_guarding_watchdog, "lost guarding", 2, CV_OPERATIONAL, CV_STOPPED},
        {cv_need_guarding_watchdog, "lost guarding", 0, CV_STOPPED, CV_STOPPED},
    };
    cv_need(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, "error behaviour");
    cv_for_each(t, lose_master, trials, CV_COUNT(trials), sizeof trials[0], "");
}

static const cv_check checks[] = {
    {"emcy.error-behaviour", error_behaviour,
     "A communication error leads to Pre-operational, no change or Stopped, as 1029h:01 says",
     "CiA 301 4.2, 7.5.2.32", "State 03"},
};

CV_CHECKS(emcy_behaviour, checks);
