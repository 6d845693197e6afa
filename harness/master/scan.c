#include "harness/master/scan.h"

#include "harness/canopen/objects.h"
#include "harness/master/exchange.h"

#define LISTEN_NS (500 * CV_MS)

static void count_senders(const cv_trace *trace, size_t from, cv_scan_result *found)
{
    for (const cv_record *record = trace->records + from; record < trace->records + trace->count;
         record++) {
        const uint32_t node_id = record->frame.id & CV_HIGHEST_NODE_ID;
        const uint32_t service = record->frame.id - node_id;
        const bool tells = (service == CV_ID_SDO_ANSWER && record->frame.length >= 4) ||
                           (service == CV_ID_ERROR_CONTROL && record->frame.length == 1);
        if (record->origin == CV_FROM_NODE && record->frame.flags == 0 && node_id != 0 && tells &&
            !found->present[node_id]) {
            found->present[node_id] = true;
            found->count++;
        }
    }
}

cv_scan_result cv_scan(cv_link *link, uint64_t timeout_ns)
{
    const uint64_t end_ns = cv_link_now_ns(link) + timeout_ns;
    const size_t first_record = link->trace->count;
    cv_scan_result found = {0};
    do {
        for (uint32_t node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
            const cv_frame request =
                cv_sdo_frame(CV_ID_SDO_REQUEST + node_id, CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0);
            cv_link_send(link, &request);
        }
        cv_listen(link, LISTEN_NS);
        count_senders(link->trace, first_record, &found);
    } while (found.count == 0 && !link->lost && cv_link_now_ns(link) < end_ns);
    return found;
}
