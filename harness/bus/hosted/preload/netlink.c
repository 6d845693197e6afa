#include "harness/bus/hosted/preload/netlink.h"

#include <linux/can/netlink.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <string.h>

#include "harness/bus/hosted/preload/can.h"
#include "harness/bus/hosted/preload/interfaces.h"

enum {
    MESSAGE_SIZE = 2048,
    QUANTA_PER_BIT = 16,
    FLAG_LOWER_UP = 0x10000, /* <linux/if.h>, which has these two, clashes with <net/if.h> */
    OPERATION_UP = 6
};

typedef union {
    struct nlmsghdr header;
    char bytes[MESSAGE_SIZE];
} packet;

/* A socket that is connected to itself: answers wait in the kernel, where poll sees them. */
int netlink_open(int flags)
{
    const int fd =
        remember(REAL(socket)(AF_UNIX, SOCK_DGRAM | flags, 0), (descriptor){.netlink = true});
    struct sockaddr_un own = {.sun_family = AF_UNIX};
    struct sockaddr *address = (struct sockaddr *)&own;
    socklen_t length = sizeof own;
    if (fd >= 0 &&
        (REAL(bind)(fd, address, sizeof(sa_family_t)) != 0 ||
         REAL(getsockname)(fd, address, &length) != 0 || REAL(connect)(fd, address, length) != 0)) {
        close(fd);
        return fail(ENOBUFS);
    }
    return fd;
}

void netlink_address(uint32_t port, void *address, socklen_t *length)
{
    const struct sockaddr_nl own = {.nl_family = AF_NETLINK, .nl_pid = port};
    memcpy(address, &own, cv_min(*length, sizeof own));
    *length = sizeof own;
}

ssize_t netlink_receive(int fd, struct msghdr *message, int flags)
{
    socklen_t room = message->msg_namelen;
    const ssize_t got = REAL(recvmsg)(fd, message, flags);
    if (got >= 0 && message->msg_name != NULL) {
        netlink_address(0, message->msg_name, &room);
        message->msg_namelen = room;
    }
    return got;
}

static void append(packet *reply, const void *data, size_t size)
{
    memcpy(reply->bytes + reply->header.nlmsg_len, data, size);
    reply->header.nlmsg_len += (uint32_t)NLMSG_ALIGN(size);
}

/* Gives its place, for end_nest(). */
static uint32_t add(packet *reply, uint16_t type, const void *data, size_t size)
{
    const uint32_t place = reply->header.nlmsg_len;
    append(reply, &(struct rtattr){(uint16_t)RTA_LENGTH(size), type}, sizeof(struct rtattr));
    append(reply, data, size);
    return place;
}

static void add_number(packet *reply, uint16_t type, uint32_t number)
{
    add(reply, type, &number, sizeof number);
}

static void end_nest(packet *reply, uint32_t place)
{
    const uint16_t length = (uint16_t)(reply->header.nlmsg_len - place);
    memcpy(reply->bytes + place, &length, sizeof length);
}

static void post(int fd, packet *reply, const struct nlmsghdr *request)
{
    reply->header.nlmsg_seq = request->nlmsg_seq;
    reply->header.nlmsg_pid = (uint32_t)getpid();
    REAL(send)(fd, reply, reply->header.nlmsg_len, MSG_DONTWAIT);
}

static void add_controller(packet *reply)
{
    const uint32_t clock_hz = shared->bitrate * QUANTA_PER_BIT;
    const struct can_bittiming timing = {.bitrate = shared->bitrate,
                                         .sample_point = 875,
                                         .tq = (uint32_t)(CV_SECOND / clock_hz),
                                         .prop_seg = 6,
                                         .phase_seg1 = 7,
                                         .phase_seg2 = 2,
                                         .sjw = 1,
                                         .brp = 1};
    const uint32_t info = add(reply, IFLA_LINKINFO, "", 0);
    add(reply, IFLA_INFO_KIND, "can", sizeof "can");
    const uint32_t data = add(reply, IFLA_INFO_DATA, "", 0);
    add(reply, IFLA_CAN_BITTIMING, &timing, sizeof timing);
    add_number(reply, IFLA_CAN_CLOCK, clock_hz);
    add_number(reply, IFLA_CAN_STATE, CAN_STATE_ERROR_ACTIVE);
    add(reply, IFLA_CAN_CTRLMODE, &(struct can_ctrlmode){0}, sizeof(struct can_ctrlmode));
    add_number(reply, IFLA_CAN_RESTART_MS, 0);
    add_number(reply, IFLA_CAN_BERR_COUNTER, 0);
    end_nest(reply, data);
    add(reply, IFLA_INFO_XSTATS, &(struct can_device_stats){0}, sizeof(struct can_device_stats));
    end_nest(reply, info);
}

static int describe(int fd, const struct nlmsghdr *request, unsigned index, uint16_t flags)
{
    char name[IF_NAMESIZE];
    if (if_indextoname(index, name) == NULL) {
        return ENODEV;
    }
    packet reply = {.bytes = ""};
    reply.header = (struct nlmsghdr){NLMSG_HDRLEN, RTM_NEWLINK, flags, 0, 0};
    const struct ifinfomsg link = {.ifi_type = ARPHRD_CAN,
                                   .ifi_index = (int)index,
                                   .ifi_flags = INTERFACE_FLAGS | FLAG_LOWER_UP};
    const struct rtnl_link_stats64 counts = {.tx_packets = shared->done};
    append(&reply, &link, sizeof link);
    add(&reply, IFLA_IFNAME, name, strlen(name) + 1);
    add_number(&reply, IFLA_MTU, CAN_MTU);
    add_number(&reply, IFLA_TXQLEN, CV_SHARED_OUTBOX);
    add(&reply, IFLA_OPERSTATE, &(uint8_t){OPERATION_UP}, 1);
    add(&reply, IFLA_STATS64, &counts, sizeof counts);
    add_controller(&reply);
    post(fd, &reply, request);
    return 0;
}

typedef struct {
    const char *bytes;
    size_t size; /* 0 if it is absent */
} span;

static span attribute(span within, uint16_t type)
{
    struct rtattr head;
    for (size_t at = 0; at + sizeof head <= within.size; at += RTA_ALIGN(head.rta_len)) {
        memcpy(&head, within.bytes + at, sizeof head);
        if (head.rta_len < sizeof head || head.rta_len > within.size - at) {
            break;
        }
        if ((head.rta_type & NLA_TYPE_MASK) == type) {
            return (span){within.bytes + at + sizeof head, head.rta_len - sizeof head};
        }
    }
    return (span){"", 0};
}

/* Start-up scripts set the link up, so changes are accepted. They have no effect. */
static void note_changes(span attributes)
{
    const span data = attribute(attribute(attributes, IFLA_LINKINFO), IFLA_INFO_DATA);
    const span timing = attribute(data, IFLA_CAN_BITTIMING);
    const span modes = attribute(data, IFLA_CAN_CTRLMODE);
    uint32_t bitrate = 0;
    struct can_ctrlmode mode = {0};
    memcpy(&bitrate, timing.bytes, cv_min(timing.size, sizeof bitrate));
    memcpy(&mode, modes.bytes, cv_min(modes.size, sizeof mode));
    if (bitrate != 0 && bitrate != shared->bitrate) {
        note_unserved("a bit rate of %u (the bus keeps %u)", bitrate, shared->bitrate);
    }
    if ((mode.flags & mode.mask) != 0) {
        note_unserved("CAN controller modes %#x", mode.flags & mode.mask);
    }
}

/* Gives 0 or an errno. */
static int serve_link(int fd, const struct nlmsghdr *request)
{
    const size_t fixed = NLMSG_LENGTH(sizeof(struct ifinfomsg));
    if (request->nlmsg_len < fixed) {
        return EINVAL;
    }
    const span attributes = {(const char *)request + fixed, request->nlmsg_len - fixed};
    if (request->nlmsg_type != RTM_GETLINK) {
        note_changes(attributes);
        return 0;
    }
    const span given = attribute(attributes, IFLA_IFNAME);
    char name[IF_NAMESIZE] = "";
    memcpy(name, given.bytes, cv_min(given.size, sizeof name - 1));
    const int index = ((const struct ifinfomsg *)NLMSG_DATA(request))->ifi_index;
    return describe(fd, request, index != 0 ? (unsigned)index : if_nametoindex(name), 0);
}

static void serve(int fd, const struct nlmsghdr *request)
{
    packet last = {.header = {NLMSG_HDRLEN, NLMSG_ERROR, 0, 0, 0}};
    int error = 0;
    if (request->nlmsg_type == RTM_GETLINK && (request->nlmsg_flags & NLM_F_DUMP) != 0) {
        for (unsigned n = 0; nth_interface(n) != 0; n++) {
            describe(fd, request, nth_interface(n), NLM_F_MULTI);
        }
        last.header = (struct nlmsghdr){NLMSG_HDRLEN, NLMSG_DONE, NLM_F_MULTI, 0, 0};
    } else if (request->nlmsg_type >= RTM_NEWLINK && request->nlmsg_type <= RTM_SETLINK) {
        error = serve_link(fd, request);
    } else {
        note_unserved("netlink requests that are not about links");
        error = EOPNOTSUPP;
    }
    if (error != 0 || last.header.nlmsg_type == NLMSG_DONE ||
        (request->nlmsg_flags & NLM_F_ACK) != 0) {
        append(&last, &(struct nlmsgerr){-error, *request}, sizeof(struct nlmsgerr));
        post(fd, &last, request);
    }
}

ssize_t netlink_send(int fd, const struct msghdr *message)
{
    packet requests;
    const size_t size = copy_message(&requests, sizeof requests, message, true);
    if (size > sizeof requests) {
        return fail(EMSGSIZE);
    }
    for (size_t at = 0; at + NLMSG_HDRLEN <= size;) {
        const struct nlmsghdr *request = (const struct nlmsghdr *)(requests.bytes + at);
        if (request->nlmsg_len < NLMSG_HDRLEN || request->nlmsg_len > size - at) {
            break;
        }
        serve(fd, request);
        at += NLMSG_ALIGN(request->nlmsg_len);
    }
    return (ssize_t)size;
}
