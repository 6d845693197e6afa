#include <string.h>

#include "harness/engine/case.h"
#include "harness/engine/contact/bus_map.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

/* The predefined connection set leaves these to the user. */
enum {
    FIRST_FREE_ID = 0x681,
    LAST_FREE_ID = 0x6DF
};

uint8_t cv_node_id(const cv_test *t)
{
    return t->target->node_id;
}

uint32_t cv_bitrate(const cv_test *t)
{
    return t->link.bus.bitrate;
}

const cv_traits *cv_traits_of(const cv_test *t)
{
    return &t->traits;
}

const cv_identity *cv_identity_of(const cv_test *t)
{
    return &t->run->identity;
}

const cv_dictionary *cv_dictionary_of(const cv_test *t)
{
    return t->target->dictionary != NULL ? t->target->dictionary : t->run->discovered;
}

cv_edition cv_edition_of(const cv_test *t)
{
    return t->run->edition;
}

bool cv_is_simulated(const cv_test *t)
{
    return !t->target->is_hardware && !t->link.bus.real_clock;
}

bool cv_walks_all(const cv_test *t)
{
    return t->settings.exhaustive || cv_is_simulated(t);
}

bool cv_is_exhaustive(const cv_test *t)
{
    return t->settings.exhaustive;
}

void cv_need_description(cv_test *t)
{
    if (t->target->dictionary == NULL) {
        cv_skip(t, "there is no description to compare the node with; give one with --eds");
    }
}

uint16_t cv_profile(const cv_test *t)
{
    return (uint16_t)t->run->identity.device_type;
}

const cv_entry *cv_entry_at(const cv_test *t, cv_address address)
{
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    return dictionary != NULL ? cv_dictionary_find(dictionary, address) : NULL;
}

bool cv_has(const cv_test *t, cv_address address)
{
    return cv_entry_at(t, address) != NULL;
}

const char *cv_name_of(cv_test *t, cv_address address)
{
    return cv_say(t, CV_ADDRESS_FORMAT, CV_ADDRESS_PARTS(address));
}

const cv_entry *cv_need(cv_test *t, cv_address address, const char *feature)
{
    const cv_entry *entry = cv_entry_at(t, address);
    if (entry == NULL) {
        cv_skip(t, "the node has no %s: %s %s", feature,
                t->target->dictionary != NULL ? "its description lacks" : "covet did not find",
                cv_name_of(t, address));
    }
    return entry;
}

const cv_wire *cv_wires_of(const cv_test *t, size_t *count)
{
    *count = t->settings.wire_count;
    return t->settings.wires;
}

bool cv_may_write(const cv_test *t, cv_address address)
{
    return cv_write_ban(t, address) == NULL;
}

bool cv_can_write(const cv_test *t, cv_address address)
{
    return cv_entry_writable(cv_entry_at(t, address)) && cv_write_ban(t, address) == NULL;
}

const cv_entry *cv_need_writable(cv_test *t, cv_address address, const char *feature)
{
    const cv_entry *entry = cv_need(t, address, feature);
    if (!cv_entry_writable(entry)) {
        cv_skip(t, "the node's %s cannot be configured: %s is read-only", feature,
                cv_name_of(t, address));
    }
    cv_need_permission(t, address);
    return entry;
}

bool cv_node_is_present(const cv_test *t, unsigned node_id)
{
    return node_id == cv_node_id(t) ||
           (node_id <= CV_HIGHEST_NODE_ID && t->bus_map->neighbours[node_id]);
}

bool cv_is_from_node(const cv_test *t, const cv_record *record)
{
    const bool has_node_id = (record->frame.flags & CV_FRAME_EXTENDED) == 0 &&
                             (record->frame.id & CV_HIGHEST_NODE_ID) == cv_node_id(t);
    return record->origin == CV_FROM_NODE &&
           (has_node_id ||
            memchr(t->bus_map->neighbours, true, sizeof t->bus_map->neighbours) == NULL);
}

void cv_need_empty_bus(cv_test *t)
{
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (t->bus_map->neighbours[node_id]) {
            cv_not_allowed(t,
                           "node %u is on the bus too, and would be affected; test the node alone",
                           node_id);
        }
    }
}

static bool ids_are_free(const cv_test *t, unsigned node_id)
{
    bool taken = cv_node_is_present(t, node_id);
    for (unsigned base = CV_ID_EMCY; base <= CV_ID_ERROR_CONTROL; base += 0x80) {
        taken = taken || t->bus_map->id_taken[base + node_id];
    }
    return !taken;
}

uint8_t cv_absent_node(cv_test *t, unsigned nth)
{
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (ids_are_free(t, node_id) && nth-- == 0) {
            return (uint8_t)node_id;
        }
    }
    cv_skip(t, "no node-ID is free for covet to imitate another node");
}

uint32_t cv_free_id(cv_test *t)
{
    uint32_t *id = &t->current->last_free_id;
    for (unsigned tried = FIRST_FREE_ID; tried <= LAST_FREE_ID; tried++) {
        *id = *id >= FIRST_FREE_ID && *id < LAST_FREE_ID ? *id + 1 : FIRST_FREE_ID;
        if (!t->bus_map->id_taken[*id]) {
            return *id;
        }
    }
    cv_skip(t, "no identifier from %Xh to %Xh is free", FIRST_FREE_ID, LAST_FREE_ID);
}

bool cv_set_input(cv_test *t, cv_address address, uint64_t value)
{
    const cv_target *target = t->target;
    if (target->set_input == NULL) {
        return false;
    }
    cv_change change = {.address = address, .is_input = true};
    const bool known = cv_journal_has(&t->clean_up->journal, address);
    if (!known) {
        change.before = cv_try_read(t, address).value;
    }
    if (!target->set_input(target->context, address, value)) {
        return false;
    }
    if (!known) {
        cv_journal_add(&t->clean_up->journal, &change);
    }
    cv_note_intervention(t, address, value);
    t->clean_up->disturbed = true;
    return true;
}

bool cv_get_output(cv_test *t, cv_address address, uint64_t *value)
{
    const cv_target *target = t->target;
    return target->get_output != NULL && target->get_output(target->context, address, value);
}
