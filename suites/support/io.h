/* The inputs and outputs of a CiA 401 node. */
#ifndef SUITES_SUPPORT_IO_H
#define SUITES_SUPPORT_IO_H

#include "harness/engine/test.h"

/* Indices of arrays with a sub-index for each channel: eight digital signals, or an analog one. */
enum {
    CV_DIGITAL_INPUTS = 0x6000,
    CV_INPUT_POLARITY = 0x6002,
    CV_INPUT_FILTER = 0x6003,
    CV_MASK_ANY_CHANGE = 0x6006,
    CV_MASK_RISING = 0x6007,
    CV_MASK_FALLING = 0x6008,
    CV_DIGITAL_OUTPUTS = 0x6200,
    CV_OUTPUT_POLARITY = 0x6202,
    CV_DIGITAL_ERROR_MODE = 0x6206,
    CV_DIGITAL_ERROR_VALUE = 0x6207,
    CV_OUTPUT_FILTER = 0x6208,
    CV_ANALOG_INPUTS = 0x6401,
    CV_ANALOG_OUTPUTS = 0x6411,
    CV_ANALOG_TRIGGERS = 0x6421,
    CV_UPPER_LIMIT = 0x6424,
    CV_LOWER_LIMIT = 0x6425,
    CV_DELTA = 0x6426,
    CV_ANALOG_ERROR_MODE = 0x6443,
    CV_ANALOG_ERROR_VALUE = 0x6444
};

/* Addresses of single entries. */
enum {
    CV_DIGITAL_EVENTS = 0x600500,
    CV_ANALOG_EVENTS = 0x642300
};

/* The bits of 6421h. */
enum {
    CV_ON_UPPER_LIMIT = 0x01,
    CV_ON_LOWER_LIMIT = 0x02,
    CV_ON_DELTA = 0x04
};

/* Skips unless 1000h names the profile. */
void cv_need_cia401(cv_test *t);

/* Sub-index 0 on the node, or 0 where it lacks the object: a description may list more. */
unsigned cv_channel_count(cv_test *t, uint16_t index);

/* The same, cut to what the description lists, so that each of them can be written. */
unsigned cv_described_channels(cv_test *t, uint16_t index);

typedef void cv_channel_action(cv_test *t, cv_address channel);

/* Runs the action on the first and the last channel of an object, with the channel as the step. */
void cv_for_outer_channels(cv_test *t, uint16_t index, cv_channel_action *action);

/* The entry of another object that belongs to the same channel. */
cv_address cv_beside(cv_address channel, uint16_t index);

/* Whether the description gives a parameter 32 bits, and room for an analog value in the high half.
 */
bool cv_takes_left_aligned(const cv_test *t, cv_address parameter);

/* Switches off what the node has of polarities, masks and limits for that input or output. */
void cv_make_plain(cv_test *t, cv_address channel);

/* Each skips where the target cannot reach the channel. */
void cv_apply_input(cv_test *t, cv_address input, uint64_t value);
uint64_t cv_probe(cv_test *t, cv_address output);

/* Drives the input, and tells whether its entry then holds the value. */
bool cv_input_takes(cv_test *t, cv_address input, uint64_t value);

/* Makes the input plain and finds the TPDO that carries it, or maps it, as an event-driven one. */
cv_pdo cv_need_event_tpdo(cv_test *t, cv_address input);

/* Enters Operational with the input at `value`. Skips unless the TPDO then comes to rest. */
void cv_enter_calm(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value);

/*
 * Drives the input and returns the TPDO that follows, if any. It waits longer for one that is
 * `expected`, and is blocked if the input's entry does not take the value.
 */
cv_seen cv_change_input(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value,
                        bool expected);

/* Drives the input, and expects the TPDO with that value or none. `change` is "a rising edge". */
void cv_expect_event(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value,
                     const char *change);
void cv_expect_no_event(cv_test *t, const cv_pdo *tpdo, cv_address input, uint64_t value,
                        const char *change);

#endif
