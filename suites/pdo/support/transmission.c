#include "suites/pdo/support/transmission.h"

enum {
    ATTEMPTS = 4
};

void cv_set_up_regular(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    const cv_address type = cv_pdo_at(tpdo, CV_PDO_TYPE);
    cv_pdo_unlock(t, tpdo);
    if (tpdo->mapped == 0) {
        cv_try_map_scratch(t, tpdo);
    }
    if (cv_get(t, type) == CV_TYPE_EVERY_SYNC ||
        (cv_can_write(t, type) &&
         cv_try_write(t, type, CV_TYPE_EVERY_SYNC).status == CV_SDO_DONE)) {
        setup.type = CV_TYPE_EVERY_SYNC;
    } else {
        setup = (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE, .event_timer_ms = cv_scaled_ms(t, 50)};
    }
    cv_pdo_set_up(t, tpdo, setup);
}

/* Two SYNCs: the first may only begin the count, or sample what the second sends. */
cv_seen cv_provoke_regular(cv_test *t, cv_frame sync)
{
    const cv_seen first = cv_send(t, sync);
    cv_wait_after(t, first, 2 * cv_settle_ns(t));
    const cv_seen second = cv_send(t, sync);
    cv_wait_after(t, second, 2 * cv_settle_ns(t));
    return second;
}

cv_seen cv_need_regular_frame(cv_test *t, cv_seen after, const cv_pdo *tpdo)
{
    const cv_seen seen = cv_next(t, after, tpdo->id, cv_patience_ns(t));
    if (!seen.found) {
        cv_blocked(t, "sync.every-cycle,pdo.event-timer-period", "%s stays away", tpdo->name);
    }
    return seen;
}

void cv_vary_inputs(cv_test *t, const cv_pdo *tpdo)
{
    for (size_t i = 0; i < tpdo->mapped; i++) {
        const cv_entry *entry = cv_mapped_entry(t, tpdo, i);
        if (cv_entry_readable(entry) && cv_is_number(entry) &&
            cv_index_of(entry->address) >= CV_INDEX_VENDOR) {
            const uint64_t value = cv_next_pattern(t, entry, cv_get(t, entry->address), i);
            if (cv_is_scratch_application(t, entry)) {
                cv_try_write(t, entry->address, value);
            } else {
                cv_set_input(t, entry->address, value);
            }
        }
    }
}

/* A live value is no fault: only one that holds still and yet differs in every frame. */
static void expect_carried(cv_test *t, cv_frame sync, const cv_pdo *tpdo, cv_address address,
                           cv_seen seen)
{
    const uint64_t held = cv_get(t, address);
    uint64_t carried = cv_pdo_value(tpdo, &seen.frame, address);
    for (unsigned attempt = 0; attempt < ATTEMPTS && carried != held; attempt++) {
        seen = cv_need_regular_frame(t, cv_provoke_regular(t, sync), tpdo);
        const uint64_t before = carried;
        carried = cv_pdo_value(tpdo, &seen.frame, address);
        if (cv_get(t, address) != held || (attempt > 0 && carried != before)) {
            cv_leave_out(t, "%s, which changes by itself", cv_name_of(t, address));
            return;
        }
    }
    if (carried != held) {
        cv_point_at(t, seen);
        cv_mismatch(t, cv_say(t, "wrong value of %s in the frame", cv_name_of(t, address)),
                    cv_number_text(t, address, held), cv_number_text(t, address, carried), NULL);
    }
}

void cv_expect_tpdo_data(cv_test *t, cv_frame sync, const cv_pdo *tpdo, cv_seen seen)
{
    cv_expect_equal(t, "length of the frame", seen.frame.length, cv_pdo_length(tpdo));
    for (size_t i = 0; i < tpdo->mapped; i++) {
        const cv_entry *entry = cv_mapped_entry(t, tpdo, i);
        if (cv_entry_readable(entry)) {
            expect_carried(t, sync, tpdo, entry->address, seen);
        }
    }
}
