/* Commands to the broadcast manager, with the results and errors of the kernel's CAN_BCM. */

#include "harness/bus/hosted/jobs.h"
#include "harness/bus/hosted/preload/can.h"
#include "harness/bus/hosted/preload/scheduler.h"

enum {
    LONGEST_INTERVAL_S = 400 * 24 * 3600
};

typedef struct command {
    struct bcm_msg_head *head;
    size_t frames_given;
    uint32_t socket;
    int interface;
} command;

static uint64_t job_clock_ns(void)
{
    return shared->real_clock ? cv_wall_ns(CLOCK_MONOTONIC) : shared->now_ns;
}

static cv_shared_job *find_job(const command *given)
{
    for (uint32_t i = 0; i < cv_shared_job_count(shared); i++) {
        cv_shared_job *job = &shared->jobs[i];
        if (job->used && job->socket == given->socket && job->id == given->head->can_id &&
            job->interface == given->interface) {
            return job;
        }
    }
    return NULL;
}

static cv_shared_job *add_job(const command *given)
{
    for (uint32_t i = 0; i < CV_SHARED_JOBS; i++) {
        cv_shared_job *job = &shared->jobs[i];
        if (i >= shared->job_count || !job->used) {
            *job = (cv_shared_job){.used = true,
                                   .socket = given->socket,
                                   .interface = given->interface,
                                   .id = given->head->can_id,
                                   .due_ns = CV_NEVER};
            shared->job_count = (uint32_t)cv_max(shared->job_count, i + 1);
            return job;
        }
    }
    note_unserved("more than %d CAN_BCM jobs", CV_SHARED_JOBS);
    return NULL;
}

static bool is_valid_interval(const struct bcm_timeval *interval)
{
    return interval->tv_sec >= 0 && interval->tv_sec <= LONGEST_INTERVAL_S &&
           interval->tv_usec >= 0 && interval->tv_usec < (long)(CV_SECOND / CV_US);
}

static bool has_valid_frames(const command *given)
{
    const uint32_t count = given->head->nframes;
    bool valid = count >= 1 && count <= cv_min(given->frames_given, CV_SHARED_JOB_FRAMES);
    for (uint32_t i = 0; valid && i < count; i++) {
        valid = can_carry(&given->head->frames[i]);
    }
    return valid;
}

static void take_frames(cv_shared_job *job, const struct bcm_msg_head *head)
{
    if (job->frame_count != head->nframes || (head->flags & TX_RESET_MULTI_IDX) != 0) {
        job->position = 0;
    }
    job->frame_count = head->nframes;
    for (uint32_t i = 0; i < head->nframes; i++) {
        job->frames[i] = head->frames[i];
        if ((head->flags & TX_CP_CAN_ID) != 0) {
            job->frames[i].can_id = head->can_id;
        }
    }
}

static void follow_flags(cv_shared_job *job, const struct bcm_msg_head *head)
{
    const uint64_t now_ns = job_clock_ns();
    const bool starts = (head->flags & STARTTIMER) != 0;
    job->flags = head->flags | (starts ? TX_ANNOUNCE : 0);
    if ((job->flags & SETTIMER) != 0) {
        job->count = head->count;
        job->first_interval = head->ival1;
        job->interval = head->ival2;
        if (!cv_job_counts(job) && cv_job_interval_ns(&job->interval) == 0) {
            job->due_ns = CV_NEVER;
        }
    }
    if ((job->flags & TX_ANNOUNCE) != 0) {
        cv_job_send(shared, job, now_ns);
        job->count -= job->count > 0;
    }
    if (starts) {
        cv_job_schedule(job, now_ns);
    }
}

/* Each command gives 0 or an errno. */

static int set_up(const command *given)
{
    const struct bcm_msg_head *head = given->head;
    if (given->interface == 0) {
        return ENODEV;
    }
    if (!has_valid_frames(given) ||
        ((head->flags & SETTIMER) != 0 &&
         !(is_valid_interval(&head->ival1) && is_valid_interval(&head->ival2)))) {
        return EINVAL;
    }
    cv_shared_job *job = find_job(given);
    if (job != NULL && head->nframes > job->frame_count) {
        return E2BIG;
    }
    job = job != NULL ? job : add_job(given);
    if (job == NULL) {
        return ENOMEM;
    }
    take_frames(job, head);
    follow_flags(job, head);
    return 0;
}

static int send_once(const command *given)
{
    if (given->frames_given != 1 || !has_valid_frames(given)) {
        return EINVAL;
    }
    if (given->interface == 0) {
        return ENODEV;
    }
    const cv_shared_sent sent = {given->head->frames[0], job_clock_ns(), given->socket, true};
    return cv_shared_enqueue(shared, sent) ? 0 : ENOBUFS;
}

static int execute(const command *given)
{
    cv_shared_job *job = find_job(given);
    switch (given->head->opcode) {
    case TX_SETUP:
        return set_up(given);
    case TX_SEND:
        return send_once(given);
    case TX_DELETE:
        if (job != NULL) {
            job->used = false;
        }
        return job != NULL ? 0 : EINVAL;
    case TX_READ:
        if (job != NULL) {
            job->asked = true;
            shared->job_asked = true;
        }
        return job != NULL ? 0 : EINVAL;
    case RX_SETUP:
        note_unserved("receiving through CAN_BCM (RX_SETUP)");
        return EOPNOTSUPP;
    default:
        return EINVAL;
    }
}

/* covet writes the answer to TX_READ, and it must be there when the call returns. */
static void await_answer(void)
{
    while (shared->job_asked) {
        if (is_scheduled()) {
            shared->horizon_ns = shared->now_ns;
        }
        usleep(1);
    }
}

static int interface_of(const cv_shared_socket *socket, const struct msghdr *message)
{
    const struct sockaddr_can *address = message->msg_name;
    const bool named = address != NULL && message->msg_namelen >= CAN_ADDRESS_LENGTH;
    return socket->interface == 0 && named ? address->can_ifindex : socket->interface;
}

ssize_t bcm_send(const cv_shared_socket *socket, const struct msghdr *message)
{
    union {
        struct bcm_msg_head head;
        char bytes[sizeof(struct bcm_msg_head) + CV_SHARED_JOB_FRAMES * CAN_MTU];
    } buffer = {.bytes = {0}};
    const size_t size = copy_message(buffer.bytes, sizeof buffer, message, true);
    if (!socket->connected) {
        return fail(ENOTCONN);
    }
    if (size >= sizeof buffer.head && (buffer.head.flags & CAN_FD_FRAME) != 0) {
        note_unserved("CAN FD frames");
        return fail(EINVAL);
    }
    if (size < sizeof buffer.head || (size - sizeof buffer.head) % CAN_MTU != 0) {
        return fail(EINVAL);
    }
    const command given = {&buffer.head, (size - sizeof buffer.head) / CAN_MTU,
                           (uint32_t)(socket - shared->sockets), interface_of(socket, message)};
    count_poll();
    lock_link();
    const int error = execute(&given);
    cv_jobs_changed(shared);
    shared->horizon_ns = cv_min(shared->horizon_ns, shared->job_due_ns);
    unlock_link();
    await_answer();
    const bool has_frames = buffer.head.opcode == TX_SETUP || buffer.head.opcode == TX_SEND;
    return error != 0
               ? fail(error)
               : (ssize_t)(sizeof buffer.head + (has_frames ? buffer.head.nframes : 0) * CAN_MTU);
}
