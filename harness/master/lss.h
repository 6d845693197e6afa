/* The frames of the LSS master of CiA 305. */
#ifndef HARNESS_MASTER_LSS_H
#define HARNESS_MASTER_LSS_H

#include <stdbool.h>

#include <covet/frame.h>

/* Command specifiers. Those that name the vendor-ID begin a row, in the order of 1018h. */
enum {
    CV_LSS_SWITCH_GLOBAL = 0x04,
    CV_LSS_CONFIGURE_NODE_ID = 0x11,
    CV_LSS_CONFIGURE_BIT_TIMING = 0x13,
    CV_LSS_ACTIVATE_BIT_TIMING = 0x15,
    CV_LSS_STORE = 0x17,
    CV_LSS_SELECT_VENDOR = 0x40,
    CV_LSS_SELECTED = 0x44,
    CV_LSS_IDENTIFY_VENDOR = 0x46, /* revision and serial number take two each: lowest, highest */
    CV_LSS_IDENTIFY_UNCONFIGURED = 0x4C,
    CV_LSS_IDENTIFIED = 0x4F,
    CV_LSS_UNCONFIGURED = 0x50,
    CV_LSS_FASTSCAN = 0x51,
    CV_LSS_INQUIRE_VENDOR = 0x5A,
    CV_LSS_INQUIRE_NODE_ID = 0x5E
};

typedef enum cv_lss_state {
    CV_LSS_WAITING = 0,
    CV_LSS_CONFIGURATION = 1
} cv_lss_state;

/* The error codes in the answers to the configuration commands. */
enum {
    CV_LSS_DONE = 0,
    CV_LSS_UNSUPPORTED = 1,
    CV_LSS_VENDOR_ERROR = 0xFF
};

enum {
    CV_LSS_ADDRESS_PARTS = 4,
    CV_LSS_IDENTIFY_STEPS = 6,
    CV_LSS_FASTSCAN_RESET = 0x80, /* in the place of the lowest bit */
    CV_LSS_NO_NODE_ID = 0xFF
};

/* Any request with at most one parameter. */
cv_frame cv_lss_request(uint8_t command, uint32_t value);
cv_frame cv_lss_bit_timing(uint8_t table, uint8_t position);

/* Asks whether a part of the address equals `value` from bit 31 down to `lowest_bit`. */
cv_frame cv_lss_fastscan(uint32_t value, uint8_t lowest_bit, uint8_t part, uint8_t next_part);

/* The parameter of a request or an answer. */
uint32_t cv_lss_value(const cv_frame *frame);

/* False for a bit rate that the standard table, number 0, lacks. */
bool cv_lss_position_of(uint32_t bitrate, uint8_t *position);

#endif
