/* A CANopen slave after CiA 301: its state, and what a device built on it may call. */
#ifndef COUPLER_STACK_STACK_H
#define COUPLER_STACK_STACK_H

#include <covet/node.h>

#include "coupler/stack/profile.h"

enum {
    CPL_PREDEFINED_PDOS = 4, /* in each direction */
    CPL_IO_PROFILE = 401,
};

enum {
    CPL_MAX_PDOS = 16,
    CPL_MAX_MAPPED = 8,
    CPL_PDO_BYTES = 8,
    CPL_MPDO_LIST_LENGTH = 4,
    CPL_MAX_MPDO_EVENTS = 80,
    CPL_HISTORY_LENGTH = 10,
    CPL_MAX_HISTORY = 15,
    CPL_MAX_CONSUMERS = 8,
    CPL_SDO_SERVERS = 2,
    CPL_HIGHEST_NODE_ID = 127,
    CPL_NO_NODE_ID = 0xFF, /* the node waits for LSS to give it one */
    CPL_QUEUE_LENGTH = 48,
    CPL_IDENTIFIER_COUNT = 0x800,
};

/* Who queued a frame. TPDO n, counted from 0, is CPL_FROM_TPDO + n. */
enum {
    CPL_FROM_BOOT_UP,
    CPL_FROM_ERROR_CONTROL,
    CPL_FROM_SDO,
    CPL_FROM_SECOND_SDO,
    CPL_FROM_SYNC,
    CPL_FROM_TIME,
    CPL_FROM_LSS,
    CPL_FROM_EMCY,
    CPL_FROM_TPDO,
};

typedef struct cpl_outgoing {
    cv_frame frame;
    uint64_t ready_ns;
    size_t source;
} cpl_outgoing;

typedef struct cpl_transmitter {
    cpl_outgoing queue[CPL_QUEUE_LENGTH]; /* oldest first */
    size_t queued;
    bool busy; /* the controller holds a frame of `busy_source` */
    size_t busy_source;
    uint64_t muted_until_ns; /* in the past, unless the bit rate is changing */
    bool has_lost;           /* a frame, for want of room; it is for the device to clear this */
} cpl_transmitter;

typedef enum cpl_sdo_phase {
    CPL_SDO_IDLE,
    CPL_SDO_DOWNLOADING,
    CPL_SDO_UPLOADING,
    CPL_SDO_BLOCK_RECEIVING,
    CPL_SDO_BLOCK_RECEIVED, /* the last segment is there */
    CPL_SDO_BLOCK_OFFERED,
    CPL_SDO_BLOCK_SENDING, /* until the block is acknowledged */
    CPL_SDO_BLOCK_SENT,
} cpl_sdo_phase;

typedef struct cpl_sdo_transfer {
    cpl_sdo_phase phase;
    uint32_t multiplexer; /* the index, and the sub-index above it */
    cpl_entry entry;
    uint8_t toggle;
    uint8_t sequence; /* the segments of this block so far */
    uint8_t block_size;
    bool with_crc;
    bool sized; /* the download must reach `size`, which is otherwise its limit */
    size_t size;
    size_t done;
    uint64_t timeout_ns;
    const uint8_t *source; /* of an upload */
    uint8_t *buffer;       /* of a download: `number`, or the profile's */
    uint8_t number[8];
} cpl_sdo_transfer;

typedef struct cpl_sdo_channel {
    uint32_t request_cob_id;
    uint32_t response_cob_id;
    uint8_t peer_node_id;
} cpl_sdo_channel;

typedef struct cpl_sdo_server {
    cpl_sdo_channel channel;
    cpl_sdo_transfer transfer;
} cpl_sdo_server;

typedef struct cpl_pdo {
    uint32_t cob_id;
    uint8_t transmission_type;
    uint16_t inhibit_time_100us;
    uint8_t compatibility;
    uint16_t event_timer_ms;
    uint8_t sync_start;
    uint8_t mapping_mode; /* sub-index 0 of the mapping: a count, or the kind of MPDO */
    uint32_t mapping[CPL_MAX_MAPPED];

    uint8_t mapped_count;             /* 0 for an MPDO */
    cpl_entry mapped[CPL_MAX_MAPPED]; /* `mapping`, looked up */
    uint8_t length;                   /* their bytes together */
    uint8_t latched[CPL_PDO_BYTES];   /* an RPDO's data until SYNC; a TPDO's sample since SYNC */
    bool pending;                     /* an RPDO has latched data; a TPDO has an unsent event */
    bool started;                     /* the cyclic TPDO has seen its SYNC start value */
    uint32_t faults;                  /* those that the RPDO has */
    uint8_t syncs;                    /* since the cyclic TPDO was last due */
    uint64_t timer_ns;
    uint64_t inhibited_until_ns;
} cpl_pdo;

typedef struct cpl_mpdo_event {
    uint16_t index;
    uint8_t sub;
    uint8_t tpdo; /* from 0 */
} cpl_mpdo_event;

typedef struct cpl_mpdo {
    uint32_t scanner_list[CPL_MPDO_LIST_LENGTH];
    uint64_t dispatching_list[CPL_MPDO_LIST_LENGTH];
    cpl_mpdo_event events[CPL_MAX_MPDO_EVENTS]; /* that have yet to be sent, oldest first */
    size_t event_count;
} cpl_mpdo;

typedef struct cpl_sync {
    uint32_t cob_id;
    uint32_t period_us;
    uint32_t window_us;
    uint8_t overflow;
    uint8_t counter; /* of the last SYNC produced */
    bool window_closed;
    uint64_t watchdog_ns;
    uint64_t window_ends_ns;
    uint64_t produce_ns;
    uint64_t inputs_ready_ns; /* the TPDOs of the last SYNC do not go earlier */
} cpl_sync;

typedef struct cpl_guarding {
    uint32_t cob_id;
    uint16_t guard_time_ms;
    uint8_t life_time_factor;
    uint8_t toggle;
    uint64_t life_ends_ns;
} cpl_guarding;

typedef struct cpl_heartbeat {
    uint16_t producer_time_ms;
    uint32_t consumers[CPL_MAX_CONSUMERS]; /* the time in ms, and the node-ID above it */
    unsigned lost;                         /* a bit for each consumer */
    uint64_t produce_ns;
    uint64_t overdue_ns[CPL_MAX_CONSUMERS];
} cpl_heartbeat;

enum {
    CPL_EMCY_CONSUMERS = 2
};

typedef struct cpl_emcy {
    uint32_t cob_id;
    uint32_t faults;
    uint8_t error_register;
    uint8_t history_count;
    uint32_t history[CPL_MAX_HISTORY]; /* newest first */
    uint16_t inhibit_time_100us;
    uint32_t consumers[CPL_EMCY_CONSUMERS]; /* 1028h: an EMCY that is heard changes nothing */
    uint8_t error_behaviour;                /* a cpl_error_behaviour */
    uint64_t sent_ns;                       /* the end of the last EMCY */
} cpl_emcy;

typedef enum cpl_error_behaviour {
    CPL_ON_ERROR_PRE_OPERATIONAL,
    CPL_ON_ERROR_NO_CHANGE,
    CPL_ON_ERROR_STOP,
} cpl_error_behaviour;

typedef struct cpl_time {
    uint32_t cob_id;
    uint32_t milliseconds; /* as last received */
    uint16_t days;
    uint64_t received_ns;
    uint64_t produce_ns;
} cpl_time;

typedef struct cpl_lss {
    bool configuring;
    uint8_t pending_node_id;
    uint8_t pending_bit_timing; /* a position in the table of CiA 305 */
    uint8_t selected;           /* the frames of a request that have matched so far */
    uint8_t identified;
    uint8_t scan_part;
    uint64_t switch_ns;
} cpl_lss;

/* In 1F80h. A model without that object may clear it while the node is initialising. */
#define CPL_STARTUP_WAITS 0x04U

/* A member named *_ns is a point in time, and CV_NEVER while its timer is off. */
struct cpl_stack {
    const cpl_profile *profile;
    void *application;
    const cv_node_host *host; /* NULL until the power comes */
    uint8_t node_id;
    uint8_t factory_node_id;
    cpl_nmt_state state;
    uint64_t now_ns;
    uint64_t wake_ns; /* nothing is due earlier */
    uint64_t boot_up_ns;
    uint64_t pdos_start_ns;
    uint64_t deaf_until_ns;        /* in the past, unless the node is storing */
    cpl_store_status store_status; /* at the last reset or store */

    cpl_sync sync;
    cpl_guarding guarding;
    cpl_heartbeat heartbeat;
    cpl_emcy emcy;
    cpl_time time;
    cpl_lss lss;
    cpl_mpdo mpdo;
    uint32_t startup;
    uint32_t configured[2]; /* the date and the time of 1020h */
    cpl_sdo_server sdo[CPL_SDO_SERVERS];
    cpl_sdo_channel sdo_client;
    cpl_transmitter transmitter;

    /* A bit for each identifier of a valid PDO, so that foreign frames cost no search. */
    uint8_t pdo_identifiers[CPL_IDENTIFIER_COUNT / 8];
    cpl_pdo pdos[2][CPL_MAX_PDOS]; /* by cpl_direction */
};

/* Whether there is a host, and it offers that optional member. */
#define CPL_HOST_HAS(host, member) \
    ((host) != NULL && (host)->size > offsetof(cv_node_host, member) && (host)->member != NULL)

/* Leaves the node switched off, with every object at its default. */
void cpl_stack_init(cpl_stack *stack, const cpl_profile *profile, void *application,
                    uint8_t node_id);

/* The node, with `stack` as its context. `describe` and the I/O members are left to the device. */
cv_node cpl_stack_node(cpl_stack *stack);

/* Writes the EDS as cv_node's `describe` does. The stack's present values are the defaults. */
size_t cpl_write_eds(const cpl_stack *stack, char *text, size_t capacity);

/* Appends an entry to a PDO's mapping. False if there is no such PDO, or the entry does not fit. */
bool cpl_map(cpl_stack *stack, cpl_direction direction, size_t number, uint16_t index, uint8_t sub);

/* Tells the TPDOs that an entry has a new value. */
void cpl_value_changed(cpl_stack *stack, uint16_t index, uint8_t sub);

/* For a device that does not follow its values: an event for each TPDO whose data have changed. */
void cpl_look_for_changes(cpl_stack *stack);

/* Puts one record into the non-volatile memory and keeps the others. False if that failed. */
bool cpl_store_record(cpl_stack *stack, const cpl_record *record);

/* Each sends an EMCY, unless the fault is in that state already. */
void cpl_raise(cpl_stack *stack, cpl_fault fault, uint16_t detail);
void cpl_clear(cpl_stack *stack, cpl_fault fault);

/* Reports one of several causes of a fault, whose state the device keeps by itself. */
void cpl_announce(cpl_stack *stack, cpl_fault fault, bool has_come, uint16_t detail);

static inline bool cpl_has_faults(const cpl_stack *stack, uint32_t any_of)
{
    return (stack->emcy.faults & any_of) != 0;
}

#endif
