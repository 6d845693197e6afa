/* What _FORTIFY_SOURCE turns calls into. The C library's own would bypass our replacements. */
#include <poll.h>

#include "harness/bus/hosted/preload/preload.h"

_Noreturn void __chk_fail(void);
ssize_t __read_chk(int fd, void *buffer, size_t size, size_t room);
ssize_t __recv_chk(int fd, void *buffer, size_t size, size_t room, int flags);
ssize_t __recvfrom_chk(int fd, void *buffer, size_t size, size_t room, int flags,
                       struct sockaddr *address, socklen_t *length);
int __poll_chk(struct pollfd *files, nfds_t count, int timeout_ms, size_t room);
int __ppoll_chk(struct pollfd *files, nfds_t count, const struct timespec *timeout,
                const sigset_t *mask, size_t room);

static size_t checked(size_t count, size_t room)
{
    if (count > room) {
        __chk_fail();
    }
    return count;
}

EXPORT ssize_t __read_chk(int fd, void *buffer, size_t size, size_t room)
{
    return read(fd, buffer, checked(size, room));
}

EXPORT ssize_t __recv_chk(int fd, void *buffer, size_t size, size_t room, int flags)
{
    return recv(fd, buffer, checked(size, room), flags);
}

EXPORT ssize_t __recvfrom_chk(int fd, void *buffer, size_t size, size_t room, int flags,
                              struct sockaddr *address, socklen_t *length)
{
    return recvfrom(fd, buffer, checked(size, room), flags, address, length);
}

EXPORT int __poll_chk(struct pollfd *files, nfds_t count, int timeout_ms, size_t room)
{
    return poll(files, checked(count, room / sizeof *files), timeout_ms);
}

EXPORT int __ppoll_chk(struct pollfd *files, nfds_t count, const struct timespec *timeout,
                       const sigset_t *mask, size_t room)
{
    return ppoll(files, checked(count, room / sizeof *files), timeout, mask);
}
