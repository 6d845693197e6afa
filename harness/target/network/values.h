/* Readers for the values of a network file, in the form of an option's. */
#ifndef HARNESS_TARGET_NETWORK_VALUES_H
#define HARNESS_TARGET_NETWORK_VALUES_H

#include "harness/base/error.h"

/* Into a uint64_t: "10ms", or 0. A bare number would be seconds, which nobody means here. */
bool cv_read_period(void *member, const char *text, cv_error *error);

/* The same, but a timeout is above 0, and a guard time is rounded up to 10 ms. */
bool cv_read_timeout(void *member, const char *text, cv_error *error);
bool cv_read_guard_time(void *member, const char *text, cv_error *error);

bool cv_read_unsigned32(void *member, const char *text, cv_error *error);
bool cv_read_unsigned8(void *member, const char *text, cv_error *error);

/* Into a cv_on_failure. */
bool cv_read_on_failure(void *member, const char *text, cv_error *error);

#endif
