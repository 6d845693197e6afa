/* A device that can be simulated. */
#ifndef COUPLER_MODELS_MODEL_H
#define COUPLER_MODELS_MODEL_H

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
};

extern const cpl_model *const cpl_bk51xx_models[];
extern const size_t cpl_bk51xx_model_count;

#endif
