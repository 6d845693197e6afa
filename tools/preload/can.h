/* Frames through a CAN socket, with the results and errors of the kernel's CAN_RAW. */
#ifndef TOOLS_PRELOAD_CAN_H
#define TOOLS_PRELOAD_CAN_H

#include "tools/preload/descriptors.h"

ssize_t can_send(cv_link_socket *socket, const struct msghdr *message);
ssize_t can_receive(int fd, cv_link_socket *socket, struct msghdr *message, int flags);

/* Fills in a socket address as getsockname does. */
void can_address(const cv_link_socket *socket, void *address, socklen_t *length);

#endif
