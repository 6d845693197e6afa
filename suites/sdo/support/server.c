#include "suites/sdo/support/server.h"

cv_seen cv_need_open_upload(cv_test *t, cv_address address)
{
    const cv_seen answer = cv_exchange_command(t, CV_SDO_UPLOAD, address, 0);
    if ((answer.frame.data[0] & (CV_SDO_SPECIFIER | CV_SDO_EXPEDITED)) != CV_SDO_UPLOAD_ANSWER) {
        cv_blocked(t, "sdo.segmented-upload", "the node does not begin a segmented upload of %s",
                   cv_name_of(t, address));
    }
    return answer;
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

void cv_need_write_takes_effect(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint64_t before = cv_get(t, address);
    if (cv_try_write(t, address, cv_other_value(t, entry, before)).status == CV_SDO_DONE) {
        if (cv_get(t, address) != before) {
            return;
        }
        if (cv_is_scratch_parameter(t, entry)) {
            cv_blocked(t, "sdo.write-reads-back", "the node confirms a write to %s, but drops it",
                       cv_name_of(t, address));
        }
    }
    cv_skip(t, "a proper write does not change %s either", cv_name_of(t, address));
}

const size_t *cv_boundary_sizes(void)
{
    /* Not in order: a short transfer after a long one shows what the server has kept. */
    static const size_t sizes[] = {5, 4, 7, 8, 1, 14, 6, 15, 256, 13, 255, 257, 889, 890, 888, 0};
    return sizes;
}

void cv_expect_bytes(cv_test *t, cv_reply reply, const uint8_t *bytes, size_t size)
{
    cv_expect_done(t, reply);
    cv_expect_equal(t, "number of bytes", reply.size, size);
    for (size_t i = 0; i < size; i++) {
        if (reply.bytes[i] != bytes[i]) {
            cv_expect_hex(t, cv_say(t, "data at byte %zu", i), reply.bytes[i], bytes[i]);
        }
    }
}
