/* The shape of objects: the length of each entry, sub-index 0 and sub-index FFh. */
#include "suites/od/support/od.h"

static bool has_fixed_size(const cv_test *t, const cv_entry *entry)
{
    return cv_od_has_value(t, entry) && cv_type_of(entry->type)->size > 0;
}

static void length_matches_type(cv_test *t)
{
    cv_need_description(t);
    const cv_entries entries = cv_select(t, has_fixed_size, 0);
    cv_fault_list wrong = {0};
    cv_fault_list legacy = {0};
    size_t compared = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const cv_address address = entries.items[i]->address;
        const cv_type *type = cv_type_of(entries.items[i]->type);
        const cv_reply reply = cv_od_read(t, address);
        if (reply.status != CV_SDO_DONE || (reply.expedited && !reply.sized && type->size <= 4)) {
            continue;
        }
        compared++;
        if (reply.size != type->size) {
            cv_list_fault_at(t, cv_od_is_legacy(address) ? &legacy : &wrong, address,
                             cv_say(t, "has a length of %zu, and %s has %u", reply.size, type->name,
                                    type->size));
        }
    }
    if (compared == 0) {
        cv_skip(t, "the node gives no entry with its length");
    }
    cv_warn_on(t, &legacy, "reserved entries are not as long as their described type");
    cv_fail_on(t, &wrong, "entries are not as long as their described type" CV_OD_OR_DESCRIPTION);
}

/* The first sub-index above `highest` that the node has: the next one, or a described one. */
static int sub_beyond(cv_test *t, uint16_t index, int highest)
{
    for (int sub = highest + 1; sub < CV_SUB_STRUCTURE; sub++) {
        const cv_address address = CV_AT(index, sub);
        const cv_entry *entry = cv_entry_at(t, address);
        const bool is_tried = entry != NULL ? cv_od_may_read(t, entry) : sub == highest + 1;
        if (is_tried && !cv_od_is_legacy(address) && cv_od_node_has(t, address)) {
            return sub;
        }
    }
    return 0;
}

static bool lacks_sub(cv_test *t, cv_address address)
{
    const cv_entry *entry = cv_entry_at(t, address);
    return (entry == NULL || cv_od_may_read(t, entry)) && !cv_od_is_legacy(address) &&
           cv_says_absent(cv_od_probe(t, address));
}

static void sub_index_0_is_highest(cv_test *t)
{
    const cv_entries structures = cv_od_structures(t);
    cv_fault_list wrong = {0};
    cv_fault_list spare = {0};
    size_t compared = 0;
    for (size_t i = 0; i < structures.count; i++) {
        const uint16_t index = cv_index_of(structures.items[i]->address);
        const int highest = cv_od_highest_sub(t, index);
        if (highest < 0) {
            continue;
        }
        compared++;
        if (highest > 0 && lacks_sub(t, CV_AT(index, highest))) {
            cv_list_fault_at(
                t, &wrong, CV_AT(index, 0),
                cv_say(t, "is %02Xh, and that sub-index is absent", (unsigned)highest));
        }
        const bool counts_use = index == CV_INDEX_ERROR_HISTORY || cv_is_mapping_index(index) ||
                                cv_entry_writable(structures.items[i]);
        const int beyond = counts_use ? 0 : sub_beyond(t, index, highest);
        if (beyond > 0) {
            cv_list_fault_at(t, cv_od_follows_station(t, index) ? &spare : &wrong, CV_AT(index, 0),
                             cv_say(t, "is %02Xh, and sub-index %02Xh exists", (unsigned)highest,
                                    (unsigned)beyond));
        }
    }
    if (compared == 0) {
        cv_skip(t, "the node gives sub-index 0 of no array or record");
    }
    cv_warn_on(t, &spare, "arrays have more elements than they count");
    cv_fail_on(t, &wrong, "sub-index 0 is not the highest sub-index that the node has");
}

/* The object code is in bits 0 to 7, and the data type in bits 8 to 23. */
static void compare_structure(cv_test *t, cv_fault_list *wrong, cv_reply reply)
{
    const uint16_t index = cv_index_of(reply.address);
    const unsigned code = (uint8_t)reply.value;
    const unsigned type = (uint16_t)(reply.value >> 8);
    const unsigned described = cv_dictionary_object(cv_dictionary_of(t), index)->kind;
    const cv_entry *element = cv_entry_at(t, CV_AT(index, 1));
    if (reply.size != 4) {
        cv_list_fault_at(t, wrong, reply.address,
                         cv_say(t, "has a length of %zu, not 4", reply.size));
    } else if (code != described) {
        cv_list_fault_at(t, wrong, reply.address,
                         cv_say(t, "gives the object code %u, described as %u", code, described));
    } else if (code == CV_OBJECT_ARRAY && element != NULL && cv_od_may_read(t, element) &&
               type != element->type) {
        cv_list_fault_at(
            t, wrong, reply.address,
            cv_say(t, "gives the type %04Xh, described as %04Xh", type, element->type));
    }
}

static void sub_index_ff_matches(cv_test *t)
{
    cv_need_description(t);
    const cv_entries structures = cv_od_structures(t);
    cv_fault_list wrong = {0};
    size_t compared = 0;
    for (size_t i = 0; i < structures.count; i++) {
        const uint16_t index = cv_index_of(structures.items[i]->address);
        const cv_reply reply = cv_od_read(t, CV_AT(index, CV_SUB_STRUCTURE));
        if (reply.status == CV_SDO_DONE && cv_od_highest_sub(t, index) != CV_SUB_STRUCTURE) {
            compared++;
            compare_structure(t, &wrong, reply);
        }
    }
    if (compared == 0) {
        cv_skip(t, "no array or record has the optional sub-index FFh");
    }
    cv_fail_on(t, &wrong, "sub-index FFh tells of another structure" CV_OD_OR_DESCRIPTION);
}

#define ARRAYS_AND_RECORDS "CiA 301 4.2, 7.4"

static const cv_check checks[] = {
    {"od.length-matches-type", length_matches_type,
     "Every entry has as many bytes as its described type", CV_OD_DESCRIPTION, NULL},
    {"od.sub-index-0-is-highest", sub_index_0_is_highest,
     "Sub-index 0 of an array or record is the highest sub-index that exists", ARRAYS_AND_RECORDS,
     NULL},
    {"od.sub-index-ff-matches", sub_index_ff_matches,
     "Sub-index FFh gives the described object code and data type", ARRAYS_AND_RECORDS, "OD 05"},
};

CV_CHECKS(od_structure, checks);
