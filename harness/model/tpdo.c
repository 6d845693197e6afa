/* When a TPDO must, may and must not come, and what it carries: 7.2.2, 7.5.2.37, 7.5.2.38. */
#include <inttypes.h>

#include "harness/model/state.h"

enum {
    /* An event is the vendor's to define, but not one that recurs while nothing happens at all. */
    MOST_REPETITIONS = 3
};

static bool is_event_driven(const cv_pdo_model *pdo)
{
    return pdo->type >= CV_TYPE_VENDOR_EVENT;
}

static unsigned number_of(const cv_pdo_model *pdo)
{
    return pdo->index - (unsigned)CV_INDEX_TPDO + 1;
}

/* A timer that expires within the inhibit time may have to expire again. */
static void start_timer(const cv_model *m, cv_pdo_model *pdo, uint64_t from_ns)
{
    const bool is_timed = pdo->is_known && is_event_driven(pdo) && pdo->timer_ns > 0;
    const uint64_t gap_ns = (uint64_t)pdo->timer_ns +
                            (uint64_t)(pdo->inhibit_ns >= pdo->timer_ns ? pdo->inhibit_ns : 0);
    pdo->timer_due_ns = is_timed ? from_ns + gap_ns + cv_slack_ns(m, gap_ns) : 0;
}

static void lose_phase(cv_pdo_model *pdo)
{
    pdo->in_phase = pdo->has_started = pdo->has_sample = false;
    pdo->syncs = 0;
}

void cv_tpdo_restart(cv_model *m, cv_pdo_model *pdo)
{
    const uint64_t old_ns = pdo->timer_due_ns;
    start_timer(m, pdo, cv_reacted_ns(m) + (uint64_t)(pdo->inhibit_ns > 0 ? pdo->inhibit_ns : 0));
    if (cv_tolerate(m, CV_TOLERATE_FIRST_PERIOD,
                    pdo->timer_due_ns != 0 && old_ns > pdo->timer_due_ns)) {
        pdo->timer_due_ns = old_ns;
    }
    lose_phase(pdo);
    pdo->due_ns = pdo->earliest_ns = 0;
    pdo->has_lost_start = pdo->has_lost_start && (cv_possible_states(m) & CV_IN_OPERATIONAL) != 0;
    pdo->repetitions = 0;
    pdo->changed = pdo->followed = NULL;
}

/* The values that have not changed for `age_ns`. */
static cv_image image_of(const cv_model *m, const cv_pdo_model *pdo, uint64_t age_ns)
{
    cv_image image = {0};
    unsigned offset = 0;
    for (size_t i = 0; i < pdo->count && offset < CV_PDO_BITS; i++) {
        const cv_address address = cv_mapped_address(pdo->mapping[i]);
        const cv_slot *slot = cv_slot_at(m, address);
        const uint64_t mask = cv_mask(cv_mapped_bits(pdo->mapping[i]));
        if (slot != NULL && slot->is_kept && cv_slot_is_sure(m, slot) &&
            m->now_ns >= cv_max(slot->settles_ns, slot->written_ns) + age_ns &&
            !cv_is_being_written(m, cv_index_of(address))) {
            image.bits |= (slot->now.first.number & mask) << offset;
            image.mask |= mask << offset;
        }
        offset += cv_mapped_bits(pdo->mapping[i]);
    }
    return image;
}

static void judge_data(cv_model *m, const cv_pdo_model *pdo, const cv_frame *frame)
{
    const unsigned length = (cv_mapping_bits(pdo->mapping, pdo->count) + 7) / 8;
    cv_image image = image_of(m, pdo, m->setup.reaction_ns + (uint64_t)pdo->inhibit_ns);
    if (pdo->type == CV_TYPE_RTR_SYNCHRONOUS) {
        image = pdo->has_sample ? pdo->sample : (cv_image){0};
    } else if (pdo->type <= CV_TYPE_LAST_CYCLIC && pdo->remote_count > 0) {
        image = (cv_image){0}; /* it may be the last sample, or a new one */
    }
    const uint64_t bits = cv_get_le(frame->data, frame->length);
    cv_note_situation(m, CV_DEMAND_TPDO_DATA, (uint32_t)pdo->count * 16 + length, image.mask != 0);
    if (frame->length != length) {
        cv_object_to(m, CV_DEMAND_TPDO_DATA, "length", 0,
                     "TPDO %u has %u bytes, and its mapping %u", number_of(pdo), frame->length,
                     length);
    } else if (((bits ^ image.bits) & image.mask) != 0) {
        cv_object_to(m, CV_DEMAND_TPDO_DATA, "value", 0,
                     "TPDO %u carries %" PRIX64 "h, and its entries hold %" PRIX64
                     "h (as little-endian numbers)",
                     number_of(pdo), bits & image.mask, image.bits);
    }
}

static void judge_repetition(cv_model *m, cv_pdo_model *pdo, uint64_t bits)
{
    const uint64_t timer_ns = is_event_driven(pdo) ? (uint64_t)pdo->timer_ns : 0;
    const bool is_timed =
        timer_ns > 0 &&
        m->now_ns + cv_slack_ns(m, timer_ns) + m->setup.reaction_ns >= pdo->last_ns + timer_ns;
    const bool is_all_known =
        image_of(m, pdo, 0).mask == cv_mask(cv_mapping_bits(pdo->mapping, pdo->count));
    const bool repeats =
        !is_timed && is_all_known && bits == pdo->last_bits && m->stimulus_ns < pdo->last_ns;
    pdo->repetitions = repeats ? pdo->repetitions + 1 : 0;
    if (pdo->repetitions >= MOST_REPETITIONS) {
        cv_object_to(
            m, CV_DEMAND_TPDO_CAUSE, is_event_driven(pdo) ? "no-event" : "acyclic", 0,
            "TPDO %u of type %u comes again and again, without an event and not by its timer",
            number_of(pdo), (unsigned)pdo->type);
    }
}

/* The TPDO of a producer may overtake a SYNC that has a lower priority. */
static bool may_overtake_sync(const cv_model *m, const cv_pdo_model *pdo)
{
    const int64_t sync = m->on.sync.cob_id;
    return sync == CV_UNKNOWN || (((uint64_t)sync & CV_COB_ID_PRODUCER) != 0 &&
                                  ((sync & CV_ID_MASK) != CV_ID_SYNC ||
                                   ((uint64_t)pdo->cob_id & CV_COB_ID_EXTENDED) != 0));
}

static void judge_cause(cv_model *m, cv_pdo_model *pdo, const cv_frame *frame)
{
    const bool is_requested = pdo->remote_count > 0 && m->now_ns <= pdo->remote_until_ns;
    const bool is_synchronous = pdo->type <= CV_TYPE_LAST_CYCLIC;
    if (is_event_driven(pdo)) {
        if (m->now_ns < pdo->earliest_ns &&
            !cv_tolerate(m, CV_TOLERATE_REMOTE_FRAME, is_requested)) {
            cv_object_to(m, CV_DEMAND_TPDO_CAUSE, "inhibit-time", 0,
                         "TPDO %u comes %.1f ms after the last, within its inhibit time of %.0f ms",
                         number_of(pdo), cv_to_ms(m->now_ns - pdo->last_ns),
                         cv_to_ms((uint64_t)pdo->inhibit_ns));
        }
        pdo->earliest_ns =
            m->now_ns > pdo->remote_until_ns ? cv_earliest_after(m, (uint64_t)pdo->inhibit_ns) : 0;
        judge_repetition(m, pdo, cv_get_le(frame->data, frame->length));
    } else if (is_requested) {
        cv_tolerate(m, CV_TOLERATE_REMOTE_FRAME, is_synchronous);
    } else if (!is_synchronous || (m->now_ns > pdo->sync_until_ns && !may_overtake_sync(m, pdo))) {
        cv_object_to(m, CV_DEMAND_TPDO_CAUSE, is_synchronous ? "no-sync" : "unasked", 0,
                     "TPDO %u of type %u comes, and no %s calls for it", number_of(pdo),
                     (unsigned)pdo->type, is_synchronous ? "SYNC" : "permitted remote frame");
    } else if (pdo->type == CV_TYPE_ACYCLIC) {
        judge_repetition(m, pdo, cv_get_le(frame->data, frame->length));
    }
}

static void take(cv_model *m, cv_pdo_model *pdo, const cv_frame *frame)
{
    const bool is_requested = pdo->remote_count > 0 && m->now_ns <= pdo->remote_until_ns;
    cv_note_situation(m, CV_DEMAND_TPDO_CAUSE, cv_pdo_situation(m, pdo),
                      is_requested * 4U + pdo->in_phase * 2U + (pdo->due_ns != 0));
    if (cv_is_surely(m, CV_IN_PRE_OPERATIONAL | CV_IN_STOPPED)) {
        if (m->nmt.lost != NULL) {
            cv_object_to(m, CV_DEMAND_LOSS_REACTION, m->nmt.lost, 0,
                         "the node still sends TPDO %u after its %s event", number_of(pdo),
                         m->nmt.lost);
        }
        cv_object_to(m, CV_DEMAND_TPDO_CAUSE, "state", 0, "TPDO %u comes outside Operational",
                     number_of(pdo));
    }
    const bool is_judged =
        pdo->count > 0 && !cv_tolerate(m, CV_TOLERATE_REACTION,
                                       !cv_pdo_is_settled(m, pdo) || m->now_ns < m->nmt.settles_ns);
    if (is_judged) {
        judge_data(m, pdo, frame);
        judge_cause(m, pdo, frame);
    }
    const bool answers_sync = is_judged && m->now_ns > pdo->remote_until_ns && pdo->is_sync_sure &&
                              !may_overtake_sync(m, pdo);
    if (answers_sync) {
        pdo->sync_until_ns = 0;
        pdo->in_phase = pdo->has_started = pdo->may_have_started = true;
        pdo->syncs = 0;
    } else if (pdo->type <= CV_TYPE_LAST_CYCLIC) {
        lose_phase(pdo);
    }
    if (pdo->changed != NULL && pdo->timer_ns == 0 && !is_requested &&
        m->stimulus_ns == pdo->changed_ns && m->now_ns < pdo->changed_ns + m->setup.reaction_ns &&
        m->now_ns > pdo->last_ns + (uint64_t)pdo->inhibit_ns + m->setup.reaction_ns) {
        pdo->followed = pdo->changed;
    }
    pdo->remote_count -= is_requested && !is_event_driven(pdo) && pdo->type > CV_TYPE_LAST_CYCLIC;
    pdo->due_ns = 0;
    pdo->last_ns = m->now_ns;
    pdo->last_bits = cv_get_le(frame->data, frame->length);
    const uint64_t old_ns = pdo->timer_due_ns;
    start_timer(m, pdo, m->now_ns);
    pdo->timer_due_ns = is_judged ? pdo->timer_due_ns : cv_max(old_ns, pdo->timer_due_ns);
}

bool cv_tpdos_take(cv_model *m, const cv_frame *frame)
{
    cv_pdo_model *sender = NULL;
    size_t senders = 0;
    for (cv_pdo_model *pdo = m->tpdos; pdo < m->tpdos + m->tpdo_count; pdo++) {
        if (cv_names(pdo->cob_id, frame) && cv_is_in_use(pdo->cob_id)) {
            sender = pdo;
            senders++;
        }
    }
    /* Two on one identifier cannot be told apart. */
    m->is_blind = m->is_blind || senders > 1;
    if (sender != NULL) {
        take(m, sender, frame);
    }
    return sender != NULL;
}

static void demand(cv_pdo_model *pdo, uint64_t due_ns, const char *cause)
{
    if (pdo->due_ns == 0) {
        pdo->due_ns = due_ns;
        pdo->due_for = cause;
    }
}

void cv_tpdos_take_remote(cv_model *m, const cv_frame *frame)
{
    for (cv_pdo_model *pdo = m->tpdos; pdo < m->tpdos + m->tpdo_count; pdo++) {
        if (!cv_names(pdo->cob_id, frame)) {
            continue;
        }
        cv_note_situation(m, CV_DEMAND_TPDO_DUE, cv_pdo_situation(m, pdo),
                          0x100U + pdo->has_sample);
        if (((uint64_t)pdo->cob_id & CV_COB_ID_NO_RTR) != 0 && cv_pdo_is_settled(m, pdo)) {
            continue;
        }
        const uint64_t inhibit_ns = pdo->is_known ? (uint64_t)pdo->inhibit_ns : 0;
        pdo->remote_count = m->now_ns <= pdo->remote_until_ns ? pdo->remote_count + 1 : 1;
        pdo->remote_until_ns = cv_reacted_ns(m) + inhibit_ns + cv_slack_ns(m, inhibit_ns);
        if (cv_pdo_runs(m, pdo) && (pdo->type == CV_TYPE_RTR_EVENT ||
                                    (pdo->type == CV_TYPE_RTR_SYNCHRONOUS && pdo->has_sample))) {
            demand(pdo, pdo->remote_until_ns, "remote-frame");
        }
        if (pdo->type <= CV_TYPE_LAST_CYCLIC) {
            /* The request may stand until the next SYNC. */
            lose_phase(pdo);
            pdo->may_have_started = true;
        }
    }
}

static void count_sync(cv_model *m, cv_pdo_model *pdo, unsigned counter)
{
    const bool waits_for_start = pdo->start > 0 && counter != 0;
    pdo->has_started = pdo->has_started || !waits_for_start || counter == pdo->start;
    pdo->may_have_started = pdo->may_have_started || pdo->has_started;
    pdo->syncs += pdo->has_started;
    if (!pdo->may_have_started || (pdo->in_phase && pdo->syncs < pdo->type)) {
        return;
    }
    pdo->sync_until_ns = cv_reacted_ns(m) + m->setup.noise_ns;
    const bool may_skip =
        cv_tolerate(m, CV_TOLERATE_SYNC_PHASE, !pdo->in_phase && pdo->type > CV_TYPE_EVERY_SYNC);
    if (pdo->syncs >= pdo->type + may_skip) {
        demand(pdo, pdo->sync_until_ns, "sync");
    }
}

void cv_tpdos_take_sync(cv_model *m, bool is_sure, unsigned counter)
{
    for (cv_pdo_model *pdo = m->tpdos; pdo < m->tpdos + m->tpdo_count; pdo++) {
        if (pdo->cob_id != CV_UNKNOWN && !cv_is_in_use(pdo->cob_id)) {
            continue;
        }
        /* 7.5.2.37 has an inhibit time only for events, but older nodes apply it to all. */
        pdo->is_sync_sure = is_sure && !pdo->has_lost_start && cv_pdo_runs(m, pdo) &&
                            !may_overtake_sync(m, pdo) && (pdo->inhibit_ns == 0 || cv_is_4_2(m));
        cv_note_situation(m, CV_DEMAND_TPDO_DUE, cv_pdo_situation(m, pdo),
                          pdo->is_sync_sure * 4U + pdo->in_phase * 2U + (counter != 0));
        if (!pdo->is_sync_sure) {
            const bool may_run = (cv_possible_states(m) & CV_IN_OPERATIONAL) != 0;
            lose_phase(pdo);
            pdo->may_have_started = pdo->may_have_started || may_run;
            pdo->has_lost_start = may_run && pdo->start > 0;
            pdo->sync_until_ns =
                may_run ? cv_reacted_ns(m) + (pdo->is_known ? (uint64_t)pdo->inhibit_ns : 0) : 0;
            pdo->due_ns = pdo->type <= CV_TYPE_LAST_CYCLIC ? 0 : pdo->due_ns;
        } else if (pdo->type == CV_TYPE_RTR_SYNCHRONOUS) {
            pdo->sample = image_of(m, pdo, m->setup.reaction_ns);
            pdo->has_sample = true;
        } else if (pdo->type == CV_TYPE_ACYCLIC) {
            pdo->sync_until_ns = cv_reacted_ns(m) + m->setup.noise_ns;
        } else if (pdo->type <= CV_TYPE_LAST_CYCLIC) {
            count_sync(m, pdo, counter);
        }
    }
}

void cv_tpdos_take_input(cv_model *m, const cv_slot *slot)
{
    for (cv_pdo_model *pdo = m->tpdos; pdo < m->tpdos + m->tpdo_count; pdo++) {
        const bool is_mapped =
            slot != NULL && is_event_driven(pdo) && cv_pdo_runs(m, pdo) &&
            cv_mapping_find(pdo->mapping, pdo->count, slot->entry->address, 8).bits > 0;
        pdo->changed = is_mapped ? slot : NULL;
        pdo->changed_ns = m->now_ns;
        /* A value that has changed back need not be sent. */
        pdo->due_ns = is_event_driven(pdo) ? 0 : pdo->due_ns;
        if (!is_mapped || slot != pdo->followed) {
            continue;
        }
        uint8_t last[8];
        cv_put_le(last, sizeof last, pdo->last_bits);
        cv_note_situation(m, CV_DEMAND_TPDO_DUE, cv_pdo_situation(m, pdo),
                          0x200U + (m->now_ns < pdo->earliest_ns));
        if (cv_field_get(cv_mapping_find(pdo->mapping, pdo->count, slot->entry->address, 8), last,
                         8) != slot->now.first.number) {
            const uint64_t inhibit_ns = (uint64_t)pdo->inhibit_ns;
            demand(pdo, cv_reacted_ns(m) + inhibit_ns + cv_slack_ns(m, inhibit_ns), "event");
        }
    }
}

void cv_tpdos_advance(cv_model *m)
{
    for (cv_pdo_model *pdo = m->tpdos; pdo < m->tpdos + m->tpdo_count; pdo++) {
        if ((pdo->due_ns == 0 && pdo->timer_due_ns == 0) || !cv_pdo_runs(m, pdo)) {
            continue;
        }
        const uint32_t id = (uint32_t)pdo->cob_id & CV_ID_MASK_29;
        if (cv_is_overdue(m, pdo->due_ns)) {
            cv_object_to(m, CV_DEMAND_TPDO_DUE, pdo->due_for, id,
                         "TPDO %u of type %u does not come after the %s that calls for it",
                         number_of(pdo), (unsigned)pdo->type, pdo->due_for);
        } else if (cv_is_overdue(m, pdo->timer_due_ns)) {
            cv_object_to(m, CV_DEMAND_TPDO_DUE, "event-timer", id,
                         "TPDO %u of type %u does not come within its event timer of %.0f ms",
                         number_of(pdo), (unsigned)pdo->type, cv_to_ms((uint64_t)pdo->timer_ns));
        }
    }
}
