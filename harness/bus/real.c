#include "harness/bus/real.h"

#include <string.h>

bool cv_real_bus_open(const char *name, uint32_t bitrate, cv_real_bus *opened, cv_error *error)
{
    static const char slcan[] = "slcan:";
    if (strncmp(name, slcan, strlen(slcan)) == 0) {
        return cv_slcan_open(name + strlen(slcan), bitrate, opened, error);
    }
    if (strchr(name, '/') != NULL) {
        return cv_error_set(
            error, "%s is no network interface. For a serial adapter, write slcan:%s.", name, name);
    }
    return cv_socketcan_open(name, bitrate, opened, error);
}
