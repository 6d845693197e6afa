/*
 * Which descriptors are CAN sockets or timers. Each is a real descriptor, a connection to covet or
 * an eventfd, so that the kernel does the work of poll, epoll, dup and fork.
 */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_DESCRIPTORS_H
#define HARNESS_BUS_HOSTED_PRELOAD_DESCRIPTORS_H

#include <sys/epoll.h>

#include "harness/bus/hosted/preload/preload.h"

typedef struct virtual_timer {
    struct virtual_timer *next;
    int fd;      /* any one of its descriptors */
    bool unread; /* it has expired since it was last read or set */
    int epoll;   /* an instance that watches it level-triggered, or -1 */
    epoll_data_t epoll_data;
    uint64_t held; /* expirations that its eventfd has not been given yet */
    uint64_t due_ns;
    uint64_t interval_ns;
} virtual_timer;

typedef struct descriptor {
    cv_shared_socket *socket;
    virtual_timer *timer;
    bool netlink;
} descriptor;

descriptor descriptor_of(int fd);

/* Returns `fd`; or closes it and fails if its number is beyond the table. */
int remember(int fd, descriptor what);

void find_inherited_sockets(void);

/* A timer's last descriptor has gone. */
void remove_timer(virtual_timer *timer);

/* Gives the eventfds what has expired. Due before the kernel is asked about any of them. */
void fire_timers(void);

/* Expires a due timer of this epoll instance, and holds the expirations for a read to take. */
bool take_timer_event(int epoll, struct epoll_event *event);

/* After epoll_ctl has succeeded, and when a descriptor is closed. */
void note_epoll_change(int epoll, int operation, int fd, const struct epoll_event *event);
void forget_epoll(int fd);
uint64_t next_timer_ns(void);

/* After fork: the parent goes on firing the timers that both now hold. */
void disarm_timers(void);

#endif
