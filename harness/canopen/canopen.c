#include "harness/canopen/canopen.h"

#include <stddef.h>

#include "harness/base/units.h"

typedef struct {
    uint32_t number;
    const char *name;
} named;

static const char *look_up(const named *table, size_t count, uint32_t number, const char *unknown)
{
    for (size_t i = 0; i < count; i++) {
        if (table[i].number == number) {
            return table[i].name;
        }
    }
    return unknown;
}

bool cv_id_is_restricted(uint32_t id)
{
    static const uint32_t ranges[][2] = {{0x000, 0x07F}, {0x101, 0x180}, {0x581, 0x5FF},
                                         {0x601, 0x67F}, {0x6E0, 0x6FF}, {0x701, 0x7FF}};
    for (size_t i = 0; i < CV_COUNT(ranges); i++) {
        if (id >= ranges[i][0] && id <= ranges[i][1]) {
            return true;
        }
    }
    return false;
}

const char *cv_state_name(uint8_t state)
{
    static const named states[] = {
        {CV_BOOT_UP, "boot-up"},
        {CV_STOPPED, "Stopped"},
        {CV_OPERATIONAL, "Operational"},
        {CV_PRE_OPERATIONAL, "Pre-operational"},
    };
    return look_up(states, CV_COUNT(states), state, "an undefined state");
}

const char *cv_nmt_command_name(uint8_t command)
{
    static const named commands[] = {
        {CV_NMT_START, "start"},
        {CV_NMT_STOP, "stop"},
        {CV_NMT_ENTER_PRE_OPERATIONAL, "enter pre-operational"},
        {CV_NMT_RESET_NODE, "reset node"},
        {CV_NMT_RESET_COMMUNICATION, "reset communication"},
    };
    return look_up(commands, CV_COUNT(commands), command, "undefined command");
}

const char *cv_abort_name(uint32_t code)
{
    static const named aborts[] = {
        {CV_ABORT_TOGGLE, "toggle bit did not alternate"},
        {CV_ABORT_TIMEOUT, "transfer timed out"},
        {CV_ABORT_COMMAND, "unknown or unexpected command"},
        {CV_ABORT_BLOCK_SIZE, "bad block size"},
        {CV_ABORT_SEQUENCE, "bad sequence number"},
        {CV_ABORT_CRC, "wrong CRC"},
        {CV_ABORT_OUT_OF_MEMORY, "out of memory"},
        {CV_ABORT_UNSUPPORTED_ACCESS, "unsupported access"},
        {CV_ABORT_WRITE_ONLY, "the entry is write-only"},
        {CV_ABORT_READ_ONLY, "the entry is read-only"},
        {CV_ABORT_NO_OBJECT, "no such object"},
        {CV_ABORT_NOT_MAPPABLE, "cannot be mapped"},
        {CV_ABORT_PDO_LENGTH, "too much for one PDO"},
        {CV_ABORT_INCOMPATIBLE, "incompatible parameters"},
        {CV_ABORT_INTERNAL, "internal incompatibility"},
        {CV_ABORT_HARDWARE, "hardware error"},
        {CV_ABORT_LENGTH, "wrong length"},
        {CV_ABORT_TOO_LONG, "data too long"},
        {CV_ABORT_TOO_SHORT, "data too short"},
        {CV_ABORT_NO_SUB_INDEX, "no such sub-index"},
        {CV_ABORT_VALUE, "invalid value"},
        {CV_ABORT_TOO_HIGH, "value too high"},
        {CV_ABORT_TOO_LOW, "value too low"},
        {CV_ABORT_MAX_BELOW_MIN, "maximum below minimum"},
        {CV_ABORT_NO_RESOURCE, "resource not available"},
        {CV_ABORT_GENERAL, "general error"},
        {CV_ABORT_NOT_STORED, "cannot be transferred or stored"},
        {CV_ABORT_LOCAL_CONTROL, "refused under local control"},
        {CV_ABORT_DEVICE_STATE, "refused in the present state"},
        {CV_ABORT_NO_DICTIONARY, "no dictionary"},
        {CV_ABORT_NO_DATA, "no data"},
    };
    return look_up(aborts, CV_COUNT(aborts), code, "not a code of CiA 301");
}

const char *cv_edition_name(cv_edition edition)
{
    static const char *const names[] = {[CV_EDITION_4_0] = "4.0", [CV_EDITION_4_2] = "4.2"};
    return names[edition];
}

bool cv_abort_is_defined(uint32_t code)
{
    return cv_abort_name(code) != cv_abort_name(0);
}
