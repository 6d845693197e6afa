#include "harness/bus/cpus.h"

void cv_share_one_cpu(cv_cpus *cpus)
{
    const int cpu = sched_getcpu();
    if (cpu < 0 || sched_getaffinity(0, sizeof cpus->former, &cpus->former) != 0) {
        return;
    }
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)cpu, &one);
    cpus->pinned = CPU_COUNT(&cpus->former) > 1 && sched_setaffinity(0, sizeof one, &one) == 0;
}

void cv_release_cpus(const cv_cpus *cpus)
{
    if (cpus->pinned) {
        sched_setaffinity(0, sizeof cpus->former, &cpus->former);
    }
}
