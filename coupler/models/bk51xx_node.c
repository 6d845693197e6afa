#include "coupler/models/bk51xx_node.h"

#include "coupler/models/model.h"

void cpl_bk51xx_reset(cpl_stack *stack)
{
    cpl_station *station = cpl_station_of(stack);
    station->settings = cpl_settings_of(&station->registers.tables, true);
    station->pdo_activation = 0;
    cpl_registers_reset(&station->registers);
    cpl_events_reset(station);
    cpl_kbus_reset(station);
}

static uint64_t advance(void *context, uint64_t now_ns)
{
    cpl_stack *stack = context;
    stack->now_ns = now_ns;
    cpl_kbus_advance(cpl_station_of(stack));
    const uint64_t stack_ns = cpl_stack_node(stack).advance(stack, now_ns);
    const uint64_t kbus_ns = cpl_kbus_advance(cpl_station_of(stack));
    return stack_ns < kbus_ns ? stack_ns : kbus_ns;
}

static void plug(cpl_station *station, const cpl_terminal *const *terminals, size_t count)
{
    station->image.terminal_count = count;
    for (size_t i = 0; i < count; i++) {
        station->image.terminals[i] = terminals[i];
    }
}

/* The defaults are read from a twin that has the same registers and has never run. */
static size_t describe(void *context, char *text, size_t capacity)
{
    const cpl_station *station = cpl_station_of(context);
    cpl_station twin = {.registers.tables = station->registers.tables};
    plug(&twin, station->image.terminals, station->image.terminal_count);
    cpl_stack_init(&twin.stack, station->stack.profile, &twin, station->stack.node_id);
    return cpl_write_eds(&twin.stack, text, capacity);
}

cv_node cpl_bk51xx_create(const cpl_config *config, void *memory)
{
    cpl_station *station = memory;
    *station = (cpl_station){.loopback = config->loopback};
    plug(station, config->terminals, config->terminal_count);
    cpl_deliver_coupler_tables(&station->registers.tables);
    cpl_stack_init(&station->stack, config->model->profile, station, config->node_id);
    cv_node node = cpl_stack_node(&station->stack);
    node.advance = advance;
    node.describe = describe;
    node.set_input = cpl_kbus_set_input;
    node.get_output = cpl_kbus_get_output;
    return node;
}
