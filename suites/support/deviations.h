/*
 * Where a vendor's manual departs from CiA 401. The generic checks ask here, and know no vendor. A
 * vendor's suite answers for its own nodes with a hook in suites/SUITE/support/deviations.c, named
 * cv_SUITE_support_deviations, which the build finds.
 */
#ifndef SUITES_SUPPORT_DEVIATIONS_H
#define SUITES_SUPPORT_DEVIATIONS_H

#include "harness/engine/test.h"

typedef enum cv_deviation {
    CV_OTHER_BYTE_ORDER,  /* of analog values */
    CV_OTHER_ERROR_STATE, /* of the outputs, whatever their error modes and values say */
    CV_NO_LIMIT_AT_ZERO   /* an analog limit of 0 is switched off, also without 6421h */
} cv_deviation;

/* The deviation in words, or NULL if the node, as it is set now, does not have it. */
typedef const char *cv_deviation_hook(cv_test *t, cv_deviation deviation);

/* Asks every vendor's hook. */
const char *cv_deviation_of(cv_test *t, cv_deviation deviation);

/* Skips with those words. */
void cv_need_no_deviation(cv_test *t, cv_deviation deviation);

#endif
