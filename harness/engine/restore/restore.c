#include "harness/engine/restore/restore.h"

#include <assert.h>
#include <string.h>

#include "harness/engine/case.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

typedef enum {
    RESET_COMMUNICATION,
    RESET_NODE,
    POWER_CYCLE,
    RESTORE_DEFAULTS /* only where the first contact needed it too */
} remedy;

/* Whether covet has commanded any state but Pre-operational since it last commanded that. */
static bool may_have_left_pre_operational(const cv_test *t)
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
    if (may_have_left_pre_operational(t)) {
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
}

static bool holds_old_value(cv_test *t, const cv_change *change)
{
    const cv_reply now = cv_try_read(t, change->address);
    return now.status == CV_SDO_DONE && now.size == change->size &&
           memcmp(now.bytes, change->bytes, now.size) == 0;
}

static void undo(cv_test *t, const cv_change *change)
{
    if (change->is_input) {
        t->target->set_input(t->target->context, change->address, change->before);
    } else if (cv_write_ban(t, change->address) == NULL &&
               !(change->refused && holds_old_value(t, change))) {
        const cv_reply reply = cv_bare_download(t, change->address, change->bytes, change->size, 0);
        if (reply.status == CV_SDO_TIMEOUT) {
            cv_expect_done(t, reply);
        }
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

static void undo_all(cv_test *t, void *context)
{
    (void)context;
    cv_roll_back(t, 0);
}

void cv_undo_all(cv_test *t)
{
    cv_try(t, undo_all, NULL);
}

static void apply(cv_test *t, void *context)
{
    const remedy means = *(const remedy *)context;
    cv_link_quiet(&t->link);
    if (means == RESTORE_DEFAULTS) {
        cv_write(t, CV_RESTORE_ALL, CV_SIGNATURE_LOAD);
    }
    if (means == POWER_CYCLE) {
        cv_await_boot_up(t, cv_cycle_power(t));
    } else {
        const cv_seen command = cv_nmt(t, means == RESET_COMMUNICATION ? CV_NMT_RESET_COMMUNICATION
                                                                       : CV_NMT_RESET_NODE);
        if (t->traits.boots) {
            cv_await_boot_up(t, command);
        }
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
        if (change->is_input) {
            if (cv_journal_is_first(journal, i)) {
                undo(t, change);
            }
        } else if (cv_journal_is_first(journal, i) && !holds_old_value(t, change)) {
            *(cv_address *)context = change->address;
            undo(t, change);
            if (!holds_old_value(t, change)) {
                cv_fail(t, "not restored");
            }
        }
    }
}

/* An error that outlasts a check may keep the next from Operational. */
static void verify_no_new_error(cv_test *t, void *context)
{
    (void)context;
    if ((cv_get_or(t, CV_ERROR_REGISTER, 0) & ~(uint64_t)t->traits.error_register) != 0) {
        cv_fail(t, "a new error");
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
            cv_try(t, deferred.run, deferred.context);
        }
    }
}

bool cv_restore(cv_test *t, bool suspect)
{
    cv_clean_up *clean_up = t->clean_up;
    cv_run_deferred(t, false);
    if (!clean_up->disturbed && !suspect) {
        return true;
    }
    cv_undo_all(t);
    static const remedy ladder[] = {RESET_COMMUNICATION, RESET_NODE, POWER_CYCLE, RESET_NODE,
                                    RESTORE_DEFAULTS};
    /* A node that has misbehaved may hide damage that no reset mends. */
    bool awaits_power_cycle = suspect && cv_can_cycle_power(t);
    bool alive = false;
    cv_address changed = 0;
    for (size_t i = 0; i < CV_COUNT(ladder); i++) {
        remedy means = ladder[i];
        awaits_power_cycle = awaits_power_cycle && means != POWER_CYCLE;
        if (!awaits_power_cycle && is_at_hand(t, means)) {
            changed = 0;
            alive = cv_succeeds(t, apply, &means);
            if (alive && cv_succeeds(t, verify, &changed) &&
                cv_succeeds(t, verify_no_new_error, NULL)) {
                return true;
            }
        }
    }
    /* An error that nothing ends is the node's own, and not worth the ladder after every check. */
    cv_try(t, accept_errors, NULL);
    if (alive && changed != 0 && cv_running_check(t) != NULL) {
        cv_run_add_note(t->run,
                        cv_format("%s could not put the old value back into " CV_ADDRESS_FORMAT ".",
                                  cv_running_check(t)->id, CV_ADDRESS_PARTS(changed)));
    }
    return alive;
}
