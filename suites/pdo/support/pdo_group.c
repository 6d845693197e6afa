#include "suites/pdo/support/pdo_group.h"

enum {
    SCRATCH_ENTRIES = 2
};

typedef struct {
    cv_pdo *pdo;
    cv_pdo_preparation *prepare;
    cv_pdo_setup setup;
} candidate;

static void prepare_one(cv_test *t, void *context)
{
    const candidate *proposed = context;
    cv_pdo_load(t, proposed->pdo);
    proposed->prepare(t, proposed->pdo, proposed->setup);
}

cv_pdos cv_need_pdos(cv_test *t, cv_direction direction, cv_pdo_preparation *prepare,
                     cv_pdo_setup setup)
{
    const cv_pdos all = cv_pdos_of(t, direction);
    cv_pdos ready = {all.items, 0};
    const char *first_reason = NULL;
    for (size_t i = 0; i < all.count; i++) {
        const char *reason =
            cv_try_or_skip(t, prepare_one, &(candidate){&all.items[i], prepare, setup});
        if (reason == NULL) {
            ready.items[ready.count++] = all.items[i];
        } else if (first_reason == NULL) {
            first_reason = reason;
        }
    }
    if (all.count == 0) {
        cv_skip(t, "the description lacks %04Xh and all PDOs after it", (unsigned)direction);
    }
    if (ready.count == 0) {
        cv_skip(t, "%s", first_reason);
    }
    if (first_reason != NULL) {
        cv_note(t, "%zu of %zu left out, the first because %s", all.count - ready.count, all.count,
                first_reason);
    }
    return ready;
}

typedef struct {
    cv_direction direction;
    cv_pdo_action *action;
} walk;

static void walk_direction(cv_test *t, void *context)
{
    const walk *each = context;
    cv_for_each_pdo(t, each->direction, each->action);
}

void cv_for_all_pdos(cv_test *t, cv_pdo_action *action)
{
    walk walks[] = {{CV_RPDO, action}, {CV_TPDO, action}};
    cv_for_each(t, walk_direction, walks, CV_COUNT(walks), sizeof *walks, "the node has no PDO");
}

void cv_need_calm_tpdos(cv_test *t, cv_pdos *tpdos)
{
    cv_settle(t); /* entering Operational may send them all */
    const cv_seen start = cv_now(t);
    cv_wait(t, cv_scaled_ms(t, 100) * CV_MS);
    size_t calm = 0;
    for (size_t i = 0; i < tpdos->count; i++) {
        if (cv_count(t, start, tpdos->items[i].id) == 0) {
            tpdos->items[calm++] = tpdos->items[i];
        }
    }
    if (calm == 0) {
        cv_skip(t, "every TPDO also comes unasked; that takes inputs that hold still");
    }
    if (calm < tpdos->count) {
        cv_note(t, "%zu of %zu left out, because they come unasked", tpdos->count - calm,
                tpdos->count);
    }
    tpdos->count = calm;
}

void cv_pdo_move(cv_test *t, cv_pdo *pdo, uint32_t cob_id)
{
    if (cob_id != pdo->cob_id) {
        cv_pdo_disable(t, pdo);
        cv_set(t, cv_pdo_at(pdo, CV_PDO_COB_ID), cob_id);
        pdo->cob_id = cob_id;
        pdo->id = cob_id & CV_ID_MASK;
    }
}

uint64_t cv_next_pattern(cv_test *t, const cv_entry *entry, uint64_t value, size_t position)
{
    const uint64_t step = UINT64_C(0x0F0D0B0907050311) + position * UINT64_C(0x0202020202020202);
    const uint64_t next = (value + step) & cv_mask(cv_type_of(entry->type)->bits);
    return cv_within_limits(entry, next) ? next : cv_other_value(t, entry, value);
}

const cv_entry *cv_mapped_entry(const cv_test *t, const cv_pdo *pdo, size_t position)
{
    const cv_entry *entry = cv_entry_at(t, cv_mapped_address(pdo->mapping[position]));
    const bool whole = entry != NULL && cv_index_of(entry->address) >= CV_INDEX_COMMUNICATION &&
                       cv_mapping_of(entry) == pdo->mapping[position];
    return whole ? entry : NULL;
}

bool cv_try_map_scratch(cv_test *t, cv_pdo *pdo)
{
    if (!cv_pdo_is_remappable(t, pdo)) {
        return false;
    }
    const cv_entries entries = cv_select(t, cv_is_scratch_application, SCRATCH_ENTRIES);
    uint32_t mapping[SCRATCH_ENTRIES];
    size_t count = 0;
    for (size_t i = 0; i < entries.count && count < SCRATCH_ENTRIES; i++) {
        const cv_entry *entry = entries.items[i];
        const unsigned bits = cv_type_of(entry->type)->bits;
        if (cv_fits(entry, pdo->direction) && bits % 8 == 0 && bits <= 32 &&
            cv_can_write(t, cv_mapping_at(pdo, count + 1)) &&
            cv_try_read(t, entry->address).status == CV_SDO_DONE) {
            mapping[count++] = cv_mapping_of(entry);
        }
    }
    if (count == 0) {
        return false;
    }
    /* An entry that is described as "rw" may go one way only. */
    cv_pdo_map(t, pdo, mapping, 0);
    if (cv_try_write(t, cv_mapping_at(pdo, 1), mapping[0]).status != CV_SDO_DONE) {
        return false;
    }
    cv_pdo_map(t, pdo, mapping, count);
    return true;
}
