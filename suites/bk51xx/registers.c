/* Register communication with the coupler (4500h) and with its terminals (4501h). */
#include "suites/bk51xx/support/bk51xx_mapping.h"

enum {
    ABORT_NO_REGISTER = 0x06020010,
    ABORT_NO_TABLE = 0x06020011,
    ABORT_PROTECTED = 0x06010022
};

enum {
    TERMINAL_TABLE = 9,
    BUS_TABLE = 100,
    LAST_TABLE = 127,
    MOST_WINDOWS = 254, /* a 255th terminal is in table 9 alone */

    AUTO_RESET = 0x0001, /* in CV_KBUS_SETTINGS; harmless while the K-bus is sound */
    SHOWS_DIAGNOSTICS = 0x0006,

    DIGITAL_TERMINAL = 0x8000, /* in table 9, with its width above these two */
    HAS_INPUTS = 0x01,
    HAS_OUTPUTS = 0x02,

    CODE_WORD_REGISTER = 31,
    FEATURE_REGISTER = 32,
    CODE_WORD = 0x1235
};

static cv_register in_coupler(uint8_t table, unsigned number)
{
    return (cv_register){CV_COUPLER_REGISTERS, table, (uint8_t)number};
}

static cv_register in_terminal(unsigned slot, uint8_t channel, uint8_t number)
{
    return (cv_register){CV_AT(CV_INDEX_TERMINAL_REGISTERS, slot), channel, number};
}

static void coupler_identifies_itself(cv_test *t)
{
    const uint16_t number = cv_need_coupler(t)->number;
    const uint16_t told = cv_register_read(t, in_coupler(TERMINAL_TABLE, 0));
    /* The manual gives no identifier for the BK515x, which have the BK5120's firmware. */
    if (number < 5150 || told != 5120) {
        cv_expect_equal(t, "identifier in table 9, register 0", told, number);
    }
}

static void register_defaults(cv_test *t)
{
    static const struct {
        uint8_t table;
        uint8_t number;
        uint16_t usual[2]; /* two, where the manual gives two */
        uint16_t settable; /* the other bits are fixed */
    } registers[] = {
        {0, 2, {0x0006, 0x0006}, 0x0007}, {0, 3, {0x0903, 0x0903}, 0x0F2C},
        {BUS_TABLE, 0, {0, 0}, 0x000F},   {BUS_TABLE, 1, {2, 2}, 0x000F},
        {BUS_TABLE, 2, {4, 4}, 0x000F},   {BUS_TABLE, 3, {5, 4}, 0x000F},
    };
    cv_need_coupler(t);
    for (size_t i = 0; i < CV_COUNT(registers); i++) {
        const uint16_t *usual = registers[i].usual;
        const uint16_t value =
            cv_register_get(t, in_coupler(registers[i].table, registers[i].number));
        const char *name =
            cv_say(t, "table %u, register %u", registers[i].table, registers[i].number);
        cv_expect_hex(t, cv_say(t, "fixed bits of %s", name), value & ~registers[i].settable,
                      usual[0] & ~registers[i].settable);
        if (value != usual[0] && value != usual[1]) {
            cv_note(t, "%s is set to %04Xh; the coupler is delivered with %04Xh", name, value,
                    usual[0]);
        }
    }
}

static unsigned terminal_count(cv_test *t)
{
    cv_need_coupler(t);
    return (uint8_t)cv_get(t, CV_AT(CV_INDEX_TERMINAL_REGISTERS, 0));
}

static uint16_t terminal_at(cv_test *t, unsigned slot)
{
    return cv_register_get(t, in_coupler(TERMINAL_TABLE, slot));
}

typedef struct {
    unsigned input_bits;
    unsigned output_bits;
    unsigned complex_terminals;
} terminal_totals;

static void count_in(terminal_totals *station, uint16_t identifier)
{
    const unsigned bits = (identifier & DIGITAL_TERMINAL) != 0 ? identifier >> 8 & 0x7FU : 0;
    station->input_bits += (identifier & HAS_INPUTS) != 0 ? bits : 0;
    station->output_bits += (identifier & HAS_OUTPUTS) != 0 ? bits : 0;
    station->complex_terminals += identifier != 0 && (identifier & DIGITAL_TERMINAL) == 0;
}

static terminal_totals add_up_terminals(cv_test *t)
{
    const unsigned count = terminal_count(t);
    terminal_totals station = {0};
    for (unsigned slot = 1; slot <= count; slot++) {
        const uint16_t identifier = terminal_at(t, slot);
        if (identifier == 0) {
            cv_fail(t, "4501h counts %u terminals, but table 9 has none in slot %u", count, slot);
        }
        count_in(&station, identifier);
    }
    if (count == MOST_WINDOWS) {
        count_in(&station,
                 (uint16_t)cv_try_register_read(t, in_coupler(TERMINAL_TABLE, count + 1)).value);
    }
    return station;
}

static void terminal_list(cv_test *t)
{
    const terminal_totals station = add_up_terminals(t);
    cv_expect_equal(t, "number of bytes in 6200h for the output terminals of table 9",
                    cv_channel_count(t, CV_DIGITAL_OUTPUTS), (station.output_bits + 7) / 8);
    /* Diagnostic inputs that are switched off are missing from the process image. */
    const unsigned input_bytes = cv_channel_count(t, CV_DIGITAL_INPUTS);
    if (input_bytes > (station.input_bits + 7) / 8 ||
        (cv_register_get(t, CV_KBUS_SETTINGS) & SHOWS_DIAGNOSTICS) == SHOWS_DIAGNOSTICS) {
        cv_expect_equal(t, "number of bytes in 6000h for the input terminals of table 9",
                        input_bytes, (station.input_bits + 7) / 8);
    }
    const unsigned channels = cv_complex_channels(t);
    if (channels < station.complex_terminals || (channels > 0 && station.complex_terminals == 0)) {
        cv_fail(t, "table 9 lists %u analog and special terminals, for %u such channels",
                station.complex_terminals, channels);
    }
}

/* The manual does not say what restores the protection; only a power cycle surely does. */
static void expect_protected(cv_test *t, uint16_t old, bool surely, const char *what)
{
    const cv_reply reply = cv_try_register_write(t, CV_KBUS_SETTINGS, old ^ AUTO_RESET);
    if (reply.status == CV_SDO_DONE && !surely) {
        cv_warn(t, "%s is confirmed; cycle the coupler's power and run this again", what);
        cv_skip(t, "the coupler may have been unprotected before");
    }
    cv_expect_refusal(t, what, reply, (cv_refusal){.specific = {ABORT_PROTECTED}});
    cv_expect_hex(t, "value of the register after the refusal",
                  cv_register_read(t, CV_KBUS_SETTINGS), old);
}

static void coupler_write_protection(cv_test *t)
{
    cv_need_coupler(t);
    const uint16_t old = cv_register_remember(t, CV_KBUS_SETTINGS);
    const bool surely = cv_restart_coupler(t);
    expect_protected(t, old, surely, "a write to a protected register");
    cv_try_register_write(t, in_coupler(CV_PROTECTION_TABLE, 0), 0x0101);
    cv_try_register_write(t, in_coupler(CV_PROTECTION_TABLE, 1), 0x0001);
    cv_try_register_write(t, in_coupler(CV_PROTECTION_TABLE, 2), 0xAFFE);
    expect_protected(t, old, true, "a write after the code words in the wrong order");

    cv_restart_coupler(t);
    cv_unlock_coupler(t);
    cv_expect_done(t, cv_try_register_write(t, CV_KBUS_SETTINGS, old ^ AUTO_RESET));
    for (unsigned round = 0; round < 2; round++) {
        cv_expect_hex(t, "value of the register after a write without protection",
                      cv_register_read(t, CV_KBUS_SETTINGS), old ^ AUTO_RESET);
    }
}

/* The first slot whose identifier is in that range. */
static unsigned need_terminal(cv_test *t, uint16_t lowest, uint16_t highest, const char *kind)
{
    const unsigned count = (unsigned)cv_min(terminal_count(t), MOST_WINDOWS);
    for (unsigned slot = 1; slot <= count; slot++) {
        const uint16_t identifier = terminal_at(t, slot);
        if (identifier >= lowest && identifier <= highest) {
            cv_step(t, "KL%u in slot %u", identifier, slot);
            return slot;
        }
    }
    cv_skip(t, "the station has no %s terminal", kind);
}

typedef struct {
    unsigned slot;
    uint8_t channel;
    uint16_t feature;
} saved_channel;

static void write_terminal(cv_test *t, const saved_channel *saved, uint8_t number, uint16_t value)
{
    const cv_register where = in_terminal(saved->slot, saved->channel, number);
    cv_expect_done(t, cv_try_register_write(t, where, value));
    cv_try_register_read(t, where); /* waits until the write is through */
}

static uint16_t feature_of(cv_test *t, const saved_channel *saved)
{
    return cv_register_read(t, in_terminal(saved->slot, saved->channel, FEATURE_REGISTER));
}

static void put_feature_back(cv_test *t, void *context)
{
    const saved_channel *saved = context;
    if (feature_of(t, saved) != saved->feature) {
        write_terminal(t, saved, CODE_WORD_REGISTER, CODE_WORD);
        write_terminal(t, saved, FEATURE_REGISTER, saved->feature);
    }
    write_terminal(t, saved, CODE_WORD_REGISTER, 0);
}

static void expect_feature_write(cv_test *t, const saved_channel *saved, bool takes,
                                 const char *when)
{
    write_terminal(t, saved, FEATURE_REGISTER, saved->feature ^ 1);
    cv_expect_hex(t,
                  cv_say(t, "register 32 of channel %u after a write %s", saved->channel + 1, when),
                  feature_of(t, saved), saved->feature ^ takes);
}

/* In an input terminal, where a changed feature register moves nothing. */
static void terminal_write_protection(cv_test *t)
{
    const unsigned slot = need_terminal(t, 3000, 3999, "analog input");
    const bool has_second =
        cv_try_register_read(t, in_terminal(slot, 1, FEATURE_REGISTER)).status == CV_SDO_DONE;
    saved_channel *channels = cv_temporary(t, 2, sizeof *channels);
    for (uint8_t i = 0; i <= has_second; i++) {
        channels[i] = (saved_channel){.slot = slot, .channel = i};
        channels[i].feature = feature_of(t, &channels[i]);
        cv_defer(t, put_feature_back, &channels[i]);
        write_terminal(t, &channels[i], CODE_WORD_REGISTER, CODE_WORD ^ 1);
    }
    expect_feature_write(t, &channels[0], false, "with a wrong code word");
    write_terminal(t, &channels[0], CODE_WORD_REGISTER, CODE_WORD);
    expect_feature_write(t, &channels[0], true, "with the code word");
    if (has_second) {
        expect_feature_write(t, &channels[1], false, "with the code word in channel 1 only");
    }
}

static void absent_registers_refused(cv_test *t)
{
    const cv_refusal absent = {.specific = {ABORT_NO_TABLE, ABORT_NO_REGISTER}};
    cv_need_coupler(t);
    cv_register_get(t, in_coupler(TERMINAL_TABLE, 0));
    const cv_reply table = cv_try_register_read(t, in_coupler(LAST_TABLE, 0));
    if (table.status != CV_SDO_DONE) { /* the manual does not list all tables */
        cv_expect_refusal(t, "reading table 127", table, absent);
        cv_register_read(t, in_coupler(TERMINAL_TABLE, 0));
    }
    if (table.status == CV_SDO_DONE || cv_complex_channels(t) > 0) {
        const unsigned slot = need_terminal(t, 1, DIGITAL_TERMINAL - 1, "analog or special");
        cv_expect_refusal(t, "reading channel 128",
                          cv_try_register_read(t, in_terminal(slot, LAST_TABLE, FEATURE_REGISTER)),
                          absent);
        cv_register_read(t, in_terminal(slot, 0, FEATURE_REGISTER));
    }
}

#define COUPLER CV_BK_MANUAL "7.1.3, object 4500h"

static const cv_check checks[] = {
    {"bk51xx.coupler-identifies-itself", coupler_identifies_itself,
     "4500h gives the register that was asked for, and table 9 begins with the coupler's number",
     COUPLER, NULL},
    {"bk51xx.register-defaults", register_defaults,
     "The settings in tables 0 and 100 have the documented form", COUPLER "; 7.2", NULL},
    {"bk51xx.terminal-list", terminal_list, "The terminals in table 9 add up to the process image",
     COUPLER, NULL},
    {"bk51xx.coupler-write-protection", coupler_write_protection,
     "A coupler register is written only after the three code words in their order", COUPLER, NULL},
    {"bk51xx.terminal-write-protection", terminal_write_protection,
     "A terminal register is written only after its channel's code word, but always confirmed",
     CV_BK_MANUAL "7.1.3, object 4501h", NULL},
    {"bk51xx.absent-registers-refused", absent_registers_refused,
     "An absent table or channel is refused with the vendor's code, and the next access works",
     CV_BK_MANUAL "6.1.4", NULL},
};

CV_CHECKS(bk51xx_registers, checks);
