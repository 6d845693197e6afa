
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/bus/hosted/foreground.h"
#include "harness/bus/hosted/loss.h"
#include "harness/bus/hosted/station.h"

#define LONGEST_SLICE_NS CV_SECOND
#define ATTEND_NS (10 * CV_MS) /* how soon a signal or input reaches the foreground */

static bool renew_link(cv_hosted *hosted)
{
    cv_shared *link = hosted->link;
    hosted->opened_can = cv_hosted_opened_can(hosted);
    cv_sockets_close(&hosted->sockets);
    memset(link, 0, offsetof(cv_shared, unserved));
    for (size_t i = 0; i < CV_SHARED_SOCKETS; i++) {
        link->sockets[i].used = false;
        link->sockets[i].bound = false;
    }
    link->job_due_ns = CV_NEVER;
    link->version = CV_SHARED_VERSION;
    link->bitrate = cv_hosted_bus(hosted).bitrate;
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
    const cv_launch what = {
        hosted->options.argv, hosted->preload_path,       link_path,
        hosted->log_fd,       hosted->options.foreground, hosted->options.directory};
    hosted->lost = !cv_process_start(&hosted->process, &what, &hosted->link->guests[0].pid, error);
    return !hosted->lost;
}

bool cv_hosted_restart(cv_hosted *hosted, const char *reason, cv_error *error)
{
    if (hosted->log_fd >= 0) {
        dprintf(hosted->log_fd, "[covet: started again at %.6f s, after %s]\n",
                cv_to_seconds(cv_sim_now_ns(hosted->sim)), reason);
    }
    const bool started = launch(hosted, error);
    cv_port_wake_at(hosted->port, started ? 0 : CV_NEVER);
    return started;
}

static bool share_link(cv_hosted *hosted, cv_error *error)
{
    hosted->link_fd = memfd_create("covet-link", MFD_CLOEXEC);
    void *link = MAP_FAILED;
    if (hosted->link_fd >= 0 && ftruncate(hosted->link_fd, sizeof(cv_shared)) == 0) {
        link =
            mmap(NULL, sizeof(cv_shared), PROT_READ | PROT_WRITE, MAP_SHARED, hosted->link_fd, 0);
    }
    if (link == MAP_FAILED) {
        return cv_error_set(error, "cannot share memory for hosting: %s", strerror(errno));
    }
    hosted->link = link;
    return true;
}

cv_hosted *cv_hosted_start(cv_sim *sim, const cv_hosted_options *options, cv_error *error)
{
    cv_hosted *hosted = cv_alloc(1, sizeof *hosted);
    *hosted = (cv_hosted){.options = *options, .sim = sim, .log_fd = -1, .link_fd = -1};
    hosted->options.hang_ms = options->hang_ms != 0 ? options->hang_ms : CV_DEFAULT_HANG_MS;
    hosted->wall_offset_ns = cv_wall_ns(CLOCK_MONOTONIC) - cv_sim_now_ns(sim);
    if (!options->real_clock) {
        cv_share_one_cpu(&hosted->cpus);
    }
    hosted->preload_path = cv_find_preload(options->preload_path, error);
    if (hosted->preload_path == NULL || !cv_log_open(options->log_path, &hosted->log_fd, error) ||
        !share_link(hosted, error) || !launch(hosted, error)) {
        cv_hosted_stop(hosted);
        return NULL;
    }
    hosted->port =
        cv_sim_attach(sim, &(cv_station){hosted, cv_hosted_deliver, cv_hosted_run, NULL});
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
    cv_shared *link = hosted->link;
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
        cv_shared_wake_all(link);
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
    if (!cv_port_is_powered(hosted->port)) {
        cv_port_set_power(hosted->port, true);
    }
    return cv_hosted_restart(hosted, "a power cycle", error);
}

void cv_hosted_power_off(cv_hosted *hosted)
{
    cv_process_end(&hosted->process);
    hosted->lost = true;
    cv_port_set_power(hosted->port, false);
    cv_port_wake_at(hosted->port, CV_NEVER);
}

const char *cv_hosted_directory(const cv_hosted *hosted)
{
    return hosted->options.directory;
}

cv_port *cv_hosted_port(cv_hosted *hosted)
{
    return hosted->port;
}

bool cv_hosted_opened_can(const cv_hosted *hosted)
{
    return hosted->opened_can || hosted->link->sockets_opened > 0;
}

char *cv_hosted_unserved(const cv_hosted *hosted)
{
    const cv_shared_unserved *unserved = &hosted->link->unserved;
    cv_text list = {0};
    for (uint32_t i = 0; i < cv_min(unserved->count, CV_SHARED_UNSERVED); i++) {
        cv_text_printf(&list, "%s%.*s", i > 0 ? "; " : "", CV_SHARED_UNSERVED_SIZE,
                       unserved->texts[i]);
    }
    if (unserved->count > CV_SHARED_UNSERVED) {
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
    return WIFSIGNALED(status) ? CV_SHELL_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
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
    cv_release_cpus(&hosted->cpus);
    close(hosted->link_fd);
    close(hosted->log_fd);
    free(hosted->preload_path);
    free(hosted);
}
