/*
 * The automatic mapping. The first PDO is digital and the second analog. What they cannot hold
 * follows from the third on, digital data first, and no PDO mixes the two.
 */
#include "coupler/io/image.h"

typedef struct {
    cpl_signal signal;
    size_t mapped; /* elements so far */
} backlog;

/* Fills one PDO from the backlog. False if nothing went in. */
static bool fill(cpl_stack *stack, cpl_direction direction, size_t number, backlog *data)
{
    const size_t before = data->mapped;
    while (data->mapped < cpl_element_count(stack->application, data->signal) &&
           cpl_map(stack, direction, number, cpl_signal_index(data->signal),
                   (uint8_t)(data->mapped + 1))) {
        data->mapped++;
    }
    return data->mapped > before;
}

static void map_direction(cpl_stack *stack, cpl_direction direction, cpl_signal digital,
                          cpl_signal analog)
{
    backlog kinds[] = {{.signal = digital}, {.signal = analog}};
    size_t number = 0;
    for (size_t i = 0; i < CPL_COUNT(kinds); i++) {
        fill(stack, direction, number++, &kinds[i]);
    }
    for (size_t i = 0; i < CPL_COUNT(kinds); i++) {
        while (fill(stack, direction, number, &kinds[i])) {
            number++;
        }
    }
}

void cpl_image_map_defaults(cpl_stack *stack)
{
    map_direction(stack, CPL_TRANSMIT, CPL_DIGITAL_IN, CPL_ANALOG_IN);
    map_direction(stack, CPL_RECEIVE, CPL_DIGITAL_OUT, CPL_ANALOG_OUT);
}
