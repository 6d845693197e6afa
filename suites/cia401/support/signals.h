/*
 * All inputs or all outputs of a CiA 401 node at once, so that a mix-up between two shows. Take
 * them with cv_need_plain_signals(), narrow them with cv_find_wired_bits(), and give
 * cv_expect_patterns() the two ends of the path that is to be judged.
 */
#ifndef SUITES_CIA401_SUPPORT_SIGNALS_H
#define SUITES_CIA401_SUPPORT_SIGNALS_H

#include "suites/support/io.h"

typedef struct cv_signals {
    cv_signal *items;
    size_t count;
} cv_signals;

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

/* Whether the description gives a parameter 32 bits, and room for an analog value in the high half.
 */
bool cv_takes_left_aligned(const cv_test *t, cv_address parameter);

/* Drives the input, and tells whether its entry then holds the value. */
bool cv_input_takes(cv_test *t, cv_address input, uint64_t value);

#endif
