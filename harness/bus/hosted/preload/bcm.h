/* Commands to the broadcast manager, with the results and errors of the kernel's CAN_BCM. */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_BCM_H
#define HARNESS_BUS_HOSTED_PRELOAD_BCM_H

#include "harness/bus/hosted/preload/preload.h"

ssize_t bcm_send(const cv_shared_socket *socket, const struct msghdr *message);

#endif
