/* Faults of the TIME producer and consumer. */
#include "suites/defects/faulty.h"

static bool add_node_id(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_TIME_COB_ID)) {
        frame->data[4] |= node->node_id;
    }
    return true;
}

static bool echo(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_TIME) {
        cv_faulty_emit(node, frame, CV_MS);
    }
    return true;
}

static bool pad(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    frame->length = frame->id == CV_ID_TIME ? 8 : frame->length;
    return true;
}

static bool freeze(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (frame->id == CV_ID_TIME) {
        cv_put_le(frame->data, 4, 0);
    }
    return true;
}

static uint32_t keep_producing(cv_faulty *node, cv_address address, uint32_t value)
{
    return address == CV_TIME_COB_ID
               ? value | (cv_faulty_written(node, address, 0) & CV_COB_ID_PRODUCER)
               : value;
}

static const cv_defect defects[] = {
    {"time-id-plus-node-id", "1012h shows the node-ID added to the identifier",
     "time.default-identifier", "cia401", .outbound = add_node_id},
    {"time-echoed", "The node repeats each TIME that it receives", "time.consumer", "cia401",
     .inbound = echo},
    {"time-padded", "The TIME has eight bytes", "time.producer", "cia401", .outbound = pad},
    {"time-stands-still", "The TIME always says midnight", "time.producer", "cia401",
     .outbound = freeze, .only_warns = true},
    {"time-never-off", "Clearing bit 30 of 1012h does not stop the TIME", "time.producer", "cia401",
     .distort = keep_producing},
};

CV_DEFECTS(time, defects);
