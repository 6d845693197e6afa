/* How a process finds covet, and takes its leave. */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "harness/bus/hosted/preload/descriptors.h"
#include "harness/bus/hosted/preload/roster.h"

cv_shared *shared;
cv_shared_guest *guest;

void *find_real(void *_Atomic *found, const char *name)
{
    if (*found == NULL) {
        const int saved = errno;
        /* Some C libraries would answer dlsym with their condition variables of before 2.3.2. */
        const bool versioned = strstr(name, "pthread_cond_") == name;
        void *symbol = versioned ? dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2") : NULL;
        *found = symbol != NULL ? symbol : dlsym(RTLD_NEXT, name);
        errno = saved;
    }
    return *found;
}

/* A program that cannot reach covet must not go on: it might reach a real bus. */
static cv_shared *map_link(const char *path)
{
    const int fd = open(path, O_RDWR | O_CLOEXEC);
    cv_shared *link = mmap(NULL, sizeof *link, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (link == MAP_FAILED || link->version != CV_SHARED_VERSION) {
        (void)fputs("covet's preload library cannot reach covet. Both must be of one build, and "
                    "the program must run as the same user.\n",
                    stderr);
        _exit(127);
    }
    REAL(close)(fd);
    return link;
}

/* The children of system() and popen() have no slot: their parent waits for them unseen. */
static cv_shared_guest *find_slot(void)
{
    for (;;) {
        const bool may_come = shared->spawning;
        for (uint32_t i = 0; i < cv_shared_guest_count(shared); i++) {
            if (shared->guests[i].pid == getpid()) {
                return &shared->guests[i];
            }
        }
        if (!may_come) {
            return NULL;
        }
        REAL(usleep)(100);
    }
}

__attribute__((constructor)) void attach(void)
{
    static bool tried;
    const char *path = tried ? NULL : getenv(CV_SHARED_VARIABLE);
    if (path == NULL) {
        return;
    }
    tried = true;
    const int saved = errno;
    shared = map_link(path);
    find_inherited_sockets();
    if (shared->logged) {
        (void)setvbuf(stdout, NULL, _IOLBF, 0); /* so that a crash loses no output */
    }
    cv_shared_guest *slot = find_slot();
    if (slot != NULL) {
        slot->attached = true;
    }
    if (slot != NULL && !shared->real_clock) {
        enter_virtual_time(slot);
    }
    errno = saved;
}

/* Only saves time: covet would notice the end by itself. */
__attribute__((destructor)) static void take_leave(void)
{
    if (is_scheduled()) {
        cv_futex_set(&guest->turn, CV_TURN_LEAVING);
    }
}

EXPORT void _exit(int status)
{
    take_leave();
    REAL(_exit)(status);
    __builtin_unreachable();
}

void note_unserved(const char *format, ...)
{
    cv_shared_unserved *unserved = &shared->unserved;
    char text[CV_SHARED_UNSERVED_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (uint32_t i = 0; i < cv_min(unserved->count, CV_SHARED_UNSERVED); i++) {
        if (memcmp(unserved->texts[i], text, sizeof text) == 0) {
            return;
        }
    }
    const uint32_t added = unserved->count++;
    if (added < CV_SHARED_UNSERVED) {
        memcpy(unserved->texts[added], text, sizeof text);
    }
}

void refuse(const char *call)
{
    (void)snprintf(shared->refused, sizeof shared->refused, "%s", call);
    _exit(127);
}
