#include "harness/target/network/assembly.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/device/description.h"

typedef struct {
    cv_network_file *file;
    const cv_assembly_setup *setup;
    cv_assembly *assembly;
    size_t fault_capacity;

    /* By node-ID: the device that has it as a virtual node, and its place in that. */
    const cv_built_in *hosts[CV_HIGHEST_NODE_ID + 1];
    size_t places[CV_HIGHEST_NODE_ID + 1];
} builder;

/* On a real bus a model only describes, and a program or a plug-in is not started. */
static bool is_device(const builder *build, const cv_target_spec *spec)
{
    return cv_asks_for_built_in(spec) ||
           (build->setup->bus == NULL && (spec->program != NULL || spec->plugin != NULL));
}

static bool add_faults(builder *build, const cv_key_list *keys, const cv_target_spec *spec,
                       const cv_open_target *opened, cv_error *error)
{
    cv_assembly *assembly = build->assembly;
    cv_words *texts = &assembly->fault_texts;
    for (size_t i = 0; i < keys->count && build->setup->bus == NULL; i++) {
        const size_t first = texts->count;
        cv_words_split(texts, cv_config_value(&build->file->config, keys->keys[i]->value));
        bool read =
            opened->port != NULL ||
            cv_error_set(error, "it is no simulated device of its own, so it has no faults.");
        read = read && (texts->count > first || cv_error_set(error, "the fault is empty."));
        assembly->faults =
            cv_grow(assembly->faults, &build->fault_capacity, texts->count + 1, sizeof(cv_fault));
        for (size_t at = first; read && at < texts->count; at++) {
            read = cv_schedule_fault(assembly->faults, assembly->fault_count++, texts->items[at],
                                     spec, opened, error) ||
                   cv_error_set(error, "%s: %s", texts->items[at], error->text);
        }
        if (!read) {
            return cv_network_blame(build->file, keys->keys[i]->line, spec->node_id, error);
        }
    }
    return true;
}

static bool note_virtual_nodes(builder *build, const cv_built_in *device, cv_error *error)
{
    uint8_t id = 0;
    for (size_t place = 1; (id = cv_built_in_node_id_at(device, place)) != 0; place++) {
        bool is_taken = build->hosts[id] != NULL;
        for (size_t i = 0; i < build->file->node_count; i++) {
            const cv_target_spec *other = &build->file->nodes[i].spec;
            is_taken |= other->node_id == id && is_device(build, other);
        }
        if (is_taken || id == build->file->master_id) {
            return cv_error_set(error, "its virtual node %u has the node-ID of %s.", id,
                                is_taken ? "another device" : "the master. Set master-id");
        }
        build->hosts[id] = device;
        build->places[id] = place;
    }
    return true;
}

static bool open_device(builder *build, const cv_target_spec *spec, cv_open_target *device,
                        cv_error *error)
{
    if (cv_asks_for_built_in(spec) + (spec->program != NULL) + (spec->plugin != NULL) > 1) {
        return cv_error_set(error, "give it only one of sim with its keys, plugin and program.");
    }
    if (cv_asks_for_built_in(spec) && spec->model == NULL) {
        return cv_error_set(error, "it has the keys of a built-in node. Add sim = MODEL.");
    }
    char *log_name = cv_format("node-%u.log", spec->node_id);
    cv_target_spec joining = *spec;
    joining.log_directory = build->setup->log_directory;
    joining.log_name = log_name;
    joining.sim = build->assembly->master.sim;
    const bool is_open = cv_target_open(&joining, build->setup->environment, device, error);
    free(log_name);
    return is_open &&
           (device->built_in == NULL || note_virtual_nodes(build, device->built_in, error));
}

static bool describe(const builder *build, const cv_target_spec *spec, cv_dictionary **dictionary,
                     cv_error *error)
{
    const uint8_t id = spec->node_id;
    if (spec->eds != NULL) {
        *dictionary = cv_description_load(spec->eds, id, error);
    } else if (build->hosts[id] != NULL) {
        char *eds = cv_built_in_describe(build->hosts[id], build->places[id]);
        *dictionary = cv_description_parse("the node's own EDS", eds, strlen(eds), id, error);
        free(eds);
    } else {
        return true;
    }
    return *dictionary != NULL;
}

static const cv_pdo_activation *activation_for(const cv_dictionary *dictionary,
                                               const cv_environment *environment)
{
    for (size_t i = 0; dictionary != NULL && i < environment->activation_count; i++) {
        if (environment->activations[i].vendor_id == dictionary->info.vendor_number.number) {
            return &environment->activations[i];
        }
    }
    return NULL;
}

/* The dictionary goes as soon as the plan is made: those of 127 nodes would fill the memory. */
static bool add_node(builder *build, size_t position, cv_error *error)
{
    cv_node_entry *entry = &build->file->nodes[position];
    cv_open_target *device = &build->assembly->devices[position];
    const bool is_open = is_device(build, &entry->spec)
                             ? open_device(build, &entry->spec, device, error)
                             : describe(build, &entry->spec, &device->dictionary, error);
    if (!is_open) {
        return cv_network_blame(build->file, entry->line, entry->plan.id, error);
    }
    entry->plan.activation = activation_for(device->dictionary, build->setup->environment);
    const bool added = cv_plan_node(build->file, position, device->dictionary,
                                    build->setup->bus != NULL ? build->setup->settings : NULL,
                                    &build->assembly->plan, error) &&
                       add_faults(build, &entry->faults, &entry->spec, device, error);
    cv_dictionary_free(device->dictionary);
    device->dictionary = NULL;
    device->target.dictionary = NULL;
    return added;
}

bool cv_assemble(cv_network_file *file, const cv_assembly_setup *setup, cv_assembly *assembly,
                 cv_error *error)
{
    builder build = {.file = file, .setup = setup, .assembly = assembly};
    cv_open_target *master = &assembly->master;
    cv_target_spec spec = {.bus = setup->bus,
                           .bitrate = setup->bitrate != 0 ? setup->bitrate : file->bitrate};
    master->environment = setup->environment;
    assembly->plan.master_id = file->master_id;
    assembly->plan.sync_ns = file->sync_ns;
    assembly->plan.node_count = file->node_count;
    if (setup->bus == NULL) {
        master->name = cv_copy_string("the simulated bus");
        master->sim = cv_sim_create(spec.bitrate != 0 ? spec.bitrate : CV_DEFAULT_BITRATE);
        master->port = cv_sim_master_port(master->sim);
        master->target.bus = cv_sim_bus(master->sim);
    }
    /* The devices go first, since they describe their virtual nodes. */
    for (unsigned pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < file->node_count; i++) {
            if (is_device(&build, &file->nodes[i].spec) == (pass == 0) &&
                !add_node(&build, i, error)) {
                return false;
            }
        }
    }
    return setup->bus == NULL ? add_faults(&build, &file->faults, &spec, master, error)
                              : cv_open_hardware(&spec, master, error);
}

void cv_assembly_stop(cv_assembly *assembly)
{
    for (size_t i = 0; i < CV_COUNT(assembly->devices); i++) {
        cv_target_stop(&assembly->devices[i]);
    }
    cv_target_stop(&assembly->master);
}

void cv_assembly_free(cv_assembly *assembly)
{
    for (size_t i = 0; i < CV_COUNT(assembly->devices); i++) {
        cv_target_close(&assembly->devices[i]);
    }
    cv_target_close(&assembly->master);
    cv_network_plan_free(&assembly->plan);
    cv_words_free(&assembly->fault_texts);
    free(assembly->faults);
}
