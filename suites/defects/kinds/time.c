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

static uint32_t drop_bit_29(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_TIME_COB_ID ? value & ~CV_COB_ID_EXTENDED : value;
}

static bool unlock(cv_faulty *node, cv_frame *frame)
{
    return cv_move_cob_id(node, frame, CV_TIME_COB_ID, CV_ID_TIME);
}

static bool hide_producer_bit(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_TIME_COB_ID)) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) & ~CV_COB_ID_PRODUCER);
    }
    return true;
}

/* memory[0] is the day of the last TIME received. */
static bool note_day(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_TIME) {
        node->memory[0] = cv_get_le(&frame->data[4], 2);
    }
    return true;
}

static bool overrun_midnight(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_TIME && cv_get_le(&frame->data[4], 2) > node->memory[0]) {
        cv_put_le(frame->data, 4, cv_get_le(frame->data, 4) + 86400000);
        cv_put_le(&frame->data[4], 2, node->memory[0]);
    }
    return true;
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
    {"time-bit-29-ignored", "1012h takes bit 29, and the TIME stays a base frame",
     "time.extended-identifier", "cia401", .distort = drop_bit_29},
    {"time-id-unlocked", "1012h takes another identifier while it is in use",
     "time.identifier-locked", "cia401", .inbound = unlock},
    {"time-producer-bit-lost", "Bit 30 of 1012h is confirmed, and reads as 0", "time.producer-bit",
     "cia401", .outbound = hide_producer_bit},
    {"time-overruns-midnight", "The node's clock counts on past the end of the day",
     "time.midnight", "cia401", .inbound = note_day, .outbound = overrun_midnight},
};

CV_DEFECTS(time, defects);
