/* Opening, binding and naming sockets, and sharing them between descriptors and processes. */
#include <fcntl.h>
#include <net/if.h>
#include <sys/wait.h>

#include "tests/sockets/probe/probe.h"

static void see_name(const probe *p, const char *label, int fd)
{
    struct sockaddr_can address = {0};
    socklen_t length = sizeof address;
    if (getsockname(fd, (struct sockaddr *)&address, &length) != 0) {
        see_result(p, label, -1);
    } else {
        see_address(p, label, &address, length);
    }
}

static ssize_t put_to(int fd, struct sockaddr_can address, socklen_t length, uint8_t byte)
{
    const struct can_frame frame = frame_of(ID, byte);
    return sendto(fd, &frame, CAN_MTU, 0, (struct sockaddr *)&address, length);
}

static void opening(const probe *p)
{
    see_result(p, "raw as datagrams", socket(PF_CAN, SOCK_DGRAM, CAN_RAW));
    see_result(p, "BCM as raw", socket(PF_CAN, SOCK_RAW, CAN_BCM));
    see_result(p, "protocol 0", socket(PF_CAN, SOCK_RAW, 0));
    see_result(p, "protocol 99", socket(PF_CAN, SOCK_RAW, 99));
}

static void unbound(const probe *p)
{
    const int fd = open_can(SOCK_RAW, CAN_RAW);
    const struct sockaddr_can ours = address_of(p->index);
    see_name(p, "getsockname", fd);
    see_result(p, "write", put(fd, ID, 1));
    see_result(p, "sendto", put_to(fd, ours, sizeof ours, 2));
    see_result(p, "sendto index 0", put_to(fd, address_of(0), sizeof ours, 3));
    see_result(p, "sendto no such index", put_to(fd, address_of(NO_SUCH_INDEX), sizeof ours, 4));
    see_result(p, "sendto a short address", put_to(fd, ours, 4, 5));
    see_result(p, "sendto another family",
               put_to(fd, (struct sockaddr_can){.can_ifindex = p->index}, sizeof ours, 6));
    see_frames(p, "sent by those", p->receiver);
    deliver(p, 7);
    see_frames(p, "received", fd);
    see_result(p, "bind", bind_to(fd, p->index));
    deliver(p, 8);
    see_frames(p, "received once bound", fd);
}

static void binding(const probe *p)
{
    const int fd = open_can(SOCK_RAW, CAN_RAW);
    struct sockaddr_can address = address_of(p->index);
    see_result(p, "no such index", bind_to(fd, NO_SUCH_INDEX));
    see_result(p, "not a CAN interface", bind_to(fd, (int)if_nametoindex("lo")));
    see_result(p, "short address", bind(fd, (struct sockaddr *)&address, 4));
    see_result(p, "address of 8 bytes", bind(fd, (struct sockaddr *)&address, 8));
    see_result(p, "again", bind_to(fd, p->index));
    see_name(p, "getsockname", fd);
    deliver(p, 1);
    see_frames(p, "received", fd);
    see_result(p, "sendto index 0", put_to(fd, address_of(0), sizeof address, 2));
    address.can_family = AF_UNSPEC;
    see_result(p, "another family", bind(fd, (struct sockaddr *)&address, sizeof address));
}

static void any_interface(const probe *p)
{
    const int fd = open_bound(0);
    reception r;
    see_name(p, "getsockname", fd);
    see_result(p, "write", put(fd, ID, 1));
    put(p->sender, ID, 2);
    see_result(p, "recvmsg", recvmsg(fd, prepare(&r), 0));
    see_address(p, "source", &r.address, r.message.msg_namelen);
    see_result(p, "reply to the source", put_to(fd, r.address, r.message.msg_namelen, 3));
    see_frames(p, "reply", p->sender);
}

static void not_for_can(const probe *p)
{
    struct sockaddr_can address = address_of(p->index);
    const int fd = p->receiver;
    see_result(p, "connect", connect(fd, (struct sockaddr *)&address, sizeof address));
    see_result(p, "getpeername",
               getpeername(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}));
    see_result(p, "listen", listen(fd, 1));
    deliver(p, 1);
    see_result(p, "accept", accept(fd, NULL, NULL));
    see_result(p, "FIONREAD", ioctl(fd, FIONREAD, &(int){0}));
    see_result(p, "shutdown", shutdown(fd, SHUT_RDWR));
    deliver(p, 2);
    see_frames(p, "received after those", fd);
}

static void copies(const probe *p)
{
    const int copy = dup(p->receiver);
    const int high = fcntl(p->sender, F_DUPFD_CLOEXEC, 100);
    set_number(high, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, 1);
    put(high, ID, 1);
    see_frames(p, "the copy's frame at the original", p->sender);
    see_frames(p, "dup", copy);
    see_frames(p, "left for the original", p->receiver);
    close(p->receiver);
    see_result(p, "closed", put(p->receiver, ID, 2));
    put(p->sender, ID, 3);
    see_frames(p, "dup after the original is closed", copy);
    dup2(copy, p->sender);
    put(p->sender, ID, 4);
    see_frames(p, "dup2 over a socket", high);
    close(copy);
    put(p->sender, ID, 5);
    close(p->sender);
    see_frames(p, "sent just before the last close", high);
}

static void forking(const probe *p)
{
    const pid_t child = fork();
    if (child == 0) {
        struct can_frame frame = {0};
        set_number(p->receiver, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, 1);
        see_result(p, "the child reads", read(p->receiver, &frame, CAN_MTU));
        _exit(put(p->receiver, ID, frame.data[0] + 1) != CAN_MTU);
    }
    deliver(p, 1);
    int status = -1;
    waitpid(child, &status, 0);
    see(p, "the child's status", "%d", status);
    see_frames(p, "its answer", p->sender);
    see_frames(p, "its option holds for the parent", p->receiver);
}

const scenario address_scenarios[] = {
    {"opening", opening},
    {"unbound", unbound},
    {"binding", binding},
    {"any interface", any_interface},
    {"not for CAN", not_for_can},
    {"dup", copies},
    {"fork", forking},
    {0},
};
