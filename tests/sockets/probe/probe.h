/* Scenarios that use SocketCAN and print what they see, one "scenario: label: value" a line.
 * A label is unique within its scenario, and no value depends on time or on the machine. */
#ifndef TESTS_SOCKETS_PROBE_PROBE_H
#define TESTS_SOCKETS_PROBE_PROBE_H

#include <errno.h>
#include <linux/can.h>
#include <linux/can/raw.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "harness/base/units.h"

#define INTERFACE "vcan0"

enum {
    ID = 0x123, /* CANopen gives 101h to 17Fh to no service, so that a node ignores them */
    NO_SUCH_INDEX = 99999,
    SHORT_MS = 10,      /* for what will not come */
    PATIENCE_MS = 10000 /* for what will */
};

/* A scenario starts in a process of its own, with two bound raw sockets. It need close nothing. */
typedef struct probe {
    const char *name;
    int index; /* of the interface */
    int sender;
    int receiver;
} probe;

typedef struct scenario {
    const char *name;
    void (*run)(const probe *p);
} scenario;

/* Each ends with an entry without a name. */
extern const scenario transfer_scenarios[], address_scenarios[], option_scenarios[],
    stamp_scenarios[], interface_scenarios[], waiting_scenarios[], bcm_scenarios[];

void see(const probe *p, const char *label, const char *format, ...) CV_PRINTF(3);
/* A call's result, or the name of errno where that is negative. */
void see_result(const probe *p, const char *label, long result);
/* Lets the bus settle, then takes every frame from the socket and shows it with its flags. */
void see_frames(const probe *p, const char *label, int fd);
void see_address(const probe *p, const char *label, const struct sockaddr_can *address,
                 socklen_t length);

/* Long enough for the simulated bus to carry what was sent. */
void settle(void);
bool await_input(int fd);

struct sockaddr_can address_of(int index);
int bind_to(int fd, int index);
/* Reading from these gives up after PATIENCE_MS, so that a lost frame does not hang the rest. */
int open_can(int type, int protocol);
int open_bound(int index);
int set_number(int fd, int level, int name, int value);
int set_timeout(int fd, int timeout_ms);

struct can_frame frame_of(canid_t id, uint8_t byte);
ssize_t put(int fd, canid_t id, uint8_t byte);
/* Sends a frame from the sender, and gives it the time to arrive. */
void deliver(const probe *p, uint8_t byte);

/* The arguments and results of one recvmsg. It points into itself, so it is not to be copied. */
typedef struct reception {
    struct can_frame frame;
    struct sockaddr_can address;
    struct iovec part;
    _Alignas(struct cmsghdr) char control[256];
    struct msghdr message;
} reception;

struct msghdr *prepare(reception *r);

#endif
