#include "harness/bus/plugin/messages.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

static bool send_all(int fd, const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t count = TEMP_FAILURE_RETRY(send(fd, bytes, size, MSG_NOSIGNAL));
        if (count <= 0) {
            return false;
        }
        bytes += count;
        size -= (size_t)count;
    }
    return true;
}

bool cv_plugin_tell(int fd, const cv_plugin_message *message, const void *bytes)
{
    return send_all(fd, (const char *)message, sizeof *message) &&
           send_all(fd, bytes, message->size);
}
