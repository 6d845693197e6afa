/* Faults of the LSS slave. */
#include "harness/master/lss.h"
#include "suites/defects/faulty.h"

static bool is_asked(const cv_frame *frame, uint8_t command)
{
    return frame->id == CV_ID_LSS_REQUEST && frame->data[0] == command;
}

static bool is_told(const cv_frame *frame, uint8_t command)
{
    return frame->id == CV_ID_LSS_ANSWER && frame->data[0] == command;
}

static bool ignore_lss(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id != CV_ID_LSS_REQUEST;
}

static bool never_wait_again(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return !is_asked(frame, CV_LSS_SWITCH_GLOBAL) || frame->data[1] != CV_LSS_WAITING;
}

static bool swap_product_bytes(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (is_told(frame, CV_LSS_INQUIRE_VENDOR + 1)) {
        cv_put_le(&frame->data[1], 4, __builtin_bswap32(cv_lss_value(frame)));
    }
    return true;
}

static bool ignore_node_id_inquiry(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return !is_asked(frame, CV_LSS_INQUIRE_NODE_ID);
}

static bool select_anyone(cv_faulty *node, cv_frame *frame)
{
    if (!is_asked(frame, CV_LSS_SELECTED - 1)) {
        return true;
    }
    const cv_frame answer = {.id = CV_ID_LSS_ANSWER, .length = 8, .data = {CV_LSS_SELECTED}};
    cv_faulty_emit(node, &answer, 0);
    *frame = cv_lss_request(CV_LSS_SWITCH_GLOBAL, CV_LSS_CONFIGURATION);
    return true;
}

static bool ignore_lowest_serial(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (is_asked(frame, CV_LSS_IDENTIFY_VENDOR + 4)) {
        cv_put_le(&frame->data[1], 4, 0);
    }
    return true;
}

static bool always_claim_unconfigured(cv_faulty *node, cv_frame *frame)
{
    if (!is_asked(frame, CV_LSS_IDENTIFY_UNCONFIGURED)) {
        return true;
    }
    const cv_frame answer = {.id = CV_ID_LSS_ANSWER, .length = 8, .data = {CV_LSS_UNCONFIGURED}};
    cv_faulty_emit(node, &answer, 0);
    return false;
}

static bool overlook_lowest_bit(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (is_asked(frame, CV_LSS_FASTSCAN) && frame->data[5] > 0 && frame->data[5] < 31) {
        frame->data[5]++;
    }
    return true;
}

static bool keep_node_id(cv_faulty *node, cv_frame *frame)
{
    if (is_asked(frame, CV_LSS_CONFIGURE_NODE_ID) && frame->data[1] != 0 &&
        frame->data[1] <= CV_HIGHEST_NODE_ID) {
        frame->data[1] = node->node_id;
    }
    return true;
}

static bool confirm_any_node_id(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    frame->data[1] = is_told(frame, CV_LSS_CONFIGURE_NODE_ID) ? CV_LSS_DONE : frame->data[1];
    return true;
}

static bool ignore_table(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    frame->data[1] = is_asked(frame, CV_LSS_CONFIGURE_BIT_TIMING) ? 0 : frame->data[1];
    return true;
}

/* memory[0] is the node-ID last configured, and memory[1] is set while the node runs without. */
static bool is_unconfigured(cv_faulty *node, const cv_frame *frame)
{
    if (is_asked(frame, CV_LSS_CONFIGURE_NODE_ID)) {
        node->memory[0] = frame->data[1];
    } else if (cv_is_command(node, frame, CV_NMT_RESET_COMMUNICATION)) {
        node->memory[1] = node->memory[0] == CV_LSS_NO_NODE_ID;
    }
    return node->memory[1] != 0;
}

static bool go_deaf_unconfigured(cv_faulty *node, cv_frame *frame)
{
    const bool was_unconfigured = node->memory[1] != 0;
    is_unconfigured(node, frame);
    return !was_unconfigured;
}

static bool boot_at_once(cv_faulty *node, cv_frame *frame)
{
    if (is_unconfigured(node, frame) && is_asked(frame, CV_LSS_CONFIGURE_NODE_ID)) {
        const cv_frame waiting = cv_lss_request(CV_LSS_SWITCH_GLOBAL, CV_LSS_WAITING);
        cv_faulty_inject(node, &waiting, 5 * CV_MS);
        node->memory[1] = 0;
    }
    return true;
}

static bool note_request(cv_faulty *node, cv_frame *frame)
{
    node->kept[0] = *frame;
    return true;
}

static bool lose_node_id(cv_faulty *node)
{
    return !is_asked(&node->kept[0], CV_LSS_STORE);
}

static bool stop_short_of_highest(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id != CV_ID_NMT || frame->data[1] < CV_HIGHEST_NODE_ID;
}

static bool keep_emcy_identifier(cv_faulty *node, cv_frame *frame)
{
    const bool is_upload = (frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_SDO_ANSWER &&
                           (frame->data[0] & CV_SDO_SPECIFIER) == CV_SDO_UPLOAD_ANSWER;
    if (is_upload && cv_sdo_frame_address(frame) == CV_EMCY_COB_ID &&
        cv_sdo_frame_value(frame) == frame->id - CV_ID_SDO_ANSWER + CV_ID_EMCY) {
        cv_put_le(&frame->data[4], 4, CV_ID_EMCY + (uint32_t)node->node_id);
    }
    return true;
}

static bool slip_in_table(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (is_asked(frame, CV_LSS_CONFIGURE_BIT_TIMING) && frame->data[2] <= 4) {
        frame->data[2] = (uint8_t)(frame->data[2] > 0 ? frame->data[2] - 1U : 1U);
    }
    return true;
}

static const cv_defect defects[] = {
    {"lss-missing", "The description promises LSS, and the node has none", "lss.switch-global",
     "cia401", .inbound = ignore_lss},
    {"lss-never-waits", "The node never leaves the configuration state",
     "lss.switch-global,lss.silent-while-waiting", "cia401", .inbound = never_wait_again},
    {"lss-product-big-endian", "The inquiry gives the product code with its high byte first",
     "lss.inquire", "cia401", .outbound = swap_product_bytes},
    {"lss-node-id-untold", "The inquiry of the node-ID gets no answer", "lss.inquire", "cia401",
     .inbound = ignore_node_id_inquiry, .only_warns = true},
    {"lss-selects-anyone", "Any address selects the node", "lss.switch-selective", "cia401",
     .inbound = select_anyone},
    {"lss-identify-ignores-bound", "Identify ignores the lowest serial number", "lss.identify",
     "cia401", .inbound = ignore_lowest_serial},
    {"lss-claims-unconfigured", "The node calls itself unconfigured although it has a node-ID",
     "lss.identify-unconfigured", "cia401", .inbound = always_claim_unconfigured},
    {"lss-fastscan-off-by-one", "Fastscan compares one bit too few", "lss.fastscan", "cia401",
     .inbound = overlook_lowest_bit},
    {"lss-node-id-unused", "A new node-ID is confirmed and never used", "lss.configure-node-id",
     "cia401", .inbound = keep_node_id},
    {"lss-any-node-id", "Node-IDs out of range are confirmed", "lss.invalid-node-id-refused",
     "cia401", .outbound = confirm_any_node_id},
    {"lss-deaf-unconfigured", "Without a node-ID the node does not start its CAN controller",
     "lss.unconfigured-node", "cia401", .inbound = go_deaf_unconfigured},
    {"lss-boots-early", "An unconfigured node boots as soon as it is given a node-ID",
     "lss.unconfigured-node", "cia401", .inbound = boot_at_once},
    {"lss-any-timing-table", "Every table of bit timings is taken for the standard one",
     "lss.configure-bit-timing", "cia401", .inbound = ignore_table},
    {"lss-store-lost", "The node confirms an LSS store and keeps nothing",
     "lss.store-configuration", "cia401", .inbound = note_request, .stores = lose_node_id,
     .only_warns = true},
    {"lss-node-127-deaf", "NMT commands are taken only for node-IDs below 127",
     "lss.boundary-node-ids", "cia401", .inbound = stop_short_of_highest},
    {"lss-emcy-keeps-old-id", "The default of 1014h is worked out once, from the first node-ID",
     "lss.identifiers-follow-node-id", "cia401", .outbound = keep_emcy_identifier},
    {"lss-timing-table-slipped", "The table of bit timings is off by one place",
     "lss.activate-bit-timing", "cia401", .inbound = slip_in_table},
};

CV_DEFECTS(lss, defects);
