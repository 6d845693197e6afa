#include "harness/base/memory.h"
#include "harness/canopen/pdo.h"
#include "harness/engine/case.h"
#include "harness/engine/restore/restore.h"
#include <string.h>

#include "harness/engine/state.h"

/* Of the entries that a TPDO does not carry yet, the first of this many objects are tried. */
enum {
    FURTHER_OBJECTS = 4,
    REPETITIONS = 5
};

/* What probing has shown to raise an event in each TPDO. */
struct cv_known_sources {
    bool probed[CV_PDO_LIMIT];
    cv_source sources[CV_PDO_LIMIT]; /* without an entry where nothing does */
};

typedef struct {
    cv_pdo pdo;
    cv_source source;
} probe;

cv_seen cv_raise_event(cv_test *t, cv_source *source)
{
    const cv_entry *entry = source->entry;
    const uint64_t next = (source->value + 1) & cv_mask(cv_type_of(entry->type)->bits);
    source->value = cv_within_limits(entry, next) ? next : cv_other_value(t, entry, source->value);
    if (source->written == 0) {
        if (!cv_set_input(t, entry->address, source->value)) {
            cv_skip(t, "%s cannot be driven", cv_name_of(t, entry->address));
        }
        return cv_now(t);
    }
    const cv_reply reply = cv_try_write(t, source->written, source->value);
    if (reply.status != CV_SDO_DONE) {
        cv_block(t, cv_owners_of(t, CV_FAULT_WRITE_REFUSED, source->written),
                 cv_ending_here(t, CV_WARN,
                                cv_say(t, "writing %s gives %s", cv_name_of(t, source->written),
                                       cv_reply_text(t, reply))));
    }
    return reply.request;
}

static void attach(cv_test *t, cv_pdo *tpdo, cv_source *source)
{
    source->value = cv_get(t, source->entry->address);
    if (cv_pdo_find(tpdo, source->entry->address).bits == 0) {
        const uint32_t mapping = cv_mapping_of(source->entry);
        cv_pdo_map(t, tpdo, &mapping, 1);
    }
    if (source->written == 0) {
        /* Notes the old value now, so that raising an event later costs no time. */
        cv_set_input(t, source->entry->address, source->value);
    }
}

static bool keeps_coming(cv_test *t, cv_seen first, uint64_t within_ns)
{
    cv_seen last = first;
    for (unsigned i = 0; i < REPETITIONS && last.found; i++) {
        last = cv_next(t, last, first.frame.id, within_ns / REPETITIONS);
        last.found =
            last.found && memcmp(last.frame.data, first.frame.data, first.frame.length) == 0;
    }
    return last.found;
}

static void try_source(cv_test *t, void *context)
{
    probe *trial = context;
    const uint64_t within_ns = cv_scaled_ms(t, 100) * CV_MS;
    attach(t, &trial->pdo, &trial->source);
    cv_pdo_set_up(t, &trial->pdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    cv_enter(t, CV_OPERATIONAL);
    cv_settle(t);
    const cv_seen unasked = cv_next(t, cv_now(t), trial->pdo.id, within_ns);
    trial->source.restless = unasked.found;
    trial->source.repeats = unasked.found && keeps_coming(t, unasked, within_ns);
    for (unsigned round = 0; round < 2; round++) {
        const cv_seen raised = cv_raise_event(t, &trial->source);
        cv_seen tpdo = raised;
        do {
            const uint64_t spent_ns = cv_min(cv_between(raised, tpdo).ns, within_ns);
            tpdo = cv_next(t, tpdo, trial->pdo.id, within_ns - spent_ns);
        } while (tpdo.found && cv_pdo_value(&trial->pdo, &tpdo.frame,
                                            trial->source.entry->address) != trial->source.value);
        if (!tpdo.found) {
            cv_skip(t, "no event");
        }
    }
}

static cv_address way_to_change(const cv_test *t, const cv_entry *entry)
{
    for (size_t i = 0; i < t->settings.wire_count; i++) {
        if (t->settings.wires[i].input == entry->address) {
            return t->settings.wires[i].output;
        }
    }
    return cv_entry_writable(entry) ? entry->address : 0;
}

static bool can_be_source(const cv_test *t, const cv_entry *entry)
{
    const cv_address written = way_to_change(t, entry);
    if (!cv_fits(entry, CV_TPDO) || !cv_is_number(entry) ||
        cv_index_of(entry->address) < CV_INDEX_VENDOR) {
        return false;
    }
    if (written == entry->address) {
        return cv_is_scratch_application(t, entry);
    }
    return written != 0 ? cv_can_write(t, written) : t->target->set_input != NULL;
}

static bool works(cv_test *t, const cv_pdo *tpdo, const cv_entry *entry, cv_source *found)
{
    probe trial = {*tpdo, {.entry = entry, .written = way_to_change(t, entry)}};
    const size_t mark = cv_journal_mark(t);
    const bool raised = cv_try_or_skip(t, try_source, &trial) == NULL;
    cv_roll_back(t, mark);
    *found = raised ? trial.source : (cv_source){0};
    return raised;
}

static cv_source search(cv_test *t, const cv_pdo *tpdo)
{
    cv_source found = {0};
    uint16_t tried = 0;
    for (size_t i = 0; i < tpdo->mapped; i++) {
        const cv_entry *entry = cv_entry_at(t, cv_mapped_address(tpdo->mapping[i]));
        if (entry != NULL && cv_index_of(entry->address) != tried && can_be_source(t, entry)) {
            tried = cv_index_of(entry->address);
            if (works(t, tpdo, entry, &found)) {
                return found;
            }
        }
    }
    const cv_entries others = cv_select(t, can_be_source, 1);
    size_t tries[2] = {0}; /* apart, lest inputs that cannot be driven use up those for the rest */
    for (size_t i = 0; i < others.count && cv_pdo_is_remappable(t, tpdo); i++) {
        const bool is_input = way_to_change(t, others.items[i]) == 0;
        if (tries[is_input]++ < FURTHER_OBJECTS && works(t, tpdo, others.items[i], &found)) {
            break;
        }
    }
    return found;
}

cv_source cv_need_source(cv_test *t, cv_pdo *tpdo)
{
    if (!t->traits.starts) {
        cv_enter(t, CV_OPERATIONAL); /* is blocked, with the true reason */
    }
    t->sources = t->sources != NULL ? t->sources : cv_alloc(1, sizeof *t->sources);
    const size_t at = tpdo->number - 1;
    if (!t->sources->probed[at]) {
        t->sources->sources[at] = search(t, tpdo);
        cv_settle(t); /* an input that was just put back takes a cycle to reach its entry */
        /* What has cut the search short must reach the verdict of the next check too. */
        t->sources->probed[at] = t->current->attempt->side_fault_count == 0 &&
                                 (t->sources->sources[at].entry != NULL || !t->current->met_ban);
    }
    cv_source source = t->sources->sources[at];
    if (source.entry == NULL) {
        cv_skip(t, "covet found no way to cause a TPDO event: that takes an input that it can "
                   "drive, [wiring] in the configuration file, or a writable, mappable entry "
                   "whose change sends the TPDO");
    }
    attach(t, tpdo, &source);
    return source;
}
