/* Values that an entry must not take. */
#include <math.h>
#include <string.h>

#include "suites/sdo/support/server.h"

static bool is_real(const cv_entry *entry)
{
    return cv_type_of(entry->type)->kind == CV_KIND_REAL;
}

static uint64_t pattern_of_real(const cv_entry *entry, double real)
{
    const float narrow = (float)real;
    uint32_t bits = 0;
    uint64_t wide_bits = 0;
    memcpy(&bits, &narrow, sizeof bits);
    memcpy(&wide_bits, &real, sizeof wide_bits);
    return entry->type == CV_REAL32 ? bits : wide_bits;
}

/*
 * The value one beyond a limit, in the direction of `step`. False if the type has no such value.
 * A real goes well beyond, since the description's decimal limit is rounded.
 */
static bool beyond(const cv_entry *entry, const cv_value *limit, uint64_t step, uint64_t *value)
{
    *value = (limit->number + step) & cv_mask(cv_type_of(entry->type)->bits);
    if (!limit->present) {
        return false;
    }
    if (is_real(entry)) {
        const double real = cv_real_of(cv_type_of(entry->type), limit->number);
        const double distance = fabs(real) / 8 + 1;
        *value = pattern_of_real(entry, step == 1 ? real + distance : real - distance);
    }
    cv_entry one_sided = {.type = entry->type};
    *(limit == &entry->high ? &one_sided.high : &one_sided.low) = *limit;
    return !cv_within_limits(&one_sided, *value);
}

/* Identifiers and mappings are bit fields, for which limits mean little. */
static bool is_limited_number(const cv_test *t, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    return (cv_is_number(entry) || is_real(entry)) && cv_entry_readable(entry) &&
           cv_can_write(t, entry->address) && entry->flags == 0 &&
           (index >= CV_INDEX_VENDOR || cv_is_scratch_parameter(t, entry));
}

static bool has_upper_limit(const cv_test *t, const cv_entry *entry)
{
    uint64_t value = 0;
    return (entry->address == CV_ERROR_COUNT && cv_can_write(t, CV_ERROR_COUNT)) ||
           (is_limited_number(t, entry) && beyond(entry, &entry->high, 1, &value));
}

static bool has_lower_limit(const cv_test *t, const cv_entry *entry)
{
    uint64_t value = 0;
    return is_limited_number(t, entry) && beyond(entry, &entry->low, UINT64_MAX, &value);
}

/* An entry that the node's state locks is refused before its value is looked at. */
static void expect_out_of_range(cv_test *t, const cv_entry *entry, uint64_t value, uint32_t code)
{
    const cv_reply reply = cv_try_write(t, entry->address, value);
    if (cv_says_locked(reply)) {
        cv_skip(t, "the node's state locks %s", cv_name_of(t, entry->address));
    }
    cv_expect_refusal(t,
                      code == CV_ABORT_TOO_HIGH ? "a value above the upper limit"
                                                : "a value below the lower limit",
                      reply, (cv_refusal){.specific = {code, CV_ABORT_VALUE}, .disputed = true});
}

/* What a comparison with the wrong sign, or of too few bytes, takes for a value within the limits.
 */
static void try_far_values(cv_test *t, const cv_entry *entry, const cv_value *limit, uint32_t code)
{
    const cv_type *type = cv_type_of(entry->type);
    const uint64_t mask = cv_mask(type->bits);
    const uint64_t top_bit = mask ^ mask >> 1;
    const uint64_t far[] = {limit->number ^ top_bit, top_bit, mask >> 1, mask};
    /* The last two of a real are no numbers. */
    for (size_t i = 0; limit->present && i < (is_real(entry) ? 1 : CV_COUNT(far)); i++) {
        cv_entry one_sided = {.type = entry->type};
        *(code == CV_ABORT_TOO_HIGH ? &one_sided.high : &one_sided.low) = *limit;
        const bool is_zero = is_real(entry) && (far[i] & ~top_bit) == 0;
        if (!is_zero && !cv_within_limits(&one_sided, far[i])) {
            expect_out_of_range(t, entry, far[i], code);
        }
    }
}

static void write_too_high(cv_test *t, const cv_entry *entry)
{
    uint64_t value = UINT8_MAX; /* 1003h:00 takes only 0 */
    if (entry->address != CV_ERROR_COUNT) {
        beyond(entry, &entry->high, 1, &value);
    }
    expect_out_of_range(t, entry, value, CV_ABORT_TOO_HIGH);
    try_far_values(t, entry, &entry->high, CV_ABORT_TOO_HIGH);
}

static void abort_too_high(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, has_upper_limit, 0), write_too_high,
                      "the description gives no writable entry an upper limit");
}

static void write_too_low(cv_test *t, const cv_entry *entry)
{
    uint64_t value = 0;
    beyond(entry, &entry->low, UINT64_MAX, &value);
    expect_out_of_range(t, entry, value, CV_ABORT_TOO_LOW);
    try_far_values(t, entry, &entry->low, CV_ABORT_TOO_LOW);
}

static void abort_too_low(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, has_lower_limit, 0), write_too_low,
                      "the description gives no writable entry a lower limit");
}

static void refuse_and_compare(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint64_t before = cv_get(t, address);
    if (cv_get(t, address) != before) {
        cv_skip(t, "%s changes by itself", cv_name_of(t, address));
    }
    const size_t size = cv_size_of(t, address);
    uint8_t bytes[8];
    cv_put_le(bytes, sizeof bytes, cv_other_value(t, entry, before));
    const size_t wrong_size = size == 4 ? 2 : 4;
    cv_reply reply = cv_try_download(t, address, bytes, wrong_size, 0);
    uint64_t too_high = 0;
    if (reply.status == CV_SDO_ABORTED && beyond(entry, &entry->high, 1, &too_high)) {
        reply = cv_try_write(t, address, too_high);
    }
    cv_need_confirmation_stands(t, reply);
    if (reply.status != CV_SDO_ABORTED) {
        cv_blocked(t, "sdo.abort-too-long,sdo.abort-too-short,sdo.abort-too-high",
                   "a write to %s of the wrong length, or above its limit, gives %s",
                   cv_name_of(t, address), cv_reply_text(t, reply));
    }
    cv_expect_value(t, address, before, "after a refused write");
    cv_need_write_takes_effect(t, entry);
}

static void refused_write_keeps_value(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, cv_is_scratch, 1), refuse_and_compare,
                      "the node has no entry that is safe to write");
}

/* A vendor's unsigned entries may be commands, or set the node-ID, and a drive's values move it. */
static bool may_take_limits(const cv_test *t, const cv_entry *entry)
{
    const bool is_quantity = is_real(entry) || cv_type_of(entry->type)->kind == CV_KIND_SIGNED;
    return is_limited_number(t, entry) && (entry->low.present || entry->high.present) &&
           cv_index_of(entry->address) >= CV_INDEX_VENDOR && cv_profile(t) != CV_PROFILE_DRIVE &&
           (is_quantity || cv_is_scratch_application(t, entry));
}

static void write_limits(cv_test *t, const cv_entry *entry)
{
    const cv_value *limits[] = {&entry->low, &entry->high};
    for (size_t i = 0; i < CV_COUNT(limits); i++) {
        if (!limits[i]->present) {
            continue;
        }
        const cv_reply reply = cv_try_write(t, entry->address, limits[i]->number);
        if (reply.status != CV_SDO_ABORTED) {
            cv_expect_done(t, reply);
        } else if (reply.abort_code >= CV_ABORT_VALUE && reply.abort_code <= CV_ABORT_TOO_LOW) {
            cv_warn(t,
                    "the described limit %s gives %s, which is right only if another entry narrows "
                    "the range",
                    cv_number_text(t, entry->address, limits[i]->number), cv_reply_text(t, reply));
        } else {
            cv_skip(t, "%s takes no write at present", cv_name_of(t, entry->address));
        }
    }
}

static void limits_taken(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, may_take_limits, cv_walks_all(t) ? 0 : 1), write_limits,
                      "the description gives limits to no quantity that is safe to write");
}

static const cv_check checks[] = {
    {"sdo.abort-too-high", abort_too_high,
     "A value above an entry's upper limit is refused with 06090031h or 06090030h",
     CV_SDO_ABORT_CODES, "SDO 10,OD 06"},
    {"sdo.abort-too-low", abort_too_low,
     "A value below an entry's lower limit is refused with 06090032h or 06090030h",
     CV_SDO_ABORT_CODES, "SDO 11,OD 06"},
    {"sdo.refused-write-keeps-value", refused_write_keeps_value,
     "A refused write leaves the entry as it was", CV_SDO_PROTOCOLS, NULL},
    {"sdo.limits-taken", limits_taken,
     "Signed and real quantities and process data take their own limits",
     "CiA 306 1.1, 4.5.2.2, LowLimit and HighLimit", NULL},
};

CV_CHECKS(sdo_limits, checks);
