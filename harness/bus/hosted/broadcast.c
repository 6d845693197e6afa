/* covet's part of the broadcast manager: the timers of jobs.h, and the messages to the program. */
#include <string.h>

#include "harness/bus/hosted/jobs.h"
#include "harness/bus/hosted/sockets.h"

static bool tell(cv_sockets *sockets, const cv_shared_job *job, uint32_t opcode)
{
    const struct bcm_msg_head head = {
        .opcode = opcode,
        .flags = job->flags,
        .count = job->count,
        .ival1 = job->first_interval,
        .ival2 = job->interval,
        .can_id = job->id,
        .nframes =
            opcode == TX_STATUS ? (uint32_t)cv_min(job->frame_count, CV_SHARED_JOB_FRAMES) : 0,
    };
    char message[sizeof head + sizeof job->frames];
    memcpy(message, &head, sizeof head);
    memcpy(message + sizeof head, job->frames, head.nframes * CAN_MTU);
    return cv_sockets_tell(sockets, job->socket, message, sizeof head + head.nframes * CAN_MTU);
}

static bool fire(cv_sockets *sockets, cv_shared_job *job)
{
    const bool expired = cv_job_counts(job) && --job->count == 0;
    cv_job_send(sockets->link, job, job->due_ns);
    cv_job_schedule(job, job->due_ns);
    return expired && (job->flags & TX_COUNTEVT) != 0 && tell(sockets, job, TX_EXPIRED);
}

static bool serve_jobs(cv_sockets *sockets, uint64_t time_ns)
{
    cv_shared *link = sockets->link;
    bool told = false;
    for (uint32_t i = 0; i < cv_shared_job_count(link); i++) {
        cv_shared_job *job = &link->jobs[i];
        if (job->used && job->asked) {
            told |= tell(sockets, job, TX_STATUS);
        }
        job->asked = false;
    }
    for (cv_shared_job *job; (job = cv_next_job(link)) != NULL && job->due_ns <= time_ns;) {
        told |= fire(sockets, job);
    }
    return told;
}

bool cv_broadcast_run(cv_sockets *sockets, uint64_t time_ns)
{
    cv_shared *link = sockets->link;
    if (link->job_due_ns > time_ns && !link->job_asked) {
        return false;
    }
    cv_sockets_update(sockets);
    cv_sockets_release_closed(sockets);
    /* covet never waits for the lock: its holder may have been killed. */
    if (atomic_flag_test_and_set(&link->lock)) {
        return false;
    }
    const bool told = serve_jobs(sockets, time_ns);
    cv_jobs_changed(link);
    link->job_asked = false;
    atomic_flag_clear(&link->lock);
    return told;
}
