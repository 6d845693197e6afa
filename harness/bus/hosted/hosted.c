#include "harness/bus/hosted.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/bus/hosted/broadcast.h"
#include "harness/bus/hosted/foreground.h"
#include "harness/bus/hosted/loss.h"
#include "harness/bus/hosted/process.h"
#include "harness/bus/hosted/sockets.h"
#include "harness/can/wire.h"

enum {
    DEFAULT_HANG_MS = 4000,
    NMT_RESET_NODE = 0x81,
    ERROR_CONTROL_BASE = 0x700,
    SHELL_SIGNAL_BASE = 128
};

#define RESET_WINDOW_NS (5 * CV_SECOND) /* an exit later than this is not the reset's doing */
#define PACE_STEP_NS (50 * CV_US)       /* how far the bus may be ahead of the wall clock */
#define PACE_LOOK_NS (10 * CV_MS)       /* how soon an exit is noticed on the real clock */
#define LONGEST_SLICE_NS CV_SECOND
#define ATTEND_NS (10 * CV_MS) /* how soon a signal or input reaches the foreground */

struct cv_hosted {
    cv_hosted_options options;
    char *preload_path;
    int log_fd;
    int link_fd;
    cv_link *link;
    cv_sim *sim;
    cv_port *port;
    cv_process process;
    cv_sockets sockets;
    cpu_set_t former_cpus;
    bool pinned;
    bool opened_can;          /* in an earlier start */
    bool lost;                /* and the bus has been told */
    cv_turns_outcome outcome; /* CV_TURNS_WAITING while it runs */
    uint64_t started_ns;
    uint64_t wall_offset_ns; /* CLOCK_MONOTONIC less the bus's time */
    uint64_t reset_until_ns; /* an exit before this answers an NMT reset node */
    uint64_t attended_wall_ns;
    uint64_t paced_until_ns;
};

/*
 * covet and the program never run at once in virtual time, and a hand-over within one CPU is
 * several times cheaper than waking another. The program inherits the choice.
 */
static void share_one_cpu(cv_hosted *hosted)
{
    const int cpu = sched_getcpu();
    if (cpu < 0 || sched_getaffinity(0, sizeof hosted->former_cpus, &hosted->former_cpus) != 0) {
        return;
    }
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)cpu, &one);
    hosted->pinned =
        CPU_COUNT(&hosted->former_cpus) > 1 && sched_setaffinity(0, sizeof one, &one) == 0;
}

static bool renew_link(cv_hosted *hosted)
{
    cv_link *link = hosted->link;
    hosted->opened_can = cv_hosted_opened_can(hosted);
    cv_sockets_close(&hosted->sockets);
    memset(link, 0, offsetof(cv_link, unserved));
    for (size_t i = 0; i < CV_LINK_SOCKETS; i++) {
        link->sockets[i].used = false;
        link->sockets[i].bound = false;
    }
    link->job_due_ns = CV_NEVER;
    link->version = CV_LINK_VERSION;
    link->real_clock = hosted->options.real_clock;
    link->logged = hosted->log_fd >= 0;
    link->now_ns = hosted->started_ns;
    link->guest_count = 1;
    link->guests[0].stale = true;
    if (hosted->options.foreground) {
        cv_foreground_prepare(link);
    }
    return cv_sockets_open(&hosted->sockets, link);
}

static bool launch(cv_hosted *hosted, cv_error *error)
{
    hosted->lost = true;
    hosted->outcome = CV_TURNS_WAITING;
    hosted->reset_until_ns = 0;
    hosted->started_ns = cv_sim_now_ns(hosted->sim);
    if (!renew_link(hosted)) {
        return cv_error_set(error, "cannot open a socket for hosting: %s", strerror(errno));
    }
    /* By name, because a wrapper may close the descriptors that it inherits. */
    char link_path[64];
    (void)snprintf(link_path, sizeof link_path, "/proc/%d/fd/%d", getpid(), hosted->link_fd);
    const cv_launch what = {hosted->options.argv, hosted->preload_path, link_path, hosted->log_fd,
                            hosted->options.foreground};
    hosted->lost = !cv_process_start(&hosted->process, &what, &hosted->link->guests[0].pid, error);
    return !hosted->lost;
}

static bool restart(cv_hosted *hosted, const char *reason, cv_error *error)
{
    if (hosted->log_fd >= 0) {
        dprintf(hosted->log_fd, "[covet: started again at %.6f s, after %s]\n",
                cv_to_seconds(cv_sim_now_ns(hosted->sim)), reason);
    }
    const bool started = launch(hosted, error);
    cv_port_wake_at(hosted->port, started ? 0 : CV_NEVER);
    return started;
}

static void follow_resets(cv_hosted *hosted, const cv_record *record, bool own)
{
    const cv_frame *frame = &record->frame;
    const uint8_t node_id = hosted->options.node_id;
    if (frame->flags != 0) {
        return;
    }
    if (!own && frame->id == 0 && frame->length == 2 && frame->data[0] == NMT_RESET_NODE &&
        (node_id == 0 || frame->data[1] == 0 || frame->data[1] == node_id)) {
        hosted->reset_until_ns = record->end_ns + RESET_WINDOW_NS;
    } else if (own && (frame->id & ~0x7FU) == ERROR_CONTROL_BASE && frame->length == 1 &&
               frame->data[0] == 0 && hosted->outcome == CV_TURNS_WAITING) {
        hosted->reset_until_ns = 0; /* a boot-up: it has done the reset without exiting */
    }
}

static void deliver(void *context, const cv_record *record, bool own)
{
    cv_hosted *hosted = context;
    const uint64_t duration_ns =
        cv_bits_to_ns((uint64_t)record->bits - CV_INTERFRAME_BITS, cv_hosted_bus(hosted).bitrate);
    if (hosted->lost || record->end_ns - duration_ns < hosted->started_ns) {
        return; /* it began before this start, perhaps as a frame of the last one */
    }
    follow_resets(hosted, record, own);
    const uint64_t stamp_ns = hosted->options.real_clock ? cv_wall_ns(CLOCK_REALTIME)
                                                         : CV_LINK_REALTIME_NS + record->end_ns;
    const bool taken = cv_sockets_deliver(&hosted->sockets, &record->frame, own, stamp_ns);
    if (taken) {
        cv_turns_notify(hosted->link, NULL);
    }
    if (taken || hosted->outcome != CV_TURNS_WAITING) {
        cv_port_wake_at(hosted->port, record->end_ns);
    }
}

static void run_virtual(cv_hosted *hosted, uint64_t *now_ns, uint64_t horizon_ns)
{
    cv_link *link = hosted->link;
    link->now_ns = *now_ns;
    if (cv_broadcast_run(&hosted->sockets, *now_ns)) {
        cv_turns_notify(link, NULL);
    }
    hosted->outcome = cv_turns_run(link, horizon_ns, hosted->options.hang_ms);
    *now_ns = cv_max(*now_ns, cv_min(link->now_ns, horizon_ns));
    for (unsigned i = 0; i < CV_LINK_OUTBOX && link->taken != link->queued; i++) {
        cv_sockets_forward(&hosted->sockets, hosted->port);
    }
    cv_port_wake_at(hosted->port, cv_turns_deadline_ns(link));
}

/* Holds the bus back to the wall clock. A frame joins the bus at the time at which it was sent. */
static void run_real(cv_hosted *hosted, uint64_t *now_ns, uint64_t horizon_ns)
{
    cv_link *link = hosted->link;
    const bool ended = cv_process_ended(&hosted->process);
    const uint64_t wall_ns = cv_wall_ns(CLOCK_MONOTONIC) - hosted->wall_offset_ns;
    const uint64_t until_ns = cv_min(horizon_ns, link->job_due_ns - hosted->wall_offset_ns);
    if (!ended && wall_ns < until_ns) {
        cv_futex_wait(&link->queued, link->taken, cv_min(until_ns - wall_ns, PACE_LOOK_NS));
    }
    uint64_t event_ns = cv_wall_ns(CLOCK_MONOTONIC) - hosted->wall_offset_ns;
    if (!ended) {
        cv_broadcast_run(&hosted->sockets, cv_min(event_ns, horizon_ns) + hosted->wall_offset_ns);
    }
    if (link->taken != link->queued) {
        event_ns = link->outbox[link->taken % CV_LINK_OUTBOX].wall_ns - hosted->wall_offset_ns;
        if (event_ns <= horizon_ns) {
            cv_sockets_forward(&hosted->sockets, hosted->port);
        }
    } else if (ended) {
        hosted->outcome = CV_TURNS_ENDED;
    }
    *now_ns = cv_max(*now_ns, cv_min(event_ns, horizon_ns));
    cv_port_wake_at(hosted->port, *now_ns + PACE_STEP_NS);
}

static bool conclude(cv_hosted *hosted, uint64_t now_ns, cv_error *error)
{
    cv_process_end(&hosted->process);
    cv_port_wake_at(hosted->port, CV_NEVER);
    if (hosted->link->done != hosted->link->taken) {
        return true; /* as under the kernel, what it has sent still goes out */
    }
    if (hosted->options.restart_on_reset && hosted->outcome == CV_TURNS_ENDED &&
        now_ns < hosted->reset_until_ns && cv_hosted_exit_status(hosted) < SHELL_SIGNAL_BASE) {
        return restart(hosted, "its exit on an NMT reset node", error);
    }
    hosted->lost = true;
    const cv_loss loss = {
        .program = hosted->options.argv[0],
        .link = hosted->link,
        .outcome = hosted->outcome,
        .wait_status = hosted->process.wait_status,
        .hang_ms = hosted->options.hang_ms,
        .log_fd = hosted->log_fd,
    };
    return cv_loss_explain(&loss, error);
}

static bool run(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error)
{
    cv_hosted *hosted = context;
    if (hosted->outcome == CV_TURNS_WAITING) {
        (hosted->options.real_clock ? run_real : run_virtual)(hosted, now_ns, horizon_ns);
        cv_sockets_update(&hosted->sockets);
    }
    return hosted->outcome == CV_TURNS_WAITING || conclude(hosted, *now_ns, error);
}

static bool open_files(cv_hosted *hosted, cv_error *error)
{
    const char *log_path = hosted->options.log_path;
    if (log_path != NULL) {
        hosted->log_fd = open(log_path, O_RDWR | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666);
        if (hosted->log_fd < 0) {
            cv_error_set(error, "cannot write %s: %s", log_path, strerror(errno));
            return false;
        }
    }
    hosted->link_fd = memfd_create("covet-link", MFD_CLOEXEC);
    void *link = MAP_FAILED;
    if (hosted->link_fd >= 0 && ftruncate(hosted->link_fd, sizeof(cv_link)) == 0) {
        link = mmap(NULL, sizeof(cv_link), PROT_READ | PROT_WRITE, MAP_SHARED, hosted->link_fd, 0);
    }
    if (link == MAP_FAILED) {
        cv_error_set(error, "cannot share memory for hosting: %s", strerror(errno));
        return false;
    }
    hosted->link = link;
    return true;
}

cv_hosted *cv_hosted_start(cv_sim *sim, const cv_hosted_options *options, cv_error *error)
{
    cv_hosted *hosted = cv_alloc(1, sizeof *hosted);
    *hosted = (cv_hosted){.options = *options, .sim = sim, .log_fd = -1, .link_fd = -1};
    hosted->options.hang_ms = options->hang_ms != 0 ? options->hang_ms : DEFAULT_HANG_MS;
    hosted->wall_offset_ns = cv_wall_ns(CLOCK_MONOTONIC) - cv_sim_now_ns(sim);
    if (!options->real_clock) {
        share_one_cpu(hosted);
    }
    hosted->preload_path = cv_find_preload(options->preload_path, error);
    if (hosted->preload_path == NULL || !open_files(hosted, error) || !launch(hosted, error)) {
        cv_hosted_stop(hosted);
        return NULL;
    }
    hosted->port = cv_sim_attach(sim, &(cv_station){hosted, deliver, run, NULL});
    cv_port_wake_at(hosted->port, 0);
    return hosted;
}

cv_bus cv_hosted_bus(const cv_hosted *hosted)
{
    cv_bus bus = cv_sim_bus(hosted->sim);
    bus.real_clock = hosted->options.real_clock;
    return bus;
}

uint64_t cv_hosted_attend(cv_hosted *hosted, bool bus_idle)
{
    cv_link *link = hosted->link;
    const uint64_t now_ns = cv_sim_now_ns(hosted->sim);
    const bool in_turns = !hosted->options.real_clock && hosted->outcome == CV_TURNS_WAITING;
    const uint64_t due_ns = in_turns ? cv_turns_deadline_ns(link) : now_ns;
    const bool paced =
        in_turns && (cv_foreground_awaits_input(link) || (bus_idle && due_ns == CV_NEVER));
    if (paced && now_ns >= hosted->paced_until_ns) {
        const struct timespec pause = cv_timespec_of(ATTEND_NS);
        nanosleep(&pause, NULL);
        hosted->paced_until_ns = now_ns + ATTEND_NS;
    }
    const uint64_t wall_ns = cv_wall_ns(CLOCK_MONOTONIC);
    if (hosted->outcome == CV_TURNS_WAITING && wall_ns - hosted->attended_wall_ns >= ATTEND_NS) {
        hosted->attended_wall_ns = wall_ns;
        cv_foreground_relay_signals(link);
        cv_link_stir(link);
        cv_port_wake_at(hosted->port, now_ns);
        return paced ? hosted->paced_until_ns : now_ns + ATTEND_NS;
    }
    /* Once it runs, the program may begin to wait for input: time must not leap on from there. */
    return paced ? hosted->paced_until_ns
                 : cv_max(now_ns + ATTEND_NS, cv_min(due_ns, now_ns + LONGEST_SLICE_NS));
}

bool cv_hosted_ended_by_itself(const cv_hosted *hosted)
{
    return hosted->outcome == CV_TURNS_ENDED && hosted->link->guests[0].attached;
}

bool cv_hosted_power_cycle(cv_hosted *hosted, cv_error *error)
{
    cv_process_end(&hosted->process);
    cv_port_flush(hosted->port);
    return restart(hosted, "a power cycle", error);
}

bool cv_hosted_opened_can(const cv_hosted *hosted)
{
    return hosted->opened_can || hosted->link->sockets_opened > 0;
}

char *cv_hosted_unserved(const cv_hosted *hosted)
{
    const cv_link_unserved *unserved = &hosted->link->unserved;
    cv_text list = {0};
    for (uint32_t i = 0; i < cv_min(unserved->count, CV_LINK_UNSERVED); i++) {
        cv_text_printf(&list, "%s%.*s", i > 0 ? "; " : "", CV_LINK_UNSERVED_SIZE,
                       unserved->texts[i]);
    }
    if (unserved->count > CV_LINK_UNSERVED) {
        cv_text_printf(&list, "; and more");
    }
    return list.data;
}

int cv_hosted_exit_status(const cv_hosted *hosted)
{
    const int status = hosted->process.wait_status;
    if (hosted->process.keeper != 0) {
        return -1;
    }
    return WIFSIGNALED(status) ? SHELL_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}

char *cv_hosted_last_output(const cv_hosted *hosted)
{
    return cv_log_tail(hosted->log_fd);
}

void cv_hosted_stop(cv_hosted *hosted)
{
    if (hosted == NULL) {
        return;
    }
    cv_process_end(&hosted->process);
    cv_sockets_close(&hosted->sockets);
    if (hosted->link != NULL) {
        munmap(hosted->link, sizeof *hosted->link);
    }
    if (hosted->pinned) {
        sched_setaffinity(0, sizeof hosted->former_cpus, &hosted->former_cpus);
    }
    close(hosted->link_fd);
    close(hosted->log_fd);
    free(hosted->preload_path);
    free(hosted);
}
