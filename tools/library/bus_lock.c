/*
 * The lock is the name of an abstract socket. It needs no file that users would have to share, ends
 * with its process, and belongs to a network namespace, as a CAN interface does.
 */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tools/library/user_test.h"

enum {
    RETRY_MS = 20
};

/* The holder accepts no connection, so that each ends with its turn. False if we are the holder. */
static bool await_holder(const struct sockaddr_un *name)
{
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct ucred holder = {0};
    socklen_t size = sizeof holder;
    const bool connected = fd >= 0 &&
                           connect(fd, (const struct sockaddr *)name, sizeof *name) == 0 &&
                           getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &holder, &size) == 0;
    if (!connected) {
        poll(NULL, 0, RETRY_MS);
    } else if (holder.pid != getpid()) {
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1);
    }
    if (fd >= 0) {
        close(fd);
    }
    return holder.pid != getpid();
}

bool cv_lock_bus(const char *bus, int *lock, cv_error *error)
{
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    (void)snprintf(name.sun_path + 1, sizeof name.sun_path - 1, "covet/bus/%s", bus);
    *lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    while (*lock >= 0) {
        if (bind(*lock, (const struct sockaddr *)&name, sizeof name) == 0 &&
            listen(*lock, SOMAXCONN) == 0) {
            return true;
        }
        if (errno != EADDRINUSE) {
            break;
        }
        if (!await_holder(&name)) {
            return cv_error_set(error, "this process has a node open on %s. Close that first.",
                                bus);
        }
    }
    return cv_error_set(error, "cannot reserve %s for this test: %s", bus, strerror(errno));
}
