/* Changing a PDO's parameters and mapping, in the order that CiA 301 lays down. */
#include <string.h>

#include "harness/engine/state.h"

bool cv_pdo_is_remappable(const cv_test *t, const cv_pdo *pdo)
{
    const cv_value *granularity = &cv_dictionary_of(t)->info.granularity;
    return !(granularity->present && granularity->number == 0) &&
           cv_can_write(t, cv_mapping_at(pdo, 0)) && cv_can_write(t, cv_mapping_at(pdo, 1));
}

bool cv_fits(const cv_entry *entry, cv_direction direction)
{
    if (entry == NULL || !entry->mappable || cv_type_of(entry->type)->bits == 0) {
        return false;
    }
    return direction == CV_TPDO ? cv_entry_readable(entry) && entry->access != CV_ACCESS_RWW
                                : cv_entry_writable(entry) && entry->access != CV_ACCESS_RWR;
}

uint32_t cv_mapping_of(const cv_entry *entry)
{
    return cv_mapping_entry(entry->address, cv_type_of(entry->type)->bits);
}

static void set_cob_id(cv_test *t, cv_pdo *pdo, uint32_t cob_id)
{
    if (cob_id != pdo->cob_id) {
        cv_set(t, cv_pdo_at(pdo, CV_PDO_COB_ID), cob_id);
    }
    pdo->cob_id = cob_id;
    pdo->id = cob_id & CV_ID_MASK;
}

void cv_pdo_disable(cv_test *t, cv_pdo *pdo)
{
    set_cob_id(t, pdo, pdo->cob_id | CV_COB_ID_INVALID);
}

void cv_pdo_move(cv_test *t, cv_pdo *pdo, uint32_t cob_id)
{
    if (cob_id != pdo->cob_id) {
        cv_pdo_disable(t, pdo);
        set_cob_id(t, pdo, cob_id);
    }
}

void cv_pdo_move_to_predefined_id(cv_test *t, cv_pdo *pdo)
{
    const unsigned position = pdo->number - 1;
    const uint32_t id = (pdo->direction == CV_TPDO ? CV_ID_TPDO1 : CV_ID_RPDO1) +
                        position % CV_PREDEFINED_PDOS * CV_ID_PDO_STEP +
                        cv_absent_node(t, position / CV_PREDEFINED_PDOS);
    cv_pdo_move(t, pdo, (pdo->cob_id & CV_COB_ID_NO_RTR) | id);
}

static void move_to_next_free_id(cv_test *t, void *context)
{
    cv_pdo *pdo = context;
    cv_pdo_move(t, pdo, (pdo->cob_id & CV_COB_ID_NO_RTR) | cv_free_id(t));
}

void cv_pdo_move_to_free_id(cv_test *t, cv_pdo *pdo)
{
    for (unsigned neighbours = 0; neighbours < 2; neighbours++) {
        if (cv_try_or_skip(t, move_to_next_free_id, pdo) == NULL) {
            return;
        }
    }
    cv_pdo_move_to_predefined_id(t, pdo);
}

/* Stacks that lack a default for a PDO often leave 0, or the bare function code, in its place. */
static bool has_own_id(const cv_pdo *pdo)
{
    return !cv_id_is_restricted(pdo->id) && (pdo->id & CV_HIGHEST_NODE_ID) != 0;
}

void cv_pdo_enable(cv_test *t, cv_pdo *pdo)
{
    if (cv_pdo_is_valid(pdo)) {
        return;
    }
    if (has_own_id(pdo)) {
        set_cob_id(t, pdo, (pdo->cob_id & CV_COB_ID_NO_RTR) | pdo->id);
    } else {
        cv_pdo_move_to_free_id(t, pdo);
    }
}

/* With a fixed identifier a PDO cannot be disabled; the node may take the change all the same. */
void cv_pdo_unlock(cv_test *t, cv_pdo *pdo)
{
    if (cv_can_write(t, cv_pdo_at(pdo, CV_PDO_COB_ID))) {
        cv_pdo_disable(t, pdo);
    }
}

static void load_and_unlock(cv_test *t, void *pdo)
{
    cv_pdo_load(t, pdo);
    cv_pdo_unlock(t, pdo);
}

void cv_pdo_disable_others(cv_test *t, const cv_pdo *pdo)
{
    const cv_pdos all = cv_pdos_of(t, pdo->direction);
    for (size_t i = 0; i < all.count; i++) {
        if (all.items[i].number != pdo->number) {
            cv_try_or_skip(t, load_and_unlock, &all.items[i]);
        }
    }
}

void cv_pdo_map(cv_test *t, cv_pdo *pdo, const uint32_t *mapping, size_t count)
{
    if (!cv_pdo_is_remappable(t, pdo)) {
        cv_skip(t, "the mapping of %s is fixed", pdo->name);
    }
    cv_pdo_unlock(t, pdo);
    cv_set(t, cv_mapping_at(pdo, 0), 0);
    pdo->mapped = 0;
    for (size_t i = 0; i < count; i++) {
        cv_set(t, cv_mapping_at(pdo, i + 1), mapping[i]);
    }
    cv_set(t, cv_mapping_at(pdo, 0), count);
    memmove(pdo->mapping, mapping, count * sizeof *mapping);
    pdo->mapped = count;
}

/* What the node maps by default it can surely map. Otherwise the description has to be trusted. */
static uint32_t something_to_carry(cv_test *t, const cv_pdo *pdo)
{
    const cv_pdos pdos = cv_pdos_of(t, pdo->direction);
    for (size_t i = 0; i < pdos.count; i++) {
        if (cv_get_or(t, cv_mapping_at(&pdos.items[i], 0), 0) > 0) {
            const uint32_t mapping = (uint32_t)cv_get(t, cv_mapping_at(&pdos.items[i], 1));
            if (cv_fits(cv_entry_at(t, cv_mapped_address(mapping)), pdo->direction)) {
                return mapping;
            }
        }
    }
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        if (cv_index_of(entry->address) >= CV_INDEX_VENDOR && cv_fits(entry, pdo->direction) &&
            cv_type_of(entry->type)->bits % 8 == 0 &&
            (!cv_entry_readable(entry) || cv_try_read(t, entry->address).status == CV_SDO_DONE)) {
            return cv_mapping_of(entry);
        }
    }
    if (cv_fits(cv_entry_at(t, CV_ERROR_REGISTER), pdo->direction)) {
        return cv_mapping_of(cv_entry_at(t, CV_ERROR_REGISTER));
    }
    cv_skip(t, "the node has no process data that %s could carry", pdo->name);
}

static void set_type(cv_test *t, const cv_pdo *pdo, cv_pdo_setup setup)
{
    const cv_address address = cv_pdo_at(pdo, CV_PDO_TYPE);
    const bool is_timed = setup.type == CV_ANY_TIMED_TYPE || setup.event_timer_ms != 0;
    if (setup.type < CV_ANY_EVENT_TYPE) {
        cv_set(t, address, setup.type);
    } else if (is_timed && pdo->direction == CV_TPDO && t->traits.timed_type != 0) {
        cv_set(t, address, t->traits.timed_type);
    } else if (cv_get(t, address) < CV_TYPE_VENDOR_EVENT &&
               (!cv_can_write(t, address) ||
                cv_try_write(t, address, CV_TYPE_PROFILE_EVENT).status != CV_SDO_DONE)) {
        cv_set(t, address, CV_TYPE_VENDOR_EVENT);
    }
}

static void set_option(cv_test *t, const cv_pdo *pdo, cv_pdo_parameter parameter, uint16_t value)
{
    if (value != 0) {
        cv_set(t, cv_pdo_at(pdo, parameter), value);
    } else {
        cv_set_if_present(t, cv_pdo_at(pdo, parameter), 0);
    }
}

void cv_pdo_set_up(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup)
{
    cv_pdo_unlock(t, pdo);
    if (pdo->mapped == 0) {
        const uint32_t mapping = something_to_carry(t, pdo);
        cv_pdo_map(t, pdo, &mapping, 1);
    }
    set_type(t, pdo, setup);
    set_option(t, pdo, CV_PDO_EVENT_TIMER, setup.event_timer_ms);
    if (pdo->direction == CV_TPDO) {
        set_option(t, pdo, CV_PDO_INHIBIT_TIME, setup.inhibit_time_100us);
        set_option(t, pdo, CV_PDO_SYNC_START, setup.sync_start);
    }
    cv_pdo_enable(t, pdo);
}
