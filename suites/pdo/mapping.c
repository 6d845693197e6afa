/* The default mapping, and the rules for changing a mapping. */
#include "suites/pdo/support/pdo_group.h"

enum {
    MOST_TRIALS = 4
};

static const cv_refusal locked = {
    .specific = {CV_ABORT_UNSUPPORTED_ACCESS},
    .vaguer = {CV_ABORT_NOT_MAPPABLE, CV_ABORT_INCOMPATIBLE, CV_ABORT_DEVICE_STATE},
    .disputed = true,
};

static const cv_refusal overfull = {
    .specific = {CV_ABORT_PDO_LENGTH},
    .vaguer = {CV_ABORT_NOT_MAPPABLE, CV_ABORT_NO_OBJECT, CV_ABORT_UNSUPPORTED_ACCESS},
    .disputed = true,
};

static void judge_mapped(cv_test *t, const cv_pdo *pdo, uint32_t mapping)
{
    const cv_address address = cv_mapped_address(mapping);
    const cv_entry *entry = cv_entry_at(t, address);
    const char *name = cv_name_of(t, address);
    if (cv_says_absent(cv_try_read(t, address))) {
        cv_fail(t, "it maps %s, which the node lacks", name);
    }
    if (entry == NULL) {
        cv_note(t, "it maps %s, which the description lacks", name);
        return;
    }
    const unsigned bits = cv_type_of(entry->type)->bits;
    if (entry->implied || entry->access == CV_ACCESS_UNKNOWN || bits == 0) {
        return;
    }
    if (cv_mapped_bits(mapping) > 8 * cv_size_of(t, address)) {
        cv_fail(t, "it maps %u bits of %s, which is described with %u", cv_mapped_bits(mapping),
                name, bits);
    }
    if (!cv_fits(entry, pdo->direction)) {
        cv_warn(t, "it maps %s, which the description (%s, PDOMapping=%d) keeps from such a PDO",
                name, cv_access_name(entry->access), entry->mappable);
    }
}

static void read_mapping(cv_test *t, cv_pdo *pdo)
{
    const unsigned bits = cv_mapping_bits(pdo->mapping, pdo->mapped);
    if (pdo->mapped == 0) {
        cv_skip(t, "%s carries nothing", pdo->name);
    }
    for (size_t i = 0; i < pdo->mapped; i++) {
        const uint16_t index = cv_index_of(cv_mapped_address(pdo->mapping[i]));
        if (index == 0) {
            cv_warn(t, "the count of its mapping includes the empty entry %zu", i + 1);
        } else if (index >= CV_INDEX_COMMUNICATION) {
            judge_mapped(t, pdo, pdo->mapping[i]);
        }
    }
    if (bits > CV_PDO_BITS) {
        cv_mismatch(t, "the mapping does not fit into a frame", "at most 64 bits",
                    cv_say(t, "%u bits", bits), NULL);
    }
}

static void default_mapping(cv_test *t)
{
    cv_for_all_pdos(t, read_mapping);
}

/* Leaves the PDO valid, with something to carry. */
static void need_variable_mapping(cv_test *t, cv_pdo *pdo)
{
    if (!cv_pdo_is_remappable(t, pdo) || cv_entry_at(t, cv_mapping_at(pdo, 0))->implied) {
        cv_skip(t, "the description gives %s no variable mapping", pdo->name);
    }
    if (pdo->mapped == 0) {
        cv_pdo_set_up(t, pdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    }
    cv_pdo_enable(t, pdo);
}

static void write_step(cv_test *t, cv_address address, uint64_t value)
{
    const cv_reply reply = cv_try_write(t, address, value);
    if (cv_says_locked(reply)) {
        cv_skip(t, "the node locks %s: %s", cv_name_of(t, address), cv_reply_text(t, reply));
    }
    cv_expect_done(t, reply);
}

/* What a PDO carries it can surely carry in the reverse order. */
static void reverse_mapping(cv_test *t, cv_pdo *pdo)
{
    const cv_address cob_id = cv_pdo_at(pdo, CV_PDO_COB_ID);
    cv_need_writable(t, cob_id, "way to make the PDO invalid");
    need_variable_mapping(t, pdo);
    write_step(t, cob_id, pdo->cob_id | CV_COB_ID_INVALID);
    /* Blocks if the PDO cannot be switched off and on even with its mapping as it is. */
    cv_set(t, cob_id, pdo->cob_id | CV_COB_ID_INVALID);
    cv_set(t, cob_id, pdo->cob_id);
    write_step(t, cob_id, pdo->cob_id | CV_COB_ID_INVALID);
    write_step(t, cv_mapping_at(pdo, 0), 0);
    for (size_t sub = 1; sub <= pdo->mapped; sub++) {
        write_step(t, cv_mapping_at(pdo, sub), pdo->mapping[pdo->mapped - sub]);
    }
    write_step(t, cv_mapping_at(pdo, 0), pdo->mapped);
    write_step(t, cob_id, pdo->cob_id);
    cv_expect_kept(t, cv_mapping_at(pdo, 0), pdo->mapped);
    for (size_t sub = 1; sub <= pdo->mapped; sub++) {
        cv_expect_kept(t, cv_mapping_at(pdo, sub), pdo->mapping[pdo->mapped - sub]);
    }
}

static void remapping(cv_test *t)
{
    cv_for_all_pdos(t, reverse_mapping);
}

/* Another entry that the node takes in the first place while the count is 0; or 0. */
static uint32_t other_first_entry(cv_test *t, cv_pdo *pdo)
{
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    const cv_address first = cv_mapping_at(pdo, 1);
    const unsigned most_bits = pdo->mapped == 1 ? CV_PDO_BITS : cv_mapped_bits(pdo->mapping[0]);
    uint32_t found = 0;
    unsigned trials = 0;
    cv_set(t, cv_mapping_at(pdo, 0), 0);
    for (size_t i = 0; i < dictionary->entry_count && found == 0 && trials < MOST_TRIALS; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        if (cv_fits(entry, pdo->direction) && cv_index_of(entry->address) >= CV_INDEX_VENDOR &&
            cv_is_number(entry) && entry->address != cv_mapped_address(pdo->mapping[0]) &&
            cv_type_of(entry->type)->bits <= most_bits) {
            trials++;
            const uint32_t mapping = cv_mapping_of(entry);
            found = cv_try_write(t, first, mapping).status == CV_SDO_DONE ? mapping : 0;
        }
    }
    cv_set(t, first, pdo->mapping[0]);
    cv_set(t, cv_mapping_at(pdo, 0), pdo->mapped);
    return found;
}

/* A write that changes nothing may be let through, so the PDO's last entry is the new first. */
static void write_beside_count(cv_test *t, cv_pdo *pdo)
{
    need_variable_mapping(t, pdo);
    cv_pdo_unlock(t, pdo);
    const uint32_t other = pdo->mapping[pdo->mapped - 1];
    cv_address address = cv_mapping_at(pdo, other != pdo->mapping[0] ? 1 : pdo->mapped + 1);
    cv_need_writable(t, address, "second mapping entry");
    uint64_t held = cv_get(t, address);
    cv_reply reply = cv_try_write(t, address, other);
    if (reply.status == CV_SDO_DONE && cv_sub_of(address) > pdo->mapped) {
        cv_note(t, "an entry beyond the count can be written while the count is not 0");
        const uint32_t substitute = other_first_entry(t, pdo);
        if (substitute == 0) {
            cv_skip(t, "covet found no other entry that %s takes in the first place", pdo->name);
        }
        address = cv_mapping_at(pdo, 1);
        held = pdo->mapping[0];
        reply = cv_try_write(t, address, substitute);
    }
    cv_expect_refusal(t, "a mapping entry while the count is not 0", reply, locked);
    cv_expect_value(t, address, held, "after a refused write");
}

static void locked_by_count(cv_test *t)
{
    cv_judge_refusals_of_all(t, write_beside_count);
}

static void write_while_valid(cv_test *t, cv_pdo *pdo)
{
    cv_need_writable(t, cv_pdo_at(pdo, CV_PDO_COB_ID), "way to make the PDO invalid");
    need_variable_mapping(t, pdo);
    const cv_reply reply = cv_try_write(t, cv_mapping_at(pdo, 0), 0);
    if (reply.status == CV_SDO_DONE) {
        cv_warn(t, "the mapping can be changed while the PDO is valid; CiA 301 4.0 allows that, "
                   "but other tools expect a refusal");
        return;
    }
    cv_expect_refusal(t, "a new count for a valid PDO", reply, locked);
    cv_expect_value(t, cv_mapping_at(pdo, 0), pdo->mapped, "after a refused write");
}

static void locked_while_valid(cv_test *t)
{
    cv_for_all_pdos(t, write_while_valid);
}

/* Fills in as many as there are slots for. A node may see it coming, and refuse an entry. */
static void overfill(cv_test *t, cv_pdo *pdo, uint32_t mapping, size_t count, const char *what)
{
    cv_pdo_map(t, pdo, &mapping, 0);
    for (size_t sub = 1; sub <= cv_min(count, cv_mapping_slots(t, pdo)); sub++) {
        const cv_reply reply = cv_try_write(t, cv_mapping_at(pdo, sub), mapping);
        if (reply.status == CV_SDO_ABORTED && sub * cv_mapped_bits(mapping) <= CV_PDO_BITS) {
            cv_skip(t, "the node does not take %08Xh in %s: %s", mapping,
                    cv_name_of(t, reply.address), cv_reply_text(t, reply));
        }
        if (reply.status != CV_SDO_DONE) {
            cv_expect_refusal(t, what, reply, overfull);
            return;
        }
    }
    /* Edition 4.2 names the codes for a count, unless the description's limits exclude it. */
    cv_refusal impossible = overfull;
    if (cv_edition_of(t) >= CV_EDITION_4_2 &&
        cv_within_limits(cv_entry_at(t, cv_mapping_at(pdo, 0)), count)) {
        impossible = (cv_refusal){.specific = {CV_ABORT_PDO_LENGTH, CV_ABORT_NO_OBJECT},
                                  .vaguer = {CV_ABORT_NOT_MAPPABLE}};
    }
    cv_expect_refusal(t, what, cv_try_write(t, cv_mapping_at(pdo, 0), count), impossible);
    cv_expect_value(t, cv_mapping_at(pdo, 0), 0, "after a refused write");
}

static void map_too_many(cv_test *t, cv_pdo *pdo)
{
    need_variable_mapping(t, pdo);
    const size_t count = cv_mapping_slots(t, pdo) + 1;
    if (cv_try_read(t, cv_mapping_at(pdo, count)).status == CV_SDO_DONE) {
        cv_skip(t, "%s has more mapping entries than the description lists", pdo->name);
    }
    overfill(t, pdo, pdo->mapping[0], count,
             cv_say(t, "a count of %zu for %zu mapping entries", count, count - 1));
}

static void too_many_refused(cv_test *t)
{
    cv_judge_refusals_of_all(t, map_too_many);
}

static void map_too_long(cv_test *t, cv_pdo *pdo)
{
    need_variable_mapping(t, pdo);
    const size_t slots = cv_mapping_slots(t, pdo);
    uint32_t mapping = pdo->mapping[0];
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    for (size_t i = 0;
         i < dictionary->entry_count && slots * cv_mapped_bits(mapping) <= CV_PDO_BITS; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        if (cv_fits(entry, pdo->direction) && cv_index_of(entry->address) >= CV_INDEX_VENDOR &&
            slots * cv_type_of(entry->type)->bits > CV_PDO_BITS &&
            cv_try_read(t, entry->address).status == CV_SDO_DONE) {
            mapping = cv_mapping_of(entry);
        }
    }
    const size_t bits = cv_mapped_bits(mapping);
    if (bits == 0 || slots * bits <= CV_PDO_BITS) {
        cv_skip(t, "no entry is long enough to overfill %s", pdo->name);
    }
    const size_t count = CV_PDO_BITS / bits + 1;
    overfill(t, pdo, mapping, count, cv_say(t, "a mapping of %zu bits", count * bits));
}

static void too_long_refused(cv_test *t)
{
    cv_judge_refusals_of_all(t, map_too_long);
}

#define MAPPING "CiA 301 4.2, 7.5.2.36 and 7.5.2.38, PDO mapping parameter"

static const cv_check checks[] = {
    {"pdo.default-mapping", default_mapping,
     "Each mapping names entries that exist, and fits into a frame", MAPPING, "PDO 21"},
    {"pdo.remapping", remapping, "A mapping can be changed in the prescribed order", MAPPING,
     "PDO 22"},
    {"pdo.mapping-locked-by-count", locked_by_count,
     "A mapping entry is refused while the count is not 0", "The CiA's test tool, case PDO 23",
     "PDO 23"},
    {"pdo.mapping-locked-while-valid", locked_while_valid, "A valid PDO refuses another mapping",
     "The CiA's test tool, case PDO 24", "PDO 24"},
    {"pdo.too-many-entries-refused", too_many_refused,
     "A count beyond the last mapping entry is refused", MAPPING, "PDO 25"},
    {"pdo.too-many-bits-refused", too_long_refused, "A mapping of more than 64 bits is refused",
     MAPPING, "PDO 26"},
};

CV_CHECKS(pdo_mapping, checks);
