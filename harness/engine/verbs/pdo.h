/* Verbs that prepare PDOs. They work in Pre-operational, and take a refusal as cv_set() does. */
#ifndef HARNESS_ENGINE_VERBS_PDO_H
#define HARNESS_ENGINE_VERBS_PDO_H

#include "harness/canopen/objects.h"
#include "harness/canopen/pdo.h"
#include "harness/engine/verbs/scratch.h"
#include "harness/engine/verbs/traffic.h"

enum {
    CV_MAPPING_LIMIT = 64,
    CV_ANY_EVENT_TYPE = 0x100, /* as a transmission type: whichever of 254 and 255 the node takes */
    CV_ANY_TIMED_TYPE          /* the same, for an event timer that is to be set later */
};

typedef enum cv_direction {
    CV_RPDO = CV_INDEX_RPDO,
    CV_TPDO = CV_INDEX_TPDO
} cv_direction;

typedef struct cv_pdo {
    cv_direction direction;
    unsigned number; /* from 1 */
    char name[16];   /* "TPDO 1" */

    /* As cv_pdo_load() found them, or as the verbs below have set them since. */
    uint32_t cob_id;
    uint32_t id;
    uint32_t mapping[CV_MAPPING_LIMIT]; /* index, sub-index and bits, as in the dictionary */
    size_t mapped;
} cv_pdo;

typedef struct cv_pdos {
    cv_pdo *items;
    size_t count;
} cv_pdos;

/* What is not named is 0, that is, off. */
typedef struct cv_pdo_setup {
    uint16_t type;
    uint16_t inhibit_time_100us;
    uint16_t event_timer_ms;
    uint8_t sync_start;
} cv_pdo_setup;

typedef void cv_pdo_action(cv_test *t, cv_pdo *pdo);

/* The described PDOs of one direction, not yet loaded. Valid until the check ends. */
cv_pdos cv_pdos_of(cv_test *t, cv_direction direction);

/* cv_for_each() over all PDOs of one direction, each loaded, and with its name as the step. */
void cv_for_each_pdo(cv_test *t, cv_direction direction, cv_pdo_action *action);

/* The same, but it stops after the first PDO that does not skip: for what is slow or not per PDO.
 */
void cv_for_one_pdo(cv_test *t, cv_direction direction, cv_pdo_action *action);

/* The first PDO that takes the setup, loaded and set up. */
cv_pdo cv_need_pdo(cv_test *t, cv_direction direction, cv_pdo_setup setup);

cv_address cv_pdo_at(const cv_pdo *pdo, cv_pdo_parameter parameter);
cv_address cv_mapping_at(const cv_pdo *pdo, size_t sub);

void cv_pdo_load(cv_test *t, cv_pdo *pdo);
bool cv_pdo_is_valid(const cv_pdo *pdo);
uint8_t cv_pdo_length(const cv_pdo *pdo);

/* Whether the description lets the mapping change, and lets the entry go into such a PDO. */
bool cv_pdo_is_remappable(const cv_test *t, const cv_pdo *pdo);
bool cv_fits(const cv_entry *entry, cv_direction direction);
uint32_t cv_mapping_of(const cv_entry *entry);

void cv_pdo_disable(cv_test *t, cv_pdo *pdo);

/* Disables the PDO unless its COB-ID is read-only. */
void cv_pdo_unlock(cv_test *t, cv_pdo *pdo);

/* Gives a PDO that has no usable identifier a free one. */
void cv_pdo_enable(cv_test *t, cv_pdo *pdo);

/* Writes the COB-ID by way of an invalid one, as CiA 301 demands. */
void cv_pdo_move(cv_test *t, cv_pdo *pdo, uint32_t cob_id);

/* Makes the PDO valid on a free identifier. A refusal is a finding, and others are tried. */
void cv_pdo_move_to_free_id(cv_test *t, cv_pdo *pdo);

/* The same with one that is predefined for an absent node, which even a narrow filter lets by. */
void cv_pdo_move_to_predefined_id(cv_test *t, cv_pdo *pdo);

/* Disables the other PDOs of that direction, as far as they can be. */
void cv_pdo_disable_others(cv_test *t, const cv_pdo *pdo);

/* Leaves the PDO disabled. */
void cv_pdo_map(cv_test *t, cv_pdo *pdo, const uint32_t *mapping, size_t count);

/* Sets the parameters and enables the PDO. One that carries nothing is given an entry to carry. */
void cv_pdo_set_up(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup);

/* A field without bits if the frame does not carry the entry. */
cv_pdo_field cv_pdo_find(const cv_pdo *pdo, cv_address address);

/* A mapped entry's bits in a frame of the PDO. */
uint64_t cv_pdo_value(const cv_pdo *pdo, const cv_frame *frame, cv_address address);
void cv_pdo_put(const cv_pdo *pdo, cv_frame *frame, cv_address address, uint64_t value);

/* A frame for an RPDO that carries what its entries hold now. They are put back after the check. */
cv_frame cv_rpdo_frame(cv_test *t, const cv_pdo *pdo);

#endif
