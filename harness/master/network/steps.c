/* The SDO transfers of a node's start-up. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/master/network/plan.h"

static cv_boot_step *add_step(cv_node_plan *node, cv_boot_step_kind kind, cv_address address,
                              size_t size, uint64_t number)
{
    node->steps =
        cv_grow(node->steps, &node->step_capacity, node->step_count + 1, sizeof(cv_boot_step));
    cv_boot_step *step = &node->steps[node->step_count++];
    *step = (cv_boot_step){.kind = kind, .address = address, .size = size};
    step->bytes = cv_alloc(size + 1, 1);
    cv_put_le(step->bytes, size, number);
    return step;
}

void cv_plan_write(cv_node_plan *node, cv_address address, const uint8_t *bytes, size_t size)
{
    cv_boot_step *step = add_step(node, CV_STEP_ENSURE, address, size, 0);
    step->is_given = true;
    if (size > 0) {
        memcpy(step->bytes, bytes, size);
    }
}

bool cv_plan_written(const cv_node_plan *node, cv_address address, uint32_t *value)
{
    for (size_t i = node->step_count; i-- > 0;) {
        const cv_boot_step *step = &node->steps[i];
        if (step->address == address && step->is_given) {
            *value = (uint32_t)cv_get_le(step->bytes, step->size);
            return true;
        }
    }
    return false;
}

static bool may_download(const cv_entry *entry)
{
    return cv_entry_writable(entry) && (entry->flags & CV_REFUSE_WRITE_ON_DOWNLOAD) == 0;
}

static bool is_configured(const cv_entry *entry)
{
    return may_download(entry) && entry->value.present;
}

static const cv_value *value_of(const cv_entry *entry)
{
    return entry->value.present ? &entry->value : &entry->default_value;
}

static void download(cv_node_plan *node, const cv_entry *entry)
{
    const cv_value *value = value_of(entry);
    const size_t fixed = cv_type_of(entry->type)->size;
    uint8_t number[sizeof value->number];
    cv_put_le(number, sizeof number, value->number);
    cv_plan_write(node, entry->address, fixed != 0 ? number : value->bytes,
                  fixed != 0 ? fixed : value->size);
}

static bool configures(const cv_dictionary *dictionary, unsigned index)
{
    const bool exists = cv_dictionary_object(dictionary, (uint16_t)index) != NULL;
    for (unsigned sub = 0; exists && sub <= UINT8_MAX; sub++) {
        if (is_configured(cv_dictionary_find(dictionary, CV_AT(index, sub)))) {
            return true;
        }
    }
    return false;
}

/* Entries beyond the count are left alone: many nodes refuse the zeros that a DCF has there. */
static void download_mapping(cv_node_plan *node, const cv_dictionary *dictionary, unsigned index)
{
    const cv_entry *count = cv_dictionary_find(dictionary, CV_AT(index, 0));
    const bool is_counted = count != NULL && value_of(count)->present;
    const bool recounts = is_counted && may_download(count);
    if (recounts) {
        add_step(node, CV_STEP_TRY, count->address, 1, 0);
    }
    const uint64_t last = is_counted ? cv_min(value_of(count)->number, UINT8_MAX) : UINT8_MAX;
    for (unsigned sub = 1; sub <= last; sub++) {
        const cv_entry *entry = cv_dictionary_find(dictionary, CV_AT(index, sub));
        if (is_configured(entry)) {
            download(node, entry);
        }
    }
    if (recounts) {
        download(node, count);
    }
}

static void download_pdo(cv_node_plan *node, const cv_dictionary *dictionary, unsigned index)
{
    const bool remaps = configures(dictionary, index + CV_PDO_LIMIT);
    if (!remaps && !configures(dictionary, index)) {
        return;
    }
    const cv_entry *cob_id = cv_dictionary_find(dictionary, CV_AT(index, CV_PDO_COB_ID));
    if (may_download(cob_id)) {
        add_step(node, CV_STEP_INVALIDATE, cob_id->address, 4, 0);
    }
    for (unsigned sub = CV_PDO_TYPE; sub <= CV_PDO_SYNC_START; sub++) {
        const cv_entry *entry = cv_dictionary_find(dictionary, CV_AT(index, sub));
        if (is_configured(entry)) {
            download(node, entry);
        }
    }
    if (remaps) {
        download_mapping(node, dictionary, index + CV_PDO_LIMIT);
    }
    if (is_configured(cob_id)) {
        download(node, cob_id);
    } else if (may_download(cob_id)) {
        add_step(node, CV_STEP_REVALIDATE, cob_id->address, 4, 0);
    }
}

/* A DCF that was read from a node has values in objects that are commands, and no parameters. */
static bool is_plain_parameter(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return index >= CV_INDEX_COMMUNICATION && index != CV_INDEX_ERROR_HISTORY &&
           index != CV_INDEX_STORE && index != CV_INDEX_RESTORE && address != CV_SYNC_OVERFLOW &&
           !cv_is_pdo_index(index);
}

static bool has_valid_bit(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    const bool is_channel = index > CV_INDEX_SDO_SERVER && index < CV_INDEX_RPDO;
    return address == CV_EMCY_COB_ID ||
           (is_channel && (cv_sub_of(address) == 1 || cv_sub_of(address) == 2));
}

static void download_dcf(cv_node_plan *node, const cv_dictionary *dictionary)
{
    /* A cycle period locks the counter's overflow. */
    const cv_entry *overflow = cv_dictionary_find(dictionary, CV_SYNC_OVERFLOW);
    if (is_configured(overflow)) {
        download(node, overflow);
    }
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        if (is_configured(entry) && is_plain_parameter(entry->address)) {
            if (has_valid_bit(entry->address)) {
                add_step(node, CV_STEP_INVALIDATE, entry->address, 4, 0);
            }
            download(node, entry);
        }
    }
    for (unsigned i = 0; i < CV_PDO_LIMIT; i++) {
        download_pdo(node, dictionary, CV_INDEX_RPDO + i);
        download_pdo(node, dictionary, CV_INDEX_TPDO + i);
    }
}

void cv_plan_begin(cv_node_plan *node, const cv_dictionary *dictionary)
{
    add_step(node, node->identity[0] != 0 ? CV_STEP_COMPARE : CV_STEP_PROBE, CV_DEVICE_TYPE, 4,
             node->identity[0]);
    for (unsigned sub = 1; sub < CV_IDENTITY_PARTS; sub++) {
        if (node->identity[sub] != 0) {
            add_step(node, CV_STEP_COMPARE, CV_AT(CV_INDEX_IDENTITY, sub), 4, node->identity[sub]);
        }
    }
    if (dictionary != NULL) {
        download_dcf(node, dictionary);
    }
}

/* Takes the first consumer that the configuration leaves free, unless one watches the master. */
static void watch_master(cv_node_plan *node, uint8_t master_id, uint64_t life_ms)
{
    cv_address vacant = 0;
    for (unsigned sub = CV_HIGHEST_NODE_ID; sub > 0; sub--) {
        uint32_t consumer = 0;
        cv_plan_written(node, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, sub), &consumer);
        if ((uint16_t)consumer == 0) {
            vacant = CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, sub);
        } else if ((uint8_t)(consumer >> 16) == master_id) {
            return;
        }
    }
    if (vacant != 0) {
        add_step(node, CV_STEP_TRY, vacant, 4, (uint64_t)master_id << 16 | life_ms)->condition =
            CV_IF_HEARTBEAT;
    }
}

uint64_t cv_plan_life_time_ns(const cv_node_plan *node)
{
    return cv_max(node->guard_ns * node->life_time_factor, node->guard_ns * 3 / 2);
}

static void add_error_control(cv_node_plan *node, uint8_t master_id)
{
    const uint64_t guard_ms = node->guard_ns / CV_MS;
    const uint8_t factor = node->life_time_factor;
    if (node->heartbeat) {
        add_step(node, CV_STEP_HEARTBEAT, CV_HEARTBEAT_TIME, 2, guard_ms);
    } else {
        add_step(node, CV_STEP_TRY, CV_HEARTBEAT_TIME, 2, 0);
    }
    if (master_id != 0 && factor > 0) {
        const uint64_t life_ms = cv_plan_life_time_ns(node) / CV_MS;
        watch_master(node, master_id, cv_min(life_ms, UINT16_MAX));
    }
    const cv_boot_step_kind kind = factor > 0 ? CV_STEP_ENSURE : CV_STEP_TRY;
    add_step(node, kind, CV_GUARD_TIME, 2, guard_ms)->condition = CV_IF_GUARDING;
    /* A node that waits just one guard time would trip on any jitter. */
    add_step(node, kind, CV_LIFE_TIME_FACTOR, 1, factor == 1 ? 2 : factor)->condition =
        CV_IF_GUARDING;
}

void cv_plan_finish(cv_node_plan *node, const cv_dictionary *dictionary,
                    const cv_network_plan *network)
{
    cv_plan_foresee(node, dictionary);
    bool is_synchronous = false;
    for (size_t i = 0; i < node->pdo_count; i++) {
        is_synchronous |= node->pdos[i].syncs > 0;
    }
    uint32_t given = 0;
    if (network->sync_ns != 0 && is_synchronous &&
        !cv_plan_written(node, CV_CYCLE_PERIOD, &given)) {
        add_step(node, CV_STEP_TRY, CV_CYCLE_PERIOD, 4, network->sync_ns / CV_US);
    }
    if (node->guard_ns != 0) {
        add_error_control(node, network->master_id);
    }
}

void cv_network_plan_free(cv_network_plan *network)
{
    for (cv_node_plan *node = network->nodes; node < network->nodes + network->node_count; node++) {
        for (size_t i = 0; i < node->step_count; i++) {
            free(node->steps[i].bytes);
        }
        free(node->steps);
        free(node->pdos);
        free(node->outputs);
        free(node->name);
    }
    network->node_count = 0;
}
