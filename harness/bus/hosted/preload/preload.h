/*
 * What every part of the preload library shares. Its functions replace the C library's, so they
 * leave errno alone when they succeed, and fall back to the original outside a hosted program.
 */
#ifndef HARNESS_BUS_HOSTED_PRELOAD_PRELOAD_H
#define HARNESS_BUS_HOSTED_PRELOAD_PRELOAD_H

#include <errno.h>
#include <sys/time.h>

#include "harness/bus/hosted/shared.h"

#define EXPORT __attribute__((visibility("default")))

/* The function that ours hides. Found on first use, as other constructors may run before ours. */
#define REAL(name)                                        \
    __extension__({                                       \
        static void *_Atomic original;                    \
        (__typeof__(&(name)))find_real(&original, #name); \
    })

void *find_real(void *_Atomic *found, const char *name);

extern cv_shared *shared;      /* NULL outside a hosted program */
extern cv_shared_guest *guest; /* NULL unless this process lives in virtual time */

/* Connects to covet, once. For calls that may come before the library's constructor. */
void attach(void);

/* Ends the program, because it would mix real time into virtual time. */
_Noreturn void refuse(const char *call);

/* Tells the user that the program has not got something that a kernel could have given it. */
void note_unserved(const char *format, ...) CV_PRINTF(1);

static inline int fail(int number)
{
    errno = number;
    return -1;
}

static inline bool is_valid_time(const struct timespec *time)
{
    return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < (long)CV_SECOND;
}

/* Times of centuries become CV_NEVER, and negative ones 0. */
uint64_t ns_of(const struct timespec *time);
uint64_t ns_of_timeval(const struct timeval *time);
struct timeval timeval_of(uint64_t time_ns);

/* Deadlines in bus time. NULL gives CV_NEVER. */
uint64_t deadline_in(uint64_t duration_ns);
uint64_t deadline_after(const struct timespec *duration);
uint64_t deadline_at(const struct timespec *time);

bool is_virtual_clock(clockid_t clock);

/* Of a timer that is being set; CV_NEVER for a value of 0. */
uint64_t first_expiry_ns(const struct timespec *value, bool absolute);

/* Moves a timer that is due on to its next expiry, and counts those that it passes. */
uint64_t count_expirations(uint64_t *due_ns, uint64_t interval_ns);

#endif
