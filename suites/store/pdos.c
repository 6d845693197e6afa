/*
 * Stored PDOs must also work: a node sets its services up by other code at a boot than at a
 * write. Each is seen to work before the store, so that only the store is on trial.
 */
#include "suites/support/store.h"

typedef struct {
    cv_pdo found;
    cv_pdo moved;
} move;

typedef struct {
    move *items;
    size_t count;
    cv_frame sync;
} moves;

static void give_id(cv_test *t, cv_pdo *pdo, uint32_t id)
{
    cv_pdo_disable(t, pdo);
    cv_set(t, cv_pdo_at(pdo, CV_PDO_COB_ID), (pdo->cob_id & CV_COB_ID_NO_RTR) | id);
    cv_pdo_load(t, pdo);
}

/* A PDO of several entries keeps the last; an empty one has been given one. */
static void move_pdo(cv_test *t, void *context)
{
    move *change = context;
    cv_pdo *pdo = &change->moved;
    const cv_address cob_id = cv_pdo_at(pdo, CV_PDO_COB_ID);
    cv_need_writable(t, cob_id, "PDO identifier");
    cv_pdo_load(t, pdo);
    change->found = *pdo;
    const bool sends = pdo->direction == CV_TPDO;
    cv_pdo_set_up(t, pdo, (cv_pdo_setup){.type = sends ? CV_TYPE_EVERY_SYNC : CV_ANY_EVENT_TYPE});
    const uint32_t last = pdo->mapping[pdo->mapped - 1];
    if (pdo->mapped > 1 && cv_pdo_is_remappable(t, pdo) &&
        cv_fits(cv_entry_at(t, cv_mapped_address(last)), pdo->direction)) {
        cv_pdo_map(t, pdo, &last, 1);
    }
    give_id(t, pdo, cv_free_id(t));
}

/* The first and the last PDO that can be moved, or as many as a bus has room for. */
static void move_pdos(cv_test *t, cv_direction direction, moves *all)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    const size_t first = all->count;
    size_t from = 0;
    size_t to = pdos.count;
    while (from < to && all->count - first < (cv_is_exhaustive(t) ? 16U : 2U)) {
        move *change = &all->items[all->count];
        change->moved = pdos.items[all->count == first ? from++ : --to];
        if (cv_try_or_skip(t, move_pdo, change) == NULL) {
            all->count++;
        }
    }
}

static void expect_tpdo_works(cv_test *t, const move *change, cv_frame sync)
{
    const cv_seen sent = cv_send(t, sync);
    const cv_seen tpdo =
        cv_expect_next(t, sent, change->moved.id, cv_patience_ns(t), "TPDO on its new identifier");
    cv_expect_equal(t, "length of the TPDO", tpdo.frame.length, cv_pdo_length(&change->moved));
    cv_wait(t, cv_scaled_ms(t, 20) * CV_MS);
}

static void expect_rpdo_works(cv_test *t, const cv_pdo *rpdo)
{
    const cv_address address = cv_mapped_address(rpdo->mapping[0]);
    const cv_entry *entry = cv_entry_at(t, address);
    if (entry == NULL || !cv_is_scratch_application(t, entry) ||
        cv_mapping_of(entry) != rpdo->mapping[0]) {
        cv_leave_out(t, "a frame to %s, which carries nothing that covet may change", rpdo->name);
        return;
    }
    cv_frame frame = cv_rpdo_frame(t, rpdo);
    const uint64_t value = cv_other_value(t, entry, cv_get(t, address));
    cv_pdo_put(rpdo, &frame, address, value);
    cv_wait_after(t, cv_send(t, frame), cv_scaled_ms(t, 20) * CV_MS);
    cv_expect_value(t, address, value, "after an RPDO on its new identifier");
}

static void expect_pdos_work(cv_test *t, void *context)
{
    const moves *all = context;
    cv_enter(t, CV_OPERATIONAL);
    for (size_t i = 0; i < all->count; i++) {
        const move *change = &all->items[i];
        cv_step(t, "%s", change->moved.name);
        if (change->moved.direction == CV_TPDO) {
            expect_tpdo_works(t, change, all->sync);
        } else {
            expect_rpdo_works(t, &change->moved);
        }
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static void need_pdo_works(cv_test *t, void *context)
{
    const moves *one = context;
    cv_precondition(t,
                    one->items->moved.direction == CV_TPDO
                        ? "pdo.tpdo-follows-cob-id,pdo.tpdo-follows-mapping,sync.every-"
                          "cycle," CV_SERVICES_AFTER_RESET
                        : "pdo.rpdo-follows-cob-id,pdo.rpdo-reaches-dictionary,pdo."
                          "remapping," CV_SERVICES_AFTER_RESET,
                    expect_pdos_work, context);
}

/* A node may serve PDOs only within the predefined connection set: an absent node's is tried next.
 */
static void need_pdos_work(cv_test *t, const moves *all)
{
    for (size_t i = 0; i < all->count; i++) {
        moves one = {&all->items[i], 1, all->sync};
        if (cv_try_or_skip(t, need_pdo_works, &one) != NULL) {
            cv_pdo *pdo = &one.items->moved;
            const uint32_t base = pdo->direction == CV_TPDO ? CV_ID_TPDO1 : CV_ID_RPDO1;
            const uint32_t failed = pdo->id;
            cv_enter(t, CV_PRE_OPERATIONAL);
            give_id(t, pdo, base + cv_absent_node(t, (unsigned)i));
            need_pdo_works(t, &one);
            cv_note(t, "%s does not work on %03Xh, and is stored with %03Xh", pdo->name, failed,
                    pdo->id);
        }
    }
}

static bool pdo_came_back(cv_test *t, const move *change)
{
    const cv_pdo *pdo = &change->moved;
    cv_step(t, "%s", pdo->name);
    if (!cv_expect_came_back(t, cv_pdo_at(pdo, CV_PDO_COB_ID), pdo->cob_id, change->found.cob_id)) {
        return false;
    }
    if (!cv_pdo_is_remappable(t, pdo)) {
        return true;
    }
    bool kept = cv_expect_came_back(t, cv_mapping_at(pdo, 0), pdo->mapped, change->found.mapped);
    for (size_t i = 0; kept && i < pdo->mapped; i++) {
        kept = cv_expect_came_back(t, cv_mapping_at(pdo, i + 1), pdo->mapping[i],
                                   change->found.mapping[i]);
    }
    return kept;
}

static void pdos_come_back(cv_test *t)
{
    const cv_store *store = cv_need_communication_store(t);
    moves all = {.items = cv_temporary(t, 32, sizeof(move)), .sync = cv_prepare_sync(t)};
    move_pdos(t, CV_TPDO, &all);
    move_pdos(t, CV_RPDO, &all);
    if (all.count == 0) {
        cv_skip(t, "the node has no PDO whose identifier can be changed");
    }
    need_pdos_work(t, &all);
    cv_store_and_reset(t, store);
    bool kept = true;
    for (size_t i = 0; i < all.count; i++) {
        kept = pdo_came_back(t, &all.items[i]) && kept;
    }
    if (kept) {
        cv_prepare_sync(t);
        expect_pdos_work(t, &all);
    }
}

static const cv_check checks[] = {
    {"store.pdos-come-back", pdos_come_back,
     "Stored PDO identifiers and mappings come back after reset node, and the PDOs use them",
     CV_STORE_SOURCE, NULL},
};

CV_CHECKS(store_pdos, checks);
