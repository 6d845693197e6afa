/* What the generic CiA 401 checks have to know of a Beckhoff coupler. */
#include "suites/support/deviations.h"

#include "suites/bk51xx/support/bk51xx.h"

static bool is_set_otherwise(cv_test *t, uint16_t bits, uint16_t usual)
{
    return cv_can_write(t, CV_COUPLER_REGISTERS) &&
           (cv_register_get(t, CV_IMAGE_SETTINGS) & bits) != usual;
}

cv_deviation_hook cv_bk51xx_support_deviations;
const char *cv_bk51xx_support_deviations(cv_test *t, cv_deviation deviation)
{
    if (cv_coupler_of(t) == NULL) {
        return NULL;
    }
    if (deviation == CV_OTHER_BYTE_ORDER && is_set_otherwise(t, CV_IMAGE_MOTOROLA, 0)) {
        return "the coupler is set to Motorola byte order";
    }
    if (deviation == CV_OTHER_ERROR_STATE &&
        is_set_otherwise(t, CV_IMAGE_REACTION, CV_REACTION_CLEAR)) {
        return "the coupler is set to another reaction; see bk51xx.error-reaction";
    }
    return deviation == CV_NO_LIMIT_AT_ZERO ? "the coupler takes a limit of 0 for none" : NULL;
}
