#include "coupler/io/terminals.h"

#include "coupler/base/numbers.h"
#include "coupler/base/text.h"

#define DIGITAL(number, signal, count)               \
    {                                                \
        "KL" #number, .channels.of[signal] = (count) \
    }
#define ANALOG(number, signal, count, ...)                                                \
    {                                                                                     \
        "KL" #number, .channels.of[signal] = (count), .identifier = (number), __VA_ARGS__ \
    }
#define SPECIAL(number, count, ...)                                                      \
    {                                                                                    \
        "KL" #number, .identifier = (number), .blocks = (count), .block_is_input = true, \
                      __VA_ARGS__                                                        \
    }
#define GENERIC(name, bytes, in, out)                                     \
    {                                                                     \
        name, .identifier = (bytes), .blocks = 1, .block_is_input = (in), \
              .block_is_output = (out), .shape = #bytes                   \
    }
#define GENERICS(bytes)                                     \
    GENERIC("SPECIAL" #bytes, bytes, true, true),           \
        GENERIC("SPECIAL" #bytes "IN", bytes, true, false), \
        GENERIC("SPECIAL" #bytes "OUT", bytes, false, true)

static const cpl_terminal terminals[] = {
    DIGITAL(1002, CPL_DIGITAL_IN, 2),
    DIGITAL(1052, CPL_DIGITAL_IN, 2),
    DIGITAL(1104, CPL_DIGITAL_IN, 4),
    DIGITAL(1124, CPL_DIGITAL_IN, 4),
    DIGITAL(1194, CPL_DIGITAL_IN, 4),
    DIGITAL(1408, CPL_DIGITAL_IN, 8),
    DIGITAL(9110, CPL_DIGITAL_IN, 2),
    DIGITAL(9260, CPL_DIGITAL_IN, 2),
    DIGITAL(2034, CPL_DIGITAL_OUT, 2),
    DIGITAL(2124, CPL_DIGITAL_OUT, 4),
    DIGITAL(2134, CPL_DIGITAL_OUT, 4),
    DIGITAL(2184, CPL_DIGITAL_OUT, 4),
    DIGITAL(2408, CPL_DIGITAL_OUT, 8),
    DIGITAL(2612, CPL_DIGITAL_OUT, 2),
    DIGITAL(2702, CPL_DIGITAL_OUT, 2),
    {"KL2212", {.of = {[CPL_DIGITAL_IN] = 4, [CPL_DIGITAL_OUT] = 4}}, .has_diagnostic_bits = true},
    ANALOG(3002, CPL_ANALOG_IN, 2, .feature = 0),
    ANALOG(3042, CPL_ANALOG_IN, 2, .feature = 0),
    ANALOG(3064, CPL_ANALOG_IN, 4, .feature = 0),
    ANALOG(3202, CPL_ANALOG_IN, 2, .feature = 0x0106),
    ANALOG(4002, CPL_ANALOG_OUT, 2, .feature = 0),
    ANALOG(4004, CPL_ANALOG_OUT, 4, .feature = 0),
    SPECIAL(5001, 1, .shape = "4", .full_shape = "14"),
    SPECIAL(1501, 1, .block_is_output = true, .shape = "14"),
    SPECIAL(2502, 2, .block_is_output = true, .shape = "12"),
    SPECIAL(5051, 1, .block_is_output = true, .shape = "1212"),
    SPECIAL(5101, 1, .block_is_output = true, .shape = "1212"),
    SPECIAL(5111, 1, .block_is_output = true, .shape = "1212"),
    SPECIAL(6001, 1, .block_is_output = true, .shape = "1111"),
    SPECIAL(6021, 1, .block_is_output = true, .shape = "1111"),
    SPECIAL(6051, 1, .block_is_output = true, .shape = "1111"),
    SPECIAL(6201, 3, .block_is_output = true, .shape = "11111111"),
    SPECIAL(8001, 4, .block_is_output = true, .shape = "12"),
    GENERICS(1),
    GENERICS(2),
    GENERICS(3),
    GENERICS(4),
    GENERICS(5),
    GENERICS(6),
    GENERICS(7),
    GENERICS(8),
};

enum {
    LONGEST_QUOTE = 24
};

/* A piece of the user's list. */
typedef struct {
    const char *start;
    const char *end;
} span;

const char *cpl_signal_name(cpl_signal signal)
{
    static const char *const names[] = {"digital inputs", "digital outputs", "analog inputs",
                                        "analog outputs"};
    return names[signal];
}

cpl_channels cpl_count_channels(const cpl_config *config)
{
    cpl_channels sum = {{0}};
    for (size_t i = 0; i < config->terminal_count; i++) {
        for (cpl_signal signal = 0; signal < CPL_SIGNAL_COUNT; signal++) {
            sum.of[signal] += config->terminals[i]->channels.of[signal];
        }
    }
    return sum;
}

size_t cpl_complex_channels(const cpl_terminal *terminal)
{
    const cpl_channels *channels = &terminal->channels;
    return (size_t)channels->of[CPL_ANALOG_IN] + channels->of[CPL_ANALOG_OUT] + terminal->blocks;
}

static bool is_blank(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static span trimmed(const char *start, const char *end)
{
    while (start < end && is_blank(*start)) {
        start++;
    }
    while (start < end && is_blank(end[-1])) {
        end--;
    }
    return (span){start, end};
}

static bool spells(span text, const char *name)
{
    return cpl_is_name(name, text.start, (size_t)(text.end - text.start));
}

/* Takes a leading "4x" off the item. A count beyond any station stays beyond it. */
static size_t take_count(span *item)
{
    size_t count = 0;
    const char *at = item->start;
    for (; at < item->end && *at >= '0' && *at <= '9'; at++) {
        count = cpl_min(10 * count + (size_t)(*at - '0'), CPL_MAX_TERMINALS + 1);
    }
    const span rest = trimmed(at, item->end);
    if (at == item->start || rest.start == rest.end || !cpl_is_name("x", rest.start, 1)) {
        return 1;
    }
    *item = trimmed(rest.start + 1, rest.end);
    return count;
}

/* Levenshtein's distance, over as much of the text as an error quotes. */
static size_t distance(span text, const char *name)
{
    const size_t length = cpl_min((size_t)(text.end - text.start), LONGEST_QUOTE);
    size_t row[LONGEST_QUOTE + 1];
    for (size_t i = 0; i < CPL_COUNT(row); i++) {
        row[i] = i;
    }
    for (; *name != '\0'; name++) {
        const char letter[] = {*name, '\0'};
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            const size_t replaced = diagonal + (cpl_is_name(letter, &text.start[i - 1], 1) ? 0 : 1);
            diagonal = row[i];
            row[i] = cpl_min(replaced, cpl_min(row[i], row[i - 1]) + 1);
        }
    }
    return row[length];
}

/* Among equally near names, one of the same family wins: the first digit gives the signal. */
static const cpl_terminal *nearest(span name)
{
    const cpl_terminal *best = terminals;
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < CPL_COUNT(terminals); i++) {
        const bool akin = name.end - name.start > 2 && name.start[2] == terminals[i].name[2];
        const size_t score = 2 * distance(name, terminals[i].name) + (akin ? 0 : 1);
        if (score < least) {
            least = score;
            best = &terminals[i];
        }
    }
    return best;
}

static void explain_unknown(cpl_writer *error, span item, span name)
{
    const size_t length = (size_t)(item.end - item.start);
    cpl_put(error, '"');
    for (size_t i = 0; i < cpl_min(length, LONGEST_QUOTE); i++) {
        const bool printable = item.start[i] >= ' ' && item.start[i] <= '~';
        cpl_put(error, (char)(printable ? item.start[i] : '?'));
    }
    cpl_print(error,
              "%s\" is no terminal; the nearest is %s. Write a list like 4xKL1408,KL3002, with "
              "SPECIAL1 to SPECIAL8 for other terminals of that many bytes",
              length > LONGEST_QUOTE ? "..." : "", nearest(name)->name);
}

static const cpl_terminal *find_terminal(span name)
{
    for (size_t i = 0; i < CPL_COUNT(terminals); i++) {
        if (spells(name, terminals[i].name)) {
            return &terminals[i];
        }
    }
    return NULL;
}

static bool plug(cpl_config *config, span item, cpl_writer *error)
{
    span name = item;
    const size_t count = take_count(&name);
    const cpl_terminal *terminal = find_terminal(name);
    if (terminal == NULL) {
        explain_unknown(error, item, name);
        return false;
    }
    if (count == 0) {
        cpl_print(error, "the count of %s is 0: give at least 1, or leave it out", terminal->name);
        return false;
    }
    if (config->terminal_count + count > CPL_MAX_TERMINALS) {
        cpl_print(error, "a station has at most %u terminals: remove some", CPL_MAX_TERMINALS);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        config->terminals[config->terminal_count++] = terminal;
    }
    return true;
}

static bool plug_all(cpl_config *config, const char *list, cpl_writer *error)
{
    for (const char *at = list;; at++) {
        if (*at != ',' && *at != '\0') {
            continue;
        }
        if (!plug(config, trimmed(list, at), error)) {
            return false;
        }
        if (*at == '\0') {
            return true;
        }
        list = at + 1;
    }
}

bool cpl_parse_terminals(cpl_config *config, const char *list, char *error, size_t capacity)
{
    cpl_writer out = cpl_writer_into(error, capacity);
    cpl_config wanted = *config;
    wanted.terminal_count = 0;
    const span whole = trimmed(list, list + cpl_text_length(list));
    if (!spells(whole, "none") && !plug_all(&wanted, list, &out)) {
        return false;
    }
    *config = wanted;
    return true;
}
