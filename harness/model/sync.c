/* SYNC, produced and consumed: 7.2.5, 7.5.2.5 to 7.5.2.7, 7.5.2.22. */
#include "harness/model/state.h"

static bool is_known(const cv_sync_model *sync)
{
    return sync->cob_id != CV_UNKNOWN && sync->period_us != CV_UNKNOWN &&
           sync->overflow != CV_UNKNOWN;
}

static bool is_producer(const cv_sync_model *sync)
{
    return sync->cob_id != CV_UNKNOWN && ((uint64_t)sync->cob_id & CV_COB_ID_PRODUCER) != 0;
}

static bool produces(const cv_sync_model *sync)
{
    return is_known(sync) && is_producer(sync) && sync->period_us > 0;
}

static bool is_changing(const cv_model *m)
{
    return cv_is_being_written(m, cv_index_of(CV_SYNC_COB_ID)) ||
           cv_is_being_written(m, cv_index_of(CV_CYCLE_PERIOD)) ||
           cv_is_being_written(m, cv_index_of(CV_SYNC_OVERFLOW));
}

static void restart(cv_model *m)
{
    cv_sync_model *sync = &m->on.sync;
    const bool is_due = produces(sync) && (m->nmt.states & CV_IN_STOPPED) == 0;
    cv_cycle_restart(m, &sync->cycle, is_due ? (uint64_t)sync->period_us * CV_US : 0);
}

void cv_sync_configure(cv_model *m)
{
    cv_sync_model *sync = &m->on.sync;
    const bool was_silent =
        is_known(sync) && !produces(sync) && m->now_ns >= sync->last_ns + m->setup.reaction_ns;
    sync->cob_id = cv_parameter(m, CV_SYNC_COB_ID, CV_ID_SYNC);
    sync->period_us = cv_parameter(m, CV_CYCLE_PERIOD, 0);
    sync->overflow = cv_parameter(m, CV_SYNC_OVERFLOW, 0);
    sync->window_us = cv_parameter(m, CV_SYNC_WINDOW, 0);
    sync->settles_ns = cv_reacted_ns(m);
    sync->next_counter = was_silent && cv_is_4_2(m) ? 1 : 0;
    restart(m);
    cv_tpdos_take_sync(m, false, 0);
}

void cv_sync_restate(cv_model *m)
{
    cv_sync_model *sync = &m->on.sync;
    const bool may_be_stopped = (m->nmt.states & CV_IN_STOPPED) != 0;
    if (may_be_stopped || sync->was_stopped) {
        const bool has_rested =
            m->nmt.former == CV_IN_STOPPED && !may_be_stopped && m->now_ns < m->nmt.settles_ns;
        sync->next_counter = has_rested && cv_is_4_2(m) ? 1 : 0;
    }
    sync->was_stopped = may_be_stopped;
    restart(m);
}

static void judge_own(cv_model *m, const cv_frame *frame)
{
    cv_sync_model *sync = &m->on.sync;
    const unsigned counter = frame->data[0];
    cv_note_situation(m, CV_DEMAND_SYNC, cv_possible_states(m),
                      (uint32_t)cv_min(sync->next_counter, 3) * 4 +
                          (uint32_t)cv_min(sync->cycle.count, 3));
    if (!is_known(sync) ||
        cv_tolerate(m, CV_TOLERATE_REACTION, m->now_ns < sync->settles_ns || is_changing(m))) {
        sync->next_counter = 0;
        cv_cycle_take(m, &sync->cycle, CV_DEMAND_SYNC, "SYNC", true);
        return;
    }
    if (!produces(sync)) {
        cv_object_to(m, CV_DEMAND_SYNC, "unasked", 0,
                     "a SYNC while 1005h or 1006h has the producer off");
    } else if (frame->length != (sync->overflow > 1 ? 1 : 0)) {
        cv_object_to(m, CV_DEMAND_SYNC, "length", 0, "a SYNC of %u bytes while 1019h is %u",
                     frame->length, (unsigned)sync->overflow);
    } else if (frame->length == 1 && (counter == 0 || counter > sync->overflow)) {
        cv_object_to(m, CV_DEMAND_SYNC, "counter", 0, "the SYNC counter is %u while 1019h is %u",
                     counter, (unsigned)sync->overflow);
    } else if (frame->length == 1 && sync->next_counter != 0 && counter != sync->next_counter) {
        cv_object_to(m, CV_DEMAND_SYNC, "counter", 0, "the SYNC counter is %u, and must be %u",
                     counter, sync->next_counter);
    }
    const unsigned next = counter >= sync->overflow ? 1 : counter + 1;
    sync->next_counter = sync->was_stopped ? 0 : next;
    cv_cycle_take(m, &sync->cycle, CV_DEMAND_SYNC, "SYNC", false);
}

void cv_sync_take(cv_model *m, const cv_frame *frame, bool is_own)
{
    cv_sync_model *sync = &m->on.sync;
    const bool fits = sync->overflow != CV_UNKNOWN && frame->length == (sync->overflow > 1 ? 1 : 0);
    if (is_own) {
        judge_own(m, frame);
    } else if (!fits) {
        cv_emcy_provoke(m, CV_SYNC_LENGTH);
    }
    if (!is_own && is_producer(sync)) {
        /* It may fall in with the other producer. */
        restart(m);
        sync->next_counter = 0;
    }
    const bool is_sure = fits && is_known(sync) && is_own == is_producer(sync) &&
                         sync->window_us == 0 && m->now_ns >= sync->settles_ns && !is_changing(m) &&
                         m->now_ns >= sync->last_ns + m->setup.reaction_ns / 2;
    cv_tolerate(m, CV_TOLERATE_DOUBTFUL_SYNC, !is_sure);
    sync->last_ns = m->now_ns;
    cv_rpdos_take_sync(m, is_sure);
    cv_tpdos_take_sync(m, is_sure, frame->length == 1 ? frame->data[0] : 0);
}

void cv_sync_advance(cv_model *m)
{
    cv_sync_model *sync = &m->on.sync;
    /* 7.2.5.1 leaves it to the vendor what a consumer makes of the period. */
    if (sync->period_us != 0 && (!produces(sync) || sync->was_stopped)) {
        cv_emcy_expose(m, CV_OTHER_ERROR);
    }
    if (!is_changing(m)) {
        cv_cycle_advance(m, &sync->cycle, CV_DEMAND_SYNC, "SYNC",
                         (uint32_t)sync->cob_id & CV_ID_MASK);
    }
}
