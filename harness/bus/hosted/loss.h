/* What the user is told when a hosted program is lost. */
#ifndef HARNESS_BUS_HOSTED_LOSS_H
#define HARNESS_BUS_HOSTED_LOSS_H

#include "harness/base/error.h"
#include "harness/bus/hosted/turns.h"

typedef struct cv_loss {
    const char *program;
    const cv_shared *link;
    cv_turns_outcome outcome;
    int wait_status;
    uint32_t hang_ms;
    int log_fd;
} cv_loss;

/* Always false. */
bool cv_loss_explain(const cv_loss *loss, cv_error *error);

/* Starts the log of a program or a plug-in afresh. Without a path, `*log_fd` is -1. */
bool cv_log_open(const char *path, int *log_fd, cv_error *error);

/* The last lines of a log, as printable ASCII; the caller frees them. `log_fd` may be -1. */
char *cv_log_tail(int log_fd);

#endif
