#include "coupler/coupler.h"

#include "coupler/base/text.h"
#include "coupler/io/terminals.h"
#include "coupler/models/model.h"

const char *cpl_model_name(const cpl_model *model)
{
    return model->name;
}

cpl_config cpl_default_config(const cpl_model *model)
{
    cpl_config config = {.model = model, .node_id = 1};
    cpl_parse_terminals(&config, model->default_terminals, NULL, 0);
    return config;
}

bool cpl_check_config(const cpl_config *config, char *error, size_t capacity)
{
    const cpl_model *model = config->model;
    cpl_writer out = cpl_writer_into(error, capacity);
    if (config->node_id < 1 || config->node_id > model->max_node_id) {
        cpl_print(&out, "the %s takes a node-ID from 1 to %u, not %u", model->name,
                  model->max_node_id, config->node_id);
        return false;
    }
    const cpl_channels channels = cpl_count_channels(config);
    for (cpl_signal signal = 0; signal < CPL_SIGNAL_COUNT; signal++) {
        if (channels.of[signal] > model->max_channels.of[signal]) {
            cpl_print(&out, "the station has %u %s, but the %s takes at most %u: remove terminals",
                      channels.of[signal], cpl_signal_name(signal), model->name,
                      model->max_channels.of[signal]);
            return false;
        }
    }
    return true;
}

size_t cpl_memory_size(const cpl_config *config)
{
    return config->model->memory_size;
}

cv_node cpl_create(const cpl_config *config, void *memory)
{
    return config->model->create(config, memory);
}
