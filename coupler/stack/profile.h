/* Everything in which devices differ, as the stack sees it: objects, parameters and hooks. */
#ifndef COUPLER_STACK_PROFILE_H
#define COUPLER_STACK_PROFILE_H

#include "coupler/stack/dictionary.h"

/* The values are those of the heartbeat. */
typedef enum cpl_nmt_state {
    CPL_INITIALISING = 0x00,
    CPL_STOPPED = 0x04,
    CPL_OPERATIONAL = 0x05,
    CPL_PRE_OPERATIONAL = 0x7F,
} cpl_nmt_state;

typedef enum cpl_fault {
    CPL_FAULT_LIFE_GUARDING,
    CPL_FAULT_HEARTBEAT,
    CPL_FAULT_SYNC,
    CPL_FAULT_RPDO_LENGTH, /* its detail is the received length, and the mapped one above it */
    CPL_FAULT_RPDO_TIMEOUT,
    CPL_FAULT_COUNT
} cpl_fault;

#define CPL_FAULT_BIT(fault) (UINT32_C(1) << (unsigned)(fault))

typedef struct cpl_emergency {
    uint16_t code;
    uint8_t error_register;
    uint8_t manufacturer[5];
    uint16_t history_info; /* the upper half of the entry in 1003h */
} cpl_emergency;

typedef struct cpl_identity {
    const char *vendor_name;
    const char *device_name;
    const char *hardware_version;
    const char *software_version;
    uint32_t vendor_id;
    uint32_t product_code;
    uint32_t revision;
    uint32_t serial_number;
} cpl_identity;

typedef struct cpl_delays {
    uint64_t power_on_ns; /* these three end with the boot-up frame */
    uint64_t reset_node_ns;
    uint64_t reset_communication_ns;
    uint64_t sdo_ns;   /* from a request to its answer */
    uint64_t frame_ns; /* from its cause to any other frame, except a heartbeat */
} cpl_delays;

typedef struct cpl_profile {
    cpl_identity identity;
    const cpl_object *const *objects; /* by rising index, then NULL */
    cpl_delays delays;

    uint8_t rpdo_count; /* up to CPL_MAX_PDOS */
    uint8_t tpdo_count;
    uint32_t sync_cob_id;
    uint16_t sync_watchdog_percent; /* of the communication cycle period */
    cpl_abort unused_history_abort; /* for reading 1003h beyond its count */
    uint32_t fatal_faults;          /* the faults that end Operational */
    uint32_t faults_cleared_by_start;

    /* Sets the objects from 2000h on to their power-on values. */
    void (*reset_application)(cpl_stack *stack);

    /* Fills the empty PDOs with cpl_map(). */
    void (*map_defaults)(cpl_stack *stack);

    /* Called in the new state, before any PDO is sent in it. */
    void (*state_changed)(cpl_stack *stack);

    /* Called when a fatal fault comes, in any state. */
    void (*fail_safe)(cpl_stack *stack);

    /* Whether a change of this object is an event for the TPDOs that carry it. */
    bool (*raises_events)(const cpl_stack *stack, uint16_t index);

    /* The report that `fault` has come or gone. `faults` are those present now. */
    cpl_emergency (*emergency)(cpl_fault fault, uint32_t faults, uint16_t detail);
} cpl_profile;

#endif
