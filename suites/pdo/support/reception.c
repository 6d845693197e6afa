#include "suites/pdo/support/reception.h"

const cv_entry *cv_rpdo_output(const cv_test *t, const cv_pdo *rpdo, size_t position)
{
    const cv_entry *entry = cv_mapped_entry(t, rpdo, position);
    return entry != NULL && cv_is_scratch_application(t, entry) ? entry : NULL;
}

cv_frame cv_rpdo_varied(cv_test *t, const cv_pdo *rpdo, cv_frame frame)
{
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *entry = cv_rpdo_output(t, rpdo, i);
        if (entry != NULL) {
            const uint64_t value = cv_pdo_value(rpdo, &frame, entry->address);
            cv_pdo_put(rpdo, &frame, entry->address, cv_next_pattern(t, entry, value, i));
        }
    }
    return frame;
}

cv_frame cv_rpdo_news(cv_test *t, const cv_pdo *rpdo)
{
    return cv_rpdo_varied(t, rpdo, cv_rpdo_frame(t, rpdo));
}

/* An entry may have a narrower range than described, or belong to the application. SDOs show it. */
static bool can_hold(cv_test *t, cv_address address, uint64_t value)
{
    const cv_reply reply = cv_try_write(t, address, value);
    if (reply.status == CV_SDO_DONE) {
        cv_settle(t);
        return cv_get(t, address) == value;
    }
    return reply.abort_code != CV_ABORT_VALUE && reply.abort_code != CV_ABORT_TOO_HIGH &&
           reply.abort_code != CV_ABORT_TOO_LOW;
}

bool cv_expect_rpdo_taken(cv_test *t, const cv_pdo *rpdo, const cv_frame *frame, const char *when)
{
    bool seen = false;
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *entry = cv_rpdo_output(t, rpdo, i);
        const uint64_t sent = entry != NULL ? cv_pdo_value(rpdo, frame, entry->address) : 0;
        if (entry == NULL || cv_get(t, entry->address) == sent) {
            seen = seen || entry != NULL;
            continue;
        }
        cv_settle(t);
        const cv_reply reply = cv_try_read(t, entry->address);
        cv_expect_done(t, reply);
        const uint64_t held = reply.value;
        const char *name = cv_name_of(t, entry->address);
        if (held != sent && can_hold(t, entry->address, sent)) {
            cv_point_at(t, reply.answer);
            cv_mismatch(t, cv_say(t, "wrong value of %s %s", name, when),
                        cv_number_text(t, entry->address, sent),
                        cv_number_text(t, entry->address, held), NULL);
        } else if (held != sent) {
            cv_leave_out(t, "%s, which does not keep %s even from an SDO", name,
                         cv_number_text(t, entry->address, sent));
        }
        seen = seen || held == sent;
    }
    return seen;
}

void cv_need_rpdo_proof(cv_test *t, bool seen)
{
    if (!seen) {
        cv_skip(t, "no mapped output keeps covet's values, even from an SDO; if their range is "
                   "narrow, give LowLimit and HighLimit in the description");
    }
}

uint64_t cv_rpdo_taken_positions(cv_test *t, const cv_pdo *rpdo, const cv_frame *frame)
{
    uint64_t taken = 0;
    for (size_t i = 0; i < rpdo->mapped; i++) {
        const cv_entry *entry = cv_rpdo_output(t, rpdo, i);
        if (entry != NULL &&
            cv_get(t, entry->address) == cv_pdo_value(rpdo, frame, entry->address)) {
            taken |= UINT64_C(1) << i;
        }
    }
    return taken;
}

void cv_expect_none_taken(cv_test *t, const cv_pdo *rpdo, cv_seen sent, uint64_t taken,
                          const char *what)
{
    if (taken != 0) {
        const char *name = cv_name_of(t, cv_mapped_address(rpdo->mapping[__builtin_ctzll(taken)]));
        cv_point_at(t, sent);
        cv_mismatch(t, cv_say(t, "%s reaches the dictionary", what), "no change",
                    cv_say(t, "%s holds the data of %s", name, cv_frame_text(t, &sent.frame)),
                    NULL);
    }
}

void cv_expect_rpdo_ignored(cv_test *t, const cv_pdo *rpdo, cv_seen sent, const char *what)
{
    cv_expect_none_taken(t, rpdo, sent, cv_rpdo_taken_positions(t, rpdo, &sent.frame), what);
}

cv_seen cv_send_and_settle(cv_test *t, cv_frame frame)
{
    const cv_seen sent = cv_send(t, frame);
    cv_wait_after(t, sent, cv_settle_ns(t));
    return sent;
}

bool cv_rpdo_arrives(cv_test *t, const cv_pdo *rpdo)
{
    const cv_frame frame = cv_rpdo_news(t, rpdo);
    cv_send(t, frame);
    return cv_expect_rpdo_taken(t, rpdo, &frame, "after the RPDO");
}

void cv_expect_delivery(cv_test *t, void *rpdo)
{
    cv_need_rpdo_proof(t, cv_rpdo_arrives(t, rpdo));
}

void cv_need_delivery(cv_test *t, void *rpdo)
{
    cv_precondition(t, "pdo.rpdo-reaches-dictionary", cv_expect_delivery, rpdo);
}

static bool is_heard(cv_test *t, cv_pdo *rpdo)
{
    cv_enter(t, CV_OPERATIONAL);
    const bool heard = cv_try(t, cv_expect_delivery, rpdo).verdict != CV_FAIL;
    cv_enter(t, CV_PRE_OPERATIONAL);
    return heard;
}

/* For an RPDO whose identifier covet has chosen: it is not to be blamed for that choice. */
static void find_heard_id(cv_test *t, void *context)
{
    cv_pdo *rpdo = context;
    cv_pdo_set_up(t, rpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const uint32_t free_id = rpdo->id;
    if (!is_heard(t, rpdo)) {
        cv_pdo_move_to_predefined_id(t, rpdo);
        if (is_heard(t, rpdo)) {
            cv_blocked(t, "pdo.rpdo-follows-cob-id", CV_NARROW_FILTER, rpdo->name, rpdo->id,
                       free_id);
        }
    }
}

void cv_set_up_visible(cv_test *t, cv_pdo *rpdo, cv_pdo_setup setup)
{
    bool visible = false;
    for (size_t i = 0; i < rpdo->mapped; i++) {
        visible = visible || cv_rpdo_output(t, rpdo, i) != NULL;
    }
    if (!visible && !cv_try_map_scratch(t, rpdo)) {
        cv_skip(t, "%s can carry no entry that covet may change and read back", rpdo->name);
    }
    const uint32_t own_id = rpdo->id;
    cv_pdo_set_up(t, rpdo, setup);
    if (rpdo->id != own_id) {
        cv_try_or_skip(t, find_heard_id, rpdo);
        cv_pdo_set_up(t, rpdo, setup);
    }
}
