#include "harness/engine/restore/restore.h"

#include <assert.h>
#include <string.h>

#include "harness/engine/case.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

#define START_GRID_NS (10 * CV_MS)

typedef enum {
    RESET_COMMUNICATION,
    RESET_NODE,
    POWER_CYCLE,
    RESTORE_DEFAULTS /* only where the first contact needed it too */
} remedy;

static const remedy ladder[] = {RESET_COMMUNICATION, RESET_NODE, POWER_CYCLE, RESET_NODE,
                                RESTORE_DEFAULTS};

enum {
    POWER_CYCLE_RUNG = 2
};

static const struct {
    cv_basic_fault fault;
    const char *doing;
} remedies[] = {
    [RESET_COMMUNICATION] = {CV_FAULT_RESET_COMMUNICATION,
                             "at the reset communication after the check"},
    [RESET_NODE] = {CV_FAULT_RESET_NODE, "at the reset node after the check"},
    [POWER_CYCLE] = {CV_FAULT_POWER_ON, "at the power cycle after the check"},
    [RESTORE_DEFAULTS] = {CV_FAULT_RESET_NODE, "while covet restored the defaults after the check"},
};

bool cv_may_have_left_pre_operational(const cv_test *t)
{
    const cv_trace *trace = &t->run->trace;
    for (size_t i = trace->count; i > t->current->result->first_record; i--) {
        const cv_frame *frame = &trace->records[i - 1].frame;
        if (frame->id == CV_ID_NMT) {
            return frame->length != 2 || frame->data[0] != CV_NMT_ENTER_PRE_OPERATIONAL ||
                   frame->data[1] != cv_node_id(t);
        }
        if (frame->id == cv_error_control_id(t) && trace->records[i - 1].origin == CV_FROM_NODE &&
            frame->data[0] == CV_BOOT_UP) {
            return true;
        }
    }
    return false;
}

static void calm_down(cv_test *t)
{
    cv_link_quiet(&t->link);
    if (cv_may_have_left_pre_operational(t)) {
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
}

static bool holds_old_value(cv_test *t, const cv_change *change)
{
    const cv_reply now = cv_try_read(t, change->address);
    return now.status == CV_SDO_DONE && now.size == change->size &&
           memcmp(now.bytes, change->bytes, now.size) == 0;
}

/* The node's answer, if covet had to write. */
static cv_reply put_back(cv_test *t, const cv_change *change)
{
    cv_reply reply = {.status = CV_SDO_DONE};
    if (change->is_input) {
        t->target->set_input(t->target->context, change->address, change->before);
    } else if (cv_write_ban(t, change->address) == NULL &&
               !(change->refused && holds_old_value(t, change))) {
        reply = cv_bare_download(t, change->address, change->bytes, change->size, 0);
        if (reply.status != CV_SDO_ABORTED) {
            cv_expect_done(t, reply);
        }
    }
    return reply;
}

static bool has_restarted(const cv_test *t)
{
    const cv_trace *trace = &t->run->trace;
    for (size_t i = t->current->result->first_record; i < trace->count; i++) {
        const cv_frame *frame = &trace->records[i].frame;
        if (frame->id == cv_error_control_id(t) && frame->flags == 0 &&
            frame->data[0] == CV_BOOT_UP) {
            return true;
        }
    }
    return false;
}

/*
 * Walking the journal backwards passes only through settings that the node has had, unless a reset
 * came between. Many stacks refuse the 0 of an unused mapping entry, and an application has rules
 * of its own. Any other refusal would strand a master that configures the node and then goes back.
 */
static void undo(cv_test *t, const cv_change *change)
{
    const cv_reply reply = put_back(t, change);
    const cv_address address = change->address;
    if (reply.status != CV_SDO_ABORTED || cv_index_of(address) >= CV_INDEX_PDO_END ||
        change->size > 4 || has_restarted(t)) {
        return;
    }
    const uint64_t value = cv_get_le(change->bytes, change->size);
    const cv_ending refusal = cv_ending_here(
        t, CV_WARN,
        cv_say(t, "the node does not take back %s, which %s held before: %s",
               cv_number_text(t, address, value), cv_name_of(t, address), cv_reply_text(t, reply)));
    const bool is_unused = cv_is_mapping_index(cv_index_of(address))
                               ? value == 0 && cv_sub_of(address) != 0
                               : change->size == 4 && !cv_cob_id_is_valid(value) &&
                                     cv_id_is_restricted(value & CV_ID_MASK);
    if (!is_unused && !holds_old_value(t, change)) {
        cv_add_side_fault(t, cv_owners_of(t, CV_FAULT_WRITE_REFUSED, address), refusal);
    }
}

size_t cv_journal_mark(const cv_test *t)
{
    return t->clean_up->journal.count;
}

void cv_roll_back(cv_test *t, size_t mark)
{
    calm_down(t);
    cv_journal *journal = &t->clean_up->journal;
    for (size_t i = journal->count; i > mark; i--) {
        if (!journal->changes[i - 1].undone) {
            undo(t, &journal->changes[i - 1]);
            journal->changes[i - 1].undone = true;
        }
    }
}

static void ask(cv_test *t, void *context)
{
    (void)context;
    calm_down(t);
    if (cv_answers(t)) {
        return;
    }
    /* An error may have stopped the node, and an open block transfer takes requests for data. */
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_ABORT, CV_DEVICE_TYPE, CV_ABORT_GENERAL));
    cv_settle(t);
    if (cv_answers(t)) {
        return;
    }
    /* A node that can leave Stopped only for Operational is faulty, but not lost. */
    cv_nmt(t, CV_NMT_START);
    cv_settle(t);
    if (!cv_answers(t)) {
        cv_lost(t, "no answer");
    }
}

bool cv_prove_alive(cv_test *t)
{
    return cv_succeeds(t, ask, NULL);
}

cv_ending cv_loss(cv_test *t, cv_ending before)
{
    cv_error error = t->link.error;
    if (!t->link.lost) {
        cv_error_set(&error, "the node has stopped answering");
        if (before.verdict == CV_FAIL) {
            cv_error_set(&error, "%s (%s)", error.text, before.message);
        }
        cv_explain_silence(t->target, &error);
    }
    cv_ending loss = cv_ending_here(t, CV_ERROR, cv_say(t, "%s", error.text));
    if (before.verdict == CV_FAIL) {
        loss.end_record = before.end_record;
        loss.marks = before.marks;
        loss.marks.wording = cv_add_wording(1, t->link.lost ? error.text : "silent");
    }
    return loss;
}

/*
 * Runs a step of the clean-up, and lets what goes wrong in it reach the verdict. Once the node is
 * lost, the steps that follow only try to bring it back.
 */
static bool clean_up_by(cv_test *t, cv_action *step, void *context, const char *owners,
                        const char *doing)
{
    cv_ending ending = cv_try(t, step, context);
    if (cv_is_adverse(ending.verdict) && !t->clean_up->lost) {
        t->clean_up->lost = !cv_prove_alive(t);
        ending = t->clean_up->lost ? cv_loss(t, ending) : ending;
        ending.message = cv_say(t, "%s: %s", doing, ending.message);
        cv_add_side_fault(t, owners, ending);
    }
    return ending.verdict == CV_PASS;
}

static void undo_all(cv_test *t, void *context)
{
    (void)context;
    cv_roll_back(t, 0);
    if (t->clean_up->journal.count > 0) {
        /* A node that confirms the last write and then hangs would be saved by the reset. */
        ask(t, NULL);
    }
}

void cv_undo_all(cv_test *t)
{
    clean_up_by(t, undo_all, NULL, "", "while covet undid the check's writes");
}

static void apply(cv_test *t, void *context)
{
    const remedy means = *(const remedy *)context;
    cv_link_quiet(&t->link);
    if (means == RESTORE_DEFAULTS) {
        cv_write(t, CV_RESTORE_ALL, CV_SIGNATURE_LOAD);
    }
    if (means == POWER_CYCLE && t->starts_fresh) {
        /* A program's ticks may follow the clock, and not its own start. */
        const uint64_t start_ns = (cv_now(t).at_ns / START_GRID_NS + 1) * START_GRID_NS;
        while (cv_now(t).at_ns < start_ns && cv_link_step(&t->link, start_ns)) {
        }
    }
    if (means == POWER_CYCLE && t->starts_fresh && t->target->mount != NULL) {
        /* A faulty node can store what nothing erases, and misreport the inputs that covet
         * restores. */
        cv_mount_rewind(t->target->mount);
        t->clean_up->rewound = true;
    }
    const cv_seen cause = means == POWER_CYCLE
                              ? cv_cycle_power(t)
                              : cv_nmt(t, means == RESET_COMMUNICATION ? CV_NMT_RESET_COMMUNICATION
                                                                       : CV_NMT_RESET_NODE);
    const bool booted =
        (means == POWER_CYCLE || t->traits.boots) && cv_await_boot_up(t, cause).found;
    if (!booted && t->traits.boots && !t->clean_up->lost) {
        cv_add_side_fault(
            t, cv_owners_of(t, remedies[means].fault, 0),
            cv_ending_here(t, CV_FAIL, cv_say(t, "%s: no boot-up", remedies[means].doing)));
    }
    cv_come_to_rest(t);
    ask(t, NULL);
}

/* Ends early, with the entry at fault in `context`, if one does not hold its original value. */
static void verify(cv_test *t, void *context)
{
    const cv_journal *journal = &t->clean_up->journal;
    for (size_t i = 0; i < journal->count; i++) {
        const cv_change *change = &journal->changes[i];
        if (cv_journal_is_first(journal, i) &&
            (change->is_input ? !t->clean_up->rewound : !holds_old_value(t, change))) {
            put_back(t, change);
            t->clean_up->rewritten |= !change->is_input;
            if (!change->is_input && !holds_old_value(t, change)) {
                *(cv_address *)context = change->address;
                cv_skip(t, "not restored");
            }
        }
    }
    /* An error that outlasts a check may keep the next from Operational. */
    if ((cv_get_or(t, CV_ERROR_REGISTER, 0) & ~(uint64_t)t->traits.error_register) != 0) {
        cv_skip(t, "a new error");
    }
}

static void accept_errors(cv_test *t, void *context)
{
    (void)context;
    t->traits.error_register = (uint8_t)cv_get_or(t, CV_ERROR_REGISTER, 0);
}

static bool is_at_hand(const cv_test *t, remedy means)
{
    return (means != POWER_CYCLE || cv_can_cycle_power(t)) &&
           (means != RESTORE_DEFAULTS || t->traits.needed_defaults);
}

void cv_defer(cv_test *t, cv_action *action, void *context)
{
    assert(t->clean_up->deferred_count < CV_COUNT(t->clean_up->deferred));
    t->clean_up->deferred[t->clean_up->deferred_count++] = (cv_deferred){action, context, false};
}

void cv_defer_early(cv_test *t, cv_action *action, void *context)
{
    cv_defer(t, action, context);
    t->clean_up->deferred[t->clean_up->deferred_count - 1].early = true;
}

void cv_run_deferred(cv_test *t, bool only_early)
{
    cv_clean_up *clean_up = t->clean_up;
    for (size_t i = clean_up->deferred_count; i > 0; i--) {
        const cv_deferred deferred = clean_up->deferred[i - 1];
        if (deferred.run != NULL && (deferred.early || !only_early)) {
            clean_up->deferred[i - 1].run = NULL;
            clean_up_by(t, deferred.run, deferred.context, "", "while covet put the node back");
        }
    }
}

/* A reset must bring back the communication parameters (CiA 301, 7.3.2.2.1), whatever a write can.
 */
static void note_damage(cv_test *t, cv_address address)
{
    if (address != 0 && cv_index_of(address) < CV_INDEX_VENDOR) {
        const char *message = cv_say(
            t, "after the check, neither a write nor a reset puts the old value back into %s",
            cv_name_of(t, address));
        cv_add_side_fault(t, cv_owners_of(t, CV_FAULT_OUTLASTS_RESET, address),
                          cv_ending_here(t, CV_WARN, message));
    }
}

/*
 * Tries the remedies from `*rung` on until the node is as it was, and leaves `*rung` at the last.
 * False if the node does not even answer then.
 */
static bool climb(cv_test *t, size_t *rung)
{
    bool alive = false;
    cv_address changed = 0;
    for (; *rung < CV_COUNT(ladder); ++*rung) {
        remedy means = ladder[*rung];
        if (!is_at_hand(t, means)) {
            continue;
        }
        const char *owners = cv_owners_of(t, remedies[means].fault, 0);
        changed = 0;
        t->clean_up->rewritten = false;
        alive = clean_up_by(t, apply, &means, owners, remedies[means].doing);
        if (alive && clean_up_by(t, verify, &changed, owners, remedies[means].doing)) {
            /* What outlasts the power, the node has stored by itself. At a reset it may do so
             * again. */
            if (means != POWER_CYCLE || !t->clean_up->rewritten) {
                return true;
            }
        }
        if (means == RESET_NODE) {
            note_damage(t, changed);
        }
    }
    /* An error that nothing ends is the node's own, and not worth the ladder after every check. */
    cv_try(t, accept_errors, NULL);
    if (alive && changed != 0 && cv_running_check(t) != NULL) {
        cv_report_leftover(
            t, cv_say(t, "could not put the old value back into %s", cv_name_of(t, changed)));
    }
    return alive;
}

bool cv_restore(cv_test *t, bool suspect)
{
    cv_run_deferred(t, false);
    /* A node that has misbehaved may hide damage that no reset mends. */
    size_t rung = suspect && cv_can_cycle_power(t) ? POWER_CYCLE_RUNG : 0;
    if (t->clean_up->disturbed || suspect) {
        cv_undo_all(t);
        if (!climb(t, &rung)) {
            return false;
        }
    }
    const bool is_used = t->run->trace.count > t->current->result->first_record;
    bool alive = true;
    /* The second round is for a node that needed more than the power cycle in the first. */
    for (unsigned round = 0; round < 2 && alive && t->starts_fresh && is_used &&
                             rung != POWER_CYCLE_RUNG && rung < CV_COUNT(ladder);
         round++) {
        rung = POWER_CYCLE_RUNG;
        alive = climb(t, &rung);
    }
    return alive;
}
