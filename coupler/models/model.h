/* A device that can be simulated. */
#ifndef COUPLER_MODELS_MODEL_H
#define COUPLER_MODELS_MODEL_H

#include "coupler/base/text.h"
#include "coupler/io/terminals.h"
#include "coupler/stack/profile.h"

struct cpl_model {
    const char *name;
    const cpl_profile *profile;
    uint8_t max_node_id;
    cpl_channels max_channels;
    const char *default_terminals;
    size_t memory_size;
    cv_node (*create)(const cpl_config *config, void *memory);

    bool lacks_bitrate_switches;
    uint8_t max_virtual_nodes;

    /* The members from here on may be NULL. */
    bool (*check_special_terminals)(const cpl_config *config, cpl_writer *error);
    bool (*check_settings)(const cpl_config *config, cpl_writer *error);
    bool (*check_fault)(const cpl_config *config, const char *fault, cpl_writer *error);
    bool (*inject_fault)(void *memory, const char *fault, uint64_t now_ns, cpl_writer *error);
    void (*describe_leds)(const void *memory, cpl_writer *out);
    size_t (*further_memory)(const cpl_config *config); /* beyond `memory_size` */
    bool (*virtual_node)(void *memory, size_t position, cpl_virtual_node *found);
};

/* A profile's `emergency` for the stack's own faults. The manufacturer's bytes start with the
 * detail. */
cpl_emergency cpl_standard_emergency(cpl_fault fault, uint32_t faults, uint16_t detail);

extern const cpl_model *const cpl_bk51xx_models[];
extern const size_t cpl_bk51xx_model_count;
extern const cpl_model cpl_bmaxx4400_model;
extern const cpl_model cpl_cia401_model;
extern const cpl_model cpl_cia402_model;
extern const cpl_model cpl_cx7051_model;
extern const cpl_model cpl_b510_model;

#endif
