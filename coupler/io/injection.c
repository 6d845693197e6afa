/* Faults from outside, written as a name and up to two numbers: "terminal-error:2:1". */
#include "coupler/io/station.h"

enum {
    MAX_NUMBERS = 2,
    TOO_LARGE = 1000,
};

typedef enum {
    KBUS_BREAK,
    KBUS_ERROR,
    UNSUPPORTED_TERMINAL,
    KBUS_OK,
    TERMINAL_ERROR,
    TERMINAL_OK,
    EEPROM_ERROR,
    EEPROM_OK,
    RX_OVERRUN,
    TX_OVERRUN,
    CAN_WARNING,
    CAN_OK,
    FORM_COUNT
} form;

static const char *const forms[FORM_COUNT] = {
    "kbus-break:TERMINAL",
    "kbus-error:TYPE:TERMINAL",
    "unsupported-terminal:TERMINAL",
    "kbus-ok",
    "terminal-error:TERMINAL:CHANNEL",
    "terminal-ok:TERMINAL:CHANNEL",
    "eeprom-error",
    "eeprom-ok",
    "rx-overrun",
    "tx-overrun",
    "can-warning",
    "can-ok",
};

typedef struct {
    form form;
    unsigned numbers[MAX_NUMBERS];
} fault;

/* What a fault must fit. */
typedef struct {
    const cpl_terminal *const *terminals;
    size_t count;
    bool is_digital_only;
} row;

/* In a form, a word in capitals stands for a number. */
static bool matches(const char *pattern, const char *text, unsigned *numbers)
{
    while (*pattern != '\0') {
        if (*pattern < 'A' || *pattern > 'Z') {
            if (*pattern++ != *text++) {
                return false;
            }
            continue;
        }
        const char *start = text;
        for (*numbers = 0; *text >= '0' && *text <= '9'; text++) {
            *numbers = (unsigned)cpl_min(10 * *numbers + (unsigned)(*text - '0'), TOO_LARGE);
        }
        if (text == start) {
            return false;
        }
        numbers++;
        while (*pattern != '\0' && *pattern != ':') {
            pattern++;
        }
    }
    return *text == '\0';
}

static bool is_within(const char *what, unsigned number, size_t lowest, size_t highest,
                      cpl_writer *error)
{
    if (highest < lowest) {
        cpl_print(error, "there is no %s that can have this fault: plug or choose another terminal",
                  what);
    } else if (number < lowest || number > highest) {
        cpl_print(error, "the %s must be from %u to %u", what, (unsigned)lowest, (unsigned)highest);
    }
    return number >= lowest && number <= highest;
}

static bool is_kbus_error_type(unsigned type, cpl_writer *error)
{
    const bool known = (type >= 3 && type <= 5) || (type >= 13 && type <= 18);
    if (!known) {
        cpl_print(error, "the type of a K-bus error is 3 to 5, or 13 to 18");
    }
    return known;
}

static size_t diagnosed_channels(const cpl_terminal *terminal)
{
    return terminal->has_diagnostic_bits ? terminal->channels.of[CPL_DIGITAL_OUT] / 2U
                                         : cpl_complex_channels(terminal);
}

static bool fits(const fault *wanted, row station, cpl_writer *error)
{
    const unsigned *numbers = wanted->numbers;
    switch (wanted->form) {
    case KBUS_BREAK:
        return is_within("terminal", numbers[0], 0, station.count, error);
    case KBUS_ERROR:
        return is_kbus_error_type(numbers[0], error) &&
               is_within("terminal", numbers[1], 0, station.count, error);
    case UNSUPPORTED_TERMINAL:
        if (!station.is_digital_only) {
            cpl_print(error,
                      "this coupler supports every terminal: choose the bk5110 or the lc5100");
        }
        return station.is_digital_only &&
               is_within("terminal", numbers[0], 1, station.count, error);
    case TERMINAL_ERROR:
    case TERMINAL_OK:
        return is_within("terminal", numbers[0], 1, station.count, error) &&
               is_within("channel", numbers[1], 1,
                         diagnosed_channels(station.terminals[numbers[0] - 1]), error);
    default:
        return true;
    }
}

static bool parse(const char *text, row station, fault *parsed, cpl_writer *error)
{
    for (*parsed = (fault){0}; parsed->form < FORM_COUNT; parsed->form++) {
        if (matches(forms[parsed->form], text, parsed->numbers)) {
            return fits(parsed, station, error);
        }
    }
    cpl_print(error, "there is no such fault: write one of");
    for (size_t i = 0; i < FORM_COUNT; i++) {
        cpl_print(error, "%s %s", i > 0 ? "," : "", forms[i]);
    }
    return false;
}

bool cpl_injection_check(const cpl_config *config, const char *text, cpl_writer *error)
{
    fault parsed;
    return parse(text,
                 (row){config->terminals, config->terminal_count,
                       !cpl_takes_analog_terminals(config->model)},
                 &parsed, error);
}

static void set_channel(cpl_station *station, const unsigned *numbers, bool faulty)
{
    uint8_t *channels = &station->damage.channels[numbers[0] - 1];
    const unsigned bit = 1U << (numbers[1] - 1);
    *channels = (uint8_t)(faulty ? *channels | bit : *channels & ~bit);
    station->errors.has_terminal_news = true;
}

static void apply(cpl_station *station, const fault *wanted, uint64_t now_ns)
{
    const uint8_t first = (uint8_t)wanted->numbers[0];
    switch (wanted->form) {
    case KBUS_BREAK:
        station->damage.kbus = (cpl_kbus_error){CPL_KBUS_BREAK, first};
        break;
    case KBUS_ERROR:
        station->damage.kbus = (cpl_kbus_error){first, (uint8_t)wanted->numbers[1]};
        break;
    case UNSUPPORTED_TERMINAL:
        station->damage.kbus = (cpl_kbus_error){CPL_KBUS_UNSUPPORTED_TERMINAL, first};
        break;
    case KBUS_OK:
        station->damage.kbus = (cpl_kbus_error){CPL_KBUS_OK, 0};
        break;
    case TERMINAL_ERROR:
    case TERMINAL_OK:
        set_channel(station, wanted->numbers, wanted->form == TERMINAL_ERROR);
        break;
    case EEPROM_ERROR:
    case EEPROM_OK:
        station->damage.eeprom = wanted->form == EEPROM_ERROR;
        break;
    case RX_OVERRUN:
        cpl_controller_event(&station->stack, CV_CAN_OVERRUN, now_ns);
        break;
    case TX_OVERRUN:
        station->stack.transmitter.has_lost = true;
        break;
    default:
        cpl_controller_event(&station->stack,
                             wanted->form == CAN_WARNING ? CV_CAN_WARNING : CV_CAN_ACTIVE, now_ns);
    }
}

bool cpl_injection_apply(void *memory, const char *text, uint64_t now_ns, cpl_writer *error)
{
    cpl_station *station = memory;
    const row plugged = {station->image.terminals, station->image.terminal_count,
                         !cpl_takes_analog_terminals(station->model)};
    fault parsed;
    if (!parse(text, plugged, &parsed, error)) {
        return false;
    }
    apply(station, &parsed, now_ns);
    return true;
}
