/* Socket options, and who gets which frame under them. */
#include "tests/sockets/probe/probe.h"

#define EXACT (CAN_EFF_FLAG | CAN_RTR_FLAG | CAN_EFF_MASK)
#define LONG_ID (CAN_EFF_FLAG | 0x10000 | ID)

static const struct {
    const char *label;
    size_t count;
    struct can_filter filters[2];
    bool joined;
} filter_sets[] = {
    {"none", 0, {{0}}},
    {"mask 0", 1, {{ID, 0}}},
    {"11 bits", 1, {{ID, CAN_SFF_MASK}}},
    {"29 bits", 1, {{ID, CAN_EFF_MASK}}},
    {"exact", 1, {{ID, EXACT}}},
    {"exact remote", 1, {{ID | CAN_RTR_FLAG, EXACT}}},
    {"exact long", 1, {{LONG_ID, EXACT}}},
    {"long flag outside the mask", 1, {{ID | CAN_EFF_FLAG, CAN_SFF_MASK}}},
    {"long identifier without its flag", 1, {{LONG_ID & CAN_EFF_MASK, EXACT}}},
    {"any remote", 1, {{CAN_RTR_FLAG, CAN_RTR_FLAG}}},
    {"any short", 1, {{0, CAN_EFF_FLAG}}},
    {"error flag in the mask", 1, {{ID, CAN_ERR_FLAG | CAN_SFF_MASK}}},
    {"inverted", 1, {{ID | CAN_INV_FILTER, CAN_SFF_MASK}}},
    {"inverted exact", 1, {{ID | CAN_INV_FILTER, EXACT}}},
    {"inverted mask 0", 1, {{CAN_INV_FILTER, 0}}},
    {"either", 2, {{ID, EXACT}, {ID + 1, EXACT}}},
    {"overlapping", 2, {{ID, EXACT}, {ID, CAN_SFF_MASK}}},
    {"joined", 2, {{ID, CAN_SFF_MASK}, {0, CAN_RTR_FLAG}}, true},
    {"joined inverted", 2, {{ID | CAN_INV_FILTER, EXACT}, {LONG_ID | CAN_INV_FILTER, EXACT}}, true},
    {"joined none", 0, {{0}}, true},
};

static const struct {
    const char *label;
    int level;
    int name;
} numbers[] = {
    {"CAN_RAW_LOOPBACK", SOL_CAN_RAW, CAN_RAW_LOOPBACK},
    {"CAN_RAW_RECV_OWN_MSGS", SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS},
    {"CAN_RAW_JOIN_FILTERS", SOL_CAN_RAW, CAN_RAW_JOIN_FILTERS},
    {"CAN_RAW_FD_FRAMES", SOL_CAN_RAW, CAN_RAW_FD_FRAMES},
    {"CAN_RAW_ERR_FILTER", SOL_CAN_RAW, CAN_RAW_ERR_FILTER},
    {"unknown", SOL_CAN_RAW, 99},
    {"SO_TIMESTAMP", SOL_SOCKET, SO_TIMESTAMP},
    {"SO_TIMESTAMPNS", SOL_SOCKET, SO_TIMESTAMPNS},
    {"SO_RXQ_OVFL", SOL_SOCKET, SO_RXQ_OVFL},
    {"SO_DOMAIN", SOL_SOCKET, SO_DOMAIN},
    {"SO_TYPE", SOL_SOCKET, SO_TYPE},
    {"SO_PROTOCOL", SOL_SOCKET, SO_PROTOCOL},
    {"SO_ERROR", SOL_SOCKET, SO_ERROR},
};

static int set_filters(int fd, const struct can_filter *filters, size_t count)
{
    return setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, count > 0 ? filters : NULL,
                      (socklen_t)(count * sizeof *filters));
}

static void filtering(const probe *p)
{
    const canid_t ids[] = {
        ID, ID + 1, ID | CAN_RTR_FLAG, ID | CAN_EFF_FLAG, LONG_ID, LONG_ID | CAN_RTR_FLAG};
    for (size_t i = 0; i < CV_COUNT(filter_sets); i++) {
        set_filters(p->receiver, filter_sets[i].filters, filter_sets[i].count);
        set_number(p->receiver, SOL_CAN_RAW, CAN_RAW_JOIN_FILTERS, filter_sets[i].joined);
        for (size_t k = 0; k < CV_COUNT(ids); k++) {
            put(p->sender, ids[k], 0);
        }
        see_frames(p, filter_sets[i].label, p->receiver);
    }
}

static void see_filters(const probe *p, const char *label, socklen_t size)
{
    struct can_filter filters[4] = {0};
    const int result = getsockopt(p->receiver, SOL_CAN_RAW, CAN_RAW_FILTER, filters, &size);
    see(p, label, "%s, size %u, first %X/%X", result == 0 ? "0" : strerrorname_np(errno), size,
        filters[0].can_id, filters[0].can_mask);
}

static void filter_lists(const probe *p)
{
    const struct can_filter filters[CAN_RAW_FILTER_MAX + 1] = {{ID + 1, EXACT}, {ID + 2, EXACT}};
    const int fd = p->receiver;
    see_filters(p, "default", 4 * sizeof *filters);
    deliver(p, 1);
    see_result(p, "set two", set_filters(fd, filters, 2));
    see_frames(p, "queued before", fd);
    see_filters(p, "get two", 4 * sizeof *filters);
    see_filters(p, "get two into one", sizeof *filters);
    see_result(p, "half a filter", setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, filters, 4));
    see_result(p, "the most", set_filters(fd, filters, CAN_RAW_FILTER_MAX));
    see_result(p, "one more", set_filters(fd, filters, CAN_RAW_FILTER_MAX + 1));
    set_filters(fd, filters, 0);
    see_filters(p, "get none", 4 * sizeof *filters);
}

static void loopback(const probe *p)
{
    const int third = open_bound(p->index);
    set_number(p->sender, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, 1);
    deliver(p, 1);
    put(third, ID, 2);
    see_frames(p, "own messages, sender", p->sender);
    see_frames(p, "own messages, receiver", p->receiver);
    see_frames(p, "own messages, third", third);
    set_number(p->sender, SOL_CAN_RAW, CAN_RAW_LOOPBACK, 0);
    deliver(p, 3);
    put(third, ID, 4);
    see_frames(p, "off, sender", p->sender);
    see_frames(p, "off, receiver", p->receiver);
    set_number(p->sender, SOL_CAN_RAW, CAN_RAW_LOOPBACK, 1);
    set_filters(p->sender, &(struct can_filter){ID + 1, EXACT}, 1);
    put(p->sender, ID, 5);
    put(p->sender, ID + 1, 6);
    see_frames(p, "own messages are filtered", p->sender);
}

static void overflow(const probe *p)
{
    enum {
        BURST = 100
    };
    set_number(p->receiver, SOL_SOCKET, SO_RXQ_OVFL, 1);
    see_result(p, "SO_RCVBUF", set_number(p->receiver, SOL_SOCKET, SO_RCVBUF, 1));
    for (unsigned i = 0; i < BURST; i++) {
        put(p->sender, ID, 0);
        usleep(1000);
    }
    settle();
    reception r;
    uint32_t kept = 0;
    while (recvmsg(p->receiver, prepare(&r), MSG_DONTWAIT) > 0) {
        kept++;
    }
    put(p->sender, ID, 1);
    recvmsg(p->receiver, prepare(&r), 0);
    uint32_t dropped = 0;
    const struct cmsghdr *control = CMSG_FIRSTHDR(&r.message);
    if (control != NULL && control->cmsg_type == SO_RXQ_OVFL) {
        memcpy(&dropped, CMSG_DATA(control), sizeof dropped);
    }
    see(p, "the smallest buffer drops frames", "%d", kept < BURST);
    see(p, "kept and reported as dropped", "%u", kept + dropped);
}

static void see_number(const probe *p, size_t i, const char *when)
{
    char label[64];
    unsigned value[2] = {0};
    socklen_t size = sizeof value;
    snprintf(label, sizeof label, "%s %s", numbers[i].label, when);
    if (getsockopt(p->receiver, numbers[i].level, numbers[i].name, value, &size) != 0) {
        see_result(p, label, -1);
    } else {
        see(p, label, "%#x, size %u", value[0], size);
    }
}

static void options(const probe *p)
{
    for (size_t i = 0; i < CV_COUNT(numbers); i++) {
        const int value[2] = {numbers[i].name == CAN_RAW_ERR_FILTER ? -1 : 1};
        const socklen_t sizes[] = {1, sizeof value, sizeof(int)};
        const char *results[CV_COUNT(sizes)];
        see_number(p, i, "at first");
        for (size_t k = 0; k < CV_COUNT(sizes); k++) {
            const int result =
                setsockopt(p->receiver, numbers[i].level, numbers[i].name, value, sizes[k]);
            results[k] = result == 0 ? "0" : strerrorname_np(errno);
        }
        see(p, numbers[i].label, "set 1 byte %s, 8 bytes %s, 4 bytes %s", results[0], results[1],
            results[2]);
        see_number(p, i, "then");
    }
}

const scenario option_scenarios[] = {
    {"filters", filtering}, {"filter lists", filter_lists}, {"loopback", loopback},
    {"overflow", overflow}, {"options", options},           {0},
};
