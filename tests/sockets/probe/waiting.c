/* select, poll and epoll. A frame that has just been sent is waited for by the call under test. */
#include <sys/epoll.h>
#include <sys/select.h>

#include "tests/sockets/probe/probe.h"

int checked_poll(struct pollfd *files, nfds_t count, int timeout_ms,
                 size_t room) __asm__("__poll_chk");
int checked_ppoll(struct pollfd *files, nfds_t count, const struct timespec *timeout,
                  const sigset_t *mask, size_t room) __asm__("__ppoll_chk");

static const struct timespec patience = {.tv_sec = PATIENCE_MS / 1000};
static const struct timespec moment = {.tv_nsec = SHORT_MS * 1000000};

static void take(int fd)
{
    struct can_frame frame;
    recv(fd, &frame, CAN_MTU, 0);
}

static fd_set both(const probe *p)
{
    fd_set set;
    FD_ZERO(&set);
    FD_SET(p->sender, &set);
    FD_SET(p->receiver, &set);
    return set;
}

static void see_set(const probe *p, const char *label, int result, const fd_set *set)
{
    see(p, label, "%d, sender %d, receiver %d", result, FD_ISSET(p->sender, set),
        FD_ISSET(p->receiver, set));
}

static void selecting(const probe *p)
{
    struct timeval timeout = {.tv_usec = SHORT_MS * 1000};
    fd_set set = both(p);
    see_set(p, "idle", select(FD_SETSIZE, &set, NULL, NULL, &timeout), &set);
    see(p, "time left", "%ld s %ld us", timeout.tv_sec, timeout.tv_usec);
    set = both(p);
    see_set(p, "writable", select(FD_SETSIZE, NULL, &set, NULL, &timeout), &set);
    put(p->sender, ID, 1);
    set = both(p);
    timeout.tv_sec = patience.tv_sec;
    see_set(p, "a frame", select(FD_SETSIZE, &set, NULL, NULL, &timeout), &set);
    set = both(p);
    see_set(p, "exceptions", pselect(FD_SETSIZE, NULL, NULL, &set, &moment, NULL), &set);
    put(p->receiver, ID, 2);
    take(p->receiver);
    set = both(p);
    see_set(p, "pselect", pselect(FD_SETSIZE, &set, NULL, NULL, &patience, NULL), &set);
    close(p->receiver);
    set = both(p);
    see_result(p, "closed", select(FD_SETSIZE, &set, NULL, NULL, &timeout));
}

static void see_polled(const probe *p, const char *label, int result, const struct pollfd *file)
{
    see(p, label, "%d, events %#x", result, file->revents);
}

static void polling(const probe *p)
{
    struct pollfd file = {.fd = p->receiver, .events = POLLIN};
    see_polled(p, "idle", poll(&file, 1, SHORT_MS), &file);
    see_polled(p, "ppoll idle", ppoll(&file, 1, &moment, NULL), &file);
    put(p->sender, ID, 1);
    see_polled(p, "a frame", poll(&file, 1, PATIENCE_MS), &file);
    take(p->receiver);
    put(p->sender, ID, 2);
    see_polled(p, "ppoll", ppoll(&file, 1, &patience, NULL), &file);
    take(p->receiver);
    put(p->sender, ID, 3);
    see_polled(p, "fortified poll", checked_poll(&file, 1, PATIENCE_MS, sizeof file), &file);
    take(p->receiver);
    put(p->sender, ID, 4);
    see_polled(p, "fortified ppoll", checked_ppoll(&file, 1, &patience, NULL, sizeof file), &file);
    file.events = POLLIN | POLLPRI | POLLOUT | POLLRDNORM | POLLWRNORM | POLLRDHUP;
    see_polled(p, "every event", poll(&file, 1, 0), &file);
    close(p->receiver);
    see_polled(p, "closed", poll(&file, 1, 0), &file);
}

static int watch(const probe *p, int epoll, int operation, uint32_t events)
{
    struct epoll_event event = {.events = events, .data.u32 = 42};
    return epoll_ctl(epoll, operation, p->receiver, &event);
}

static void see_events(const probe *p, const char *label, int epoll, int timeout_ms)
{
    struct epoll_event events[2] = {0};
    const int count = epoll_wait(epoll, events, CV_COUNT(events), timeout_ms);
    see(p, label, "%d, events %#x, data %u", count, events[0].events, events[0].data.u32);
}

static void epoll_story(const probe *p, uint32_t mode)
{
    const int epoll = epoll_create1(0);
    see_result(p, "add", watch(p, epoll, EPOLL_CTL_ADD, EPOLLIN | mode));
    see_events(p, "idle", epoll, SHORT_MS);
    put(p->sender, ID, 1);
    see_events(p, "a frame", epoll, PATIENCE_MS);
    see_events(p, "still unread", epoll, SHORT_MS);
    deliver(p, 2);
    see_events(p, "a second frame", epoll, SHORT_MS);
    take(p->receiver);
    see_events(p, "one of two read", epoll, SHORT_MS);
    see_result(p, "modify", watch(p, epoll, EPOLL_CTL_MOD, EPOLLIN | EPOLLOUT | mode));
    see_events(p, "armed again, for output too", epoll, 0);
    close(p->receiver);
    see_events(p, "closed", epoll, SHORT_MS);
}

static void level(const probe *p)
{
    epoll_story(p, 0);
}

static void edge(const probe *p)
{
    epoll_story(p, EPOLLET);
}

static void one_shot(const probe *p)
{
    epoll_story(p, EPOLLONESHOT);
}

const scenario waiting_scenarios[] = {
    {"select", selecting},
    {"poll", polling},
    {"epoll", level},
    {"epoll edge", edge},
    {"epoll one-shot", one_shot},
    {0},
};
