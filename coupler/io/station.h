/*
 * A Beckhoff coupler with its terminals. It is the `application` of the stack that the functions
 * here take, many of which are that stack's hooks.
 */
#ifndef COUPLER_IO_STATION_H
#define COUPLER_IO_STATION_H

#include "coupler/io/registers.h"

/* What is wrong with a Beckhoff coupler beyond its stack's faults, and how it says so. */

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

typedef struct cpl_kbus {
    bool has_news;            /* a pin or an output has changed since the last cycle */
    uint64_t cycle_ns;        /* a duration */
    uint64_t cycle_end_ns;    /* of the free-running cycle that carries the news */
    uint64_t busy_until_ns;   /* with the cycle that the last SYNC started */
    bool outputs_follow_sync; /* once the stack has applied its RPDOs */
    uint64_t watchdog_ns;     /* the terminals drop their outputs */
    uint64_t outputs_written[(CPL_MAX_ELEMENTS + 63) / 64]; /* a bit for each position */
} cpl_kbus;

typedef struct cpl_events {
    uint8_t analog_enabled;
    uint16_t upper_limits[CPL_MAX_ANALOG];
    uint16_t lower_limits[CPL_MAX_ANALOG];
    uint16_t deltas[CPL_MAX_ANALOG];
    uint32_t masks[2 * CPL_MAX_PDOS];
} cpl_events;

typedef struct cpl_station {
    cpl_stack stack;
    const cpl_model *model;
    uint8_t switches_node_id;
    cpl_image image;
    bool loopback;
    cpl_kbus kbus;
    cpl_events events;
    uint32_t pdo_activation;
    cpl_registers registers;
    cpl_settings settings; /* as the registers were at the last restart */
    bool starts_itself;    /* after the boot-up that is due */
    cpl_damage damage;
    cpl_errors errors;
    cpl_controller controller;
} cpl_station;

static inline cpl_station *cpl_station_of(const cpl_stack *stack)
{
    return stack->application;
}

extern const cpl_object cpl_io_device_type_object;
extern const cpl_object cpl_eeprom_store_object;
extern const cpl_object cpl_eeprom_restore_object;
extern const cpl_object cpl_manufacturer_data_objects[2 * CPL_KIND_ANALOG]; /* 2000h-3100h */
extern const cpl_object cpl_coupler_register_object;
extern const cpl_object cpl_terminal_register_object;
extern const cpl_object cpl_pdo_activation_object;
extern const cpl_object cpl_digital_inputs_object;
extern const cpl_object cpl_interrupt_mask_object;
extern const cpl_object cpl_digital_outputs_object;
extern const cpl_object cpl_analog_inputs_object;
extern const cpl_object cpl_analog_outputs_object;
extern const cpl_object cpl_analog_events_object;
extern const cpl_object cpl_upper_limits_object;
extern const cpl_object cpl_lower_limits_object;
extern const cpl_object cpl_deltas_object;

void cpl_kbus_reset(cpl_station *station);
void cpl_kbus_write(cpl_station *station, cpl_place place, uint64_t value);
void cpl_kbus_state_changed(cpl_station *station);
void cpl_kbus_fail_safe(cpl_stack *stack);
void cpl_kbus_break(cpl_station *station);
bool cpl_kbus_runs(const cpl_station *station);
uint64_t cpl_kbus_sync(cpl_stack *stack);
void cpl_kbus_advance(cpl_station *station);

/* For a cv_node, whose context is the stack. */
bool cpl_kbus_set_input(void *context, uint16_t index, uint8_t sub, uint64_t value,
                        uint64_t now_ns);
bool cpl_kbus_get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value);

void cpl_events_reset(cpl_station *station);
bool cpl_events_enabled(const cpl_stack *stack, uint16_t index);

/* Tells the TPDOs that an input's value has changed in these bits. */
void cpl_events_input_changed(cpl_station *station, cpl_place place, uint64_t changes);

void cpl_map_automatically(cpl_stack *stack);
uint32_t cpl_default_identifier(const cpl_stack *stack, cpl_direction direction, size_t number);

cpl_emergency cpl_errors_emergency(cpl_fault fault, uint32_t faults, uint16_t detail);
void cpl_errors_amend(const cpl_stack *stack, cpl_emergency *emergency);
bool cpl_errors_allow_start(const cpl_stack *stack);
void cpl_errors_advance(cpl_station *station);

/* Has the terminal errors announced again, after the stack has forgotten its faults. */
void cpl_errors_forget_reports(cpl_station *station);

void cpl_controller_restart(const cpl_station *station);
void cpl_controller_power_on(cpl_station *station);
void cpl_controller_event(void *context, cv_can_event event, uint64_t now_ns);

bool cpl_eeprom_keeps(const cpl_stack *stack, const cpl_entry *entry);
void cpl_eeprom_save(const cpl_stack *stack, cpl_store_image *image, unsigned groups);
void cpl_eeprom_load(cpl_station *station, const cpl_store_image *image);

/* Each raises the EEPROM error if it fails. */
bool cpl_eeprom_write_coupler_registers(cpl_station *station);
bool cpl_eeprom_write_terminal_registers(cpl_station *station);

/* For a cpl_model. `memory` holds a cpl_station. */
bool cpl_injection_check(const cpl_config *config, const char *text, cpl_writer *error);
bool cpl_injection_apply(void *memory, const char *text, uint64_t now_ns, cpl_writer *error);
void cpl_leds_describe(const void *memory, cpl_writer *out);

#endif
