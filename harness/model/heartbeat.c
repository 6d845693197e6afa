/* The heartbeat producer and its consumers: 7.2.8.3.2.2, 7.5.2.19, 7.5.2.20. */
#include "harness/model/state.h"

void cv_heartbeat_configure(cv_model *m)
{
    cv_error_control_model *control = &m->on.control;
    control->heartbeat_ms = cv_parameter(m, CV_HEARTBEAT_TIME, 0);
    cv_cycle_restart(m, &control->heartbeat,
                     control->heartbeat_ms > 0 ? (uint64_t)control->heartbeat_ms * CV_MS : 0);
    if (control->heartbeat_ms != 0) {
        control->toggle = -1;
        control->answer_due_ns = 0;
    }
}

void cv_heartbeat_take(cv_model *m, const cv_frame *frame)
{
    cv_error_control_model *control = &m->on.control;
    const uint8_t state = frame->data[0] & CV_STATE_MASK;
    const bool is_news = state != control->last_state || m->now_ns < m->nmt.settles_ns;
    control->last_state = state;
    if (control->heartbeat_ms == CV_UNKNOWN) {
        return;
    }
    const bool is_changing = cv_is_being_written(m, cv_index_of(CV_HEARTBEAT_TIME));
    cv_note_situation(m, CV_DEMAND_HEARTBEAT, state,
                      (uint32_t)cv_min(control->heartbeat.count, 3) * 2 + is_news);
    if (control->heartbeat_ms == 0) {
        if (!cv_tolerate(m, CV_TOLERATE_REACTION,
                         is_changing || m->now_ns < control->heartbeat.settles_ns)) {
            cv_object_to(m, CV_DEMAND_HEARTBEAT, "unasked", 0,
                         "a state report without a request, while 1017h is 0");
        }
        return;
    }
    if ((frame->data[0] & CV_GUARD_TOGGLE) != 0 && !is_changing &&
        m->now_ns >= control->heartbeat.settles_ns) {
        cv_object_to(m, CV_DEMAND_HEARTBEAT, "toggle", 0,
                     "a state report with the toggle bit, while 1017h is not 0");
    }
    cv_cycle_take(m, &control->heartbeat, CV_DEMAND_HEARTBEAT, "heartbeat",
                  cv_tolerate(m, CV_TOLERATE_EXTRA_HEARTBEAT, is_news) || is_changing);
}

void cv_heartbeat_configure_consumers(cv_model *m)
{
    for (unsigned i = 0; i < CV_MODEL_CONSUMERS; i++) {
        cv_watchdog *consumer = &m->on.control.consumers[i];
        const int64_t value = cv_parameter(m, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, i + 1), 0);
        const uint8_t node_id = value != CV_UNKNOWN ? (uint8_t)(value >> 16) : 0;
        const int64_t used_ms = node_id >= 1 && node_id <= CV_HIGHEST_NODE_ID ? (uint16_t)value : 0;
        cv_watchdog_set(m, consumer, value != CV_UNKNOWN ? used_ms : CV_UNKNOWN);
        consumer->node_id = node_id;
    }
}

void cv_heartbeat_take_foreign(cv_model *m, const cv_frame *frame)
{
    const uint8_t node_id = (uint8_t)(frame->id - CV_ID_ERROR_CONTROL);
    const bool is_plain = frame->length == 1 && frame->data[0] != CV_BOOT_UP;
    for (unsigned i = 0; i < CV_MODEL_CONSUMERS; i++) {
        cv_watchdog *consumer = &m->on.control.consumers[i];
        if (consumer->node_id == node_id || consumer->time_ms == CV_UNKNOWN) {
            cv_note_situation(m, CV_DEMAND_LOSS_REACTION, cv_possible_states(m),
                              0x10000U + consumer->runs * 4U + consumer->may_have_expired * 2U +
                                  consumer->is_doubtful);
            cv_watchdog_feed(m, consumer, is_plain);
        }
    }
    if (cv_slot_at(m, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, CV_MODEL_CONSUMERS + 1)) != NULL &&
        cv_parameter(m, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, CV_MODEL_CONSUMERS + 1), 0) != 0) {
        m->is_blind = true;
    }
}

void cv_heartbeat_advance(cv_model *m)
{
    cv_error_control_model *control = &m->on.control;
    for (unsigned i = 0; i < CV_MODEL_CONSUMERS; i++) {
        cv_watchdog_advance(m, &control->consumers[i], "heartbeat");
    }
    if (!cv_is_being_written(m, cv_index_of(CV_HEARTBEAT_TIME))) {
        cv_cycle_advance(m, &control->heartbeat, CV_DEMAND_HEARTBEAT, "heartbeat",
                         CV_ID_ERROR_CONTROL + (uint32_t)m->setup.node_id);
    }
}
