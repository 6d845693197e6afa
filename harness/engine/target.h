/* The node under test, whatever its kind. Checks ask what it can do, never what it is. */
#ifndef HARNESS_ENGINE_TARGET_H
#define HARNESS_ENGINE_TARGET_H

#include "harness/base/units.h"
#include "harness/bus/bus.h"
#include "harness/bus/mount.h"
#include "harness/device/dictionary.h"

#define CV_DEFAULT_BOOT_TIMEOUT_NS (10 * CV_SECOND)

typedef struct cv_target {
    cv_bus bus;
    uint8_t node_id;
    bool is_hardware; /* it may be wired to a machine, so only what is allowed is done to it */
    const cv_dictionary *dictionary; /* NULL: covet finds out what it can by asking the node */
    void *context;

    /* The members from here on may be NULL. */

    cv_mount *mount; /* of a node whose storage and inputs covet holds */

    /* Also brings back a node that was lost. */
    bool (*power_cycle)(void *context, cv_error *error);

    /* Ends a program that has a directory of its own, and empties that. Cycle the power afterwards.
     */
    void (*empty_directory)(void *context);

    /* False if the entry is no input or output that can be reached from outside. */
    bool (*set_input)(void *context, cv_address address, uint64_t value);
    bool (*get_output)(void *context, cv_address address, uint64_t *value);

    /* Adds to `error` what the target knows about a node that does not answer. */
    void (*explain_silence)(void *context, cv_error *error);

    /* What may have bent the verdicts, as a sentence that the caller frees; or NULL. */
    char *(*caveat)(void *context);
} cv_target;

static inline void cv_explain_silence(const cv_target *target, cv_error *error)
{
    if (target->explain_silence != NULL) {
        target->explain_silence(target->context, error);
    }
}

#endif
