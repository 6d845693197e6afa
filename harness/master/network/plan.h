/*
 * What the master is to do with each node. A plan holds all that it needs of a description, so no
 * dictionary has to stay in memory. docs/networks.md gives the rules.
 */
#ifndef HARNESS_MASTER_NETWORK_PLAN_H
#define HARNESS_MASTER_NETWORK_PLAN_H

#include <covet/frame.h>

#include "harness/base/words.h"
#include "harness/canopen/canopen.h"
#include "harness/device/dictionary.h"

enum {
    CV_MOST_ACTIVATED_PDOS = 16,
    CV_IDENTITY_PARTS = 5 /* 1000h, then the four entries of 1018h */
};

typedef enum cv_on_failure {
    CV_ON_FAILURE_NONE,
    CV_ON_FAILURE_STOP,
    CV_ON_FAILURE_STOP_ALL
} cv_on_failure;

typedef enum cv_boot_step_kind {
    CV_STEP_PROBE,      /* reads; any answer will do */
    CV_STEP_COMPARE,    /* reads, and expects the value */
    CV_STEP_ENSURE,     /* after a refusal, reads back and expects the value */
    CV_STEP_TRY,        /* writes, and takes a refusal */
    CV_STEP_HEARTBEAT,  /* writes; a refusal turns the node over to guarding */
    CV_STEP_INVALIDATE, /* reads a COB-ID and tries to write it with bit 31 set */
    CV_STEP_REVALIDATE  /* tries to write what that has read */
} cv_boot_step_kind;

typedef enum cv_step_condition {
    CV_ALWAYS,
    CV_IF_HEARTBEAT,
    CV_IF_GUARDING
} cv_step_condition;

typedef struct cv_boot_step {
    cv_boot_step_kind kind;
    cv_step_condition condition;
    cv_address address;
    bool is_given; /* by the user or the DCF, and not the master's own idea */
    size_t size;
    uint8_t *bytes;
} cv_boot_step;

/*
 * A vendor's entry whose write makes mapped PDOs valid. The value holds their inhibit time in its
 * lower half, and their transmission types. In both arrays, the RPDOs come first and the TPDOs
 * second.
 */
typedef struct cv_pdo_activation {
    uint32_t vendor_id;
    cv_address address;
    uint8_t type_shifts[2];
    uint16_t bases[2][CV_MOST_ACTIVATED_PDOS]; /* to add the node-ID to; 0 leaves a PDO alone */
} cv_pdo_activation;

/* A valid PDO, as the description and the steps leave it. */
typedef struct cv_planned_pdo {
    uint16_t number; /* from 1 */
    uint16_t id;
    bool transmits;
    bool is_mapped;    /* false if nothing tells whether it carries anything */
    bool is_activated; /* the identifier comes from the vendor's activation, and is no predefined
                          one */
    uint8_t length;    /* 0 if unknown */
    uint8_t syncs;     /* it comes at every so many SYNCs; 0 if not */
    uint64_t timer_ns; /* or at least this often; 0 if not */
} cv_planned_pdo;

typedef struct cv_planned_output {
    uint16_t number; /* of the RPDO */
    cv_frame frame;
    uint64_t period_ns;
} cv_planned_output;

typedef struct cv_node_plan {
    uint8_t id;
    char *name;
    bool active;
    bool starts;
    bool restarts;
    bool heartbeat; /* is tried before guarding */
    bool checks_pdos;
    bool ignores_aborts;
    bool bars_drive; /* the plan is permitted only if 1000h does not name one */
    cv_on_failure on_failure;
    uint32_t identity[CV_IDENTITY_PARTS]; /* 0 is not compared */
    uint64_t guard_ns;                    /* 0: not monitored */
    uint8_t life_time_factor;
    uint64_t boot_timeout_ns;
    uint64_t sdo_timeout_ns;
    const cv_pdo_activation *activation; /* that of the node's vendor, or NULL */
    cv_planned_output *outputs;
    size_t output_count;

    /* The functions below fill the rest. */
    cv_boot_step *steps;
    size_t step_count;
    size_t step_capacity;
    cv_planned_pdo *pdos;
    size_t pdo_count;
    uint32_t device_type; /* expected or described; 0 if unknown */
    uint16_t emcy_id;     /* 0 if it sends none */
    uint16_t sync_id;     /* likewise */
} cv_node_plan;

typedef struct cv_network_plan {
    uint8_t master_id; /* 0: the master sends no heartbeat */
    uint64_t sync_ns;  /* 0: nor a SYNC */
    cv_node_plan nodes[CV_HIGHEST_NODE_ID];
    size_t node_count;
} cv_network_plan;

/*
 * The steps are made in this order: the identity check and a DCF's values; each start-up SDO; then
 * SYNC and error control, with which the PDOs are settled. `dictionary` may be NULL.
 */
void cv_plan_begin(cv_node_plan *node, const cv_dictionary *dictionary);
void cv_plan_write(cv_node_plan *node, cv_address address, const uint8_t *bytes, size_t size);
void cv_plan_finish(cv_node_plan *node, const cv_dictionary *dictionary,
                    const cv_network_plan *network);

/* What the steps so far write to an entry of up to 32 bits. False if they leave it alone. */
bool cv_plan_written(const cv_node_plan *node, cv_address address, uint32_t *value);

/* Fills `pdos`, `device_type` and the identifiers from the description and the steps so far. */
void cv_plan_foresee(cv_node_plan *node, const cv_dictionary *dictionary);

/* NULL if that PDO is not valid. */
const cv_planned_pdo *cv_plan_pdo(const cv_node_plan *node, bool transmits, uint16_t number);

/* Adds a sentence for each pair of objects that must not share their identifier, and do. */
void cv_plan_collisions(const cv_network_plan *network, cv_words *collisions);

/* Never just one guard time, which would trip a watchdog on any jitter. */
uint64_t cv_plan_life_time_ns(const cv_node_plan *node);

void cv_network_plan_free(cv_network_plan *network);

#endif
