/* The default identifiers of SYNC, TIME, EMCY and the PDOs. */
#include "harness/canopen/pdo.h"
#include "harness/device/lint/rules.h"

enum {
    MOST_USERS = 3 + 2 * CV_PDO_LIMIT
};

/* The CAN-ID, with CV_COB_ID_EXTENDED if it has 29 bits. */
static uint32_t id_on(const cv_linter *linter, const cv_entry *entry, unsigned node_id)
{
    return cv_cob_id_key((uint32_t)cv_lint_number_on(linter, &entry->default_value, node_id));
}

static bool is_in_use(const cv_entry *entry)
{
    const uint64_t cob_id = entry->default_value.number;
    /* In the COB-ID of TIME, bit 31 makes the node a consumer. */
    if (entry->address == CV_TIME_COB_ID) {
        return (cob_id & (CV_COB_ID_INVALID | CV_COB_ID_PRODUCER)) != 0;
    }
    return entry->address == CV_SYNC_COB_ID || cv_cob_id_is_valid(cob_id);
}

static bool is_sent(const cv_entry *entry)
{
    return entry->address == CV_EMCY_COB_ID || cv_index_of(entry->address) >= CV_INDEX_TPDO;
}

/* NMT, the default SDOs and error control, which no version of CiA 301 leaves free. */
static bool belongs_to_a_service(uint32_t id)
{
    const uint32_t function = id & ~(uint32_t)CV_HIGHEST_NODE_ID;
    return id == CV_ID_NMT || function == CV_ID_SDO_ANSWER || function == CV_ID_SDO_REQUEST ||
           function == CV_ID_ERROR_CONTROL;
}

static void judge_restriction(const cv_linter *linter, const cv_entry *entry)
{
    cv_affected affected = {0};
    for (unsigned node = 1; node <= CV_HIGHEST_NODE_ID; node++) {
        if (cv_id_is_restricted(id_on(linter, entry, node))) {
            cv_affect(linter, &affected, node);
        }
    }
    if (affected.count > 0) {
        const uint32_t id = id_on(linter, entry, affected.example);
        cv_lint_flag(linter, entry,
                     cv_wrong_if(cv_surely_affected(linter, &affected) && belongs_to_a_service(id)),
                     "restricted-id", "has the restricted identifier %03Xh%s", id,
                     entry->default_value.adds_node_id
                         ? cv_affected_words(&(cv_affected){1, affected.example}).text
                         : "");
    }
}

/* A node may well listen twice to one identifier, or to itself. */
static bool judge_collision(const cv_linter *linter, const cv_entry *entry, const cv_entry *earlier)
{
    cv_affected affected = {0};
    const bool move_together =
        entry->default_value.adds_node_id == earlier->default_value.adds_node_id;
    if (move_together && id_on(linter, entry, 1) != id_on(linter, earlier, 1)) {
        return false;
    }
    for (unsigned node = 1; node <= CV_HIGHEST_NODE_ID; node++) {
        if (id_on(linter, entry, node) == id_on(linter, earlier, node)) {
            cv_affect(linter, &affected, node);
        }
    }
    const bool is_wrong =
        cv_surely_affected(linter, &affected) && is_sent(entry) && is_sent(earlier);
    if (affected.count > 0) {
        cv_lint_flag(linter, entry, cv_wrong_if(is_wrong), "colliding-id",
                     "has the same identifier as " CV_ADDRESS_FORMAT "%s",
                     CV_ADDRESS_PARTS(earlier->address), cv_affected_words(&affected).text);
    }
    return affected.count == CV_HIGHEST_NODE_ID;
}

bool cv_is_broadcast_cob_id(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return address == CV_SYNC_COB_ID || address == CV_TIME_COB_ID || address == CV_EMCY_COB_ID ||
           (cv_is_pdo_index(index) && !cv_is_mapping_index(index) &&
            cv_sub_of(address) == CV_PDO_COB_ID);
}

void cv_lint_identifiers(const cv_linter *linter)
{
    const cv_entry *users[MOST_USERS];
    size_t count = 0;
    for (size_t i = 0; i < linter->dictionary->entry_count; i++) {
        const cv_address address = linter->dictionary->entries[i].address;
        const cv_entry *entry =
            cv_is_broadcast_cob_id(address) ? cv_lint_given(linter, address) : NULL;
        if (entry == NULL || !is_in_use(entry)) {
            continue;
        }
        judge_restriction(linter, entry);
        /* From the nearest back, so that a TPDO meets the other TPDOs first. */
        size_t earlier = count;
        while (earlier > 0 && !judge_collision(linter, entry, users[earlier - 1])) {
            earlier--;
        }
        users[count++] = entry;
    }
}
