/* Node guarding and life guarding: 7.2.8.3.2.1, 7.5.2.11, 7.5.2.12. */
#include "harness/model/state.h"

static int64_t life_time_ms(const cv_model *m)
{
    const int64_t time_ms = cv_parameter(m, CV_GUARD_TIME, 0);
    const int64_t factor = cv_parameter(m, CV_LIFE_TIME_FACTOR, 0);
    if (time_ms == 0 || factor == 0) {
        return 0;
    }
    return time_ms == CV_UNKNOWN || factor == CV_UNKNOWN
               ? CV_UNKNOWN
               : (int64_t)(uint16_t)time_ms * (uint8_t)factor;
}

void cv_guarding_configure(cv_model *m)
{
    cv_error_control_model *control = &m->on.control;
    const bool is_replaced = control->heartbeat_ms > 0 && cv_is_4_2(m);
    cv_watchdog_set(m, &control->life, is_replaced ? 0 : life_time_ms(m));
    if (m->setup.needs_life_time && control->life.was_fed) {
        control->toggle = -1; /* the protocol may become active anew */
    }
}

void cv_guarding_take_request(cv_model *m)
{
    cv_error_control_model *control = &m->on.control;
    const bool is_settled = m->now_ns >= control->heartbeat.settles_ns &&
                            cv_is_surely(m, CV_IN_ANY) && m->nmt.reset == CV_NO_RESET;
    const bool guards = control->heartbeat_ms == 0 && is_settled &&
                        cv_slot_at(m, CV_GUARD_TIME) != NULL &&
                        (!m->setup.needs_life_time || life_time_ms(m) > 0);
    cv_note_situation(m, CV_DEMAND_GUARDING,
                      cv_possible_states(m) * 4 + (uint32_t)(control->toggle + 1),
                      guards * 8U + control->life.runs * 4U + control->life.may_have_expired * 2U +
                          (control->heartbeat_ms > 0));
    cv_watchdog_feed(m, &control->life, guards);
    if (control->heartbeat_ms > 0 && is_settled && cv_is_4_2(m)) {
        return;
    }
    control->requests =
        m->now_ns > control->request_ns + m->setup.answer_ns ? 1 : control->requests + 1;
    control->request_ns = m->now_ns;
    control->answer_due_ns = guards ? m->now_ns + m->setup.answer_ns : 0;
    if (control->heartbeat_ms != 0 || !is_settled) {
        /* An answer cannot be told from a heartbeat. */
        control->toggle = -1;
        control->heartbeat.count = 0;
        control->heartbeat.settles_ns = cv_reacted_ns(m);
        control->requests = 0;
    }
}

bool cv_guarding_take_answer(cv_model *m, const cv_frame *frame)
{
    cv_error_control_model *control = &m->on.control;
    if (control->requests == 0 || control->heartbeat_ms != 0) {
        return false;
    }
    const int toggle = (frame->data[0] & CV_GUARD_TOGGLE) != 0;
    if (control->toggle >= 0 && toggle != control->toggle) {
        cv_object_to(m, CV_DEMAND_GUARDING, "toggle", 0, "the toggle bit is %d, and must be %d",
                     toggle, control->toggle);
    }
    control->toggle = !toggle;
    control->requests--;
    control->answer_due_ns = 0;
    return true;
}

void cv_guarding_advance(cv_model *m)
{
    cv_watchdog_advance(m, &m->on.control.life, "guarding");
    if (cv_is_overdue(m, m->on.control.answer_due_ns)) {
        cv_object_to(m, CV_DEMAND_GUARDING, "answer",
                     CV_ID_ERROR_CONTROL + (uint32_t)m->setup.node_id,
                     "no answer to a guarding request");
    }
}
