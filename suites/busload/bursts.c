/* Frames for the node without a pause. CiA 301 sets no rate, so losing some only warns. */
#include "harness/engine/test.h"

enum {
    BURST = 16
};

/* A request that finds the answer still waiting may share it, so only the last must be answered. */
static cv_seen expect_burst_answered(cv_test *t, uint32_t id, uint8_t length, const char *owners)
{
    const cv_frame request = {.id = id, .flags = CV_FRAME_REMOTE, .length = length};
    if (!cv_next(t, cv_send(t, request), id, cv_patience_ns(t)).found) {
        cv_blocked(t, owners, "the node does not answer a single remote frame on %03Xh", id);
    }
    cv_settle(t);
    const cv_seen start = cv_now(t);
    for (unsigned queued = 1; queued < BURST; queued++) {
        cv_queue(t, request);
    }
    if (!cv_next(t, cv_send(t, request), id, cv_patience_ns(t)).found) {
        cv_warn(t, "the last of %d remote frames without a pause gets no answer", BURST);
    }
    cv_wait(t, 2 * cv_settle_ns(t));
    const size_t answers = cv_count(t, start, id);
    cv_figure_add(t, "answers", (double)answers, "of 16");
    if (answers > BURST) {
        cv_expect_equal(t, "number of answers", answers, BURST);
    }
    return start;
}

static void guarding_burst(cv_test *t)
{
    const uint32_t id = cv_error_control_id(t);
    cv_need_guarding(t);
    const cv_guard_reply first = cv_try_guard(t);
    if (first.answer.found && cv_try_guard(t).toggle == first.toggle) {
        cv_blocked(t, "guarding.toggle-alternates", "the toggle bit does not alternate");
    }
    cv_seen last = cv_next(t, expect_burst_answered(t, id, 1, "guarding.request-answered"), id,
                           cv_patience_ns(t));
    for (size_t left = cv_count(t, last, id); left > 0; left--) {
        const cv_seen next = cv_next(t, last, id, cv_patience_ns(t));
        cv_expect_hex(t, "answer within the burst", next.frame.data[0],
                      last.frame.data[0] ^ (unsigned)CV_GUARD_TOGGLE);
        last = next;
    }
}

static void request_tpdo(cv_test *t, cv_pdo *tpdo)
{
    if ((tpdo->cob_id & CV_COB_ID_NO_RTR) != 0) {
        cv_skip(t, "%s allows no remote frames: bit 30 of its COB-ID is set", tpdo->name);
    }
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_RTR_EVENT});
    cv_enter(t, CV_OPERATIONAL);
    expect_burst_answered(t, tpdo->id, cv_pdo_length(tpdo), "pdo.remote-only-types");
}

static void remote_burst(cv_test *t)
{
    cv_for_one_pdo(t, CV_TPDO, request_tpdo);
}

static void flood_rpdo(cv_test *t, cv_pdo *rpdo)
{
    cv_pdo_set_up(t, rpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const cv_entry *entry = cv_entry_at(t, cv_mapped_address(rpdo->mapping[0]));
    if (entry == NULL || !cv_is_scratch_application(t, entry) ||
        cv_mapped_bits(rpdo->mapping[0]) < 8) {
        cv_skip(t, "%s carries no entry that is safe to change and can be read back", rpdo->name);
    }
    cv_frame frame = cv_rpdo_frame(t, rpdo);
    const uint64_t first = cv_get(t, entry->address);
    const uint64_t second = cv_other_value(t, entry, first);
    cv_enter(t, CV_OPERATIONAL);
    cv_pdo_put(rpdo, &frame, entry->address, second);
    cv_send(t, frame);
    cv_settle(t);
    if (cv_get(t, entry->address) != second) {
        if (cv_try_write(t, entry->address, second).status != CV_SDO_DONE ||
            cv_get(t, entry->address) != second) {
            cv_skip(t, "%s does not keep covet's value, even from an SDO",
                    cv_name_of(t, entry->address));
        }
        cv_blocked(t, "pdo.rpdo-reaches-dictionary", "a single %s does not reach the dictionary",
                   rpdo->name);
    }
    for (unsigned queued = 1; queued < BURST; queued++) {
        cv_queue(t, frame);
    }
    cv_pdo_put(rpdo, &frame, entry->address, first);
    cv_send(t, frame);
    cv_settle(t);
    if (cv_get(t, entry->address) != first) {
        cv_warn(t, "the last of %d frames without a pause is lost", BURST);
    }
}

static void rpdo_burst(cv_test *t)
{
    cv_for_one_pdo(t, CV_RPDO, flood_rpdo);
}

static const cv_check checks[] = {
    {"busload.guarding-burst", guarding_burst,
     "A burst of guarding requests is answered to its end, with alternating toggle bits",
     "CiA 301 4.2, 7.2.8.3.2.1, node guarding protocol", NULL},
    {"busload.remote-burst", remote_burst,
     "A burst of remote frames for a TPDO is answered to its end, and no more often than asked",
     "CiA 301 4.2, 7.2.2.5.2, PDO read protocol", NULL},
    {"busload.rpdo-burst", rpdo_burst, "The last frame of a burst of RPDOs is not lost",
     "CiA 301 4.2, 7.2.2.5.1 and 7.5.2.36, PDO write protocol", NULL},
};

CV_CHECKS(busload_bursts, checks);
