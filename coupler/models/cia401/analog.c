/* The analog inputs and outputs of CiA 401. Their 32-bit parameters are aligned to the left. */
#include "coupler/models/cia401/module.h"

/* The bits of 6421h. */
#define UPPER_LIMIT 0x01U
#define LOWER_LIMIT 0x02U
#define DELTA 0x04U
#define NEGATIVE_DELTA 0x08U
#define POSITIVE_DELTA 0x10U
#define LIMITS (UPPER_LIMIT | LOWER_LIMIT)
#define DELTAS (DELTA | NEGATIVE_DELTA | POSITIVE_DELTA)

enum {
    SOURCES = 0x6422,
    STEP = 0x10000 /* of a 16-bit value, in a 32-bit parameter */
};

void cpl_401_analog_reset(cpl_401_analog *analog)
{
    *analog = (cpl_401_analog){0};
    for (size_t i = 0; i < CPL_401_ANALOG; i++) {
        analog->triggers[i] = LIMITS | DELTA;
        analog->error_mode[i] = 1;
    }
}

/* It takes one of the selected limits and one of the selected deltas, where there are any. */
static bool triggers(const cpl_401_analog *analog, size_t channel, int16_t value)
{
    const int64_t level = (int64_t)value * STEP;
    const int64_t rise = level - (int64_t)analog->communicated[channel] * STEP;
    const unsigned met = (level >= analog->upper_limit[channel] ? UPPER_LIMIT : 0) |
                         (level < analog->lower_limit[channel] ? LOWER_LIMIT : 0) |
                         ((rise < 0 ? -rise : rise) > analog->delta[channel] ? DELTA : 0) |
                         (-rise > analog->negative_delta[channel] ? NEGATIVE_DELTA : 0) |
                         (rise > analog->positive_delta[channel] ? POSITIVE_DELTA : 0);
    const unsigned limits = analog->triggers[channel] & LIMITS;
    const unsigned deltas = analog->triggers[channel] & DELTAS;
    return (limits | deltas) != 0 && (limits == 0 || (limits & met) != 0) &&
           (deltas == 0 || (deltas & met) != 0);
}

void cpl_401_analog_sense(cpl_stack *stack, size_t channel, int16_t value)
{
    cpl_401_module *module = stack->application;
    if (channel >= cpl_401_elements(stack, CPL_ANALOG_IN) ||
        value == module->analog_in_pins[channel]) {
        return;
    }
    module->analog_in_pins[channel] = value;
    if (module->analog.interrupts_enabled != 0 && triggers(&module->analog, channel, value)) {
        module->analog.sources |= UINT32_C(1) << channel;
        cpl_value_changed(stack, CPL_401_ANALOG_IN, (uint8_t)(channel + 1));
        cpl_value_changed(stack, SOURCES, 1);
    }
}

void cpl_401_analog_was_read(cpl_stack *stack, const cpl_entry *entry, bool by_pdo)
{
    cpl_401_module *module = stack->application;
    if (entry->index == SOURCES && entry->sub == 1) {
        module->analog.sources = 0;
    } else if (entry->index == CPL_401_ANALOG_IN && by_pdo) {
        module->analog.communicated[entry->sub - 1] = module->analog_in_pins[entry->sub - 1];
    }
}

static void set_pin(cpl_stack *stack, size_t channel, int16_t value)
{
    cpl_401_module *module = stack->application;
    module->analog_out_pins[channel] = value;
    if (module->loopback) {
        cpl_401_analog_sense(stack, channel, value);
    }
}

void cpl_401_analog_drive(cpl_stack *stack)
{
    const cpl_401_module *module = stack->application;
    for (size_t i = 0; i < cpl_401_elements(stack, CPL_ANALOG_OUT); i++) {
        set_pin(stack, i, module->analog.outputs[i]);
    }
}

void cpl_401_analog_fail_safe(cpl_stack *stack)
{
    const cpl_401_module *module = stack->application;
    for (size_t i = 0; i < cpl_401_elements(stack, CPL_ANALOG_OUT); i++) {
        if (module->analog.error_mode[i] != 0) {
            set_pin(stack, i, (int16_t)((uint32_t)module->analog.error_value[i] >> 16));
        }
    }
}

static cpl_abort write_output(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_store(stack, entry, value);
    set_pin(stack, entry->sub - 1U, (int16_t)value);
    return CPL_OK;
}

#define INPUT_SETTING(at, title, type, member)                                    \
    CPL_401_ARRAY(at, title, cpl_401_has_analog_in, "Analog input", type, CPL_RW, \
                  .offset = CPL_401_AT(analog.member))

const cpl_object cpl_401_analog_inputs_object = CPL_401_ARRAY(
    CPL_401_ANALOG_IN, "Read analog input 16-bit", cpl_401_has_analog_in, "Analog input",
    CPL_INTEGER16, CPL_RO, CPL_MAPPABLE | CPL_LIVE, .offset = CPL_401_AT(analog_in_pins));
const cpl_object cpl_401_triggers_object =
    INPUT_SETTING(0x6421, "Analog input interrupt trigger selection", CPL_UNSIGNED8, triggers);
const cpl_object cpl_401_analog_interrupts_object =
    CPL_401_SWITCH(0x6423, "Analog input global interrupt enable", cpl_401_has_analog_in,
                   analog.interrupts_enabled);
const cpl_object cpl_401_upper_limit_object =
    INPUT_SETTING(0x6424, "Analog input interrupt upper limit", CPL_INTEGER32, upper_limit);
const cpl_object cpl_401_lower_limit_object =
    INPUT_SETTING(0x6425, "Analog input interrupt lower limit", CPL_INTEGER32, lower_limit);
const cpl_object cpl_401_delta_object =
    INPUT_SETTING(0x6426, "Analog input interrupt delta", CPL_UNSIGNED32, delta);
const cpl_object cpl_401_negative_delta_object =
    INPUT_SETTING(0x6427, "Analog input interrupt negative delta", CPL_UNSIGNED32, negative_delta);
const cpl_object cpl_401_positive_delta_object =
    INPUT_SETTING(0x6428, "Analog input interrupt positive delta", CPL_UNSIGNED32, positive_delta);

const cpl_object cpl_401_sources_object = {
    .index = SOURCES,
    .code = CPL_ARRAY,
    .name = "Analog input interrupt source",
    .instances = cpl_401_has_analog_in,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Interrupt source bank 1", CPL_UNSIGNED32, CPL_RO, CPL_MAPPABLE | CPL_LIVE,
                .offset = CPL_401_AT(analog.sources)}),
};

const cpl_object cpl_401_analog_outputs_object =
    CPL_401_ARRAY(CPL_401_ANALOG_OUT, "Write analog output 16-bit", cpl_401_has_analog_out,
                  "Analog output", CPL_INTEGER16, CPL_RWW, CPL_MAPPABLE,
                  .offset = CPL_401_AT(analog.outputs), .write = write_output);
const cpl_object cpl_401_analog_error_mode_object =
    CPL_401_ARRAY(0x6443, "Analog output error mode", cpl_401_has_analog_out, "Analog output",
                  CPL_UNSIGNED8, CPL_RW, .high_limit = 1, .offset = CPL_401_AT(analog.error_mode));
const cpl_object cpl_401_analog_error_value_object =
    CPL_401_ARRAY(0x6444, "Analog output error value", cpl_401_has_analog_out, "Analog output",
                  CPL_INTEGER32, CPL_RW, .offset = CPL_401_AT(analog.error_value));
