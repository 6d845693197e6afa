/* The power state machine of CiA 402, as functions without a state of their own. */
#ifndef COUPLER_MODELS_MOTION_POWER_H
#define COUPLER_MODELS_MOTION_POWER_H

#include <stdbool.h>
#include <stdint.h>

/* The bits of the control word and of the status word that the modes share. */
#define CPL_CONTROL_START 0x0010U
#define CPL_CONTROL_FAULT_RESET 0x0080U
#define CPL_CONTROL_HALT 0x0100U
#define CPL_STATUS_TARGET_REACHED 0x0400U
#define CPL_STATUS_LIMIT_ACTIVE 0x0800U

typedef enum cpl_power_state {
    CPL_SWITCH_ON_DISABLED,
    CPL_READY_TO_SWITCH_ON,
    CPL_SWITCHED_ON,
    CPL_OPERATION_ENABLED,
    CPL_QUICK_STOP_ACTIVE,
    CPL_FAULT_REACTION_ACTIVE,
    CPL_IN_FAULT,
} cpl_power_state;

/* The values are those of 605Ah. */
typedef enum cpl_stop {
    CPL_STOP_AT_ONCE,
    CPL_STOP_ON_RAMP,
    CPL_STOP_QUICKLY,
    CPL_STOP_AT_CURRENT_LIMIT,
    CPL_STOP_AT_VOLTAGE_LIMIT,
} cpl_stop;

/* The state that the control word asks for. */
cpl_power_state cpl_commanded_state(unsigned control);

/* The state after at most one transition. One that waits for a ramp is made once `has_stopped`. */
cpl_power_state cpl_next_state(cpl_power_state state, unsigned control, int quick_stop_option,
                               bool has_fault, bool has_stopped);

cpl_stop cpl_quick_stop(int option);

/* Bits 0 to 9 of the status word. */
unsigned cpl_status_of(cpl_power_state state);

/* Makes the control word give the command that 6007h names. True if it names a fault instead. */
bool cpl_abort_connection(int option, uint16_t *control);

#endif
