/* Everything in which devices differ, as the stack sees it: objects, parameters and hooks. */
#ifndef COUPLER_STACK_PROFILE_H
#define COUPLER_STACK_PROFILE_H

#include "coupler/stack/dictionary.h"
#include "coupler/stack/store.h"

/* The values are those of the heartbeat. */
typedef enum cpl_nmt_state {
    CPL_INITIALISING = 0x00,
    CPL_STOPPED = 0x04,
    CPL_OPERATIONAL = 0x05,
    CPL_PRE_OPERATIONAL = 0x7F,
} cpl_nmt_state;

#define CPL_STATE_BIT(state) (1U << ((unsigned)(state) % 8U))

typedef enum cpl_direction {
    CPL_RECEIVE,
    CPL_TRANSMIT,
} cpl_direction;

typedef enum cpl_fault {
    CPL_FAULT_LIFE_GUARDING,
    CPL_FAULT_HEARTBEAT, /* its detail is the consumer, from 0 */
    CPL_FAULT_SYNC,
    CPL_FAULT_RPDO_LENGTH, /* its detail is the received length, and the mapped one above it */
    CPL_FAULT_RPDO_TIMEOUT,
    CPL_FAULT_MPDO, /* its detail is the index of the destination that is not available */

    /* The stack raises these only if they are among the profile's `optional_faults`. */
    CPL_FAULT_STORE,       /* after boot-up, if the memory is unusable; the detail is its status */
    CPL_FAULT_RPDO_EXCESS, /* with the detail of CPL_FAULT_RPDO_LENGTH */
    CPL_FAULT_SYNC_LENGTH,
    CPL_FAULT_COUNT /* a device may number its own from here up to 31 */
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
    uint64_t start_ns; /* from entering Operational until the PDOs work */
    uint64_t sdo_ns;   /* from a request to its answer */
    uint64_t frame_ns; /* from its cause to any other frame, except a heartbeat */
} cpl_delays;

/* The parameters that are stored together. */
#define CPL_GROUP_COMMUNICATION 0x01U /* below 2000h */
#define CPL_GROUP_MANUFACTURER 0x02U
#define CPL_GROUP_APPLICATION 0x04U /* from 6000h on */
#define CPL_GROUP_ALL 0x07U

/* Each hook is optional. */
typedef struct cpl_storage {
    unsigned states;  /* the CPL_STATE_BITs in which 1010h works; 0 for a node without memory */
    uint64_t save_ns; /* for so long the node does nothing at all; then it answers */
    uint64_t restore_ns;
    bool replaces_damaged;  /* or else refuses, as it does with a newer or foreign image */
    bool keeps_identifiers; /* or else a stored default COB-ID follows a new node-ID */

    /* False for a parameter that is not to be stored. */
    bool (*keeps)(const cpl_stack *stack, const cpl_entry *entry);

    /* Appends the model's CPL_RECORD_BLOBs whose indices lie in these groups. */
    void (*save)(const cpl_stack *stack, cpl_store_image *image, unsigned groups);

    /*
     * Called at each reset node, after `reset_application` and before stored values are put
     * straight into their places. The stack's `store_status` tells why an image has no records.
     */
    void (*load)(cpl_stack *stack, const cpl_store_image *image);
} cpl_storage;

typedef struct cpl_sdo_options {
    bool block_transfer;
    uint64_t timeout_ns; /* 0 for none */

    /* Needed for fields with a `capacity`: room for the largest, apart for each server. */
    uint8_t *(*buffer)(cpl_stack *stack, size_t server);
} cpl_sdo_options;

/* The ways of devices that are older than CiA 301 version 4.2. All zero is today's. */
typedef struct cpl_dialect {
    bool boots_with_emcy;       /* version 3: an empty frame and an error reset, on the EMCY's ID */
    bool valid_pdos_change;     /* a PDO is set up while it is valid, and is valid while empty */
    bool maps_at_start;         /* a mapping is written in any order, but never in Operational */
    bool types_split_triggers;  /* type 254 goes by its timer alone, and type 255 by events alone */
    bool watches_sync_for_pdos; /* a missing SYNC is a fault only while a PDO is synchronous */
    bool start_sends_all;       /* every TPDO of type 255, also one whose events are off */
    bool expedited_downloads_only;
    uint8_t missing_dummies; /* a bit for each data type that `dummy_mapping` leaves out */
} cpl_dialect;

typedef struct cpl_profile {
    cpl_identity identity;
    const cpl_object *const *objects; /* by rising index, then NULL */
    cpl_delays delays;
    cpl_storage storage;
    cpl_sdo_options sdo;
    cpl_dialect dialect;
    bool sync_producer;
    bool dummy_mapping;
    bool mpdo;
    bool lss; /* also adds the factory's node-ID to the serial number, to tell nodes apart */

    uint8_t rpdo_count; /* up to CPL_MAX_PDOS */
    uint8_t tpdo_count;
    uint8_t history_length; /* up to CPL_MAX_HISTORY; 0 for CPL_HISTORY_LENGTH */
    uint32_t sync_cob_id;
    uint16_t sync_watchdog_percent; /* of the communication cycle period */
    cpl_abort unused_history_abort; /* for reading 1003h beyond its count */
    uint32_t fatal_faults;          /* the faults that 1029h acts on */
    uint32_t faults_cleared_by_start;
    uint32_t optional_faults;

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

    /* The hooks from here on are optional. */

    /* Called when an entry's value has gone into a TPDO or an SDO upload. */
    void (*was_read)(cpl_stack *stack, const cpl_entry *entry, bool by_pdo);

    /* Adds to a report what depends on the device's state. */
    void (*amend_emergency)(const cpl_stack *stack, cpl_emergency *emergency);

    /* False keeps the node out of Operational. */
    bool (*allows_start)(const cpl_stack *stack);

    /* Called at a SYNC in Operational, before the PDOs. Returns how long their inputs will take. */
    uint64_t (*prepare_sync)(cpl_stack *stack);

    /* An identifier that this PDO may have even if CiA 301 restricts it. */
    uint32_t (*own_identifier)(const cpl_stack *stack, cpl_direction direction, size_t number);

    /* Called after an SDO download, and after all entries of an RPDO have been written. */
    void (*was_written)(cpl_stack *stack);

    /* Called at a SYNC in Operational, after the PDOs. */
    void (*finish_sync)(cpl_stack *stack);

    /* The device's own timed work, in each round before the TPDOs. It keeps to cpl_is_due(). */
    void (*advance)(cpl_stack *stack);

    /* False loses an NMT command that is meant for the node. */
    bool (*takes_command)(cpl_stack *stack, bool is_start);

    /* True if the device deals with a fault by itself, so that the stack takes no note of it. */
    bool (*takes_fault)(cpl_stack *stack, cpl_fault fault);

    /* The code that the device sends in place of the stack's, for a request to that index. */
    uint32_t (*abort_code)(uint16_t index, cpl_abort abort);
} cpl_profile;

#endif
