/* The state of the cia401 model, which is its stack's `application`, and the parts that keep it. */
#ifndef COUPLER_MODELS_CIA401_MODULE_H
#define COUPLER_MODELS_CIA401_MODULE_H

#include "coupler/io/terminals.h"
#include "coupler/stack/stack.h"

enum {
    CPL_401_BYTES = 32, /* of digital channels, each way */
    CPL_401_ANALOG = 32,
    CPL_401_LABEL_BYTES = 64,
    CPL_401_DOMAIN_BYTES = 4096,
    CPL_401_TABLE_LENGTH = 4,

    CPL_401_DIGITAL_IN = 0x6000,
    CPL_401_DIGITAL_OUT = 0x6200,
    CPL_401_ANALOG_IN = 0x6401,
    CPL_401_ANALOG_OUT = 0x6411,
};

typedef struct cpl_401_digital {
    uint8_t input_polarity[CPL_401_BYTES];
    uint8_t interrupts_enabled;
    uint8_t on_change[CPL_401_BYTES];
    uint8_t on_rise[CPL_401_BYTES];
    uint8_t on_fall[CPL_401_BYTES];
    uint8_t outputs[CPL_401_BYTES]; /* as the master wrote them */
    uint8_t output_polarity[CPL_401_BYTES];
    uint8_t error_mode[CPL_401_BYTES];
    uint8_t error_value[CPL_401_BYTES];
    uint8_t filter_mask[CPL_401_BYTES];
} cpl_401_digital;

typedef struct cpl_401_analog {
    uint8_t interrupts_enabled;
    uint8_t triggers[CPL_401_ANALOG];
    uint32_t sources;
    int32_t upper_limit[CPL_401_ANALOG];
    int32_t lower_limit[CPL_401_ANALOG];
    uint32_t delta[CPL_401_ANALOG];
    uint32_t negative_delta[CPL_401_ANALOG];
    uint32_t positive_delta[CPL_401_ANALOG];
    int16_t communicated[CPL_401_ANALOG]; /* each input as a TPDO last carried it */
    int16_t outputs[CPL_401_ANALOG];
    uint8_t error_mode[CPL_401_ANALOG];
    int32_t error_value[CPL_401_ANALOG];
} cpl_401_analog;

/* Entries that do nothing but be of a kind. */
typedef struct cpl_401_samples {
    struct {
        uint16_t size;
        uint8_t bytes[CPL_401_LABEL_BYTES];
    } label;
    struct {
        uint16_t size;
        uint8_t bytes[CPL_401_DOMAIN_BYTES];
    } domain;
    uint8_t limited8;
    int16_t limited16;
    uint32_t limited32;
    uint32_t write_only;
    uint16_t command;
    uint32_t report;
    uint64_t unsigned64;
    int64_t integer64;
    uint64_t wide_output;
    uint16_t table[CPL_401_TABLE_LENGTH];
} cpl_401_samples;

typedef struct cpl_401_module {
    cpl_channels channels;
    bool loopback;
    bool was_reset; /* the pins have yet to follow the parameters that a reset node brings */
    uint8_t digital_in_pins[CPL_401_BYTES];
    uint8_t digital_out_pins[CPL_401_BYTES];
    int16_t analog_in_pins[CPL_401_ANALOG];
    int16_t analog_out_pins[CPL_401_ANALOG];
    cpl_401_digital digital;
    cpl_401_analog analog;
    cpl_401_samples samples;
    uint8_t sdo_buffers[CPL_SDO_SERVERS][CPL_401_DOMAIN_BYTES];
} cpl_401_module;

/* The sub-indices of the objects that describe a signal: bytes of digital channels, or channels. */
size_t cpl_401_elements(const cpl_stack *stack, cpl_signal signal);

/* For the `highest_sub` and `instances` of these objects, which exist only with their channels. */
size_t cpl_401_highest_sub(const cpl_stack *stack, const cpl_object *object);
size_t cpl_401_has_digital_in(const cpl_stack *stack);
size_t cpl_401_has_digital_out(const cpl_stack *stack);
size_t cpl_401_has_analog_in(const cpl_stack *stack);
size_t cpl_401_has_analog_out(const cpl_stack *stack);

#define CPL_401_AT(member) offsetof(cpl_401_module, member)

/* The further arguments initialize the field of the elements. */
#define CPL_401_ARRAY(at, title, exists, ...)                                                \
    {                                                                                        \
        .index = (at), .code = CPL_ARRAY, .name = (title), .instances = (exists),            \
        .highest_sub = cpl_401_highest_sub, CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {__VA_ARGS__}) \
    }

#define CPL_401_SWITCH(at, title, exists, member)                               \
    {                                                                           \
        .index = (at), .code = CPL_VAR, .name = (title), .instances = (exists), \
        CPL_FIELDS({.type = CPL_BOOLEAN,                                        \
                    .access = CPL_RW,                                           \
                    .high_limit = 1,                                            \
                    .offset = CPL_401_AT(member)})                              \
    }

/* `drive` puts the objects' values on the output pins, and `fail_safe` the error values. */
void cpl_401_digital_reset(cpl_401_digital *digital);
void cpl_401_digital_sense(cpl_stack *stack, size_t element, uint8_t value, uint8_t bits);
void cpl_401_digital_drive(cpl_stack *stack);
void cpl_401_digital_fail_safe(cpl_stack *stack);

void cpl_401_analog_reset(cpl_401_analog *analog);
void cpl_401_analog_sense(cpl_stack *stack, size_t channel, int16_t value);
void cpl_401_analog_drive(cpl_stack *stack);
void cpl_401_analog_fail_safe(cpl_stack *stack);
void cpl_401_analog_was_read(cpl_stack *stack, const cpl_entry *entry, bool by_pdo);

void cpl_401_samples_reset(cpl_401_samples *samples);

extern const cpl_object cpl_401_label_object;
extern const cpl_object cpl_401_empty_object;
extern const cpl_object cpl_401_domain_object;
extern const cpl_object cpl_401_limited_object;
extern const cpl_object cpl_401_write_only_object;
extern const cpl_object cpl_401_command_object;
extern const cpl_object cpl_401_echo_object;
extern const cpl_object cpl_401_report_object;
extern const cpl_object cpl_401_unsigned64_object;
extern const cpl_object cpl_401_integer64_object;
extern const cpl_object cpl_401_wide_output_object;
extern const cpl_object cpl_401_table_object;
extern const cpl_object cpl_401_time_object;
extern const cpl_object cpl_401_digital_inputs_object;
extern const cpl_object cpl_401_input_polarity_object;
extern const cpl_object cpl_401_digital_interrupts_object;
extern const cpl_object cpl_401_on_change_object;
extern const cpl_object cpl_401_on_rise_object;
extern const cpl_object cpl_401_on_fall_object;
extern const cpl_object cpl_401_digital_outputs_object;
extern const cpl_object cpl_401_output_polarity_object;
extern const cpl_object cpl_401_digital_error_mode_object;
extern const cpl_object cpl_401_digital_error_value_object;
extern const cpl_object cpl_401_filter_mask_object;
extern const cpl_object cpl_401_analog_inputs_object;
extern const cpl_object cpl_401_analog_outputs_object;
extern const cpl_object cpl_401_triggers_object;
extern const cpl_object cpl_401_sources_object;
extern const cpl_object cpl_401_analog_interrupts_object;
extern const cpl_object cpl_401_upper_limit_object;
extern const cpl_object cpl_401_lower_limit_object;
extern const cpl_object cpl_401_delta_object;
extern const cpl_object cpl_401_negative_delta_object;
extern const cpl_object cpl_401_positive_delta_object;
extern const cpl_object cpl_401_analog_error_mode_object;
extern const cpl_object cpl_401_analog_error_value_object;

#endif
