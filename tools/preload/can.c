#include "tools/preload/can.h"

#include <linux/net_tstamp.h>
#include <string.h>

#include "tools/preload/polling.h"

/* Copies between a frame and a message's buffers, as far as both go. Returns their whole size. */
static size_t transfer(struct can_frame *frame, const struct msghdr *message, bool to_frame)
{
    size_t total = 0;
    for (size_t i = 0; i < message->msg_iovlen; i++) {
        const struct iovec *part = &message->msg_iov[i];
        if (total < CAN_MTU && part->iov_len > 0) {
            void *within = (char *)frame + total;
            memcpy(to_frame ? within : part->iov_base, to_frame ? part->iov_base : within,
                   cv_min(part->iov_len, CAN_MTU - total));
        }
        total += part->iov_len;
    }
    return total;
}

static bool enqueue(cv_link_sent sent)
{
    while (atomic_flag_test_and_set(&shared->outbox_lock)) {
        REAL(sched_yield)();
    }
    const bool room = shared->queued - shared->done < CV_LINK_OUTBOX;
    if (room) {
        sent.wall_ns = shared->real_clock ? cv_wall_ns(CLOCK_MONOTONIC) : 0;
        shared->outbox[shared->queued % CV_LINK_OUTBOX] = sent;
        shared->queued++;
    }
    atomic_flag_clear(&shared->outbox_lock);
    if (shared->real_clock) {
        cv_futex_wake(&shared->queued);
    }
    return room;
}

ssize_t can_send(cv_link_socket *socket, const struct msghdr *message)
{
    cv_link_sent sent = {
        .socket = (uint32_t)(socket - shared->sockets),
        .loopback = socket->loopback != 0,
    };
    if (message->msg_name == NULL && socket->interface == 0) {
        return fail(ENXIO);
    }
    if (transfer(&sent.frame, message, true) != CAN_MTU || sent.frame.can_dlc > CAN_MAX_DLEN) {
        return fail(EINVAL);
    }
    count_poll();
    return enqueue(sent) ? (ssize_t)CAN_MTU : fail(ENOBUFS);
}

void can_address(const cv_link_socket *socket, void *address, socklen_t *length)
{
    const struct sockaddr_can own = {
        .can_family = AF_CAN,
        .can_ifindex = socket->interface != 0 ? socket->interface : 1,
    };
    const socklen_t raw_length = offsetof(struct sockaddr_can, can_addr);
    memcpy(address, &own, cv_min(*length, sizeof own));
    *length = raw_length;
}

/* Like the kernel, cuts short the one that does not fit. `room` is the size of the buffer. */
static void add_control(struct msghdr *message, size_t room, int type, const void *data,
                        size_t size)
{
    const size_t left = room - message->msg_controllen;
    if (left < CMSG_LEN(size)) {
        message->msg_flags |= MSG_CTRUNC;
    }
    if (left < sizeof(struct cmsghdr)) {
        return;
    }
    const struct cmsghdr header = {
        .cmsg_len = cv_min(CMSG_LEN(size), left), .cmsg_level = SOL_SOCKET, .cmsg_type = type};
    char *place = (char *)message->msg_control + message->msg_controllen;
    memcpy(place, &header, sizeof header);
    memcpy(place + CMSG_LEN(0), data, header.cmsg_len - CMSG_LEN(0));
    message->msg_controllen += cv_min(CMSG_SPACE(size), left);
}

static void add_controls(const cv_link_socket *socket, const cv_link_received *received,
                         struct msghdr *message)
{
    const size_t room = message->msg_control != NULL ? message->msg_controllen : 0;
    const struct timespec stamps[3] = {cv_timespec_of(received->stamp_ns)};
    const struct timeval stamp = timeval_of(received->stamp_ns);
    message->msg_controllen = 0;
    if (socket->timestamp_ns != 0) {
        add_control(message, room, SO_TIMESTAMPNS, stamps, sizeof stamps[0]);
    } else if (socket->timestamp != 0) {
        add_control(message, room, SO_TIMESTAMP, &stamp, sizeof stamp);
    }
    if ((socket->timestamping & SOF_TIMESTAMPING_SOFTWARE) != 0) {
        add_control(message, room, SO_TIMESTAMPING, stamps, sizeof stamps);
    }
    if (socket->report_drops != 0 && received->drops != 0) {
        add_control(message, room, SO_RXQ_OVFL, &received->drops, sizeof received->drops);
    }
}

ssize_t can_receive(int fd, cv_link_socket *socket, struct msghdr *message, int flags)
{
    cv_link_received received;
    const ssize_t got =
        REAL(recv)(fd, &received, sizeof received, flags & (MSG_DONTWAIT | MSG_PEEK));
    if (got != sizeof received) {
        return got < 0 ? -1 : fail(ENETDOWN);
    }
    socket->last_stamp_ns = received.stamp_ns;
    const size_t size = cv_min(transfer(&received.frame, message, false), CAN_MTU);
    message->msg_flags = received.flags | (size < CAN_MTU ? MSG_TRUNC : 0);
    if (message->msg_name != NULL) {
        can_address(socket, message->msg_name, &message->msg_namelen);
    }
    add_controls(socket, &received, message);
    return (ssize_t)size;
}
