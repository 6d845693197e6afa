/* What is wrong with a Beckhoff coupler beyond its stack's faults, and how it says so. */
#ifndef COUPLER_IO_ERRORS_H
#define COUPLER_IO_ERRORS_H

#include "coupler/io/image.h"

#define CPL_DEVICE_FAULT(number) ((cpl_fault)(CPL_FAULT_COUNT + (number)))
#define CPL_FAULT_WARNING_LIMIT CPL_DEVICE_FAULT(0)
#define CPL_FAULT_BUS_OFF CPL_DEVICE_FAULT(1)
#define CPL_FAULT_TX_OVERRUN CPL_DEVICE_FAULT(2)
#define CPL_FAULT_RX_OVERRUN CPL_DEVICE_FAULT(3)
#define CPL_FAULT_SYNC_TOO_FAST CPL_DEVICE_FAULT(4)
#define CPL_FAULT_ALTERED_HARDWARE CPL_DEVICE_FAULT(5)
#define CPL_FAULT_UNSUPPORTED_TERMINAL CPL_DEVICE_FAULT(6)
#define CPL_FAULT_KBUS CPL_DEVICE_FAULT(7)
#define CPL_FAULT_TERMINAL CPL_DEVICE_FAULT(8)

#define CPL_WATCHDOG_FAULTS                                                        \
    (CPL_FAULT_BIT(CPL_FAULT_LIFE_GUARDING) | CPL_FAULT_BIT(CPL_FAULT_HEARTBEAT) | \
     CPL_FAULT_BIT(CPL_FAULT_SYNC) | CPL_FAULT_BIT(CPL_FAULT_RPDO_TIMEOUT))
#define CPL_FIELDBUS_FAULTS (CPL_WATCHDOG_FAULTS | CPL_FAULT_BIT(CPL_FAULT_BUS_OFF))
#define CPL_KBUS_FAULTS \
    (CPL_FAULT_BIT(CPL_FAULT_KBUS) | CPL_FAULT_BIT(CPL_FAULT_UNSUPPORTED_TERMINAL))

/* The types of K-bus error are the numbers of pulses on the I/O-ERR LED. */
enum {
    CPL_KBUS_OK = 0,
    CPL_KBUS_BREAK = 4,
    CPL_KBUS_UNSUPPORTED_TERMINAL = 7,
};

typedef struct cpl_kbus_error {
    uint8_t type;
    uint8_t terminal;
} cpl_kbus_error;

/* What is the matter with the hardware. No reset mends it. */
typedef struct cpl_damage {
    cpl_kbus_error kbus;
    uint8_t channels[CPL_MAX_TERMINALS]; /* a bit for each faulty one */
    bool eeprom;
} cpl_damage;

/* What the coupler has noticed since its last restart. */
typedef struct cpl_errors {
    cpl_kbus_error kbus;
    uint64_t kbus_report_ns; /* the zeroed inputs may hold the EMCY back until then */
    uint64_t kbus_retry_ns;
    bool rx_overrun;
    uint64_t rx_overrun_ns; /* the last */
    uint64_t sync_too_fast_until_ns;
    bool altered_hardware;

    bool has_terminal_news;
    uint8_t reported_channels[CPL_MAX_TERMINALS];
    size_t reported_count;
    uint16_t terminal_detail; /* of the last error that came */
} cpl_errors;

/* The state of the CAN controller, which only a power cycle resets. */
typedef struct cpl_controller {
    bool searches_bitrate;
    size_t tried_bitrate;
    bool warns;
    bool is_bus_off;
} cpl_controller;

#endif
