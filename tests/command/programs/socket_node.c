/*
 * The default built-in node as an ordinary SocketCAN program, to be hosted.
 *
 *     socket_node eds       prints its description
 *     socket_node [HOW]     runs on can0; with crash, exit, hang or pause it does that on a read
 *                           of 1000h:01
 *     socket_node tell      runs, and prints each life time factor that is written
 *     socket_node DEFECT    runs with that defect
 */
#include <linux/can.h>
#include <net/if.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "harness/target/built_in.h"
#include "suites/defects/defect.h"
#include "tools/common/environment.h"

typedef struct {
    int socket;
    bool sending;
    cv_frame in_flight;
} controller;

static uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * CV_SECOND + (uint64_t)now.tv_nsec;
}

static bool send_frame(void *context, const cv_frame *frame)
{
    controller *can = context;
    struct can_frame raw = {.can_id = frame->id, .len = frame->length};
    memcpy(raw.data, frame->data, sizeof raw.data);
    can->in_flight = *frame;
    can->sending = write(can->socket, &raw, sizeof raw) == sizeof raw;
    return can->sending;
}

static void misbehave(const char *how)
{
    printf("about to %s\n", how);
    fflush(stdout);
    if (strcmp(how, "crash") == 0) {
        abort();
    }
    if (strcmp(how, "pause") == 0) {
        pause();
    }
    for (volatile bool hang = strcmp(how, "hang") == 0; hang;) {
    }
    _exit(3);
}

static void take_frame(const cv_node *node, int socket, const char *how)
{
    struct can_frame raw;
    if (read(socket, &raw, sizeof raw) != sizeof raw) {
        _exit(1);
    }
    cv_frame frame = {.id = raw.can_id & CAN_EFF_MASK, .length = raw.len};
    frame.flags = ((raw.can_id & CAN_RTR_FLAG) != 0 ? CV_FRAME_REMOTE : 0) |
                  ((raw.can_id & CAN_EFF_FLAG) != 0 ? CV_FRAME_EXTENDED : 0);
    memcpy(frame.data, raw.data, sizeof frame.data);
    const bool tells = how != NULL && strcmp(how, "tell") == 0;
    if (tells && frame.id == 0x601 && memcmp(frame.data, "\x2F\x0D\x10\x00", 4) == 0) {
        printf("factor %u\n", frame.data[4]);
        fflush(stdout);
    }
    if (how != NULL && !tells && frame.id == 0x601 &&
        memcmp(frame.data, "\x40\x00\x10\x01", 4) == 0) {
        misbehave(how);
    }
    node->receive(node->context, &frame, now_ns());
}

static _Noreturn void serve(const cv_node *node, const char *how)
{
    controller can = {.socket = socket(PF_CAN, SOCK_RAW, CAN_RAW)};
    const struct sockaddr_can address = {AF_CAN, .can_ifindex = (int)if_nametoindex("can0")};
    if (bind(can.socket, (const struct sockaddr *)&address, sizeof address) != 0) {
        perror("can0");
        _exit(1);
    }
    const cv_node_host host = {.size = sizeof host, .context = &can, .send = send_frame};
    node->power_on(node->context, &host, now_ns());
    for (;;) {
        const uint64_t start_ns = now_ns();
        const uint64_t wait_ns =
            cv_min(node->advance(node->context, start_ns) - start_ns, CV_SECOND);
        if (can.sending) {
            const cv_frame sent = can.in_flight;
            can.sending = false;
            node->sent(node->context, &sent, start_ns);
            continue;
        }
        const struct timespec wait = {(time_t)(wait_ns / CV_SECOND), (long)(wait_ns % CV_SECOND)};
        if (ppoll(&(struct pollfd){.fd = can.socket, .events = POLLIN}, 1, &wait, NULL) > 0) {
            take_frame(node, can.socket, how);
        }
    }
}

int main(int argc, char **argv)
{
    static char eds[1 << 20];
    cv_built_in built_in;
    cv_error error;
    const bool faulty = argc > 1 && cv_defect_find(argv[1]) != NULL;
    if (!cv_built_in_nodes.make(&(cv_target_spec){.defect = faulty ? argv[1] : NULL}, &built_in,
                                &error)) {
        return 1;
    }
    if (argc < 2 || strcmp(argv[1], "eds") != 0) {
        serve(&built_in.node, faulty ? NULL : argv[1]);
    }
    built_in.node.describe(built_in.node.context, eds, sizeof eds);
    cv_built_in_free(&built_in);
    return fputs(eds, stdout) < 0;
}
