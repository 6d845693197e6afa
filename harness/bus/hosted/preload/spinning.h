/*
 * Firmware often spins on a flag that its timer's handler sets, and calls nothing. A signal samples
 * the thread's registers; if they come round to the same values, the thread is made to wait.
 */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_SPINNING_H
#define HARNESS_BUS_HOSTED_PRELOAD_SPINNING_H

#include <signal.h>

#define SAMPLE_SIGNAL SIGRTMAX

/* The process has armed a timer. Each thread is watched from its next turn on. */
void watch_for_spinning(void);

/* Around every wait of the calling thread. */
void pause_sampling(void);
void resume_sampling(void);

/* The calling thread ends; or it is the child of a fork, whose timers are gone. */
void end_sampling(void);
void forget_sampling(void);

/* Takes the sampling signal out of a set that the program waits for. */
void hide_sampling(sigset_t *set);

#endif
