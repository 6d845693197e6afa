/*
 * The cyclic jobs of CAN_BCM sockets. The library sets them up (harness/bus/hosted/preload/bcm.c),
 * and covet sends their frames, so that they go on whatever the program does, as under the kernel.
 */
#ifndef HARNESS_BUS_HOSTED_JOBS_H
#define HARNESS_BUS_HOSTED_JOBS_H

#include "harness/bus/hosted/shared.h"

/* These need the link's lock. */

/* A frame that finds the queue full is lost. */
static inline void cv_job_send(cv_shared *link, cv_shared_job *job, uint64_t time_ns)
{
    const uint32_t position = job->position % CV_SHARED_JOB_FRAMES;
    cv_shared_enqueue(link, (cv_shared_sent){job->frames[position], time_ns, job->socket, true});
    job->position = position + 1 < job->frame_count ? position + 1 : 0;
}

static inline uint64_t cv_job_interval_ns(const struct bcm_timeval *interval)
{
    return (uint64_t)interval->tv_sec * CV_SECOND + (uint64_t)interval->tv_usec * CV_US;
}

static inline bool cv_job_counts(const cv_shared_job *job)
{
    return job->count > 0 && cv_job_interval_ns(&job->first_interval) != 0;
}

static inline void cv_job_schedule(cv_shared_job *job, uint64_t from_ns)
{
    const uint64_t interval_ns =
        cv_job_interval_ns(cv_job_counts(job) ? &job->first_interval : &job->interval);
    job->due_ns = interval_ns != 0 ? from_ns + interval_ns : CV_NEVER;
}

/* The job whose frame is next, or NULL. */
static inline cv_shared_job *cv_next_job(cv_shared *link)
{
    cv_shared_job *next = NULL;
    for (uint32_t i = 0; i < cv_shared_job_count(link); i++) {
        cv_shared_job *job = &link->jobs[i];
        if (job->used && job->due_ns < (next != NULL ? next->due_ns : CV_NEVER)) {
            next = job;
        }
    }
    return next;
}

static inline void cv_jobs_changed(cv_shared *link)
{
    const cv_shared_job *next = cv_next_job(link);
    link->job_due_ns = next != NULL ? next->due_ns : CV_NEVER;
}

#endif
