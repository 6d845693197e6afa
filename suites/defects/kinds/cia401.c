/* Misbehaviour of the inputs and outputs of a CiA 401 node. */
#include "harness/canopen/cia401.h"
#include "suites/defects/faulty.h"

static bool flip_in_answer(const cv_faulty *node, cv_frame *frame, cv_address address,
                           uint32_t bits)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) && cv_sdo_frame_address(frame) == address) {
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) ^ bits);
    }
    return true;
}

static bool misstate_analog_outputs(cv_faulty *node, cv_frame *frame)
{
    return flip_in_answer(node, frame, CV_DEVICE_TYPE, 0x80000);
}

static bool miscount_limits(cv_faulty *node, cv_frame *frame)
{
    return flip_in_answer(node, frame, CV_AT(CV_UPPER_LIMIT, 0), 0x40);
}

static bool map_second_byte_first(cv_faulty *node, cv_frame *frame)
{
    return flip_in_answer(node, frame, CV_AT(CV_INDEX_TPDO + CV_PDO_LIMIT, 1), 0x0300);
}

static uint64_t swap_analog_bytes(cv_faulty *node, cv_address address, uint64_t value)
{
    (void)node;
    const bool analog =
        cv_index_of(address) == CV_ANALOG_INPUTS || cv_index_of(address) == CV_ANALOG_OUTPUTS;
    return analog ? (value & 0xFF) << 8 | (value >> 8 & 0xFF) : value;
}

/* kept[0] is the TPDO before. */
static bool watch_first_byte_only(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_TPDO1)) {
        return true;
    }
    const cv_frame before = node->kept[0];
    node->kept[0] = *frame;
    return frame->data[0] != before.data[0] ||
           cv_get_le(frame->data, 8) == cv_get_le(before.data, 8);
}

static bool enable_analog_events(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_START)) {
        cv_faulty_poke(node, CV_ANALOG_EVENTS, 1, 1);
    }
    return true;
}

static bool miss_second_rpdo(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_RPDO1 + CV_ID_PDO_STEP);
}

static uint64_t hold_when_stopped(cv_faulty *node, cv_address address, uint64_t value)
{
    return node->state == CV_STOPPED ? cv_faulty_written(node, address, (uint32_t)value) : value;
}

/* memory[0] is set from an EMCY until the next NMT command. */
static bool note_error(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= cv_is_error_emcy(node, frame);
    return true;
}

static bool note_command(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] &= frame->id != CV_ID_NMT;
    return true;
}

static uint64_t hold_after_error(cv_faulty *node, cv_address address, uint64_t value)
{
    return node->memory[0] != 0 ? cv_faulty_written(node, address, (uint32_t)value) : value;
}

/* Defines a `distort` hook under which the node works with `used` for each entry of an object. */
#define USING(name, index, used)                                              \
    static uint32_t name(cv_faulty *node, cv_address address, uint32_t value) \
    {                                                                         \
        (void)node;                                                           \
        return cv_index_of(address) == (index) ? (used) : value;              \
    }

USING(keep_digital_events, cv_index_of(CV_DIGITAL_EVENTS), 1)
USING(keep_any_change, CV_MASK_ANY_CHANGE, 0xFF)
USING(keep_input_polarity, CV_INPUT_POLARITY, 0)
USING(keep_output_polarity, CV_OUTPUT_POLARITY, 0)
USING(keep_filter_open, CV_OUTPUT_FILTER, 0xFF)
USING(keep_error_mode, CV_DIGITAL_ERROR_MODE, 0xFF)
USING(raise_upper_limit, CV_UPPER_LIMIT, value + (value != 0))
USING(raise_lower_limit, CV_LOWER_LIMIT, value + (value != 0))
USING(double_delta, CV_DELTA, 2 * value)

static const cv_defect defects[] = {
    {"io-device-type-wrong", "1000h denies the analog outputs that the node has",
     "cia401.device-type-matches-io", .outbound = misstate_analog_outputs},
    {"io-limits-miscounted", "6424h counts more limits than there are analog inputs",
     "cia401.parameters-cover-channels", .outbound = miscount_limits},
    {"io-second-byte-mapped-first", "The mapping of TPDO 1 begins with the second input byte",
     "cia401.default-mapping,od.defaults-match", .outbound = map_second_byte_first},
    {"io-analog-inputs-swapped", "The two bytes of each analog input are exchanged",
     "cia401.inputs-reach-dictionary,bk51xx.byte-order", .inputs = swap_analog_bytes},
    {"io-analog-outputs-swapped", "The two bytes of each analog output are exchanged",
     "cia401.outputs-follow-dictionary", .outputs = swap_analog_bytes},
    {"io-events-from-first-byte-only", "Only a change in its first byte sends TPDO 1",
     "cia401.digital-change-sends-tpdo", .outbound = watch_first_byte_only},
    {"io-digital-events-always-on", "6005h has no effect", "cia401.digital-interrupt-enable",
     "cia401", .distort = keep_digital_events},
    {"io-every-edge-an-event", "6006h has no effect", "cia401.interrupt-masks", "cia401",
     .distort = keep_any_change},
    {"io-input-polarity-ignored", "6002h has no effect", "cia401.input-polarity", "cia401",
     .distort = keep_input_polarity},
    {"io-start-enables-analog-events", "NMT start sets 6423h", "cia401.analog-interrupt-enable",
     .inbound = enable_analog_events},
    {"io-upper-limit-exclusive", "An input that equals its upper limit causes no event",
     "cia401.upper-limit", "cia401", .distort = raise_upper_limit},
    {"io-lower-limit-inclusive", "An input that equals its lower limit causes an event",
     "cia401.lower-limit", .distort = raise_lower_limit},
    {"io-delta-doubled", "An analog input must change by twice its delta", "cia401.delta",
     .distort = double_delta},
    {"io-second-rpdo-ignored", "RPDO 2 does not reach the outputs",
     "cia401.rpdo-sets-outputs,pdo.rpdo-reaches-dictionary", .inbound = miss_second_rpdo},
    {"io-output-polarity-ignored", "6202h has no effect", "cia401.output-polarity", "cia401",
     .distort = keep_output_polarity},
    {"io-output-filter-ignored", "6208h has no effect", "cia401.output-filter-mask", "cia401",
     .distort = keep_filter_open},
    {"io-outputs-stay-on-when-stopped", "NMT stop leaves the outputs as they were",
     "cia401.error-state-after-stop", .outputs = hold_when_stopped},
    {"io-outputs-stay-on-without-master", "A communication fault leaves the outputs as they were",
     "cia401.error-state-after-lost-master", .inbound = note_command, .outbound = note_error,
     .outputs = hold_after_error},
    {"io-error-mode-ignored", "Every digital output takes its error value, whatever 6206h says",
     "cia401.error-modes-and-values", "cia401", .distort = keep_error_mode},
};

CV_DEFECTS(cia401, defects);
