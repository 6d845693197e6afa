/* A dictionary for a node that comes without a description. */
#ifndef HARNESS_ENGINE_CONTACT_DISCOVERY_H
#define HARNESS_ENGINE_CONTACT_DISCOVERY_H

#include "harness/base/words.h"
#include "harness/device/dictionary.h"
#include "harness/result/check.h"

/*
 * Asks the node for the communication objects of CiA 301, for what its PDOs map, and a drive for
 * the main objects of CiA 402. A communication entry is writable if the standard says so and the
 * node takes its own value back. The caller frees the result.
 */
cv_dictionary *cv_discover(cv_test *t);

/* The variable that CiA 301 gives that name, or 0. Every name is offered to the guess. */
cv_address cv_standard_variable(cv_guess *name);

#endif
