/* What the test programs share. */
#ifndef TESTS_HOSTED_PROGRAMS_COMMON_H
#define TESTS_HOSTED_PROGRAMS_COMMON_H

#include <errno.h>
#include <linux/can.h>
#include <net/if.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#define require(condition) require_at(condition, __LINE__)
#define MS(count) ((struct timespec){(count) / 1000, (count) % 1000 * 1000000L})

static inline void require_at(int condition, int line)
{
    if (!condition) {
        printf("line %d does not hold; errno %d\n", line, errno);
        abort();
    }
}

static inline int open_socket(int protocol)
{
    const int fd = socket(PF_CAN, protocol == CAN_RAW ? SOCK_RAW : SOCK_DGRAM, protocol);
    const struct sockaddr_can can = {.can_family = AF_CAN,
                                     .can_ifindex = (int)if_nametoindex("any7")};
    const struct sockaddr *address = (const struct sockaddr *)&can;
    require((protocol == CAN_RAW ? bind : connect)(fd, address, sizeof can) == 0);
    return fd;
}

static inline void say(int fd, canid_t id, uint8_t byte)
{
    const struct can_frame frame = {.can_id = id, .can_dlc = 1, .data = {byte}};
    errno = 0;
    if (write(fd, &frame, sizeof frame) != sizeof frame || errno != 0) {
        abort();
    }
}

typedef struct {
    const char *name;
    void (*play)(int can);
} role;

/* The list ends with an empty role. One that has played to its end says so on 001h. */
static inline int play(const role *roles, const char *name)
{
    for (; name != NULL && roles->name != NULL; roles++) {
        if (strcmp(name, roles->name) == 0) {
            const int can = open_socket(CAN_RAW);
            roles->play(can);
            say(can, 1, 0);
            return 0;
        }
    }
    return 2;
}

#endif
