#include "coupler/io/image.h"

enum {
    DIGITAL_INPUTS = 0x6000,
    DIGITAL_OUTPUTS = 0x6200,
    ANALOG_INPUTS = 0x6401,
    ANALOG_OUTPUTS = 0x6411,
    IO_PROFILE = 401,
};

uint16_t cpl_signal_index(cpl_signal signal)
{
    static const uint16_t indices[] = {DIGITAL_INPUTS, DIGITAL_OUTPUTS, ANALOG_INPUTS,
                                       ANALOG_OUTPUTS};
    return indices[signal];
}

/* CPL_SIGNAL_COUNT for any other object. */
static cpl_signal signal_at(uint16_t index)
{
    cpl_signal signal = 0;
    while (signal < CPL_SIGNAL_COUNT && cpl_signal_index(signal) != index) {
        signal++;
    }
    return signal;
}

static bool is_digital(cpl_signal signal)
{
    return signal == CPL_DIGITAL_IN || signal == CPL_DIGITAL_OUT;
}

static bool is_output(cpl_signal signal)
{
    return signal == CPL_DIGITAL_OUT || signal == CPL_ANALOG_OUT;
}

size_t cpl_element_count(const cpl_image *image, cpl_signal signal)
{
    const size_t channels = image->channels.of[signal];
    return is_digital(signal) ? (channels + 7) / 8 : channels;
}

/* The bits of an element that have a channel behind them. */
static uint16_t plugged_bits(const cpl_image *image, cpl_signal signal, size_t element)
{
    if (element >= cpl_element_count(image, signal)) {
        return 0;
    }
    const size_t bits =
        is_digital(signal) ? cpl_min(image->channels.of[signal] - 8 * element, 8) : 16;
    return (uint16_t)((1U << bits) - 1);
}

static void drive_input(cpl_stack *stack, cpl_signal signal, size_t element, uint16_t value,
                        uint16_t bits)
{
    cpl_image *image = stack->application;
    uint16_t *pin = &image->pins[signal][element];
    const uint16_t changes = (*pin ^ value) & bits & plugged_bits(image, signal, element);
    if (changes != 0) {
        *pin ^= changes;
        cpl_value_changed(stack, cpl_signal_index(signal), (uint8_t)(element + 1));
    }
}

/* Puts the image's value on the pins. */
static void drive_output(cpl_stack *stack, cpl_signal signal, size_t element)
{
    cpl_image *image = stack->application;
    const uint16_t bits = plugged_bits(image, signal, element);
    const uint16_t value =
        is_digital(signal) ? image->digital_outputs[element] : image->analog_outputs[element];
    image->pins[signal][element] = value & bits;
    if (image->loopback) {
        drive_input(stack, is_digital(signal) ? CPL_DIGITAL_IN : CPL_ANALOG_IN, element, value,
                    bits);
    }
}

static void drive_outputs(cpl_stack *stack)
{
    for (cpl_signal signal = 0; signal < CPL_SIGNAL_COUNT; signal++) {
        for (size_t i = 0; is_output(signal) && i < cpl_element_count(stack->application, signal);
             i++) {
            drive_output(stack, signal, i);
        }
    }
}

void cpl_image_fail_safe(cpl_stack *stack)
{
    cpl_image *image = stack->application;
    for (size_t i = 0; i < CPL_COUNT(image->digital_outputs); i++) {
        image->digital_outputs[i] = 0;
    }
    for (size_t i = 0; i < CPL_COUNT(image->analog_outputs); i++) {
        image->analog_outputs[i] = 0;
    }
    drive_outputs(stack);
}

void cpl_image_reset(cpl_stack *stack)
{
    cpl_image *image = stack->application;
    image->analog_events_enabled = 0;
    cpl_image_fail_safe(stack);
}

void cpl_image_state_changed(cpl_stack *stack)
{
    if (stack->state == CPL_OPERATIONAL) {
        drive_outputs(stack);
    } else if (stack->state == CPL_STOPPED) {
        cpl_image_fail_safe(stack);
    }
}

bool cpl_image_raises_events(const cpl_stack *stack, uint16_t index)
{
    const cpl_image *image = stack->application;
    return index != ANALOG_INPUTS || image->analog_events_enabled != 0;
}

static bool has_element(const cpl_image *image, cpl_signal signal, uint8_t sub)
{
    return signal < CPL_SIGNAL_COUNT && sub >= 1 && sub <= cpl_element_count(image, signal);
}

bool cpl_image_set_input(void *context, uint16_t index, uint8_t sub, uint64_t value,
                         uint64_t now_ns)
{
    cpl_stack *stack = context;
    const cpl_signal signal = signal_at(index);
    if (!has_element(stack->application, signal, sub) || is_output(signal)) {
        return false;
    }
    stack->now_ns = now_ns;
    drive_input(stack, signal, sub - 1U, (uint16_t)value, UINT16_MAX);
    return true;
}

bool cpl_image_get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    const cpl_image *image = ((const cpl_stack *)context)->application;
    const cpl_signal signal = signal_at(index);
    if (!has_element(image, signal, sub) || !is_output(signal)) {
        return false;
    }
    *value = image->pins[signal][sub - 1];
    return true;
}

static cpl_abort read_device_type(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    (void)entry;
    *value = IO_PROFILE;
    for (cpl_signal signal = 0; signal < CPL_SIGNAL_COUNT; signal++) {
        *value |= cpl_element_count(stack->application, signal) > 0 ? 0x10000U << signal : 0;
    }
    return CPL_OK;
}

static size_t elements_of(const cpl_stack *stack, const cpl_object *object)
{
    const cpl_signal signal = signal_at(object->index);
    return signal < CPL_SIGNAL_COUNT ? cpl_element_count(stack->application, signal) : 0;
}

static cpl_abort read_input(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    const cpl_image *image = stack->application;
    *value =
        image
            ->pins[entry->index == DIGITAL_INPUTS ? CPL_DIGITAL_IN : CPL_ANALOG_IN][entry->sub - 1];
    return CPL_OK;
}

static cpl_abort write_output(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    if (stack->state == CPL_OPERATIONAL) {
        drive_output(stack, entry->index == DIGITAL_OUTPUTS ? CPL_DIGITAL_OUT : CPL_ANALOG_OUT,
                     entry->sub - 1U);
    }
    return CPL_OK;
}

static cpl_abort write_boolean(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value != 0);
    return CPL_OK;
}

#define SIGNAL_ARRAY(at, title, ...)                                                   \
    {                                                                                  \
        .index = (at), .code = CPL_ARRAY, .name = (title), .highest_sub = elements_of, \
        CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {__VA_ARGS__})                               \
    }

const cpl_object cpl_io_device_type_object = CPL_VARIABLE(
    0x1000, "Device type", .type = CPL_UNSIGNED32, .access = CPL_RO, .read = read_device_type);

const cpl_object cpl_digital_inputs_object =
    SIGNAL_ARRAY(DIGITAL_INPUTS, "Digital inputs", "Input byte", CPL_UNSIGNED8, CPL_RO,
                 CPL_MAPPABLE | CPL_LIVE, .read = read_input);

const cpl_object cpl_digital_outputs_object = SIGNAL_ARRAY(
    DIGITAL_OUTPUTS, "Digital outputs", "Output byte", CPL_UNSIGNED8, CPL_RWW, CPL_MAPPABLE,
    .offset = offsetof(cpl_image, digital_outputs), .write = write_output);

const cpl_object cpl_analog_inputs_object =
    SIGNAL_ARRAY(ANALOG_INPUTS, "Analog inputs", "Analog input", CPL_INTEGER16, CPL_RO,
                 CPL_MAPPABLE | CPL_LIVE, .read = read_input);

const cpl_object cpl_analog_outputs_object = SIGNAL_ARRAY(
    ANALOG_OUTPUTS, "Analog outputs", "Analog output", CPL_INTEGER16, CPL_RWW, CPL_MAPPABLE,
    .offset = offsetof(cpl_image, analog_outputs), .write = write_output);

const cpl_object cpl_analog_events_object = CPL_VARIABLE(
    0x6423, "Analog input global interrupt enable", .type = CPL_BOOLEAN, .access = CPL_RW,
    .offset = offsetof(cpl_image, analog_events_enabled), .write = write_boolean);
