#include "harness/bus/socketcan/raw.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <linux/sock_diag.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "harness/can/kernel.h"

enum {
    RECEIVE_BUFFER_BYTES = 4 << 20,
    CLOCK_READINGS = 5
};

#define UNDISTURBED_READING_NS (20 * CV_US)

/* The kernel stamps with the time of day. Losing the processor between two clocks would skew it. */
static uint64_t to_monotonic_ns(uint64_t stamp_ns)
{
    for (unsigned reading = 1;; reading++) {
        const uint64_t before_ns = cv_clock_ns(CLOCK_MONOTONIC);
        const uint64_t day_ns = cv_clock_ns(CLOCK_REALTIME);
        const uint64_t after_ns = cv_clock_ns(CLOCK_MONOTONIC);
        if (after_ns - before_ns < UNDISTURBED_READING_NS || reading == CLOCK_READINGS) {
            return after_ns - cv_min(day_ns - cv_min(stamp_ns, day_ns), after_ns);
        }
    }
}

int cv_raw_open(cv_error *error)
{
    const int raw = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    if (raw >= 0) {
        return raw;
    }
    if (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT) {
        cv_error_set(error, "this kernel has no CAN support. Try sudo modprobe can-raw (for a "
                            "container, on its host). A serial adapter needs none: "
                            "--bus slcan:/dev/ttyACM0.");
    } else if (errno == EPERM || errno == EACCES) {
        cv_error_set(error, "no permission to open a CAN socket. Allow AF_CAN in the security "
                            "policy of this container or service.");
    } else {
        cv_error_set(error, "cannot open a CAN socket: %s.", strerror(errno));
    }
    return -1;
}

static bool set_option(int raw, int level, int option, int value)
{
    return setsockopt(raw, level, option, &value, sizeof value) == 0;
}

/* Without CAN_RAW_FD_FRAMES, the kernel keeps CAN FD frames away. */
int cv_raw_bind(int raw, unsigned interface_index)
{
    if (!set_option(raw, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER_BYTES)) {
        set_option(raw, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
    }
    const struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = (int)interface_index};
    const bool bound = set_option(raw, SOL_SOCKET, SO_TIMESTAMPNS, 1) &&
                       set_option(raw, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, 1) &&
                       set_option(raw, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, CAN_ERR_MASK) &&
                       bind(raw, (const struct sockaddr *)&address, sizeof address) == 0;
    return bound ? 0 : errno;
}

int cv_raw_write(int raw, const cv_frame *frame)
{
    const struct can_frame out = cv_kernel_form(frame);
    if (send(raw, &out, sizeof out, 0) >= 0) {
        return 0;
    }
    return errno == ENOBUFS ? EAGAIN : errno;
}

static cv_frame frame_of(const struct can_frame *in)
{
    const bool wide = (in->can_id & (CAN_EFF_FLAG | CAN_ERR_FLAG)) != 0;
    cv_frame frame = {
        .id = in->can_id & (wide ? CAN_EFF_MASK : CAN_SFF_MASK),
        .flags = wide ? CV_FRAME_EXTENDED : 0,
        .length = (uint8_t)cv_min(in->can_dlc, sizeof frame.data),
    };
    if ((in->can_id & CAN_RTR_FLAG) != 0) {
        frame.flags |= CV_FRAME_REMOTE;
    } else {
        memcpy(frame.data, in->data, frame.length);
    }
    return frame;
}

static uint64_t time_of(struct msghdr *message)
{
    for (struct cmsghdr *part = CMSG_FIRSTHDR(message); part != NULL;
         part = CMSG_NXTHDR(message, part)) {
        if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMPNS) {
            struct timespec stamp;
            memcpy(&stamp, CMSG_DATA(part), sizeof stamp);
            return to_monotonic_ns(cv_timespec_ns(stamp));
        }
    }
    return cv_clock_ns(CLOCK_MONOTONIC);
}

int cv_raw_read(int raw, cv_arrival *arrival)
{
    struct can_frame in = {0};
    struct iovec vector = {&in, sizeof in};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec))];
    struct msghdr message = {.msg_iov = &vector,
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    if (recvmsg(raw, &message, 0) < 0) {
        return errno;
    }
    *arrival = (cv_arrival){
        .frame = frame_of(&in),
        .monotonic_ns = time_of(&message),
        .is_echo = (message.msg_flags & MSG_CONFIRM) != 0,
        .is_error = (in.can_id & CAN_ERR_FLAG) != 0,
    };
    return 0;
}

void cv_raw_wait(int raw, uint64_t duration_ns)
{
    /* The kernel lets a poll run late by a thousandth of its length. */
    const struct timespec duration = {.tv_nsec = (long)cv_min(duration_ns, 100 * CV_MS)};
    struct pollfd readable = {.fd = raw, .events = POLLIN};
    ppoll(&readable, 1, &duration, NULL);
}

/* Unlike SO_RXQ_OVFL, this tells of a loss before a later frame has come. */
uint64_t cv_raw_overflows(int raw)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    getsockopt(raw, SOL_SOCKET, SO_MEMINFO, memory, &size);
    return memory[SK_MEMINFO_DROPS];
}
