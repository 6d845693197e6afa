/* The transmit side of the broadcast manager. */
#include <linux/can/bcm.h>

#include "tests/sockets/probe/probe.h"

enum {
    MOST_FRAMES = 3,
    PERIOD_US = 2000,
    NEVER_S = 1000
};

typedef union bcm_message {
    struct bcm_msg_head head;
    char bytes[sizeof(struct bcm_msg_head) + MOST_FRAMES * CAN_MTU];
} bcm_message;

static int connect_to(int fd, int index)
{
    const struct sockaddr_can address = address_of(index);
    return connect(fd, (const struct sockaddr *)&address, sizeof address);
}

static int open_bcm(const probe *p)
{
    const int fd = open_can(SOCK_DGRAM, CAN_BCM);
    return connect_to(fd, p->index) == 0 ? fd : -1;
}

/* The job is ID. Its frames have ID + 1, and count up from `byte`. */
static ssize_t command(int fd, const struct bcm_msg_head *head, uint8_t byte)
{
    bcm_message message = {.head = *head};
    message.head.can_id = ID;
    for (uint8_t i = 0; i < head->nframes; i++) {
        message.head.frames[i] = frame_of(ID + 1, byte + i);
    }
    return write(fd, &message, sizeof *head + head->nframes * CAN_MTU);
}

static ssize_t order(int fd, uint32_t opcode, uint32_t flags, uint32_t frame_count, uint8_t byte)
{
    return command(
        fd, &(struct bcm_msg_head){.opcode = opcode, .flags = flags, .nframes = frame_count}, byte);
}

static void see_reply(const probe *p, const char *label, int fd)
{
    bcm_message reply = {.bytes = {0}};
    const struct bcm_msg_head *head = &reply.head;
    const ssize_t size = read(fd, &reply, sizeof reply);
    see(p, label,
        "%zd, opcode %u, flags %#x, count %u, %ld us, %ld s, id %X, %u frames, first %02X", size,
        head->opcode, head->flags, head->count, head->ival1.tv_usec, head->ival2.tv_sec,
        head->can_id, head->nframes, head->frames[0].data[0]);
}

static void connecting(const probe *p)
{
    const int fd = open_can(SOCK_DGRAM, CAN_BCM);
    struct sockaddr_can address;
    see_result(p, "write before", order(fd, TX_SEND, 0, 1, 1));
    see_result(p, "bind", bind_to(fd, p->index));
    see_result(p, "no such index", connect_to(open_can(SOCK_DGRAM, CAN_BCM), NO_SUCH_INDEX));
    see_result(p, "connect", connect_to(fd, p->index));
    see_result(p, "again", connect_to(fd, p->index));
    see_result(p, "getsockname",
               getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}));
    see_result(p, "a raw socket's option", set_number(fd, SOL_CAN_RAW, CAN_RAW_LOOPBACK, 0));
    const int any = open_can(SOCK_DGRAM, CAN_BCM);
    see_result(p, "index 0", connect_to(any, 0));
    see_result(p, "TX_SEND on index 0", order(any, TX_SEND, 0, 1, 2));
    see_result(p, "TX_SETUP on index 0", order(any, TX_SETUP, 0, 1, 3));
}

static void commands(const probe *p)
{
    const int fd = open_bcm(p);
    see_result(p, "TX_SEND", order(fd, TX_SEND, 0, 1, 1));
    see_result(p, "TX_SEND of two", order(fd, TX_SEND, 0, 2, 2));
    see_result(p, "a bare frame", put(fd, ID, 3));
    see_result(p, "unknown opcode", order(fd, 99, 0, 0, 0));
    see_result(p, "TX_READ of no job", order(fd, TX_READ, 0, 0, 0));
    see_result(p, "TX_DELETE of no job", order(fd, TX_DELETE, 0, 0, 0));
    see_result(p, "TX_SETUP without frames", order(fd, TX_SETUP, 0, 0, 0));
    const struct bcm_msg_head bad = {TX_SETUP, SETTIMER, .ival2.tv_usec = 1000000, .nframes = 1};
    see_result(p, "TX_SETUP with a bad interval", command(fd, &bad, 4));
    see_result(p, "TX_SETUP without flags", order(fd, TX_SETUP, 0, 1, 5));
    see_frames(p, "sent by those", p->receiver);
    see_result(p, "TX_SETUP with more frames", order(fd, TX_SETUP, 0, 2, 6));
    order(fd, TX_SETUP, TX_ANNOUNCE, 1, 7);
    order(fd, TX_SETUP, TX_ANNOUNCE | TX_CP_CAN_ID, 1, 8);
    see_frames(p, "TX_ANNOUNCE, then TX_CP_CAN_ID", p->receiver);
    see_frames(p, "at the BCM socket", fd);
}

static void counted(const probe *p)
{
    const int fd = open_bcm(p);
    const struct bcm_msg_head job = {TX_SETUP, SETTIMER | STARTTIMER | TX_COUNTEVT, .count = 5,
                                     .ival1.tv_usec = PERIOD_US, .nframes = 3};
    see_result(p, "TX_SETUP", command(fd, &job, 1));
    see_reply(p, "TX_EXPIRED", fd);
    see_frames(p, "sent", p->receiver);
}

static void reading_back(const probe *p)
{
    const int fd = open_bcm(p);
    const struct bcm_msg_head job = {TX_SETUP, SETTIMER | STARTTIMER, .ival2.tv_sec = NEVER_S,
                                     .nframes = 2};
    command(fd, &job, 1);
    see_result(p, "TX_READ", order(fd, TX_READ, 0, 0, 0));
    see_reply(p, "TX_STATUS", fd);
    order(fd, TX_SETUP, 0, 2, 5);
    order(fd, TX_READ, 0, 0, 0);
    see_reply(p, "TX_STATUS with new data", fd);
    see_frames(p, "sent", p->receiver);
    see_result(p, "TX_DELETE", order(fd, TX_DELETE, 0, 0, 0));
    see_result(p, "TX_READ when deleted", order(fd, TX_READ, 0, 0, 0));
}

static void start_cycle(const probe *p, const char *label, int fd)
{
    const struct bcm_msg_head job = {TX_SETUP, SETTIMER | STARTTIMER, .ival2.tv_usec = PERIOD_US,
                                     .nframes = 2};
    struct can_frame frames[3] = {0};
    command(fd, &job, 1);
    for (size_t i = 0; i < CV_COUNT(frames); i++) {
        recv(p->receiver, &frames[i], CAN_MTU, 0);
    }
    see(p, label, "%u %u %u", frames[0].data[0], frames[1].data[0], frames[2].data[0]);
}

/* How many frames went out before the job ended depends on time, so those are dropped. */
static void see_silence(const probe *p, const char *label)
{
    struct can_frame frame;
    settle();
    while (recv(p->receiver, &frame, CAN_MTU, MSG_DONTWAIT) > 0) {
    }
    see_frames(p, label, p->receiver);
}

static void cyclic(const probe *p)
{
    const int fd = open_bcm(p);
    start_cycle(p, "first job", fd);
    order(fd, TX_DELETE, 0, 0, 0);
    see_silence(p, "after TX_DELETE");
    start_cycle(p, "second job", fd);
    order(fd, TX_SETUP, SETTIMER | TX_RESET_MULTI_IDX, 2, 1);
    see_silence(p, "after intervals of 0");
    order(fd, TX_DELETE, 0, 0, 0);
    start_cycle(p, "third job", fd);
    close(fd);
    see_silence(p, "after close");
}

const scenario bcm_scenarios[] = {
    {"BCM connect", connecting}, {"BCM commands", commands}, {"BCM count", counted},
    {"BCM read", reading_back},  {"BCM cycle", cyclic},      {0},
};
