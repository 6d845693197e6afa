/* Register communication: 4500h for the coupler, and 4501h for its terminals. */
#include "coupler/io/station.h"

#define ABORT_STILL_BUSY ((cpl_abort)0x06010021)
#define ABORT_PROTECTED ((cpl_abort)0x06010022)
#define ABORT_NO_REGISTER ((cpl_abort)0x06020010)
#define ABORT_NO_TABLE ((cpl_abort)0x06020011) /* or no such channel */
#define ABORT_TABLE_ACCESS ((cpl_abort)0x06060021)
#define ABORT_TERMINAL_ACCESS ((cpl_abort)0x06090010)
#define ABORT_TERMINAL_TIMEOUT ((cpl_abort)0x05040047)

#define ACCESS_BIT 0x80000000U /* in a request: write; in an answer: busy */
#define COUPLER_READ_NS (2 * CPL_MS)
#define TERMINAL_READ_NS (10 * CPL_MS)

enum {
    GENERAL_TABLE = 0,
    IDENTIFIER_TABLE = 9,
    PROTECTION_TABLE = 99,
    FIELDBUS_TABLE = 100,
    UNLOCK_STEPS = 3,

    TYPE_REGISTER = 8,
    CODE_WORD_REGISTER = 31,
    FEATURE_REGISTER = 32, /* the first of the user's */
    TERMINAL_REGISTERS = 64,
    CODE_WORD = 0x1235,
    HIGHEST_SLOT = 254,
};

typedef struct {
    bool writes;
    uint8_t table; /* of a terminal: the channel */
    uint8_t number;
    uint16_t value;
} request;

void cpl_registers_reset(cpl_registers *registers)
{
    *registers = (cpl_registers){.tables = registers->tables};
}

static uint16_t identifier_of(const cpl_terminal *terminal)
{
    const unsigned inputs = terminal->channels.of[CPL_DIGITAL_IN];
    const unsigned outputs = terminal->channels.of[CPL_DIGITAL_OUT];
    if (inputs + outputs == 0) {
        return terminal->identifier;
    }
    return (uint16_t)(0x8000U | (inputs > 0 ? inputs : outputs) << 8U | (outputs > 0 ? 2U : 0) |
                      (inputs > 0 ? 1U : 0));
}

static cpl_abort access_identifiers(const cpl_station *station, request *asked)
{
    if (asked->writes) {
        return ABORT_TABLE_ACCESS;
    }
    if (asked->number == 0) {
        asked->value = (uint16_t)station->stack.profile->identity.product_code;
    } else if (asked->number <= station->image.terminal_count) {
        asked->value = identifier_of(station->image.terminals[asked->number - 1]);
    }
    return CPL_OK;
}

/* The code goes into registers 2, 1 and 0, in that order. Any other write protects again. */
static cpl_abort access_protection(cpl_registers *registers, request *asked)
{
    static const uint16_t code[UNLOCK_STEPS] = {0x0101, 0x0001, 0xAFFE};
    if (asked->number >= UNLOCK_STEPS) {
        return ABORT_NO_REGISTER;
    }
    const unsigned step = UNLOCK_STEPS - 1U - asked->number;
    if (!asked->writes) {
        asked->value = step < registers->unlock_steps ? code[asked->number] : 0;
        return CPL_OK;
    }
    const bool fits =
        asked->value == code[asked->number] && (step == 0 || step == registers->unlock_steps);
    registers->unlock_steps = fits ? (uint8_t)(step + 1) : 0;
    return CPL_OK;
}

static cpl_abort access_table(cpl_station *station, uint16_t *table, size_t length, request *asked)
{
    if (asked->number >= length) {
        return ABORT_NO_REGISTER;
    }
    if (!asked->writes) {
        asked->value = table[asked->number];
        return CPL_OK;
    }
    if (station->registers.unlock_steps < UNLOCK_STEPS) {
        return ABORT_PROTECTED;
    }
    if (asked->table == FIELDBUS_TABLE &&
        !cpl_fieldbus_register_takes(asked->number, asked->value)) {
        return CPL_ABORT_VALUE;
    }
    const uint16_t before = table[asked->number];
    table[asked->number] = asked->value;
    if (!cpl_eeprom_write_coupler_registers(station)) {
        table[asked->number] = before;
        return ABORT_TABLE_ACCESS;
    }
    return CPL_OK;
}

static cpl_abort access_coupler(cpl_station *station, request *asked)
{
    cpl_tables *tables = &station->registers.tables;
    switch (asked->table) {
    case GENERAL_TABLE:
        return access_table(station, tables->general, CPL_COUNT(tables->general), asked);
    case IDENTIFIER_TABLE:
        return access_identifiers(station, asked);
    case PROTECTION_TABLE:
        return access_protection(&station->registers, asked);
    case FIELDBUS_TABLE:
        return access_table(station, tables->fieldbus, CPL_COUNT(tables->fieldbus), asked);
    default:
        return ABORT_NO_TABLE;
    }
}

/* The register's record, or else a free one, or else NULL. */
static cpl_changed_register *record_for(cpl_tables *tables, cpl_changed_register key)
{
    cpl_changed_register *vacant = NULL;
    for (size_t i = 0; i < CPL_COUNT(tables->terminals); i++) {
        cpl_changed_register *record = &tables->terminals[i];
        if (record->identifier == 0) {
            vacant = record;
        } else if (record->slot == key.slot && record->address == key.address) {
            return record;
        }
    }
    return vacant;
}

static cpl_abort access_user_register(cpl_station *station, uint8_t slot, request *asked)
{
    const cpl_terminal *terminal = station->image.terminals[slot - 1];
    const uint16_t delivered = asked->number == FEATURE_REGISTER ? terminal->feature : 0;
    const cpl_changed_register wanted = {
        terminal->identifier, slot, (uint8_t)(asked->table << 6U | asked->number), asked->value};
    cpl_changed_register *record = record_for(&station->registers.tables, wanted);
    if (!asked->writes) {
        const bool changed = record != NULL && record->identifier == terminal->identifier;
        asked->value = changed ? record->value : delivered;
        return CPL_OK;
    }
    if (record == NULL) {
        return asked->value == delivered ? CPL_OK : ABORT_TERMINAL_ACCESS;
    }
    const cpl_changed_register before = *record;
    *record = asked->value == delivered ? (cpl_changed_register){0} : wanted;
    if (!cpl_eeprom_write_terminal_registers(station)) {
        *record = before;
        return ABORT_TERMINAL_ACCESS;
    }
    return CPL_OK;
}

/* A write that the terminal ignores is confirmed all the same. */
static cpl_abort access_terminal(cpl_station *station, uint8_t slot, request *asked)
{
    const cpl_terminal *terminal = station->image.terminals[slot - 1];
    if (asked->table >= cpl_complex_channels(terminal)) {
        return ABORT_NO_TABLE;
    }
    if (asked->number >= TERMINAL_REGISTERS) {
        return ABORT_NO_REGISTER;
    }
    if (station->errors.kbus.type != CPL_KBUS_OK) {
        return ABORT_TERMINAL_TIMEOUT;
    }
    uint8_t *unlocked = &station->registers.unlocked_channels[slot - 1];
    const unsigned bit = 1U << asked->table;
    if (asked->number >= FEATURE_REGISTER) {
        return asked->writes && (*unlocked & bit) == 0 ? CPL_OK
                                                       : access_user_register(station, slot, asked);
    }
    if (asked->number == CODE_WORD_REGISTER && asked->writes) {
        *unlocked = (uint8_t)(asked->value == CODE_WORD ? *unlocked | bit : *unlocked & ~bit);
    } else if (asked->number == CODE_WORD_REGISTER) {
        asked->value = (*unlocked & bit) != 0 ? CODE_WORD : 0;
    } else if (asked->number == TYPE_REGISTER && !asked->writes) {
        asked->value = terminal->identifier;
    }
    return CPL_OK;
}

/* The sub-index is the slot, and the coupler is slot 0. */
static cpl_abort write_request(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    cpl_station *station = cpl_station_of(stack);
    cpl_registers *registers = &station->registers;
    if (stack->now_ns < registers->busy_until_ns) {
        return ABORT_STILL_BUSY;
    }
    const bool writes = (value & ACCESS_BIT) != 0;
    request asked = {writes, (uint8_t)(value >> 24U & 0x7FU), (uint8_t)(value >> 16U),
                     writes ? (uint16_t)value : 0};
    const cpl_abort abort = entry->sub == 0 ? access_coupler(station, &asked)
                                            : access_terminal(station, entry->sub, &asked);
    if (abort != CPL_OK) {
        return abort;
    }
    registers->answers[entry->sub] = ((uint32_t)value & 0x7FFF0000U) | asked.value;
    if (!writes) {
        registers->busy_slot = entry->sub;
        registers->busy_until_ns =
            stack->now_ns + (entry->sub == 0 ? COUPLER_READ_NS : TERMINAL_READ_NS);
    }
    return CPL_OK;
}

static cpl_abort read_answer(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    const cpl_registers *registers = &cpl_station_of(stack)->registers;
    const uint32_t answer = registers->answers[entry->sub];
    const bool busy =
        entry->sub == registers->busy_slot && stack->now_ns < registers->busy_until_ns;
    *value = busy ? (answer & 0xFFFF0000U) | ACCESS_BIT : answer;
    return CPL_OK;
}

static size_t slot_count(const cpl_stack *stack, const cpl_object *object)
{
    (void)object;
    return cpl_min(cpl_station_of(stack)->image.terminal_count, HIGHEST_SLOT);
}

const cpl_object cpl_coupler_register_object =
    CPL_VARIABLE(0x4500, "Coupler register access", .type = CPL_UNSIGNED32, .access = CPL_RW,
                 .flags = CPL_NO_DOWNLOAD, .read = read_answer, .write = write_request);

const cpl_object cpl_terminal_register_object = {
    .index = 0x4501,
    .code = CPL_ARRAY,
    .name = "Terminal register access",
    .highest_sub = slot_count,
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD, {"Terminal", CPL_UNSIGNED32, CPL_RW, CPL_NO_DOWNLOAD,
                                       .read = read_answer, .write = write_request}),
};
