/* The digital inputs and outputs of CiA 401, eight channels to a sub-index. */
#include "coupler/models/cia401/module.h"

void cpl_401_digital_reset(cpl_401_digital *digital)
{
    *digital = (cpl_401_digital){.interrupts_enabled = 1};
    for (size_t i = 0; i < CPL_401_BYTES; i++) {
        digital->on_change[i] = UINT8_MAX;
        digital->error_mode[i] = UINT8_MAX;
        digital->filter_mask[i] = UINT8_MAX;
    }
}

static uint8_t plugged_bits(const cpl_401_module *module, cpl_signal signal, size_t element)
{
    const size_t channels = module->channels.of[signal];
    return (uint8_t)((1U << cpl_min(channels - cpl_min(channels, 8 * element), 8)) - 1);
}

static uint8_t logical_input(const cpl_401_module *module, size_t element)
{
    return (module->digital_in_pins[element] ^ module->digital.input_polarity[element]) &
           plugged_bits(module, CPL_DIGITAL_IN, element);
}

/* The masks see the edges of the logical value. */
static void note_edges(cpl_stack *stack, size_t element, unsigned before)
{
    const cpl_401_module *module = stack->application;
    const cpl_401_digital *digital = &module->digital;
    const unsigned now = logical_input(module, element);
    const unsigned wanted = digital->on_change[element] | (now & digital->on_rise[element]) |
                            (before & digital->on_fall[element]);
    if (((before ^ now) & wanted) != 0) {
        cpl_value_changed(stack, CPL_401_DIGITAL_IN, (uint8_t)(element + 1));
    }
}

void cpl_401_digital_sense(cpl_stack *stack, size_t element, uint8_t value, uint8_t bits)
{
    cpl_401_module *module = stack->application;
    const uint8_t before = logical_input(module, element);
    module->digital_in_pins[element] ^= (module->digital_in_pins[element] ^ value) & bits;
    note_edges(stack, element, before);
}

static void set_pins(cpl_stack *stack, size_t element, uint8_t value, uint8_t bits)
{
    cpl_401_module *module = stack->application;
    bits &= plugged_bits(module, CPL_DIGITAL_OUT, element);
    module->digital_out_pins[element] ^= (module->digital_out_pins[element] ^ value) & bits;
    if (module->loopback) {
        cpl_401_digital_sense(stack, element, value, bits);
    }
}

static void drive(cpl_stack *stack, size_t element, uint8_t bits)
{
    const cpl_401_digital *digital = &((const cpl_401_module *)stack->application)->digital;
    set_pins(stack, element, digital->outputs[element] ^ digital->output_polarity[element], bits);
}

void cpl_401_digital_drive(cpl_stack *stack)
{
    for (size_t i = 0; i < CPL_401_BYTES; i++) {
        drive(stack, i, UINT8_MAX);
    }
}

void cpl_401_digital_fail_safe(cpl_stack *stack)
{
    const cpl_401_digital *digital = &((const cpl_401_module *)stack->application)->digital;
    for (size_t i = 0; i < CPL_401_BYTES; i++) {
        set_pins(stack, i, digital->error_value[i], digital->error_mode[i]);
    }
}

static cpl_abort read_input(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    *value = logical_input(stack->application, entry->sub - 1U);
    return CPL_OK;
}

static cpl_abort write_input_polarity(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const uint8_t before = logical_input(stack->application, entry->sub - 1U);
    cpl_store(stack, entry, value);
    note_edges(stack, entry->sub - 1U, before);
    return CPL_OK;
}

static cpl_abort write_and_drive(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_401_module *module = stack->application;
    cpl_store(stack, entry, value);
    drive(stack, entry->sub - 1U, module->digital.filter_mask[entry->sub - 1]);
    return CPL_OK;
}

#define INPUT_MASK(at, title, ...)                                                        \
    CPL_401_ARRAY(at, title, cpl_401_has_digital_in, "Input byte", CPL_UNSIGNED8, CPL_RW, \
                  __VA_ARGS__)
#define OUTPUT_MASK(at, title, ...)                                                         \
    CPL_401_ARRAY(at, title, cpl_401_has_digital_out, "Output byte", CPL_UNSIGNED8, CPL_RW, \
                  __VA_ARGS__)

const cpl_object cpl_401_digital_inputs_object =
    CPL_401_ARRAY(CPL_401_DIGITAL_IN, "Read input 8-bit", cpl_401_has_digital_in, "Input byte",
                  CPL_UNSIGNED8, CPL_RO, CPL_MAPPABLE | CPL_LIVE, .read = read_input);
const cpl_object cpl_401_input_polarity_object =
    INPUT_MASK(0x6002, "Polarity input 8-bit", .offset = CPL_401_AT(digital.input_polarity),
               .write = write_input_polarity);
const cpl_object cpl_401_digital_interrupts_object = CPL_401_SWITCH(
    0x6005, "Global interrupt enable digital", cpl_401_has_digital_in, digital.interrupts_enabled);
const cpl_object cpl_401_on_change_object =
    INPUT_MASK(0x6006, "Interrupt mask any change 8-bit", .offset = CPL_401_AT(digital.on_change));
const cpl_object cpl_401_on_rise_object =
    INPUT_MASK(0x6007, "Interrupt mask low-to-high 8-bit", .offset = CPL_401_AT(digital.on_rise));
const cpl_object cpl_401_on_fall_object =
    INPUT_MASK(0x6008, "Interrupt mask high-to-low 8-bit", .offset = CPL_401_AT(digital.on_fall));

const cpl_object cpl_401_digital_outputs_object =
    CPL_401_ARRAY(CPL_401_DIGITAL_OUT, "Write output 8-bit", cpl_401_has_digital_out, "Output byte",
                  CPL_UNSIGNED8, CPL_RWW, CPL_MAPPABLE, .offset = CPL_401_AT(digital.outputs),
                  .write = write_and_drive);
const cpl_object cpl_401_output_polarity_object =
    OUTPUT_MASK(0x6202, "Change polarity output 8-bit",
                .offset = CPL_401_AT(digital.output_polarity), .write = write_and_drive);
const cpl_object cpl_401_digital_error_mode_object =
    OUTPUT_MASK(0x6206, "Error mode output 8-bit", .offset = CPL_401_AT(digital.error_mode));
const cpl_object cpl_401_digital_error_value_object =
    OUTPUT_MASK(0x6207, "Error value output 8-bit", .offset = CPL_401_AT(digital.error_value));
const cpl_object cpl_401_filter_mask_object =
    OUTPUT_MASK(0x6208, "Filter mask output 8-bit", .offset = CPL_401_AT(digital.filter_mask));
