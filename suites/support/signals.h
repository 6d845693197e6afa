/* All inputs or all outputs of a CiA 401 node at once, so that a mix-up between two shows. */
#ifndef SUITES_SUPPORT_SIGNALS_H
#define SUITES_SUPPORT_SIGNALS_H

#include "suites/support/io.h"

typedef struct cv_signal {
    cv_address address;
    bool digital;
    uint16_t wired; /* the bits that have a terminal behind them */
} cv_signal;

typedef struct cv_signals {
    cv_signal *items;
    size_t count;
} cv_signals;

/* Analog values are positive and have an empty low byte, so that any converter can take them. */
typedef enum cv_pattern {
    CV_ALL_OFF,
    CV_ALL_ON,
    CV_DISTINCT, /* neighbours differ */
    CV_OPPOSITE  /* every signal differs from CV_DISTINCT */
} cv_pattern;

uint16_t cv_pattern_value(const cv_signal *signal, cv_pattern pattern);

/* The channels of both objects, each made plain. Skips if there is none. */
cv_signals cv_need_plain_signals(cv_test *t, uint16_t digital_index, uint16_t analog_index);

/* The two ends of a path. The first returns when the values have had time to arrive. */
typedef void cv_applier(cv_test *t, const cv_signals *signals, cv_pattern pattern);
typedef uint64_t cv_observer(cv_test *t, cv_address address);

/* Narrows `wired` to the digital bits that move: a byte may be partly filled. */
void cv_find_wired_bits(cv_test *t, cv_signals *signals, cv_applier *apply, cv_observer *observe);

/* Expects every pattern to arrive. `end` is what is observed: "output". */
void cv_expect_patterns(cv_test *t, const cv_signals *signals, cv_applier *apply,
                        cv_observer *observe, const char *end);

/* An applier for outputs, by SDO. */
void cv_set_outputs(cv_test *t, const cv_signals *outputs, cv_pattern pattern);

#endif
