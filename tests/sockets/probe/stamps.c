/* Timestamps: which come, in what form, and whether they tell when the frame arrived. */
#include <linux/net_tstamp.h>
#include <linux/sockios.h>
#include <time.h>

#include "tests/sockets/probe/probe.h"

typedef struct span {
    int64_t from_us;
    int64_t to_us;
} span;

static int64_t now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* The pauses set the arrival apart from what comes before it, and from the reading. */
static span deliver_timed(const probe *p)
{
    settle();
    span arrival = {.from_us = now_us()};
    put(p->sender, ID, 1);
    await_input(p->receiver);
    arrival.to_us = now_us();
    settle();
    return arrival;
}

/* `stamp` is a timeval or a timespec. */
static const char *judge(span arrival, const void *stamp, bool in_ns)
{
    long fields[2];
    memcpy(fields, stamp, sizeof fields);
    const int64_t stamp_us = fields[0] * 1000000 + fields[1] / (in_ns ? 1000 : 1);
    if (stamp_us == 0) {
        return "zero";
    }
    return stamp_us >= arrival.from_us && stamp_us <= arrival.to_us ? "arrival" : "another time";
}

static void see_controls(const probe *p, const char *label, size_t room)
{
    const span arrival = deliver_timed(p);
    reception r;
    prepare(&r)->msg_controllen = room;
    recvmsg(p->receiver, &r.message, 0);
    printf("%s: %s: flags %#x, control %zu", p->name, label, r.message.msg_flags,
           r.message.msg_controllen);
    for (struct cmsghdr *c = CMSG_FIRSTHDR(&r.message); c != NULL; c = CMSG_NXTHDR(&r.message, c)) {
        printf("; level %d, type %d, length %zu", c->cmsg_level, c->cmsg_type, c->cmsg_len);
        const size_t size = sizeof(struct timespec);
        for (size_t at = 0; CMSG_LEN(at + size) <= c->cmsg_len; at += size) {
            printf(", %s", judge(arrival, CMSG_DATA(c) + at, c->cmsg_type != SO_TIMESTAMP));
        }
    }
    putchar('\n');
    fflush(stdout);
}

static void controls(const probe *p)
{
    /* Each step adds to those before it. */
    static const struct {
        const char *label;
        int name;
        int value;
        size_t room;
    } steps[] = {
        {"SO_RXQ_OVFL without drops", SO_RXQ_OVFL, 1, 256},
        {"SO_TIMESTAMP", SO_TIMESTAMP, 1, 256},
        {"room for half", SO_TIMESTAMP, 1, 24},
        {"no room", SO_TIMESTAMP, 1, 0},
        {"SO_TIMESTAMPNS after SO_TIMESTAMP", SO_TIMESTAMPNS, 1, 256},
        {"SO_TIMESTAMP after SO_TIMESTAMPNS", SO_TIMESTAMP, 1, 256},
        {"SO_TIMESTAMPNS off ends both", SO_TIMESTAMPNS, 0, 256},
        {"SO_TIMESTAMP off", SO_TIMESTAMP, 0, 256},
        {"SO_TIMESTAMPING", SO_TIMESTAMPING,
         SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE, 256},
        {"SO_TIMESTAMPING with hardware", SO_TIMESTAMPING,
         SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE | SOF_TIMESTAMPING_RAW_HARDWARE,
         256},
        {"SO_TIMESTAMPING and SO_TIMESTAMPNS", SO_TIMESTAMPNS, 1, 256},
    };
    for (size_t i = 0; i < CV_COUNT(steps); i++) {
        set_number(p->receiver, SOL_SOCKET, steps[i].name, steps[i].value);
        see_controls(p, steps[i].label, steps[i].room);
    }
}

static void last_stamp(const probe *p)
{
    struct timeval coarse = {0};
    struct timespec fine = {0};
    struct can_frame frame;
    see_result(p, "before any frame", ioctl(p->receiver, SIOCGSTAMP, &coarse));
    const span arrival = deliver_timed(p);
    see_result(p, "read", read(p->receiver, &frame, CAN_MTU));
    deliver(p, 2);
    see_result(p, "SIOCGSTAMP", ioctl(p->receiver, SIOCGSTAMP, &coarse));
    see_result(p, "SIOCGSTAMPNS", ioctl(p->receiver, SIOCGSTAMPNS, &fine));
    see(p, "they tell", "%s, %s", judge(arrival, &coarse, false), judge(arrival, &fine, true));
}

const scenario stamp_scenarios[] = {{"timestamps", controls}, {"last stamp", last_stamp}, {0}};
