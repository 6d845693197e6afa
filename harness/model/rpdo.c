/* What an RPDO does to the entries that it maps: 7.2.2.2, 7.5.2.35, 7.5.2.36. */
#include "harness/model/state.h"

typedef enum {
    IGNORES,
    MAY_APPLY,
    APPLIES
} effect;

/* A dummy, or another element of a kept entry's object, is no alias of a kept entry. */
static bool is_harmless(const cv_model *m, uint32_t mapped)
{
    const cv_address address = cv_mapped_address(mapped);
    bool is_sibling = false;
    for (size_t i = 0; i < m->kept_count; i++) {
        if (m->kept[i]->entry->address == address) {
            return false;
        }
        is_sibling = is_sibling || cv_index_of(m->kept[i]->entry->address) == cv_index_of(address);
    }
    return is_sibling || cv_index_of(address) < CV_INDEX_COMMUNICATION;
}

static void apply(cv_model *m, const cv_pdo_model *pdo, uint64_t bits, effect how)
{
    bool may_alias = false;
    for (size_t i = 0; i < pdo->count; i++) {
        const unsigned width = cv_mapped_bits(pdo->mapping[i]);
        cv_slot *slot = cv_slot_at(m, cv_mapped_address(pdo->mapping[i]));
        const bool is_followed =
            slot != NULL && slot->is_kept && width == cv_type_of(slot->entry->type)->bits;
        if (is_followed && how == IGNORES) {
            slot->blame = CV_DEMAND_RPDO_IGNORED;
        } else if (is_followed) {
            cv_slot_set(slot, bits & cv_mask(width), CV_DEMAND_RPDO_APPLIED);
            slot->now.first.known = how == APPLIES;
            slot->settles_ns = cv_reacted_ns(m);
        }
        may_alias =
            may_alias || (!is_followed && how != IGNORES && !is_harmless(m, pdo->mapping[i]));
        bits = width < CV_PDO_BITS ? bits >> width : 0;
    }
    if (may_alias) {
        cv_values_forget_outputs(m);
    }
    m->stimulus_ns = m->now_ns;
}

void cv_rpdo_restart(cv_model *m, cv_pdo_model *pdo)
{
    pdo->may_be_buffered = pdo->may_be_buffered || pdo->is_buffered;
    pdo->is_buffered = false;
    if (pdo->may_be_buffered) {
        cv_values_forget_outputs(m);
    }
}

static void take(cv_model *m, cv_pdo_model *pdo, const cv_frame *frame)
{
    const unsigned length = (cv_mapping_bits(pdo->mapping, pdo->count) + 7) / 8;
    const bool runs = cv_pdo_runs(m, pdo);
    cv_note_situation(m, CV_DEMAND_RPDO_APPLIED, cv_pdo_situation(m, pdo),
                      0x100U + (frame->length < length) * 4U + (frame->length > length) * 2U +
                          pdo->is_buffered);
    if (!cv_is_in_use(pdo->cob_id) || cv_is_surely(m, CV_IN_PRE_OPERATIONAL | CV_IN_STOPPED)) {
        apply(m, pdo, 0, IGNORES);
        if (frame->length != length && cv_is_in_use(pdo->cob_id)) {
            /* No clause forbids a node to notice the length. */
            cv_emcy_provoke(m, frame->length < length ? CV_SHORT_RPDO : CV_LONG_RPDO);
        }
        return;
    }
    pdo->was_received = true;
    if (frame->length < length) {
        apply(m, pdo, 0, IGNORES);
        cv_rpdo_restart(m, pdo);
        /* A synchronous one may be looked at only with the next SYNC. */
        if (runs && pdo->type > CV_TYPE_LAST_CYCLIC) {
            cv_emcy_demand_short_rpdo(m);
        } else {
            cv_emcy_provoke(m, CV_SHORT_RPDO);
        }
        return;
    }
    const bool is_sure = runs && (frame->length == length || cv_is_4_2(m));
    if (pdo->type > CV_TYPE_LAST_CYCLIC) {
        apply(m, pdo, cv_get_le(frame->data, length), is_sure ? APPLIES : MAY_APPLY);
    } else {
        /* The last SYNC may not have been acted on yet. */
        pdo->is_buffered = is_sure && m->now_ns >= m->on.sync.last_ns + m->setup.reaction_ns / 2;
        pdo->may_be_buffered = !pdo->is_buffered;
        pdo->buffer = cv_get_le(frame->data, length);
        apply(m, pdo, 0, pdo->is_buffered ? IGNORES : MAY_APPLY);
    }
    if (frame->length > length) {
        cv_emcy_provoke(m, CV_LONG_RPDO);
    }
}

void cv_rpdos_take(cv_model *m, const cv_frame *frame)
{
    const bool is_sync = cv_names(m->on.sync.cob_id, frame);
    for (cv_pdo_model *pdo = m->rpdos; pdo < m->rpdos + m->rpdo_count; pdo++) {
        const bool is_named = cv_names(pdo->cob_id, frame);
        if (is_named && cv_pdo_is_settled(m, pdo)) {
            take(m, pdo, frame);
        } else if (is_named || pdo->cob_id == CV_UNKNOWN ||
                   (m->now_ns < pdo->settles_ns && !is_sync)) {
            /* It may have been taken under the old parameters, or under unknown ones. */
            pdo->was_received = pdo->may_be_buffered = true;
            cv_rpdo_restart(m, pdo);
            cv_emcy_provoke(m, CV_SHORT_RPDO);
            cv_emcy_provoke(m, CV_LONG_RPDO);
        }
    }
}

void cv_rpdos_take_sync(cv_model *m, bool is_sure)
{
    for (cv_pdo_model *pdo = m->rpdos; pdo < m->rpdos + m->rpdo_count; pdo++) {
        if (pdo->is_buffered && is_sure && cv_pdo_runs(m, pdo)) {
            cv_note_situation(m, CV_DEMAND_RPDO_APPLIED, cv_pdo_situation(m, pdo), 0x200U);
            apply(m, pdo, pdo->buffer, APPLIES);
            pdo->is_buffered = false;
        } else if (pdo->is_buffered || pdo->may_be_buffered) {
            cv_rpdo_restart(m, pdo);
            pdo->may_be_buffered = !is_sure || !cv_pdo_runs(m, pdo);
        }
    }
}

void cv_rpdos_advance(cv_model *m)
{
    for (const cv_pdo_model *pdo = m->rpdos; pdo < m->rpdos + m->rpdo_count; pdo++) {
        /* 7.5.2.35 starts the watch with the first frame, and leaves the rest to the application.
         */
        if (pdo->timer_ns != 0 && (pdo->was_received || !cv_is_4_2(m))) {
            cv_emcy_expose(m, CV_LATE_RPDO);
        }
    }
}
