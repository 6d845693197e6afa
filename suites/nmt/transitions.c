/* The commands that move a node between Pre-operational, Operational and Stopped. */
#include "suites/support/states.h"

static void expect_transition(cv_test *t, cv_nmt_state from, cv_nmt_state to, uint8_t addressee)
{
    const cv_nmt_command command = cv_nmt_for(to);
    cv_enter_confirmed(t, from);
    const cv_seen sent = cv_nmt_to(t, (uint8_t)command, addressee);
    cv_expect_state(t, to, cv_say(t, "after NMT %s", cv_nmt_command_name((uint8_t)command)));
    cv_expect_unmoved(t, sent, to, "after the transition");
}

static void pre_operational_reported(cv_test *t)
{
    cv_watch_state(t);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_expect_state(t, CV_PRE_OPERATIONAL, "before any start or stop");
}

static void start_from_pre_operational(cv_test *t)
{
    expect_transition(t, CV_PRE_OPERATIONAL, CV_OPERATIONAL, cv_node_id(t));
}

static void start_from_stopped(cv_test *t)
{
    if (!cv_traits_of(t)->starts) {
        cv_enter(t, CV_OPERATIONAL);
    }
    expect_transition(t, CV_STOPPED, CV_OPERATIONAL, cv_node_id(t));
}

static void stop_from_pre_operational(cv_test *t)
{
    expect_transition(t, CV_PRE_OPERATIONAL, CV_STOPPED, cv_node_id(t));
}

static void stop_from_operational(cv_test *t)
{
    expect_transition(t, CV_OPERATIONAL, CV_STOPPED, cv_node_id(t));
}

static void pre_operational_from_operational(cv_test *t)
{
    expect_transition(t, CV_OPERATIONAL, CV_PRE_OPERATIONAL, cv_node_id(t));
}

static void pre_operational_from_stopped(cv_test *t)
{
    expect_transition(t, CV_STOPPED, CV_PRE_OPERATIONAL, cv_node_id(t));
}

static void broadcast_obeyed(cv_test *t)
{
    cv_need_empty_bus(t);
    cv_enter(t, CV_OPERATIONAL);
    cv_enter(t, CV_STOPPED);
    cv_enter(t, CV_PRE_OPERATIONAL);
    expect_transition(t, CV_PRE_OPERATIONAL, CV_OPERATIONAL, 0);
    expect_transition(t, CV_OPERATIONAL, CV_PRE_OPERATIONAL, 0);
    expect_transition(t, CV_PRE_OPERATIONAL, CV_STOPPED, 0);
}

static void repeat_command(cv_test *t, cv_nmt_state state)
{
    cv_expect_unmoved(t, cv_nmt(t, cv_nmt_for(state)), state, "when its command is repeated");
}

static void repeated_command_keeps_state(cv_test *t)
{
    cv_in_each_state(t, repeat_command);
}

/* A node that starts over would begin its count again, and so never reach the third SYNC. */
static void repeated_start_keeps_pdos(cv_test *t)
{
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = 3});
    const uint64_t period_ns = cv_scaled_ms(t, 20) * CV_MS;
    size_t counts[2] = {0};
    cv_enter(t, CV_OPERATIONAL);
    for (size_t repeats = 0; repeats < 2; repeats++) {
        const cv_seen start = cv_now(t);
        for (unsigned cycle = 0; cycle < 12; cycle++) {
            cv_wait_after(t, cv_send(t, sync), period_ns);
            if (repeats > 0) {
                cv_enter(t, CV_OPERATIONAL);
            }
        }
        counts[repeats] = cv_count(t, start, tpdo.id);
    }
    if (counts[0] < 3 || counts[0] > 5) {
        cv_blocked(t, "sync.every-nth-cycle", "%s does not follow every third SYNC", tpdo.name);
    }
    if (counts[1] < 3 || counts[1] > 5) {
        cv_warn(t, "%s of type 3 comes %zu times in 12 SYNCs, not 4, while NMT start is repeated",
                tpdo.name, counts[1]);
    }
}

static void back_to_back_commands(cv_test *t)
{
    cv_enter_confirmed(t, CV_OPERATIONAL);
    cv_enter(t, CV_STOPPED);
    cv_nmt(t, CV_NMT_ENTER_PRE_OPERATIONAL);
    cv_nmt(t, CV_NMT_START);
    cv_settle(t);
    cv_settle(t);
    const uint8_t state = cv_state(t);
    if (state != CV_OPERATIONAL) {
        cv_warn(t, "the node is %s after \"enter pre-operational\" and \"start\" without a pause",
                cv_state_name(state));
    }
}

#define STATE_MACHINE "CiA 301 4.2, 7.3.2"

static const cv_check checks[] = {
    {"nmt.pre-operational-reported", pre_operational_reported,
     "A node that has been neither started nor stopped reports Pre-operational", STATE_MACHINE,
     "State 02"},
    {"nmt.start-from-pre-operational", start_from_pre_operational,
     "NMT start takes the node from Pre-operational to Operational", STATE_MACHINE,
     "Transition 03"},
    {"nmt.start-from-stopped", start_from_stopped,
     "NMT start takes the node from Stopped to Operational", STATE_MACHINE, "Transition 03"},
    {"nmt.stop-from-pre-operational", stop_from_pre_operational,
     "NMT stop takes the node from Pre-operational to Stopped", STATE_MACHINE,
     "Transition 04,State 04"},
    {"nmt.stop-from-operational", stop_from_operational,
     "NMT stop takes the node from Operational to Stopped", STATE_MACHINE, "Transition 04"},
    {"nmt.pre-operational-from-operational", pre_operational_from_operational,
     "The node goes from Operational to Pre-operational on command", STATE_MACHINE,
     "Transition 02"},
    {"nmt.pre-operational-from-stopped", pre_operational_from_stopped,
     "The node goes from Stopped to Pre-operational on command", STATE_MACHINE, "Transition 02"},
    {"nmt.broadcast-obeyed", broadcast_obeyed, "State commands to node-ID 0 are obeyed",
     "CiA 301 4.2, 7.2.8.3.1 with corrigendum 1", NULL},
    {"nmt.repeated-command-keeps-state", repeated_command_keeps_state,
     "The command for the state that the node is in leaves it there", STATE_MACHINE, NULL},
    {"nmt.repeated-start-keeps-pdos", repeated_start_keeps_pdos,
     "NMT start in Operational does not disturb a cyclic TPDO", STATE_MACHINE, NULL},
    {"nmt.back-to-back-commands", back_to_back_commands,
     "Of two commands without a pause, the second holds", STATE_MACHINE, NULL},
};

CV_CHECKS(nmt_transitions, checks);
