/* What the node does with the MPDOs that it receives. */
#include <limits.h>

#include "suites/mpdo/support/mpdo.h"

#define DISTINCT_BYTES 0x01020304U
#define REMOTE CV_AT(0x2345, 0x10) /* the first entry of the imitated producer */

enum {
    LONGEST_BLOCK = 3
};

static bool can_be_target(const cv_test *t, const cv_entry *entry)
{
    return cv_fits(entry, CV_RPDO) && cv_is_scratch_application(t, entry) &&
           cv_type_of(entry->type)->bits <= CV_MPDO_DATA_BITS;
}

/* One entry of each size. */
static cv_entries need_targets(cv_test *t)
{
    cv_entries targets = cv_select(t, can_be_target, 1);
    const size_t candidates = targets.count;
    unsigned sizes = 0;
    targets.count = 0;
    for (size_t i = 0; i < candidates; i++) {
        const unsigned size = 1U << cv_size_of(t, targets.items[i]->address);
        if ((sizes & size) == 0) {
            targets.items[targets.count++] = targets.items[i];
        }
        sizes |= size;
    }
    if (targets.count == 0) {
        cv_skip(t, "the node has no entry that covet may write by an MPDO and read back");
    }
    return targets;
}

/* A value that the entry does not hold, and has been seen to keep when it comes by SDO. */
static uint32_t new_value(cv_test *t, cv_address address)
{
    const cv_entry *entry = cv_entry_at(t, address);
    const uint64_t held = cv_get(t, address);
    const uint64_t distinct = DISTINCT_BYTES & cv_mask(cv_type_of(entry->type)->bits);
    const bool suits = distinct != held && cv_within_limits(entry, distinct);
    const uint64_t value = suits ? distinct : cv_other_value(t, entry, held);
    cv_set(t, address, value);
    cv_set(t, address, held);
    return (uint32_t)value;
}

/* An MPDO, and the entry that it may reach. */
typedef struct {
    const char *what;
    cv_mpdo mpdo; /* without its value */
    cv_address local;
    uint8_t missing_bytes;
    cv_nmt_state state; /* 0 is Operational */
    const cv_pdo *rpdo;
} delivery;

typedef struct {
    cv_seen sent;
    uint32_t value;
    uint64_t held; /* afterwards */
} outcome;

static outcome deliver(cv_test *t, const delivery *cell)
{
    cv_step(t, "%s, %s", cell->rpdo->name, cell->what);
    cv_mpdo mpdo = cell->mpdo;
    if (mpdo.node_id == CV_MPDO_ALL_NODES) {
        cv_need_empty_bus(t); /* consumers of an MPDO usually share its identifier */
    }
    mpdo.value = new_value(t, cell->local);
    cv_frame frame = cv_mpdo_frame(cell->rpdo->id, mpdo);
    frame.length = (uint8_t)(frame.length - cell->missing_bytes);
    cv_enter(t, cell->state != 0 ? cell->state : CV_OPERATIONAL);
    const cv_seen sent = cv_send(t, frame);
    cv_settle(t);
    if (cell->state == CV_STOPPED) {
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    return (outcome){sent, mpdo.value, cv_get(t, cell->local)};
}

static void expect_written(cv_test *t, void *context)
{
    const delivery *cell = context;
    const outcome result = deliver(t, cell);
    if (result.held != result.value) {
        cv_point_at(t, result.sent);
        cv_mismatch(t, cv_say(t, "the value does not reach %s", cv_name_of(t, cell->local)),
                    cv_number_text(t, cell->local, result.value),
                    cv_number_text(t, cell->local, result.held), NULL);
    }
}

/* The entry need not be unchanged: an output may take its error value meanwhile. */
static void expect_ignored(cv_test *t, void *context)
{
    const delivery *cell = context;
    const outcome result = deliver(t, cell);
    if (result.held == result.value) {
        cv_point_at(t, result.sent);
        cv_fail(t, "the value is written to %s", cv_name_of(t, cell->local));
    }
}

static void sweep(cv_test *t, cv_action *action, const cv_pdo *rpdo, delivery *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        cells[i].rpdo = rpdo;
    }
    cv_sweep(t, action, cells, count, sizeof *cells, "there is no MPDO to send");
}

static delivery addressed(const char *what, uint8_t node_id, cv_address address)
{
    return (delivery){what, {CV_MPDO_DESTINATION, node_id, address, 0}, .local = address};
}

static void need_control(cv_test *t, const char *owner, const cv_pdo *rpdo, delivery proper)
{
    proper.rpdo = rpdo;
    const outcome result = deliver(t, &proper);
    cv_control(t, owner, result.held == result.value,
               "write by an MPDO that is meant for the node");
}

static void write_each_size(cv_test *t, void *context)
{
    cv_pdo *rpdo = context;
    const cv_entries targets = need_targets(t);
    delivery *cells = cv_temporary(t, targets.count + 1, sizeof *cells);
    for (size_t i = 0; i < targets.count; i++) {
        cells[i] = addressed("addressed to the node", cv_node_id(t), targets.items[i]->address);
    }
    cells[targets.count] =
        addressed("addressed to all nodes", CV_MPDO_ALL_NODES, targets.items[0]->address);
    cv_multiplex(t, rpdo, CV_MPDO_DESTINATION, NULL);
    sweep(t, expect_written, rpdo, cells, targets.count + 1);
}

/* Many nodes take FFh without looking at it, so that hardware is spared the attempt. */
static void find_undescribed(cv_test *t, void *context)
{
    (void)context;
    const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
    if (!cv_walks_all(t) || rpdos.count == 0 || !cv_pdo_is_remappable(t, &rpdos.items[0])) {
        cv_skip(t, "no mapping to try");
    }
    cv_pdo *rpdo = &rpdos.items[0];
    const cv_entries targets = need_targets(t);
    cv_multiplex(t, rpdo, CV_MPDO_DESTINATION, NULL);
    for (size_t i = 0; i < targets.count; i++) {
        delivery cell =
            addressed("addressed to the node", cv_node_id(t), targets.items[i]->address);
        cell.rpdo = rpdo;
        const outcome result = deliver(t, &cell);
        if (result.held == result.value) {
            cv_enter(t, CV_PRE_OPERATIONAL);
            return;
        }
    }
    cv_skip(t, "no MPDO is obeyed");
}

static void destination_written(cv_test *t)
{
    /* One MPDO that is obeyed shows the service as well as a description does. */
    if (cv_describes_mpdo(t) || !cv_succeeds(t, find_undescribed, NULL)) {
        cv_need_mpdo(t);
    }
    if (cv_walks_all(t)) {
        const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
        cv_sweep(t, write_each_size, rpdos.items, rpdos.count, sizeof *rpdos.items,
                 "the node has no RPDO");
    } else {
        cv_pdo rpdo = cv_need_multiplexed(t, CV_RPDO, CV_MPDO_DESTINATION, NULL);
        write_each_size(t, &rpdo);
    }
}

/* Returns an RPDO in destination address mode that has been seen to write `target`. */
static cv_pdo need_destination(cv_test *t, cv_address *target)
{
    cv_need_mpdo(t);
    *target = need_targets(t).items[0]->address;
    const cv_pdo rpdo = cv_need_multiplexed(t, CV_RPDO, CV_MPDO_DESTINATION, NULL);
    need_control(t, "mpdo.destination-written", &rpdo,
                 addressed("addressed to the node", cv_node_id(t), *target));
    return rpdo;
}

static void destination_ignores_others(cv_test *t)
{
    cv_address target = 0;
    const cv_pdo rpdo = need_destination(t, &target);
    const uint8_t own = cv_node_id(t);
    delivery cells[2 + CHAR_BIT] = {
        {"in source address mode", {CV_MPDO_SOURCE, own, target, 0}, .local = target},
        {"without data",
         {CV_MPDO_DESTINATION, own, target, 0},
         .local = target,
         .missing_bytes = CV_MPDO_DATA_BITS / 8},
    };
    size_t count = 2;
    for (unsigned bit = 1; bit < CV_MPDO_DESTINATION_FLAG; bit <<= 1) {
        const uint8_t other = (uint8_t)(own ^ bit);
        if (other != CV_MPDO_ALL_NODES && !cv_node_is_present(t, other)) {
            cells[count++] = addressed(cv_say(t, "addressed to node %u", other), other, target);
        }
    }
    sweep(t, expect_ignored, &rpdo, cells, count);
}

static void received_only_in_operational(cv_test *t)
{
    cv_address target = 0;
    const cv_pdo rpdo = need_destination(t, &target);
    const cv_mpdo mpdo = {CV_MPDO_DESTINATION, cv_node_id(t), target, 0};
    delivery cells[] = {
        {"in Pre-operational", mpdo, target, .state = CV_PRE_OPERATIONAL},
        {"in Stopped", mpdo, target, .state = CV_STOPPED},
    };
    sweep(t, expect_ignored, &rpdo, cells, CV_COUNT(cells));
}

/* Beside the target, where covet has leave to write. */
static cv_address need_absent_object(cv_test *t, cv_address target)
{
    for (unsigned index = cv_index_of(target) + 1U; index <= UINT16_MAX; index++) {
        const cv_address address = CV_AT(index, 1);
        if (cv_dictionary_object(cv_dictionary_of(t), (uint16_t)index) == NULL) {
            if (cv_may_write(t, address) && cv_says_absent(cv_try_read(t, address))) {
                return address;
            }
            break;
        }
    }
    cv_skip(t, "covet knows no index that is surely absent, and to which it may write");
}

static void absent_destination_reported(cv_test *t)
{
    cv_address target = 0;
    const cv_pdo rpdo = need_destination(t, &target);
    cv_need_emcy(t);
    cv_mpdo mpdo = {CV_MPDO_DESTINATION, cv_absent_node(t, 0), need_absent_object(t, target), 0};
    cv_step(t, "%s, for the absent %s", rpdo.name, cv_name_of(t, mpdo.address));
    const cv_seen foreign = cv_send(t, cv_mpdo_frame(rpdo.id, mpdo));
    if (cv_next_provoked_emcy(t, foreign, 2 * cv_settle_ns(t)).found) {
        cv_warn(t, "the node reports an MPDO that is addressed to node %u", mpdo.node_id);
        return;
    }
    mpdo.node_id = cv_node_id(t);
    const cv_seen sent = cv_send(t, cv_mpdo_frame(rpdo.id, mpdo));
    const cv_seen emcy = cv_next_provoked_emcy(t, sent, cv_patience_ns(t));
    if (!emcy.found) {
        cv_warn(t, "no EMCY tells the producer that its value is lost");
    } else if (cv_emcy_code(&emcy.frame) != CV_EMCY_NO_DESTINATION) {
        cv_note(t, "the node reports %04Xh, where 8230h would say more", cv_emcy_code(&emcy.frame));
    }
}

/* Consecutive entries, to all of which a producer's may go. */
typedef struct {
    cv_pdo rpdo;
    cv_address row;
    uint8_t producer;
    cv_address first;
    uint8_t count;
} block;

static block need_block(cv_test *t)
{
    cv_need_mpdo(t);
    need_targets(t);
    block found = {.producer = cv_absent_node(t, 0)};
    const cv_entries starts = cv_select(t, can_be_target, 1);
    for (size_t i = 0; i < starts.count; i++) {
        const cv_address first = starts.items[i]->address;
        uint8_t count = 1;
        while (count < LONGEST_BLOCK && cv_index_of(first + count) == cv_index_of(first) &&
               can_be_target(t, cv_entry_at(t, first + count))) {
            count++;
        }
        if (count > found.count) {
            found.first = first;
            found.count = count;
        }
    }
    found.row = cv_clear_mpdo_list(t, CV_MPDO_DISPATCHING_LIST);
    return found;
}

/* The list comes first, as a node may read it when the PDO is created. */
static void dispatch(cv_test *t, block *to, cv_address first, uint8_t count)
{
    cv_set(t, to->row, cv_dispatching_row(to->producer, REMOTE, first, count));
    to->rpdo = cv_need_multiplexed(t, CV_RPDO, CV_MPDO_SOURCE, NULL);
}

static delivery produced(const char *what, uint8_t producer, cv_address remote, cv_address local)
{
    return (delivery){what, {CV_MPDO_SOURCE, producer, remote, 0}, .local = local};
}

static void source_dispatched(cv_test *t)
{
    block to = need_block(t);
    dispatch(t, &to, to.first, to.count);
    delivery cells[LONGEST_BLOCK];
    for (unsigned i = 0; i < to.count; i++) {
        cells[i] = produced(cv_say(t, "entry %u of a block of %u", i + 1, to.count), to.producer,
                            REMOTE + i, to.first + i);
    }
    sweep(t, expect_written, &to.rpdo, cells, to.count);
}

static void source_ignores_unlisted(cv_test *t)
{
    block to = need_block(t);
    const cv_address listed = to.count == LONGEST_BLOCK ? to.first + 1 : to.first;
    dispatch(t, &to, listed, 1);
    need_control(t, "mpdo.source-dispatched", &to.rpdo,
                 produced("a listed entry", to.producer, REMOTE, listed));
    delivery cells[] = {
        produced("from another producer", cv_absent_node(t, 1), REMOTE, listed),
        produced("with another index", to.producer, REMOTE + CV_AT(1, 0), listed),
        produced("with the local address", to.producer, listed, listed),
        {"in destination address mode",
         {CV_MPDO_DESTINATION, to.producer, REMOTE, 0},
         .local = listed},
        produced("with the sub-index after the block", to.producer, REMOTE + 1,
                 to.count > 1 ? listed + 1 : listed),
        produced("with the sub-index before the block", to.producer, REMOTE - 1, to.first),
    };
    sweep(t, expect_ignored, &to.rpdo, cells, CV_COUNT(cells));
}

#define PROTOCOL "CiA 301 4.2, 7.2.3.4.1"
#define DISPATCHING "CiA 301 4.2, 7.5.2.40"

static const cv_check checks[] = {
    {"mpdo.destination-written", destination_written,
     "An MPDO that is addressed to the node, or to all, writes the entry that it names", PROTOCOL,
     NULL},
    {"mpdo.destination-ignores-others", destination_ignores_others,
     "An MPDO for another node, of the other mode or without data writes nothing", PROTOCOL, NULL},
    {"mpdo.received-only-in-operational", received_only_in_operational,
     "An MPDO writes nothing in Pre-operational or Stopped", "CiA 301 4.2, 7.3.2.2.5", NULL},
    {"mpdo.absent-destination-reported", absent_destination_reported,
     "An MPDO for an object that the node lacks gives an EMCY", "CiA 301 4.2, 7.2.3.2.1", NULL},
    {"mpdo.source-dispatched", source_dispatched,
     "Each entry of a block in the dispatching list goes to its local entry", DISPATCHING, NULL},
    {"mpdo.source-ignores-unlisted", source_ignores_unlisted,
     "An MPDO whose producer or address is not in the dispatching list writes nothing", DISPATCHING,
     NULL},
};

CV_CHECKS(mpdo_consumer, checks);
