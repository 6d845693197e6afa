#include "harness/bus/hosted/preload/can.h"

#include <linux/net_tstamp.h>
#include <string.h>

#include "harness/bus/hosted/preload/interfaces.h"
#include "harness/bus/hosted/preload/polling.h"

size_t copy_message(void *bytes, size_t size, const struct msghdr *message, bool from_message)
{
    size_t total = 0;
    for (size_t i = 0; i < message->msg_iovlen; i++) {
        const struct iovec *part = &message->msg_iov[i];
        if (total < size && part->iov_len > 0) {
            void *within = (char *)bytes + total;
            memcpy(from_message ? within : part->iov_base, from_message ? part->iov_base : within,
                   cv_min(part->iov_len, size - total));
        }
        total += part->iov_len;
    }
    return total;
}

bool can_carry(const struct can_frame *frame)
{
    if ((frame->can_id & CAN_ERR_FLAG) != 0) {
        note_unserved("sending error frames");
        return false;
    }
    return frame->can_dlc <= CAN_MAX_DLEN;
}

void lock_link(void)
{
    while (atomic_flag_test_and_set(&shared->lock)) {
        REAL(sched_yield)();
    }
}

void unlock_link(void)
{
    atomic_flag_clear(&shared->lock);
    if (shared->real_clock) {
        cv_futex_wake(&shared->queued);
    }
}

ssize_t can_send(cv_shared_socket *socket, const struct msghdr *message)
{
    if (socket->protocol == CAN_BCM) {
        return bcm_send(socket, message);
    }
    cv_shared_sent sent = {
        .socket = (uint32_t)(socket - shared->sockets),
        .loopback = socket->loopback != 0,
    };
    const struct sockaddr_can *to = message->msg_name;
    if (to != NULL && (message->msg_namelen < CAN_ADDRESS_LENGTH || to->can_family != AF_CAN)) {
        return fail(EINVAL);
    }
    if (to != NULL ? !is_interface(to->can_ifindex) : socket->interface == 0) {
        return fail(ENXIO);
    }
    const size_t size = copy_message(&sent.frame, CAN_MTU, message, true);
    if (size == CANFD_MTU && socket->fd_frames != 0) {
        note_unserved("CAN FD frames");
    }
    if (size != CAN_MTU || !can_carry(&sent.frame)) {
        return fail(EINVAL);
    }
    count_poll();
    lock_link();
    sent.wall_ns = shared->real_clock ? cv_wall_ns(CLOCK_MONOTONIC) : 0;
    const bool queued = cv_shared_enqueue(shared, sent);
    unlock_link();
    return queued ? (ssize_t)CAN_MTU : fail(ENOBUFS);
}

void can_address(const cv_shared_socket *socket, void *address, socklen_t *length)
{
    const struct sockaddr_can own = {
        .can_family = AF_CAN,
        .can_ifindex = socket->interface != 0 ? socket->interface : (int)nth_interface(0),
    };
    memcpy(address, &own, cv_min(*length, sizeof own));
    *length = CAN_ADDRESS_LENGTH;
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

static void add_controls(const cv_shared_socket *socket, const cv_shared_received *received,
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

/* The broadcast manager's messages come in the kernel's form. */
static ssize_t bcm_receive(int fd, const cv_shared_socket *socket, struct msghdr *message,
                           int flags)
{
    struct msghdr data = {.msg_iov = message->msg_iov, .msg_iovlen = message->msg_iovlen};
    const ssize_t got = REAL(recvmsg)(fd, &data, flags & (MSG_DONTWAIT | MSG_PEEK));
    if (got >= 0 && message->msg_name != NULL) {
        can_address(socket, message->msg_name, &message->msg_namelen);
    }
    if (got >= 0) {
        message->msg_flags = data.msg_flags;
        message->msg_controllen = 0;
    }
    return got;
}

ssize_t can_receive(int fd, cv_shared_socket *socket, struct msghdr *message, int flags)
{
    if (socket->protocol == CAN_BCM) {
        return bcm_receive(fd, socket, message, flags);
    }
    cv_shared_received received;
    const ssize_t got =
        REAL(recv)(fd, &received, sizeof received, flags & (MSG_DONTWAIT | MSG_PEEK));
    if (got != sizeof received) {
        return got < 0 ? -1 : fail(ENETDOWN);
    }
    socket->last_stamp_ns = received.stamp_ns;
    const size_t size = cv_min(copy_message(&received.frame, CAN_MTU, message, false), CAN_MTU);
    message->msg_flags = received.flags | (size < CAN_MTU ? MSG_TRUNC : 0);
    if (message->msg_name != NULL) {
        can_address(socket, message->msg_name, &message->msg_namelen);
    }
    add_controls(socket, &received, message);
    return (ssize_t)size;
}
