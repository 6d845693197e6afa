/*
 * What the error codes of CiA 301 4.2, CiA 401 2.1 and CiA 402 2.0 mean. A frame does not tell its
 * sender's profile, so where the two profiles differ, the words fit both or name both.
 */
#include "harness/canopen/canopen.h"

/* The first range that fits counts, so the narrow ones stand before the wide. */
static const struct {
    uint16_t first;
    uint16_t last;
    const char *name;
} codes[] = {
    {0x0000, 0x00FF, "error reset or no error"},
    {0x1000, 0x10FF, "generic error"},
    {0x2120, 0x2123, "earth leakage on the supply side"},
    {0x2130, 0x2133, "short circuit on the supply side"},
    {0x2213, 0x2214, "overcurrent inside the drive"},
    {0x2220, 0x2222, "lasting overcurrent inside the drive"},
    {0x2230, 0x2230, "short circuit or earth leakage inside the drive"},
    {0x2240, 0x2240, "earth leakage inside the drive"},
    {0x2250, 0x2250, "short circuit inside the drive"},
    {0x2310, 0x2312, "overload at the outputs"},
    {0x2320, 0x2320, "short circuit at the outputs"},
    {0x2330, 0x2330, "load dump (I/O) or earth leakage (drive) at the outputs"},
    {0x2331, 0x2333, "earth leakage in a motor phase"},
    {0x2340, 0x2343, "short circuit between motor phases"},
    {0x2000, 0x2FFF, "current"},
    {0x3110, 0x3113, "supply voltage too high"},
    {0x3120, 0x3123, "supply voltage too low"},
    {0x3130, 0x3133, "mains phase lost"},
    {0x3134, 0x3134, "mains phases in the wrong order"},
    {0x3140, 0x3142, "wrong mains frequency"},
    {0x3210, 0x3212, "internal or DC link voltage too high"},
    {0x3220, 0x3222, "internal or DC link voltage too low"},
    {0x3230, 0x3230, "DC link load error"},
    {0x3310, 0x3313, "output voltage too high"},
    {0x3320, 0x3320, "output voltage too low (I/O) or armature circuit (drive)"},
    {0x3321, 0x3321, "armature circuit open"},
    {0x3330, 0x3331, "field circuit"},
    {0x3000, 0x3FFF, "voltage"},
    {0x4110, 0x4110, "surroundings too hot"},
    {0x4120, 0x4120, "surroundings too cold"},
    {0x4210, 0x4210, "device too hot"},
    {0x4220, 0x4220, "device too cold"},
    {0x4310, 0x4310, "drive too hot"},
    {0x4320, 0x4320, "drive too cold"},
    {0x4410, 0x4410, "power supply too hot"},
    {0x4420, 0x4420, "power supply too cold"},
    {0x4000, 0x4FFF, "temperature"},
    {0x5000, 0x50FF, "device hardware"},
    {0x5100, 0x51FF, "drive's internal supply"},
    {0x5200, 0x52FF, "drive's control electronics"},
    {0x5300, 0x53FF, "drive's operating unit"},
    {0x5450, 0x5459, "drive's fuse"},
    {0x5400, 0x54FF, "drive's power stage"},
    {0x5500, 0x55FF, "drive's memory"},
    {0x6010, 0x6010, "restart by the watchdog"},
    {0x6310, 0x6310, "parameters lost"},
    {0x6320, 0x6320, "wrong parameter"},
    {0x6000, 0x6FFF, "device software"},
    {0x7000, 0x70FF, "additional modules"},
    {0x7110, 0x7113, "brake chopper"},
    {0x7121, 0x7121, "motor blocked"},
    {0x7122, 0x7122, "motor or commutation fault"},
    {0x7120, 0x7123, "motor"},
    {0x7100, 0x71FF, "drive's power module"},
    {0x7200, 0x72FF, "drive's measuring circuit"},
    {0x7301, 0x7302, "tachometer"},
    {0x7303, 0x7304, "resolver"},
    {0x7305, 0x7307, "incremental encoder"},
    {0x7310, 0x7310, "speed sensor"},
    {0x7320, 0x7320, "position sensor"},
    {0x7300, 0x73FF, "drive's sensor"},
    {0x7400, 0x74FF, "drive's computing module"},
    {0x7500, 0x75FF, "drive's communication module"},
    {0x7600, 0x76FF, "drive's storage module"},
    {0x8110, 0x8110, "CAN overrun"},
    {0x8120, 0x8120, "CAN error passive"},
    {0x8130, 0x8130, "life guard or heartbeat error"},
    {0x8140, 0x8140, "recovered from bus-off"},
    {0x8150, 0x8150, "CAN-ID collision"},
    {0x8100, 0x81FF, "communication"},
    {0x8210, 0x8210, "PDO too short"},
    {0x8220, 0x8220, "PDO too long"},
    {0x8240, 0x8240, "unexpected SYNC length"},
    {0x8250, 0x8250, "RPDO timeout"},
    {0x8200, 0x82FF, "protocol error"},
    {0x8311, 0x8311, "too much torque"},
    {0x8321, 0x8321, "too little torque"},
    {0x8300, 0x83FF, "torque control"},
    {0x8400, 0x84FF, "speed control"},
    {0x8500, 0x85FF, "position control"},
    {0x8611, 0x8611, "following error"},
    {0x8612, 0x8612, "reference limit"},
    {0x8600, 0x86FF, "positioning"},
    {0x8700, 0x87FF, "drive's synchronisation"},
    {0x8800, 0x88FF, "winding control"},
    {0x8900, 0x89FF, "monitoring of process data"},
    {0x8000, 0x8FFF, "monitoring"},
    {0x9000, 0x90FF, "external error"},
    {0xF000, 0xF0FF, "additional functions"},
    {0xFF00, 0xFFFF, "device specific"},
    {0x0000, 0xFFFF, "not a code of CiA 301, 401 or 402"},
};

const char *cv_emcy_name(uint16_t code)
{
    unsigned row = 0;
    while (code < codes[row].first || code > codes[row].last) {
        row++;
    }
    return codes[row].name;
}
