/* Misbehaviour of a Beckhoff coupler's own objects. */
#include "suites/defects/faulty.h"

enum {
    LAST_TPDO = 0x180F,
    OUTPUTS_AGAIN = 0x2100,
    THREE_BYTE_OUTPUTS = 0x2700,
    COUPLER_REGISTERS = 0x450000,
    TERMINAL_REGISTERS = 0x4501,
    ACTIVATE_PDOS = 0x550000,
    EVENT_MASKS = 0x6126,
    ABORT_PROTECTED = 0x06010022,
    ABORT_NO_TABLE = 0x06020011
};

static bool shows(const cv_faulty *node, const cv_frame *frame, cv_address address)
{
    return cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
           cv_sdo_frame_address(frame) == address;
}

static void answer_instead(cv_frame *frame, uint8_t command, uint32_t value)
{
    *frame = cv_sdo_frame(frame->id, command, cv_sdo_frame_address(frame), value);
}

static bool hide_node_number(cv_faulty *node, cv_frame *frame)
{
    if (shows(node, frame, CV_OLD_NODE_ID)) {
        frame->data[4] = 0;
    }
    return true;
}

static uint32_t invert_alias(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_index_of(address) == OUTPUTS_AGAIN ? value ^ 0xFF : value;
}

static bool lack_last_tpdo(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
        cv_index_of(cv_sdo_frame_address(frame)) == LAST_TPDO) {
        answer_instead(frame, CV_SDO_ABORT, CV_ABORT_NO_OBJECT);
    }
    return true;
}

static bool map_first_channel_again(cv_faulty *node, cv_frame *frame)
{
    if (shows(node, frame, CV_AT(CV_INDEX_TPDO + CV_PDO_LIMIT + 2, 1))) {
        frame->data[5] = 1;
    }
    return true;
}

static uint32_t swap_types(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == ACTIVATE_PDOS ? (value & 0xFFFF) | (value >> 24) << 16 | (value >> 16) << 24
                                    : value;
}

static bool confirm_in_operational(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (cv_is_answer(node, frame, CV_SDO_ABORT) && node->state == CV_OPERATIONAL &&
        (address == ACTIVATE_PDOS || address == CV_STORE_ALL)) {
        answer_instead(frame, CV_SDO_DOWNLOAD_ANSWER, 0);
    }
    return true;
}

static bool swap_register_bytes(cv_faulty *node, cv_frame *frame)
{
    if (shows(node, frame, COUPLER_REGISTERS)) {
        cv_put_le(&frame->data[4], 2, (uint64_t)frame->data[4] << 8 | frame->data[5]);
    }
    return true;
}

static bool confirm_protected_write(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, ABORT_PROTECTED)) {
        answer_instead(frame, CV_SDO_DOWNLOAD_ANSWER, 0);
    }
    return true;
}

static uint32_t take_any_code_word(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    const bool writes_code_word = (value & 0x80FF0000) == 0x801F0000 && (value & 0xFFFF) != 0;
    return cv_index_of(address) == TERMINAL_REGISTERS && writes_code_word
               ? (value & 0xFFFF0000) | 0x1235
               : value;
}

static bool call_table_an_object(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, ABORT_NO_TABLE)) {
        answer_instead(frame, CV_SDO_ABORT, CV_ABORT_NO_OBJECT);
    }
    return true;
}

static uint64_t clear_when_stopped(cv_faulty *node, cv_address address, uint64_t value)
{
    (void)address;
    return node->state == CV_STOPPED ? 0 : value;
}

static bool hide_three_byte_outputs(cv_faulty *node, cv_frame *frame)
{
    if (shows(node, frame, CV_AT(THREE_BYTE_OUTPUTS, 0))) {
        answer_instead(frame, CV_SDO_ABORT, CV_ABORT_NO_OBJECT);
    }
    return true;
}

static bool halve_mask_count(cv_faulty *node, cv_frame *frame)
{
    if (shows(node, frame, CV_AT(EVENT_MASKS, 0))) {
        frame->data[4] /= 2;
    }
    return true;
}

static uint32_t open_second_masks(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return cv_index_of(address) == EVENT_MASKS && cv_sub_of(address) % 2 == 0 ? UINT32_MAX : value;
}

static bool mask_every_type(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_TPDO1) ||
           cv_faulty_written(node, CV_AT(EVENT_MASKS, 1), 1) != 0 ||
           cv_faulty_written(node, CV_AT(EVENT_MASKS, 2), 1) != 0;
}

static bool cut_name(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
        cv_sdo_frame_address(frame) == CV_DEVICE_NAME) {
        frame->data[0] |= CV_SDO_EXPEDITED;
        cv_put_le(&frame->data[4], 4, 'B' | 'K' << 8 | '5' << 16 | '1' << 24);
    }
    return true;
}

/* kept[0] is the segment that the server's refusal of the request for it is to become. */
static bool segment_device_type(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        return true;
    }
    cv_frame segment = {0};
    if (cv_is_value_of(node, frame, CV_DEVICE_TYPE)) {
        segment = (cv_frame){.id = frame->id, .length = 8, .data = {(7 - 4) << 1 | 1}};
        cv_put_le(&segment.data[1], 4, cv_sdo_frame_value(frame));
        *frame = cv_sdo_frame(frame->id, CV_SDO_UPLOAD_ANSWER | CV_SDO_SIZED, CV_DEVICE_TYPE, 4);
    } else if (node->kept[0].length != 0 &&
               cv_is_request(node, &node->request, CV_SDO_UPLOAD_SEGMENT)) {
        *frame = node->kept[0];
    }
    node->kept[0] = segment;
    return true;
}

static const cv_defect defects[] = {
    {"coupler-node-number-zero", "100Bh reads 0", "bk51xx.node-number",
     .outbound = hide_node_number},
    {"coupler-alias-inverts", "Outputs that are written through 2100h are inverted",
     "bk51xx.digital-aliases", .distort = invert_alias},
    {"coupler-lacks-last-tpdo", "The parameters of TPDO 16 cannot be read", "bk51xx.pdo-count",
     .outbound = lack_last_tpdo},
    {"coupler-maps-channel-twice", "The mapping of TPDO 3 begins with the first channel again",
     "bk51xx.automatic-mapping,od.defaults-match", .outbound = map_first_channel_again},
    {"coupler-activation-swaps-types", "5500h gives the RPDOs' type to the TPDOs, and the reverse",
     "bk51xx.activate-pdos", .distort = swap_types},
    {"coupler-confirms-in-operational", "Writes to 1010h and 5500h are confirmed in Operational",
     "bk51xx.activation-needs-pre-operational,bk51xx.store-needs-pre-operational",
     .outbound = confirm_in_operational},
    {"coupler-registers-big-endian", "4500h gives a register's high byte first",
     "bk51xx.coupler-identifies-itself,bk51xx.register-defaults,bk51xx.terminal-list",
     .outbound = swap_register_bytes},
    {"coupler-confirms-protected-write", "A write to a protected coupler register is confirmed",
     "bk51xx.coupler-write-protection", .outbound = confirm_protected_write},
    {"terminal-takes-any-code-word", "Any code word but 0 lifts a terminal's write protection",
     "bk51xx.terminal-write-protection", .distort = take_any_code_word},
    {"coupler-table-called-object", "An absent register table is refused as an absent object",
     "bk51xx.absent-registers-refused", .outbound = call_table_an_object},
    {"coupler-always-clears-outputs", "NMT stop clears the outputs whatever reaction is set",
     "bk51xx.error-reaction", .outputs = clear_when_stopped},
    {"coupler-lacks-three-byte-outputs", "2700h is absent also where channels belong into it",
     "bk51xx.full-evaluation", .outbound = hide_three_byte_outputs},
    {"coupler-counts-half-the-masks", "6126h counts one mask for each TPDO",
     "bk51xx.masks-start-open", .outbound = halve_mask_count},
    {"coupler-masks-four-bytes-only", "The masks for the bytes 4 to 7 of a TPDO have no effect",
     "bk51xx.mask-selects-events", .distort = open_second_masks},
    {"coupler-masks-every-type", "An empty mask silences TPDO 1 whatever its type",
     "bk51xx.mask-has-exceptions", .outbound = mask_every_type},
    {"coupler-forgets-store", "A confirmed store does not outlast the power",
     "bk51xx.store-keeps-listed-settings,store.all-keeps-values", .stores = cv_lose_store},
    {"coupler-name-cut", "Only four bytes of the device name can be read", "bk51xx.transfer-kinds",
     .outbound = cut_name},
    {"coupler-segments-number", "1000h is uploaded in a segment", "bk51xx.transfer-kinds",
     .outbound = segment_device_type},
};

CV_DEFECTS(bk51xx, defects);
