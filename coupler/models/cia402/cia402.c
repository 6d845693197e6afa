/* A vendor-neutral drive with two axes. docs/reference-nodes/cia402.md describes it. */
#include "coupler/models/cia402/device.h"
#include "coupler/models/model.h"
#include "coupler/models/motion/indices.h"
#include "coupler/settings.h"

/* The bits of the error register: generic, and device profile. */
#define AXIS_FAULT_BITS 0x21U

#define STACK_FAULTS (CPL_FAULT_BIT(CPL_FAULT_COUNT) - 1)

enum {
    COMMUNICATION_ERROR = 0x8100,
    MASTER_LOST = 0x8130,
};

/* The fault of an axis has its code as the detail. Its EMCY names the axis, from 1, in byte 5. */
static cpl_emergency emergency(cpl_fault fault, uint32_t faults, uint16_t detail)
{
    const bool of_axis = fault >= CPL_FAULT_COUNT;
    cpl_emergency report = cpl_standard_emergency(of_axis ? CPL_FAULT_SYNC : fault,
                                                  faults & STACK_FAULTS, of_axis ? 0 : detail);
    if (of_axis) {
        report.code = detail;
        report.history_info = (uint16_t)(fault - CPL_FAULT_COUNT + 1);
        report.manufacturer[2] = (uint8_t)report.history_info;
    }
    report.error_register |= (faults & ~STACK_FAULTS) != 0 ? AXIS_FAULT_BITS : 0;
    return report;
}

/* Brings the clock of the axes, the EMCYs and the TPDOs into line with the servos. */
static void publish(cpl_402_device *device)
{
    cpl_stack *stack = &device->stack;
    for (size_t axis = 0; axis < CPL_402_AXES && stack->state != CPL_INITIALISING; axis++) {
        const cpl_servo *servo = &device->servos[axis];
        const cpl_fault fault = (cpl_fault)(CPL_FAULT_COUNT + axis);
        if (servo->error == 0) {
            cpl_clear(stack, fault);
        } else if (stack->state != CPL_STOPPED) {
            cpl_raise(stack, fault, servo->error);
        }
        if (device->step_ns == CV_NEVER && cpl_servo_needs_steps(servo)) {
            device->step_ns = cpl_timer(stack, CPL_MS);
        }
    }
    cpl_look_for_changes(stack);
}

static void on_each_servo(cpl_stack *stack, void (*action)(cpl_servo *servo))
{
    cpl_402_device *device = stack->application;
    for (size_t axis = 0; axis < CPL_402_AXES; axis++) {
        action(&device->servos[axis]);
    }
}

static void reset_application(cpl_stack *stack)
{
    on_each_servo(stack, cpl_servo_reset);
    ((cpl_402_device *)stack->application)->step_ns = CV_NEVER;
}

static void was_written(cpl_stack *stack)
{
    on_each_servo(stack, cpl_servo_update);
    publish(stack->application);
}

static void finish_sync(cpl_stack *stack)
{
    on_each_servo(stack, cpl_servo_sync);
    publish(stack->application);
}

/* The clock runs only while something moves. */
static void advance(cpl_stack *stack)
{
    cpl_402_device *device = stack->application;
    while (cpl_is_due(stack, device->step_ns)) {
        bool goes_on = false;
        for (cpl_servo *servo = device->servos; servo < device->servos + CPL_402_AXES; servo++) {
            if (cpl_servo_needs_steps(servo)) {
                cpl_servo_step(servo);
                goes_on = true;
            }
        }
        device->step_ns = goes_on ? device->step_ns + CPL_MS : CV_NEVER;
        publish(device);
    }
}

static void lose_master(cpl_402_device *device, uint16_t code)
{
    for (size_t axis = 0; axis < CPL_402_AXES; axis++) {
        cpl_servo_lose_master(&device->servos[axis], code);
    }
    publish(device);
}

static void fail_safe(cpl_stack *stack)
{
    lose_master(stack->application, MASTER_LOST);
}

static void state_changed(cpl_stack *stack)
{
    cpl_402_device *device = stack->application;
    const bool was_operational = device->is_operational;
    device->is_operational = stack->state == CPL_OPERATIONAL;
    if (was_operational || stack->state == CPL_STOPPED || stack->state == CPL_INITIALISING) {
        lose_master(device, cpl_has_faults(stack, stack->profile->fatal_faults)
                                ? MASTER_LOST
                                : COMMUNICATION_ERROR);
    } else {
        publish(device);
    }
}

/* Each axis has two PDOs in each direction: the word alone, and the word with the mode. */
static void map_defaults(cpl_stack *stack)
{
    for (size_t number = 0; number < CPL_PREDEFINED_PDOS; number++) {
        const size_t shift = number / 2 * CPL_402_AXIS_STEP;
        cpl_map(stack, CPL_RECEIVE, number, (uint16_t)(CPL_402_CONTROL_WORD + shift), 0);
        cpl_map(stack, CPL_TRANSMIT, number, (uint16_t)(CPL_402_STATUS_WORD + shift), 0);
        if (number % 2 != 0) {
            cpl_map(stack, CPL_RECEIVE, number, (uint16_t)(CPL_402_MODE + shift), 0);
            cpl_map(stack, CPL_TRANSMIT, number, (uint16_t)(CPL_402_MODE_DISPLAY + shift), 0);
        }
    }
}

static bool raises_events(const cpl_stack *stack, uint16_t index)
{
    (void)stack;
    return index >= CPL_FIRST_PROFILE_INDEX;
}

static const cpl_profile profile = {
    .identity =
        {
            .vendor_name = "covet",
            .device_name = "CiA402-Drive",
            .hardware_version = "simulated",
            .software_version = "covet reference node",
            .product_code = 0x402,
            .revision = 0x00010000,
            .serial_number = 0xC0FE8000,
        },
    .objects = cpl_402_objects,
    .delays =
        {
            .power_on_ns = 10 * CPL_MS,
            .reset_node_ns = 5 * CPL_MS,
            .reset_communication_ns = 2 * CPL_MS,
            .sdo_ns = 200 * CPL_US,
            .frame_ns = 100 * CPL_US,
        },
    .storage =
        {
            .states = CPL_STATE_BIT(CPL_PRE_OPERATIONAL) | CPL_STATE_BIT(CPL_OPERATIONAL),
            .replaces_damaged = true,
        },
    .sdo = {.timeout_ns = 1000 * CPL_MS},
    .dummy_mapping = true,
    .rpdo_count = CPL_PREDEFINED_PDOS,
    .tpdo_count = CPL_PREDEFINED_PDOS,
    .sync_cob_id = 0x80,
    .sync_watchdog_percent = 150,
    .unused_history_abort = CPL_ABORT_NO_DATA,
    .fatal_faults = CPL_FAULT_BIT(CPL_FAULT_LIFE_GUARDING) | CPL_FAULT_BIT(CPL_FAULT_HEARTBEAT),
    .optional_faults = CPL_FAULT_BIT(CPL_FAULT_STORE) | CPL_FAULT_BIT(CPL_FAULT_RPDO_EXCESS) |
                       CPL_FAULT_BIT(CPL_FAULT_SYNC_LENGTH),
    .reset_application = reset_application,
    .map_defaults = map_defaults,
    .state_changed = state_changed,
    .fail_safe = fail_safe,
    .raises_events = raises_events,
    .emergency = emergency,
    .was_written = was_written,
    .finish_sync = finish_sync,
    .advance = advance,
};

static void build(cpl_402_device *device, uint8_t node_id)
{
    *device = (cpl_402_device){0};
    cpl_stack_init(&device->stack, &profile, device, node_id);
}

/* The defaults are read from a twin that has never run. */
static size_t describe(void *context, char *text, size_t capacity)
{
    cpl_402_device twin;
    build(&twin, ((const cpl_stack *)context)->factory_node_id);
    return cpl_write_eds(&twin.stack, text, capacity);
}

static cv_node create(const cpl_config *config, void *memory)
{
    build(memory, config->node_id);
    cv_node node = cpl_stack_node(memory);
    node.describe = describe;
    return node;
}

static bool parse_fault(const char *fault, size_t *axis, unsigned *code, cpl_writer *error)
{
    cpl_span rest = cpl_span_of(fault);
    *axis = cpl_take_prefix(&rest, "axis2-") ? 1 : 0;
    if (cpl_take_prefix(&rest, "error:") && cpl_read_number(rest, code) && *code >= 0x1000 &&
        *code <= UINT16_MAX) {
        return true;
    }
    cpl_print(error, "the cia402 has no fault ");
    cpl_quote(error, cpl_span_of(fault));
    cpl_print(error, ": use error:CODE or axis2-error:CODE, with a code from 1000h to FFFFh");
    return false;
}

static bool check_fault(const cpl_config *config, const char *fault, cpl_writer *error)
{
    (void)config;
    size_t axis = 0;
    unsigned code = 0;
    return parse_fault(fault, &axis, &code, error);
}

static bool inject_fault(void *memory, const char *fault, uint64_t now_ns, cpl_writer *error)
{
    cpl_402_device *device = memory;
    size_t axis = 0;
    unsigned code = 0;
    if (!parse_fault(fault, &axis, &code, error)) {
        return false;
    }
    device->stack.now_ns = now_ns;
    cpl_servo_raise(&device->servos[axis], (uint16_t)code);
    publish(device);
    return true;
}

const cpl_model cpl_cia402_model = {
    .name = "cia402",
    .profile = &profile,
    .max_node_id = CPL_HIGHEST_NODE_ID,
    .default_terminals = "none",
    .memory_size = sizeof(cpl_402_device),
    .create = create,
    .check_fault = check_fault,
    .inject_fault = inject_fault,
};
