/* The network file, as far as it can be read without the descriptions: docs/networks.md. */
#ifndef HARNESS_TARGET_NETWORK_FILE_H
#define HARNESS_TARGET_NETWORK_FILE_H

#include "harness/master/network/plan.h"
#include "harness/target/reading/config_file.h"
#include "harness/target/spec.h"

/* Keys that are read later, in the order of the file. */
typedef struct cv_key_list {
    const cv_ini_key **keys;
    size_t count;
    size_t capacity;
} cv_key_list;

/* All that the sections say of one node-ID. */
typedef struct cv_node_entry {
    uint32_t line;     /* of its last section */
    cv_node_plan plan; /* only what the file gives; `guard_ns` is CV_NEVER if it gives none */
    const char *name;
    uint32_t description_line;
    cv_target_spec spec;
    cv_words program;
    cv_key_list writes;
    cv_key_list outputs;
    cv_key_list faults;
} cv_node_entry;

/* Start from {0}. */
typedef struct cv_network_file {
    cv_config_file config;
    uint32_t bitrate;  /* 0 if not given */
    uint8_t master_id; /* the given one, else the highest free one, else 0 */
    uint64_t sync_ns;
    cv_key_list faults;
    cv_node_entry *nodes; /* by ascending node-ID */
    size_t node_count;
} cv_network_file;

/* `boot_timeout_ns` is the nodes' default, or 0. Free the file afterwards, also if this fails. */
bool cv_network_file_read(cv_network_file *file, const char *path, uint64_t boot_timeout_ns,
                          cv_error *error);
void cv_network_file_free(cv_network_file *file);

/* Puts the file, the line and the node, unless that is 0, in front of the error. Always false. */
bool cv_network_blame(const cv_network_file *file, uint32_t line, uint8_t node_id, cv_error *error);

/* The N of a key such as rpdo1, or 0. */
uint16_t cv_output_number(const char *key_name);

/* Readers for the file's values, in the form of an option's. */

/* Into a uint64_t: "10ms", or 0. A bare number would be seconds, which nobody means here. */
bool cv_read_period(void *member, const char *text, cv_error *error);

/* The same, but a timeout is above 0, and a guard time is rounded up to 10 ms. */
bool cv_read_timeout(void *member, const char *text, cv_error *error);
bool cv_read_guard_time(void *member, const char *text, cv_error *error);

bool cv_read_unsigned32(void *member, const char *text, cv_error *error);
bool cv_read_unsigned8(void *member, const char *text, cv_error *error);

/* Into a cv_on_failure. */
bool cv_read_on_failure(void *member, const char *text, cv_error *error);

#endif
