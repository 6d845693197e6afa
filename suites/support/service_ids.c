#include "suites/support/service_ids.h"

void cv_expect_id_locked(cv_test *t, cv_address address)
{
    const uint64_t cob_id = cv_get(t, address);
    const cv_reply reply =
        cv_try_write(t, address, (cob_id & ~(uint64_t)CV_ID_MASK) | cv_free_id(t));
    if (reply.status != CV_SDO_ABORTED) {
        cv_expect_done(t, reply);
    }
    if (cv_get(t, address) != cob_id) {
        cv_point_at(t, reply.answer);
        cv_fail_since(t, CV_EDITION_4_2, "%s takes another identifier while it is in use",
                      cv_name_of(t, address));
    } else if (reply.status == CV_SDO_DONE) {
        cv_warn(t, "%s keeps its identifier while it is in use, but confirms a change",
                cv_name_of(t, address));
    }
}

bool cv_try_extended_id(cv_test *t, cv_address address, uint32_t cob_id)
{
    const cv_reply reply = cv_try_write(t, address, cob_id | CV_COB_ID_EXTENDED);
    if (reply.status == CV_SDO_DONE) {
        cv_expect_kept(t, address, cob_id | CV_COB_ID_EXTENDED);
        return true;
    }
    cv_expect_refusal(
        t, cv_say(t, "bit 29 in %s", cv_name_of(t, address)), reply,
        (cv_refusal){.specific = {CV_ABORT_VALUE}, .disputed = cv_edition_of(t) < CV_EDITION_4_2});
    return false;
}

bool cv_expect_extended_frame(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns,
                              const char *what)
{
    const cv_seen base = cv_next(t, after, id, timeout_ns);
    if (base.found) {
        cv_mismatch(t, cv_say(t, "the node takes bit 29, and sends its %s as a base frame", what),
                    "a refusal with 06090030h, or an extended frame", cv_frame_text(t, &base.frame),
                    NULL);
    }
    size_t count = 0;
    const cv_record *records = cv_records_since(t, after, &count);
    for (size_t i = 0; i < count; i++) {
        if (records[i].origin == CV_FROM_NODE && records[i].frame.id == id) {
            return true;
        }
    }
    return false;
}
