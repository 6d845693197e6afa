/* The NMT state machine (7.3.2), as the set of states that the node may be in. */
#include "harness/model/state.h"

enum {
    NO_SELF_START = 0x04 /* in 1F80h */
};

unsigned cv_possible_states(const cv_model *m)
{
    if (m->nmt.reset != CV_NO_RESET) {
        return CV_IN_ANY;
    }
    return m->nmt.states | (m->now_ns < m->nmt.settles_ns ? m->nmt.former : 0);
}

bool cv_is_surely(const cv_model *m, unsigned states)
{
    return (cv_possible_states(m) & ~states) == 0 && m->now_ns >= m->nmt.awake_ns;
}

static void move_to(cv_model *m, unsigned states)
{
    cv_nmt_model *nmt = &m->nmt;
    if (states != nmt->states) {
        nmt->former = cv_possible_states(m);
        nmt->states = states;
        nmt->settles_ns = cv_reacted_ns(m);
        cv_model_restate(m);
    }
}

static void release_outputs(cv_model *m)
{
    cv_tolerate(m, CV_TOLERATE_SAFE_OUTPUTS, true);
    cv_values_forget_outputs(m);
}

/* Where an error may take it from its present states: 7.5.2.32. */
static unsigned error_states(const cv_model *m)
{
    const unsigned paused = (m->nmt.states & CV_IN_OPERATIONAL) != 0 ? CV_IN_PRE_OPERATIONAL : 0;
    switch (cv_parameter(m, CV_COMMUNICATION_ERROR_BEHAVIOUR,
                         cv_is_4_2(m) ? CV_BEHAVIOUR_PRE_OPERATIONAL : CV_UNKNOWN)) {
    case CV_BEHAVIOUR_PRE_OPERATIONAL:
        return paused;
    case CV_BEHAVIOUR_NO_CHANGE:
        return 0;
    case CV_BEHAVIOUR_STOPPED:
        return CV_IN_STOPPED;
    default:
        return paused | CV_IN_STOPPED;
    }
}

void cv_nmt_may_fall_back(cv_model *m)
{
    const unsigned added = error_states(m) & ~m->nmt.states;
    m->nmt.may_have_fallen |= cv_tolerate(m, CV_TOLERATE_FALL_BACK, added != 0) &&
                              (m->nmt.states & CV_IN_OPERATIONAL) != 0;
    move_to(m, m->nmt.states | added);
    m->nmt.doubt_ns = cv_max(m->nmt.doubt_ns, cv_reacted_ns(m));
    release_outputs(m);
}

void cv_nmt_may_recover(cv_model *m)
{
    if (m->nmt.may_have_fallen) {
        m->nmt.lost = NULL;
        move_to(m, m->nmt.states | CV_IN_OPERATIONAL);
        m->nmt.doubt_ns = cv_max(m->nmt.doubt_ns, cv_reacted_ns(m));
    }
}

void cv_nmt_must_fall_back(cv_model *m, const char *lost)
{
    const int64_t behaviour =
        cv_parameter(m, CV_COMMUNICATION_ERROR_BEHAVIOUR,
                     cv_is_4_2(m) ? CV_BEHAVIOUR_PRE_OPERATIONAL : CV_UNKNOWN);
    cv_note_situation(m, CV_DEMAND_LOSS_REACTION, m->nmt.states,
                      (uint32_t)behaviour * 256 + (uint8_t)lost[0]);
    if ((behaviour == CV_BEHAVIOUR_PRE_OPERATIONAL || behaviour == CV_BEHAVIOUR_STOPPED) &&
        (m->nmt.states & CV_IN_OPERATIONAL) != 0) {
        move_to(m, (m->nmt.states | error_states(m)) & ~(unsigned)CV_IN_OPERATIONAL);
        m->nmt.lost = lost;
    }
}

void cv_nmt_expect_boot_up(cv_model *m, cv_reset reset)
{
    m->nmt.was_at_rest = cv_is_surely(m, CV_IN_PRE_OPERATIONAL);
    for (size_t i = 0; i < CV_MODEL_SERVERS; i++) {
        cv_server_doubt(m, &m->servers[i]);
    }
    m->nmt.reset = m->nmt.reset == CV_NO_RESET || reset == CV_POWER_ON ? reset : CV_UNKNOWN_RESET;
    m->nmt.reset_ns = m->now_ns;
}

static unsigned state_after(uint8_t command)
{
    switch (command) {
    case CV_NMT_START:
        return CV_IN_OPERATIONAL;
    case CV_NMT_STOP:
        return CV_IN_STOPPED;
    case CV_NMT_ENTER_PRE_OPERATIONAL:
        return CV_IN_PRE_OPERATIONAL;
    default:
        return 0;
    }
}

void cv_nmt_take_command(cv_model *m, const cv_frame *frame)
{
    const uint8_t command = frame->data[0];
    const bool is_for_it = frame->data[1] == 0 || frame->data[1] == m->setup.node_id;
    cv_note_situation(m, CV_DEMAND_STATE, cv_possible_states(m) * 2 + m->on.emcy.may_stand,
                      command * 4U + is_for_it * 2U + (frame->data[1] == 0));
    if (frame->length != 2) {
        /* No clause says what becomes of it. */
        m->is_blind = true;
    } else if (is_for_it &&
               (command == CV_NMT_RESET_NODE || command == CV_NMT_RESET_COMMUNICATION)) {
        cv_nmt_expect_boot_up(m, command == CV_NMT_RESET_NODE ? CV_NODE_RESET
                                                              : CV_COMMUNICATION_RESET);
    } else if (is_for_it && state_after(command) != 0) {
        const unsigned next =
            state_after(command) | (m->now_ns < m->nmt.awake_ns ? m->nmt.states : 0);
        if (next != m->nmt.states || command == CV_NMT_STOP) {
            release_outputs(m);
        }
        move_to(m, next);
        m->nmt.lost = NULL;
        m->nmt.may_have_fallen = false;
        m->nmt.commanded_ns = m->now_ns;
        if (m->on.emcy.may_stand || m->now_ns < m->nmt.doubt_ns) {
            /* It may decline the command, and stay where it was. */
            move_to(m, m->nmt.states |
                           (command == CV_NMT_START ? m->nmt.former | CV_IN_PRE_OPERATIONAL : 0));
            cv_nmt_may_fall_back(m);
        }
    }
}

void cv_nmt_take_boot_up(cv_model *m)
{
    const cv_reset reset = m->nmt.reset != CV_NO_RESET ? m->nmt.reset : CV_UNKNOWN_RESET;
    const cv_emcy_model errors = m->on.emcy;
    cv_note_situation(m, CV_DEMAND_BOOT_UP,
                      m->nmt.states * 4 + errors.may_stand * 2U + m->is_restoring, reset);
    cv_store_reset(m, reset);
    const int64_t startup = cv_parameter(m, CV_NMT_STARTUP, 0);
    const bool may_start = cv_tolerate(m, CV_TOLERATE_SELF_START,
                                       startup == CV_UNKNOWN || (startup & NO_SELF_START) == 0);
    m->nmt = (cv_nmt_model){.states = may_start ? CV_IN_SERVICE : CV_IN_PRE_OPERATIONAL,
                            .awake_ns = m->now_ns + m->setup.startup_ns,
                            .doubt_ns = m->now_ns + m->setup.startup_ns};
    cv_model_restart(m);
    if (reset != CV_NODE_RESET && reset != CV_POWER_ON) {
        /* An error that stands may be reported anew. */
        m->on.emcy.may_stand = errors.may_stand;
        m->on.emcy.may_wait = errors.may_stand;
    }
    if (reset == CV_POWER_ON) {
        m->on.lss.may_configure = false;
    }
}

void cv_nmt_take_report(cv_model *m, uint8_t state)
{
    const unsigned reported =
        state == CV_OPERATIONAL
            ? CV_IN_OPERATIONAL
            : state_after(state == CV_STOPPED ? CV_NMT_STOP : CV_NMT_ENTER_PRE_OPERATIONAL);
    cv_nmt_model *nmt = &m->nmt;
    cv_note_situation(m, CV_DEMAND_STATE, nmt->states, 0x10000U + state);
    if ((reported & cv_possible_states(m)) == 0) {
        if (nmt->lost != NULL && state == CV_OPERATIONAL) {
            cv_object_to(m, CV_DEMAND_LOSS_REACTION, nmt->lost, 0,
                         "the node still reports Operational after its %s event", nmt->lost);
        } else {
            cv_object_to(m, CV_DEMAND_STATE, "", 0,
                         "the node reports %s, to which no command or error has led",
                         cv_state_name(state));
        }
    } else if (!cv_tolerate(m, CV_TOLERATE_REACTION, (reported & nmt->states) == 0) &&
               m->now_ns >= cv_max(nmt->settles_ns, nmt->doubt_ns + m->setup.reaction_ns) &&
               reported != nmt->states) {
        nmt->states = reported;
        cv_model_restate(m);
    }
}

void cv_nmt_advance(cv_model *m)
{
    m->tally.judged[CV_DEMAND_STOPPED] += cv_is_surely(m, CV_IN_STOPPED);
    if (m->nmt.reset != CV_NO_RESET && m->now_ns > m->nmt.reset_ns + m->setup.boot_ns) {
        cv_object_to(m, CV_DEMAND_BOOT_UP, "", CV_ID_ERROR_CONTROL + (uint32_t)m->setup.node_id,
                     "no boot-up within %.1f s", cv_to_seconds(m->setup.boot_ns));
    }
}
