/* A target as the user describes it. Start from {0}: that is the default built-in node. */
#ifndef HARNESS_TARGET_SPEC_H
#define HARNESS_TARGET_SPEC_H

#include "harness/base/words.h"
#include "harness/can/wire.h"

/* The strings are not owned, and must outlive the target. NULL and 0 mean "not given". */
typedef struct cv_target_spec {
    uint8_t node_id;
    uint32_t bitrate;
    const char *eds;
    struct cv_sim *sim;         /* a simulated bus to join, which must outlive the target */
    uint64_t search_timeout_ns; /* for a node whose ID is not given; 0 is the default for a boot */
    bool any_nodes;             /* the bus is the subject, so no node is searched for */

    const char *model;
    const char *terminals;
    cv_words settings;
    const char *defect;
    bool loopback;
    const char *store;
    bool writes_store; /* otherwise the node only starts from that file */

    char *const *program; /* its arguments, ending in NULL */
    bool real_clock;
    bool works_apart; /* in an empty directory of its own, which is then its store */

    const char *plugin;

    /* Where a program or a plug-in prints. Without them, that is only kept for error messages. */
    const char *log_directory;
    const char *log_name; /* needed only while the target is being opened */

    const char *bus;
    const char *power_command; /* for the shell */
    const char *input_command;
} cv_target_spec;

#endif
