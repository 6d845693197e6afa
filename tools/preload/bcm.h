/* Commands to the broadcast manager, with the results and errors of the kernel's CAN_BCM. */
#ifndef TOOLS_PRELOAD_BCM_H
#define TOOLS_PRELOAD_BCM_H

#include "tools/preload/preload.h"

ssize_t bcm_send(const cv_link_socket *socket, const struct msghdr *message);

#endif
