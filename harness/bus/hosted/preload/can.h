/* Frames through a CAN socket, with the results and errors of the kernel's CAN_RAW. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_CAN_H
#define HARNESS_BUS_HOSTED_PRELOAD_CAN_H

#include "harness/bus/hosted/preload/descriptors.h"

#define CAN_ADDRESS_LENGTH offsetof(struct sockaddr_can, can_addr)

/* Copies between `size` bytes and a message's buffers, as far as both go. Returns the buffers'
 * size. */
size_t copy_message(void *bytes, size_t size, const struct msghdr *message, bool from_message);

/* Whether the bus can carry the frame. */
bool can_carry(const struct can_frame *frame);

/* Around changes to the outbox and the jobs. */
void lock_link(void);
void unlock_link(void);

ssize_t can_send(cv_shared_socket *socket, const struct msghdr *message);
ssize_t can_receive(int fd, cv_shared_socket *socket, struct msghdr *message, int flags);

/* Fills in a socket address as recvfrom does. */
void can_address(const cv_shared_socket *socket, void *address, socklen_t *length);

/* A command to the broadcast manager, with the results and errors of CAN_BCM. */
ssize_t bcm_send(const cv_shared_socket *socket, const struct msghdr *message);

#endif
