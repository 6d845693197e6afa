#include "suites/pdo/support/pdo_group.h"

enum {
    SCRATCH_ENTRIES = 2,
    PROTOCOL_ERRORS = 0x82, /* the high byte of their EMCY codes */
    RPDO_TIMEOUT = 0x8250
};

typedef struct {
    cv_pdo *pdo;
    cv_pdo_preparation *prepare;
    cv_pdo_setup setup;
    cv_pdos ready;
} candidate;

/* An invalid PDO may hold any identifier. Two valid TPDOs on one are pdo.default-identifiers'. */
static void keep_apart(cv_test *t, cv_pdo *tpdo, cv_pdos others)
{
    for (size_t i = 0; i < others.count; i++) {
        if (cv_pdo_is_valid(tpdo) && others.items[i].id == tpdo->id) {
            cv_note(t, "%s is moved, as it has the identifier of %s", tpdo->name,
                    others.items[i].name);
            cv_pdo_move_to_free_id(t, tpdo);
            return;
        }
    }
}

static void prepare_one(cv_test *t, void *context)
{
    const candidate *proposed = context;
    cv_pdo_load(t, proposed->pdo);
    proposed->prepare(t, proposed->pdo, proposed->setup);
    if (proposed->pdo->direction == CV_TPDO) {
        keep_apart(t, proposed->pdo, proposed->ready);
    }
}

cv_pdos cv_need_pdos(cv_test *t, cv_direction direction, cv_pdo_preparation *prepare,
                     cv_pdo_setup setup)
{
    const cv_pdos all = cv_pdos_of(t, direction);
    cv_pdos ready = {all.items, 0};
    const char *first_reason = NULL;
    for (size_t i = 0; i < all.count; i++) {
        const char *reason =
            cv_try_or_skip(t, prepare_one, &(candidate){&all.items[i], prepare, setup, ready});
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
        cv_leave_out(t, "%zu of %zu PDOs, the first because %s", all.count - ready.count, all.count,
                     first_reason);
    }
    return ready;
}

cv_pdos cv_need_outer_pdos(cv_test *t, cv_direction direction, cv_pdo_preparation *prepare,
                           cv_pdo_setup setup)
{
    const cv_pdos all = cv_pdos_of(t, direction);
    if (cv_is_exhaustive(t) || all.count == 0) {
        return cv_need_pdos(t, direction, prepare, setup);
    }
    const size_t wanted = cv_walks_all(t) ? 2 : 1;
    cv_pdos ready = {cv_temporary(t, wanted, sizeof(cv_pdo)), 0};
    const char *first_reason = NULL;
    for (size_t front = 0, back = all.count; front < back && ready.count < wanted;) {
        cv_pdo *pdo = &all.items[ready.count == 0 ? front++ : --back];
        const char *reason =
            cv_try_or_skip(t, prepare_one, &(candidate){pdo, prepare, setup, ready});
        if (reason == NULL) {
            ready.items[ready.count++] = *pdo;
        } else if (first_reason == NULL) {
            first_reason = reason;
        }
    }
    if (ready.count == 0) {
        cv_skip(t, "%s", first_reason);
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
        cv_leave_out(t, "%zu of %zu TPDOs, because they come unasked", tpdos->count - calm,
                     tpdos->count);
    }
    tpdos->count = calm;
}

void cv_expect_valid_again(cv_test *t, cv_pdo *pdo)
{
    const uint32_t cob_id = pdo->cob_id;
    if (cv_pdo_is_valid(pdo) && pdo->mapped > 0 && !cv_id_is_restricted(pdo->id)) {
        cv_pdo_disable(t, pdo);
        cv_step(t, "%s, made invalid and valid again", pdo->name);
        cv_write(t, cv_pdo_at(pdo, CV_PDO_COB_ID), cob_id);
        cv_expect_kept(t, cv_pdo_at(pdo, CV_PDO_COB_ID), cob_id);
        pdo->cob_id = cob_id;
        cv_step(t, "%s", pdo->name);
    }
}

void cv_expect_each_tpdo(cv_test *t, cv_seen after, cv_pdos tpdos, uint64_t timeout_ns,
                         const char *what)
{
    for (size_t i = 0; i < tpdos.count; i++) {
        cv_step(t, "%s", tpdos.items[i].name);
        cv_expect_next(t, after, tpdos.items[i].id, timeout_ns, what);
    }
}

static bool takes_reserved_type(cv_test *t, cv_address type)
{
    const uint64_t held = cv_get(t, type);
    const bool taken = cv_try_write(t, type, CV_TYPE_LAST_CYCLIC + 1).status == CV_SDO_DONE;
    if (taken) {
        cv_try_write(t, type, held);
    }
    return taken;
}

/* Some stacks have their PDO services, and so the tests of what is written, only in Operational. */
static bool validates_only_in_operational(cv_test *t)
{
    const cv_address type = CV_AT(CV_INDEX_RPDO, CV_PDO_TYPE);
    if (!cv_traits_of(t)->starts || !cv_can_write(t, type) ||
        cv_try_read(t, type).status != CV_SDO_DONE || !takes_reserved_type(t, type)) {
        return false;
    }
    cv_enter(t, CV_OPERATIONAL);
    const bool taken = takes_reserved_type(t, type);
    cv_enter(t, CV_PRE_OPERATIONAL);
    return !taken;
}

void cv_judge_refusals(cv_test *t, cv_action *action, void *context)
{
    const bool is_lax = validates_only_in_operational(t);
    cv_ending ending = cv_try(t, action, context);
    if (ending.verdict == CV_FAIL && is_lax) {
        ending.message = cv_say(t,
                                "%s; the node seems to validate PDO parameters only in "
                                "Operational, where alone it refuses a reserved type",
                                ending.message);
    }
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}

static void walk_all(cv_test *t, void *context)
{
    cv_for_all_pdos(t, *(cv_pdo_action **)context);
}

void cv_judge_refusals_of_all(cv_test *t, cv_pdo_action *action)
{
    cv_judge_refusals(t, walk_all, (void *)&action);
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

size_t cv_mapping_slots(const cv_test *t, const cv_pdo *pdo)
{
    size_t slots = 0;
    while (slots < CV_MAPPING_LIMIT && cv_can_write(t, cv_mapping_at(pdo, slots + 1))) {
        slots++;
    }
    return slots;
}

bool cv_try_while_running(cv_test *t, cv_pdo *pdo, cv_pdo_parameter parameter, uint32_t value)
{
    const cv_address address = cv_pdo_at(pdo, parameter);
    if (!cv_can_write(t, address) || cv_try_write(t, address, value).status != CV_SDO_DONE) {
        return false;
    }
    cv_set(t, address, value); /* is blocked if the node has not kept it */
    if (parameter == CV_PDO_COB_ID) {
        pdo->cob_id = value;
        pdo->id = value & CV_ID_MASK;
    }
    return true;
}

/* A deadline may pass while covet is busy with something else. */
static bool is_protocol_error(const cv_record *record, const void *t)
{
    const uint16_t code = cv_emcy_code(&record->frame);
    return record->origin == CV_FROM_NODE && record->frame.id == cv_emcy_id(t) &&
           code >> 8 == PROTOCOL_ERRORS && code != RPDO_TIMEOUT;
}

void cv_expect_no_protocol_error(cv_test *t, cv_seen after)
{
    if (!cv_has_emcy(t)) {
        return;
    }
    const cv_seen emcy =
        cv_next_match(t, after, is_protocol_error, t, cv_between(after, cv_now(t)).ns);
    if (emcy.found) {
        cv_warn(t, "the node reports the protocol error %04Xh, although all frames were legal",
                cv_emcy_code(&emcy.frame));
    }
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
