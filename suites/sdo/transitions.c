/* NMT commands in the middle of a transfer of each kind. */
#include "suites/sdo/support/kinds.h"

/* Servers that have a time-out take about a second. */
#define PAST_SERVER_TIMEOUT_NS (1200 * CV_MS)

typedef struct {
    cv_kind *kind;
    size_t requests;
    bool is_first;
} open_transfer;

static void sweep(cv_test *t, cv_action *action)
{
    const cv_kinds kinds = cv_need_kinds(t);
    open_transfer *cells = cv_temporary(t, kinds.count, sizeof *cells);
    size_t count = 0;
    for (size_t i = 0; i < kinds.count && (cv_walks_all(t) || count == 0); i++) {
        cv_kind *kind = &kinds.items[i];
        if (kind->requests > 1) {
            cells[count] = (open_transfer){kind, cv_min(kind->requests - 1, 2), count == 0};
            count++;
        }
    }
    cv_sweep(t, action, cells, count, sizeof *cells, "the node has no transfer of several steps");
}

static cv_reply leave_open(cv_test *t, const open_transfer *cell, const char *command)
{
    cv_step(t, "%s during the %s", command, cell->kind->name);
    const cv_reply open = cv_begin_kind(t, cell->kind, cell->requests);
    if (open.status != CV_SDO_BUSY) {
        cv_blocked(t, "sdo.clean-after-finished,sdo.clean-after-aborted",
                   "the transfer ends early, with %s", cv_reply_text(t, open));
    }
    return open;
}

/* A server may abort at any time, but no client expects that here. */
static void cross(cv_test *t, const open_transfer *cell, cv_nmt_state state, const char *command)
{
    const cv_reply open = leave_open(t, cell, command);
    const cv_seen entered = cv_enter(t, state);
    const cv_seen unasked =
        cv_next(t, entered, cv_sdo_answer_id(t), cv_between(entered, cv_now(t)).ns);
    if (unasked.found && cv_is_within_block(cell->kind, cell->requests) &&
        unasked.frame.data[0] != CV_SDO_ABORT) {
        cv_abort_transfer(t, open.address);
        cv_skip(t, "the server's time for a block ends before the command has acted");
    }
    const cv_reply reply = unasked.found ? open : cv_resume_transfer(t, open);
    if (unasked.found || reply.status == CV_SDO_ABORTED) {
        cv_warn(t, "the server ends the transfer, though it works in both states");
        cv_abort_transfer(t, open.address);
    } else {
        cv_expect_outcome(t, cell->kind, reply);
    }
}

static void cross_start(cv_test *t, void *context)
{
    const open_transfer *cell = context;
    cv_enter(t, CV_OPERATIONAL);
    const cv_reply control = cv_begin_kind(t, cell->kind, SIZE_MAX);
    if (control.status != CV_SDO_DONE) {
        if (control.status != CV_SDO_ABORTED) {
            cv_blocked(t, "sdo.answers-when-operational", "the %s gives %s in Operational",
                       cell->kind->name, cv_reply_text(t, control));
        }
        cv_skip(t, "the node refuses the %s in Operational", cell->kind->name);
    }
    cross(t, cell, CV_PRE_OPERATIONAL, "NMT enter Pre-operational");
    cross(t, cell, CV_OPERATIONAL, "NMT start");
}

static void survives_start(cv_test *t)
{
    sweep(t, cross_start);
}

static void stop(cv_test *t, void *context)
{
    const open_transfer *cell = context;
    const cv_reply open = leave_open(t, cell, "NMT stop");
    const cv_seen stopped = cv_enter(t, CV_STOPPED);
    const uint64_t at_once_ns = 2 * cv_settle_ns(t);
    const cv_seen sent =
        cv_next(t, stopped, cv_sdo_answer_id(t),
                cell->is_first && cv_walks_all(t) ? PAST_SERVER_TIMEOUT_NS : at_once_ns);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_abort_transfer(t, open.address);
    if (sent.found) {
        cv_point_at(t, sent);
        const char *frame = cv_frame_text(t, &sent.frame);
        if (cv_between(stopped, sent).ns > at_once_ns) {
            cv_fail(t, "the server's time-out runs on in Stopped, where it sends %s", frame);
        }
        cv_fail_since(t, CV_EDITION_4_2, "the server sends %s on entering Stopped", frame);
    }
    cv_expect_outcome(t, cell->kind, cv_begin_kind(t, cell->kind, SIZE_MAX));
}

static void silent_on_stop(cv_test *t)
{
    sweep(t, stop);
}

static void reset(cv_test *t, void *context)
{
    const open_transfer *cell = context;
    const cv_reply open = leave_open(t, cell, "reset communication");
    cv_reset_communication(t);
    if (!cell->kind->in_blocks) {
        const cv_seen answer =
            cv_next(t, cv_send(t, open.rest->request), cv_sdo_answer_id(t), 3 * cv_settle_ns(t));
        if (answer.found && !cv_is_abort(&answer.frame)) {
            cv_abort_transfer(t, open.address);
            cv_point_at(t, answer);
            cv_mismatch(t, "the transfer goes on after the reset", "an abort, or nothing",
                        cv_frame_text(t, &answer.frame), NULL);
        }
    }
    cv_expect_outcome(t, cell->kind, cv_begin_kind(t, cell->kind, SIZE_MAX));
}

static void ends_at_reset(cv_test *t)
{
    sweep(t, reset);
}

static const cv_check checks[] = {
    {"sdo.transfer-survives-start", survives_start,
     "A transfer of any kind goes on from Pre-operational to Operational and back",
     "CiA 301 4.2, 7.3.2.2.5", NULL},
    {"sdo.transfer-silent-on-stop", silent_on_stop,
     "An open transfer gives no abort on entering Stopped, nor while that lasts",
     "CiA 301 4.2, 7.3.2.2.4 with corrigendum 3", NULL},
    {"sdo.transfer-ends-at-reset", ends_at_reset,
     "Reset communication ends an open transfer, and the next one starts clean",
     "CiA 301 4.2, 7.3.2.2.1", NULL},
};

CV_CHECKS(sdo_transitions, checks);
