/* The error history in 1003h. Only an entry's lower half is judged: the rest is the vendor's. */
#include "suites/support/provoke.h"

enum {
    LONGEST_HISTORY = 0xFE
};

static cv_address entry_at(uint64_t position)
{
    return CV_AT(CV_INDEX_ERROR_HISTORY, (uint8_t)position);
}

/* The position of the newest entry from `first` on that has this code, or 0. */
static uint64_t position_of(cv_test *t, uint16_t code, uint64_t first, uint64_t count)
{
    for (uint64_t position = first; position <= count; position++) {
        if ((uint16_t)cv_read(t, entry_at(position)) == code) {
            return position;
        }
    }
    return 0;
}

/* Each EMCY since the error's own, an error reset too, may have pushed its entry down by one. */
static uint64_t lowest_position(const cv_test *t, const cv_provoked *error)
{
    return 1 + cv_count(t, error->emcy, cv_emcy_id(t));
}

static bool is_reported_since(cv_test *t, cv_seen after, uint16_t code)
{
    do {
        after = cv_emcy_since(t, after);
    } while (after.found && cv_emcy_code(&after.frame) != code);
    return after.found;
}

static void expect_on_top(cv_test *t, const cv_provoked *error)
{
    const uint16_t code = cv_emcy_code(&error->emcy.frame);
    uint64_t position = 1;
    for (; position <= cv_min(cv_read(t, CV_ERROR_COUNT), lowest_position(t, error)); position++) {
        if (position_of(t, code, position, position) != 0) {
            return;
        }
    }
    const bool is_empty = position == 1;
    const uint16_t top = is_empty ? 0 : (uint16_t)cv_read(t, entry_at(1));
    if (!is_empty && position <= lowest_position(t, error) &&
        is_reported_since(t, error->emcy, top)) {
        cv_skip(t, "later EMCYs have filled the history before covet could read it");
    }
    cv_mismatch(t, cv_say(t, "1003h:01 does not hold the error after %s", error->name),
                cv_say(t, "code %04Xh", code),
                is_empty ? "an empty history" : cv_say(t, "code %04Xh", top), NULL);
}

/* So that older entries cannot pass for new ones. A refusal is for emcy.history-clears to judge. */
static void try_to_clear(cv_test *t)
{
    cv_need(t, entry_at(1), "error history");
    if (cv_can_write(t, CV_ERROR_COUNT)) {
        cv_try_write(t, CV_ERROR_COUNT, 0);
    }
}

static void records(cv_test *t)
{
    try_to_clear(t);
    const cv_provoked error = cv_need_error(t);
    expect_on_top(t, &error);
}

/* Ends the error, and returns the number of entries, of which it is one. */
static uint64_t need_recorded(cv_test *t, const cv_provoked *error)
{
    const uint16_t code = cv_emcy_code(&error->emcy.frame);
    const bool was_recorded = position_of(t, code, 1, cv_get(t, CV_ERROR_COUNT)) != 0;
    cv_try_end_error(t, error);
    cv_enter(t, CV_PRE_OPERATIONAL);
    const uint64_t count = cv_get(t, CV_ERROR_COUNT);
    if (position_of(t, code, 1, count) != 0) {
        return count;
    }
    if (was_recorded) {
        cv_skip(t, "the error has left the history again by the time that it has ended");
    }
    cv_blocked(t, "emcy.history-records", "error %04Xh is not in the history", code);
}

static void newest_first(cv_test *t)
{
    cv_need(t, entry_at(2), "history of several errors");
    try_to_clear(t);
    cv_provoked older = cv_need_error_among(t, CV_BY_SHORT_RPDO, CV_BY_LOST_GUARDING);
    const uint16_t code = cv_emcy_code(&older.emcy.frame);
    uint64_t before = need_recorded(t, &older);
    /* Lost guarding would have the code of a lost heartbeat. */
    const cv_means next = older.means == CV_BY_SHORT_RPDO ? CV_BY_LOST_HEARTBEAT : CV_BY_LOST_SYNC;
    cv_provoked newer = cv_need_second_error(t, next);
    if (cv_boot_up_since(t, older.emcy).found) {
        /* The reset after a means that did not work may have emptied the history. */
        cv_stop_producing(t, older.watchdog.trigger_frame.id);
        cv_reset_communication(t);
        try_to_clear(t);
        older = cv_need_error_by(t, older.means);
        before = need_recorded(t, &older);
        newer = cv_need_error_by(t, newer.means);
    }
    expect_on_top(t, &newer);
    const uint64_t count = cv_read(t, CV_ERROR_COUNT);
    if (position_of(t, code, 2, count) != 0) {
        return;
    }
    /* A full history loses its oldest entry, and other errors may have filled it. */
    const bool has_room = cv_has(t, entry_at(count + 1));
    if (count > before && (has_room || lowest_position(t, &older) <= count)) {
        cv_mismatch(t, "the older error has not moved down in the history",
                    cv_say(t, "code %04Xh below 1003h:01", code), "no such entry", NULL);
    }
    if (has_room) {
        cv_warn(t, "the history stops at %u entries, and the description lists more",
                (unsigned)count);
    }
}

static void lose_heartbeat(cv_test *t, void *error)
{
    *(cv_provoked *)error = cv_need_second_error(t, CV_BY_LOST_HEARTBEAT);
}

/* Returns the number of entries, which may stand still but neither fall nor pass the length. */
static uint64_t repeat_error(cv_test *t, cv_provoked *error, uint64_t length, uint64_t count)
{
    if (!cv_try_end_error(t, error).found) {
        cv_skip(t, "the node does not report the end of %s, so it cannot be repeated", error->name);
    }
    const cv_seen cause = cv_repeat_cause(t, error);
    error->emcy = cv_next_provoked_emcy(t, cause, error->within_ns + cv_patience_ns(t));
    if (!error->emcy.found) {
        cv_blocked(t, "emcy.error-reset", "%s is not reported again", error->name);
    }
    const uint64_t now = cv_read(t, CV_ERROR_COUNT);
    if (now > length && now <= LONGEST_HISTORY &&
        cv_try_read(t, entry_at(now)).status == CV_SDO_DONE) {
        cv_skip(
            t,
            "the history is longer than its description, so covet does not know when it is full");
    }
    if (now > length || now < count) {
        cv_mismatch(t, "wrong value of 1003h:00 as the history fills",
                    cv_say(t, "%u to %u", (unsigned)count, (unsigned)length),
                    cv_say(t, "%u", (unsigned)now), NULL);
    }
    return now;
}

/* The last error is of another kind, to show that it is the oldest entry which gives way. */
static void overflows(cv_test *t)
{
    cv_need_description(t); /* an empty history does not show its length */
    try_to_clear(t);
    unsigned length = 1;
    while (length < LONGEST_HISTORY && cv_has(t, entry_at(length + 1))) {
        length++;
    }
    cv_provoked error = cv_need_error(t);
    const uint64_t round_ns = error.within_ns - cv_reporting_ns(t) + 2 * cv_settle_ns(t);
    const uint64_t allowed_ns = cv_walks_all(t) ? 3 * CV_SECOND : CV_SECOND;
    if (length * round_ns > allowed_ns && !cv_is_exhaustive(t)) {
        cv_skip(t, "filling %u entries takes long; --exhaustive does it", length);
    }
    uint64_t count = 0;
    for (unsigned round = 0; round < length + 2; round++) {
        count = repeat_error(t, &error, length, count);
    }
    if (count == 0) {
        cv_blocked(t, "emcy.history-records", "the history stays empty after an EMCY");
    }
    expect_on_top(t, &error);
    for (uint64_t position = 1; position <= count; position++) {
        cv_read(t, entry_at(position));
    }
    cv_try_end_error(t, &error);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_step(t, "with the history full");
    if (error.means == CV_BY_SHORT_RPDO && cv_try_or_skip(t, lose_heartbeat, &error) == NULL) {
        expect_on_top(t, &error);
    }
}

static void fill(cv_test *t)
{
    const cv_provoked error = cv_need_error(t);
    const bool was_filled = cv_get(t, CV_ERROR_COUNT) != 0;
    cv_try_end_error(t, &error); /* a node may enter an error that lasts anew */
    cv_enter(t, CV_PRE_OPERATIONAL);
    if (cv_get(t, CV_ERROR_COUNT) != 0) {
        return;
    }
    if (was_filled) {
        cv_skip(t, "the node empties its history by itself when the error ends");
    }
    cv_blocked(t, "emcy.history-records", "the history stays empty after an EMCY");
}

static void clears(cv_test *t)
{
    if (!cv_entry_writable(cv_need(t, CV_ERROR_COUNT, "error history"))) {
        cv_warn(t,
                "1003h:00 is described as read-only; covet assumes that 7.5.2.4 of CiA 301, which "
                "has it writable, overrides the overview in table 74");
        return;
    }
    fill(t);
    cv_write(t, CV_ERROR_COUNT, 0);
    cv_expect_value(t, CV_ERROR_COUNT, 0, "after a write of 0");
}

static void takes_only_zero(cv_test *t)
{
    cv_need_writable(t, CV_ERROR_COUNT, "error history");
    const cv_refusal named = {.specific = {CV_ABORT_VALUE}};
    const cv_refusal older = {.specific = {CV_ABORT_VALUE, CV_ABORT_TOO_HIGH}, .disputed = true};
    cv_expect_refusal(t, "a write of 1 to 1003h:00", cv_try_write(t, CV_ERROR_COUNT, 1),
                      cv_edition_of(t) >= CV_EDITION_4_2 ? named : older);
}

/* CiA 301 says what such a read gives only in a note, and only from 4.2 on. */
static void empty_history(cv_test *t)
{
    try_to_clear(t);
    if (cv_get(t, CV_ERROR_COUNT) != 0) {
        cv_need_writable(t, CV_ERROR_COUNT, "error history");
        cv_blocked(t, "emcy.history-clears", "writing 0 to 1003h:00 does not empty the history");
    }
    const cv_reply reply = cv_try_read(t, entry_at(1));
    if (reply.status == CV_SDO_DONE) {
        cv_warn(t, "1003h:01 reads %08Xh while the history is empty; other tools expect an abort",
                (unsigned)reply.value);
        return;
    }
    cv_expect_refusal(t, "a read of 1003h:01 while the history is empty", reply,
                      (cv_refusal){.specific = {CV_ABORT_NO_DATA},
                                   .vaguer = {CV_ABORT_NO_SUB_INDEX},
                                   .disputed = true});
}

#define HISTORY "CiA 301 4.2, 7.5.2.4"

static const cv_check checks[] = {
    {"emcy.history-records", records, "The code of an EMCY is entered in 1003h:01", HISTORY,
     "Emergency 06"},
    {"emcy.history-newest-first", newest_first, "A new error moves the older ones down in 1003h",
     HISTORY, NULL},
    {"emcy.history-clears", clears, "Writing 0 to 1003h:00 empties the history", HISTORY, NULL},
    {"emcy.history-takes-only-zero", takes_only_zero, "Any other value for 1003h:00 is refused",
     HISTORY, NULL},
    {"emcy.empty-history-has-no-entry", empty_history,
     "While the history is empty, reading 1003h:01 is refused", HISTORY, "Emergency 03"},
    {"emcy.history-overflows", overflows,
     "A full history keeps its length, and takes a new error at its top", HISTORY, NULL},
};

CV_CHECKS(emcy_history, checks);
