/* Which changes of an input are events: the interrupt masks, the limits and the delta function. */
#include "coupler/io/station.h"
#include "coupler/stack/services.h"

void cpl_events_reset(cpl_station *station)
{
    station->events = (cpl_events){0};
    for (size_t i = 0; i < CPL_COUNT(station->events.masks); i++) {
        station->events.masks[i] = UINT32_MAX;
    }
}

bool cpl_events_enabled(const cpl_stack *stack, uint16_t index)
{
    cpl_place place;
    return cpl_place_of(index, 1, &place) &&
           (place.kind != CPL_KIND_ANALOG || cpl_station_of(stack)->events.analog_enabled != 0);
}

static bool is_monitored(const cpl_events *events, cpl_place place)
{
    return place.kind == CPL_KIND_ANALOG &&
           (events->upper_limits[place.number] | events->lower_limits[place.number] |
            events->deltas[place.number]) != 0;
}

/* Limits and deltas have the format of the input that they watch. */
static int32_t number_of(const cpl_station *station, cpl_place place, uint64_t value)
{
    return (int16_t)cpl_value_to_pin(&station->image, place, value);
}

static bool passes_monitoring(cpl_station *station, cpl_place place, uint64_t last_sent)
{
    const cpl_events *events = &station->events;
    const int32_t value = number_of(station, place, cpl_element_at(&station->image, place)->value);
    const int32_t upper = number_of(station, place, events->upper_limits[place.number]);
    const int32_t lower = number_of(station, place, events->lower_limits[place.number]);
    const int32_t delta = (uint16_t)number_of(station, place, events->deltas[place.number]);
    const int32_t change = value - number_of(station, place, last_sent);
    return (upper != 0 && value >= upper) || (lower != 0 && value < lower) ||
           (delta != 0 && (change > delta || -change > delta));
}

static bool is_event(cpl_station *station, size_t number, size_t offset, cpl_place place,
                     uint64_t changes)
{
    const cpl_pdo *pdo = &station->stack.pdos[CPL_TRANSMIT][number];
    if (is_monitored(&station->events, place)) {
        return passes_monitoring(station, place, cpl_unpack(&pdo->latched[offset], 2));
    }
    const uint32_t *masks = &station->events.masks[2 * number];
    const uint64_t mask = (uint64_t)masks[1] << 32U | masks[0];
    return pdo->transmission_type < CPL_TYPE_FIRST_EVENT_DRIVEN ||
           (changes << 8 * offset & mask) != 0;
}

static bool shows(const cpl_entry *entry, cpl_place place)
{
    cpl_place shown;
    return cpl_place_of(entry->index, entry->sub, &shown) && shown.direction == place.direction &&
           shown.kind == place.kind && shown.number == place.number;
}

void cpl_events_input_changed(cpl_station *station, cpl_place place, uint64_t changes)
{
    cpl_stack *stack = &station->stack;
    if (!cpl_events_enabled(stack, cpl_index_of_kind(CPL_INPUT, place.kind))) {
        return;
    }
    for (size_t number = 0; number < stack->profile->tpdo_count; number++) {
        cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][number];
        size_t offset = 0;
        for (size_t i = 0; cpl_pdo_is_active(stack, pdo) && i < pdo->mapped_count; i++) {
            if (shows(&pdo->mapped[i], place) &&
                is_event(station, number, offset, place, changes)) {
                cpl_tpdo_announce(stack, pdo);
            }
            offset += cpl_size_of(&pdo->mapped[i]);
        }
    }
}

static size_t mask_count(const cpl_stack *stack, const cpl_object *object)
{
    (void)object;
    return 2 * (size_t)stack->profile->tpdo_count;
}

static size_t analog_input_count(const cpl_stack *stack, const cpl_object *object)
{
    (void)object;
    return cpl_element_count(&cpl_station_of(stack)->image, CPL_INPUT, CPL_KIND_ANALOG);
}

static cpl_abort write_boolean(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value != 0);
    return CPL_OK;
}

#define PER_ANALOG_INPUT(at, title, element, member)                                          \
    {                                                                                         \
        .index = (at), .code = CPL_ARRAY, .name = (title), .highest_sub = analog_input_count, \
        CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {element, CPL_INTEGER16, CPL_RW, CPL_MAPPABLE,      \
                                           .offset = offsetof(cpl_station, events.member)})   \
    }

const cpl_object cpl_interrupt_mask_object = {
    .index = 0x6126,
    .code = CPL_ARRAY,
    .name = "Interrupt masks of the TPDOs",
    .highest_sub = mask_count,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {"Interrupt mask", CPL_UNSIGNED32, CPL_RW, CPL_VOLATILE,
                                       .offset = offsetof(cpl_station, events.masks)}),
};

const cpl_object cpl_analog_events_object = CPL_VARIABLE(
    0x6423, "Analog input global interrupt enable", .type = CPL_BOOLEAN, .access = CPL_RW,
    .offset = offsetof(cpl_station, events.analog_enabled), .write = write_boolean);

const cpl_object cpl_upper_limits_object =
    PER_ANALOG_INPUT(0x6424, "Analog input upper limits", "Upper limit", upper_limits);
const cpl_object cpl_lower_limits_object =
    PER_ANALOG_INPUT(0x6425, "Analog input lower limits", "Lower limit", lower_limits);
const cpl_object cpl_deltas_object =
    PER_ANALOG_INPUT(0x6426, "Analog input deltas", "Delta", deltas);
