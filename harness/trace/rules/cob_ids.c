/* Follows the nodes' COB-IDs through descriptions, SDO transfers, stores and resets. */
#include "harness/canopen/objects.h"
#include "harness/canopen/pdo.h"
#include "harness/trace/rules/watch.h"

enum {
    INDEX_SRDO = 0x1301
};

typedef struct {
    uint16_t first_index;
    uint16_t count;
    uint8_t sub;
    cv_id_use use;
    bool needs_producer_bit; /* instead of a clear CV_COB_ID_INVALID */
} cob_id_entry;

static const cob_id_entry cob_id_entries[] = {
    {CV_SYNC_COB_ID >> 8, 1, 0, CV_USE_OTHER, true},
    {CV_TIME_COB_ID >> 8, 1, 0, CV_USE_OTHER, true},
    {CV_EMCY_COB_ID >> 8, 1, 0, CV_USE_EMCY, false},
    {CV_INDEX_SDO_SERVER + 1, 127, 1, CV_USE_SDO_REQUEST, false},
    {CV_INDEX_SDO_SERVER + 1, 127, 2, CV_USE_SDO_ANSWER, false},
    {CV_INDEX_SDO_CLIENT, 128, 1, CV_USE_OTHER, false},
    {INDEX_SRDO, 64, 5, CV_USE_OTHER, false},
    {INDEX_SRDO, 64, 6, CV_USE_OTHER, false},
    {CV_INDEX_TPDO, CV_PDO_LIMIT, CV_PDO_COB_ID, CV_USE_TPDO, false},
};

static const cob_id_entry *entry_at(cv_address address)
{
    for (size_t i = 0; i < CV_COUNT(cob_id_entries); i++) {
        const cob_id_entry *entry = &cob_id_entries[i];
        if (cv_sub_of(address) == entry->sub &&
            (unsigned)(cv_index_of(address) - entry->first_index) < entry->count) {
            return entry;
        }
    }
    return NULL;
}

bool cv_rules_follow(cv_address address)
{
    return entry_at(address) != NULL;
}

/* Makes it at least possible that the node uses the identifier. NULL if there is no room. */
static cv_cob_id_watch *watch_key(cv_rules *rules, cv_node_watch *node, cv_address address,
                                  uint32_t key)
{
    uint16_t *first = &rules->first_cob_id[key & CV_ID_MASK];
    for (uint16_t at = *first; at != 0; at = rules->cob_ids[at].next_of_id) {
        cv_cob_id_watch *watched = &rules->cob_ids[at];
        if (watched->key == key && watched->address == address && watched->node_id == node->id) {
            watched->certainty =
                watched->certainty == CV_RELEASED ? CV_POSSIBLE : watched->certainty;
            return watched;
        }
    }
    if (rules->cob_id_count == CV_COB_ID_WATCH_LIMIT) {
        node->opaque = true;
        return NULL;
    }
    const uint16_t at = ++rules->cob_id_count;
    rules->cob_ids[at] = (cv_cob_id_watch){
        .key = key,
        .address = address,
        .next_of_id = *first,
        .next_of_node = node->first_cob_id,
        .node_id = node->id,
        .use = entry_at(address)->use,
        .certainty = CV_POSSIBLE,
    };
    *first = at;
    node->first_cob_id = at;
    return &rules->cob_ids[at];
}

/* NULL also if the entry is no COB-ID, or if that value switches its service off. */
static cv_cob_id_watch *watch_cob_id(cv_rules *rules, cv_node_watch *node, cv_address address,
                                     uint32_t cob_id)
{
    const cob_id_entry *entry = entry_at(address);
    if (entry == NULL || (entry->needs_producer_bit ? (cob_id & CV_COB_ID_PRODUCER) == 0
                                                    : !cv_cob_id_is_valid(cob_id))) {
        return NULL;
    }
    return watch_key(rules, node, address, cv_cob_id_key(cob_id));
}

void cv_rules_describe(cv_rules *rules, uint8_t node_id, cv_address address, uint32_t value)
{
    cv_node_watch *node = &rules->nodes[node_id & CV_HIGHEST_NODE_ID];
    node->may_command = node->may_command || address == CV_NMT_STARTUP;
    cv_cob_id_watch *watched = watch_cob_id(rules, node, address, value);
    if (watched != NULL) {
        watched->durable = true;
    }
}

void cv_cob_ids_predefine(cv_rules *rules, cv_node_watch *node)
{
    cv_rules_describe(rules, node->id, CV_EMCY_COB_ID, CV_ID_EMCY + (uint32_t)node->id);
    for (uint32_t pdo = 0; pdo < CV_PREDEFINED_PDOS; pdo++) {
        cv_rules_describe(rules, node->id, CV_AT(CV_INDEX_TPDO + pdo, CV_PDO_COB_ID),
                          CV_ID_TPDO1 + pdo * CV_ID_PDO_STEP + node->id);
    }
}

void cv_cob_ids_offer(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t cob_id)
{
    /*
     * Unless the node is known to be the sender, a write that it refuses must leave no trace. Nor
     * may a restricted identifier, on which the node can be sending something else.
     */
    if (rules->alone && !cv_id_is_restricted(cob_id & CV_ID_MASK)) {
        watch_cob_id(rules, node, address, cob_id);
    }
}

void cv_cob_ids_settle(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t cob_id,
                       bool written)
{
    if (!cv_rules_follow(address)) {
        return;
    }
    const uint16_t known = rules->cob_id_count;
    cv_cob_id_watch *held = watch_cob_id(rules, node, address, cob_id);
    for (uint16_t at = node->first_cob_id; at != 0; at = rules->cob_ids[at].next_of_node) {
        cv_cob_id_watch *watched = &rules->cob_ids[at];
        if (watched->address == address && watched->certainty != CV_RELEASED) {
            watched->certainty = CV_RELEASED;
            watched->usable_until_ns = rules->record->end_ns + rules->setup.reaction_ns;
        }
    }
    if (held != NULL) {
        held->certainty = CV_CERTAIN;
        held->durable = held->durable || (!written && rules->cob_id_count > known);
    }
}

void cv_cob_ids_store(cv_rules *rules, const cv_node_watch *node)
{
    for (uint16_t at = node->first_cob_id; at != 0; at = rules->cob_ids[at].next_of_node) {
        cv_cob_id_watch *watched = &rules->cob_ids[at];
        watched->durable = watched->durable || watched->certainty != CV_RELEASED;
    }
}

/* What was last written stays possible, since a node may store by itself. */
void cv_cob_ids_reset(cv_rules *rules, const cv_node_watch *node)
{
    for (uint16_t at = node->first_cob_id; at != 0; at = rules->cob_ids[at].next_of_node) {
        cv_cob_id_watch *watched = &rules->cob_ids[at];
        if (watched->durable || watched->certainty != CV_RELEASED) {
            watched->certainty = CV_POSSIBLE;
        }
    }
}

/* A stored COB-ID may follow the node-ID or stay, so both remain possible. */
void cv_cob_ids_renumber(cv_rules *rules, cv_node_watch *node, uint8_t from, uint8_t to)
{
    for (uint16_t at = node->first_cob_id; at != 0; at = rules->cob_ids[at].next_of_node) {
        const cv_cob_id_watch old = rules->cob_ids[at];
        if ((old.durable || old.certainty != CV_RELEASED) && (old.key & 0x3FU) == (from & 0x3FU)) {
            cv_cob_id_watch *moved = watch_key(rules, node, old.address, old.key - from + to);
            if (moved != NULL) {
                moved->durable = true;
            }
        }
    }
}

cv_id_use cv_cob_ids_look_up(const cv_rules *rules, uint8_t *owner)
{
    const cv_record *record = rules->record;
    const bool extended = (record->frame.flags & CV_FRAME_EXTENDED) != 0;
    const uint32_t key = cv_cob_id_key(record->frame.id | (extended ? CV_COB_ID_EXTENDED : 0));
    cv_id_use use = CV_USE_NONE;
    cv_certainty best = CV_RELEASED;
    *owner = 0;
    for (uint16_t at = rules->first_cob_id[key & CV_ID_MASK]; at != 0;
         at = rules->cob_ids[at].next_of_id) {
        const cv_cob_id_watch *watched = &rules->cob_ids[at];
        const bool released = watched->certainty == CV_RELEASED;
        if (watched->key != key || watched->certainty < best ||
            (released && (!rules->alone || record->end_ns > watched->usable_until_ns))) {
            continue;
        }
        if (use == CV_USE_NONE || watched->certainty > best) {
            use = watched->use;
            best = watched->certainty;
            *owner = watched->node_id;
        } else if (watched->use != use || watched->node_id != *owner) {
            use = CV_USE_OTHER;
            *owner = watched->node_id == *owner ? *owner : 0;
        }
    }
    return use;
}
