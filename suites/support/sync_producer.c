#include "suites/support/sync_producer.h"

uint32_t cv_need_sync_producer(cv_test *t, uint64_t period_ns, uint8_t overflow)
{
    cv_need_writable(t, CV_SYNC_COB_ID, "SYNC producer");
    cv_need_writable(t, CV_CYCLE_PERIOD, "SYNC producer");
    cv_need_empty_bus(t);
    const bool has_produced = (cv_get(t, CV_SYNC_COB_ID) & CV_COB_ID_PRODUCER) != 0;
    const uint32_t id = cv_prepare_sync(t).id;
    if (overflow != 0) {
        cv_set(t, CV_SYNC_OVERFLOW, overflow);
    }
    const uint64_t cob_id = cv_get(t, CV_SYNC_COB_ID) | CV_COB_ID_PRODUCER;
    cv_reply reply = cv_try_write(t, CV_SYNC_COB_ID, cob_id);
    cv_set(t, CV_CYCLE_PERIOD, period_ns / CV_US);
    if (reply.status == CV_SDO_ABORTED) {
        reply = cv_try_write(t, CV_SYNC_COB_ID, cob_id); /* it may want its period first */
    }
    if (reply.status == CV_SDO_ABORTED && has_produced) {
        cv_blocked(t, "sync.producer-period", "the node does not take bit 30 of 1005h back: %s",
                   cv_reply_text(t, reply));
    }
    if (reply.status == CV_SDO_ABORTED) {
        cv_skip(t, "the node is no SYNC producer: it refuses bit 30 of 1005h, with a period in "
                   "1006h and without");
    }
    cv_expect_done(t, reply);
    return id;
}
