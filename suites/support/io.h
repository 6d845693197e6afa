/*
 * The inputs and outputs of a CiA 401 node, one channel at a time. A channel is named by the
 * address of its entry, and reached from outside the bus where the target can do that. To judge
 * events, take cv_need_event_tpdo(), start with cv_enter_calm(), and then state each change with
 * cv_expect_event() or cv_expect_no_event().
 */
#ifndef SUITES_SUPPORT_IO_H
#define SUITES_SUPPORT_IO_H

#include "harness/canopen/cia401.h"
#include "harness/engine/test.h"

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

/* Switches off what the node has of polarities, masks and limits for that input or output. */
void cv_make_plain(cv_test *t, cv_address channel);

/* Each skips where the target cannot reach the channel. */
void cv_apply_input(cv_test *t, cv_address input, uint64_t value);
uint64_t cv_probe(cv_test *t, cv_address output);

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

typedef struct cv_signal {
    cv_address address;
    bool digital;
    uint16_t wired; /* the bits that have a terminal behind them */
} cv_signal;

/* Analog values are positive and have an empty low byte, so that any converter can take them. */
typedef enum cv_pattern {
    CV_ALL_OFF,
    CV_ALL_ON,
    CV_DISTINCT, /* neighbours differ */
    CV_OPPOSITE  /* every signal differs from CV_DISTINCT */
} cv_pattern;

uint16_t cv_pattern_value(const cv_signal *signal, cv_pattern pattern);

#endif
