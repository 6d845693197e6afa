#include "tests/sockets/probe/probe.h"

#include <stdarg.h>

void see(const probe *p, const char *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%s: %s: ", p->name, label);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    fflush(stdout);
}

void see_result(const probe *p, const char *label, long result)
{
    if (result < 0) {
        see(p, label, "%s", strerrorname_np(errno));
    } else {
        see(p, label, "%ld", result);
    }
}

static void print_frame(const struct can_frame *frame, int flags)
{
    const canid_t id = frame->can_id;
    printf(" %0*X#", (id & CAN_EFF_FLAG) != 0 ? 8 : 3, id & CAN_EFF_MASK);
    if ((id & CAN_RTR_FLAG) != 0) {
        printf("R%u", frame->can_dlc);
    }
    for (unsigned i = 0; (id & CAN_RTR_FLAG) == 0 && i < cv_min(frame->can_dlc, CAN_MAX_DLEN);
         i++) {
        printf("%02X", frame->data[i]);
    }
    printf("%s%s", (flags & MSG_DONTROUTE) != 0 ? "" : "(not local)",
           (flags & MSG_CONFIRM) != 0 ? "(own)" : "");
}

void see_frames(const probe *p, const char *label, int fd)
{
    settle();
    printf("%s: %s:", p->name, label);
    reception r;
    while (recvmsg(fd, prepare(&r), MSG_DONTWAIT) > 0) {
        print_frame(&r.frame, r.message.msg_flags);
    }
    printf(" %s\n", errno == EAGAIN ? "." : strerrorname_np(errno));
    fflush(stdout);
}

void see_address(const probe *p, const char *label, const struct sockaddr_can *address,
                 socklen_t length)
{
    const char *other = address->can_ifindex == 0 ? "0" : "another";
    see(p, label, "family %d, interface %s, length %u", address->can_family,
        address->can_ifindex == p->index ? INTERFACE : other, length);
}

void settle(void)
{
    usleep(SHORT_MS * 1000);
}

bool await_input(int fd)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, PATIENCE_MS) == 1;
}

struct sockaddr_can address_of(int index)
{
    return (struct sockaddr_can){.can_family = AF_CAN, .can_ifindex = index};
}

int bind_to(int fd, int index)
{
    const struct sockaddr_can address = address_of(index);
    return bind(fd, (const struct sockaddr *)&address, sizeof address);
}

int open_can(int type, int protocol)
{
    const int fd = socket(PF_CAN, type, protocol);
    return fd < 0 || set_timeout(fd, PATIENCE_MS) != 0 ? -1 : fd;
}

int open_bound(int index)
{
    const int fd = open_can(SOCK_RAW, CAN_RAW);
    return fd < 0 || bind_to(fd, index) != 0 ? -1 : fd;
}

int set_number(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof value);
}

int set_timeout(int fd, int timeout_ms)
{
    const struct timeval timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000};
    return setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
}

struct can_frame frame_of(canid_t id, uint8_t byte)
{
    return (struct can_frame){.can_id = id, .can_dlc = 1, .data = {byte}};
}

ssize_t put(int fd, canid_t id, uint8_t byte)
{
    const struct can_frame frame = frame_of(id, byte);
    return write(fd, &frame, sizeof frame);
}

void deliver(const probe *p, uint8_t byte)
{
    put(p->sender, ID, byte);
    settle();
}

struct msghdr *prepare(reception *r)
{
    *r = (reception){
        .part = {&r->frame, sizeof r->frame},
        .message = {.msg_name = &r->address,
                    .msg_namelen = sizeof r->address,
                    .msg_iov = &r->part,
                    .msg_iovlen = 1,
                    .msg_control = r->control,
                    .msg_controllen = sizeof r->control},
    };
    return &r->message;
}
