/* The power-on values, and what each kind of reset does with them: 7.3.2.2.1, 7.5.2.13, 7.5.2.14.
 */
#include "harness/model/state.h"

enum {
    ALL = 1,
    COMMUNICATION = 2,
    APPLICATION = 3
};

static bool is_communication(const cv_slot *slot)
{
    return cv_index_of(slot->entry->address) < CV_INDEX_VENDOR;
}

/* Without these, a store would not spare a master the configuration. */
static bool is_always_stored(cv_address address)
{
    return address == CV_HEARTBEAT_TIME || cv_is_pdo_index(cv_index_of(address));
}

static bool is_same(cv_held a, cv_held b)
{
    return a.known && b.known && a.number == b.number && a.size == b.size;
}

/* The power-on value becomes `value`, or may stay what it was. */
static void offer(cv_slot *slot, cv_held value, bool surely)
{
    const cv_candidates before = slot->at_boot;
    slot->was_stored = true;
    slot->at_boot = (cv_candidates){.first = value};
    if (surely || (is_same(before.first, value) && !before.second.known)) {
        return;
    }
    if (value.known && before.first.known && !before.second.known) {
        slot->at_boot.second = before.first;
    } else {
        slot->at_boot.first.known = false;
    }
}

static void store_or_restore(cv_model *m, cv_address command)
{
    const uint8_t group = cv_sub_of(command);
    const bool stores = cv_index_of(command) == CV_INDEX_STORE;
    cv_note_situation(m, CV_DEMAND_STORED_VALUES, command,
                      cv_possible_states(m) * 2 + m->is_restoring);
    for (cv_slot *slot = m->slots; slot->entry != NULL; slot++) {
        const bool is_spared =
            is_communication(slot) ? group == APPLICATION : group == COMMUNICATION;
        if (!slot->is_judged || is_spared || !cv_entry_writable(slot->entry) ||
            slot->entry->address == CV_ERROR_COUNT) {
            continue;
        }
        cv_held value = stores ? slot->now.first : slot->adopted;
        value.known = value.known && (stores ? cv_slot_is_sure(m, slot) : m->is_blank);
        /* A store may or may not call off a restore that has not yet taken effect. */
        offer(slot, value,
              is_always_stored(slot->entry->address) && group <= COMMUNICATION &&
                  !(stores && m->is_restoring));
    }
    m->is_restoring = m->is_restoring || !stores;
}

void cv_store_written(cv_model *m, cv_slot *slot, cv_address address)
{
    if (cv_is_storage(address)) {
        store_or_restore(m, address);
    } else if (slot != NULL && m->saves_by_itself && !is_communication(slot)) {
        slot->at_boot = (cv_candidates){0};
    }
}

static void reset_slot(cv_model *m, cv_slot *slot, cv_reset reset)
{
    const cv_entry *entry = slot->entry;
    const bool is_whole = reset == CV_NODE_RESET || reset == CV_POWER_ON;
    const bool is_parameter =
        entry->type != CV_DOMAIN && (cv_entry_writable(entry) || is_communication(slot));
    if (!is_communication(slot) && reset == CV_COMMUNICATION_RESET) {
        slot->blame = CV_DEMAND_RESET_VALUES;
        return;
    }
    slot->now = slot->at_boot;
    slot->settles_ns = 0;
    slot->blame = slot->was_stored ? CV_DEMAND_STORED_VALUES : CV_DEMAND_RESET_VALUES;
    /* Whether 1011h:01 acts at a reset communication is left open. */
    const bool is_open =
        !is_whole && (!is_communication(slot) ||
                      (m->is_restoring && slot->was_stored && cv_entry_writable(entry)));
    /* An error of the application outlasts a reset communication, and a history may any reset. */
    const bool may_last =
        entry->address == CV_ERROR_COUNT || (entry->address == CV_ERROR_REGISTER && !is_whole);
    if (!is_parameter || is_open || may_last || (m->saves_by_itself && !is_communication(slot))) {
        slot->now = (cv_candidates){0};
    }
}

void cv_store_reset(cv_model *m, cv_reset reset)
{
    for (cv_slot *slot = m->slots; slot->entry != NULL; slot++) {
        if (slot->is_judged) {
            reset_slot(m, slot, reset);
        }
    }
    if (reset == CV_NODE_RESET || reset == CV_POWER_ON) {
        m->is_restoring = false;
    } else if (!m->nmt.was_at_rest) {
        cv_values_forget_outputs(m);
    }
}
