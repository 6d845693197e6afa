#include "harness/master/exchange.h"

#include "harness/canopen/canopen.h"

static cv_sdo *busy_transfer_on(uint32_t request_id, cv_sdo *transfers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (transfers[i].status == CV_SDO_BUSY && transfers[i].request.id == request_id) {
            return &transfers[i];
        }
    }
    return NULL;
}

bool cv_carry_out(cv_link *link, cv_sdo *transfers, size_t count, uint64_t timeout_ns)
{
    for (size_t i = 0; i < count; i++) {
        cv_link_queue(link, &transfers[i].request);
    }
    size_t busy = count;
    uint64_t deadline_ns = cv_link_now_ns(link) + timeout_ns;
    while (busy > 0 && cv_link_now_ns(link) < deadline_ns && cv_link_step(link, deadline_ns)) {
        const cv_record last = link->trace->records[link->trace->count - 1];
        const bool ours = last.origin == CV_FROM_MASTER;
        const uint32_t id = last.frame.id + (ours ? 0 : CV_ID_SDO_REQUEST - CV_ID_SDO_ANSWER);
        cv_sdo *sdo = last.frame.flags == 0 ? busy_transfer_on(id, transfers, count) : NULL;
        if (sdo != NULL) {
            deadline_ns = last.end_ns + timeout_ns;
        }
        if (sdo != NULL && !ours) {
            cv_sdo_take_answer(sdo, &last.frame);
            if (sdo->status == CV_SDO_BUSY || sdo->status == CV_SDO_VIOLATION) {
                cv_link_queue(link, &sdo->request);
            }
            busy -= sdo->status != CV_SDO_BUSY;
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (transfers[i].status == CV_SDO_BUSY) {
            cv_sdo_time_out(&transfers[i]);
            cv_link_queue(link, &transfers[i].request);
        }
    }
    /* The aborts must be on the wire before the caller closes the bus. */
    deadline_ns = cv_link_now_ns(link) + timeout_ns;
    while (link->echoed < link->queued && cv_link_step(link, deadline_ns)) {
    }
    return !link->lost;
}

void cv_listen(cv_link *link, uint64_t duration_ns)
{
    const uint64_t deadline_ns = cv_link_now_ns(link) + duration_ns;
    while (cv_link_now_ns(link) < deadline_ns && cv_link_step(link, deadline_ns)) {
    }
}
