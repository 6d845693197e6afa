#include "harness/target/kinds/simulated.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/device/description.h"

static bool power_cycle(void *context, cv_error *error)
{
    (void)error;
    cv_mount_power_cycle(((cv_simulated *)context)->mount);
    return true;
}

static bool set_input(void *context, cv_address address, uint64_t value)
{
    return cv_mount_set_input(((cv_simulated *)context)->mount, address, value);
}

static bool get_output(void *context, cv_address address, uint64_t *value)
{
    return cv_mount_get_output(((cv_simulated *)context)->mount, address, value);
}

static void close_simulated(void *context)
{
    cv_simulated *node = context;
    cv_mount_destroy(node->mount);
    cv_built_in_free(&node->built_in);
    cv_store_file_close(&node->store);
    free(node);
}

static bool read_own_eds(const cv_target_spec *spec, cv_simulated *node, cv_open_target *opened,
                         cv_error *error)
{
    static const char source[] = "the node's own EDS";
    char *eds = cv_mount_describe(node->mount);
    cv_dictionary *own = cv_description_parse(source, eds, strlen(eds), spec->node_id, error);
    free(eds);
    if (own == NULL) {
        return false;
    }
    const cv_entry *name = cv_dictionary_find(own, CV_DEVICE_NAME);
    const bool usable = cv_store_file_check(
        &node->store, name != NULL ? (const char *)name->default_value.bytes : NULL, error);
    if (opened->dictionary == NULL) {
        opened->description = cv_copy_string(source);
        opened->dictionary = own;
    } else {
        cv_dictionary_free(own);
    }
    return usable;
}

bool cv_open_built_in(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    cv_simulated *node = cv_alloc(1, sizeof *node);
    opened->target.context = node;
    opened->close = close_simulated;
    if (!opened->environment->built_ins->make(spec, &node->built_in, error) ||
        (spec->store != NULL && !cv_store_file_open(&node->store, spec->store, spec->writes_store,
                                                    opened->environment, error))) {
        return false;
    }
    opened->name = cv_format("built-in %s%s%s", node->built_in.model,
                             spec->defect != NULL ? " with the defect " : "",
                             spec->defect != NULL ? spec->defect : "");
    cv_target_take_sim(spec, opened);
    const cv_storage storage = cv_store_file_storage(&node->store);
    node->mount = cv_mount_create_with(opened->sim, &node->built_in.node, &storage);
    opened->target.mount = node->mount;
    opened->port = cv_mount_port(node->mount);
    opened->built_in = &node->built_in;
    opened->target.bus = cv_sim_bus(opened->sim);
    opened->target.power_cycle = power_cycle;
    opened->target.set_input = set_input;
    opened->target.get_output = get_output;
    return read_own_eds(spec, node, opened, error);
}
