/* Which I/O objects a station has. */
#include "coupler/models/cia401/module.h"

enum {
    FIRST_ANALOG_OUTPUT_SETTING = 0x6440
};

size_t cpl_401_elements(const cpl_stack *stack, cpl_signal signal)
{
    const cpl_401_module *module = stack->application;
    const size_t channels = module->channels.of[signal];
    return signal == CPL_DIGITAL_IN || signal == CPL_DIGITAL_OUT ? (channels + 7) / 8 : channels;
}

size_t cpl_401_highest_sub(const cpl_stack *stack, const cpl_object *object)
{
    const uint16_t index = object->index;
    if (index < CPL_401_ANALOG_IN) {
        return cpl_401_elements(stack,
                                index < CPL_401_DIGITAL_OUT ? CPL_DIGITAL_IN : CPL_DIGITAL_OUT);
    }
    const bool is_output = index == CPL_401_ANALOG_OUT || index >= FIRST_ANALOG_OUTPUT_SETTING;
    return cpl_401_elements(stack, is_output ? CPL_ANALOG_OUT : CPL_ANALOG_IN);
}

size_t cpl_401_has_digital_in(const cpl_stack *stack)
{
    return cpl_min(cpl_401_elements(stack, CPL_DIGITAL_IN), 1);
}

size_t cpl_401_has_digital_out(const cpl_stack *stack)
{
    return cpl_min(cpl_401_elements(stack, CPL_DIGITAL_OUT), 1);
}

size_t cpl_401_has_analog_in(const cpl_stack *stack)
{
    return cpl_min(cpl_401_elements(stack, CPL_ANALOG_IN), 1);
}

size_t cpl_401_has_analog_out(const cpl_stack *stack)
{
    return cpl_min(cpl_401_elements(stack, CPL_ANALOG_OUT), 1);
}
