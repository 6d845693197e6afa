/* Data through mappings of every length, data type and alignment that the node's entries allow. */
#include "suites/pdo/support/reception.h"
#include "suites/pdo/support/transmission.h"

enum {
    PDO_BYTES = CV_PDO_BITS / 8,
    MOST_LAYOUTS = 48,
    HIGH_SUB_INDEX = 8,
    PART_BITS = 3
};

typedef struct {
    const char *name;
    uint32_t mapping[PDO_BYTES];
    size_t count;
    bool is_optional; /* nothing in the description promises it */
    cv_pdo pdo;
    cv_frame sync;
} layout;

typedef struct {
    layout items[MOST_LAYOUTS];
    size_t count;
    cv_entries entries;
    size_t slots;
} plan;

static bool is_input(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return cv_index_of(entry->address) >= CV_INDEX_VENDOR && cv_fits(entry, CV_TPDO);
}

static bool is_output(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch_application(t, entry) && cv_fits(entry, CV_RPDO);
}

static unsigned bits_of(const cv_entry *entry)
{
    return cv_type_of(entry->type)->bits;
}

static unsigned bits_in(const layout *shape)
{
    return cv_mapping_bits(shape->mapping, shape->count);
}

/* A frame's worth of each data type and one high sub-index, of those that the node maps. */
static cv_entries usable_entries(cv_test *t, cv_pdo *pdo)
{
    const cv_entries all = cv_select(t, pdo->direction == CV_TPDO ? is_input : is_output, 0);
    cv_entries usable = {all.items, 0};
    unsigned per_type[UINT8_MAX + 1] = {0};
    bool has_high = false;
    cv_pdo_map(t, pdo, pdo->mapping, 0);
    for (size_t i = 0; i < all.count; i++) {
        const cv_entry *entry = all.items[i];
        const bool is_high = cv_sub_of(entry->address) >= HIGH_SUB_INDEX;
        unsigned *taken = &per_type[entry->type & UINT8_MAX];
        if ((*taken * bits_of(entry) < CV_PDO_BITS || (is_high && !has_high)) &&
            cv_try_read(t, entry->address).status == CV_SDO_DONE &&
            cv_try_write(t, cv_mapping_at(pdo, 1), cv_mapping_of(entry)).status == CV_SDO_DONE) {
            usable.items[usable.count++] = entry;
            ++*taken;
            has_high = has_high || is_high;
        }
    }
    return usable;
}

static bool holds(const layout *shape, const cv_entry *entry)
{
    for (size_t i = 0; i < shape->count; i++) {
        if (cv_mapped_address(shape->mapping[i]) == entry->address) {
            return true;
        }
    }
    return false;
}

/* Appends further entries of that size while they stay within `total` bits. */
static void fill(const plan *all, layout *shape, unsigned bits, unsigned total)
{
    for (size_t i = 0; i < all->entries.count && shape->count < all->slots; i++) {
        const cv_entry *entry = all->entries.items[i];
        if (bits_of(entry) == bits && bits_in(shape) + bits <= total && !holds(shape, entry)) {
            shape->mapping[shape->count++] = cv_mapping_of(entry);
        }
    }
}

static void add(plan *all, layout shape)
{
    if (all->count < MOST_LAYOUTS && shape.count > 0 && shape.count <= all->slots) {
        all->items[all->count++] = shape;
    }
}

/* The full frame comes first, as the sample for a real clock. */
static void plan_lengths(cv_test *t, plan *all)
{
    for (unsigned bytes = PDO_BYTES; bytes > 0; bytes--) {
        layout shape = {.name = cv_say(t, "%u bits", 8 * bytes)};
        for (unsigned bits = 32; bits >= 8; bits -= 8) {
            fill(all, &shape, bits, 8 * bytes);
        }
        if (bits_in(&shape) == 8 * bytes) {
            add(all, shape);
        }
    }
    layout bytes = {.name = "as many single bytes as fit"};
    fill(all, &bytes, 8, CV_PDO_BITS);
    add(all, bytes);
}

/* Between two bytes, where there is room: off its alignment, and with a neighbour to spoil. */
static layout embed(const plan *all, const cv_entry *entry, const char *name)
{
    layout shape = {.name = name, .mapping = {cv_mapping_of(entry)}, .count = 1};
    fill(all, &shape, 8, (unsigned)cv_min(bits_of(entry) + 16, CV_PDO_BITS));
    if (shape.count > 1) {
        shape.mapping[0] = shape.mapping[1];
        shape.mapping[1] = cv_mapping_of(entry);
    }
    return shape;
}

static void plan_entries(cv_test *t, plan *all)
{
    bool has_type[UINT8_MAX + 1] = {0};
    bool has_high = false;
    for (size_t i = 0; i < all->entries.count; i++) {
        const cv_entry *entry = all->entries.items[i];
        const bool is_high = cv_sub_of(entry->address) >= HIGH_SUB_INDEX;
        if (!has_type[entry->type & UINT8_MAX] || (is_high && !has_high)) {
            layout shape =
                embed(all, entry,
                      cv_say(t, "%s of %u bits", cv_name_of(t, entry->address), bits_of(entry)));
            shape.is_optional = bits_of(entry) % 8 != 0;
            add(all, shape);
        }
        has_type[entry->type & UINT8_MAX] = true;
        has_high = has_high || is_high;
    }
}

/* A few bits of one entry, so that the entries after it begin inside a byte. */
static void plan_bits(plan *all)
{
    layout shape = {.name = "entries that begin inside a byte", .is_optional = true};
    fill(all, &shape, 8, 8);
    if (shape.count == 1) {
        shape.mapping[0] = cv_mapping_entry(cv_mapped_address(shape.mapping[0]), PART_BITS);
        fill(all, &shape, 16, PART_BITS + 16);
        fill(all, &shape, 8, PART_BITS + 24);
        add(all, shape);
    }
}

/* A node may find a mapping impossible, but a master that trusts the description will try it. */
static bool apply(cv_test *t, layout *shape)
{
    cv_pdo *pdo = &shape->pdo;
    cv_reply reply = {.status = CV_SDO_DONE};
    for (size_t i = 0; i < shape->count && reply.status == CV_SDO_DONE; i++) {
        reply = cv_try_write(t, cv_mapping_at(pdo, i + 1), shape->mapping[i]);
        pdo->mapping[i] = shape->mapping[i];
    }
    if (reply.status == CV_SDO_DONE) {
        reply = cv_try_write(t, cv_mapping_at(pdo, 0), shape->count);
    }
    if (reply.status == CV_SDO_ABORTED) {
        if (!shape->is_optional && reply.abort_code == CV_ABORT_PDO_LENGTH) {
            cv_warn(t, "a mapping of %u bits is refused as too long", bits_in(shape));
        } else if (!shape->is_optional) {
            cv_skip(t, "the node does not map %s: %s", shape->name, cv_reply_text(t, reply));
        }
        return false;
    }
    cv_expect_done(t, reply);
    pdo->mapped = shape->count;
    cv_pdo_enable(t, pdo);
    return true;
}

static void try_layout(cv_test *t, void *context)
{
    layout *shape = context;
    const cv_pdo *pdo = &shape->pdo;
    cv_step(t, "%s with %s", pdo->name, shape->name);
    if (!apply(t, shape)) {
        return;
    }
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    if (pdo->direction == CV_RPDO) {
        cv_expect_delivery(t, &shape->pdo);
    } else {
        cv_vary_inputs(t, pdo);
        cv_send_and_settle(t, shape->sync); /* the first SYNC may only begin the count */
        const cv_seen sent = cv_expect_next(t, cv_send(t, shape->sync), pdo->id, cv_patience_ns(t),
                                            "TPDO with the new mapping");
        cv_expect_tpdo_data(t, shape->sync, pdo, sent);
    }
    cv_expect_no_protocol_error(t, start);
}

static void set_up_remappable(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup)
{
    if (!cv_pdo_is_remappable(t, pdo)) {
        cv_skip(t, "the mapping of %s is fixed", pdo->name);
    }
    (pdo->direction == CV_TPDO ? cv_set_up_regular : cv_set_up_visible)(t, pdo, setup);
}

/* The PDOs take turns, each as far as it has entries for the layout. */
static void walk_layouts(cv_test *t, cv_direction direction)
{
    cv_need_description(t);
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos pdos = cv_need_outer_pdos(t, direction, set_up_remappable,
                                            (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen asked = direction == CV_TPDO ? cv_provoke_regular(t, sync) : cv_now(t);
    for (cv_pdo *pdo = pdos.items; pdo < pdos.items + pdos.count; pdo++) {
        cv_step(t, "%s", pdo->name);
        if (direction == CV_TPDO) {
            cv_need_regular_frame(t, asked, pdo);
        } else {
            cv_need_delivery(t, pdo);
        }
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < pdos.count; i++) {
        cv_pdo_map(t, &pdos.items[i], pdos.items[i].mapping, 0);
    }
    plan *all = cv_temporary(t, 1, sizeof *all);
    all->entries = usable_entries(t, pdos.items);
    all->slots = cv_min(cv_mapping_slots(t, pdos.items), PDO_BYTES);
    plan_lengths(t, all);
    plan_entries(t, all);
    plan_bits(all);
    const cv_pdo *turn = pdos.items;
    for (size_t i = 0; i < all->count; i++) {
        all->items[i].pdo = cv_mapping_slots(t, turn) >= all->items[i].count ? *turn : *pdos.items;
        all->items[i].sync = sync;
        turn = turn + 1 < pdos.items + pdos.count ? turn + 1 : pdos.items;
    }
    cv_sweep(t, try_layout, all->items, cv_walks_all(t) ? all->count : cv_min(all->count, 1),
             sizeof *all->items, "the node maps no entry that covet can compare");
}

static void tpdo_layouts(cv_test *t)
{
    walk_layouts(t, CV_TPDO);
}

static void rpdo_layouts(cv_test *t)
{
    walk_layouts(t, CV_RPDO);
}

static const cv_check checks[] = {
    {"pdo.tpdo-layouts", tpdo_layouts,
     "A TPDO carries 1 to 8 bytes, each data type, high sub-indices and, if it takes them, bits",
     "CiA 301 4.2, 7.1.5 and 7.5.2.38", NULL},
    {"pdo.rpdo-layouts", rpdo_layouts,
     "An RPDO delivers 1 to 8 bytes, each integer type, high sub-indices and, if it takes them, "
     "bits",
     "CiA 301 4.2, 7.1.5 and 7.5.2.36", NULL},
};

CV_CHECKS(pdo_layouts, checks);
