/* Which entries go into a PDO, against what the description says of them. */
#include "suites/pdo/support/pdo_group.h"
#include "suites/support/fault_list.h"
#include "suites/support/sdo.h"

#define DISAGREE "the node and its description disagree, and either may be what is wrong: "

enum {
    SAMPLE = 16, /* of the entries that must be refused */
    UNUSUAL_INDEX = 0x5FED,
    UNUSUAL_SUB_INDEX = 0xFD
};

static const cv_refusal not_mappable = {
    .specific = {CV_ABORT_NOT_MAPPABLE, CV_ABORT_NO_OBJECT, CV_ABORT_PDO_LENGTH},
    .vaguer = {CV_ABORT_UNSUPPORTED_ACCESS, CV_ABORT_NO_SUB_INDEX, CV_ABORT_READ_ONLY,
               CV_ABORT_WRITE_ONLY},
    .disputed = true,
};

static void empty(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup)
{
    (void)setup;
    cv_pdo_map(t, pdo, pdo->mapping, 0);
    /* This puts the entry into the journal, so that the many writes to come need not be. */
    cv_try_write(t, cv_mapping_at(pdo, 1), cv_get(t, cv_mapping_at(pdo, 1)));
}

static cv_pdos need_empty_pdos(cv_test *t, cv_direction direction)
{
    cv_need_description(t);
    return cv_need_pdos(t, direction, empty, (cv_pdo_setup){0});
}

/* The PDOs take turns. A node may judge the entry when it is written, or with the count. */
static cv_reply offer(cv_test *t, cv_pdos pdos, size_t turn, uint32_t mapping)
{
    const cv_pdo *pdo = &pdos.items[turn % pdos.count];
    cv_step(t, "%s with %s", pdo->name, cv_name_of(t, cv_mapped_address(mapping)));
    cv_reply reply = cv_bare_write(t, cv_mapping_at(pdo, 1), mapping, 4);
    if (reply.status == CV_SDO_DONE) {
        reply = cv_bare_write(t, cv_mapping_at(pdo, 0), 1, 1);
    }
    if (reply.status == CV_SDO_DONE) {
        cv_expect_done(t, cv_bare_write(t, cv_mapping_at(pdo, 0), 0, 1));
    }
    return reply;
}

static bool suits_granularity(const cv_test *t, uint16_t type)
{
    const cv_value *granularity = &cv_dictionary_of(t)->info.granularity;
    const unsigned bits = cv_type_of(type)->bits;
    const uint64_t unit = granularity->present && granularity->number > 0 ? granularity->number : 8;
    return bits > 0 && bits % unit == 0;
}

static bool is_well_described(const cv_test *t, const cv_entry *entry)
{
    return !entry->implied && entry->access != CV_ACCESS_UNKNOWN &&
           suits_granularity(t, entry->type);
}

static bool is_mappable(const cv_test *t, const cv_entry *entry)
{
    return entry->mappable && is_well_described(t, entry);
}

static bool is_unmappable(const cv_test *t, const cv_entry *entry)
{
    return !entry->mappable && is_well_described(t, entry);
}

typedef struct {
    cv_direction direction;
    uint32_t mapping;
    cv_pdos pdos; /* emptied when they are first needed */
    cv_reply reply;
} other_way;

static void offer_other_way(cv_test *t, void *context)
{
    other_way *reverse = context;
    if (reverse->pdos.count == 0) {
        reverse->pdos = need_empty_pdos(t, reverse->direction);
    }
    reverse->reply = offer(t, reverse->pdos, 0, reverse->mapping);
}

/* "rw" does not say which way an entry goes, so one way is enough. */
static bool is_excused(cv_test *t, const cv_entry *entry, cv_reply reply, other_way *other)
{
    if (reply.status != CV_SDO_ABORTED) {
        return false;
    }
    if (cv_says_locked(reply) || cv_says_absent(cv_try_read(t, entry->address))) {
        return true;
    }
    other->mapping = cv_mapping_of(entry);
    return entry->access == CV_ACCESS_RW && (cv_try_or_skip(t, offer_other_way, other) != NULL ||
                                             other->reply.status == CV_SDO_DONE);
}

static void note_refusal(cv_test *t, cv_fault_list *refused, cv_address address, cv_reply reply)
{
    cv_list_fault_at(t, refused, address, cv_say(t, "gives %s", cv_reply_text(t, reply)));
}

static void take_fitting(cv_test *t, cv_direction direction)
{
    const cv_pdos pdos = need_empty_pdos(t, direction);
    const cv_entries entries = cv_select(t, is_mappable, 0);
    other_way other = {.direction = direction == CV_TPDO ? CV_RPDO : CV_TPDO};
    cv_fault_list refused = {0};
    size_t taken = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const cv_entry *entry = entries.items[i];
        if (!cv_fits(entry, direction)) {
            continue;
        }
        const cv_reply reply = offer(t, pdos, i, cv_mapping_of(entry));
        if (reply.status == CV_SDO_DONE) {
            taken++;
        } else if (!is_excused(t, entry, reply, &other)) {
            note_refusal(t, &refused, entry->address, reply);
        }
    }
    cv_step(t, "%s", "");
    cv_fail_on(t, &refused,
               cv_say(t,
                      DISAGREE
                      "the node maps %zu entries that are described as mappable, but not these",
                      taken));
    if (taken == 0) {
        cv_skip(t, "the node has no entry that is described as fit for such a PDO alone");
    }
    cv_figure_add(t, "entries mapped", (double)taken, "");
}

static void rpdo_takes_outputs(cv_test *t)
{
    take_fitting(t, CV_RPDO);
}

static void tpdo_takes_inputs(cv_test *t)
{
    take_fitting(t, CV_TPDO);
}

static void refuse_wrong_way(cv_test *t, void *context)
{
    const cv_direction direction = *(const cv_direction *)context;
    const cv_pdos pdos = need_empty_pdos(t, direction);
    const cv_entries entries = cv_select(t, is_mappable, cv_is_exhaustive(t) ? 0 : 2);
    size_t offered = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const cv_entry *entry = entries.items[i];
        if (cv_fits(entry, direction)) {
            continue;
        }
        const cv_reply reply = offer(t, pdos, offered++, cv_mapping_of(entry));
        const char *what = cv_say(t, "an entry described as \"%s\"", cv_access_name(entry->access));
        if (reply.status == CV_SDO_DONE && cv_entry_readable(entry) && cv_entry_writable(entry)) {
            cv_warn(t, "%s is taken, although that means the other direction", what);
        } else {
            cv_expect_refusal(t, what, reply, not_mappable);
        }
    }
    if (offered == 0) {
        cv_skip(t, "no mappable entry is described as fit for the other direction alone");
    }
}

static void refuse_unmappable(cv_test *t, void *context)
{
    const cv_pdos pdos = need_empty_pdos(t, *(const cv_direction *)context);
    const cv_entries entries = cv_select(t, is_unmappable, cv_is_exhaustive(t) ? 0 : 1);
    const size_t stride = cv_is_exhaustive(t) ? 1 : entries.count / SAMPLE + 1;
    if (entries.count == 0) {
        cv_skip(t, "the description calls every entry mappable");
    }
    for (size_t i = 0; i < entries.count; i += stride) {
        cv_expect_refusal(t, "an entry that the description calls not mappable",
                          offer(t, pdos, i / stride, cv_mapping_of(entries.items[i])),
                          not_mappable);
    }
}

static void both_ways(cv_test *t, void *context)
{
    cv_action *action = *(cv_action **)context;
    cv_direction directions[] = {CV_RPDO, CV_TPDO};
    cv_for_each(t, action, directions, CV_COUNT(directions), sizeof *directions,
                "the node has no PDO");
}

static void wrong_direction_refused(cv_test *t)
{
    cv_judge_refusals(t, both_ways, (void *)&(cv_action *){refuse_wrong_way});
}

static void unmappable_refused(cv_test *t)
{
    cv_judge_refusals(t, both_ways, (void *)&(cv_action *){refuse_unmappable});
}

static void dummies_taken(cv_test *t)
{
    const uint32_t dummies = cv_dictionary_of(t)->info.dummy_types;
    if (dummies == 0) {
        cv_skip(t, "the description allows no dummy in [DummyUsage]");
    }
    const cv_pdos pdos = need_empty_pdos(t, CV_RPDO);
    cv_fault_list refused = {0};
    size_t offered = 0;
    for (unsigned type = CV_BOOLEAN; type <= CV_UNSIGNED32; type++) {
        const uint32_t mapping = cv_mapping_entry(CV_AT(type, 0), cv_type_of((uint16_t)type)->bits);
        if ((dummies >> type & 1U) == 0 || !suits_granularity(t, (uint16_t)type)) {
            continue;
        }
        offered++;
        const cv_reply reply = offer(t, pdos, type, mapping);
        if (reply.status != CV_SDO_DONE) {
            note_refusal(t, &refused, CV_AT(type, 0), reply);
        }
    }
    cv_step(t, "%s", "");
    cv_fail_on(t, &refused, DISAGREE "the node does not map these dummies of [DummyUsage]");
    if (offered == 0) {
        cv_skip(t, "no dummy in [DummyUsage] is a multiple of the described granularity");
    }
}

static void refuse_impossible(cv_test *t, void *context)
{
    const cv_direction direction = *(const cv_direction *)context;
    const cv_pdos pdos = need_empty_pdos(t, direction);
    const cv_entries entries = cv_select(t, is_mappable, 1);
    for (size_t i = 0; i < entries.count; i++) {
        const cv_entry *entry = entries.items[i];
        const uint32_t mapping = cv_mapping_of(entry);
        const unsigned bits = cv_mapped_bits(mapping);
        if (!cv_fits(entry, direction) || bits > CV_PDO_BITS / 2 ||
            offer(t, pdos, 0, mapping).status != CV_SDO_DONE) {
            continue;
        }
        cv_expect_refusal(t, "an entry with more bits than it has",
                          offer(t, pdos, 0, mapping + CV_PDO_BITS / 2), not_mappable);
        const cv_address absent[] = {CV_AT(cv_index_of(entry->address), UNUSUAL_SUB_INDEX),
                                     CV_AT(UNUSUAL_INDEX, 0)};
        for (size_t j = 0; j < CV_COUNT(absent); j++) {
            if (cv_says_absent(cv_try_read(t, absent[j]))) {
                cv_expect_refusal(t, "an entry that the node lacks",
                                  offer(t, pdos, j, cv_mapping_entry(absent[j], bits)),
                                  not_mappable);
            }
        }
        return;
    }
    cv_skip(t, "the node maps no entry of up to 32 bits");
}

static void impossible_refused(cv_test *t)
{
    cv_judge_refusals(t, both_ways, (void *)&(cv_action *){refuse_impossible});
}

#define MAPPING                                                                                    \
    "CiA 301 4.2, 7.5.2.36 and 7.5.2.38, PDO mapping parameter; CiA 306 1.1, 4.5.2.2, PDOMapping " \
    "and "                                                                                         \
    "AccessType"

static const cv_check checks[] = {
    {"pdo.rpdo-takes-outputs", rpdo_takes_outputs, "Each mappable output goes into an RPDO",
     MAPPING, "PDO 27"},
    {"pdo.tpdo-takes-inputs", tpdo_takes_inputs, "Each mappable input goes into a TPDO", MAPPING,
     "PDO 30"},
    {"pdo.wrong-direction-refused", wrong_direction_refused,
     "An RPDO refuses inputs, and a TPDO outputs", MAPPING, "PDO 28,PDO 31"},
    {"pdo.unmappable-refused", unmappable_refused, "An entry that is not mappable is refused",
     MAPPING, "PDO 29,PDO 32"},
    {"pdo.dummies-taken", dummies_taken, "Each dummy that the description allows goes into an RPDO",
     "CiA 306 1.1, 4.5.1, DummyUsage", "PDO 33"},
    {"pdo.impossible-entry-refused", impossible_refused,
     "A mapping entry that is too long, or names nothing, is refused",
     "CiA 301 4.2, 7.5.2.36 and 7.5.2.38", NULL},
};

CV_CHECKS(pdo_mappable, checks);
