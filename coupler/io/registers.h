/* The registers of the coupler and of its terminals, and the settings that they hold. */
#ifndef COUPLER_IO_REGISTERS_H
#define COUPLER_IO_REGISTERS_H

#include "coupler/io/image.h"

enum {
    CPL_TABLE_0_LENGTH = 4,
    CPL_TABLE_100_LENGTH = 19,
    CPL_CHANGED_REGISTERS = 128,
    CPL_BITRATE_COUNT = 10,
};

/* A register of a terminal that no longer has the value that it was delivered with. */
typedef struct cpl_changed_register {
    uint16_t identifier; /* of the terminal; 0 for a free record */
    uint8_t slot;
    uint8_t address; /* the register, and the channel in the top two bits */
    uint16_t value;
} cpl_changed_register;

/* What outlasts the power. */
typedef struct cpl_tables {
    uint16_t general[CPL_TABLE_0_LENGTH];
    uint16_t fieldbus[CPL_TABLE_100_LENGTH];
    cpl_changed_register terminals[CPL_CHANGED_REGISTERS];
} cpl_tables;

typedef struct cpl_registers {
    cpl_tables tables;
    uint8_t unlock_steps; /* how much of the coupler's code has been written */
    uint8_t unlocked_channels[CPL_MAX_TERMINALS]; /* a bit each */
    uint32_t answers[1 + CPL_MAX_TERMINALS];      /* of 4500h, then of 4501h by slot */
    size_t busy_slot;
    uint64_t busy_until_ns;
} cpl_registers;

typedef enum cpl_fieldbus_reaction {
    CPL_OUTPUTS_TO_WATCHDOG,
    CPL_OUTPUTS_TO_ZERO,
    CPL_OUTPUTS_UNCHANGED,
} cpl_fieldbus_reaction;

typedef struct cpl_settings {
    cpl_format format;
    bool auto_reset;
    bool diagnostics;
    bool clears_inputs; /* on a K-bus error */
    cpl_fieldbus_reaction fieldbus_reaction;
    uint8_t node_id;  /* 0 for that of the switches */
    uint32_t bitrate; /* 0 for that of the switches, or a search */
    bool searches_bitrate;
    bool auto_start;
} cpl_settings;

/* In the order of their numbers in table 100. */
uint32_t cpl_bitrate_at(size_t number);

void cpl_deliver_coupler_tables(cpl_tables *tables);

/* Puts the write protections back, and forgets what was asked. */
void cpl_registers_reset(cpl_registers *registers);

cpl_settings cpl_settings_of(const cpl_tables *tables, bool has_bitrate_switches);

/* Whether the manual allows that value in a register of table 100. */
bool cpl_fieldbus_register_takes(uint8_t number, uint16_t value);

#endif
