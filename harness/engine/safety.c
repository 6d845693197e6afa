#include "harness/engine/safety.h"

#include "harness/engine/bench.h"

enum {
    PROGRAM_DATA = 0x1F50,
    PROGRAM_CONTROL = 0x1F51,
    BECKHOFF_FIRMWARE = 0x5FFF
};

const char *cv_write_ban(const cv_test *t, cv_address address)
{
    for (size_t i = 0; i < t->settings.unwritable_count; i++) {
        if (address >= t->settings.unwritable[i].first &&
            address <= t->settings.unwritable[i].last) {
            return "it is on the do-not-write list";
        }
    }
    const uint16_t index = cv_index_of(address);
    if (index == PROGRAM_DATA || index == PROGRAM_CONTROL || index == BECKHOFF_FIRMWARE) {
        return "it may start a program download";
    }
    return NULL;
}

void cv_need_permission(cv_test *t, cv_address address)
{
    const char *ban = cv_write_ban(t, address);
    if (ban != NULL) {
        cv_skip(t, "covet does not write %s: %s", cv_name_of(t, address), ban);
    }
}
