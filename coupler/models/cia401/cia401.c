/* A vendor-neutral I/O module. docs/reference-nodes/cia401.md describes it. */
#include "coupler/models/cia401/module.h"
#include "coupler/models/model.h"
#include "coupler/stack/objects.h"

enum {
    ANALOG_PER_PDO = 4,
};

typedef struct {
    cpl_stack stack;
    cpl_401_module module;
} device;

static void reset_application(cpl_stack *stack)
{
    cpl_401_module *module = stack->application;
    cpl_401_digital_reset(&module->digital);
    cpl_401_analog_reset(&module->analog);
    cpl_401_samples_reset(&module->samples);
    module->was_reset = true;
}

/* The first PDO is digital and the next three are analog. The stack refuses what is not plugged. */
static void map_direction(cpl_stack *stack, cpl_direction direction, uint16_t digital,
                          uint16_t analog)
{
    for (size_t i = 0; i < CPL_PDO_BYTES; i++) {
        cpl_map(stack, direction, 0, digital, (uint8_t)(i + 1));
    }
    for (size_t i = 0; 1 + i / ANALOG_PER_PDO < CPL_PREDEFINED_PDOS; i++) {
        cpl_map(stack, direction, 1 + i / ANALOG_PER_PDO, analog, (uint8_t)(i + 1));
    }
}

static void map_defaults(cpl_stack *stack)
{
    map_direction(stack, CPL_TRANSMIT, CPL_401_DIGITAL_IN, CPL_401_ANALOG_IN);
    map_direction(stack, CPL_RECEIVE, CPL_401_DIGITAL_OUT, CPL_401_ANALOG_OUT);
}

static void fail_safe(cpl_stack *stack)
{
    cpl_401_digital_fail_safe(stack);
    cpl_401_analog_fail_safe(stack);
}

static void state_changed(cpl_stack *stack)
{
    cpl_401_module *module = stack->application;
    if (module->was_reset) {
        module->was_reset = false;
        cpl_401_digital_drive(stack);
        cpl_401_analog_drive(stack);
    } else if (stack->state == CPL_STOPPED) {
        fail_safe(stack);
    }
}

static bool raises_events(const cpl_stack *stack, uint16_t index)
{
    const cpl_401_module *module = stack->application;
    if (index == CPL_401_DIGITAL_IN) {
        return module->digital.interrupts_enabled != 0;
    }
    return index < CPL_401_ANALOG_IN || module->analog.interrupts_enabled != 0;
}

static uint8_t *sdo_buffer(cpl_stack *stack, size_t server)
{
    return ((cpl_401_module *)stack->application)->sdo_buffers[server];
}

static cpl_abort read_device_type(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    (void)entry;
    *value = CPL_IO_PROFILE | cpl_401_has_digital_in(stack) << 16U |
             cpl_401_has_digital_out(stack) << 17U | cpl_401_has_analog_in(stack) << 18U |
             cpl_401_has_analog_out(stack) << 19U;
    return CPL_OK;
}

static const cpl_object device_type_object = CPL_VARIABLE(
    0x1000, "Device type", .type = CPL_UNSIGNED32, .access = CPL_RO, .read = read_device_type);

static const cpl_object *const objects[] = {
    &device_type_object,
    &cpl_error_register_object,
    &cpl_error_history_object,
    &cpl_sync_cob_id_object,
    &cpl_cycle_period_object,
    &cpl_sync_window_object,
    &cpl_device_name_object,
    &cpl_hardware_version_object,
    &cpl_software_version_object,
    &cpl_guard_time_object,
    &cpl_life_time_factor_object,
    &cpl_store_parameters_object,
    &cpl_restore_defaults_object,
    &cpl_time_cob_id_object,
    &cpl_emcy_cob_id_object,
    &cpl_emcy_inhibit_time_object,
    &cpl_consumer_heartbeats_object,
    &cpl_producer_heartbeat_object,
    &cpl_identity_object,
    &cpl_sync_overflow_object,
    &cpl_verify_configuration_object,
    &cpl_emcy_consumers_object,
    &cpl_error_behaviour_object,
    &cpl_sdo_server_object,
    &cpl_second_sdo_server_object,
    &cpl_sdo_client_object,
    &cpl_rpdo_communication_v42_object,
    &cpl_rpdo_mapping_object,
    &cpl_tpdo_communication_v42_object,
    &cpl_tpdo_mapping_object,
    &cpl_nmt_startup_object,
    &cpl_scanner_list_object,
    &cpl_dispatching_list_object,
    &cpl_401_label_object,
    &cpl_401_empty_object,
    &cpl_401_domain_object,
    &cpl_401_limited_object,
    &cpl_401_write_only_object,
    &cpl_401_command_object,
    &cpl_401_echo_object,
    &cpl_401_report_object,
    &cpl_401_unsigned64_object,
    &cpl_401_integer64_object,
    &cpl_401_wide_output_object,
    &cpl_401_table_object,
    &cpl_401_time_object,
    &cpl_401_digital_inputs_object,
    &cpl_401_input_polarity_object,
    &cpl_401_digital_interrupts_object,
    &cpl_401_on_change_object,
    &cpl_401_on_rise_object,
    &cpl_401_on_fall_object,
    &cpl_401_digital_outputs_object,
    &cpl_401_output_polarity_object,
    &cpl_401_digital_error_mode_object,
    &cpl_401_digital_error_value_object,
    &cpl_401_filter_mask_object,
    &cpl_401_analog_inputs_object,
    &cpl_401_analog_outputs_object,
    &cpl_401_triggers_object,
    &cpl_401_sources_object,
    &cpl_401_analog_interrupts_object,
    &cpl_401_upper_limit_object,
    &cpl_401_lower_limit_object,
    &cpl_401_delta_object,
    &cpl_401_negative_delta_object,
    &cpl_401_positive_delta_object,
    &cpl_401_analog_error_mode_object,
    &cpl_401_analog_error_value_object,
    NULL,
};

static const cpl_profile profile = {
    .identity =
        {
            .vendor_name = "covet",
            .device_name = "CiA401-IO",
            .hardware_version = "simulated",
            .software_version = "covet reference node",
            .product_code = 0x401,
            .revision = 0x00010002,
            .serial_number = 0xC0FE7000,
        },
    .objects = objects,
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
    .sdo = {.block_transfer = true, .timeout_ns = 1000 * CPL_MS, .buffer = sdo_buffer},
    .sync_producer = true,
    .dummy_mapping = true,
    .mpdo = true,
    .lss = true,
    .rpdo_count = 8,
    .tpdo_count = 8,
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
    .emergency = cpl_standard_emergency,
    .dialect = {.start_sends_all = true},
    .was_read = cpl_401_analog_was_read,
};

static bool has_element(const cpl_stack *stack, cpl_signal signal, uint8_t sub)
{
    return sub >= 1 && sub <= cpl_401_elements(stack, signal);
}

static bool set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    cpl_stack *stack = context;
    stack->now_ns = now_ns;
    if (index == CPL_401_DIGITAL_IN && has_element(stack, CPL_DIGITAL_IN, sub)) {
        cpl_401_digital_sense(stack, sub - 1U, (uint8_t)value, UINT8_MAX);
        return true;
    }
    if (index == CPL_401_ANALOG_IN && has_element(stack, CPL_ANALOG_IN, sub)) {
        cpl_401_analog_sense(stack, sub - 1U, (int16_t)value);
        return true;
    }
    return false;
}

static bool get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    const cpl_stack *stack = context;
    const cpl_401_module *module = stack->application;
    if (index == CPL_401_DIGITAL_OUT && has_element(stack, CPL_DIGITAL_OUT, sub)) {
        *value = module->digital_out_pins[sub - 1];
        return true;
    }
    if (index == CPL_401_ANALOG_OUT && has_element(stack, CPL_ANALOG_OUT, sub)) {
        *value = (uint16_t)module->analog_out_pins[sub - 1];
        return true;
    }
    return false;
}

/* The defaults are read from a twin that has never run. */
static size_t describe(void *context, char *text, size_t capacity)
{
    const device *node = context;
    device twin = {.module.channels = node->module.channels};
    cpl_stack_init(&twin.stack, &profile, &twin.module, node->stack.factory_node_id);
    return cpl_write_eds(&twin.stack, text, capacity);
}

static cv_node create(const cpl_config *config, void *memory)
{
    device *made = memory;
    made->module =
        (cpl_401_module){.channels = cpl_count_channels(config), .loopback = config->loopback};
    cpl_stack_init(&made->stack, &profile, &made->module, config->node_id);
    cv_node node = cpl_stack_node(&made->stack);
    node.describe = describe;
    node.set_input = set_input;
    node.get_output = get_output;
    return node;
}

const cpl_model cpl_cia401_model = {
    .name = "cia401",
    .profile = &profile,
    .max_node_id = CPL_HIGHEST_NODE_ID,
    .max_channels = {{[CPL_DIGITAL_IN] = 8 * CPL_401_BYTES,
                      [CPL_DIGITAL_OUT] = 8 * CPL_401_BYTES,
                      [CPL_ANALOG_IN] = CPL_401_ANALOG,
                      [CPL_ANALOG_OUT] = CPL_401_ANALOG}},
    .default_terminals = "2xKL1408,2xKL2408,2xKL3064,2xKL4004",
    .memory_size = sizeof(device),
    .create = create,
};
