/*
 * What covet did to a node, read back from the trace as the steps of a scenario.
 *
 * The node was faulty, and the steps must also suit a sound one. So they expect nothing of its
 * answers, except that a write which it took is taken again.
 */
#ifndef HARNESS_ENGINE_SCENARIO_SCENE_H
#define HARNESS_ENGINE_SCENARIO_SCENE_H

#include "harness/canopen/canopen.h"
#include "harness/engine/scenario/scenario.h"
#include "harness/master/sdo.h"
#include "harness/result/result.h"

/* Fill the first three members, add a heading, and free the scenario. Times are those of the run.
 */
typedef struct cv_scene {
    const cv_run *run;
    const cv_result *finding;
    const cv_dictionary *dictionary; /* may be NULL */

    /* Set these before cv_scene_tell(), where they apply. */
    size_t raw_request; /* the transfer with this record, counted from 1, is told frame by frame */
    uint16_t doubted_index; /* a sound node may refuse the writes to this object */

    cv_scenario scenario;
    bool is_untellable;
    uint64_t action_ns;   /* from when an expectation would now count */
    size_t action_record; /* the first that it would look at */
    uint64_t now_ns;      /* how far the steps have come */
    uint64_t skipped_ns;  /* since then, spent on reads that are left out */
    uint64_t settled_ns;  /* until when the last step waits by itself */
    size_t transfer_end;  /* past the records of the last transfer that was told or left out */
    bool is_mid_transfer; /* the last SDO request was a raw frame */
    bool was_answered;    /* the last step was a raw frame, and the node has sent one since */
    size_t cyclic_end[CV_ID_MASK + 1]; /* past the last record of a frame that is sent cyclically */
    size_t cyclic_count;
    uint64_t next_cycle_ns; /* when the first frame that was not stopped is due again, or 0 */
} cv_scene;

/* A transfer as the SDO client makes it, in the records [first, end). */
typedef struct cv_told_transfer {
    cv_sdo sdo; /* free its `data` */
    bool is_segmented;
    size_t first;
    size_t end;
    size_t last_request;
} cv_told_transfer;

/* False if the record starts no such transfer. One that the node leaves unanswered counts. */
bool cv_transfer_at(const cv_run *run, size_t record, cv_told_transfer *transfer);

/* Its step, without an expectation. The step points into the transfer. */
cv_scenario_step cv_step_of_transfer(const cv_told_transfer *transfer);

/* Adds the steps for the finding's records up to `end`, and for what else happened by `end_ns`. */
void cv_scene_tell(cv_scene *scene, size_t end, uint64_t end_ns);

/* Adds a wait if the run was idle until then, or if `exactly` the next step must count from then.
 */
void cv_scene_wait_until(cv_scene *scene, uint64_t time_ns, bool exactly);

#endif
