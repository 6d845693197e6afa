#include "coupler/models/motion/power.h"

#define SWITCH_ON 0x0001U
#define ENABLE_VOLTAGE 0x0002U
#define NO_QUICK_STOP 0x0004U
#define ENABLE_OPERATION 0x0008U
#define REMOTE 0x0200U

enum {
    FIRST_STAYING_OPTION = 5 /* from here on, 605Ah stays in Quick stop active */
};

/* 6007h */
enum {
    ON_LOSS_FAULT = 1,
    ON_LOSS_DISABLE_VOLTAGE = 2,
    ON_LOSS_QUICK_STOP = 3,
};

cpl_power_state cpl_commanded_state(unsigned control)
{
    if ((control & ENABLE_VOLTAGE) == 0) {
        return CPL_SWITCH_ON_DISABLED;
    }
    if ((control & NO_QUICK_STOP) == 0) {
        return CPL_QUICK_STOP_ACTIVE;
    }
    if ((control & SWITCH_ON) == 0) {
        return CPL_READY_TO_SWITCH_ON;
    }
    return (control & ENABLE_OPERATION) == 0 ? CPL_SWITCHED_ON : CPL_OPERATION_ENABLED;
}

cpl_stop cpl_quick_stop(int option)
{
    return (cpl_stop)(option < FIRST_STAYING_OPTION ? option : option - FIRST_STAYING_OPTION + 1);
}

static cpl_power_state next_in_quick_stop(cpl_power_state wanted, int option, bool has_stopped)
{
    if (option < FIRST_STAYING_OPTION) {
        return has_stopped ? CPL_SWITCH_ON_DISABLED : CPL_QUICK_STOP_ACTIVE;
    }
    return wanted == CPL_OPERATION_ENABLED ? wanted : CPL_QUICK_STOP_ACTIVE;
}

cpl_power_state cpl_next_state(cpl_power_state state, unsigned control, int quick_stop_option,
                               bool has_fault, bool has_stopped)
{
    const cpl_power_state wanted = cpl_commanded_state(control);
    if (has_fault) {
        return has_stopped ? CPL_IN_FAULT : CPL_FAULT_REACTION_ACTIVE;
    }
    if (wanted == CPL_SWITCH_ON_DISABLED) {
        return wanted;
    }
    switch (state) {
    case CPL_SWITCH_ON_DISABLED:
        return wanted == CPL_READY_TO_SWITCH_ON ? wanted : state;
    case CPL_READY_TO_SWITCH_ON:
    case CPL_SWITCHED_ON:
        return wanted == CPL_QUICK_STOP_ACTIVE ? CPL_SWITCH_ON_DISABLED : wanted;
    case CPL_OPERATION_ENABLED:
        return has_stopped || wanted == CPL_QUICK_STOP_ACTIVE ? wanted : state;
    case CPL_QUICK_STOP_ACTIVE:
        return next_in_quick_stop(wanted, quick_stop_option, has_stopped);
    default:
        return CPL_SWITCH_ON_DISABLED;
    }
}

unsigned cpl_status_of(cpl_power_state state)
{
    static const uint16_t patterns[] = {
        [CPL_SWITCH_ON_DISABLED] = 0x40, [CPL_READY_TO_SWITCH_ON] = 0x31,
        [CPL_SWITCHED_ON] = 0x33,        [CPL_OPERATION_ENABLED] = 0x37,
        [CPL_QUICK_STOP_ACTIVE] = 0x17,  [CPL_FAULT_REACTION_ACTIVE] = 0x1F,
        [CPL_IN_FAULT] = 0x08,
    };
    return patterns[state] | REMOTE;
}

bool cpl_abort_connection(int option, uint16_t *control)
{
    if (option == ON_LOSS_DISABLE_VOLTAGE) {
        *control &= (uint16_t)~ENABLE_VOLTAGE;
    } else if (option == ON_LOSS_QUICK_STOP) {
        *control &= (uint16_t)~NO_QUICK_STOP;
    }
    return option == ON_LOSS_FAULT;
}
