/*
 * The reference nodes. Freestanding: no heap, no system calls and no globals.
 *
 *     cpl_config config = cpl_default_config(cpl_find_model("bk5120"));
 *     cpl_parse_terminals(&config, "4xKL1408,KL3002", error, sizeof error);
 *     cpl_check_config(&config, error, sizeof error);
 *     cv_node node = cpl_create(&config, malloc(cpl_memory_size(&config)));
 *
 * A function that takes `error` writes a terminated sentence there when it returns false.
 */
#ifndef COUPLER_COUPLER_H
#define COUPLER_COUPLER_H

#include <covet/node.h>

enum {
    CPL_MAX_TERMINALS = 255,
    CPL_MAX_VIRTUAL_NODES = 15,
    CPL_LOOPBACK_WIRES = 10,
};

typedef struct cpl_model cpl_model;
typedef struct cpl_terminal cpl_terminal;

typedef struct cpl_config {
    const cpl_model *model;
    uint8_t node_id;
    bool loopback; /* wires each output to the input of the same kind and number */
    size_t terminal_count;
    const cpl_terminal *terminals[CPL_MAX_TERMINALS]; /* from the coupler outwards */
    const char *const *settings; /* KEY=VALUE words, not owned; each model knows its own */
    size_t setting_count;
} cpl_config;

/* NULL if there is no such model. Case does not matter. */
const cpl_model *cpl_find_model(const char *name);

/* NULL beyond the last model. The first is the default one. */
const cpl_model *cpl_model_at(size_t position);
const char *cpl_model_name(const cpl_model *model);

/* Node 1 with the model's default station, without loopback. */
cpl_config cpl_default_config(const cpl_model *model);

/* Replaces the terminals by a list such as "4xKL1408,KL3002" or "none". A refusal keeps them. */
bool cpl_parse_terminals(cpl_config *config, const char *list, char *error, size_t capacity);

/* Whether the node-ID and the station are within the model's limits. */
bool cpl_check_config(const cpl_config *config, char *error, size_t capacity);

size_t cpl_memory_size(const cpl_config *config);

/*
 * Builds a node, switched off, from a config that passed the check and need not outlive the call.
 * `memory` has cpl_memory_size() bytes, is aligned for any type and must not move.
 *
 * The node hands its host one frame at a time, so the host must call `sent` for every frame that
 * it accepted. `describe` works in any state and always gives the power-on defaults.
 */
cv_node cpl_create(const cpl_config *config, void *memory);

/* A further node that a device presents on the bus, beside the one of its config. */
typedef struct cpl_virtual_node {
    uint8_t node_id;

    /*
     * For its `describe`, `set_input` and `get_output` only: power, frames and time go through the
     * device's own cv_node, whose `advance` must also follow a `set_input`.
     */
    cv_node node;
} cpl_virtual_node;

/* Lists the virtual nodes of the device in `memory`, from position 0. False beyond the last. */
bool cpl_virtual_node_at(const cpl_model *model, void *memory, size_t position,
                         cpl_virtual_node *found);

/* Two arrays that `loopback` connects, element by element. */
typedef struct cpl_wire {
    uint16_t output_index;
    uint16_t input_index;
} cpl_wire;

/* Those that models have beside the arrays of CiA 401. */
extern const cpl_wire cpl_loopback_wires[CPL_LOOPBACK_WIRES];

/* Whether `fault` is one that this station can have. The error lists the forms. */
bool cpl_check_fault(const cpl_config *config, const char *fault, char *error, size_t capacity);

/*
 * Lets a fault such as "kbus-break:3", "kbus-ok" or "terminal-error:2:1" happen to the node in
 * `memory`. The caller calls the node's `advance` afterwards.
 */
bool cpl_inject_fault(const cpl_model *model, void *memory, const char *fault, uint64_t now_ns,
                      char *error, size_t capacity);

/* Writes "RUN on, CAN-ERR off, ..." as snprintf would. Empty for a model without LEDs. */
size_t cpl_describe_leds(const cpl_model *model, const void *memory, char *text, size_t capacity);

#endif
