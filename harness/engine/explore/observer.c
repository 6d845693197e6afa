#include "harness/engine/explore/observer.h"

#include <string.h>

#include "harness/engine/case.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/state.h"

enum {
    PER_OBJECT = 2,
    MOST_STRINGS = 3,
    MOST_INPUTS = 6,
    PROBE_ROUNDS = 4,
    PROBE_BYTES = 64
};

bool cv_is_renewed_by_power(const cv_test *t)
{
    return cv_can_cycle_power(t) && !t->target->is_hardware && !t->link.bus.real_clock;
}

bool cv_can_take_back_store(const cv_test *t)
{
    return cv_is_renewed_by_power(t) &&
           (t->target->mount != NULL || t->target->empty_directory != NULL);
}

void cv_observer_free(cv_observer *observer)
{
    cv_model_destroy(observer->model);
    observer->model = NULL;
}

static void switch_on(cv_test *t)
{
    cv_await_boot_up(t, cv_cycle_power(t));
    cv_come_to_rest(t);
}

static void rest_inputs(const cv_test *t, const cv_kept_entries *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        t->target->set_input(t->target->context, inputs->items[i]->address, inputs->at_rest[i]);
    }
}

static void restore_defaults(cv_test *t, void *context)
{
    (void)context;
    uint8_t signature[4];
    cv_put_le(signature, sizeof signature, CV_SIGNATURE_LOAD);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_expect_done(t, cv_bare_download(t, CV_RESTORE_ALL, signature, sizeof signature, 0));
}

static void renew(cv_test *t, cv_observer *observer)
{
    const cv_target *target = t->target;
    if (!cv_is_renewed_by_power(t)) {
        cv_roll_back(t, 0);
        cv_reset_communication(t);
        return;
    }
    /* A node that needed its defaults restored may spoil its storage whenever it loses power. */
    const bool is_spoilt = t->traits.needed_defaults && !observer->may_have_stored &&
                           (t->link.lost || !cv_succeeds(t, restore_defaults, NULL));
    const bool erases = (observer->may_have_stored || is_spoilt) && cv_can_take_back_store(t);
    if (erases && target->mount != NULL) {
        cv_mount_rewind(target->mount);
    } else if (erases) {
        target->empty_directory(target->context);
    }
    observer->may_have_stored = false;
    if (!t->link.lost) {
        rest_inputs(t, &observer->inputs);
    }
    switch_on(t);
    /* A program may keep files outside its directory too. */
    if (erases && (t->traits.needed_defaults || target->mount == NULL) &&
        cv_can_write(t, CV_RESTORE_ALL)) {
        cv_try(t, restore_defaults, NULL);
        switch_on(t);
    }
    rest_inputs(t, &observer->inputs);
}

static bool is_string(const cv_test *t, const cv_entry *entry)
{
    const bool has_bytes = entry->type == CV_VISIBLE_STRING || entry->type == CV_OCTET_STRING ||
                           entry->type == CV_DOMAIN;
    return has_bytes && cv_index_of(entry->address) >= CV_INDEX_VENDOR && entry->flags == 0 &&
           cv_entry_readable(entry) && cv_can_write(t, entry->address);
}

static bool is_input(const cv_test *t, const cv_entry *entry)
{
    return t->target->set_input != NULL && cv_index_of(entry->address) >= CV_INDEX_VENDOR &&
           entry->mappable && entry->access == CV_ACCESS_RO && cv_is_number(entry);
}

/* A value that differs from entry to entry, so that an alias shows; and the two extremes. */
static size_t probe_value(const cv_entry *entry, unsigned round, size_t length, uint8_t *bytes)
{
    const cv_type *type = cv_type_of(entry->type);
    const uint64_t mixed =
        ((uint64_t)entry->address * PROBE_ROUNDS + round) * UINT64_C(0x9E3779B97F4A7C15);
    if (type->size == 0) {
        for (size_t i = 0; i < length; i++) {
            bytes[i] = (uint8_t)('a' + ((mixed >> 32) + i) % 26);
        }
        return length;
    }
    const uint64_t values[PROBE_ROUNDS] = {mixed ^ mixed >> 29, UINT64_MAX, ~(mixed ^ mixed >> 31),
                                           0};
    const uint64_t value = values[round] & cv_mask(type->bits);
    const cv_value *limit = round % 2 == 0 && entry->low.present ? &entry->low : &entry->high;
    cv_put_le(bytes, type->size, cv_within_limits(entry, value) ? value : limit->number);
    return type->size;
}

typedef struct {
    const cv_entry *entry;
    cv_kept_entries *kind;
    bool is_input;
    bool holds;
    size_t size;
    uint64_t at_rest;
    uint8_t bytes[PROBE_BYTES];
} probe;

static size_t add_probes(cv_test *t, probe *probes, cv_entries entries, size_t most, probe like)
{
    size_t count = 0;
    /* Far apart in the dictionary, they are of different types and less often aliases. */
    const size_t stride = entries.count / (2 * most) + 1;
    for (size_t i = 0; i < entries.count && count < 2 * most; i += i < PER_OBJECT ? 1 : stride) {
        const cv_reply reply = cv_try_read(t, entries.items[i]->address);
        like.entry = entries.items[i];
        like.at_rest = reply.value;
        like.size =
            reply.size > 0 && reply.size <= PROBE_BYTES ? reply.size : CV_SDO_SEGMENT_BYTES + 1;
        like.holds = reply.status == CV_SDO_DONE;
        probes[count++] = like;
    }
    return count;
}

static void probe_round(cv_test *t, probe *probes, size_t count, unsigned round)
{
    for (probe *p = probes; p < probes + count; p++) {
        p->size = probe_value(p->entry, round, p->size, p->bytes);
        p->holds =
            p->holds &&
            (p->is_input ? cv_set_input(t, p->entry->address, cv_get_le(p->bytes, p->size))
                         : cv_try_download(t, p->entry->address, p->bytes, p->size, 0).status ==
                               CV_SDO_DONE);
    }
    cv_settle(t);
    for (probe *p = probes; p < probes + count; p++) {
        if (p->holds) {
            const cv_reply reply = cv_try_read(t, p->entry->address);
            /* What becomes of a string's bytes is for the model to judge. */
            const size_t compared = cv_is_number(p->entry) ? p->size : 1;
            p->holds = reply.status == CV_SDO_DONE && reply.size >= compared &&
                       (memcmp(reply.bytes, p->bytes, compared) == 0 ||
                        (!cv_is_number(p->entry) && reply.size == p->size));
        }
    }
}

static void find_kept(cv_test *t, cv_observer *observer)
{
    probe *probes = cv_temporary(t, 6 * (size_t)CV_MOST_OF_A_KIND, sizeof *probes);
    size_t count = add_probes(t, probes, cv_select(t, cv_is_scratch_application, PER_OBJECT),
                              CV_MOST_OF_A_KIND, (probe){.kind = &observer->numbers});
    count += add_probes(t, probes + count, cv_select(t, is_string, 1), MOST_STRINGS,
                        (probe){.kind = &observer->strings});
    count += add_probes(t, probes + count, cv_select(t, is_input, PER_OBJECT), MOST_INPUTS,
                        (probe){.kind = &observer->inputs, .is_input = true});
    for (unsigned round = 0; round < PROBE_ROUNDS; round++) {
        cv_nmt(t, round == 2 ? CV_NMT_START : CV_NMT_ENTER_PRE_OPERATIONAL);
        cv_settle(t);
        probe_round(t, probes, count, round);
    }
    for (const probe *p = probes; p < probes + count; p++) {
        if (p->is_input) {
            cv_set_input(t, p->entry->address, p->at_rest);
        }
        if (p->holds && p->kind->count < CV_MOST_OF_A_KIND) {
            p->kind->at_rest[p->kind->count] = p->at_rest;
            p->kind->items[p->kind->count++] = p->entry;
            cv_model_keep(observer->model, p->entry->address);
        }
    }
}

static void catch_up(const cv_test *t, cv_observer *observer)
{
    const cv_trace *trace = &t->run->trace;
    for (; observer->next_record < trace->count; observer->next_record++) {
        cv_model_take(observer->model, &trace->records[observer->next_record]);
    }
    if (!t->link.lost) {
        cv_model_idle(observer->model, cv_link_now_ns(&t->link));
    }
}

static void start_model(const cv_test *t, cv_observer *observer)
{
    cv_model_begin(observer->model, cv_link_now_ns(&t->link));
    observer->first_record = observer->next_record = t->run->trace.count;
}

static bool is_parameter(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return cv_entry_readable(entry) && entry->type != CV_DOMAIN &&
           (entry->flags & CV_REFUSE_READ_ON_SCAN) == 0 &&
           (cv_index_of(entry->address) < CV_INDEX_PDO_END || entry->address == CV_NMT_STARTUP);
}

static void read_all(cv_test *t, const cv_entry *const *entries, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        cv_try_read(t, entries[i]->address);
    }
}

void cv_observer_learn(cv_test *t, cv_observer *observer)
{
    cv_need_empty_bus(t);
    observer->model = cv_model_create(&(cv_model_setup){
        .dictionary = cv_dictionary_of(t),
        .is_described = t->target->dictionary != NULL,
        .node_id = cv_node_id(t),
        .bitrate = cv_bitrate(t),
        .edition = cv_edition_of(t),
        .reaction_ns = cv_settle_ns(t),
        .answer_ns = cv_patience_ns(t),
        .boot_ns = t->settings.boot_timeout_ns,
        .startup_ns = t->traits.startup_ns,
        .noise_ns = t->link.bus.real_clock
                        ? 2 * (t->link.bus.uncertainty_ns + t->traits.host_lateness_ns) + 10 * CV_MS
                        : 0,
        .boots_as_v3 = t->traits.boots_as_v3,
        .needs_life_time = t->traits.needs_life_time,
    });
    observer->may_have_stored = true;
    renew(t, observer);
    find_kept(t, observer);
    observer->may_have_stored = true;
    renew(t, observer);
    start_model(t, observer);
    const cv_entries parameters = cv_select(t, is_parameter, 0);
    read_all(t, parameters.items, parameters.count);
    read_all(t, observer->numbers.items, observer->numbers.count);
    read_all(t, observer->strings.items, observer->strings.count);
    read_all(t, observer->inputs.items, observer->inputs.count);
    /* Last, since the model expects any request to be able to end an error. */
    cv_try_read(t, CV_ERROR_REGISTER);
    catch_up(t, observer);
    const cv_mount *mount = t->target->mount;
    cv_model_adopt(observer->model,
                   cv_can_take_back_store(t) &&
                       (mount == NULL || t->traits.needed_defaults || cv_mount_is_blank(mount)));
}

void cv_observer_begin(cv_test *t, cv_observer *observer)
{
    renew(t, observer);
    cv_settle(t);
    start_model(t, observer);
    cv_wait(t, cv_settle_ns(t));
}

bool cv_is_left_to_model(const cv_scenario_step *step)
{
    switch (step->kind) {
    case CV_STEP_READ:
        return !step->entry.present && !step->aborts;
    case CV_STEP_WRITE:
        return !step->aborts;
    case CV_STEP_SEND:
        return step->pdo == 0 && step->time_ns == 0 && !step->adds_node_id;
    default:
        return step->kind == CV_STEP_NMT || step->kind == CV_STEP_INPUT ||
               step->kind == CV_STEP_POWER_CYCLE || step->kind == CV_STEP_WAIT;
    }
}

typedef struct {
    const cv_scenario_step *step;
    cv_reply reply;
} transfer;

static void make_transfer(cv_test *t, void *context)
{
    transfer *made = context;
    const cv_step_value *entry = &made->step->entry;
    const bool in_blocks = made->step->transfer == CV_BLOCK_TRANSFER;
    const unsigned manner = made->step->transfer == CV_SEGMENTED_TRANSFER ? CV_SDO_IN_SEGMENTS : 0;
    const cv_block_way way = {.crc = true};
    if (made->step->kind == CV_STEP_READ) {
        made->reply = in_blocks ? cv_try_block_upload(t, entry->address, way)
                                : cv_try_read(t, entry->address);
    } else if (in_blocks) {
        made->reply = cv_try_block_download(t, entry->address, entry->bytes, entry->size, way);
    } else {
        made->reply = (cv_is_renewed_by_power(t) ? cv_bare_download : cv_try_download)(
            t, entry->address, entry->bytes, entry->size, manner);
    }
}

static bool take_transfer(cv_test *t, const cv_scenario_step *step)
{
    transfer made = {step, {.status = CV_SDO_VIOLATION}};
    const cv_ending ending = cv_try(t, make_transfer, &made);
    if (ending.verdict == CV_FAIL) {
        /* The client has given up. Whether the server was wrong is for the model to say. */
        cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_ABORT, step->entry.address,
                                CV_ABORT_GENERAL));
        cv_settle(t);
    } else if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
    return made.reply.status != CV_SDO_DONE;
}

static void await_boot(cv_test *t, cv_seen cause)
{
    if (!cv_await_boot_up(t, cause).found) {
        cv_wait_after(t, cause, t->settings.boot_timeout_ns + cv_settle_ns(t));
    }
    cv_wait(t, t->traits.startup_ns + cv_settle_ns(t));
}

static void take_command(cv_test *t, cv_nmt_command command)
{
    const cv_seen sent = cv_nmt(t, command);
    if (command == CV_NMT_RESET_NODE || command == CV_NMT_RESET_COMMUNICATION) {
        await_boot(t, sent);
    } else {
        cv_settle(t);
    }
}

static void take_input(cv_test *t, cv_observer *observer, const cv_step_value *entry)
{
    const cv_target *target = t->target;
    const bool is_set = cv_is_renewed_by_power(t) && target->set_input != NULL
                            ? target->set_input(target->context, entry->address, entry->number)
                            : cv_set_input(t, entry->address, entry->number);
    if (!is_set) {
        cv_skip(t, "covet cannot set %s from outside the node", cv_name_of(t, entry->address));
    }
    catch_up(t, observer);
    cv_model_input(observer->model, cv_link_now_ns(&t->link), entry->address, entry->number);
}

bool cv_observer_take(cv_test *t, cv_observer *observer, const cv_scenario_step *step)
{
    const bool is_request = step->kind == CV_STEP_SEND && step->frame.id == cv_sdo_request_id(t);
    /* Some programs store as they exit. */
    observer->may_have_stored |=
        cv_is_storage(is_request ? cv_sdo_frame_address(&step->frame) : step->entry.address) ||
        step->code == CV_NMT_RESET_NODE || step->frame.id == CV_ID_LSS_REQUEST;
    switch (step->kind) {
    case CV_STEP_READ:
    case CV_STEP_WRITE:
        return take_transfer(t, step);
    case CV_STEP_SEND:
        cv_send(t, step->frame);
        break;
    case CV_STEP_NMT:
        take_command(t, (cv_nmt_command)step->code);
        break;
    case CV_STEP_INPUT:
        take_input(t, observer, &step->entry);
        break;
    case CV_STEP_POWER_CYCLE: {
        catch_up(t, observer);
        const cv_seen cause = cv_cycle_power(t);
        cv_model_power_cycle(observer->model, cause.at_ns);
        await_boot(t, cause);
        break;
    }
    default:
        cv_wait(t, step->time_ns);
    }
    return false;
}

void cv_observer_judge(cv_test *t, cv_observer *observer)
{
    cv_stop_for_other_master(t);
    catch_up(t, observer);
    const cv_breach *breach = cv_model_breach(observer->model);
    if (breach == NULL) {
        return;
    }
    const size_t at = observer->first_record + (size_t)breach->position;
    size_t stimulus = at;
    while (stimulus > observer->first_record &&
           t->run->trace.records[stimulus - 1].origin != CV_FROM_MASTER) {
        stimulus--;
    }
    t->current->result->first_record = observer->first_record;
    t->current->marks = (cv_marks){.stimulus = stimulus > observer->first_record ? stimulus : 0,
                                   .offending = breach->has_frame ? at + 1 : 0,
                                   .id = breach->id};
    cv_ending ending = cv_ending_here(t, CV_FAIL, cv_say(t, "%s", breach->text));
    ending.end_record = at + breach->has_frame;
    ending.timed = true;
    cv_end(t, ending);
}
