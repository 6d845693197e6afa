/* EMCY, the error register and the history: 7.2.7, 7.5.2.2, 7.5.2.4, 7.5.2.17, 7.5.2.18. */
#include <stdio.h>

#include "harness/model/state.h"

enum {
    ANY_NUMBER = 64,
    EMCY_SYNC_LENGTH = 0x8240
};

void cv_emcy_configure(cv_model *m)
{
    cv_emcy_model *emcy = &m->on.emcy;
    const int64_t inhibit = cv_parameter(m, CV_EMCY_INHIBIT_TIME, 0);
    emcy->cob_id = cv_parameter(m, CV_EMCY_COB_ID, CV_UNKNOWN);
    emcy->inhibit_ns = inhibit != CV_UNKNOWN ? inhibit * 100 * (int64_t)CV_US : CV_UNKNOWN;
    emcy->settles_ns = cv_reacted_ns(m);
    emcy->earliest_ns = emcy->short_due_ns = 0;
    emcy->may_wait = emcy->may_wait || emcy->may_stand;
}

static void forget_record(cv_model *m)
{
    m->on.emcy.shows_last = false;
    cv_values_forget(m, CV_ERROR_REGISTER);
    cv_values_forget(m, CV_ERROR_COUNT);
}

static void raise_error(cv_model *m)
{
    cv_emcy_model *emcy = &m->on.emcy;
    emcy->may_stand = true;
    emcy->provoked_ns = m->now_ns;
    forget_record(m);
    cv_nmt_may_fall_back(m);
    emcy->may_wait = emcy->may_wait || emcy->inhibit_ns != 0 || !cv_is_in_use(emcy->cob_id) ||
                     !cv_is_surely(m, CV_IN_SERVICE);
}

void cv_emcy_provoke(cv_model *m, cv_provoked error)
{
    m->on.emcy.owed[error]++;
    raise_error(m);
}

void cv_emcy_expose(cv_model *m, cv_provoked error)
{
    m->on.emcy.owed[error] = ANY_NUMBER;
    m->on.emcy.may_wait = true;
    raise_error(m);
}

void cv_emcy_demand_short_rpdo(cv_model *m)
{
    cv_emcy_model *emcy = &m->on.emcy;
    const bool is_due = cv_is_4_2(m) && !emcy->may_stand && cv_is_in_use(emcy->cob_id) &&
                        emcy->inhibit_ns != CV_UNKNOWN && m->now_ns >= emcy->settles_ns;
    cv_emcy_provoke(m, CV_SHORT_RPDO);
    if (is_due && (cv_possible_states(m) & CV_IN_STOPPED) == 0) {
        emcy->short_due_ns = cv_reacted_ns(m) + (uint64_t)emcy->inhibit_ns +
                             cv_slack_ns(m, (uint64_t)emcy->inhibit_ns);
    }
}

static cv_provoked error_of(uint16_t code)
{
    switch (code) {
    case CV_EMCY_GUARD_OR_HEARTBEAT:
        return CV_LOST_PEER;
    case CV_EMCY_PDO_TOO_SHORT:
        return CV_SHORT_RPDO;
    case CV_EMCY_PDO_TOO_LONG:
        return CV_LONG_RPDO;
    case EMCY_SYNC_LENGTH:
        return CV_SYNC_LENGTH;
    case CV_EMCY_RPDO_TIMEOUT:
        return CV_LATE_RPDO;
    default:
        return CV_OTHER_ERROR;
    }
}

static void judge_sending(cv_model *m, const cv_frame *frame)
{
    cv_emcy_model *emcy = &m->on.emcy;
    const bool is_changing = m->now_ns < emcy->settles_ns ||
                             cv_is_being_written(m, cv_index_of(CV_EMCY_COB_ID)) ||
                             cv_is_being_written(m, cv_index_of(CV_EMCY_INHIBIT_TIME));
    if (cv_tolerate(m, CV_TOLERATE_REACTION, is_changing) || emcy->cob_id == CV_UNKNOWN) {
        return;
    }
    if (!cv_is_in_use(emcy->cob_id)) {
        cv_object_to(m, CV_DEMAND_EMCY, "invalid", 0, "an EMCY while 1014h is invalid");
    } else if (!cv_names(emcy->cob_id, frame)) {
        cv_object_to(m, CV_DEMAND_EMCY, "identifier", 0,
                     "an EMCY on another identifier than that of 1014h");
    } else if (m->now_ns < emcy->earliest_ns) {
        cv_object_to(m, CV_DEMAND_EMCY, "inhibit-time", 0,
                     "an EMCY within the inhibit time of %.0f ms",
                     cv_to_ms((uint64_t)emcy->inhibit_ns));
    }
    emcy->earliest_ns = emcy->inhibit_ns > 0 ? cv_earliest_after(m, (uint64_t)emcy->inhibit_ns) : 0;
}

static void judge_foundation(cv_model *m, uint16_t code)
{
    cv_emcy_model *emcy = &m->on.emcy;
    const cv_provoked error = error_of(code);
    if (emcy->owed[error] > 0) {
        emcy->owed[error]--;
    } else if (error != CV_OTHER_ERROR && !emcy->may_wait) {
        char subject[16];
        snprintf(subject, sizeof subject, "unfounded.%04x", code);
        cv_object_to(m, CV_DEMAND_EMCY, subject, 0,
                     "the EMCY %04Xh (%s), and no new error of that kind", code,
                     cv_emcy_name(code));
    }
}

void cv_emcy_take(cv_model *m, const cv_frame *frame)
{
    cv_emcy_model *emcy = &m->on.emcy;
    const uint16_t code = (uint16_t)cv_get_le(frame->data, 2);
    cv_note_situation(m, CV_DEMAND_EMCY,
                      cv_possible_states(m) * 8 + emcy->may_stand * 4U + emcy->may_wait * 2U +
                          (emcy->inhibit_ns > 0),
                      code);
    judge_sending(m, frame);
    forget_record(m);
    if (code == CV_EMCY_NO_ERROR) {
        emcy->may_stand = emcy->may_wait || frame->data[2] != 0 ||
                          m->now_ns < emcy->provoked_ns + m->setup.reaction_ns;
        cv_nmt_may_recover(m);
    } else {
        judge_foundation(m, code);
        emcy->may_stand = true;
        emcy->short_due_ns = code == CV_EMCY_PDO_TOO_SHORT ? 0 : emcy->short_due_ns;
        cv_nmt_may_fall_back(m);
    }
    cv_slot *error_register = cv_slot_at(m, CV_ERROR_REGISTER);
    /* A stimulus after the provocation may have ended the error already. */
    if (!emcy->may_wait && error_register != NULL && frame->length == 8 &&
        m->stimulus_ns <= emcy->provoked_ns) {
        cv_slot_set(error_register, frame->data[2], CV_DEMAND_ERROR_RECORD);
        emcy->shows_last = true;
        emcy->last_code = code;
    }
}

void cv_emcy_take_stimulus(cv_model *m)
{
    if (m->on.emcy.may_stand) {
        forget_record(m);
    }
}

void cv_emcy_take_read(cv_model *m, cv_address address, uint64_t value)
{
    const cv_emcy_model *emcy = &m->on.emcy;
    if (address == CV_AT(CV_INDEX_ERROR_HISTORY, 1) && emcy->shows_last &&
        emcy->last_code != CV_EMCY_NO_ERROR) {
        cv_note_situation(m, CV_DEMAND_ERROR_RECORD, address, emcy->last_code);
        if ((uint16_t)value != emcy->last_code) {
            cv_object_to(m, CV_DEMAND_ERROR_RECORD, "history", 0,
                         "1003h:01 has the code %04Xh, and the last EMCY had %04Xh",
                         (uint16_t)value, emcy->last_code);
        }
    }
}

void cv_emcy_advance(cv_model *m)
{
    cv_emcy_model *emcy = &m->on.emcy;
    if ((cv_possible_states(m) & CV_IN_STOPPED) != 0) {
        emcy->short_due_ns = 0;
        emcy->may_wait = emcy->may_wait || emcy->may_stand;
    }
    if (cv_is_overdue(m, emcy->short_due_ns)) {
        cv_object_to(m, CV_DEMAND_EMCY, "short-rpdo", (uint32_t)emcy->cob_id & CV_ID_MASK,
                     "no EMCY 8210h for an RPDO that is too short");
    }
}
