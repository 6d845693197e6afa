#include "harness/bus/hosted/sockets.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

#include "harness/can/kernel.h"

_Static_assert((int)CV_SHARED_OUTBOX <= (int)CV_PORT_QUEUE_LENGTH, "the port takes a full outbox");

bool cv_sockets_open(cv_sockets *sockets, cv_shared *link)
{
    *sockets = (cv_sockets){
        .link = link,
        .listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0),
    };
    /* Binding without a name has the kernel choose an abstract one, which leaves no file. */
    link->address.sun_family = AF_UNIX;
    link->address_length = sizeof link->address;
    struct sockaddr *address = (struct sockaddr *)&link->address;
    return bind(sockets->listener, address, sizeof(sa_family_t)) == 0 &&
           getsockname(sockets->listener, address, &link->address_length) == 0 &&
           listen(sockets->listener, CV_SHARED_SOCKETS) == 0;
}

void cv_sockets_close(cv_sockets *sockets)
{
    if (sockets->link == NULL) {
        return;
    }
    for (size_t i = 0; i < sockets->count; i++) {
        close(sockets->ends[i].fd);
    }
    close(sockets->listener);
    *sockets = (cv_sockets){0};
}

static void release(cv_shared *link, uint32_t index)
{
    for (uint32_t i = 0; i < cv_shared_job_count(link); i++) {
        if (link->jobs[i].socket == index) {
            link->jobs[i].used = false;
        }
    }
    link->sockets[index].bound = false;
    link->sockets[index].used = false;
}

void cv_sockets_release_closed(cv_sockets *sockets)
{
    size_t kept = 0;
    for (size_t i = 0; i < sockets->count; i++) {
        const cv_socket_end end = sockets->ends[i];
        struct pollfd hangup = {.fd = end.fd};
        if (poll(&hangup, 1, 0) == 1) {
            close(end.fd);
            release(sockets->link, end.index);
        } else {
            sockets->ends[kept++] = end;
        }
    }
    sockets->count = kept;
}

/* Anyone on the machine can connect to an abstract address. */
static bool is_ours(int fd)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
}

static void take_up(cv_sockets *sockets, int fd)
{
    cv_socket_end end = {.fd = fd};
    if (is_ours(fd) && recv(fd, &end.index, sizeof end.index, 0) == sizeof end.index &&
        end.index < CV_SHARED_SOCKETS && sockets->count < CV_SHARED_SOCKETS) {
        sockets->ends[sockets->count++] = end;
    } else {
        close(fd);
    }
}

void cv_sockets_update(cv_sockets *sockets)
{
    const uint32_t opened = sockets->link->sockets_opened;
    if (opened == sockets->accepted) {
        return;
    }
    sockets->accepted = opened;
    for (int fd; (fd = accept4(sockets->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0;) {
        take_up(sockets, fd);
    }
    cv_sockets_release_closed(sockets);
}

bool cv_sockets_tell(cv_sockets *sockets, uint32_t index, const void *message, size_t size)
{
    for (size_t i = 0; i < sockets->count; i++) {
        if (sockets->ends[i].index == index) {
            return send(sockets->ends[i].fd, message, size, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0;
        }
    }
    return false;
}

static bool matches(const struct can_filter *filter, canid_t id)
{
    if ((filter->can_mask & CAN_ERR_FLAG) != 0) {
        return false; /* the kernel files it under error frames */
    }
    const bool equal = ((id ^ filter->can_id) & filter->can_mask) == 0;
    return equal != ((filter->can_id & CAN_INV_FILTER) != 0);
}

static bool passes_filters(const cv_shared_socket *settings, canid_t id)
{
    const uint64_t count = cv_min(settings->filter_count, CV_SHARED_FILTERS);
    uint64_t matched = 0;
    for (uint64_t i = 0; i < count; i++) {
        matched += matches(&settings->filters[i], id);
    }
    return matched > 0 && (settings->join_filters == 0 || matched == count);
}

static bool offer(cv_socket_end *end, cv_shared_received message)
{
    message.drops = end->drops;
    if (send(end->fd, &message, sizeof message, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0) {
        return true;
    }
    end->drops += errno == EAGAIN;
    return false;
}

bool cv_sockets_deliver(cv_sockets *sockets, const cv_frame *frame, bool own, uint64_t stamp_ns)
{
    cv_shared *link = sockets->link;
    cv_shared_sent sent = {.socket = CV_SHARED_SOCKETS, .loopback = true};
    if (own) {
        sent = link->outbox[link->done % CV_SHARED_OUTBOX];
        link->done++;
    }
    cv_sockets_update(sockets);
    cv_shared_received message = {.frame = cv_kernel_form(frame), .stamp_ns = stamp_ns};
    bool taken = false;
    for (size_t i = 0; sent.loopback && i < sockets->count; i++) {
        cv_socket_end *end = &sockets->ends[i];
        const cv_shared_socket *settings = &link->sockets[end->index];
        const bool sender = end->index == sent.socket;
        if (settings->bound && (!sender || settings->own_messages != 0) &&
            passes_filters(settings, message.frame.can_id)) {
            message.flags = (own ? MSG_DONTROUTE : 0) | (sender ? MSG_CONFIRM : 0);
            taken |= offer(end, message);
        }
    }
    return taken;
}

void cv_sockets_forward(cv_sockets *sockets, cv_port *port)
{
    cv_shared *link = sockets->link;
    const struct can_frame *form = &link->outbox[link->taken % CV_SHARED_OUTBOX].frame;
    cv_frame frame = {.id = form->can_id & CAN_EFF_MASK, .length = form->can_dlc};
    frame.flags = (uint8_t)(((form->can_id & CAN_EFF_FLAG) != 0 ? CV_FRAME_EXTENDED : 0) |
                            ((form->can_id & CAN_RTR_FLAG) != 0 ? CV_FRAME_REMOTE : 0));
    memcpy(frame.data, form->data, sizeof frame.data);
    cv_port_send(port, &frame);
    link->taken++;
}
