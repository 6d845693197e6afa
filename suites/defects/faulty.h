/* A sound node with a defect around it, and what the defect's hooks work with. */
#ifndef SUITES_DEFECTS_FAULTY_H
#define SUITES_DEFECTS_FAULTY_H

#include "harness/base/bytes.h"
#include "harness/canopen/canopen.h"
#include "harness/canopen/objects.h"
#include "harness/master/sdo.h"
#include "suites/defects/defect.h"

struct cv_faulty {
    uint8_t node_id;
    uint64_t now_ns;
    uint8_t state;    /* as the commands that reached the node, and its boot-ups, imply */
    cv_frame request; /* the last SDO request, as the master sent it */

    /* The defect's own. Zero at power-on. */
    uint64_t memory[8];
    cv_frame kept[2];

    struct cv_wrapping *wrapping;
};

/* `sound`'s context must outlive the result. */
cv_faulty *cv_faulty_create(const cv_defect *defect, const cv_node *sound, uint8_t node_id);
void cv_faulty_destroy(cv_faulty *node);
cv_node cv_faulty_node(cv_faulty *node);

/* Puts a frame on the bus in the node's name, after a delay. */
void cv_faulty_emit(cv_faulty *node, const cv_frame *frame, uint64_t delay_ns);

/* Gives the sound node a frame that was never on the bus, after a delay. */
void cv_faulty_inject(cv_faulty *node, const cv_frame *frame, uint64_t delay_ns);
void cv_faulty_command(cv_faulty *node, uint8_t command, uint64_t delay_ns);

/* Writes an entry of the sound node in secret: its answer never reaches the bus. */
void cv_faulty_poke(cv_faulty *node, cv_address address, uint32_t value, size_t size);

/* Changes a physical input of the sound node. */
void cv_faulty_set_input(cv_faulty *node, cv_address address, uint64_t value);

/* Replaces the time of the defect's `timer` hook. CV_NEVER as the delay cancels it. */
void cv_faulty_start_timer(cv_faulty *node, uint64_t delay_ns);

/* What the master last wrote there, expedited and with success, since the node's last boot-up. */
uint32_t cv_faulty_written(const cv_faulty *node, cv_address address, uint32_t otherwise);

/* What a frame is, by the predefined connection set. `base` is CV_ID_EMCY, CV_ID_SDO_ANSWER ... */
bool cv_is_on(const cv_faulty *node, const cv_frame *frame, uint32_t base);
bool cv_is_remote(const cv_frame *frame);
bool cv_is_command(const cv_faulty *node, const cv_frame *frame, uint8_t command);
bool cv_is_boot_up(const cv_faulty *node, const cv_frame *frame);

/* Of frames that the node sends: anything but EMCY, SYNC, TIME, SDO, LSS and error control. */
bool cv_is_tpdo(const cv_faulty *node, const cv_frame *frame);

/* An EMCY that is no error reset. */
bool cv_is_error_emcy(const cv_faulty *node, const cv_frame *frame);

/* A heartbeat or an answer to guarding. */
bool cv_is_state_report(const cv_faulty *node, const cv_frame *frame);

/* An SDO request or answer with this command specifier, such as CV_SDO_UPLOAD. */
bool cv_is_request(const cv_faulty *node, const cv_frame *frame, uint8_t specifier);
bool cv_is_answer(const cv_faulty *node, const cv_frame *frame, uint8_t specifier);
bool cv_is_abort_with(const cv_faulty *node, const cv_frame *frame, uint32_t code);

/* The answer to an expedited read of that entry. */
bool cv_is_value_of(const cv_faulty *node, const cv_frame *frame, cv_address address);

/* Changes one abort code into another. Always true, so that a hook can return it. */
bool cv_swap_abort(const cv_faulty *node, cv_frame *frame, uint32_t from, uint32_t to);

/* Makes the frame the answer that the last request would get if all were well. Data reads as 0. */
void cv_feign_success(const cv_faulty *node, cv_frame *frame);

/*
 * For an `inbound` hook: takes a write of another identifier to that COB-ID, by way of the value
 * `off`, although the sound node has it in use. False if the frame was such a write.
 */
bool cv_move_cob_id(cv_faulty *node, const cv_frame *frame, cv_address address, uint32_t off);

/* A `timer` hook that sends kept[0]. */
void cv_emit_kept(cv_faulty *node);

/* A `stores` hook that loses everything. */
bool cv_lose_store(cv_faulty *node);

/* The sub-index, if the address is a communication parameter of a TPDO or an RPDO; else -1. */
int cv_tpdo_parameter(cv_address address);
int cv_rpdo_parameter(cv_address address);

#endif
