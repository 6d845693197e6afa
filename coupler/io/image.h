/*
 * The process image of an I/O station after CiA 401, and the pins behind it. It is the
 * `application` of the stack that the functions here take, most of which are that stack's hooks.
 */
#ifndef COUPLER_IO_IMAGE_H
#define COUPLER_IO_IMAGE_H

#include "coupler/io/terminals.h"
#include "coupler/stack/stack.h"

enum {
    CPL_MAX_DIGITAL = 960, /* channels, each way */
    CPL_MAX_ANALOG = 60,
    CPL_MAX_ELEMENTS = CPL_MAX_DIGITAL / 8,
};

/* An element is what one sub-index holds: eight digital channels, or an analog one. */
typedef struct cpl_image {
    cpl_channels channels;
    bool loopback;
    uint8_t analog_events_enabled;
    uint16_t pins[CPL_SIGNAL_COUNT][CPL_MAX_ELEMENTS];
    uint8_t digital_outputs[CPL_MAX_DIGITAL / 8]; /* as the master wrote them */
    uint16_t analog_outputs[CPL_MAX_ANALOG];
} cpl_image;

extern const cpl_object cpl_io_device_type_object;
extern const cpl_object cpl_digital_inputs_object;
extern const cpl_object cpl_digital_outputs_object;
extern const cpl_object cpl_analog_inputs_object;
extern const cpl_object cpl_analog_outputs_object;
extern const cpl_object cpl_analog_events_object;

uint16_t cpl_signal_index(cpl_signal signal);
size_t cpl_element_count(const cpl_image *image, cpl_signal signal);

void cpl_image_reset(cpl_stack *stack);
void cpl_image_state_changed(cpl_stack *stack);
void cpl_image_fail_safe(cpl_stack *stack);
bool cpl_image_raises_events(const cpl_stack *stack, uint16_t index);

/* The automatic mapping of the Beckhoff couplers. */
void cpl_image_map_defaults(cpl_stack *stack);

/* For a cv_node, whose context is the stack. */
bool cpl_image_set_input(void *context, uint16_t index, uint8_t sub, uint64_t value,
                         uint64_t now_ns);
bool cpl_image_get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value);

#endif
