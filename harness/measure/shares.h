/* Who and what the bits of a bus belong to, by the predefined connection set. Fixed memory. */
#ifndef HARNESS_MEASURE_SHARES_H
#define HARNESS_MEASURE_SHARES_H

#include "harness/canopen/canopen.h"
#include "harness/measure/load.h"
#include "harness/result/result.h"

typedef enum cv_service {
    CV_SERVICE_NMT,  /* and LSS */
    CV_SERVICE_SYNC, /* and TIME */
    CV_SERVICE_EMCY,
    CV_SERVICE_PDO,
    CV_SERVICE_SDO,
    CV_SERVICE_ERROR_CONTROL,
    CV_SERVICE_OTHER,
    CV_SERVICE_FILLER, /* the load that covet makes */
    CV_SERVICE_COUNT
} cv_service;

enum {
    CV_SHARE_STEPS = 256
};

typedef struct cv_share {
    uint64_t frames;
    uint64_t bits;
} cv_share;

typedef struct cv_shares {
    cv_share services[CV_SERVICE_COUNT];
    cv_share nodes[CV_HIGHEST_NODE_ID + 1]; /* to and from each; 0 has what is no one node's */
    bool heard[CV_HIGHEST_NODE_ID + 1];     /* more than requests went under the node-ID */
    uint64_t step_ns;                       /* it doubles whenever the steps run out */
    uint64_t step_bits[CV_SHARE_STEPS][CV_SERVICE_COUNT]; /* a frame counts where it ends */
} cv_shares;

cv_service cv_service_of(const cv_frame *frame);

/* Time counts from 0. */
void cv_shares_begin(cv_shares *shares);
void cv_shares_add(cv_shares *shares, const cv_record *record, cv_service service);

/*
 * Adds the tables of shares. If `load`, which has seen the same frames, has a bit rate and a
 * length, it also adds the load beside the guide values, and the chart of load by service.
 */
void cv_attach_shares(cv_attachments *attachments, const cv_shares *shares, const cv_load *load);

/* Gives the run a copy of what the meter has counted, as `run->load`. */
void cv_attach_totals(cv_run *run, const cv_load *load);

/* All that for `run->trace`, over `run->bus_time_ns`, and `run->load`. Nothing without frames, and
 * no guide values for a run on one node. */
void cv_attach_bus_load(cv_run *run);

#endif
