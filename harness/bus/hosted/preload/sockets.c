/* Opening a CAN socket, and its options. */
#include <linux/can/raw.h>
#include <linux/net_tstamp.h>
#include <linux/netlink.h>
#include <string.h>
#include <sys/stat.h>

#include "harness/bus/hosted/preload/can.h"
#include "harness/bus/hosted/preload/interfaces.h"
#include "harness/bus/hosted/preload/netlink.h"

static const struct {
    int level;
    int name;
    size_t offset;
} number_options[] = {
    {SOL_CAN_RAW, CAN_RAW_LOOPBACK, offsetof(cv_shared_socket, loopback)},
    {SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, offsetof(cv_shared_socket, own_messages)},
    {SOL_CAN_RAW, CAN_RAW_JOIN_FILTERS, offsetof(cv_shared_socket, join_filters)},
    {SOL_CAN_RAW, CAN_RAW_FD_FRAMES, offsetof(cv_shared_socket, fd_frames)},
    {SOL_CAN_RAW, CAN_RAW_ERR_FILTER, offsetof(cv_shared_socket, error_mask)},
    {SOL_SOCKET, SO_TIMESTAMP, offsetof(cv_shared_socket, timestamp)},
    {SOL_SOCKET, SO_TIMESTAMPNS, offsetof(cv_shared_socket, timestamp_ns)},
    {SOL_SOCKET, SO_TIMESTAMPING, offsetof(cv_shared_socket, timestamping)},
    {SOL_SOCKET, SO_RXQ_OVFL, offsetof(cv_shared_socket, report_drops)},
};

static cv_shared_socket *claim_settings(int protocol)
{
    for (size_t i = 0; i < CV_SHARED_SOCKETS; i++) {
        cv_shared_socket *settings = &shared->sockets[i];
        if (!atomic_exchange(&settings->used, true)) {
            const size_t kept = offsetof(cv_shared_socket, inode);
            memset((char *)settings + kept, 0, sizeof *settings - kept);
            settings->protocol = protocol;
            settings->loopback = 1;
            settings->filter_count = 1; /* a mask of 0 passes everything */
            return settings;
        }
    }
    note_unserved("more than %d CAN sockets", CV_SHARED_SOCKETS);
    return NULL;
}

static bool connect_to_covet(int fd, cv_shared_socket *settings)
{
    const uint32_t index = (uint32_t)(settings - shared->sockets);
    struct stat file;
    if (fstat(fd, &file) != 0 ||
        REAL(connect)(fd, (struct sockaddr *)&shared->address, shared->address_length) != 0 ||
        REAL(send)(fd, &index, sizeof index, MSG_NOSIGNAL) < 0) {
        return false;
    }
    settings->inode = file.st_ino;
    shared->sockets_opened++;
    return true;
}

static int type_of(int protocol)
{
    return protocol == CAN_RAW ? SOCK_RAW : SOCK_DGRAM;
}

static int refuse_protocol(int protocol)
{
    if (protocol < 0 || protocol >= CAN_NPROTO) {
        return fail(EINVAL);
    }
    if (protocol == CAN_ISOTP || protocol == CAN_J1939) {
        note_unserved("%s sockets", protocol == CAN_ISOTP ? "CAN_ISOTP" : "CAN_J1939");
    } else {
        note_unserved("sockets of CAN protocol %d", protocol);
    }
    return fail(EPROTONOSUPPORT);
}

EXPORT int socket(int domain, int type, int protocol)
{
    attach();
    if (shared != NULL && domain == PF_NETLINK && protocol == NETLINK_ROUTE) {
        return netlink_open(type & (SOCK_NONBLOCK | SOCK_CLOEXEC));
    }
    if (shared == NULL || domain != PF_CAN) {
        return REAL(socket)(domain, type, protocol);
    }
    const int flags = type & (SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (protocol != CAN_RAW && protocol != CAN_BCM) {
        return refuse_protocol(protocol);
    }
    if ((type & ~flags) != type_of(protocol)) {
        return fail(EPROTOTYPE);
    }
    cv_shared_socket *settings = claim_settings(protocol);
    if (settings == NULL) {
        return fail(ENFILE);
    }
    const int fd = remember(REAL(socket)(AF_UNIX, SOCK_SEQPACKET | flags, 0),
                            (descriptor){.socket = settings});
    if (fd >= 0 && connect_to_covet(fd, settings)) {
        return fd;
    }
    const int cause = errno;
    close(fd);
    settings->used = false;
    return fail(cause);
}

static int choose_interface(cv_shared_socket *settings, const void *address, socklen_t length)
{
    static _Atomic int first;
    const struct sockaddr_can *wanted = address;
    if (length < CAN_ADDRESS_LENGTH || wanted->can_family != AF_CAN) {
        return fail(EINVAL);
    }
    if (wanted->can_ifindex != 0 && !is_interface(wanted->can_ifindex)) {
        return fail(ENODEV);
    }
    settings->interface = wanted->can_ifindex;
    first = first != 0 ? first : settings->interface;
    if (settings->interface != 0 && settings->interface != first) {
        note_unserved("a second CAN interface (all are one bus)");
    }
    return 0;
}

EXPORT int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t length)
{
    cv_shared_socket *settings = descriptor_of(fd).socket;
    if (settings == NULL) {
        return descriptor_of(fd).netlink ? 0 : REAL(bind)(fd, address, length);
    }
    if (settings->protocol != CAN_RAW) {
        return fail(EOPNOTSUPP);
    }
    const int result = choose_interface(settings, address.__sockaddr__, length);
    settings->bound = settings->bound || result == 0;
    return result;
}

EXPORT int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t length)
{
    cv_shared_socket *settings = descriptor_of(fd).socket;
    if (settings == NULL) {
        return descriptor_of(fd).netlink ? 0 : REAL(connect)(fd, address, length);
    }
    if (settings->protocol != CAN_BCM || settings->connected) {
        return fail(settings->connected ? EISCONN : EOPNOTSUPP);
    }
    const int result = choose_interface(settings, address.__sockaddr__, length);
    settings->connected = result == 0;
    return result;
}

EXPORT int getsockname(int fd, __SOCKADDR_ARG address, socklen_t *length)
{
    const cv_shared_socket *settings = descriptor_of(fd).socket;
    if (descriptor_of(fd).netlink) {
        netlink_address((uint32_t)getpid(), address.__sockaddr__, length);
        return 0;
    }
    if (settings == NULL) {
        return REAL(getsockname)(fd, address, length);
    }
    if (settings->protocol != CAN_RAW) {
        return fail(EOPNOTSUPP);
    }
    const struct sockaddr_can own = {.can_family = AF_CAN, .can_ifindex = settings->interface};
    memcpy(address.__sockaddr__, &own, cv_min(*length, sizeof own));
    *length = CAN_ADDRESS_LENGTH;
    return 0;
}

/* These would act on the connection to covet. */

EXPORT int getpeername(int fd, __SOCKADDR_ARG address, socklen_t *length)
{
    return descriptor_of(fd).socket != NULL ? fail(EOPNOTSUPP)
                                            : REAL(getpeername)(fd, address, length);
}

EXPORT int shutdown(int fd, int how)
{
    return descriptor_of(fd).socket != NULL ? fail(EOPNOTSUPP) : REAL(shutdown)(fd, how);
}

EXPORT int listen(int fd, int backlog)
{
    return descriptor_of(fd).socket != NULL ? fail(EOPNOTSUPP) : REAL(listen)(fd, backlog);
}

static void *number_option(cv_shared_socket *settings, int level, int name)
{
    for (size_t i = 0; i < CV_COUNT(number_options); i++) {
        if (number_options[i].level == level && number_options[i].name == name) {
            return (char *)settings + number_options[i].offset;
        }
    }
    return NULL;
}

static int set_filters(cv_shared_socket *settings, const void *filters, socklen_t size)
{
    if (size % sizeof(struct can_filter) != 0 || size > sizeof settings->filters) {
        return fail(EINVAL);
    }
    if (size > 0) {
        memcpy(settings->filters, filters, size);
    }
    settings->filter_count = size / sizeof(struct can_filter);
    return 0;
}

static int refuse_option(int name)
{
    note_unserved("CAN_RAW socket option %d", name);
    return fail(ENOPROTOOPT);
}

EXPORT int setsockopt(int fd, int level, int name, const void *value, socklen_t size)
{
    cv_shared_socket *settings = descriptor_of(fd).socket;
    if (settings == NULL) {
        return descriptor_of(fd).netlink && level == SOL_NETLINK
                   ? 0
                   : REAL(setsockopt)(fd, level, name, value, size);
    }
    if (level == SOL_CAN_RAW && settings->protocol != CAN_RAW) {
        return fail(EOPNOTSUPP);
    }
    void *number = number_option(settings, level, name);
    if (number != NULL) {
        if (size < sizeof(int) || (level == SOL_CAN_RAW && size != sizeof(int))) {
            return fail(EINVAL);
        }
        if (number == &settings->timestamp || number == &settings->timestamp_ns) {
            settings->timestamp = 0; /* the two are one setting */
            settings->timestamp_ns = 0;
        }
        memcpy(number, value, sizeof(int));
        settings->error_mask &= (int)CAN_ERR_MASK;
        if ((settings->timestamping &
             ~(SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE)) != 0) {
            note_unserved("hardware or transmit timestamps");
        }
        return 0;
    }
    if (level == SOL_CAN_RAW) {
        return name == CAN_RAW_FILTER ? set_filters(settings, value, size) : refuse_option(name);
    }
    const int result = REAL(setsockopt)(fd, level, name, value, size);
    if (result == 0 && level == SOL_SOCKET && name == SO_RCVTIMEO) {
        settings->receive_timeout_ns = ns_of_timeval(value);
    }
    return result;
}

static int give(void *value, socklen_t *size, const void *answer, size_t answer_size)
{
    *size = (socklen_t)cv_min(*size, answer_size);
    memcpy(value, answer, *size);
    return 0;
}

EXPORT int getsockopt(int fd, int level, int name, void *value, socklen_t *size)
{
    cv_shared_socket *settings = descriptor_of(fd).socket;
    if (settings == NULL) {
        return REAL(getsockopt)(fd, level, name, value, size);
    }
    const int identity[][2] = {{SO_DOMAIN, PF_CAN},
                               {SO_TYPE, type_of(settings->protocol)},
                               {SO_PROTOCOL, settings->protocol}};
    const void *number = number_option(settings, level, name);
    for (size_t i = 0; level == SOL_SOCKET && i < CV_COUNT(identity); i++) {
        number = name == identity[i][0] ? &identity[i][1] : number;
    }
    if (number != NULL) {
        return give(value, size, number, sizeof(int));
    }
    if (level != SOL_CAN_RAW) {
        return REAL(getsockopt)(fd, level, name, value, size);
    }
    return name == CAN_RAW_FILTER ? give(value, size, settings->filters,
                                         settings->filter_count * sizeof(struct can_filter))
                                  : refuse_option(name);
}
