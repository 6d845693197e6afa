/* A built-in node on the simulated bus as a target. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/bus/mount.h"
#include "harness/device/description.h"
#include "tools/target/built_in.h"
#include "tools/target/target.h"

typedef struct {
    cv_built_in built_in;
    cv_mount *mount;
} simulated;

static bool power_cycle(void *context, cv_error *error)
{
    (void)error;
    cv_mount_power_cycle(((simulated *)context)->mount);
    return true;
}

static bool set_input(void *context, cv_address address, uint64_t value)
{
    return cv_mount_set_input(((simulated *)context)->mount, address, value);
}

static bool get_output(void *context, cv_address address, uint64_t *value)
{
    return cv_mount_get_output(((simulated *)context)->mount, address, value);
}

static void close_simulated(void *context)
{
    simulated *node = context;
    cv_mount_destroy(node->mount);
    cv_built_in_free(&node->built_in);
    free(node);
}

bool cv_open_built_in(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    simulated *node = cv_alloc(1, sizeof *node);
    opened->target.context = node;
    opened->close = close_simulated;
    if (!cv_built_in_make(spec, &node->built_in, error)) {
        return false;
    }
    opened->name = cv_format("built-in %s%s%s", node->built_in.model,
                             spec->defect != NULL ? " with the defect " : "",
                             spec->defect != NULL ? spec->defect : "");
    opened->sim = cv_sim_create(spec->bitrate);
    node->mount = cv_mount_create(opened->sim, &node->built_in.node);
    opened->target.bus = cv_sim_bus(opened->sim);
    opened->target.power_cycle = power_cycle;
    opened->target.set_input = set_input;
    opened->target.get_output = get_output;
    if (opened->dictionary == NULL) {
        char *eds = cv_mount_describe(node->mount);
        opened->description = cv_copy_string("the node's own EDS");
        opened->dictionary =
            cv_description_parse(opened->description, eds, strlen(eds), spec->node_id, error);
        free(eds);
    }
    return opened->dictionary != NULL;
}
