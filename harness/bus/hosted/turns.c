#include "harness/bus/hosted/turns.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>

#include "harness/base/interrupt.h"
#include "harness/bus/hosted/foreground.h"

enum {
    LOOK_MS = 20,            /* how soon a crash is noticed */
    INTERRUPT_GRACE_MS = 500 /* a program that still works is kept, so that it can be restored */
};

static bool ends_within(pid_t pid, int timeout_ms)
{
    struct pollfd end = {.fd = (int)syscall(SYS_pidfd_open, pid, 0), .events = POLLIN};
    const bool ended = poll(&end, 1, timeout_ms) == 1;
    if (end.fd < 0) {
        return kill(pid, 0) != 0 && errno == ESRCH;
    }
    close(end.fd);
    return ended;
}

static cv_turns_outcome judge_stall(const cv_shared *link, const cv_shared_guest *guest,
                                    uint32_t stalled_ms, uint32_t hang_ms)
{
    if (link->foreground) {
        cv_foreground_relay_signals(link);
    }
    if (link->foreground && guest->attached) {
        if (stalled_ms / LOOK_MS == hang_ms / LOOK_MS) {
            cv_foreground_explain_stall(link, guest->pid);
        }
        return CV_TURNS_WAITING;
    }
    if (stalled_ms >= hang_ms) {
        return guest->attached ? CV_TURNS_HUNG : CV_TURNS_UNATTACHED;
    }
    return stalled_ms >= INTERRUPT_GRACE_MS && cv_interrupted() ? CV_TURNS_INTERRUPTED
                                                                : CV_TURNS_WAITING;
}

/* Counts looks, not wall time, so that being suspended with Ctrl-Z does not make a hang. */
static cv_turns_outcome await_return(const cv_shared *link, cv_shared_guest *guest,
                                     uint32_t hang_ms)
{
    uint64_t seen_ns = link->now_ns;
    uint32_t stalled_ms = 0;
    for (uint32_t turn; (turn = guest->turn) != CV_TURN_HOST;) {
        const bool leaving = turn == CV_TURN_LEAVING;
        if (!leaving &&
            (cv_futex_wait(&guest->turn, turn, LOOK_MS * CV_MS) || errno != ETIMEDOUT)) {
            continue;
        }
        if (ends_within(guest->pid, leaving ? LOOK_MS : 0)) {
            return CV_TURNS_ENDED;
        }
        stalled_ms = link->now_ns == seen_ns ? stalled_ms + LOOK_MS : 0;
        seen_ns = link->now_ns;
        const cv_turns_outcome outcome = judge_stall(link, guest, stalled_ms, hang_ms);
        if (outcome != CV_TURNS_WAITING) {
            return outcome;
        }
    }
    return CV_TURNS_WAITING;
}

static uint64_t due_ns(const cv_shared *link, const cv_shared_guest *guest)
{
    if (guest->pid == 0) {
        return CV_NEVER;
    }
    return guest->stale ? link->now_ns : guest->deadline_ns;
}

/* Whatever a guest does may wake another that watches files, so those two keep in step. */
static uint64_t horizon_of(const cv_shared *link, const cv_shared_guest *guest, uint64_t horizon_ns)
{
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        const cv_shared_guest *other = &link->guests[i];
        if (other != guest && other->pid != 0) {
            horizon_ns =
                cv_min(horizon_ns, other->watches_files ? link->now_ns : due_ns(link, other));
        }
    }
    return cv_min(horizon_ns, link->job_due_ns);
}

static cv_shared_guest *next_due(cv_shared *link)
{
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        if (due_ns(link, &link->guests[i]) <= link->now_ns) {
            return &link->guests[i];
        }
    }
    return NULL;
}

static bool can_wake(const cv_shared *link)
{
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        if (link->guests[i].pid != 0 && link->guests[i].watches_files) {
            return true;
        }
    }
    return cv_turns_deadline_ns(link) != CV_NEVER;
}

static void give_turn(cv_shared_guest *guest)
{
    const uint32_t door = guest->door % CV_SHARED_DOORS;
    if (door == 0) {
        cv_futex_set(&guest->turn, CV_TURN_GUEST);
    } else {
        guest->turn = CV_TURN_GUEST;
        cv_futex_set(&guest->doors[door], CV_DOOR_CHOOSE);
    }
}

cv_turns_outcome cv_turns_run(cv_shared *link, uint64_t horizon_ns, uint32_t hang_ms)
{
    for (cv_shared_guest *guest; (guest = next_due(link)) != NULL;) {
        link->horizon_ns = horizon_of(link, guest, horizon_ns);
        guest->stale = false;
        guest->ran = false;
        give_turn(guest);
        const cv_turns_outcome outcome = await_return(link, guest, hang_ms);
        if (link->refused[0] != '\0') {
            return CV_TURNS_REFUSED;
        }
        if (outcome == CV_TURNS_ENDED && guest != &link->guests[0]) {
            guest->pid = 0;
            cv_shared_wake_all(link);
        } else if (outcome != CV_TURNS_WAITING) {
            return outcome;
        } else if (guest->ran) {
            cv_turns_notify(link, guest);
        }
    }
    return link->foreground || can_wake(link) ? CV_TURNS_WAITING : CV_TURNS_DEADLOCKED;
}

uint64_t cv_turns_deadline_ns(const cv_shared *link)
{
    uint64_t deadline_ns = link->job_due_ns;
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        deadline_ns = cv_min(deadline_ns, due_ns(link, &link->guests[i]));
    }
    return deadline_ns;
}

void cv_turns_notify(cv_shared *link, const cv_shared_guest *cause)
{
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        cv_shared_guest *guest = &link->guests[i];
        if (guest != cause && guest->watches_files) {
            guest->stale = true;
        }
    }
}
