/* The LSS slave of CiA 305. */
#include "coupler/stack/services.h"

#define RESPONSE_ID 0x7E4U

/* Command specifiers. */
enum {
    SWITCH_GLOBAL = 0x04,
    CONFIGURE_NODE_ID = 0x11,
    CONFIGURE_BIT_TIMING = 0x13,
    ACTIVATE_BIT_TIMING = 0x15,
    STORE_CONFIGURATION = 0x17,
    SELECT_VENDOR = 0x40,
    SELECTED = 0x44,
    IDENTIFY_VENDOR = 0x46,
    IDENTIFY_UNCONFIGURED = 0x4C,
    IDENTIFIED = 0x4F,
    UNCONFIGURED = 0x50,
    FASTSCAN = 0x51,
    INQUIRE_VENDOR = 0x5A,
    INQUIRE_NODE_ID = 0x5E,
};

enum {
    DONE = 0,
    UNSUPPORTED = 1,
    MEDIA_ERROR = 2,
    ADDRESS_PARTS = 4,
    IDENTIFY_STEPS = 6,
    FASTSCAN_RESET = 0x80,
    NO_BIT_TIMING = 0xFF,
};

/* 0 for a position that the table of CiA 305 reserves, or gives to automatic detection. */
static uint32_t bitrate_at(uint8_t position)
{
    static const uint16_t rates_kbit[] = {1000, 800, 500, 250, 125, 0, 50, 20, 10};
    return position < CPL_COUNT(rates_kbit) ? rates_kbit[position] * 1000U : 0;
}

static bool is_node_id(uint8_t id)
{
    return (id >= 1 && id <= CPL_HIGHEST_NODE_ID) || id == CPL_NO_NODE_ID;
}

static void apply_bit_timing(const cpl_stack *stack)
{
    const uint32_t bitrate = bitrate_at(stack->lss.pending_bit_timing);
    if (bitrate != 0 && CPL_HOST_HAS(stack->host, set_bitrate)) {
        stack->host->set_bitrate(stack->host->context, bitrate);
    }
}

void cpl_lss_load(cpl_stack *stack, const cpl_store_image *image)
{
    cpl_lss *lss = &stack->lss;
    cpl_record record = {.tag = CPL_RECORD_LSS};
    const bool stored = stack->profile->lss && cpl_store_find(image, &record) && record.size >= 2 &&
                        is_node_id(record.bytes[0]);
    lss->pending_node_id = stored ? record.bytes[0] : stack->factory_node_id;
    lss->pending_bit_timing = stored ? record.bytes[1] : (uint8_t)NO_BIT_TIMING;
    apply_bit_timing(stack);
}

void cpl_lss_reset(cpl_stack *stack)
{
    cpl_lss *lss = &stack->lss;
    *lss = (cpl_lss){.pending_node_id = lss->pending_node_id,
                     .pending_bit_timing = lss->pending_bit_timing,
                     .switch_ns = CV_NEVER};
    if (stack->profile->lss) {
        stack->node_id = lss->pending_node_id;
    }
}

static void respond(cpl_stack *stack, uint8_t command, uint32_t value)
{
    cv_frame frame = {.id = RESPONSE_ID, .length = 8, .data = {command}};
    cpl_pack(&frame.data[1], 4, value);
    cpl_send(stack, CPL_FROM_LSS, &frame, stack->profile->delays.frame_ns);
}

static uint32_t value_of(const uint8_t *request)
{
    return (uint32_t)cpl_unpack(&request[1], 4);
}

static bool is_unconfigured(const cpl_stack *stack)
{
    return stack->node_id == CPL_NO_NODE_ID && stack->lss.pending_node_id == CPL_NO_NODE_ID;
}

/* A node that has a node-ID keeps it until the master resets its communication. */
static void switch_global(cpl_stack *stack, uint8_t mode)
{
    if (mode > 1) {
        return;
    }
    stack->lss.configuring = mode == 1;
    if (mode == 0 && stack->node_id == CPL_NO_NODE_ID && !is_unconfigured(stack)) {
        cpl_nmt_reset_communication(stack);
    }
}

/* Follows a request of several frames. True once `steps` have matched in order. */
static bool follow(uint8_t *matched, unsigned step, bool matches, unsigned steps)
{
    const bool continues = matches && (step == 0 || step == *matched);
    *matched = (uint8_t)(continues ? (step + 1) % steps : 0);
    return continues && step + 1 == steps;
}

static void switch_selective(cpl_stack *stack, unsigned part, uint32_t value)
{
    cpl_lss *lss = &stack->lss;
    if (!lss->configuring &&
        follow(&lss->selected, part, value == cpl_identity_part(stack, part), ADDRESS_PARTS)) {
        lss->configuring = true;
        respond(stack, SELECTED, 0);
    }
}

static void identify(cpl_stack *stack, unsigned step, uint32_t value)
{
    static const struct {
        uint8_t part;
        bool lowest;
        bool highest;
    } bounds[IDENTIFY_STEPS] = {{0, true, true},  {1, true, true},  {2, true, false},
                                {2, false, true}, {3, true, false}, {3, false, true}};
    const uint32_t own = cpl_identity_part(stack, bounds[step].part);
    const bool matches =
        (!bounds[step].lowest || own >= value) && (!bounds[step].highest || own <= value);
    if (follow(&stack->lss.identified, step, matches, IDENTIFY_STEPS)) {
        respond(stack, IDENTIFIED, 0);
    }
}

static void fastscan(cpl_stack *stack, const uint8_t *request)
{
    cpl_lss *lss = &stack->lss;
    const uint8_t lowest_bit = request[5];
    const uint8_t part = request[6];
    const uint8_t next = request[7];
    if (lss->configuring || !is_unconfigured(stack)) {
        return;
    }
    if (lowest_bit == FASTSCAN_RESET) {
        lss->scan_part = 0;
        respond(stack, IDENTIFIED, 0);
    } else if (lowest_bit < 32 && part == lss->scan_part && next < ADDRESS_PARTS &&
               (value_of(request) ^ cpl_identity_part(stack, part)) >> lowest_bit == 0) {
        lss->scan_part = next;
        lss->configuring = lowest_bit == 0 && next < part;
        respond(stack, IDENTIFIED, 0);
    }
}

static uint8_t configure_node_id(cpl_stack *stack, uint8_t id)
{
    if (!is_node_id(id)) {
        return UNSUPPORTED;
    }
    stack->lss.pending_node_id = id;
    return DONE;
}

static uint8_t configure_bit_timing(cpl_stack *stack, uint8_t table, uint8_t position)
{
    if (table != 0 || bitrate_at(position) == 0 || !CPL_HOST_HAS(stack->host, set_bitrate)) {
        return UNSUPPORTED;
    }
    stack->lss.pending_bit_timing = position;
    return DONE;
}

/* The node is silent for one delay before the switch, and for another after it. */
static void activate_bit_timing(cpl_stack *stack, uint64_t delay_ns)
{
    stack->lss.switch_ns = cpl_wake_at(stack, stack->now_ns + delay_ns);
    stack->transmitter.muted_until_ns = stack->now_ns + 2 * delay_ns;
}

static uint8_t store_configuration(cpl_stack *stack)
{
    const uint8_t bytes[] = {stack->lss.pending_node_id, stack->lss.pending_bit_timing};
    const cpl_record record = {.tag = CPL_RECORD_LSS, .size = sizeof bytes, .bytes = bytes};
    if (stack->profile->storage.states == 0 || !CPL_HOST_HAS(stack->host, store)) {
        return UNSUPPORTED;
    }
    return cpl_store_record(stack, &record) ? DONE : MEDIA_ERROR;
}

static void configure(cpl_stack *stack, const uint8_t *request)
{
    const uint8_t command = request[0];
    switch (command) {
    case CONFIGURE_NODE_ID:
        respond(stack, command, configure_node_id(stack, request[1]));
        break;
    case CONFIGURE_BIT_TIMING:
        respond(stack, command, configure_bit_timing(stack, request[1], request[2]));
        break;
    case ACTIVATE_BIT_TIMING:
        activate_bit_timing(stack, cpl_unpack(&request[1], 2) * CPL_MS);
        break;
    case STORE_CONFIGURATION:
        respond(stack, command, store_configuration(stack));
        break;
    case INQUIRE_NODE_ID:
        respond(stack, command, stack->node_id);
        break;
    default:
        if (command >= INQUIRE_VENDOR && command < INQUIRE_NODE_ID) {
            respond(stack, command, cpl_identity_part(stack, (size_t)command - INQUIRE_VENDOR));
        }
    }
}

void cpl_lss_receive(cpl_stack *stack, const cv_frame *frame)
{
    if (frame->length != 8 || (frame->flags & CV_FRAME_REMOTE) != 0) {
        return;
    }
    const uint8_t *request = frame->data;
    const unsigned command = request[0];
    if (command == SWITCH_GLOBAL) {
        switch_global(stack, request[1]);
    } else if (command >= SELECT_VENDOR && command < SELECTED) {
        switch_selective(stack, command - SELECT_VENDOR, value_of(request));
    } else if (command >= IDENTIFY_VENDOR && command < IDENTIFY_UNCONFIGURED) {
        identify(stack, command - IDENTIFY_VENDOR, value_of(request));
    } else if (command == IDENTIFY_UNCONFIGURED && is_unconfigured(stack)) {
        respond(stack, UNCONFIGURED, 0);
    } else if (command == FASTSCAN) {
        fastscan(stack, request);
    } else if (stack->lss.configuring) {
        configure(stack, request);
    }
}

void cpl_lss_advance(cpl_stack *stack)
{
    if (cpl_is_due(stack, stack->lss.switch_ns)) {
        stack->lss.switch_ns = CV_NEVER;
        apply_bit_timing(stack);
    }
}
