/* An ordinary SocketCAN program that knows nothing of covet. Its argument names what it does. */
#include <errno.h>
#include <linux/can/bcm.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <unistd.h>

#include "tests/hosted/programs/common.h"

typedef struct {
    int can;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    uint8_t count;
} state;

/* Boots, answers 604h on 584h, and exits on 000h and 605h. Its filters reject 606h. */
static void node(state *s)
{
    const struct can_filter filters[] = {{0, 0x7FF}, {0x604, 0x7FE}};
    setsockopt(s->can, SOL_CAN_RAW, CAN_RAW_FILTER, filters, sizeof filters);
    say(s->can, 0x704, 0);
    struct can_frame frame;
    while (read(s->can, &frame, sizeof frame) > 0 && frame.can_id != 0 && frame.can_id != 0x605) {
        say(s->can, 0x584, frame.data[0]);
    }
}

static void waits(state *s)
{
    usleep(10000);
    say(s->can, 1, 0);
    poll(NULL, 0, 10);
    say(s->can, 2, 0);
    select(0, NULL, NULL, NULL, &(struct timeval){.tv_usec = 10000});
    say(s->can, 3, 0);
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec++;
    pthread_mutex_lock(&s->mutex);
    say(s->can, 4, pthread_cond_timedwait(&s->changed, &s->mutex, &until) == ETIMEDOUT);
    const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    const int copy = dup(timer);
    close(timer);
    timerfd_settime(copy, 0, &(struct itimerspec){{0, 1000000}, {0, 10000000}}, NULL);
    const int epoll = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLIN};
    epoll_ctl(epoll, EPOLL_CTL_ADD, copy, &event);
    say(s->can, 5, (uint8_t)epoll_wait(epoll, &event, 1, -1));
    usleep(9500);
    uint64_t ticks = 0;
    say(s->can, 6, read(copy, &ticks, sizeof ticks) > 0 ? (uint8_t)ticks : 0);
}

/* A tick that epoll has reported stays until it is read, and goes with its registration. */
static void ticks(state *s)
{
    const int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
    int epoll = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLIN, .data.u32 = 42};
    epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &event);
    timerfd_settime(timer, 0, &(struct itimerspec){{0, 10000000}, {0, 10000000}}, NULL);
    uint64_t count = 0;
    for (int round = 0; round < 3; round++) {
        event.data.u32 = 0;
        require(epoll_wait(epoll, &event, 1, -1) == 1 && event.data.u32 == 42);
        require(round != 1 || epoll_wait(epoll, &event, 1, 0) == 1);
        require(round != 2 || poll(&(struct pollfd){timer, POLLIN, 0}, 1, 0) == 1);
        require(read(timer, &count, sizeof count) == sizeof count && count == 1);
        require(read(timer, &count, sizeof count) < 0 && errno == EAGAIN);
    }
    epoll_ctl(epoll, EPOLL_CTL_DEL, timer, NULL);
    require(epoll_wait(epoll, &event, 1, 15) == 0 && read(timer, &count, sizeof count) > 0);
    epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &event);
    close(epoll);
    epoll = epoll_create1(0);
    say(s->can, 1, (uint8_t)epoll_wait(epoll, &event, 1, 15));
}

static void *answer_once(void *context)
{
    const state *s = context;
    const int can = open_socket(CAN_RAW);
    struct can_frame frame;
    setsockopt(can, SOL_CAN_RAW, CAN_RAW_FILTER, &(struct can_filter){0x604, 0x7FF},
               sizeof(struct can_filter));
    require(read(can, &frame, sizeof frame) > 0);
    say(s->can, 0x584, frame.data[0]);
    return NULL;
}

static void crowds(state *s)
{
    pthread_t ids[20];
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < 20; i++) {
            pthread_create(&ids[i], NULL, answer_once, s);
        }
        say(s->can, 0x704, 0);
        for (size_t i = 0; i < 20; i++) {
            pthread_join(ids[i], NULL);
        }
    }
}

static void *count_slowly(void *context)
{
    state *s = context;
    pthread_mutex_lock(&s->mutex);
    usleep(10000);
    say(s->can, 0x10, ++s->count);
    pthread_cond_signal(&s->changed);
    pthread_mutex_unlock(&s->mutex);
    return NULL;
}

static void threads(state *s)
{
    pthread_t ids[3];
    pthread_mutex_lock(&s->mutex);
    for (size_t i = 0; i < 3; i++) {
        pthread_create(&ids[i], NULL, count_slowly, s);
    }
    while (s->count < 3) {
        pthread_cond_wait(&s->changed, &s->mutex);
    }
    for (size_t i = 0; i < 3; i++) {
        pthread_join(ids[i], NULL);
    }
    usleep(10000);
    say(s->can, 0x11, s->count);
}

static void loopback(state *s)
{
    const int other = open_socket(CAN_RAW);
    struct can_frame frame;
    struct msghdr message = {.msg_iov = &(struct iovec){&frame, sizeof frame}, .msg_iovlen = 1};
    say(s->can, 1, 0);
    recvmsg(other, &message, 0);
    const int local = message.msg_flags == MSG_DONTROUTE;
    const int unheard = recv(s->can, &frame, sizeof frame, MSG_DONTWAIT) < 0;
    setsockopt(s->can, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &(int){1}, sizeof(int));
    say(s->can, 2, local && unheard);
    recvmsg(s->can, &message, 0);
    say(s->can, 3, message.msg_flags == (MSG_DONTROUTE | MSG_CONFIRM));
}

/* Appends frames for 020h that count up from `byte`. Gives 0 or the errno. */
static int command(int fd, struct bcm_msg_head *head, uint8_t byte)
{
    struct can_frame frames[3];
    for (uint8_t i = 0; i < 3; i++) {
        frames[i] = (struct can_frame){.can_id = 0x20, .can_dlc = 1, .data = {(uint8_t)(byte + i)}};
    }
    const struct iovec parts[] = {{head, sizeof *head}, {frames, head->nframes * CAN_MTU}};
    return writev(fd, parts, 2) == (ssize_t)(sizeof *head + parts[1].iov_len) ? 0 : errno;
}

static void broadcasts(state *s)
{
    const int fd = open_socket(CAN_BCM);
    struct bcm_msg_head head = {
        TX_SETUP, SETTIMER | STARTTIMER | TX_COUNTEVT, 3, {0, 10000}, {0, 100000}, 7, 2};
    require(command(fd, &(struct bcm_msg_head){.opcode = TX_READ, .can_id = 7}, 0) == EINVAL);
    require(command(fd, &head, 1) == 0);
    require(read(fd, &head, sizeof head) == sizeof head && head.opcode == TX_EXPIRED);
    require(command(fd, &(struct bcm_msg_head){.opcode = TX_READ, .can_id = 7}, 0) == 0);
    require(recv(fd, &head, sizeof head, MSG_DONTWAIT) == sizeof head);
    require(head.opcode == TX_STATUS && head.count == 0 && head.nframes == 2);
    usleep(150000);
    head =
        (struct bcm_msg_head){.opcode = TX_SETUP, .flags = TX_CP_CAN_ID, .can_id = 7, .nframes = 3};
    require(command(fd, &head, 5) == E2BIG);
    head.nframes = 1;
    require(command(fd, &head, 5) == 0);
    usleep(100000);
    require(command(fd, &(struct bcm_msg_head){.opcode = TX_DELETE, .can_id = 7}, 0) == 0);
    require(command(fd, &(struct bcm_msg_head){.opcode = TX_DELETE, .can_id = 7}, 0) == EINVAL);
    usleep(100000);
    require(command(fd, &(struct bcm_msg_head){.opcode = TX_SEND, .nframes = 1}, 8) == 0);
    head = (struct bcm_msg_head){TX_SETUP, SETTIMER | STARTTIMER, 0, {0, 0}, {0, 10000}, 7, 1};
    require(command(fd, &head, 9) == 0);
    close(fd);
    usleep(100000);
    say(s->can, 1, 0);
}

static void beats(state *s)
{
    struct bcm_msg_head head = {TX_SETUP, SETTIMER | STARTTIMER, 0, {0, 0}, {0, 50000}, 7, 2};
    require(s->can >= 0 && command(open_socket(CAN_BCM), &head, 1) == 0);
    pause();
}

static void overasks(state *s)
{
    const struct canfd_frame frame = {0};
    setsockopt(s->can, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &(int){1}, sizeof(int));
    require(write(s->can, &frame, sizeof frame) < 0);
    require(socket(PF_CAN, SOCK_DGRAM, CAN_ISOTP) < 0);
    require(command(open_socket(CAN_BCM), &(struct bcm_msg_head){.opcode = RX_SETUP}, 0) ==
            EOPNOTSUPP);
    require(setsockopt(s->can, SOL_CAN_RAW, 99, &(int){1}, sizeof(int)) < 0);
    require(ioctl(s->can, SIOCGIFMAP, &(struct ifreq){0}) < 0);
    node(s);
}

static void polls(state *s)
{
    for (const time_t start = time(NULL); time(NULL) == start;) {
    }
    say(s->can, 1, 0);
}

static void crashes(state *s)
{
    printf("socket %s\033[2J\n", s->can >= 0 ? "open" : "closed");
    raise(SIGKILL);
}

static void spins(state *s)
{
    for (volatile int open = s->can; open >= 0;) {
    }
}

static void deadlocks(state *s)
{
    pthread_mutex_lock(&s->mutex);
    pthread_mutex_lock(&s->mutex);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*play)(state *);
    } roles[] = {{"node", node},         {"waits", waits},           {"threads", threads},
                 {"loopback", loopback}, {"polls", polls},           {"crashes", crashes},
                 {"spins", spins},       {"deadlocks", deadlocks},   {"ticks", ticks},
                 {"crowds", crowds},     {"broadcasts", broadcasts}, {"beats", beats},
                 {"overasks", overasks}};
    state s = {open_socket(CAN_RAW), PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};
    for (size_t i = 0; argc == 2 && i < sizeof roles / sizeof roles[0]; i++) {
        if (strcmp(argv[1], roles[i].name) == 0) {
            roles[i].play(&s);
            return 0;
        }
    }
    return 2;
}
