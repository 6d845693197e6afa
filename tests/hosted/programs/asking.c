/* The less usual ways to move frames, and questions about the interface. */
#include <libsocketcan.h>
#include <linux/can/raw.h>
#include <net/if_arp.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "tests/hosted/programs/common.h"

/* The fortified forms, called by name so that no compiler option decides what is tested. */
ssize_t checked_read(int fd, void *buffer, size_t size, size_t room) __asm__("__read_chk");
ssize_t checked_recv(int fd, void *buffer, size_t size, size_t room,
                     int flags) __asm__("__recv_chk");
int checked_poll(struct pollfd *files, nfds_t count, int timeout_ms,
                 size_t room) __asm__("__poll_chk");

static void batches(int can)
{
    setsockopt(can, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &(int){1}, sizeof(int));
    setsockopt(can, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    struct can_frame frame = {.can_id = 2, .can_dlc = 1};
    struct iovec part = {&frame, sizeof frame};
    struct mmsghdr messages[4];
    for (size_t i = 0; i < 4; i++) {
        messages[i].msg_hdr = (struct msghdr){.msg_iov = &part, .msg_iovlen = 1};
    }
    require(sendmmsg(can, messages, 4, 0) == 4);
    struct pollfd file = {can, POLLIN, 0};
    require(checked_poll(&file, 1, -1, sizeof file) == 1);
    require(checked_read(can, &frame, sizeof frame, sizeof frame) == sizeof frame);
    require(checked_recv(can, &frame, sizeof frame, sizeof frame, 0) == sizeof frame);
    struct {
        _Alignas(struct cmsghdr) char header[CMSG_LEN(0)];
        struct timespec stamp;
    } control = {0};
    messages[1].msg_hdr.msg_control = &control;
    messages[1].msg_hdr.msg_controllen = sizeof control;
    require(recvmmsg(can, messages, 2, 0, NULL) == 2);
    require((messages[1].msg_hdr.msg_flags & MSG_CONFIRM) != 0);
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    require(control.stamp.tv_sec == now.tv_sec && control.stamp.tv_nsec == now.tv_nsec);
}

static void links(int can)
{
    struct can_bittiming timing;
    struct can_berr_counter errors = {1, 1};
    int state = -1;
    require(can_do_stop("any7") == 0 && can_set_bitrate("any7", 125000) == 0);
    require(can_do_start("any7") == 0);
    require(can_get_state("any7", &state) == 0 && state == CAN_STATE_ERROR_ACTIVE);
    require(can_get_bittiming("any7", &timing) == 0 && timing.bitrate == 500000);
    require(can_get_berr_counter("any7", &errors) == 0 && errors.txerr == 0);
    struct ifreq request = {.ifr_name = "any7"};
    require(ioctl(can, SIOCGIFHWADDR, &request) == 0 && request.ifr_hwaddr.sa_family == ARPHRD_CAN);
    require(ioctl(socket(AF_UNIX, SOCK_DGRAM, 0), SIOCGIFFLAGS, &request) == 0);
    require((request.ifr_flags & IFF_UP) != 0);
}

int main(int argc, char **argv)
{
    static const role roles[] = {{"batches", batches}, {"links", links}, {0}};
    return play(roles, argc == 2 ? argv[1] : NULL);
}
