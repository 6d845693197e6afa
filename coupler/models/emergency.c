#include "coupler/models/model.h"

/* The bits of the error register. */
#define GENERIC 0x01U
#define COMMUNICATION 0x10U

cpl_emergency cpl_standard_emergency(cpl_fault fault, uint32_t faults, uint16_t detail)
{
    static const uint16_t codes[CPL_FAULT_COUNT] = {
        [CPL_FAULT_LIFE_GUARDING] = 0x8130, [CPL_FAULT_HEARTBEAT] = 0x8130,
        [CPL_FAULT_SYNC] = 0x8100,          [CPL_FAULT_RPDO_LENGTH] = 0x8210,
        [CPL_FAULT_RPDO_EXCESS] = 0x8220,   [CPL_FAULT_SYNC_LENGTH] = 0x8240,
        [CPL_FAULT_RPDO_TIMEOUT] = 0x8250,  [CPL_FAULT_STORE] = 0x6300,
        [CPL_FAULT_MPDO] = 0x8230,
    };
    const bool on_the_bus = (faults & ~CPL_FAULT_BIT(CPL_FAULT_STORE)) != 0;
    return (cpl_emergency){
        .code = (faults & CPL_FAULT_BIT(fault)) != 0 ? codes[fault] : 0,
        .error_register = (uint8_t)((faults != 0 ? GENERIC : 0) | (on_the_bus ? COMMUNICATION : 0)),
        .manufacturer = {(uint8_t)detail, (uint8_t)(detail >> 8U)},
        .history_info = detail,
    };
}
