/*
 * The memory that covet shares with every process of one hosted program.
 *
 * In virtual time exactly one side runs: covet, or the one process ("guest") whose turn it is. The
 * atomic members are those that are also used on the real clock, where all run at once.
 */
#ifndef HARNESS_BUS_HOSTED_SHARED_H
#define HARNESS_BUS_HOSTED_SHARED_H

#include <limits.h>
#include <linux/can.h>
#include <linux/can/bcm.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include <covet/node.h>

#include "harness/base/units.h"

/* The environment variable that names the file to map. */
#define CV_SHARED_VARIABLE "COVET_LINK"

/* What the virtual CLOCK_REALTIME shows at bus time 0: 2024-01-01, so that runs repeat. */
#define CV_SHARED_REALTIME_NS (UINT64_C(1704067200) * CV_SECOND)

enum {
    CV_SHARED_VERSION = 5,
    CV_SHARED_GUESTS = 64,
    CV_SHARED_DOORS = 16,
    CV_SHARED_SOCKETS = 128,
    CV_SHARED_FILTERS = 512, /* the kernel's CAN_RAW_FILTER_MAX */
    CV_SHARED_OUTBOX = 256,
    CV_SHARED_JOBS = 256,
    CV_SHARED_JOB_FRAMES = 256, /* the kernel's limit */
    CV_SHARED_UNSERVED = 16,
    CV_SHARED_UNSERVED_SIZE = 64
};

typedef enum cv_shared_turn {
    CV_TURN_HOST,
    CV_TURN_GUEST,
    CV_TURN_LEAVING /* still the guest's, which is about to exit */
} cv_shared_turn;

/* What a waiting thread is woken for. */
typedef enum cv_shared_door {
    CV_DOOR_SHUT,
    CV_DOOR_RUN,
    CV_DOOR_CHOOSE /* its process has the turn again, and it is to choose who runs */
} cv_shared_door;

typedef struct cv_shared_guest {
    _Atomic uint32_t turn; /* a futex */
    _Atomic pid_t pid;     /* 0 in a free slot */
    _Atomic bool stale;    /* what it waits for may have happened: it needs a turn */
    bool attached;         /* it has loaded the library */
    bool ran;              /* the program's own code ran during its last turn */
    bool watches_files;    /* so a frame or another process can wake it */
    bool awaits_input;     /* one of those files is covet's standard input */
    uint64_t deadline_ns;
    uint32_t door; /* at which covet gives it the turn; 0: it waits on `turn` itself */
    _Atomic uint32_t doors[CV_SHARED_DOORS]; /* futexes, one a thread */
} cv_shared_guest;

/* A CAN socket is a connection to covet. Its first message is the index of these settings. */
typedef struct cv_shared_socket {
    _Atomic bool used;  /* set by the program; cleared by covet once the last copy is closed */
    _Atomic bool bound; /* only a raw socket is */
    uint64_t inode;     /* finds the settings again after exec */
    int protocol;
    bool connected; /* only a CAN_BCM socket is */
    int interface;
    int loopback;
    int own_messages;
    int join_filters;
    int fd_frames;
    int error_mask;
    int timestamp;
    int timestamp_ns;
    int timestamping;
    int report_drops;
    uint64_t receive_timeout_ns; /* 0: none */
    uint64_t last_stamp_ns;
    uint32_t filter_count;
    struct can_filter filters[CV_SHARED_FILTERS];
} cv_shared_socket;

/* One message from covet on a socket. */
typedef struct cv_shared_received {
    struct can_frame frame;
    uint64_t stamp_ns; /* on the program's CLOCK_REALTIME */
    uint32_t drops;
    int flags; /* for msg_flags */
} cv_shared_received;

typedef struct cv_shared_sent {
    struct can_frame frame;
    uint64_t wall_ns; /* CLOCK_MONOTONIC; only on the real clock */
    uint32_t socket;
    bool loopback;
} cv_shared_sent;

/* A cyclic transmission of a CAN_BCM socket: jobs.h. */
typedef struct cv_shared_job {
    _Atomic bool used;
    bool asked; /* TX_READ awaits its answer */
    uint32_t socket;
    int interface;
    canid_t id;
    uint32_t flags;
    uint32_t count; /* frames that are left at the first interval */
    struct bcm_timeval first_interval;
    struct bcm_timeval interval;
    uint64_t due_ns; /* bus time, or CLOCK_MONOTONIC on the real clock */
    uint32_t position;
    uint32_t frame_count;
    struct can_frame frames[CV_SHARED_JOB_FRAMES];
} cv_shared_job;

/* What a kernel would have served, each in a few words. */
typedef struct cv_shared_unserved {
    _Atomic uint32_t count;
    char texts[CV_SHARED_UNSERVED][CV_SHARED_UNSERVED_SIZE];
} cv_shared_unserved;

typedef struct cv_shared {
    uint32_t version;
    uint32_t bitrate;
    bool real_clock;
    bool logged;       /* standard output goes to the log */
    bool foreground;   /* the user, not covet, decides when the program has taken too long */
    struct stat input; /* covet's standard input, for a program in the foreground */
    struct sockaddr_un address;
    socklen_t address_length;

    uint64_t now_ns;
    uint64_t horizon_ns; /* up to which the guest may move `now_ns` by itself */
    char refused[64];    /* a call that virtual time cannot serve */
    _Atomic bool spawning;
    _Atomic uint32_t guest_count; /* slots from here on have never been used */
    cv_shared_guest guests[CV_SHARED_GUESTS];

    /* Counts of frames: done <= taken <= queued. Frame n is in outbox[n % CV_SHARED_OUTBOX]. */
    _Atomic uint32_t queued; /* a futex on the real clock */
    _Atomic uint32_t taken;  /* handed to the port */
    _Atomic uint32_t done;   /* ended on the wire */
    atomic_flag lock;        /* for adding to the outbox, and for the jobs */
    cv_shared_sent outbox[CV_SHARED_OUTBOX];

    _Atomic uint64_t job_due_ns; /* no job is due before this */
    _Atomic bool job_asked;
    _Atomic uint32_t job_count; /* slots from here on hold nothing of this start */
    _Atomic uint32_t sockets_opened;

    /* A restart clears what is above, and the sockets' flags. */
    cv_shared_unserved unserved;
    cv_shared_socket sockets[CV_SHARED_SOCKETS];
    cv_shared_job jobs[CV_SHARED_JOBS];
} cv_shared;

/* The kernel's own clock, also inside a hosted program. */
static inline uint64_t cv_wall_ns(clockid_t clock)
{
    struct timespec now = {0};
    syscall(SYS_clock_gettime, clock, &now);
    return cv_timespec_ns(now);
}

/* Sleeps while `*word` is `value`. False, with errno set, unless it was woken. */
static inline bool cv_futex_wait(_Atomic uint32_t *word, uint32_t value, uint64_t timeout_ns)
{
    const struct timespec timeout = cv_timespec_of(timeout_ns);
    return syscall(SYS_futex, word, FUTEX_WAIT, value, &timeout, NULL, 0) == 0;
}

static inline void cv_futex_wake(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

static inline void cv_futex_set(_Atomic uint32_t *word, uint32_t value)
{
    *word = value;
    cv_futex_wake(word);
}

static inline bool cv_same_file(const struct stat *one, const struct stat *other)
{
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

static inline uint32_t cv_shared_guest_count(const cv_shared *link)
{
    return (uint32_t)cv_min(link->guest_count, CV_SHARED_GUESTS);
}

static inline uint32_t cv_shared_job_count(const cv_shared *link)
{
    return (uint32_t)cv_min(link->job_count, CV_SHARED_JOBS);
}

/* Needs the lock. False if the outbox is full. */
static inline bool cv_shared_enqueue(cv_shared *link, cv_shared_sent sent)
{
    if (link->queued - link->done >= CV_SHARED_OUTBOX) {
        return false;
    }
    link->outbox[link->queued % CV_SHARED_OUTBOX] = sent;
    link->queued++;
    return true;
}

/* Has every process look again at what it waits for, before time moves on. */
static inline void cv_shared_wake_all(cv_shared *link)
{
    for (uint32_t i = 0; i < cv_shared_guest_count(link); i++) {
        link->guests[i].stale = true;
    }
    link->horizon_ns = link->now_ns;
}

#endif
