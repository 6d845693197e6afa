/* Every form of reading and writing, with right and wrong sizes and flags. */
#include <fcntl.h>
#include <sys/uio.h>

#include "tests/sockets/probe/probe.h"

/* What _FORTIFY_SOURCE makes of the calls, named here so that no compiler setting decides. */
ssize_t checked_read(int fd, void *buffer, size_t size, size_t room) __asm__("__read_chk");
ssize_t checked_recv(int fd, void *buffer, size_t size, size_t room,
                     int flags) __asm__("__recv_chk");
ssize_t checked_recvfrom(int fd, void *buffer, size_t size, size_t room, int flags,
                         struct sockaddr_can *address, socklen_t *length) __asm__("__recvfrom_chk");

static void see_read(const probe *p, const char *label, ssize_t size, const struct can_frame *frame)
{
    if (size < 0) {
        see_result(p, label, size);
    } else {
        see(p, label, "%zd, %03X#%02X", size, frame->can_id, frame->data[0]);
    }
}

static void sending(const probe *p)
{
    struct can_frame frame = frame_of(ID, 1);
    struct iovec parts[] = {{&frame, 5}, {NULL, 0}, {(char *)&frame + 5, CAN_MTU - 5}};
    const struct msghdr message = {.msg_iov = parts, .msg_iovlen = CV_COUNT(parts)};
    see_result(p, "write", write(p->sender, &frame, CAN_MTU));
    frame.data[0]++;
    see_result(p, "send", send(p->sender, &frame, CAN_MTU, MSG_DONTWAIT | MSG_NOSIGNAL));
    frame.data[0]++;
    see_result(p, "sendto", sendto(p->sender, &frame, CAN_MTU, 0, NULL, 0));
    frame.data[0]++;
    see_result(p, "writev", writev(p->sender, parts, CV_COUNT(parts)));
    frame.data[0]++;
    see_result(p, "sendmsg", sendmsg(p->sender, &message, 0));
    see_frames(p, "receiver", p->receiver);
    see_frames(p, "sender", p->sender);
}

static void receiving(const probe *p)
{
    for (uint8_t i = 1; i <= 8; i++) {
        put(p->sender, ID, i);
    }
    const int fd = p->receiver;
    reception r;
    prepare(&r);
    socklen_t length = sizeof r.address;
    const struct iovec parts[] = {{&r.frame, 5}, {(char *)&r.frame + 5, CAN_MTU - 5}};
    see_read(p, "read", read(fd, &r.frame, CAN_MTU), &r.frame);
    see_read(p, "readv", readv(fd, parts, CV_COUNT(parts)), &r.frame);
    see_read(p, "recv", recv(fd, &r.frame, CAN_MTU, MSG_WAITALL), &r.frame);
    see_read(p, "recvfrom", recvfrom(fd, &r.frame, CAN_MTU, 0, (void *)&r.address, &length),
             &r.frame);
    see_address(p, "recvfrom's address", &r.address, length);
    see_read(p, "recvmsg", recvmsg(fd, prepare(&r), 0), &r.frame);
    see_address(p, "recvmsg's address", &r.address, r.message.msg_namelen);
    see(p, "recvmsg's rest", "flags %#x, control %zu", r.message.msg_flags,
        r.message.msg_controllen);
    see_read(p, "fortified read", checked_read(fd, &r.frame, CAN_MTU, CAN_MTU), &r.frame);
    see_read(p, "fortified recv", checked_recv(fd, &r.frame, CAN_MTU, CAN_MTU, 0), &r.frame);
    prepare(&r);
    see_read(p, "fortified recvfrom",
             checked_recvfrom(fd, &r.frame, CAN_MTU, CAN_MTU, 0, &r.address, &length), &r.frame);
    see_address(p, "fortified recvfrom's address", &r.address, length);
}

static void batches(const probe *p)
{
    reception r[4];
    struct mmsghdr batch[4];
    for (uint8_t i = 0; i < 4; i++) {
        batch[i] =
            (struct mmsghdr){.msg_hdr = {.msg_iov = prepare(&r[i])->msg_iov, .msg_iovlen = 1}};
        r[i].frame = frame_of(ID, i);
    }
    see_result(p, "sendmmsg", sendmmsg(p->sender, batch, 4, 0));
    see_result(p, "sendmmsg's last length", batch[3].msg_len);
    see_result(p, "sendmmsg of none", sendmmsg(p->sender, batch, 0, 0));
    r[2].part.iov_len = 1;
    see_result(p, "sendmmsg with a bad third", sendmmsg(p->sender, batch, 4, 0));
    see_result(p, "sendmmsg with a bad first", sendmmsg(p->sender, &batch[2], 2, 0));
    for (size_t i = 0; i < 4; i++) {
        batch[i] = (struct mmsghdr){.msg_hdr = *prepare(&r[i])};
    }
    see_result(p, "recvmmsg", recvmmsg(p->receiver, batch, 4, 0, NULL));
    see_read(p, "recvmmsg's last", batch[3].msg_len, &r[3].frame);
    settle();
    see_result(p, "MSG_WAITFORONE", recvmmsg(p->receiver, batch, 4, MSG_WAITFORONE, NULL));
    see_result(p, "MSG_DONTWAIT", recvmmsg(p->receiver, batch, 4, MSG_DONTWAIT, NULL));
    deliver(p, 1);
    deliver(p, 2);
    see_result(p, "time-out of 0", recvmmsg(p->receiver, batch, 4, 0, &(struct timespec){0}));
}

static void frames(const probe *p)
{
    const struct can_frame shapes[] = {
        {.can_id = ID},
        {.can_id = ID, .can_dlc = 8, .data = {1, 2, 3, 4, 5, 6, 7, 8}},
        {.can_id = ID | CAN_RTR_FLAG, .can_dlc = 3},
        {.can_id = CAN_EFF_MASK | CAN_EFF_FLAG, .can_dlc = 1},
        {.can_id = ID | CAN_EFF_FLAG | CAN_RTR_FLAG, .can_dlc = 8},
    };
    see_result(p, "written", write(p->sender, &shapes[0], CAN_MTU));
    for (size_t i = 1; i < CV_COUNT(shapes); i++) {
        send(p->sender, &shapes[i], CAN_MTU, 0);
    }
    see_frames(p, "in the order of sending", p->receiver);
}

static void beyond_classic(const probe *p)
{
    const struct canfd_frame large = {.can_id = ID, .len = 12};
    set_number(p->sender, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, 1);
    see_result(p, "classic frame on a CAN FD socket", put(p->sender, ID, 1));
    see_result(p, "CAN FD frame", write(p->sender, &large, CANFD_MTU));
    see_result(p, "error frame", put(p->sender, CAN_ERR_FLAG | 1, 2));
    see_frames(p, "at a plain socket", p->receiver);
}

static void sizes(const probe *p)
{
    struct canfd_frame large = {.can_id = ID, .len = 1};
    see_result(p, "write 0", write(p->sender, &large, 0));
    see_result(p, "write 15", write(p->sender, &large, CAN_MTU - 1));
    see_result(p, "write 17", write(p->sender, &large, CAN_MTU + 1));
    see_result(p, "write two frames", write(p->sender, &large, 2 * CAN_MTU));
    see_result(p, "write CAN FD", write(p->sender, &large, CANFD_MTU));
    large.len = 9;
    see_result(p, "write a length of 9", write(p->sender, &large, CAN_MTU));
    see_frames(p, "sent by those", p->receiver);
    deliver(p, 1);
    see_result(p, "read 72", read(p->receiver, &large, CANFD_MTU));
    deliver(p, 2);
    see_result(p, "read 4", read(p->receiver, &large, 4));
    see_frames(p, "left by read 4", p->receiver);
    deliver(p, 3);
    see_result(p, "read 0", read(p->receiver, &large, 0));
    see_frames(p, "left by read 0", p->receiver);
    deliver(p, 4);
    see_result(p, "recv 0", recv(p->receiver, &large, 0, 0));
    see_frames(p, "left by recv 0", p->receiver);
}

static void flags(const probe *p)
{
    reception r;
    see_result(p, "MSG_DONTWAIT", recvmsg(p->receiver, prepare(&r), MSG_DONTWAIT));
    put(p->sender, ID, 1);
    see_read(p, "MSG_PEEK", recvmsg(p->receiver, prepare(&r), MSG_PEEK), &r.frame);
    see_result(p, "MSG_ERRQUEUE", recvmsg(p->receiver, prepare(&r), MSG_ERRQUEUE));
    see_frames(p, "left by those", p->receiver);
    deliver(p, 2);
    prepare(&r)->msg_iov->iov_len = 4;
    see_result(p, "MSG_TRUNC", recvmsg(p->receiver, &r.message, MSG_TRUNC));
    see(p, "flags when cut", "%#x", r.message.msg_flags);
}

static void blocking(const probe *p)
{
    struct can_frame frame = {0};
    const int fd = open_can(SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    see_result(p, "SOCK_NONBLOCK", read(fd, &frame, CAN_MTU));
    see(p, "F_GETFL", "%#x", fcntl(fd, F_GETFL));
    see_result(p, "F_GETFD", fcntl(fd, F_GETFD));
    fcntl(p->receiver, F_SETFL, O_NONBLOCK);
    see_result(p, "O_NONBLOCK", read(p->receiver, &frame, CAN_MTU));
    deliver(p, 1);
    see_read(p, "O_NONBLOCK with a frame", read(p->receiver, &frame, CAN_MTU), &frame);
    see_result(p, "FIONBIO off", ioctl(p->receiver, FIONBIO, &(int){0}));
    put(p->sender, ID, 2);
    see_read(p, "blocking again", read(p->receiver, &frame, CAN_MTU), &frame);
    see_result(p, "set SO_RCVTIMEO", set_timeout(p->receiver, SHORT_MS));
    see_result(p, "SO_RCVTIMEO", read(p->receiver, &frame, CAN_MTU));
}

const scenario transfer_scenarios[] = {
    {"sending", sending},
    {"receiving", receiving},
    {"batches", batches},
    {"frames", frames},
    {"beyond classic", beyond_classic},
    {"sizes", sizes},
    {"flags", flags},
    {"blocking", blocking},
    {0},
};
