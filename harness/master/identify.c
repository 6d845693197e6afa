/* Asks the nodes that a scan has found who they are. */
#include <stdlib.h>

#include "harness/canopen/objects.h"
#include "harness/master/exchange.h"
#include "harness/master/scan.h"

#define TIMEOUT_NS (500 * CV_MS)
#define SECOND_ANSWER_NS (50 * CV_MS) /* for a twin's answer, which must not pass for the next */

enum {
    AT_ONCE = 8 /* with more, a server on a slow bus would give up waiting for its turn */
};

static const cv_address mark_addresses[CV_MARK_COUNT] = {
    CV_DEVICE_TYPE, CV_VENDOR_ID, CV_PRODUCT_CODE, CV_REVISION, CV_SERIAL_NUMBER};

static void note_answer(cv_respondent *member, size_t question, cv_sdo *sdo)
{
    member->answers = member->answers || sdo->status != CV_SDO_TIMEOUT;
    if (sdo->status == CV_SDO_DONE && question == CV_MARK_COUNT) {
        member->name = cv_text_take(&sdo->data);
    } else if (sdo->status == CV_SDO_DONE) {
        member->has[question] = true;
        member->marks[question] = (uint32_t)cv_sdo_number(sdo);
    }
    cv_text_free(&sdo->data);
}

/* The questions are the marks, and then the name. */
static void ask_all(cv_link *link, cv_identities *nodes, size_t question)
{
    const cv_address address = question < CV_MARK_COUNT ? mark_addresses[question] : CV_DEVICE_NAME;
    cv_sdo transfers[CV_HIGHEST_NODE_ID];
    cv_respondent *asked[CV_HIGHEST_NODE_ID];
    size_t count = 0;
    for (cv_respondent *node = nodes->members; node < nodes->members + nodes->count; node++) {
        if (question == 0 || (node->answers && !node->doubled)) {
            asked[count] = node;
            transfers[count++] =
                cv_sdo_upload(CV_ID_SDO_REQUEST + (uint32_t)node->node_id, address);
        }
    }
    for (size_t i = 0; i < count; i += AT_ONCE) {
        cv_carry_out(link, transfers + i, cv_min(AT_ONCE, count - i), TIMEOUT_NS);
    }
    for (size_t i = 0; i < count; i++) {
        note_answer(asked[i], question, &transfers[i]);
    }
}

static size_t count_device_types(const cv_trace *trace, size_t from, uint32_t id)
{
    size_t count = 0;
    for (size_t i = from; i < trace->count; i++) {
        const cv_frame *frame = &trace->records[i].frame;
        count += frame->id == id && frame->flags == 0 && frame->data[0] != CV_SDO_ABORT &&
                 cv_sdo_frame_address(frame) == CV_DEVICE_TYPE;
    }
    return count;
}

static uint8_t last_state(const cv_trace *trace, uint8_t node_id)
{
    for (size_t i = trace->count; i > 0; i--) {
        const cv_frame *frame = &trace->records[i - 1].frame;
        if (frame->id == CV_ID_ERROR_CONTROL + (uint32_t)node_id && frame->flags == 0 &&
            frame->length == 1) {
            return frame->data[0] & CV_STATE_MASK;
        }
    }
    return 0;
}

void cv_identify_nodes(cv_link *link, const cv_scan_result *found, cv_identities *nodes)
{
    nodes->count = 0;
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (found->present[node_id]) {
            nodes->members[nodes->count++] = (cv_respondent){.node_id = (uint8_t)node_id};
        }
    }
    const size_t from = link->trace->count;
    ask_all(link, nodes, 0);
    cv_listen(link, SECOND_ANSWER_NS);
    for (cv_respondent *node = nodes->members; node < nodes->members + nodes->count; node++) {
        const uint32_t node_id = node->node_id;
        node->doubled = count_device_types(link->trace, from, CV_ID_SDO_ANSWER + node_id) >
                        count_device_types(link->trace, from, CV_ID_SDO_REQUEST + node_id);
    }
    for (size_t question = 1; question <= CV_MARK_COUNT; question++) {
        ask_all(link, nodes, question);
    }
    for (cv_respondent *node = nodes->members; node < nodes->members + nodes->count; node++) {
        node->state = last_state(link->trace, node->node_id);
    }
}

void cv_identities_free(cv_identities *nodes)
{
    for (size_t i = 0; i < nodes->count; i++) {
        free(nodes->members[i].name);
    }
    nodes->count = 0;
}
