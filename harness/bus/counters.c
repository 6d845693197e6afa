#include "harness/bus/counters.h"

void cv_counters_count(cv_counters *counters, bool as_sender, bool destroyed)
{
    uint32_t *counter = as_sender ? &counters->transmit : &counters->receive;
    if (destroyed && as_sender) {
        *counter += CV_TRANSMIT_ERROR_WEIGHT;
    } else if (destroyed) {
        /* A receiver never goes bus-off, and its next good frame makes it error-active again. */
        *counter += *counter < CV_PASSIVE_LIMIT;
    } else {
        *counter -= *counter > 0;
    }
}
