/* The Beckhoff bus couplers. docs/reference-nodes/beckhoff-couplers.md describes them. */
#include "coupler/io/station.h"
#include "coupler/models/model.h"
#include "coupler/stack/services.h"

static void station_reset(cpl_stack *stack)
{
    cpl_station *station = cpl_station_of(stack);
    station->pdo_activation = 0;
    station->errors = (cpl_errors){0};
    stack->transmitter.has_lost = false;
    cpl_registers_reset(&station->registers);
    cpl_events_reset(station);
}

static void station_load(cpl_stack *stack, const cpl_store_image *image)
{
    cpl_station *station = cpl_station_of(stack);
    cpl_eeprom_load(station, image);
    station->settings =
        cpl_settings_of(&station->registers.tables, !station->model->lacks_bitrate_switches);
    stack->node_id =
        station->settings.node_id != 0 ? station->settings.node_id : station->switches_node_id;
    cpl_controller_restart(station);
    cpl_kbus_reset(station);
}

static void station_state_changed(cpl_stack *stack)
{
    cpl_station *station = cpl_station_of(stack);
    if (stack->state == CPL_INITIALISING) {
        station->starts_itself = station->settings.auto_start;
        cpl_errors_forget_reports(station);
    }
    cpl_kbus_state_changed(station);
}

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    cpl_stack_node(context).power_on(context, host, now_ns);
    cpl_controller_power_on(cpl_station_of(context));
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    cpl_stack *stack = context;
    cpl_controller *controller = &cpl_station_of(stack)->controller;
    if (controller->searches_bitrate) {
        controller->searches_bitrate = false;
        stack->boot_up_ns = cpl_wake_at(stack, now_ns + stack->profile->delays.power_on_ns);
    } else {
        cpl_stack_node(stack).receive(stack, frame, now_ns);
    }
}

static void advance_station(cpl_station *station)
{
    cpl_stack *stack = &station->stack;
    cpl_errors_advance(station);
    if (station->starts_itself && stack->state != CPL_INITIALISING) {
        station->starts_itself = false;
        cpl_nmt_enter(stack, CPL_OPERATIONAL);
    }
    cpl_kbus_advance(station);
}

/* The station's timers run on the stack's `wake_ns`, and each of the two gives the other work. */
static uint64_t advance(void *context, uint64_t now_ns)
{
    cpl_stack *stack = context;
    stack->now_ns = now_ns;
    if (now_ns < stack->deaf_until_ns) {
        return stack->deaf_until_ns;
    }
    advance_station(cpl_station_of(stack));
    while (stack->wake_ns <= now_ns && stack->wake_ns != CV_NEVER) {
        cpl_stack_node(stack).advance(stack, now_ns);
        advance_station(cpl_station_of(stack));
    }
    return stack->wake_ns;
}

static void build(cpl_station *station, const cpl_terminal *const *terminals, size_t count)
{
    station->image.terminal_count = count;
    for (size_t i = 0; i < count; i++) {
        station->image.terminals[i] = terminals[i];
    }
    cpl_stack_init(&station->stack, station->model->profile, station, station->switches_node_id);
}

/* The defaults are read from a twin that has the same registers and has never run. */
static size_t describe(void *context, char *text, size_t capacity)
{
    const cpl_station *station = cpl_station_of(context);
    cpl_station twin = {.model = station->model,
                        .switches_node_id = station->switches_node_id,
                        .registers.tables = station->registers.tables};
    build(&twin, station->image.terminals, station->image.terminal_count);
    return cpl_write_eds(&twin.stack, text, capacity);
}

static cv_node station_create(const cpl_config *config, void *memory)
{
    cpl_station *station = memory;
    *station = (cpl_station){
        .model = config->model, .switches_node_id = config->node_id, .loopback = config->loopback};
    cpl_deliver_coupler_tables(&station->registers.tables);
    build(station, config->terminals, config->terminal_count);
    cv_node node = cpl_stack_node(&station->stack);
    node.power_on = power_on;
    node.receive = receive;
    node.advance = advance;
    node.describe = describe;
    node.set_input = cpl_kbus_set_input;
    node.get_output = cpl_kbus_get_output;
    node.can_event = cpl_controller_event;
    return node;
}

#define COMMUNICATION_OBJECTS                                                                 \
    &cpl_io_device_type_object, &cpl_error_register_object, &cpl_error_history_object,        \
        &cpl_sync_cob_id_object, &cpl_limited_cycle_period_object, &cpl_device_name_object,   \
        &cpl_hardware_version_object, &cpl_software_version_object, &cpl_node_id_object,      \
        &cpl_guard_time_object, &cpl_life_time_factor_object, &cpl_guarding_cob_id_object,    \
        &cpl_eeprom_store_object, &cpl_eeprom_restore_object, &cpl_emcy_cob_id_object,        \
        &cpl_consumer_heartbeat_object, &cpl_producer_heartbeat_object, &cpl_identity_object, \
        &cpl_sdo_server_object, &cpl_rpdo_communication_object, &cpl_rpdo_mapping_object,     \
        &cpl_tpdo_communication_object, &cpl_tpdo_mapping_object

/* The pair of objects from 2000h on that shows one kind of data. */
#define DATA_OBJECTS(kind) \
    &cpl_manufacturer_data_objects[2 * (kind)], &cpl_manufacturer_data_objects[2 * (kind) + 1]

#define COMMON_DEVICE_OBJECTS                                                                \
    &cpl_coupler_register_object, &cpl_terminal_register_object, &cpl_pdo_activation_object, \
        &cpl_digital_inputs_object, &cpl_interrupt_mask_object, &cpl_digital_outputs_object

static const cpl_object *const full_objects[] = {
    COMMUNICATION_OBJECTS,
    DATA_OBJECTS(CPL_KIND_DIGITAL),
    DATA_OBJECTS(1),
    DATA_OBJECTS(2),
    DATA_OBJECTS(3),
    DATA_OBJECTS(4),
    DATA_OBJECTS(5),
    DATA_OBJECTS(6),
    DATA_OBJECTS(7),
    DATA_OBJECTS(8),
    COMMON_DEVICE_OBJECTS,
    &cpl_analog_inputs_object,
    &cpl_analog_outputs_object,
    &cpl_analog_events_object,
    &cpl_upper_limits_object,
    &cpl_lower_limits_object,
    &cpl_deltas_object,
    NULL,
};

static const cpl_object *const digital_objects[] = {
    COMMUNICATION_OBJECTS, DATA_OBJECTS(CPL_KIND_DIGITAL), COMMON_DEVICE_OBJECTS, NULL};

#define PROFILE(title, number, object_list, pdo_count)                                         \
    &(const cpl_profile)                                                                       \
    {                                                                                          \
        .identity =                                                                            \
            {                                                                                  \
                .vendor_name = "Beckhoff",                                                     \
                .device_name = (title),                                                        \
                .hardware_version = "simulated",                                               \
                .software_version = "covet reference node",                                    \
                .vendor_id = 2,                                                                \
                .product_code = 0x10000 + (number),                                            \
                .revision = 2,                                                                 \
            },                                                                                 \
        .objects = (object_list),                                                              \
        .delays =                                                                              \
            {                                                                                  \
                .power_on_ns = 50 * CPL_MS,                                                    \
                .reset_node_ns = 10 * CPL_MS,                                                  \
                .reset_communication_ns = 2 * CPL_MS,                                          \
                .sdo_ns = 500 * CPL_US,                                                        \
                .frame_ns = 100 * CPL_US,                                                      \
            },                                                                                 \
        .rpdo_count = (pdo_count), .tpdo_count = (pdo_count), .sync_cob_id = 0x80000080,       \
        .sync_watchdog_percent = 150, .dialect.watches_sync_for_pdos = true,                   \
        .unused_history_abort = CPL_ABORT_NO_SUB,                                              \
        .storage = {.states = CPL_STATE_BIT(CPL_PRE_OPERATIONAL),                              \
                    .save_ns = 3000 * CPL_MS,                                                  \
                    .keeps_identifiers = true,                                                 \
                    .keeps = cpl_eeprom_keeps,                                                 \
                    .save = cpl_eeprom_save,                                                   \
                    .load = station_load},                                                     \
        .fatal_faults = CPL_FIELDBUS_FAULTS | CPL_KBUS_FAULTS,                                 \
        .faults_cleared_by_start = CPL_WATCHDOG_FAULTS | CPL_FAULT_BIT(CPL_FAULT_RPDO_LENGTH), \
        .optional_faults = CPL_FAULT_BIT(CPL_FAULT_STORE), .reset_application = station_reset, \
        .map_defaults = cpl_map_automatically, .state_changed = station_state_changed,         \
        .fail_safe = cpl_kbus_fail_safe, .raises_events = cpl_events_enabled,                  \
        .emergency = cpl_errors_emergency, .amend_emergency = cpl_errors_amend,                \
        .allows_start = cpl_errors_allow_start, .prepare_sync = cpl_kbus_sync,                 \
        .own_identifier = cpl_default_identifier,                                              \
    }

#define COUPLER                                                              \
    .memory_size = sizeof(cpl_station), .create = station_create,            \
    .check_fault = cpl_injection_check, .inject_fault = cpl_injection_apply, \
    .describe_leds = cpl_leds_describe

#define FULL_COUPLER(title, number)                                                                \
    COUPLER, .profile = PROFILE(title, number, full_objects, 16),                                  \
             .max_channels = {{CPL_MAX_DIGITAL, CPL_MAX_DIGITAL, CPL_MAX_ANALOG, CPL_MAX_ANALOG}}, \
             .default_terminals = "2xKL1408,2xKL2408,KL3064,KL3002,KL4004,KL4002",                 \
             .check_special_terminals = cpl_check_special_terminals

#define DIGITAL_COUPLER(title, number)                              \
    COUPLER, .profile = PROFILE(title, number, digital_objects, 5), \
             .max_channels = {{256, 256, 0, 0}}, .default_terminals = "10xKL1408,10xKL2408"

const cpl_model *const cpl_bk51xx_models[] = {
    &(const cpl_model){"bk5120", FULL_COUPLER("BK5120", 5120), .max_node_id = 63},
    &(const cpl_model){"bk5150", FULL_COUPLER("BK5150", 5150), .max_node_id = 99,
                       .lacks_bitrate_switches = true},
    &(const cpl_model){"bk5151", FULL_COUPLER("BK5151", 5151), .max_node_id = 99,
                       .lacks_bitrate_switches = true},
    &(const cpl_model){"bk5110", DIGITAL_COUPLER("BK5110", 5110), .max_node_id = 63},
    &(const cpl_model){"lc5100", DIGITAL_COUPLER("LC5100", 5100), .max_node_id = 63},
};
const size_t cpl_bk51xx_model_count = CPL_COUNT(cpl_bk51xx_models);
