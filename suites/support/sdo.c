#include "suites/support/sdo.h"

bool cv_is_scratch(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch_parameter(t, entry) || cv_is_scratch_application(t, entry);
}

static bool takes_a_write(cv_test *t, const cv_entry *entry)
{
    const size_t size = entry != NULL ? cv_size_of(t, entry->address) : 0;
    if (size < 2 || size > 4 || !cv_is_scratch(t, entry)) {
        return false;
    }
    const cv_reply read = cv_try_read(t, entry->address);
    if (read.status != CV_SDO_DONE) {
        return false;
    }
    const cv_reply write = cv_try_write(t, entry->address, read.value);
    if (write.status != CV_SDO_DONE && write.status != CV_SDO_ABORTED) {
        cv_blocked(t, "od.writable-entries-accept,sdo.write-reads-back", "writing %s gives %s",
                   cv_name_of(t, entry->address), cv_reply_text(t, write));
    }
    return write.status == CV_SDO_DONE;
}

const cv_entry *cv_need_scratch_word(cv_test *t)
{
    if (takes_a_write(t, cv_entry_at(t, CV_HEARTBEAT_TIME))) {
        return cv_entry_at(t, CV_HEARTBEAT_TIME);
    }
    const cv_entries entries = cv_select(t, cv_is_scratch, 1);
    for (size_t i = 0; i < entries.count; i++) {
        if (takes_a_write(t, entries.items[i])) {
            return entries.items[i];
        }
    }
    cv_skip(t, "no entry of two to four bytes that is safe to write takes a write");
}

static bool may_be_long(const cv_test *t, const cv_entry *entry)
{
    const size_t size = cv_size_of(t, entry->address);
    return cv_entry_readable(entry) && entry->flags == 0 && !entry->mappable &&
           entry->type != CV_DOMAIN && (size == 0 || size > 4);
}

cv_reply cv_need_segmented_upload(cv_test *t, size_t segments)
{
    const cv_entries entries = cv_select(t, may_be_long, 4);
    bool broken = false;
    for (size_t i = 0; i < entries.count; i++) {
        const cv_reply reply = cv_try_read(t, entries.items[i]->address);
        broken = broken || (reply.accepted && reply.status != CV_SDO_DONE);
        if (reply.status == CV_SDO_DONE && !reply.expedited &&
            reply.size > (segments - 1) * CV_SDO_SEGMENT_BYTES) {
            return reply;
        }
    }
    if (broken) {
        cv_blocked(t, "sdo.segmented-upload", "segmented uploads fail");
    }
    cv_skip(t, "no entry of the node uploads in %s",
            segments > 1 ? "several segments" : "segments");
}

cv_reply cv_bare_write(cv_test *t, cv_address address, uint64_t value, size_t size)
{
    uint8_t bytes[8];
    cv_put_le(bytes, size, value);
    return cv_bare_download(t, address, bytes, size, 0);
}
