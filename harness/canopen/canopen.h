/*
 * The numbers of CiA 301 that the whole master side uses, and their names. objects.h has the
 * standard entries, types.h the data types and pdo.h the PDO codec. None of them keeps any state.
 * The coupler has its own, so that a mistake cannot hide by being made on both sides.
 */
#ifndef HARNESS_CANOPEN_CANOPEN_H
#define HARNESS_CANOPEN_CANOPEN_H

#include <stdbool.h>
#include <stdint.h>

/* The predefined connection set. The node-ID is added from CV_ID_EMCY on, except to TIME and LSS.
 */
enum {
    CV_ID_NMT = 0x000,
    CV_ID_SYNC = 0x080,
    CV_ID_EMCY = 0x080,
    CV_ID_TIME = 0x100,
    CV_ID_TPDO1 = 0x180,
    CV_ID_RPDO1 = 0x200,
    CV_ID_PDO_STEP = 0x100,
    CV_ID_SDO_ANSWER = 0x580,
    CV_ID_SDO_REQUEST = 0x600,
    CV_ID_ERROR_CONTROL = 0x700,
    CV_ID_LSS_ANSWER = 0x7E4,
    CV_ID_LSS_REQUEST = 0x7E5,
    CV_ID_MASK = 0x7FF,
    CV_HIGHEST_NODE_ID = 127,
    CV_PREDEFINED_PDOS = 4, /* in each direction */
    CV_PDO_BITS = 64
};

#define CV_ID_MASK_29 UINT32_C(0x1FFFFFFF)
#define CV_COB_ID_INVALID UINT32_C(0x80000000)
#define CV_COB_ID_NO_RTR UINT32_C(0x40000000)   /* in a PDO's COB-ID */
#define CV_COB_ID_PRODUCER UINT32_C(0x40000000) /* in those of SYNC and TIME */
#define CV_COB_ID_EXTENDED UINT32_C(0x20000000)

typedef enum cv_nmt_command {
    CV_NMT_START = 0x01,
    CV_NMT_STOP = 0x02,
    CV_NMT_ENTER_PRE_OPERATIONAL = 0x80,
    CV_NMT_RESET_NODE = 0x81,
    CV_NMT_RESET_COMMUNICATION = 0x82
} cv_nmt_command;

typedef enum cv_nmt_state {
    CV_BOOT_UP = 0x00,
    CV_STOPPED = 0x04,
    CV_OPERATIONAL = 0x05,
    CV_PRE_OPERATIONAL = 0x7F
} cv_nmt_state;

enum {
    CV_GUARD_TOGGLE = 0x80,
    CV_STATE_MASK = 0x7F
};

enum {
    CV_ABORT_TOGGLE = 0x05030000,
    CV_ABORT_TIMEOUT = 0x05040000,
    CV_ABORT_COMMAND = 0x05040001,
    CV_ABORT_BLOCK_SIZE = 0x05040002,
    CV_ABORT_SEQUENCE = 0x05040003,
    CV_ABORT_CRC = 0x05040004,
    CV_ABORT_OUT_OF_MEMORY = 0x05040005,
    CV_ABORT_UNSUPPORTED_ACCESS = 0x06010000,
    CV_ABORT_WRITE_ONLY = 0x06010001,
    CV_ABORT_READ_ONLY = 0x06010002,
    CV_ABORT_NO_OBJECT = 0x06020000,
    CV_ABORT_NOT_MAPPABLE = 0x06040041,
    CV_ABORT_PDO_LENGTH = 0x06040042,
    CV_ABORT_INCOMPATIBLE = 0x06040043,
    CV_ABORT_INTERNAL = 0x06040047,
    CV_ABORT_HARDWARE = 0x06060000,
    CV_ABORT_LENGTH = 0x06070010,
    CV_ABORT_TOO_LONG = 0x06070012,
    CV_ABORT_TOO_SHORT = 0x06070013,
    CV_ABORT_NO_SUB_INDEX = 0x06090011,
    CV_ABORT_VALUE = 0x06090030,
    CV_ABORT_TOO_HIGH = 0x06090031,
    CV_ABORT_TOO_LOW = 0x06090032,
    CV_ABORT_MAX_BELOW_MIN = 0x06090036,
    CV_ABORT_NO_RESOURCE = 0x060A0023,
    CV_ABORT_GENERAL = 0x08000000,
    CV_ABORT_NOT_STORED = 0x08000020,
    CV_ABORT_LOCAL_CONTROL = 0x08000021,
    CV_ABORT_DEVICE_STATE = 0x08000022,
    CV_ABORT_NO_DICTIONARY = 0x08000023,
    CV_ABORT_NO_DATA = 0x08000024
};

/* The identifiers that CiA 301 keeps from every configurable communication object. */
bool cv_id_is_restricted(uint32_t id);

/* Never NULL: an unknown number gives words that say so. */
const char *cv_state_name(uint8_t state);         /* "Pre-operational" */
const char *cv_nmt_command_name(uint8_t command); /* "reset node" */
/* The editions of CiA 301 that a node can be held to, in their order. 4.1 counts as 4.0. */
typedef enum cv_edition {
    CV_EDITION_UNKNOWN,
    CV_EDITION_4_0,
    CV_EDITION_4_2
} cv_edition;

/* "4.2"; NULL if it is unknown. */
const char *cv_edition_name(cv_edition edition);

const char *cv_abort_name(uint32_t code);
bool cv_abort_is_defined(uint32_t code); /* "the entry is read-only" */
const char *cv_emcy_name(uint16_t code); /* "following error" */

#endif
