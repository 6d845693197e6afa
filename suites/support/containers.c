#include "suites/support/containers.h"

#include <string.h>

enum {
    MOST_CANDIDATES = 8,
    AMPLE = 900
};

/* Counting bytes suit the domains that check their content. Text has no zero and no blank. */
const uint8_t *cv_filling(cv_test *t, const cv_container *container, size_t size)
{
    uint8_t *bytes = cv_temporary(t, size + 1, 1);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(container->is_text ? 'A' + (i + size) % 26 : i);
    }
    return bytes;
}

static bool may_contain(const cv_test *t, const cv_entry *entry)
{
    return cv_index_of(entry->address) >= CV_INDEX_VENDOR && entry->flags == 0 &&
           cv_entry_readable(entry) && cv_can_write(t, entry->address) &&
           (entry->type == CV_DOMAIN || entry->type == CV_VISIBLE_STRING ||
            entry->type == CV_OCTET_STRING);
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

cv_container cv_need_container(cv_test *t)
{
    const cv_entries entries = cv_select(t, may_contain, 0);
    cv_container best = {0};
    for (size_t i = 0; i < cv_min(entries.count, MOST_CANDIDATES) && best.capacity < AMPLE; i++) {
        cv_container next = {entries.items[i]->address, entries.items[i]->type != CV_DOMAIN, 0};
        next.capacity = capacity_of(t, &next);
        best = next.capacity > best.capacity ? next : best;
    }
    if (best.capacity == 0) {
        cv_skip(t, "the node has no string or domain that covet may fill and that reads back");
    }
    return best;
}
