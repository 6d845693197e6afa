/* Runs the master on an assembled network. Of the traffic, only the totals stay in memory. */
#ifndef HARNESS_TARGET_NETWORK_OPERATION_H
#define HARNESS_TARGET_NETWORK_OPERATION_H

#include "harness/master/network/master.h"
#include "harness/measure/shares.h"
#include "harness/target/network/assembly.h"

typedef struct cv_operation {
    cv_assembly *assembly;
    cv_master *master;
    cv_run *run;
    void (*write_frame)(void *context, const cv_record *record);
    void *context;
    cv_load load;
    cv_shares shares;

    /* The rest starts from 0. */
    size_t next_fault;
    uint64_t dropped;
    uint64_t bus_offs;
} cv_operation;

/* Until `end_ns`, Ctrl-C or the loss of the bus. Gives the run its times, notes and problem. */
void cv_operate(cv_operation *operation, uint64_t end_ns);

#endif
