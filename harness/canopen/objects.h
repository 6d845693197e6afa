/* The standard entries of CiA 301, by name. */
#ifndef HARNESS_CANOPEN_OBJECTS_H
#define HARNESS_CANOPEN_OBJECTS_H

#include "harness/canopen/address.h"

/* Addresses of single entries. */
enum {
    CV_DEVICE_TYPE = 0x100000,
    CV_ERROR_REGISTER = 0x100100,
    CV_STATUS_REGISTER = 0x100200,
    CV_ERROR_COUNT = 0x100300,
    CV_SYNC_COB_ID = 0x100500,
    CV_CYCLE_PERIOD = 0x100600,
    CV_SYNC_WINDOW = 0x100700,
    CV_DEVICE_NAME = 0x100800,
    CV_OLD_NODE_ID = 0x100B00,
    CV_GUARD_TIME = 0x100C00,
    CV_LIFE_TIME_FACTOR = 0x100D00,
    CV_OLD_GUARDING_COB_ID = 0x100E00,
    CV_STORE_ALL = 0x101001,
    CV_RESTORE_ALL = 0x101101,
    CV_TIME_COB_ID = 0x101200,
    CV_EMCY_COB_ID = 0x101400,
    CV_EMCY_INHIBIT_TIME = 0x101500,
    CV_HEARTBEAT_TIME = 0x101700,
    CV_VENDOR_ID = 0x101801,
    CV_PRODUCT_CODE = 0x101802,
    CV_REVISION = 0x101803,
    CV_SERIAL_NUMBER = 0x101804,
    CV_SYNC_OVERFLOW = 0x101900,
    CV_COMMUNICATION_ERROR_BEHAVIOUR = 0x102901,
    CV_NMT_STARTUP = 0x1F8000
};

/* Indices of objects and of the areas of the dictionary. */
enum {
    CV_INDEX_COMMUNICATION = 0x1000,
    CV_INDEX_ERROR_HISTORY = 0x1003,
    CV_INDEX_STORE = 0x1010,
    CV_INDEX_RESTORE = 0x1011,
    CV_INDEX_HEARTBEAT_CONSUMER = 0x1016,
    CV_INDEX_IDENTITY = 0x1018,
    CV_INDEX_VERIFY_CONFIGURATION = 0x1020,
    CV_INDEX_EMCY_CONSUMER = 0x1028,
    CV_INDEX_SDO_SERVER = 0x1200,
    CV_INDEX_SDO_CLIENT = 0x1280,
    CV_INDEX_SDO_END = 0x1300,
    CV_INDEX_RPDO = 0x1400,
    CV_INDEX_TPDO = 0x1800,
    CV_INDEX_PDO_END = 0x1C00,
    CV_INDEX_PROGRAM_DATA = 0x1F50,
    CV_INDEX_PROGRAM_CONTROL = 0x1F51,
    CV_INDEX_VENDOR = 0x2000,
    CV_INDEX_PROFILE = 0x6000,
    CV_PDO_LIMIT = 0x200 /* PDOs in each direction, and from parameters to their mapping */
};

static inline bool cv_is_storage(cv_address address)
{
    return cv_index_of(address) == CV_INDEX_STORE || cv_index_of(address) == CV_INDEX_RESTORE;
}

/* Either of a PDO's two objects: its communication parameters or its mapping. */
static inline bool cv_is_pdo_index(uint16_t index)
{
    return index >= CV_INDEX_RPDO && index < CV_INDEX_PDO_END;
}

static inline bool cv_is_mapping_index(uint16_t index)
{
    return cv_is_pdo_index(index) && (index & CV_PDO_LIMIT) != 0;
}

/* The bit of CV_ERROR_REGISTER that is always 0. */
enum {
    CV_ERROR_RESERVED = 0x40
};

/* Values of CV_COMMUNICATION_ERROR_BEHAVIOUR. */
enum {
    CV_BEHAVIOUR_PRE_OPERATIONAL = 0,
    CV_BEHAVIOUR_NO_CHANGE = 1,
    CV_BEHAVIOUR_STOPPED = 2
};

/* Sub-indices of a PDO's communication parameters. */
typedef enum cv_pdo_parameter {
    CV_PDO_COB_ID = 1,
    CV_PDO_TYPE = 2,
    CV_PDO_INHIBIT_TIME = 3,
    CV_PDO_EVENT_TIMER = 5,
    CV_PDO_SYNC_START = 6
} cv_pdo_parameter;

/* The communication parameters that hold a time, and nothing else. */
static inline bool cv_is_time_entry(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    if (cv_is_pdo_index(index) && !cv_is_mapping_index(index)) {
        return cv_sub_of(address) == CV_PDO_INHIBIT_TIME ||
               cv_sub_of(address) == CV_PDO_EVENT_TIMER;
    }
    return address == CV_CYCLE_PERIOD || address == CV_SYNC_WINDOW || address == CV_GUARD_TIME ||
           address == CV_EMCY_INHIBIT_TIME || address == CV_HEARTBEAT_TIME;
}

enum {
    CV_TYPE_ACYCLIC = 0,
    CV_TYPE_EVERY_SYNC = 1,
    CV_TYPE_LAST_CYCLIC = 240,
    CV_TYPE_RTR_SYNCHRONOUS = 252,
    CV_TYPE_RTR_EVENT = 253,
    CV_TYPE_VENDOR_EVENT = 254,
    CV_TYPE_PROFILE_EVENT = 255
};

enum {
    CV_SIGNATURE_SAVE = 0x65766173,
    CV_SIGNATURE_LOAD = 0x64616F6C
};

enum {
    CV_EMCY_NO_ERROR = 0x0000,
    CV_EMCY_GENERIC = 0x1000,
    CV_EMCY_COMMUNICATION = 0x8100,
    CV_EMCY_GUARD_OR_HEARTBEAT = 0x8130,
    CV_EMCY_PDO_TOO_SHORT = 0x8210,
    CV_EMCY_PDO_TOO_LONG = 0x8220,
    CV_EMCY_RPDO_TIMEOUT = 0x8250
};

#endif
