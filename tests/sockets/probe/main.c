#include <net/if.h>
#include <sys/wait.h>

#include "tests/sockets/probe/probe.h"

enum {
    BOOT_UP_US = 500000
};

static void run(const scenario *s, int index)
{
    const pid_t child = fork();
    if (child == 0) {
        const probe p = {s->name, index, open_bound(index), open_bound(index)};
        s->run(&p);
        _exit(0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    if (status != 0) {
        see(&(probe){.name = s->name}, "wait status", "%#x", status);
    }
    settle();
}

int main(void)
{
    const scenario *const groups[] = {transfer_scenarios, address_scenarios,   option_scenarios,
                                      stamp_scenarios,    interface_scenarios, waiting_scenarios,
                                      bcm_scenarios};
    const int index = (int)if_nametoindex(INTERFACE);
    if (index == 0) {
        fputs("There is no " INTERFACE ". Run this under covet exec or tools/vm.\n", stderr);
        return 2;
    }
    /* The kernel stamps arrivals only from some time after the first socket has asked for it. */
    set_number(open_can(SOCK_RAW, CAN_RAW), SOL_SOCKET, SO_TIMESTAMP, 1);
    usleep(BOOT_UP_US); /* no socket is bound while a node on the bus announces itself */
    for (size_t i = 0; i < CV_COUNT(groups); i++) {
        for (const scenario *s = groups[i]; s->name != NULL; s++) {
            run(s, index);
        }
    }
    return 0;
}
