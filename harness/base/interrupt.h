/*
 * Ctrl-C and its kin (SIGINT, SIGTERM, SIGHUP). They are held back, not handled, so that covet can
 * restore the node, end its children and write its reports first.
 */
#ifndef HARNESS_BASE_INTERRUPT_H
#define HARNESS_BASE_INTERRUPT_H

#include <stdbool.h>

void cv_interrupt_hold(void);

/* Stays true once a signal has come. It costs a system call; whoever blocks asks every 100 ms. */
bool cv_interrupted(void);

/* For a child between fork and exec, which would otherwise inherit the hold. */
void cv_interrupt_release(void);

#endif
