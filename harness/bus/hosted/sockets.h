/* covet's ends of a hosted program's CAN sockets: the part that the kernel's CAN_RAW plays. */
#ifndef HARNESS_BUS_HOSTED_SOCKETS_H
#define HARNESS_BUS_HOSTED_SOCKETS_H

#include "harness/bus/hosted/shared.h"
#include "harness/bus/sim.h"

typedef struct cv_socket_end {
    int fd;
    uint32_t index; /* into the link's sockets */
    uint32_t drops;
} cv_socket_end;

typedef struct cv_sockets {
    cv_shared *link; /* NULL while closed */
    int listener;
    uint32_t accepted;
    size_t count;
    cv_socket_end ends[CV_SHARED_SOCKETS];
} cv_sockets;

/* Listens, and puts the address into the link. False with errno set. */
bool cv_sockets_open(cv_sockets *sockets, cv_shared *link);
void cv_sockets_close(cv_sockets *sockets);

/* Takes up the sockets that the program has opened, and lets go of those that it has closed. */
void cv_sockets_update(cv_sockets *sockets);

/* Lets go of the sockets whose last descriptor is closed, and ends their jobs. */
void cv_sockets_release_closed(cv_sockets *sockets);

/* Gives a message to the socket with this index. False if it is closed or full. */
bool cv_sockets_tell(cv_sockets *sockets, uint32_t index, const void *message, size_t size);

/* Offers a frame to every socket. True if one took it. `own`: the oldest of the outbox has ended.
 */
bool cv_sockets_deliver(cv_sockets *sockets, const cv_frame *frame, bool own, uint64_t stamp_ns);

/* Moves the oldest frame that the port does not have yet from the outbox to the port. */
void cv_sockets_forward(cv_sockets *sockets, cv_port *port);

/* The broadcast manager: queues the frames that are due by `time_ns`, on the jobs' clock. True if a
 * socket got a message.
 */
bool cv_broadcast_run(cv_sockets *sockets, uint64_t time_ns);

#endif
