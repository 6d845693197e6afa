#include <inttypes.h>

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

void cv_expect_value(cv_test *t, cv_address address, uint64_t expected, const char *when)
{
    const uint64_t observed = cv_read(t, address);
    if (observed != expected) {
        cv_expect_hex(t, cv_say(t, "value of %s %s", cv_name_of(t, address), when), observed,
                      expected);
    }
}

void cv_expect_kept(cv_test *t, cv_address address, uint64_t written)
{
    const uint64_t held = cv_read(t, address);
    if (held != written) {
        cv_mismatch(t,
                    cv_say(t, "the node confirms a write to %s, but does not keep the value",
                           cv_name_of(t, address)),
                    cv_say(t, "%02" PRIX64 "h", written), cv_say(t, "%02" PRIX64 "h", held), NULL);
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
        cv_blocked(t, "reading %s gives %s", cv_name_of(t, address), cv_reply_text(t, reply));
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

void cv_set(cv_test *t, cv_address address, uint64_t value)
{
    const cv_entry *entry = cv_entry_at(t, address);
    const char *name = cv_name_of(t, address);
    if (entry == NULL) {
        cv_skip(t, "the description lacks %s", name);
    }
    if (cv_entry_readable(entry) && cv_get(t, address) == value) {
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
        cv_skip(t, "the node does not take %" PRIX64 "h in %s: %s", value, name,
                cv_reply_text(t, reply));
    }
    const uint64_t kept = cv_entry_readable(entry) ? cv_get(t, address) : value;
    if (kept != value) {
        cv_blocked(t, "%s reads %" PRIX64 "h after a write of %" PRIX64 "h", name, kept, value);
    }
}

void cv_set_if_present(cv_test *t, cv_address address, uint64_t value)
{
    if (cv_get_or(t, address, value) != value) {
        cv_set(t, address, value);
    }
}
