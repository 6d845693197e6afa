/* The manufacturer's objects: one entry of each kind that a master may have to cope with. */
#include "coupler/models/cia401/module.h"

enum {
    ECHO = 0x2022
};

void cpl_401_samples_reset(cpl_401_samples *samples)
{
    *samples = (cpl_401_samples){
        .label = {.size = sizeof "unlabelled" - 1, .bytes = "unlabelled"},
        .domain.size = CPL_401_DOMAIN_BYTES,
        .limited8 = 100,
        .limited16 = -100,
        .limited32 = 50000,
        .unsigned64 = UINT64_C(0x0123456789ABCDEF),
        .integer64 = -2,
    };
    /* A prime period shows a segment or a block that is out of place. */
    for (size_t i = 0; i < CPL_401_DOMAIN_BYTES; i++) {
        samples->domain.bytes[i] = (uint8_t)(i % 251);
    }
}

static const char *nothing(const cpl_stack *stack)
{
    (void)stack;
    return "";
}

static cpl_abort write_command(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_401_module *module = stack->application;
    if (value != module->samples.command) {
        cpl_store(stack, entry, value);
        cpl_value_changed(stack, ECHO, 0);
    }
    return CPL_OK;
}

static cpl_abort write_report(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    const cpl_401_module *module = stack->application;
    if (value != module->samples.report) {
        cpl_store(stack, entry, value);
        cpl_value_changed(stack, entry->index, entry->sub);
    }
    return CPL_OK;
}

static size_t table_length(const cpl_stack *stack, const cpl_object *object)
{
    (void)stack;
    (void)object;
    return CPL_401_TABLE_LENGTH;
}

static cpl_abort read_time(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    *value = entry->sub == 1 ? stack->time.milliseconds : stack->time.days;
    return CPL_OK;
}

#define AT(member) CPL_401_AT(samples.member)

const cpl_object cpl_401_label_object =
    CPL_VARIABLE(0x2000, "Label", .type = CPL_VISIBLE_STRING, .access = CPL_RW,
                 .capacity = CPL_401_LABEL_BYTES, .offset = AT(label));
const cpl_object cpl_401_empty_object = CPL_VARIABLE(
    0x2001, "Empty string", .type = CPL_VISIBLE_STRING, .access = CPL_CONST, .text = nothing);
const cpl_object cpl_401_domain_object =
    CPL_VARIABLE(0x2002, "Scratch domain", .type = CPL_DOMAIN, .access = CPL_RW,
                 .flags = CPL_VOLATILE, .capacity = CPL_401_DOMAIN_BYTES, .offset = AT(domain));

const cpl_object cpl_401_limited_object = {
    .index = 0x2010,
    .code = CPL_RECORD,
    .name = "Limited values",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Limited UNSIGNED8", CPL_UNSIGNED8, CPL_RW, .low_limit = 10, .high_limit = 200,
                .offset = AT(limited8)},
               {"Limited INTEGER16", CPL_INTEGER16, CPL_RW, .low_limit = -1000, .high_limit = 1000,
                .offset = AT(limited16)},
               {"Limited UNSIGNED32", CPL_UNSIGNED32, CPL_RW, .low_limit = 1000,
                .high_limit = 100000, .offset = AT(limited32)}),
};

const cpl_object cpl_401_write_only_object = CPL_VARIABLE(
    0x2020, "Write-only value", .type = CPL_UNSIGNED32, .access = CPL_WO, .offset = AT(write_only));
const cpl_object cpl_401_command_object =
    CPL_VARIABLE(0x2021, "Command", .type = CPL_UNSIGNED16, .access = CPL_WO, .flags = CPL_MAPPABLE,
                 .offset = AT(command), .write = write_command);
const cpl_object cpl_401_echo_object =
    CPL_VARIABLE(ECHO, "Last command", .type = CPL_UNSIGNED16, .access = CPL_RO,
                 .flags = CPL_MAPPABLE | CPL_LIVE, .offset = AT(command));
const cpl_object cpl_401_report_object =
    CPL_VARIABLE(0x2023, "Value to report", .type = CPL_UNSIGNED32, .access = CPL_RWR,
                 .flags = CPL_MAPPABLE, .offset = AT(report), .write = write_report);
const cpl_object cpl_401_unsigned64_object = CPL_VARIABLE(
    0x2030, "UNSIGNED64 value", .type = CPL_UNSIGNED64, .access = CPL_RW, .offset = AT(unsigned64));
const cpl_object cpl_401_integer64_object = CPL_VARIABLE(
    0x2031, "INTEGER64 value", .type = CPL_INTEGER64, .access = CPL_RW, .offset = AT(integer64));
const cpl_object cpl_401_wide_output_object =
    CPL_VARIABLE(0x2032, "UNSIGNED64 to receive", .type = CPL_UNSIGNED64, .access = CPL_RWW,
                 .flags = CPL_MAPPABLE, .offset = AT(wide_output));

const cpl_object cpl_401_table_object = {
    .index = 0x2040,
    .code = CPL_ARRAY,
    .name = "Table",
    .highest_sub = table_length,
    .structure = CPL_UNSIGNED16,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {"Table entry", CPL_UNSIGNED16, CPL_RW, .offset = AT(table)}),
};

const cpl_object cpl_401_time_object = {
    .index = 0x2050,
    .code = CPL_RECORD,
    .name = "Received time",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"Milliseconds after midnight", CPL_UNSIGNED32, CPL_RO, CPL_LIVE, .read = read_time},
               {"Days since 1984", CPL_UNSIGNED16, CPL_RO, CPL_LIVE, .read = read_time}),
};
