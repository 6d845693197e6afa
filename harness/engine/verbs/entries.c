#include <inttypes.h>

#include "harness/engine/case.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/state.h"

size_t cv_size_of(const cv_test *t, cv_address address)
{
    const cv_entry *entry = cv_entry_at(t, address);
    return entry != NULL ? cv_type_of(entry->type)->size : 0;
}

cv_reply cv_try_write(cv_test *t, cv_address address, uint64_t value)
{
    const size_t described = cv_size_of(t, address);
    const size_t size = described > 0 ? described : 4;
    uint8_t bytes[8];
    cv_put_le(bytes, size, value);
    return cv_try_download(t, address, bytes, size, 0);
}

uint64_t cv_read(cv_test *t, cv_address address)
{
    const cv_reply reply = cv_try_read(t, address);
    cv_expect_done(t, reply);
    return reply.value;
}

void cv_write(cv_test *t, cv_address address, uint64_t value)
{
    cv_expect_done(t, cv_try_write(t, address, value));
}

const char *cv_number_text(cv_test *t, cv_address address, uint64_t value)
{
    const cv_entry *entry = cv_entry_at(t, address);
    const cv_type *type = cv_type_of(entry != NULL ? entry->type : CV_UNSIGNED32);
    if (type->kind == CV_KIND_SIGNED) {
        return cv_say(t, "%" PRId64, cv_integer_of(type, value));
    }
    if (type->kind == CV_KIND_REAL) {
        return cv_say(t, "%g", cv_real_of(type, value));
    }
    return cv_is_time_entry(address) ? cv_say(t, "%" PRIu64, value)
                                     : cv_say(t, "%02" PRIX64 "h", value);
}

void cv_expect_value(cv_test *t, cv_address address, uint64_t expected, const char *when)
{
    const uint64_t observed = cv_read(t, address);
    if (observed != expected) {
        cv_note_expectation(t, CV_EXPECTED_VALUE, expected, NULL);
        cv_mismatch(t, cv_say(t, "wrong value of %s %s", cv_name_of(t, address), when),
                    cv_number_text(t, address, expected), cv_number_text(t, address, observed),
                    NULL);
    }
}

void cv_expect_kept(cv_test *t, cv_address address, uint64_t written)
{
    const uint64_t held = cv_read(t, address);
    if (held != written) {
        cv_note_expectation(t, CV_EXPECTED_VALUE, written, NULL);
        cv_mismatch(t,
                    cv_say(t, "the node confirms a write to %s, but does not keep the value",
                           cv_name_of(t, address)),
                    cv_number_text(t, address, written), cv_number_text(t, address, held), NULL);
    }
}

void cv_expect_stored(cv_test *t, cv_address address, const uint64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (cv_within_limits(cv_entry_at(t, address), values[i])) {
            cv_write(t, address, values[i]);
            cv_expect_kept(t, address, values[i]);
        }
    }
}

/* Silence is never a reason to skip: no other check may meet the request that the node drops. */
static bool prepared(cv_test *t, cv_reply reply)
{
    if (reply.status == CV_SDO_TIMEOUT) {
        cv_expect_done(t, reply);
    }
    return reply.status == CV_SDO_DONE;
}

uint64_t cv_get(cv_test *t, cv_address address)
{
    const cv_reply reply = cv_try_read(t, address);
    if (!prepared(t, reply)) {
        cv_blocked(t, cv_owners_of(t, CV_FAULT_READ, address), "reading %s gives %s",
                   cv_name_of(t, address), cv_reply_text(t, reply));
    }
    return reply.value;
}

uint64_t cv_get_or(cv_test *t, cv_address address, uint64_t absent)
{
    if (!cv_has(t, address)) {
        return absent;
    }
    const cv_reply reply = cv_try_read(t, address);
    return prepared(t, reply) ? reply.value : absent;
}

/* CiA 301 lets a node support only some of the values of these, and an application has its own
 * rules. */
static bool is_nodes_choice(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return index >= CV_INDEX_PDO_END || address == CV_SYNC_COB_ID || address == CV_TIME_COB_ID ||
           address == CV_SYNC_OVERFLOW || index == cv_index_of(CV_COMMUNICATION_ERROR_BEHAVIOUR) ||
           (cv_is_pdo_index(index) && !cv_is_mapping_index(index) &&
            cv_sub_of(address) == CV_PDO_TYPE);
}

static bool is_pdo_cob_id(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return cv_is_pdo_index(index) && !cv_is_mapping_index(index) &&
           cv_sub_of(address) == CV_PDO_COB_ID;
}

/* Without a description, nothing has promised that the node takes the value. */
static bool may_decline(const cv_test *t, cv_reply reply, uint64_t value, uint64_t before)
{
    const bool changes_rtr =
        is_pdo_cob_id(reply.address) && ((value ^ before) & CV_COB_ID_NO_RTR) != 0;
    const bool is_unpromised = t->target->dictionary == NULL && !is_pdo_cob_id(reply.address);
    const bool denies_entry = cv_says_absent(reply) || reply.abort_code == CV_ABORT_READ_ONLY;
    return reply.status == CV_SDO_ABORTED &&
           (is_unpromised || (cv_says_locked(reply) && cv_may_have_left_pre_operational(t)) ||
            (!denies_entry && (changes_rtr || is_nodes_choice(reply.address))));
}

/*
 * A node may have limits that its description does not give, so a refusal only warns. But a PDO
 * that cannot have its own COB-ID back can never be used again.
 */
static _Noreturn void refused(cv_test *t, cv_reply reply, uint64_t value, uint64_t before)
{
    const cv_address address = reply.address;
    const char *message =
        cv_say(t, "the node does not take %s in %s: %s", cv_number_text(t, address, value),
               cv_name_of(t, address), cv_reply_text(t, reply));
    if (may_decline(t, reply, value, before)) {
        cv_skip(t, "%s", message);
    }
    cv_note_expectation(t, CV_EXPECTED_SUCCESS, 0, NULL);
    const bool is_grave =
        reply.status != CV_SDO_ABORTED || (is_pdo_cob_id(address) && cv_cob_id_is_valid(value) &&
                                           cv_journal_held(&t->clean_up->journal, address, value));
    cv_block(t, cv_owners_of(t, CV_FAULT_WRITE_REFUSED, address),
             cv_ending_here(t, is_grave ? CV_FAIL : CV_WARN, message));
}

/* A node may round a time to its tick, and an application may own an entry that is writable. */
static _Noreturn void not_kept(cv_test *t, cv_address address, uint64_t value, uint64_t kept,
                               uint64_t before)
{
    const char *message = cv_say(t, "the node confirms a write of %s to %s, but then reads %s",
                                 cv_number_text(t, address, value), cv_name_of(t, address),
                                 cv_number_text(t, address, kept));
    const bool is_rounded =
        cv_is_time_entry(address) && kept != before && kept >= value / 2 && kept <= 2 * value;
    if (is_rounded) {
        cv_skip(t, "%s: it rounds the time", message);
    }
    cv_note_expectation(t, CV_EXPECTED_VALUE, value, NULL);
    /* A COB-ID that stays as it was is refused in effect, and the same checks are about that. */
    const cv_basic_fault fault =
        is_pdo_cob_id(address) ? CV_FAULT_WRITE_REFUSED : CV_FAULT_WRITE_DROPPED;
    cv_block(
        t, cv_owners_of(t, fault, address),
        cv_ending_here(t, cv_index_of(address) >= CV_INDEX_VENDOR ? CV_WARN : CV_FAIL, message));
}

void cv_set(cv_test *t, cv_address address, uint64_t value)
{
    const cv_entry *entry = cv_entry_at(t, address);
    const char *name = cv_name_of(t, address);
    if (entry == NULL) {
        cv_skip(t, "the description lacks %s", name);
    }
    const uint64_t before = cv_entry_readable(entry) ? cv_get(t, address) : ~value;
    if (before == value) {
        return;
    }
    if (!cv_entry_writable(entry)) {
        cv_skip(t, "%s would have to be %" PRIX64 "h, and is read-only", name, value);
    }
    if (!cv_within_limits(entry, value)) {
        cv_skip(t, "%s would have to be %" PRIX64 "h, which is beyond its limits", name, value);
    }
    const cv_reply reply = cv_try_write(t, address, value);
    if (!prepared(t, reply)) {
        refused(t, reply, value, before);
    }
    const uint64_t kept = cv_entry_readable(entry) ? cv_get(t, address) : value;
    if (kept != value) {
        not_kept(t, address, value, kept, before);
    }
}

void cv_set_if_present(cv_test *t, cv_address address, uint64_t value)
{
    if (cv_get_or(t, address, value) != value) {
        cv_set(t, address, value);
    }
}
