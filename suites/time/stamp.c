/* The TIME object. How often it is produced, and what a consumer does with it, is the vendor's. */
#include "suites/support/service_ids.h"
#include "suites/support/states.h"

#define CONSUMES UINT32_C(0x80000000)
#define DAY_MS UINT64_C(86400000)
#define MILLISECONDS UINT32_C(0x0FFFFFFF)
#define USUAL_WAIT_NS (1200 * CV_MS)
#define LONGEST_WAIT_NS (65 * CV_SECOND)

enum {
    TIME_BYTES = 6
};

/* Gives the node that role alone, and returns the identifier. */
static uint32_t take_role(cv_test *t, uint32_t role)
{
    cv_need(t, CV_TIME_COB_ID, "TIME");
    cv_need_empty_bus(t);
    const uint32_t cob_id = (uint32_t)cv_get(t, CV_TIME_COB_ID);
    if ((cob_id & CV_COB_ID_EXTENDED) != 0) {
        cv_skip(t, "the node's TIME has a 29-bit identifier");
    }
    cv_set(t, CV_TIME_COB_ID, role | (cob_id & CV_ID_MASK));
    return cob_id & CV_ID_MASK;
}

static void default_identifier(cv_test *t)
{
    cv_need(t, CV_TIME_COB_ID, "TIME");
    const uint32_t cob_id = (uint32_t)cv_get(t, CV_TIME_COB_ID);
    if ((cob_id & ~(CONSUMES | CV_COB_ID_PRODUCER)) != CV_ID_TIME) {
        cv_warn(t, "1012h is %08Xh; unless it was stored so, other nodes expect TIME on 100h",
                cob_id);
    }
}

static void consumer(cv_test *t)
{
    /* The last millisecond of a day, and the first of the next. */
    static const uint32_t stamps[][2] = {{DAY_MS - 1, 14609}, {0, 14610}};
    cv_frame frame = {.id = take_role(t, CONSUMES), .length = TIME_BYTES};
    cv_enter_confirmed(t, CV_OPERATIONAL);
    const cv_seen start = cv_now(t);
    for (size_t i = 0; i < CV_COUNT(stamps); i++) {
        cv_put_le(frame.data, 4, stamps[i][0]);
        cv_put_le(&frame.data[4], 2, stamps[i][1]);
        /* No setting allows an echo, so there is no control but that the node keeps its role. */
        cv_expect_silence(t, cv_send(t, frame), frame.id, 2 * cv_settle_ns(t),
                          "TIME from a node that only consumes it");
    }
    cv_expect_unmoved(t, start, CV_OPERATIONAL, "after a TIME");
    cv_control(t, "sdo.write-reads-back", (cv_get(t, CV_TIME_COB_ID) & CONSUMES) != 0,
               "consumer bit left in 1012h");
    if (!cv_has_emcy(t)) {
        cv_leave_out(t, "whether a TIME raises an error, because the node has no EMCY");
        return;
    }
    const cv_seen emcy = cv_next_provoked_emcy(t, start, cv_between(start, cv_now(t)).ns);
    if (emcy.found) {
        cv_mismatch(t, "the node reports an error after a valid TIME", "no EMCY",
                    cv_frame_text(t, &emcy.frame), NULL);
    }
}

/* In milliseconds since 1984. */
static uint64_t expect_stamp(cv_test *t, const cv_frame *frame)
{
    cv_expect_equal(t, "length of the TIME", frame->length, TIME_BYTES);
    const uint64_t ms = cv_get_le(frame->data, 4) & MILLISECONDS;
    if (ms >= DAY_MS) {
        cv_mismatch(t, "the TIME is no time of day", "less than 86400000 ms",
                    cv_say(t, "%u ms", (unsigned)ms), NULL);
    }
    return cv_get_le(&frame->data[4], 2) * DAY_MS + ms;
}

/* Only a warning: the clock may count whole seconds, or have been set meanwhile. */
static void expect_clock_runs(cv_test *t, cv_seen first, cv_seen second)
{
    const uint64_t from_ms = expect_stamp(t, &first.frame);
    cv_point_at(t, second);
    const uint64_t to_ms = expect_stamp(t, &second.frame);
    const uint64_t passed_ns = cv_between(first, second).ns;
    const double told_ms = (double)to_ms - (double)from_ms;
    const double error_ms = told_ms - cv_to_ms(passed_ns);
    const double tolerance_ms = cv_to_ms(cv_tolerance_ns(t, passed_ns) + cv_settle_ns(t));
    if (error_ms > tolerance_ms || error_ms < -tolerance_ms) {
        cv_warn(t, "the node's clock moves by %.0f ms in %.0f ms", told_ms, cv_to_ms(passed_ns));
    }
}

/* One check, because each further one would wait anew for a producer that may be slow. */
static void producer(cv_test *t)
{
    const uint32_t id = take_role(t, CV_COB_ID_PRODUCER);
    const uint64_t wait_ns = cv_is_exhaustive(t) ? LONGEST_WAIT_NS : USUAL_WAIT_NS;
    const cv_seen first = cv_next(t, cv_now(t), id, wait_ns);
    const cv_seen second = first.found ? cv_next(t, first, id, wait_ns) : first;
    if (first.found) {
        cv_point_at(t, first);
        expect_stamp(t, &first.frame);
    }
    if (!first.found && cv_is_exhaustive(t)) {
        cv_warn(t, "the node takes bit 30 of 1012h, but sends no TIME in %.0f s",
                cv_to_seconds(wait_ns));
        return;
    }
    if (!second.found) {
        cv_skip(t, "the node sends no TIME for %.1f s, and the period is its own choice%s",
                cv_to_seconds(wait_ns), cv_is_exhaustive(t) ? "" : "; --exhaustive waits longer");
    }
    expect_clock_runs(t, first, second);
    const uint64_t period_ns = cv_between(first, second).ns;
    cv_figure_add(t, "period", cv_to_ms(period_ns), "ms");

    cv_enter(t, CV_STOPPED);
    cv_expect_silence(t, cv_now(t), id, period_ns * 5 / 4, "TIME in Stopped");
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_TIME_COB_ID, id);
    cv_settle(t);
    cv_expect_silence(t, cv_now(t), id, period_ns * 5 / 4, "TIME although bit 30 of 1012h is 0");
}

static void lock_by_role(cv_test *t, void *role)
{
    cv_step(t, "as a %s", *(const uint32_t *)role == CONSUMES ? "consumer" : "producer");
    take_role(t, *(const uint32_t *)role);
    cv_expect_id_locked(t, CV_TIME_COB_ID);
}

static void identifier_locked(cv_test *t)
{
    uint32_t roles[] = {CONSUMES, CV_COB_ID_PRODUCER};
    cv_need_writable(t, CV_TIME_COB_ID, "TIME identifier");
    cv_sweep(t, lock_by_role, roles, CV_COUNT(roles), sizeof roles[0], "");
}

/* A node may take any value while it has no role, so bit 29 comes together with one. */
static void extend_in_role(cv_test *t, void *context)
{
    const uint32_t role = *(const uint32_t *)context;
    cv_step(t, "as a %s", role == CONSUMES ? "consumer" : "producer");
    const uint32_t id = take_role(t, role);
    cv_set(t, CV_TIME_COB_ID, id);
    cv_settle(t);
    const cv_seen start = cv_now(t);
    if (cv_try_extended_id(t, CV_TIME_COB_ID, role | id) &&
        (role == CONSUMES || !cv_expect_extended_frame(t, start, id, USUAL_WAIT_NS, "TIME"))) {
        cv_leave_out(t, "whether the node heeds bit 29, which it takes, because it sends no TIME");
    }
}

static void extended_identifier(cv_test *t)
{
    uint32_t roles[] = {CONSUMES, CV_COB_ID_PRODUCER};
    cv_need_writable(t, CV_TIME_COB_ID, "TIME identifier");
    cv_sweep(t, extend_in_role, roles, CV_COUNT(roles), sizeof roles[0], "");
}

static void raise_producer_bit(cv_test *t)
{
    cv_need_writable(t, CV_TIME_COB_ID, "TIME producer");
    const uint32_t id = take_role(t, 0);
    const cv_reply reply = cv_try_write(t, CV_TIME_COB_ID, CV_COB_ID_PRODUCER | id);
    if (reply.status == CV_SDO_DONE) {
        cv_expect_kept(t, CV_TIME_COB_ID, CV_COB_ID_PRODUCER | id);
    } else {
        cv_expect_refusal(t, "bit 30 of 1012h", reply,
                          (cv_refusal){.specific = {CV_ABORT_VALUE},
                                       .disputed = cv_edition_of(t) < CV_EDITION_4_2});
    }
}

/* The last millisecond of a day is near enough for the node's own next TIME to lie in the next. */
static void clock_passes_midnight(cv_test *t)
{
    if (!cv_walks_all(t)) {
        cv_skip(t, "waiting for two TIMEs takes long; --exhaustive does it");
    }
    const uint32_t id = take_role(t, CONSUMES | CV_COB_ID_PRODUCER);
    const cv_seen own = cv_next(t, cv_now(t), id, USUAL_WAIT_NS);
    if (!own.found) {
        cv_skip(t, "the node sends no TIME for %.1f s", cv_to_seconds(USUAL_WAIT_NS));
    }
    const uint64_t day = 14609;
    cv_frame frame = {.id = id, .length = TIME_BYTES};
    cv_put_le(frame.data, 4, DAY_MS - 1);
    cv_put_le(&frame.data[4], 2, day);
    cv_wait_after(t, cv_send(t, frame), cv_settle_ns(t));
    const cv_seen next = cv_next(t, cv_now(t), id, USUAL_WAIT_NS);
    if (!next.found) {
        cv_skip(t, "the node sends no TIME once it has received one");
    }
    if (expect_stamp(t, &next.frame) / DAY_MS == day) {
        cv_warn(t,
                "the node has taken the date from the TIME, and it has not moved on at midnight");
    }
}

#define TIME_STAMP "CiA 301 4.2, 7.2.6 and 7.5.2.15"

static const cv_check checks[] = {
    {"time.default-identifier", default_identifier, "1012h holds the identifier 100h", TIME_STAMP,
     NULL},
    {"time.consumer", consumer, "A consumer takes a TIME without an error, and sends none itself",
     TIME_STAMP, NULL},
    {"time.producer", producer,
     "A producer sends a running time of day in six bytes, but not in Stopped or once switched off",
     TIME_STAMP, NULL},
    {"time.midnight", clock_passes_midnight,
     "A node that both consumes and produces TIME sends a time of day past midnight",
     "CiA 301 4.2, 7.1.6.5 and 7.2.6.3.1", NULL},
    {"time.producer-bit", raise_producer_bit, "Bit 30 of 1012h is kept, or refused with 06090030h",
     TIME_STAMP, NULL},
    {"time.identifier-locked", identifier_locked,
     "The identifier in 1012h does not change while the node consumes or produces", TIME_STAMP,
     NULL},
    {"time.extended-identifier", extended_identifier,
     "Bit 29 of 1012h is refused, or gives extended frames", TIME_STAMP, NULL},
};

CV_CHECKS(time_stamp, checks);
