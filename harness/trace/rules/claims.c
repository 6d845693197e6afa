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

/* Makes the claim at least possible. NULL if there is no room for it. */
static cv_claim *claim_key(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t key)
{
    uint16_t *first = &rules->first_claim[key & CV_ID_MASK];
    for (uint16_t at = *first; at != 0; at = rules->claims[at].next_of_id) {
        cv_claim *claim = &rules->claims[at];
        if (claim->key == key && claim->address == address && claim->node_id == node->id) {
            claim->tenure = claim->tenure == CV_RELEASED ? CV_POSSIBLE : claim->tenure;
            return claim;
        }
    }
    if (rules->claim_count == CV_CLAIM_LIMIT) {
        node->opaque = true;
        return NULL;
    }
    const uint16_t at = ++rules->claim_count;
    rules->claims[at] = (cv_claim){
        .key = key,
        .address = address,
        .next_of_id = *first,
        .next_of_node = node->first_claim,
        .node_id = node->id,
        .use = entry_at(address)->use,
        .tenure = CV_POSSIBLE,
    };
    *first = at;
    node->first_claim = at;
    return &rules->claims[at];
}

/* NULL also if the entry is no COB-ID, or if that value switches its service off. */
static cv_claim *claim_cob_id(cv_rules *rules, cv_node_watch *node, cv_address address,
                              uint32_t cob_id)
{
    const cob_id_entry *entry = entry_at(address);
    if (entry == NULL || (entry->needs_producer_bit ? (cob_id & CV_COB_ID_PRODUCER) == 0
                                                    : !cv_cob_id_is_valid(cob_id))) {
        return NULL;
    }
    return claim_key(rules, node, address, cv_cob_id_key(cob_id));
}

void cv_rules_describe(cv_rules *rules, uint8_t node_id, cv_address address, uint32_t value)
{
    cv_node_watch *node = &rules->nodes[node_id & CV_HIGHEST_NODE_ID];
    node->may_command = node->may_command || address == CV_NMT_STARTUP;
    cv_claim *claim = claim_cob_id(rules, node, address, value);
    if (claim != NULL) {
        claim->durable = true;
    }
}

void cv_claims_predefine(cv_rules *rules, cv_node_watch *node)
{
    cv_rules_describe(rules, node->id, CV_EMCY_COB_ID, CV_ID_EMCY + (uint32_t)node->id);
    for (uint32_t pdo = 0; pdo < CV_PREDEFINED_PDOS; pdo++) {
        cv_rules_describe(rules, node->id, CV_AT(CV_INDEX_TPDO + pdo, CV_PDO_COB_ID),
                          CV_ID_TPDO1 + pdo * CV_ID_PDO_STEP + node->id);
    }
}

void cv_claims_offer(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t cob_id)
{
    /* Unless the node is known to be the sender, a write that it refuses must leave no trace. */
    if (rules->alone) {
        claim_cob_id(rules, node, address, cob_id);
    }
}

void cv_claims_settle(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t cob_id,
                      bool written)
{
    if (!cv_rules_follow(address)) {
        return;
    }
    const uint16_t known = rules->claim_count;
    cv_claim *held = claim_cob_id(rules, node, address, cob_id);
    for (uint16_t at = node->first_claim; at != 0; at = rules->claims[at].next_of_node) {
        cv_claim *claim = &rules->claims[at];
        if (claim->address == address && claim->tenure != CV_RELEASED) {
            claim->tenure = CV_RELEASED;
            claim->usable_until_ns = rules->record->end_ns + rules->setup.reaction_ns;
        }
    }
    if (held != NULL) {
        held->tenure = CV_CERTAIN;
        held->durable = held->durable || (!written && rules->claim_count > known);
    }
}

void cv_claims_store(cv_rules *rules, const cv_node_watch *node)
{
    for (uint16_t at = node->first_claim; at != 0; at = rules->claims[at].next_of_node) {
        cv_claim *claim = &rules->claims[at];
        claim->durable = claim->durable || claim->tenure != CV_RELEASED;
    }
}

/* What was last written stays possible, since a node may store by itself. */
void cv_claims_reset(cv_rules *rules, const cv_node_watch *node)
{
    for (uint16_t at = node->first_claim; at != 0; at = rules->claims[at].next_of_node) {
        cv_claim *claim = &rules->claims[at];
        if (claim->durable || claim->tenure != CV_RELEASED) {
            claim->tenure = CV_POSSIBLE;
        }
    }
}

/* A stored COB-ID may follow the node-ID or stay, so both remain possible. */
void cv_claims_renumber(cv_rules *rules, cv_node_watch *node, uint8_t from, uint8_t to)
{
    for (uint16_t at = node->first_claim; at != 0; at = rules->claims[at].next_of_node) {
        const cv_claim old = rules->claims[at];
        if ((old.durable || old.tenure != CV_RELEASED) && (old.key & 0x3FU) == (from & 0x3FU)) {
            cv_claim *moved = claim_key(rules, node, old.address, old.key - from + to);
            if (moved != NULL) {
                moved->durable = true;
            }
        }
    }
}

cv_id_use cv_claims_look_up(const cv_rules *rules, uint8_t *owner)
{
    const cv_record *record = rules->record;
    const bool extended = (record->frame.flags & CV_FRAME_EXTENDED) != 0;
    const uint32_t key = cv_cob_id_key(record->frame.id | (extended ? CV_COB_ID_EXTENDED : 0));
    cv_id_use use = CV_USE_NONE;
    cv_tenure best = CV_RELEASED;
    *owner = 0;
    for (uint16_t at = rules->first_claim[key & CV_ID_MASK]; at != 0;
         at = rules->claims[at].next_of_id) {
        const cv_claim *claim = &rules->claims[at];
        const bool released = claim->tenure == CV_RELEASED;
        if (claim->key != key || claim->tenure < best ||
            (released && (!rules->alone || record->end_ns > claim->usable_until_ns))) {
            continue;
        }
        if (use == CV_USE_NONE || claim->tenure > best) {
            use = claim->use;
            best = claim->tenure;
            *owner = claim->node_id;
        } else if (claim->use != use || claim->node_id != *owner) {
            use = CV_USE_OTHER;
            *owner = claim->node_id == *owner ? *owner : 0;
        }
    }
    return use;
}
