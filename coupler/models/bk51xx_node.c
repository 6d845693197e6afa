#include "coupler/models/bk51xx_node.h"

#include "coupler/models/model.h"
#include "coupler/stack/services.h"

void cpl_bk51xx_reset(cpl_stack *stack)
{
    cpl_station *station = cpl_station_of(stack);
    station->pdo_activation = 0;
    station->errors = (cpl_errors){0};
    stack->transmitter.has_lost = false;
    cpl_registers_reset(&station->registers);
    cpl_events_reset(station);
}

void cpl_bk51xx_load(cpl_stack *stack, const cpl_store_image *image)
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

void cpl_bk51xx_state_changed(cpl_stack *stack)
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

cv_node cpl_bk51xx_create(const cpl_config *config, void *memory)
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
