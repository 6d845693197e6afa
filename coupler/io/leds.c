/* The LEDs, in words. */
#include "coupler/io/station.h"

#define RX_OVERRUN_CURRENT_NS (1000 * CPL_MS)

static const char *run_led(const cpl_station *station)
{
    switch (station->stack.state) {
    case CPL_OPERATIONAL:
        return "on";
    case CPL_PRE_OPERATIONAL:
        return "blinking";
    case CPL_STOPPED:
        return "1 flash";
    default:
        return station->controller.searches_bitrate ? "flickering" : "off";
    }
}

static const char *can_error_led(const cpl_station *station)
{
    static const struct {
        cpl_fault fault;
        const char *pattern;
    } gravest_first[] = {
        {CPL_FAULT_BUS_OFF, "on"},          {CPL_FAULT_RPDO_TIMEOUT, "4 flashes"},
        {CPL_FAULT_SYNC, "3 flashes"},      {CPL_FAULT_LIFE_GUARDING, "2 flashes"},
        {CPL_FAULT_HEARTBEAT, "2 flashes"}, {CPL_FAULT_WARNING_LIMIT, "1 flash"},
    };
    for (size_t i = 0; i < CPL_COUNT(gravest_first); i++) {
        if (cpl_has_faults(&station->stack, CPL_FAULT_BIT(gravest_first[i].fault))) {
            return gravest_first[i].pattern;
        }
    }
    return station->controller.searches_bitrate ? "flickering" : "off";
}

static const char *tx_overflow_led(const cpl_stack *stack)
{
    if (stack->transmitter.has_lost) {
        return "on";
    }
    return cpl_has_faults(stack, CPL_FAULT_BIT(CPL_FAULT_SYNC_TOO_FAST)) ? "blinking" : "off";
}

static const char *rx_overflow_led(const cpl_station *station)
{
    if (!station->errors.rx_overrun) {
        return "off";
    }
    return station->stack.now_ns < station->errors.rx_overrun_ns + RX_OVERRUN_CURRENT_NS
               ? "on"
               : "blinking";
}

void cpl_leds_describe(const void *memory, cpl_writer *out)
{
    const cpl_station *station = memory;
    const cpl_kbus_error kbus = station->errors.kbus;
    cpl_print(out, "RUN %s, CAN-ERR %s, TX-OVERFLOW %s, RX-OVERFLOW %s, I/O-RUN %s, I/O-ERR ",
              run_led(station), can_error_led(station), tx_overflow_led(&station->stack),
              rx_overflow_led(station), cpl_kbus_runs(station) ? "on" : "off");
    if (kbus.type != CPL_KBUS_OK) {
        cpl_print(out, "code %u argument %u", kbus.type, kbus.terminal);
    } else {
        const bool eeprom = cpl_has_faults(&station->stack, CPL_FAULT_BIT(CPL_FAULT_STORE));
        cpl_print(out, "%s", eeprom ? "code 1 argument 0" : "off");
    }
}
