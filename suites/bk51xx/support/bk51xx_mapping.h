/*
 * The PDOs that a Beckhoff coupler makes for its terminals, by chapter 5 of its manual. A check
 * compares them with what the coupler has, and decides itself what a difference means.
 */
#ifndef SUITES_BK51XX_SUPPORT_BK51XX_MAPPING_H
#define SUITES_BK51XX_SUPPORT_BK51XX_MAPPING_H

#include "suites/bk51xx/support/bk51xx.h"

/* The channels of analog and special terminals, in both directions together. */
unsigned cv_complex_channels(cv_test *t);

/*
 * Works the PDOs of one direction out from the channels that the coupler reports, and returns in
 * words the first mapping or parameter that differs from them, or NULL.
 */
const char *cv_automatic_pdos_differ(cv_test *t, cv_direction direction);

#endif
