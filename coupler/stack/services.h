/*
 * What the stack's services call of each other. They share one shape: `reset` sets the defaults,
 * `resume` puts the stored values in force that have replaced them,
 * `receive` takes a frame that is meant for the service, and `advance` does what is due.
 */
#ifndef COUPLER_STACK_SERVICES_H
#define COUPLER_STACK_SERVICES_H

#include "coupler/base/text.h"
#include "coupler/stack/objects.h"
#include "coupler/stack/stack.h"

/* The predefined connection set. All but NMT add the node-ID. */
#define CPL_NMT_ID 0x000U
#define CPL_EMCY_BASE 0x080U
#define CPL_SDO_RESPONSE_BASE 0x580U
#define CPL_SDO_REQUEST_BASE 0x600U
#define CPL_ERROR_CONTROL_BASE 0x700U

#define CPL_LSS_REQUEST_ID 0x7E5U
#define CPL_INHIBIT_UNIT_NS (100 * CPL_US)

#define CPL_COB_ID_INVALID 0x80000000U
#define CPL_COB_ID_BIT_30 0x40000000U /* of a PDO: no RTR; of SYNC: producer */
#define CPL_COB_ID_IDENTIFIER 0x000007FFU

enum {
    CPL_TYPE_ACYCLIC = 0,
    CPL_TYPE_LAST_CYCLIC = 240,
    CPL_TYPE_SYNCHRONOUS_RTR = 252,
    CPL_TYPE_FIRST_EVENT_DRIVEN = 254,
    CPL_TYPE_PROFILE_EVENT = 255,
};

/* Asks for a round of `advance` at that time. Returns it, to be kept as the timer. */
static inline uint64_t cpl_wake_at(cpl_stack *stack, uint64_t time_ns)
{
    stack->wake_ns = time_ns < stack->wake_ns ? time_ns : stack->wake_ns;
    return time_ns;
}

/* A timer that starts now, or is off if the duration is 0. */
static inline uint64_t cpl_timer(cpl_stack *stack, uint64_t duration_ns)
{
    return duration_ns == 0 ? CV_NEVER : cpl_wake_at(stack, stack->now_ns + duration_ns);
}

/* The timer that follows an expired one without drift. Periods that were missed are skipped. */
static inline uint64_t cpl_next_period(cpl_stack *stack, uint64_t expired_ns, uint64_t period_ns)
{
    return cpl_timer(stack, period_ns - (stack->now_ns - expired_ns) % period_ns);
}

/* Each round of `advance` must ask this of every running timer, which keeps it scheduled. */
static inline bool cpl_is_due(cpl_stack *stack, uint64_t timer_ns)
{
    if (timer_ns > stack->now_ns) {
        cpl_wake_at(stack, timer_ns);
        return false;
    }
    return true;
}

static inline bool cpl_is_valid(uint32_t cob_id)
{
    return (cob_id & CPL_COB_ID_INVALID) == 0;
}

/* Of the predefined connection set, for a PDO counted from 0. It has none from the fifth on: 0. */
uint32_t cpl_predefined_pdo_id(cpl_direction direction, size_t number, uint8_t node_id);

static inline bool cpl_pdo_is_active(const cpl_stack *stack, const cpl_pdo *pdo)
{
    return stack->state == CPL_OPERATIONAL && stack->pdos_start_ns == CV_NEVER &&
           cpl_is_valid(pdo->cob_id) && pdo->mapped_count > 0;
}

/* In sub-index 0 of a mapping: source and destination address mode. */
enum {
    CPL_SAM_MPDO = 0xFE,
    CPL_DAM_MPDO = 0xFF,
};

static inline bool cpl_is_multiplexed(const cpl_pdo *pdo)
{
    return pdo->mapping_mode >= CPL_SAM_MPDO;
}

static inline void cpl_tell_written(cpl_stack *stack)
{
    if (stack->profile->was_written != NULL) {
        stack->profile->was_written(stack);
    }
}

/* Mapping is by bytes, which leaves BOOLEAN out. */
static inline bool cpl_has_dummy(const cpl_profile *profile, unsigned type)
{
    return profile->dummy_mapping && type >= CPL_INTEGER8 && type <= CPL_UNSIGNED32 &&
           (profile->dialect.missing_dummies & 1U << type) == 0;
}

/* Whether a COB-ID has 11 bits and stays clear of the identifiers that CiA 301 restricts. */
bool cpl_is_usable_cob_id(uint32_t cob_id);

/* For a COB-ID with a valid bit: the identifier may change only while the object is invalid. */
bool cpl_may_replace_cob_id(uint32_t present, uint32_t wanted);

/* The vendor-ID, the product code, the revision and the serial number, from 0. */
uint32_t cpl_identity_part(const cpl_stack *stack, size_t part);

/* False if the queue is full: the frame is lost. */
bool cpl_send(cpl_stack *stack, size_t source, const cv_frame *frame, uint64_t delay_ns);
size_t cpl_count_waiting(const cpl_stack *stack, size_t source);
bool cpl_is_sending(const cpl_stack *stack, size_t source);

/* Drops the frames of one source, except one that the controller already has. */
void cpl_withdraw(cpl_stack *stack, size_t source);
void cpl_transmitter_sent(cpl_stack *stack, const cv_frame *frame);
void cpl_transmitter_advance(cpl_stack *stack);

cpl_store_status cpl_read_memory(const cpl_stack *stack, cpl_store_image *image);
void cpl_load_parameters(cpl_stack *stack, const cpl_store_image *image, unsigned groups);
void cpl_parameters_reset(cpl_stack *stack);
void cpl_parameters_written(cpl_stack *stack, const cpl_entry *entry);

void cpl_nmt_reset_node(cpl_stack *stack, uint64_t duration_ns);
void cpl_nmt_reset_communication(cpl_stack *stack);
void cpl_nmt_enter(cpl_stack *stack, cpl_nmt_state state);
void cpl_nmt_receive(cpl_stack *stack, const cv_frame *frame);
void cpl_nmt_advance(cpl_stack *stack);

/* Sends the node's state on its error control identifier. */
void cpl_nmt_send_state(cpl_stack *stack);

void cpl_sdo_reset(cpl_stack *stack);

/* Whether the object is an SDO channel with bit 30 set, which is not stored (CiA 301, 7.5.2.33). */
bool cpl_sdo_is_dynamic(const cpl_stack *stack, uint16_t index);
void cpl_sdo_cancel(cpl_stack *stack, cpl_sdo_server *server);
void cpl_sdo_receive(cpl_stack *stack, cpl_sdo_server *server, const cv_frame *frame);
void cpl_sdo_advance(cpl_stack *stack);

void cpl_pdo_reset(cpl_stack *stack);
void cpl_pdo_resume(cpl_stack *stack);
void cpl_pdo_state_changed(cpl_stack *stack);
void cpl_pdo_receive(cpl_stack *stack, const cv_frame *frame);
void cpl_pdo_advance(cpl_stack *stack);

/* `restart` forgets what a PDO was doing, after its parameters or the NMT state have changed. */
void cpl_rpdo_restart(cpl_stack *stack, cpl_pdo *pdo);
void cpl_rpdo_restart_timer(cpl_stack *stack, cpl_pdo *pdo);
void cpl_rpdo_receive(cpl_stack *stack, cpl_pdo *pdo, const cv_frame *frame);
void cpl_rpdo_sync(cpl_stack *stack);
void cpl_rpdo_advance(cpl_stack *stack);

void cpl_tpdo_restart(cpl_stack *stack, cpl_pdo *pdo);
void cpl_tpdo_restart_timer(cpl_stack *stack, cpl_pdo *pdo);
void cpl_tpdo_announce(cpl_stack *stack, cpl_pdo *pdo);
void cpl_tpdo_request(cpl_stack *stack, cpl_pdo *pdo);
void cpl_tpdo_sent(cpl_stack *stack, cpl_pdo *pdo);
void cpl_tpdo_sync(cpl_stack *stack, uint8_t counter); /* 0 for a SYNC without one */
void cpl_tpdo_close_window(cpl_stack *stack);
void cpl_tpdo_advance(cpl_stack *stack);

/* An MPDO maps nothing, so it is never cpl_pdo_is_active(), and no timer or SYNC sends it. */
bool cpl_mpdo_is_active(const cpl_stack *stack, const cpl_pdo *pdo);
cpl_abort cpl_mpdo_activate(const cpl_stack *stack, cpl_direction direction, cpl_pdo *pdo,
                            size_t mode);
void cpl_mpdo_reset(cpl_stack *stack);
void cpl_mpdo_restart(cpl_stack *stack, const cpl_pdo *pdo);
void cpl_mpdo_consume(cpl_stack *stack, const cpl_pdo *pdo, const uint8_t *bytes);
void cpl_mpdo_value_changed(cpl_stack *stack, uint16_t index, uint8_t sub);
void cpl_mpdo_advance(cpl_stack *stack);

void cpl_sync_reset(cpl_stack *stack);
void cpl_sync_disarm(cpl_stack *stack);
void cpl_sync_resume(cpl_stack *stack);
void cpl_sync_receive(cpl_stack *stack, const cv_frame *frame);
void cpl_sync_advance(cpl_stack *stack);

void cpl_time_reset(cpl_stack *stack);
void cpl_time_resume(cpl_stack *stack);
bool cpl_time_receive(cpl_stack *stack, const cv_frame *frame); /* false unless it consumes */
void cpl_time_advance(cpl_stack *stack);

void cpl_lss_load(cpl_stack *stack, const cpl_store_image *image);
void cpl_lss_reset(cpl_stack *stack);
void cpl_lss_receive(cpl_stack *stack, const cv_frame *frame);
void cpl_lss_advance(cpl_stack *stack);

void cpl_guarding_reset(cpl_stack *stack);
void cpl_guarding_reconfigure(cpl_stack *stack);
void cpl_guarding_receive(cpl_stack *stack);
void cpl_guarding_advance(cpl_stack *stack);

void cpl_heartbeat_reset(cpl_stack *stack);
void cpl_heartbeat_resume(cpl_stack *stack);
void cpl_heartbeat_receive(cpl_stack *stack, const cv_frame *frame);
void cpl_heartbeat_advance(cpl_stack *stack);

void cpl_emcy_reset(cpl_stack *stack);
uint64_t cpl_emcy_inhibited_until_ns(const cpl_stack *stack);

/* False if the profile does without that fault. */
bool cpl_raise_optional(cpl_stack *stack, cpl_fault fault, uint16_t detail);

#endif
