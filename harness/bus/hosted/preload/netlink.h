/* Routing netlink, answered here so that no request reaches a real interface. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_NETLINK_H
#define HARNESS_BUS_HOSTED_PRELOAD_NETLINK_H

#include "harness/bus/hosted/preload/descriptors.h"

int netlink_open(int flags);
ssize_t netlink_send(int fd, const struct msghdr *message);
ssize_t netlink_receive(int fd, struct msghdr *message, int flags);
void netlink_address(uint32_t port, void *address, socklen_t *length);

#endif
