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
    return read.status == CV_SDO_DONE &&
           cv_try_write(t, entry->address, read.value).status == CV_SDO_DONE;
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
    cv_skip(t, "the node has no entry of two to four bytes that is safe to write");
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
        cv_blocked(t, "segmented uploads fail; see sdo.segmented-upload");
    }
    cv_skip(t, "no entry of the node uploads in %s",
            segments > 1 ? "several segments" : "segments");
}

cv_seen cv_need_open_upload(cv_test *t, cv_address address)
{
    const cv_seen answer = cv_exchange_command(t, CV_SDO_UPLOAD, address, 0);
    if ((answer.frame.data[0] & (CV_SDO_SPECIFIER | CV_SDO_EXPEDITED)) != CV_SDO_UPLOAD_ANSWER) {
        cv_blocked(t, "the node does not begin a segmented upload of %s", cv_name_of(t, address));
    }
    return answer;
}

cv_seen cv_need_open_download(cv_test *t, cv_address address, size_t announced)
{
    cv_remember(t, address);
    const cv_seen answer =
        cv_exchange_command(t, CV_SDO_DOWNLOAD | CV_SDO_SIZED, address, (uint32_t)announced);
    if ((answer.frame.data[0] & CV_SDO_SPECIFIER) != CV_SDO_DOWNLOAD_ANSWER) {
        cv_skip(t, "the node takes no segmented download to %s", cv_name_of(t, address));
    }
    return answer;
}

cv_seen cv_exchange_segment(cv_test *t, uint8_t flags, uint64_t value, size_t size)
{
    uint8_t bytes[CV_SDO_SEGMENT_BYTES];
    cv_put_le(bytes, sizeof bytes, value);
    return cv_exchange(t, cv_sdo_segment(cv_sdo_request_id(t), flags, bytes, size));
}

void cv_expect_server_works(cv_test *t, const char *when)
{
    const cv_reply reply = cv_try_read(t, CV_DEVICE_TYPE);
    if (reply.status != CV_SDO_DONE) {
        cv_mismatch(t, cv_say(t, "the server does not work %s", when), "the value of 1000h:00",
                    cv_reply_text(t, reply), NULL);
    }
    cv_expect_hex(t, cv_say(t, "value of 1000h:00 %s", when), reply.value,
                  cv_identity_of(t)->device_type);
}

cv_address cv_need_absent_object(cv_test *t, uint16_t from)
{
    /* A few tries: an entry that only the description lacks is the od suite's business. */
    unsigned tries = 0;
    cv_address first = 0;
    for (unsigned index = from; index <= UINT16_MAX && tries < 4; index++) {
        if (cv_dictionary_object(cv_dictionary_of(t), (uint16_t)index) == NULL) {
            first = tries++ == 0 ? CV_AT(index, 0) : first;
            if (cv_try_read(t, CV_AT(index, 0)).status != CV_SDO_DONE) {
                return CV_AT(index, 0);
            }
        }
    }
    if (tries == 0) {
        cv_skip(t, "every index from %04Xh on is in use", from);
    }
    return first;
}
