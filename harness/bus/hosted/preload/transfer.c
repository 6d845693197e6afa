/* Reading and writing in all their forms. A read of any descriptor waits in virtual time. */
#include <string.h>
#include <sys/eventfd.h>
#include <sys/uio.h>

#include "harness/bus/hosted/preload/can.h"
#include "harness/bus/hosted/preload/netlink.h"
#include "harness/bus/hosted/preload/polling.h"

static bool is_simulated(int fd)
{
    return descriptor_of(fd).socket != NULL || descriptor_of(fd).netlink;
}

static uint64_t receive_timeout_ns(int fd)
{
    const cv_shared_socket *socket = descriptor_of(fd).socket;
    if (socket != NULL) {
        return socket->receive_timeout_ns;
    }
    const int saved = errno;
    struct timeval timeout = {0};
    REAL(getsockopt)(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, &(socklen_t){sizeof timeout});
    errno = saved;
    return ns_of_timeval(&timeout);
}

EXPORT ssize_t recvmsg(int fd, struct msghdr *message, int flags)
{
    cv_shared_socket *socket = descriptor_of(fd).socket;
    if (socket != NULL && flags == 0 && is_scheduled()) {
        /* Most programs have just been told that a frame is there. */
        const int saved = errno;
        const ssize_t got = can_receive(fd, socket, message, MSG_DONTWAIT);
        if (got >= 0) {
            return got;
        }
        errno = saved;
    }
    if ((flags & (MSG_DONTWAIT | MSG_ERRQUEUE)) != 0) {
        count_poll();
    } else if (is_scheduled() && !await_ready(fd, POLLIN, receive_timeout_ns(fd))) {
        return -1;
    }
    if (socket == NULL) {
        return descriptor_of(fd).netlink ? netlink_receive(fd, message, flags)
                                         : REAL(recvmsg)(fd, message, flags);
    }
    return (flags & MSG_ERRQUEUE) != 0 ? fail(EAGAIN) : can_receive(fd, socket, message, flags);
}

EXPORT ssize_t recvfrom(int fd, void *buffer, size_t size, int flags, __SOCKADDR_ARG address,
                        socklen_t *length)
{
    struct msghdr message = {
        .msg_name = address.__sockaddr__,
        .msg_namelen = length != NULL ? *length : 0,
        .msg_iov = &(struct iovec){buffer, size},
        .msg_iovlen = 1,
    };
    const ssize_t got = recvmsg(fd, &message, flags);
    if (got >= 0 && length != NULL) {
        *length = message.msg_namelen;
    }
    return got;
}

EXPORT ssize_t recv(int fd, void *buffer, size_t size, int flags)
{
    return recvfrom(fd, buffer, size, flags, (struct sockaddr *)NULL, NULL);
}

EXPORT int recvmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags,
                    struct timespec *timeout)
{
    if (!is_simulated(fd) && !is_scheduled()) {
        return REAL(recvmmsg)(fd, messages, count, flags, timeout);
    }
    const int saved = errno;
    const uint64_t deadline_ns = is_scheduled() ? deadline_after(timeout) : CV_NEVER;
    unsigned done = 0;
    /* As in the kernel, the time-out is looked at only after each message. */
    while (done < count && (done == 0 || shared->now_ns < deadline_ns)) {
        const int hurry = done > 0 && (flags & MSG_WAITFORONE) != 0 ? MSG_DONTWAIT : 0;
        const ssize_t got = recvmsg(fd, &messages[done].msg_hdr, (flags & ~MSG_WAITFORONE) | hurry);
        if (got < 0 && done == 0) {
            return -1;
        }
        if (got < 0) {
            break;
        }
        messages[done++].msg_len = (unsigned)got;
    }
    errno = saved;
    return (int)done;
}

static bool await_reading(int fd)
{
    virtual_timer *timer = descriptor_of(fd).timer;
    if (timer != NULL) {
        fire_timers();
    }
    const bool ready = (timer != NULL && timer->unread) || await_ready(fd, POLLIN, 0);
    timer = descriptor_of(fd).timer; /* another thread may have closed it meanwhile */
    if (ready && timer != NULL) {
        timer->unread = false;
    }
    return ready;
}

EXPORT ssize_t read(int fd, void *buffer, size_t size)
{
    if (is_simulated(fd)) {
        return size == 0 ? 0 : recv(fd, buffer, size, 0);
    }
    virtual_timer *timer = descriptor_of(fd).timer;
    if (timer != NULL && timer->held > 0 && size >= sizeof timer->held) {
        memcpy(buffer, &timer->held, sizeof timer->held);
        timer->held = 0;
        return sizeof timer->held;
    }
    return size == 0 || await_reading(fd) ? REAL(read)(fd, buffer, size) : -1;
}

EXPORT ssize_t readv(int fd, const struct iovec *parts, int count)
{
    struct msghdr message = {.msg_iov = (struct iovec *)parts, .msg_iovlen = (size_t)count};
    if (is_simulated(fd)) {
        return recvmsg(fd, &message, 0);
    }
    return await_reading(fd) ? REAL(readv)(fd, parts, count) : -1;
}

EXPORT int eventfd_read(int fd, eventfd_t *value)
{
    return read(fd, value, sizeof *value) == sizeof *value ? 0 : -1;
}

EXPORT int accept4(int fd, __SOCKADDR_ARG address, socklen_t *length, int flags)
{
    if (is_simulated(fd)) {
        return fail(EOPNOTSUPP);
    }
    return await_ready(fd, POLLIN, 0) ? REAL(accept4)(fd, address, length, flags) : -1;
}

EXPORT int accept(int fd, __SOCKADDR_ARG address, socklen_t *length)
{
    return accept4(fd, address, length, 0);
}

EXPORT ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
    cv_shared_socket *socket = descriptor_of(fd).socket;
    if (descriptor_of(fd).netlink) {
        return netlink_send(fd, message);
    }
    return socket != NULL ? can_send(socket, message) : REAL(sendmsg)(fd, message, flags);
}

EXPORT ssize_t sendto(int fd, const void *buffer, size_t size, int flags,
                      __CONST_SOCKADDR_ARG address, socklen_t length)
{
    const struct msghdr message = {
        .msg_name = (void *)address.__sockaddr__,
        .msg_namelen = length,
        .msg_iov = &(struct iovec){(void *)buffer, size},
        .msg_iovlen = 1,
    };
    return sendmsg(fd, &message, flags);
}

EXPORT ssize_t send(int fd, const void *buffer, size_t size, int flags)
{
    return sendto(fd, buffer, size, flags, (const struct sockaddr *)NULL, 0);
}

EXPORT int sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags)
{
    if (!is_simulated(fd)) {
        return REAL(sendmmsg)(fd, messages, count, flags);
    }
    unsigned done = 0;
    for (ssize_t sent; done < count && (sent = sendmsg(fd, &messages[done].msg_hdr, flags)) >= 0;) {
        messages[done++].msg_len = (unsigned)sent;
    }
    return done == 0 && count > 0 ? -1 : (int)done;
}

EXPORT ssize_t write(int fd, const void *buffer, size_t size)
{
    return is_simulated(fd) ? send(fd, buffer, size, 0) : REAL(write)(fd, buffer, size);
}

EXPORT ssize_t writev(int fd, const struct iovec *parts, int count)
{
    const struct msghdr message = {.msg_iov = (struct iovec *)parts, .msg_iovlen = (size_t)count};
    return is_simulated(fd) ? sendmsg(fd, &message, 0) : REAL(writev)(fd, parts, count);
}
