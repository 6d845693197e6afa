/* What ioctls, the C library and netlink say about the interface. Nothing is changed. */
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stddef.h>

#include "tests/sockets/probe/probe.h"

static void see_field(const probe *p, const char *label, int result, int value)
{
    see_result(p, label, result < 0 ? result : value);
}

static void ask_through(const probe *p, int fd)
{
    struct ifreq r = {.ifr_name = INTERFACE};
    int result = ioctl(fd, SIOCGIFINDEX, &r);
    see_field(p, "SIOCGIFINDEX agrees", result, r.ifr_ifindex == p->index);
    result = ioctl(fd, SIOCGIFFLAGS, &r);
    see_field(p, "SIOCGIFFLAGS", result, r.ifr_flags);
    result = ioctl(fd, SIOCGIFMTU, &r);
    see_field(p, "SIOCGIFMTU", result, r.ifr_mtu);
    result = ioctl(fd, SIOCGIFHWADDR, &r);
    see_field(p, "SIOCGIFHWADDR", result, r.ifr_hwaddr.sa_family);
    result = ioctl(fd, SIOCGIFTXQLEN, &r);
    see_field(p, "SIOCGIFTXQLEN is positive", result, r.ifr_qlen > 0);
    r = (struct ifreq){.ifr_ifindex = p->index};
    result = ioctl(fd, SIOCGIFNAME, &r);
    see(p, "SIOCGIFNAME", "%s", result == 0 ? r.ifr_name : strerrorname_np(errno));
    r = (struct ifreq){.ifr_ifindex = NO_SUCH_INDEX};
    see_result(p, "SIOCGIFNAME of no such index", ioctl(fd, SIOCGIFNAME, &r));
    r = (struct ifreq){.ifr_name = ""};
    see_result(p, "SIOCGIFINDEX of no name", ioctl(fd, SIOCGIFINDEX, &r));
}

static void can_ioctls(const probe *p)
{
    ask_through(p, p->receiver);
}

static void inet_ioctls(const probe *p)
{
    ask_through(p, socket(AF_INET, SOCK_DGRAM, 0));
}

static void names(const probe *p)
{
    char name[IF_NAMESIZE];
    const char *found = if_indextoname((unsigned)p->index, name);
    see(p, "if_indextoname", "%s", found != NULL ? found : strerrorname_np(errno));
    found = if_indextoname(NO_SUCH_INDEX, name);
    see(p, "if_indextoname of no such index", "%s", found != NULL ? found : strerrorname_np(errno));
    struct if_nameindex *all = if_nameindex();
    int count = 0;
    for (const struct if_nameindex *one = all; one != NULL && one->if_index != 0; one++) {
        count += one->if_index == (unsigned)p->index && strcmp(one->if_name, INTERFACE) == 0;
    }
    see_result(p, "times in if_nameindex", all != NULL ? count : -1);
    if (all != NULL) {
        if_freenameindex(all);
    }
}

typedef struct link_query {
    struct nlmsghdr header;
    struct ifinfomsg link;
    struct rtattr attribute;
    char name[8];
} link_query;

static void describe_link(const struct nlmsghdr *header, char *text, size_t size)
{
    const struct ifinfomsg *link = NLMSG_DATA(header);
    const char *name = "no name";
    int left = (int)IFLA_PAYLOAD(header);
    for (const struct rtattr *a = IFLA_RTA(link); RTA_OK(a, left); a = RTA_NEXT(a, left)) {
        name = a->rta_type == IFLA_IFNAME ? RTA_DATA(a) : name;
    }
    snprintf(text, size, "%s, type %u, flags %#x, sequence %u", name, link->ifi_type,
             link->ifi_flags, header->nlmsg_seq);
}

/* True for the last message of an answer. */
static bool take_message(const probe *p, const struct nlmsghdr *header, char *text, size_t size)
{
    if (header->nlmsg_type == NLMSG_ERROR) {
        const struct nlmsgerr *error = NLMSG_DATA(header);
        snprintf(text, size, "%s", strerrorname_np(-error->error));
    } else if (header->nlmsg_type == RTM_NEWLINK &&
               ((const struct ifinfomsg *)NLMSG_DATA(header))->ifi_index == p->index) {
        describe_link(header, text, size);
    }
    return header->nlmsg_type == NLMSG_DONE || (header->nlmsg_flags & NLM_F_MULTI) == 0;
}

static void see_link(const probe *p, const char *label, int index, uint16_t flags, bool named)
{
    const link_query query = {
        .header = {.nlmsg_len = named ? sizeof query : offsetof(link_query, attribute),
                   .nlmsg_type = RTM_GETLINK,
                   .nlmsg_flags = NLM_F_REQUEST | flags,
                   .nlmsg_seq = 7},
        .link = {.ifi_index = index},
        .attribute = {RTA_LENGTH(sizeof INTERFACE), IFLA_IFNAME},
        .name = INTERFACE,
    };
    const int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
    char text[128] = "not listed";
    set_timeout(fd, PATIENCE_MS);
    bool done = send(fd, &query, query.header.nlmsg_len, 0) < 0;
    while (!done) {
        _Alignas(struct nlmsghdr) char answer[32768];
        ssize_t left = recv(fd, answer, sizeof answer, 0);
        if (left <= 0) {
            see_result(p, label, left);
            return;
        }
        for (const struct nlmsghdr *h = (void *)answer; NLMSG_OK(h, left);
             h = NLMSG_NEXT(h, left)) {
            done = take_message(p, h, text, sizeof text);
        }
    }
    see(p, label, "%s", text);
}

static void netlink(const probe *p)
{
    see_link(p, "by index", p->index, 0, false);
    see_link(p, "by name", 0, 0, true);
    see_link(p, "in a dump", 0, NLM_F_DUMP, false);
    see_link(p, "no such index", NO_SUCH_INDEX, 0, false);
}

const scenario interface_scenarios[] = {
    {"ioctls", can_ioctls},
    {"ioctls on an IP socket", inet_ioctls},
    {"names", names},
    {"netlink", netlink},
    {0},
};
