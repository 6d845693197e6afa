/* The error history in 1003h. Only an entry's lower half is judged: the rest is the vendor's. */
#include "suites/support/provoke.h"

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
    cv_need_writable(t, CV_ERROR_COUNT, "error history");
    fill(t);
    cv_write(t, CV_ERROR_COUNT, 0);
    cv_expect_value(t, CV_ERROR_COUNT, 0, "after a write of 0");
}

static void takes_only_zero(cv_test *t)
{
    cv_need_writable(t, CV_ERROR_COUNT, "error history");
    cv_expect_refusal(
        t, "a write of 1 to 1003h:00", cv_try_write(t, CV_ERROR_COUNT, 1),
        (cv_refusal){.specific = {CV_ABORT_VALUE, CV_ABORT_TOO_HIGH}, .disputed = true});
}

/* Before version 4.2, CiA 301 did not say what such a read gives. */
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

#define HISTORY "CiA 301, object 1003h"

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
};

CV_CHECKS(emcy_history, checks);
