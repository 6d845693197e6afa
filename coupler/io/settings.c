/* What tables 0 and 100 mean. */
#include "coupler/io/registers.h"

enum {
    KBUS_CONFIGURATION = 2, /* in table 0 */
    IMAGE_DESCRIPTION = 3,
    SWITCH_POSITIONS = 4, /* table 100 starts with a bit rate for each */
    MODE = 5,
    FIXED_NODE_ID = 9,
    FIXED_BITRATE = 10,
};

#define AUTO_RESET 0x0001U
#define DIAGNOSTICS 0x0002U
#define DIAGNOSTIC_DATA 0x0004U

#define FULL_EVALUATION 0x0004U
#define MOTOROLA 0x0008U
#define WORD_ALIGNMENT 0x0020U

#define AUTO_BAUD 0x0001U
#define LONG_NODE_IDS 0x0100U
#define AUTO_START 0x8000U
#define OVERRIDES_SWITCHES 0x8000U

uint32_t cpl_bitrate_at(size_t number)
{
    static const uint16_t kbit[CPL_BITRATE_COUNT] = {1000, 800, 500, 400, 250,
                                                     125,  100, 50,  20,  10};
    return kbit[number] * UINT32_C(1000);
}

void cpl_deliver_coupler_tables(cpl_tables *tables)
{
    static const uint16_t general[CPL_TABLE_0_LENGTH] = {
        [KBUS_CONFIGURATION] = 0x0006, [IMAGE_DESCRIPTION] = 0x0903};
    static const uint16_t fieldbus[CPL_TABLE_100_LENGTH] = {0, 2, 4, 5, 0x8809, AUTO_BAUD};
    for (size_t i = 0; i < CPL_COUNT(general); i++) {
        tables->general[i] = general[i];
    }
    for (size_t i = 0; i < CPL_COUNT(fieldbus); i++) {
        tables->fieldbus[i] = fieldbus[i];
    }
}

bool cpl_fieldbus_register_takes(uint8_t number, uint16_t value)
{
    return number != FIXED_BITRATE || (value & ~OVERRIDES_SWITCHES) < SWITCH_POSITIONS;
}

static uint8_t fixed_node_id(const uint16_t *table)
{
    const unsigned highest = (table[MODE] & LONG_NODE_IDS) != 0 ? 127 : 63;
    const unsigned node_id = table[FIXED_NODE_ID] ^ OVERRIDES_SWITCHES;
    return node_id <= highest ? (uint8_t)node_id : 0;
}

/* A coupler without switches behaves as if both were off. */
static void choose_bitrate(const uint16_t *table, bool has_switches, cpl_settings *settings)
{
    const unsigned position = table[FIXED_BITRATE] ^ OVERRIDES_SWITCHES;
    if (position >= SWITCH_POSITIONS && has_switches) {
        return;
    }
    const unsigned number = table[position < SWITCH_POSITIONS ? position : 0];
    settings->searches_bitrate = number == 0 && (table[MODE] & AUTO_BAUD) != 0;
    if (!settings->searches_bitrate && number < CPL_BITRATE_COUNT) {
        settings->bitrate = cpl_bitrate_at(number);
    }
}

cpl_settings cpl_settings_of(const cpl_tables *tables, bool has_bitrate_switches)
{
    const unsigned kbus = tables->general[KBUS_CONFIGURATION];
    const unsigned image = tables->general[IMAGE_DESCRIPTION];
    const unsigned fieldbus_reaction = image >> 8U & 3U;
    cpl_settings settings = {
        .format =
            {
                .shows_diagnostic_bits = (kbus & DIAGNOSTICS) != 0 && (kbus & DIAGNOSTIC_DATA) != 0,
                .word_aligned = (image & WORD_ALIGNMENT) != 0,
                .motorola = (image & MOTOROLA) != 0,
                .full_evaluation = (image & FULL_EVALUATION) != 0,
            },
        .auto_reset = (kbus & AUTO_RESET) != 0,
        .diagnostics = (kbus & DIAGNOSTICS) != 0,
        .clears_inputs = (image >> 10U & 3U) == 1,
        .fieldbus_reaction = fieldbus_reaction <= CPL_OUTPUTS_UNCHANGED
                                 ? (cpl_fieldbus_reaction)fieldbus_reaction
                                 : CPL_OUTPUTS_TO_ZERO,
        .node_id = fixed_node_id(tables->fieldbus),
        .auto_start = (tables->fieldbus[MODE] & AUTO_START) != 0,
    };
    choose_bitrate(tables->fieldbus, has_bitrate_switches, &settings);
    return settings;
}
