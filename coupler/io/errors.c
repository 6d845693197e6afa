/* Keeps the stack's faults in step with the coupler's errors, and words their EMCY frames. */
#include "coupler/io/station.h"
#include "coupler/stack/services.h"

#define ZEROS_SENT_WITHIN_NS (250 * CPL_MS)
#define AUTO_RESET_PERIOD_NS (100 * CPL_MS)

#define DEVICE_ERROR_REGISTER 0x81U
#define COMMUNICATION_ERROR_REGISTER 0x91U
#define TERMINAL_ERROR_BIT 0x01U
#define ERROR_HAS_COME 0x80U /* in the detail of a terminal error, with the channel */

enum {
    DEVICE_FIELD = 1, /* among the manufacturer's bytes */
    DETAIL_FIELD = 3,
    MAX_CHANNELS = 4,
};

static const struct report {
    cpl_fault fault;
    uint16_t code;
    uint8_t communication_bit;
    uint8_t device_bit;
    uint8_t trigger;
} reports[] = {
    {CPL_FAULT_WARNING_LIMIT, 0x8100, 0x80, 0, 0x01},
    {CPL_FAULT_BUS_OFF, 0x8100, 0x40, 0, 0x02},
    {CPL_FAULT_TX_OVERRUN, 0x8100, 0x20, 0, 0x03},
    {CPL_FAULT_RX_OVERRUN, 0x8100, 0x10, 0, 0x04},
    {CPL_FAULT_RPDO_LENGTH, 0x8100, 0x04, 0, 0x06},
    {CPL_FAULT_SYNC, 0x8100, 0x02, 0, 0x07},
    {CPL_FAULT_LIFE_GUARDING, 0x8130, 0x01, 0, 0x08},
    {CPL_FAULT_HEARTBEAT, 0x8130, 0x01, 0, 0x08},
    {CPL_FAULT_ALTERED_HARDWARE, 0x5000, 0, 0x80, 0x09},
    {CPL_FAULT_RPDO_TIMEOUT, 0x8100, 0x08, 0, 0x0A},
    {CPL_FAULT_SYNC_TOO_FAST, 0x8100, 0x20, 0, 0x0B},
    {CPL_FAULT_UNSUPPORTED_TERMINAL, 0x5000, 0, 0x10, 0x0C},
    {CPL_FAULT_STORE, 0x5000, 0, 0x04, 0x0E},
    {CPL_FAULT_KBUS, 0x5000, 0, 0x02, 0x0F},
    {CPL_FAULT_TERMINAL, 0x5000, 0, TERMINAL_ERROR_BIT, 0x10},
};

/* The manufacturer's bytes: communication errors, device errors, the trigger, two of detail. */
cpl_emergency cpl_errors_emergency(cpl_fault fault, uint32_t faults, uint16_t detail)
{
    cpl_emergency emergency = {0};
    for (const struct report *report = reports; report < reports + CPL_COUNT(reports); report++) {
        const bool present = (faults & CPL_FAULT_BIT(report->fault)) != 0;
        if (present) {
            emergency.manufacturer[0] |= report->communication_bit;
            emergency.manufacturer[DEVICE_FIELD] |= report->device_bit;
            emergency.error_register |=
                report->device_bit != 0 ? DEVICE_ERROR_REGISTER : COMMUNICATION_ERROR_REGISTER;
        }
        if (report->fault == fault) {
            emergency.code = present ? report->code : 0;
            emergency.manufacturer[2] = report->trigger;
            emergency.history_info = report->trigger;
        }
    }
    cpl_pack(&emergency.manufacturer[DETAIL_FIELD], 2, fault != CPL_FAULT_STORE ? detail : 0);
    return emergency;
}

/* While a terminal has an error, it shows in every EMCY, and so does its detail if there is room.
 */
void cpl_errors_amend(const cpl_stack *stack, cpl_emergency *emergency)
{
    const cpl_errors *errors = &cpl_station_of(stack)->errors;
    if (errors->reported_count == 0) {
        return;
    }
    emergency->error_register |= DEVICE_ERROR_REGISTER;
    emergency->manufacturer[DEVICE_FIELD] |= TERMINAL_ERROR_BIT;
    if (cpl_unpack(&emergency->manufacturer[DETAIL_FIELD], 2) == 0) {
        cpl_pack(&emergency->manufacturer[DETAIL_FIELD], 2, errors->terminal_detail);
    }
}

void cpl_errors_forget_reports(cpl_station *station)
{
    cpl_errors *errors = &station->errors;
    for (size_t i = 0; i < CPL_COUNT(errors->reported_channels); i++) {
        errors->reported_channels[i] = 0;
    }
    errors->reported_count = 0;
    errors->has_terminal_news = true;
}

bool cpl_errors_allow_start(const cpl_stack *stack)
{
    return cpl_station_of(stack)->errors.kbus.type == CPL_KBUS_OK;
}

static void report_channel(cpl_station *station, size_t terminal, unsigned channel)
{
    cpl_errors *errors = &station->errors;
    errors->reported_channels[terminal] ^= (uint8_t)(1U << channel);
    const bool came = (errors->reported_channels[terminal] & 1U << channel) != 0;
    const uint16_t detail =
        (uint16_t)((terminal + 1) | (channel | (came ? ERROR_HAS_COME : 0)) << 8U);
    errors->reported_count = came ? errors->reported_count + 1 : errors->reported_count - 1;
    errors->terminal_detail = came ? detail : errors->terminal_detail;
    cpl_announce(&station->stack, CPL_FAULT_TERMINAL, came,
                 errors->reported_count > 0 ? detail : 0);
}

/* The EMCY frame repeats the detail of an error that is still there. */
static void choose_terminal_detail(cpl_errors *errors)
{
    const unsigned last_channel = errors->terminal_detail >> 8U & (MAX_CHANNELS - 1U);
    const size_t last_terminal = (uint8_t)errors->terminal_detail;
    if (last_terminal > 0 &&
        (errors->reported_channels[last_terminal - 1] & 1U << last_channel) != 0) {
        return;
    }
    for (unsigned i = 0; i < CPL_MAX_TERMINALS * MAX_CHANNELS; i++) {
        if ((errors->reported_channels[i / MAX_CHANNELS] & 1U << i % MAX_CHANNELS) != 0) {
            errors->terminal_detail =
                (uint16_t)((i / MAX_CHANNELS + 1) | (i % MAX_CHANNELS | ERROR_HAS_COME) << 8U);
        }
    }
}

static void report_terminals(cpl_station *station)
{
    cpl_errors *errors = &station->errors;
    if (!errors->has_terminal_news || !station->settings.diagnostics ||
        errors->kbus.type != CPL_KBUS_OK) {
        return;
    }
    errors->has_terminal_news = false;
    for (size_t i = 0; i < station->image.terminal_count; i++) {
        for (unsigned channel = 0; channel < MAX_CHANNELS; channel++) {
            if (((errors->reported_channels[i] ^ station->damage.channels[i]) & 1U << channel) !=
                0) {
                report_channel(station, i, channel);
                choose_terminal_detail(errors);
            }
        }
    }
}

/* An error outlasts its cause until a restart, or until auto-reset finds the K-bus whole. */
static void watch_kbus(cpl_station *station)
{
    cpl_errors *errors = &station->errors;
    const uint64_t now_ns = station->stack.now_ns;
    const bool is_damaged = station->damage.kbus.type != CPL_KBUS_OK;
    if (errors->kbus.type == CPL_KBUS_OK && is_damaged) {
        errors->kbus = station->damage.kbus;
        errors->kbus_report_ns =
            now_ns + (station->settings.clears_inputs ? ZEROS_SENT_WITHIN_NS : 0);
        errors->kbus_retry_ns = now_ns + AUTO_RESET_PERIOD_NS;
        cpl_kbus_break(station);
    } else if (errors->kbus.type != CPL_KBUS_OK && station->settings.auto_reset &&
               cpl_is_due(&station->stack, errors->kbus_retry_ns)) {
        errors->kbus_retry_ns = cpl_timer(&station->stack, AUTO_RESET_PERIOD_NS);
        errors->kbus = is_damaged ? errors->kbus : (cpl_kbus_error){CPL_KBUS_OK, 0};
    }
    if (errors->kbus.type != CPL_KBUS_OK && station->settings.auto_reset) {
        cpl_wake_at(&station->stack, errors->kbus_retry_ns);
    }
}

static bool has_unsent_events(const cpl_stack *stack)
{
    for (size_t i = 0; i < stack->profile->tpdo_count; i++) {
        const cpl_pdo *pdo = &stack->pdos[CPL_TRANSMIT][i];
        if (pdo->pending || cpl_is_sending(stack, CPL_FROM_TPDO + i)) {
            return true;
        }
    }
    return false;
}

static void follow(cpl_stack *stack, cpl_fault fault, bool present, unsigned detail)
{
    const bool is_raised = cpl_has_faults(stack, CPL_FAULT_BIT(fault));
    if (present && !is_raised) {
        cpl_raise(stack, fault, (uint16_t)detail);
    } else if (!present && is_raised) {
        cpl_clear(stack, fault);
    }
}

static void report_kbus(cpl_station *station)
{
    cpl_stack *stack = &station->stack;
    const cpl_kbus_error error = station->errors.kbus;
    if (error.type != CPL_KBUS_OK && stack->state == CPL_OPERATIONAL && has_unsent_events(stack) &&
        !cpl_is_due(stack, station->errors.kbus_report_ns)) {
        return;
    }
    const bool unsupported = error.type == CPL_KBUS_UNSUPPORTED_TERMINAL;
    const unsigned place = (unsigned)error.terminal << 8U;
    follow(stack, CPL_FAULT_UNSUPPORTED_TERMINAL, unsupported, place);
    follow(stack, CPL_FAULT_KBUS, error.type != CPL_KBUS_OK && !unsupported, error.type | place);
}

void cpl_errors_advance(cpl_station *station)
{
    cpl_stack *stack = &station->stack;
    const cpl_errors *errors = &station->errors;
    if (stack->state == CPL_INITIALISING) {
        return;
    }
    follow(stack, CPL_FAULT_WARNING_LIMIT, station->controller.warns, 0);
    follow(stack, CPL_FAULT_BUS_OFF, station->controller.is_bus_off, 0);
    if (stack->transmitter.queued < CPL_QUEUE_LENGTH) {
        follow(stack, CPL_FAULT_TX_OVERRUN, stack->transmitter.has_lost, 0);
    }
    follow(stack, CPL_FAULT_RX_OVERRUN, errors->rx_overrun, 0);
    follow(stack, CPL_FAULT_SYNC_TOO_FAST, !cpl_is_due(stack, errors->sync_too_fast_until_ns), 0);
    follow(stack, CPL_FAULT_ALTERED_HARDWARE, errors->altered_hardware, 0);
    watch_kbus(station);
    report_kbus(station);
    report_terminals(station);
}
