#include "harness/bus/real.h"

#include <string.h>

#define ROW(prefix, opener) {prefix, opener},

static const struct {
    const char *prefix;
    cv_bus_opener *open;
} buses[] = {CV_PREFIXED_BUSES(ROW)};

bool cv_real_bus_open(const char *name, uint32_t bitrate, cv_real_bus *opened, cv_error *error)
{
    for (size_t i = 0; i < CV_COUNT(buses); i++) {
        const size_t length = strlen(buses[i].prefix);
        if (strncmp(name, buses[i].prefix, length) == 0) {
            return buses[i].open(name + length, bitrate, opened, error);
        }
    }
    if (strchr(name, '/') != NULL) {
        return cv_error_set(
            error, "%s is no network interface. For a serial adapter, write slcan:%s.", name, name);
    }
    return cv_socketcan_open(name, bitrate, opened, error);
}
