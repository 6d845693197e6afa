/* The dialogues in which a node must remember where it was, while other things happen to it. */
#include <string.h>

#include "suites/interplay/support/matrix.h"
#include "suites/support/lost_master.h"
#include "suites/support/sdo.h"

enum {
    POLLING_MS = 40,
    SERVER_TIMEOUT_MS = 1200 /* beyond the usual time-outs of 500 and 1000 ms */
};

static void set_up_guarding(cv_test *t, cv_activity *activity)
{
    (void)activity;
    cv_need_guarding(t);
    cv_avoid_life_guarding(t);
    cv_need_guard_reply(t);
}

static uint8_t state_by_guarding(cv_test *t, cv_activity *activity)
{
    uint8_t *toggle = activity->context;
    const cv_guard_reply reply = cv_expect_guard_reply(t);
    *toggle ^= 1U;
    cv_expect_equal(t, "toggle bit", reply.toggle, *toggle);
    return reply.state;
}

/* Each disturbance meets both values of the toggle bit, or one that clears it could go unseen. */
static void endure_guarded(cv_test *t, cv_activity *activity, cv_disturbances series)
{
    cv_seen quiet_from = cv_now(t);
    *(uint8_t *)activity->context = cv_expect_guard_reply(t).toggle;
    for (size_t i = 0; i < 2 * series.count; i++) {
        quiet_from = cv_disturb(t, activity, &series.items[i / 2]);
        cv_expect_no_side_effect(t, activity, quiet_from);
        cv_clear_suspects(activity);
    }
    cv_settle(t);
    cv_expect_no_side_effect(t, activity, quiet_from);
    state_by_guarding(t, activity);
}

/* A node may take a write to 100Ch or 100Dh for the start of the protocol, with toggle bit 0. */
static void node_guarding(cv_test *t)
{
    uint8_t toggle = 0;
    cv_need(t, CV_GUARD_TIME, "node guarding");
    cv_walk_disturbances(
        t, &(cv_activity){"node guarding", "guarding.toggle-alternates,guarding.state-reported",
                          &toggle, set_up_guarding, endure_guarded, .state = state_by_guarding,
                          .own = {CV_GUARD_TIME, CV_LIFE_TIME_FACTOR}, .rival = CV_HEARTBEAT_TIME,
                          .scene.polling_ns = cv_scaled_ms(t, POLLING_MS) * CV_MS});
}

static void set_up_upload(cv_test *t, cv_activity *activity)
{
    *(cv_reply *)activity->context = cv_need_segmented_upload(t, 1);
    cv_watch_state(t);
}

static cv_seen open_upload(cv_test *t, const cv_reply *whole)
{
    return cv_exchange_command(t, CV_SDO_UPLOAD, whole->address, 0);
}

/* A server may give up on a client that takes its time, and says so with this code. */
static void expect_finished(cv_test *t, const cv_reply *whole, cv_seen opened)
{
    const cv_seen unasked =
        cv_next(t, opened, cv_sdo_answer_id(t), cv_between(opened, cv_now(t)).ns);
    if (unasked.found && cv_is_abort(&unasked.frame) &&
        cv_sdo_frame_value(&unasked.frame) == CV_ABORT_TIMEOUT) {
        cv_leave_out(t, "a disturbance that outlasts the server's time-out");
        return;
    }
    if (unasked.found) {
        cv_mismatch(t, "the server does not wait for the next request", "no frame",
                    cv_frame_text(t, &unasked.frame), NULL);
    }
    const cv_reply rest = cv_continue_upload(t, whole->address, opened);
    cv_expect_done(t, rest);
    if (rest.size == whole->size && memcmp(rest.bytes, whole->bytes, rest.size) == 0) {
        return;
    }
    const cv_reply again = cv_try_read(t, whole->address); /* the entry may change by itself */
    if (again.size == whole->size && memcmp(again.bytes, whole->bytes, again.size) == 0) {
        cv_point_at(t, rest.answer);
        cv_fail(t, "the upload of %s gives other data", cv_name_of(t, whole->address));
    }
}

static void endure_upload(cv_test *t, cv_activity *activity, cv_disturbances series)
{
    const cv_reply *whole = activity->context;
    if (series.count == 0) {
        expect_finished(t, whole, open_upload(t, whole));
    }
    for (size_t i = 0; i < series.count; i++) {
        const cv_seen opened = open_upload(t, whole);
        const cv_seen quiet_from = cv_disturb(t, activity, &series.items[i]);
        cv_settle(t);
        expect_finished(t, whole, opened);
        cv_expect_no_side_effect(t, activity, quiet_from);
        cv_clear_suspects(activity);
    }
}

static void open_transfer(cv_test *t)
{
    cv_reply whole = {0};
    cv_walk_disturbances(t, &(cv_activity){"open upload", "sdo.segmented-upload", &whole,
                                           set_up_upload, endure_upload,
                                           .excludes = CV_WITH_SDO | CV_WITH_STOPPED});
}

/* Whether the transfer is still open afterwards is left to the node, but the server must work. */
static void stopped_transfer(cv_test *t)
{
    const cv_reply whole = cv_need_segmented_upload(t, 1);
    const cv_seen opened = open_upload(t, &whole);
    const cv_seen stop = cv_nmt(t, CV_NMT_STOP);
    cv_control(t, "sdo.segmented-upload", !cv_is_abort(&opened.frame), "open upload");
    const uint64_t wait_ns = cv_walks_all(t) ? SERVER_TIMEOUT_MS * CV_MS : 3 * cv_settle_ns(t);
    const cv_seen abort = cv_next(t, stop, cv_sdo_answer_id(t), wait_ns);
    if (abort.found && cv_between(stop, abort).ns > cv_settle_ns(t)) {
        cv_mismatch(t, "the server's time-out runs on in Stopped", "no SDO frame",
                    cv_frame_text(t, &abort.frame), NULL);
    }
    if (abort.found) {
        cv_fail_since(t, CV_EDITION_4_2, "the node aborts an open transfer when it is stopped");
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_ABORT, whole.address, CV_ABORT_GENERAL));
    cv_settle(t);
    cv_step(t, "after Stopped");
    cv_expect_done(t, cv_try_read(t, whole.address));
}

static const cv_check checks[] = {
    {"interplay.node-guarding", node_guarding,
     "Guarding is answered and its toggle bit alternates, whatever else happens",
     "CiA 301 4.2, 7.2.8.3.2.1", NULL},
    {"interplay.open-transfer", open_transfer,
     "An open upload can be finished, whatever else happens outside Stopped",
     "CiA 301 4.2, 7.2.4.3.5 and 7.3.2.2.5", NULL},
    {"interplay.stopped-transfer", stopped_transfer,
     "A node that is stopped during an upload sends no abort, at once or later",
     "CiA 301 4.2, 7.3.2.2.4 with corrigendum 3", NULL},
};

CV_CHECKS(interplay_requests, checks);
