/* Virtual time across the processes of a hosted program: they run one at a time, in fixed order. */
#ifndef HARNESS_BUS_HOSTED_TURNS_H
#define HARNESS_BUS_HOSTED_TURNS_H

#include "harness/bus/hosted/shared.h"

typedef enum cv_turns_outcome {
    CV_TURNS_WAITING,    /* every process waits for something that can come */
    CV_TURNS_ENDED,      /* the first process is gone */
    CV_TURNS_REFUSED,    /* see the link's `refused` */
    CV_TURNS_DEADLOCKED, /* every process waits, and nothing can wake any */
    CV_TURNS_HUNG,       /* one does not give its turn back */
    CV_TURNS_UNATTACHED, /* likewise, and it never loaded the library */
    CV_TURNS_INTERRUPTED /* likewise, and the user will not wait */
} cv_turns_outcome;

/* Runs whoever is due. The link's time moves up to the horizon, or until a frame is queued. */
cv_turns_outcome cv_turns_run(cv_shared *link, uint64_t horizon_ns, uint32_t hang_ms);

uint64_t cv_turns_deadline_ns(const cv_shared *link);

/* A descriptor may have become ready for any process but `cause`, which may be NULL. */
void cv_turns_notify(cv_shared *link, const cv_shared_guest *cause);

#endif
