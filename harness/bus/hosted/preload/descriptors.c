#include "harness/bus/hosted/preload/descriptors.h"

#include <fcntl.h>
#include <stdarg.h>

enum {
    TABLE_SIZE = 4096,
    INHERITED_LIMIT = 256 /* descriptors that are looked at after exec */
};

static descriptor table[TABLE_SIZE];

descriptor descriptor_of(int fd)
{
    return fd >= 0 && fd < TABLE_SIZE ? table[fd] : (descriptor){0};
}

static bool is_ours(descriptor what)
{
    return what.socket != NULL || what.timer != NULL || what.netlink;
}

static void forget(int fd)
{
    const descriptor what = descriptor_of(fd);
    forget_epoll(fd);
    if (!is_ours(what)) {
        return;
    }
    table[fd] = (descriptor){0};
    if (what.timer == NULL) {
        return;
    }
    for (int other = 0; other < TABLE_SIZE; other++) {
        if (table[other].timer == what.timer) {
            what.timer->fd = other;
            return;
        }
    }
    remove_timer(what.timer);
}

int remember(int fd, descriptor what)
{
    forget(fd);
    if (fd < 0 || !is_ours(what)) {
        return fd;
    }
    if (fd >= TABLE_SIZE) {
        REAL(close)(fd);
        return fail(EMFILE);
    }
    table[fd] = what;
    return fd;
}

void find_inherited_sockets(void)
{
    for (int fd = 0; shared->sockets_opened > 0 && fd < INHERITED_LIMIT; fd++) {
        struct stat file;
        const bool is_socket = fstat(fd, &file) == 0 && S_ISSOCK(file.st_mode);
        for (size_t i = 0; is_socket && i < CV_SHARED_SOCKETS; i++) {
            if (shared->sockets[i].used && shared->sockets[i].inode == file.st_ino) {
                table[fd].socket = &shared->sockets[i];
            }
        }
    }
}

EXPORT int close(int fd)
{
    forget(fd);
    return REAL(close)(fd);
}

#if __GLIBC_PREREQ(2, 34)
static void forget_range(unsigned first, unsigned last)
{
    for (unsigned fd = first; fd <= last && fd < TABLE_SIZE; fd++) {
        forget((int)fd);
    }
}

EXPORT int close_range(unsigned first, unsigned last, int flags)
{
    const int result = REAL(close_range)(first, last, flags);
    if (result == 0 && ((unsigned)flags & CLOSE_RANGE_CLOEXEC) == 0) {
        forget_range(first, last);
    }
    return result;
}

EXPORT void closefrom(int first)
{
    forget_range((unsigned)first, UINT_MAX);
    REAL(closefrom)(first);
}
#endif

static int copied(int from, int to)
{
    return to == from ? to : remember(to, descriptor_of(from));
}

EXPORT int dup(int from)
{
    return copied(from, REAL(dup)(from));
}

EXPORT int dup2(int from, int to)
{
    return copied(from, REAL(dup2)(from, to));
}

EXPORT int dup3(int from, int to, int flags)
{
    return copied(from, REAL(dup3)(from, to, flags));
}

EXPORT int fcntl(int fd, int command, ...)
{
    va_list arguments;
    va_start(arguments, command);
    const int result = REAL(fcntl)(fd, command, va_arg(arguments, void *));
    va_end(arguments);
    return command == F_DUPFD || command == F_DUPFD_CLOEXEC ? copied(fd, result) : result;
}

EXPORT int fcntl64(int fd, int command, ...) __attribute__((alias("fcntl")));
