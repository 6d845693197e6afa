/*
 * The K-bus cycle, which carries data between the pins and the image. It runs freely, or at each
 * SYNC. A free-running cycle that has nothing to carry is not computed.
 */
#include "coupler/io/station.h"
#include "coupler/stack/services.h"

#define CYCLE_BASE_NS (250 * CPL_US)
#define CYCLE_PER_BYTE_NS (4 * CPL_US)
#define TERMINAL_WATCHDOG_NS (100 * CPL_MS)
#define SYNCHRONISED_BELOW_US 90000U
#define SYNC_TOO_FAST_SHOWN_NS (10000 * CPL_MS)

/* Steps through the elements of one side. Start with number SIZE_MAX. */
static bool next_place(const cpl_image *image, cpl_place *place)
{
    place->number++;
    for (; place->kind < CPL_KIND_COUNT; place->kind++, place->number = 0) {
        if (cpl_has_element(image, *place)) {
            return true;
        }
    }
    return false;
}

static cpl_place before_first(cpl_direction direction)
{
    return (cpl_place){.direction = direction, .number = SIZE_MAX};
}

static void drive_input(cpl_station *station, cpl_place place, uint64_t value, uint64_t bits)
{
    uint64_t *pin = &cpl_element_at(&station->image, place)->pin;
    const uint64_t changes = (*pin ^ value) & bits & cpl_plugged_bits(&station->image, place);
    *pin ^= changes;
    station->kbus.has_news |= changes != 0;
}

static void drive_output(cpl_station *station, cpl_place place, uint64_t pin)
{
    cpl_element_at(&station->image, place)->pin = pin;
    const cpl_place input = {CPL_INPUT, place.kind, place.number};
    if (station->loopback && cpl_has_element(&station->image, input)) {
        drive_input(station, input, pin, cpl_plugged_bits(&station->image, place));
    }
}

static void show_input(cpl_station *station, cpl_place place, uint64_t value)
{
    cpl_element *element = cpl_element_at(&station->image, place);
    const uint64_t changes = element->value ^ value;
    element->value = value;
    if (changes != 0) {
        cpl_events_input_changed(station, place, changes);
    }
}

static void sample_inputs(cpl_station *station)
{
    cpl_image *image = &station->image;
    for (cpl_place place = before_first(CPL_INPUT); next_place(image, &place);) {
        show_input(station, place,
                   cpl_pin_to_value(image, place, cpl_element_at(image, place)->pin));
    }
}

/* Only what was written is driven, so that a test can override a wired input in between. */
static void update_outputs(cpl_station *station)
{
    cpl_image *image = &station->image;
    for (cpl_place place = before_first(CPL_OUTPUT); next_place(image, &place);) {
        const size_t position = cpl_position_of(image, place);
        uint64_t *written = &station->kbus.outputs_written[position / 64];
        const uint64_t bit = UINT64_C(1) << (position % 64);
        if ((*written & bit) != 0) {
            *written &= ~bit;
            drive_output(station, place,
                         cpl_value_to_pin(image, place, cpl_element_at(image, place)->value));
        }
    }
}

static void drop_outputs(cpl_station *station)
{
    for (cpl_place place = before_first(CPL_OUTPUT); next_place(&station->image, &place);) {
        drive_output(station, place, 0);
    }
}

static void clear_outputs(cpl_station *station)
{
    for (size_t i = 0; i < CPL_MAX_ELEMENTS; i++) {
        station->image.sides[CPL_OUTPUT].elements[i].value = 0;
    }
    drop_outputs(station);
}

static void cycle(cpl_station *station)
{
    station->kbus.has_news = false;
    sample_inputs(station);
    if (station->stack.state == CPL_OPERATIONAL) {
        update_outputs(station);
    }
}

void cpl_kbus_reset(cpl_station *station)
{
    clear_outputs(station);
    cpl_image_lay_out(&station->image, station->settings.format);
    station->kbus = (cpl_kbus){
        .has_news = true,
        .cycle_ns = CYCLE_BASE_NS + CYCLE_PER_BYTE_NS * cpl_image_bytes(&station->image),
        .cycle_end_ns = CV_NEVER,
        .watchdog_ns = CV_NEVER,
    };
}

void cpl_kbus_write(cpl_station *station, cpl_place place, uint64_t value)
{
    const size_t position = cpl_position_of(&station->image, place);
    cpl_element_at(&station->image, place)->value = value;
    station->kbus.outputs_written[position / 64] |= UINT64_C(1) << (position % 64);
    station->kbus.has_news = true;
}

static void start_terminal_watchdog(cpl_station *station)
{
    if (station->kbus.watchdog_ns == CV_NEVER) {
        station->kbus.watchdog_ns = cpl_timer(&station->stack, TERMINAL_WATCHDOG_NS);
    }
}

void cpl_kbus_fail_safe(cpl_stack *stack)
{
    cpl_station *station = cpl_station_of(stack);
    if (station->settings.fieldbus_reaction == CPL_OUTPUTS_TO_ZERO) {
        clear_outputs(station);
    } else if (station->settings.fieldbus_reaction == CPL_OUTPUTS_TO_WATCHDOG) {
        start_terminal_watchdog(station);
    }
}

void cpl_kbus_break(cpl_station *station)
{
    start_terminal_watchdog(station);
    for (cpl_place place = before_first(CPL_INPUT);
         station->settings.clears_inputs && next_place(&station->image, &place);) {
        show_input(station, place, 0);
    }
    station->kbus.has_news = true;
}

/* The first PDOs of Operational carry fresh inputs, those that are wired to outputs included. */
void cpl_kbus_state_changed(cpl_station *station)
{
    if (station->stack.state == CPL_OPERATIONAL) {
        station->kbus.watchdog_ns = CV_NEVER;
        for (size_t i = 0; i < CPL_COUNT(station->kbus.outputs_written); i++) {
            station->kbus.outputs_written[i] = UINT64_MAX;
        }
        update_outputs(station);
        cycle(station);
    } else if (station->stack.state == CPL_STOPPED) {
        cpl_kbus_fail_safe(&station->stack);
    }
}

bool cpl_kbus_runs(const cpl_station *station)
{
    const cpl_stack *stack = &station->stack;
    const bool has_fieldbus_error =
        stack->state == CPL_STOPPED || cpl_has_faults(stack, CPL_FIELDBUS_FAULTS);
    return station->errors.kbus.type == CPL_KBUS_OK &&
           (!has_fieldbus_error || station->settings.fieldbus_reaction == CPL_OUTPUTS_UNCHANGED);
}

/* The acyclic type counts as type 1. */
static bool is_synchronised(const cpl_stack *stack)
{
    if (stack->state != CPL_OPERATIONAL || stack->sync.period_us == 0) {
        return false;
    }
    uint64_t lowest_type = UINT32_MAX;
    for (size_t i = 0; i < 2 * CPL_MAX_PDOS; i++) {
        const cpl_pdo *pdo = &stack->pdos[i % 2][i / 2];
        if (!cpl_pdo_is_active(stack, pdo)) {
            continue;
        }
        if (pdo->transmission_type > CPL_TYPE_LAST_CYCLIC) {
            return false;
        }
        lowest_type = cpl_min(lowest_type, pdo->transmission_type > 0 ? pdo->transmission_type : 1);
    }
    return lowest_type * stack->sync.period_us < SYNCHRONISED_BELOW_US;
}

static bool owes_synchronous_pdos(const cpl_stack *stack)
{
    for (size_t i = 0; i < stack->profile->tpdo_count; i++) {
        if (stack->pdos[CPL_TRANSMIT][i].transmission_type <= CPL_TYPE_LAST_CYCLIC &&
            cpl_is_sending(stack, CPL_FROM_TPDO + i)) {
            return true;
        }
    }
    return false;
}

uint64_t cpl_kbus_sync(cpl_stack *stack)
{
    cpl_station *station = cpl_station_of(stack);
    cpl_kbus *kbus = &station->kbus;
    const bool is_busy = stack->now_ns < kbus->busy_until_ns;
    if (is_busy || owes_synchronous_pdos(stack)) {
        station->errors.sync_too_fast_until_ns = stack->now_ns + SYNC_TOO_FAST_SHOWN_NS;
    }
    if (!is_synchronised(stack) || !cpl_kbus_runs(station)) {
        return 0;
    }
    if (!is_busy) {
        sample_inputs(station);
        kbus->outputs_follow_sync = true;
        kbus->busy_until_ns = stack->now_ns + kbus->cycle_ns;
    }
    return kbus->busy_until_ns - stack->now_ns;
}

static bool runs_freely(const cpl_station *station)
{
    return cpl_kbus_runs(station) && !is_synchronised(&station->stack);
}

void cpl_kbus_advance(cpl_station *station)
{
    cpl_stack *stack = &station->stack;
    cpl_kbus *kbus = &station->kbus;
    if (cpl_is_due(stack, kbus->watchdog_ns)) {
        kbus->watchdog_ns = CV_NEVER;
        drop_outputs(station);
    }
    if (kbus->outputs_follow_sync) {
        kbus->outputs_follow_sync = false;
        update_outputs(station);
    }
    if (cpl_is_due(stack, kbus->cycle_end_ns)) {
        kbus->cycle_end_ns = CV_NEVER;
        if (runs_freely(station)) {
            cycle(station);
        }
    }
    if (kbus->has_news && kbus->cycle_end_ns == CV_NEVER && runs_freely(station)) {
        kbus->cycle_end_ns = cpl_timer(stack, kbus->cycle_ns - stack->now_ns % kbus->cycle_ns);
    }
}

static bool find(const cpl_station *station, cpl_direction direction, uint16_t index, uint8_t sub,
                 cpl_place *place)
{
    return cpl_place_of(index, sub, place) && place->direction == direction &&
           cpl_has_element(&station->image, *place);
}

bool cpl_kbus_set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    cpl_station *station = cpl_station_of(context);
    cpl_place place;
    if (!find(station, CPL_INPUT, index, sub, &place)) {
        return false;
    }
    station->stack.now_ns = now_ns;
    drive_input(station, place, value, UINT64_MAX);
    return true;
}

bool cpl_kbus_get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    cpl_station *station = cpl_station_of(context);
    cpl_place place;
    if (!find(station, CPL_OUTPUT, index, sub, &place)) {
        return false;
    }
    *value = cpl_element_at(&station->image, place)->pin;
    return true;
}
