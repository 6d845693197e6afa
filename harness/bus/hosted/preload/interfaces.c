/* Every interface name that the machine does not have is a CAN interface that is up. */
#include "harness/bus/hosted/preload/interfaces.h"

#include <linux/sockios.h>
#include <net/if_arp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "harness/bus/hosted/preload/descriptors.h"

enum {
    FIRST_INDEX = 1000,
    MOST_NAMES = 32
};

static char names[MOST_NAMES][IF_NAMESIZE];
static _Atomic unsigned name_count;

static unsigned invent_index(const char *name)
{
    for (unsigned i = 0; i < cv_min(name_count, MOST_NAMES); i++) {
        if (strncmp(names[i], name, IF_NAMESIZE - 1) == 0) {
            return FIRST_INDEX + i;
        }
    }
    const unsigned added = name[0] != '\0' ? name_count++ : MOST_NAMES;
    if (added >= MOST_NAMES) {
        errno = ENODEV;
        return 0;
    }
    memcpy(names[added], name, strnlen(name, IF_NAMESIZE - 1));
    return FIRST_INDEX + added;
}

unsigned nth_interface(unsigned n)
{
    if (name_count == 0) {
        invent_index("can0");
    }
    return n < cv_min(name_count, MOST_NAMES) ? FIRST_INDEX + n : 0;
}

bool is_interface(int index)
{
    char name[IF_NAMESIZE];
    return (unsigned)index - FIRST_INDEX < MOST_NAMES ||
           REAL(if_indextoname)((unsigned)index, name) != NULL;
}

static char *name_of(unsigned index, char *name)
{
    const bool invented = index - FIRST_INDEX < cv_min(name_count, MOST_NAMES);
    (void)snprintf(name, IF_NAMESIZE, "%s", invented ? names[index - FIRST_INDEX] : "can0");
    return name;
}

EXPORT unsigned if_nametoindex(const char *name)
{
    attach();
    const int saved = errno;
    const unsigned index = REAL(if_nametoindex)(name);
    if (index != 0 || shared == NULL) {
        return index;
    }
    errno = saved;
    return invent_index(name);
}

EXPORT char *if_indextoname(unsigned index, char name[IF_NAMESIZE])
{
    const int saved = errno;
    char *found = REAL(if_indextoname)(index, name);
    if (found != NULL || shared == NULL || index - FIRST_INDEX >= MOST_NAMES) {
        return found;
    }
    errno = saved;
    return name_of(index, name);
}

/* Requests about interfaces end here, so that none reaches a real one through a CAN socket. */
static int interface_request(unsigned long request, struct ifreq *interface)
{
    switch (request) {
    case SIOCGIFINDEX:
        interface->ifr_ifindex = (int)invent_index(interface->ifr_name);
        return interface->ifr_ifindex != 0 ? 0 : -1;
    case SIOCGIFNAME:
        if (!is_interface(interface->ifr_ifindex)) {
            return fail(ENODEV);
        }
        name_of((unsigned)interface->ifr_ifindex, interface->ifr_name);
        return 0;
    case SIOCGIFMTU:
        interface->ifr_mtu = CAN_MTU;
        return 0;
    case SIOCGIFFLAGS:
        interface->ifr_flags = INTERFACE_FLAGS;
        return 0;
    case SIOCGIFHWADDR:
        interface->ifr_hwaddr = (struct sockaddr){.sa_family = ARPHRD_CAN};
        return 0;
    case SIOCGIFTXQLEN:
        interface->ifr_qlen = CV_SHARED_OUTBOX;
        return 0;
    case SIOCSIFFLAGS:
    case SIOCSIFTXQLEN:
        return 0; /* without effect, as through netlink */
    default:
        note_unserved("ioctl %#lx on a CAN socket", request);
        return fail(EOPNOTSUPP);
    }
}

/* Tools such as ifconfig ask about a CAN interface through a socket of any family. */
static bool concerns_can(int fd, unsigned long request, const struct ifreq *interface)
{
    static const unsigned long served[] = {SIOCGIFINDEX,  SIOCGIFMTU,   SIOCGIFFLAGS, SIOCGIFHWADDR,
                                           SIOCGIFTXQLEN, SIOCSIFFLAGS, SIOCSIFTXQLEN};
    for (size_t i = 0; shared != NULL && interface != NULL && i < CV_COUNT(served); i++) {
        if (request == served[i]) {
            const int saved = errno;
            struct ifreq real = *interface;
            const bool can = REAL(ioctl)(fd, SIOCGIFHWADDR, &real) == 0
                                 ? real.ifr_hwaddr.sa_family == ARPHRD_CAN
                                 : errno == ENODEV;
            errno = saved;
            return can;
        }
    }
    return false;
}

EXPORT int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    const cv_shared_socket *socket = descriptor_of(fd).socket;
    if (socket == NULL && concerns_can(fd, request, argument)) {
        return interface_request(request, argument);
    }
    if (socket != NULL && request == FIONREAD) {
        return fail(ENOTTY);
    }
    if (socket == NULL || _IOC_TYPE(request) != SOCK_IOC_TYPE) {
        return REAL(ioctl)(fd, request, argument);
    }
    if ((request == SIOCGSTAMP || request == SIOCGSTAMPNS) && socket->last_stamp_ns == 0) {
        return fail(ENOENT);
    }
    if (request == SIOCGSTAMP) {
        *(struct timeval *)argument = timeval_of(socket->last_stamp_ns);
    } else if (request == SIOCGSTAMPNS) {
        *(struct timespec *)argument = cv_timespec_of(socket->last_stamp_ns);
    } else {
        return interface_request(request, argument);
    }
    return 0;
}
