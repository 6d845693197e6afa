#include "coupler/models/station.h"

#include "coupler/models/model.h"

/* The defaults are read from a twin that has never run. */
static size_t describe(void *context, char *text, size_t capacity)
{
    const cpl_stack *stack = context;
    const cpl_image *image = stack->application;
    cpl_station twin = {.image.channels = image->channels};
    cpl_stack_init(&twin.stack, stack->profile, &twin.image, stack->node_id);
    return cpl_write_eds(&twin.stack, text, capacity);
}

cv_node cpl_station_create(const cpl_config *config, void *memory)
{
    cpl_station *station = memory;
    station->image =
        (cpl_image){.channels = cpl_count_channels(config), .loopback = config->loopback};
    cpl_stack_init(&station->stack, config->model->profile, &station->image, config->node_id);
    cv_node node = cpl_stack_node(&station->stack);
    node.describe = describe;
    node.set_input = cpl_image_set_input;
    node.get_output = cpl_image_get_output;
    return node;
}
