/* The master's frames, which wait here by urgency so that no SYNC queues behind a download. */
#ifndef HARNESS_MASTER_NETWORK_LANES_H
#define HARNESS_MASTER_NETWORK_LANES_H

#include <stddef.h>

#include <covet/frame.h>

#include "harness/canopen/canopen.h"

typedef enum cv_lane {
    CV_LANE_SYNC,
    CV_LANE_NMT,
    CV_LANE_ERROR_CONTROL,
    CV_LANE_PDO,
    CV_LANE_SDO,
    CV_LANE_COUNT
} cv_lane;

typedef struct cv_frame_queue {
    cv_frame *frames; /* [first, end) wait */
    size_t first;
    size_t end;
    size_t capacity;
} cv_frame_queue;

/* Start from {0}. */
typedef struct cv_lanes {
    cv_frame_queue queues[CV_LANE_COUNT];
    bool waiting[CV_ID_MASK + 1];
} cv_lanes;

/* A cyclic frame whose forerunner still waits is dropped, so that a full bus builds no backlog. */
void cv_lanes_add(cv_lanes *lanes, cv_lane lane, const cv_frame *frame);
bool cv_lanes_take(cv_lanes *lanes, cv_lane lane, cv_frame *frame);
bool cv_lanes_hold(const cv_lanes *lanes, cv_lane lane);

/* Drops the waiting frames of one identifier. */
void cv_lanes_withdraw(cv_lanes *lanes, cv_lane lane, uint32_t id);
void cv_lanes_free(cv_lanes *lanes);

#endif
