/* Carries SDO transfers to their ends on a link, side by side. */
#ifndef HARNESS_MASTER_EXCHANGE_H
#define HARNESS_MASTER_EXCHANGE_H

#include "harness/master/link.h"
#include "harness/master/sdo.h"

/*
 * Each transfer is expedited or segmented, and with another node, on its default channel. Those
 * that are left time out when none has moved for `timeout_ns`, so a slow bus is no reason. False if
 * the bus is lost.
 */
bool cv_carry_out(cv_link *link, cv_sdo *transfers, size_t count, uint64_t timeout_ns);

/* Records what comes for that long. */
void cv_listen(cv_link *link, uint64_t duration_ns);

#endif
