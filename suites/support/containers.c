#include "suites/support/containers.h"

#include <string.h>

enum {
    MOST_CANDIDATES = 8,
    AMPLE = 900,
    LONGEST_READ = 5000,
    LONGEST_SAMPLED_READ = 300,
    LENGTH_FOR_EMPTY = 16,
    TELLING_BYTES = 4 /* so many do not agree by chance */
};

/* No period, so that a segment, block or buffer out of place shows. Text is capital letters. */
const uint8_t *cv_filling(cv_test *t, const cv_container *container, size_t size)
{
    uint8_t *bytes = cv_temporary(t, size + 1, 1);
    uint32_t state = (uint32_t)size + container->variant * 0x9E3779B9U;
    for (size_t i = 0; i < size; i++) {
        state = state * 1664525U + 1013904223U;
        /* A server that takes a block's segment for a request then finds a reserved index in it. */
        const uint32_t noise = state >> 24 | (i % CV_SDO_SEGMENT_BYTES == 1 ? 0xC0U : 0);
        bytes[i] = (uint8_t)(container->wants_counting ? i
                             : container->is_text      ? 'A' + noise % 26
                                                       : noise);
    }
    /* Every other character is Cyrillic, so that upper bytes are both zero and not. */
    for (size_t i = 1; i < size && container->is_unicode; i += 2) {
        bytes[i] = i % 4 == 1 ? 0x04 : 0;
    }
    return bytes;
}

static bool is_free_to_fill(const cv_test *t, const cv_entry *entry)
{
    return cv_index_of(entry->address) >= CV_INDEX_VENDOR && entry->flags == 0 &&
           cv_entry_readable(entry) && cv_can_write(t, entry->address);
}

bool cv_may_contain(const cv_test *t, const cv_entry *entry)
{
    return is_free_to_fill(t, entry) &&
           (entry->type == CV_DOMAIN || entry->type == CV_VISIBLE_STRING ||
            entry->type == CV_OCTET_STRING);
}

bool cv_is_unicode_text(const cv_test *t, const cv_entry *entry)
{
    return is_free_to_fill(t, entry) && entry->type == CV_UNICODE_STRING;
}

bool cv_is_wide_number(const cv_test *t, const cv_entry *entry)
{
    return cv_is_number(entry) && cv_size_of(t, entry->address) > 4 && entry->flags == 0 &&
           cv_index_of(entry->address) >= CV_INDEX_VENDOR && cv_profile(t) != CV_PROFILE_DRIVE &&
           cv_entry_readable(entry) && cv_can_write(t, entry->address);
}

#define OWNER "sdo.segmented-sizes"

/* An entry may refuse data, but its transfer must not break. */
static bool is_done(cv_test *t, cv_reply reply, size_t size)
{
    if (reply.status != CV_SDO_DONE && reply.status != CV_SDO_ABORTED) {
        cv_block_part(t, OWNER, "%s %zu bytes in %s gives %s",
                      reply.is_write ? "writing" : "reading back", size,
                      cv_name_of(t, reply.address), cv_reply_text(t, reply));
    }
    return reply.status == CV_SDO_DONE;
}

/* An application may make of the data what it likes, unless it has given other data back whole. */
static bool returns(cv_test *t, const cv_container *container, size_t size, bool has_returned)
{
    const uint8_t *bytes = cv_filling(t, container, size);
    if (!is_done(t, cv_try_download(t, container->address, bytes, size, 0), size)) {
        return false;
    }
    const cv_reply reply = cv_try_read(t, container->address);
    if (!is_done(t, reply, size) || reply.size != size) {
        return false;
    }
    const bool is_whole = memcmp(reply.bytes, bytes, size) == 0;
    if (!is_whole && has_returned) {
        cv_block_part(t, OWNER, "%s takes %zu bytes and gives others back, though it keeps fewer",
                      cv_name_of(t, container->address), size);
    }
    return is_whole;
}

/* An entry of fixed length, or one that pads, fails at one of the first two sizes. */
static size_t capacity_of(cv_test *t, const cv_container *container)
{
    static const size_t sizes[] = {16, 9, 260, AMPLE};
    size_t capacity = 0;
    const bool keeps_one_segment = returns(t, container, 7, false);
    for (size_t i = 0;
         i < CV_COUNT(sizes) && returns(t, container, sizes[i], keeps_one_segment || capacity > 0);
         i++) {
        capacity = i == 0 ? 0 : cv_max(sizes[0], sizes[i]);
    }
    return capacity;
}

static cv_container container_at(const cv_entry *entry)
{
    return (cv_container){.address = entry->address,
                          .is_text = entry->type != CV_DOMAIN,
                          .is_unicode = entry->type == CV_UNICODE_STRING};
}

cv_container cv_need_container(cv_test *t)
{
    const cv_entries entries = cv_select(t, cv_may_contain, 0);
    cv_container best = {0};
    for (size_t i = 0; i < cv_min(entries.count, MOST_CANDIDATES) && best.capacity < AMPLE; i++) {
        cv_container next = container_at(entries.items[i]);
        next.capacity = capacity_of(t, &next);
        if (next.capacity == 0 && !next.is_text) {
            next.wants_counting = true;
            next.capacity = capacity_of(t, &next);
        }
        best = next.capacity > best.capacity ? next : best;
    }
    if (best.capacity == 0) {
        cv_skip(t, "the node has no string or domain that covet may fill and that reads back");
    }
    return best;
}

cv_reply cv_try_read_bounded(cv_test *t, cv_address address)
{
    const size_t usual = cv_walks_all(t) ? LONGEST_READ : LONGEST_SAMPLED_READ;
    const cv_reply reply =
        cv_try_transfer(t, cv_sdo_upload(cv_sdo_request_id(t), address),
                        (cv_is_exhaustive(t) ? CV_LARGEST_UPLOAD : usual) / CV_SDO_SEGMENT_BYTES);
    if (reply.status == CV_SDO_BUSY) {
        cv_abort_transfer(t, address);
    }
    return reply;
}

bool cv_gives_back(cv_reply reply, const cv_container *container, const uint8_t *bytes, size_t size)
{
    if (reply.status != CV_SDO_DONE || reply.size < size || memcmp(reply.bytes, bytes, size) != 0) {
        return false;
    }
    /* What follows a terminator is no part of the text, nor is the rest of a frame without a size.
     */
    size_t end = size;
    while (container->is_text && end < reply.size && reply.bytes[end] == ' ') {
        end++;
    }
    return end == reply.size || (reply.expedited && !reply.sized) ||
           (container->is_text && reply.bytes[end] == 0);
}

/* Whether some of the data is in its place, which an application with ideas of its own rules out.
 */
static bool resembles(cv_reply reply, const uint8_t *bytes, size_t size)
{
    size_t row = 0;
    for (size_t i = 0; i < cv_min(size, reply.size) && row < TELLING_BYTES; i++) {
        row = reply.bytes[i] == bytes[i] ? row + 1 : 0;
    }
    return row == TELLING_BYTES;
}

bool cv_warn_of_breakdown(cv_test *t, cv_reply written, size_t size)
{
    const uint32_t code = written.abort_code;
    if (written.status != CV_SDO_ABORTED || !written.accepted ||
        (code != CV_ABORT_INTERNAL && code != CV_ABORT_HARDWARE && code != CV_ABORT_TOGGLE)) {
        return false;
    }
    cv_warn(t,
            "the node agrees to a download of %zu bytes to %s, and breaks it off with %s, "
            "which no length explains",
            size, cv_name_of(t, written.address), cv_reply_text(t, written));
    return true;
}

/* An application may check or lock the content. It cannot object to what the entry holds. */
static void judge_refusal(cv_test *t, cv_reply refusal, cv_reply held)
{
    const char *name = cv_name_of(t, held.address);
    if (refusal.abort_code == CV_ABORT_READ_ONLY) {
        cv_fail(t, "%s is described as writable, and a write gives %s", name,
                cv_reply_text(t, refusal));
    }
    if (held.size > 0 && !cv_says_locked(refusal) &&
        cv_entry_at(t, held.address)->type != CV_DOMAIN) {
        const cv_reply again = cv_try_download(t, held.address, held.bytes, held.size, 0);
        if (again.status != CV_SDO_DONE) {
            cv_warn(t, "%s does not take the %zu bytes that it holds: %s", name, held.size,
                    cv_reply_text(t, again));
        }
    }
}

/* Only the check whose subject this is `warns`. */
static cv_container fill_own_length(cv_test *t, const cv_entry *entry, bool warns)
{
    const char *name = cv_name_of(t, entry->address);
    const cv_reply held = cv_try_read_bounded(t, entry->address);
    if (held.status == CV_SDO_BUSY || cv_says_absent(held) || cv_says_locked(held)) {
        cv_skip(t, "%s cannot be read whole, so that covet could not put it back", name);
    }
    cv_container box = container_at(entry);
    const size_t whole = box.is_unicode ? held.size - held.size % 2 : held.size;
    const size_t size = box.capacity = whole > 0 ? whole : LENGTH_FOR_EMPTY;
    cv_reply written = cv_try_download(t, box.address, cv_filling(t, &box, size), size, 0);
    if (written.status == CV_SDO_ABORTED && !box.is_text) {
        box.wants_counting = true;
        written = cv_try_download(t, box.address, cv_filling(t, &box, size), size, 0);
    }
    if (written.status == CV_SDO_ABORTED) {
        if (warns && !cv_warn_of_breakdown(t, written, size)) {
            judge_refusal(t, written, held);
        }
        cv_skip(t, "%s takes no other data: %s", name, cv_reply_text(t, written));
    }
    cv_expect_done(t, written);
    const uint8_t *bytes = cv_filling(t, &box, size);
    const cv_reply now = cv_try_read_bounded(t, box.address);
    if (now.status == CV_SDO_VIOLATION || now.status == CV_SDO_TIMEOUT) {
        cv_expect_done(t, now);
    }
    if (cv_gives_back(now, &box, bytes, size)) {
        return box;
    }
    if (now.status == CV_SDO_DONE && resembles(now, bytes, size)) {
        cv_fail(t, "the node confirms %zu bytes for %s, and gives them back damaged, as %zu bytes",
                size, name, now.size);
    }
    if (box.is_text && warns) {
        cv_warn(t,
                "the node confirms a write to %s and then gives %s, which is right only "
                "if the application owns the entry",
                name, now.status == CV_SDO_DONE ? "other data" : cv_reply_text(t, now));
    }
    cv_skip(t, "%s does not give back what is written to it", name);
}

cv_container cv_expect_own_length(cv_test *t, const cv_entry *entry)
{
    return fill_own_length(t, entry, true);
}

typedef struct {
    const cv_entry *entry;
    cv_container box;
} trial;

static void try_own_length(cv_test *t, void *context)
{
    trial *one = context;
    one->box = fill_own_length(t, one->entry, false);
}

cv_container cv_need_own_length(cv_test *t, const cv_entry *entry)
{
    trial one = {.entry = entry};
    cv_precondition(t, "sdo.long-entries-read-back", try_own_length, &one);
    return one.box;
}
