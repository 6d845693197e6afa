#include "coupler/coupler.h"

#include "coupler/models/model.h"

const char *cpl_model_name(const cpl_model *model)
{
    return model->name;
}

bool cpl_takes_analog_terminals(const cpl_model *model)
{
    return model->max_channels.of[CPL_ANALOG_IN] > 0;
}

cpl_config cpl_default_config(const cpl_model *model)
{
    cpl_config config = {.model = model, .node_id = 1};
    cpl_parse_terminals(&config, model->default_terminals, NULL, 0);
    return config;
}

static bool has_no_special_terminal(const cpl_config *config, cpl_writer *error)
{
    for (size_t i = 0; i < config->terminal_count; i++) {
        if (config->terminals[i]->blocks > 0) {
            cpl_print(error, "the %s takes no special terminals: remove the %s",
                      config->model->name, config->terminals[i]->name);
            return false;
        }
    }
    return true;
}

static bool check_settings(const cpl_config *config, cpl_writer *error)
{
    if (config->model->check_settings != NULL) {
        return config->model->check_settings(config, error);
    }
    if (config->setting_count > 0) {
        cpl_print(error, "the %s has no settings: remove %s", config->model->name,
                  config->settings[0]);
    }
    return config->setting_count == 0;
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
    if (!check_settings(config, &out)) {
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
    return model->check_special_terminals != NULL ? model->check_special_terminals(config, &out)
                                                  : has_no_special_terminal(config, &out);
}

size_t cpl_memory_size(const cpl_config *config)
{
    const cpl_model *model = config->model;
    return model->memory_size + (model->further_memory != NULL ? model->further_memory(config) : 0);
}

cv_node cpl_create(const cpl_config *config, void *memory)
{
    return config->model->create(config, memory);
}

bool cpl_virtual_node_at(const cpl_model *model, void *memory, size_t position,
                         cpl_virtual_node *found)
{
    return model->virtual_node != NULL && model->virtual_node(memory, position, found);
}

static bool has_faults(const cpl_model *model, cpl_writer *error)
{
    if (model->inject_fault == NULL) {
        cpl_print(error, "the %s has no faults to inject: choose another model", model->name);
    }
    return model->inject_fault != NULL;
}

bool cpl_check_fault(const cpl_config *config, const char *fault, char *error, size_t capacity)
{
    cpl_writer out = cpl_writer_into(error, capacity);
    return has_faults(config->model, &out) && config->model->check_fault(config, fault, &out);
}

bool cpl_inject_fault(const cpl_model *model, void *memory, const char *fault, uint64_t now_ns,
                      char *error, size_t capacity)
{
    cpl_writer out = cpl_writer_into(error, capacity);
    return has_faults(model, &out) && model->inject_fault(memory, fault, now_ns, &out);
}

size_t cpl_describe_leds(const cpl_model *model, const void *memory, char *text, size_t capacity)
{
    cpl_writer out = cpl_writer_into(text, capacity);
    if (model->describe_leds != NULL) {
        model->describe_leds(memory, &out);
    }
    return out.length;
}
