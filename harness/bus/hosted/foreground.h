/* What a program needs that runs in covet's place at the user's terminal. */
#ifndef HARNESS_BUS_HOSTED_FOREGROUND_H
#define HARNESS_BUS_HOSTED_FOREGROUND_H

#include "harness/bus/hosted/shared.h"

/* Marks the link, and tells it which file our standard input is. */
void cv_foreground_prepare(cv_shared *link);

/* Hands the program those held signals that the terminal has not given it already. */
void cv_foreground_relay_signals(const cv_shared *link);

/* Says on standard error why time stands still, unless the process is reading the user's input. */
void cv_foreground_explain_stall(const cv_shared *link, pid_t pid);

bool cv_foreground_awaits_input(const cv_shared *link);

#endif
