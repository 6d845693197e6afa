#include "coupler/io/terminals.h"

#include "coupler/base/numbers.h"
#include "coupler/base/text.h"

static const cpl_terminal terminals[] = {
    {"KL1002", {.of[CPL_DIGITAL_IN] = 2}},  {"KL1052", {.of[CPL_DIGITAL_IN] = 2}},
    {"KL1104", {.of[CPL_DIGITAL_IN] = 4}},  {"KL1124", {.of[CPL_DIGITAL_IN] = 4}},
    {"KL1194", {.of[CPL_DIGITAL_IN] = 4}},  {"KL1408", {.of[CPL_DIGITAL_IN] = 8}},
    {"KL2034", {.of[CPL_DIGITAL_OUT] = 2}}, {"KL2124", {.of[CPL_DIGITAL_OUT] = 4}},
    {"KL2134", {.of[CPL_DIGITAL_OUT] = 4}}, {"KL2184", {.of[CPL_DIGITAL_OUT] = 4}},
    {"KL2408", {.of[CPL_DIGITAL_OUT] = 8}}, {"KL2612", {.of[CPL_DIGITAL_OUT] = 2}},
    {"KL2702", {.of[CPL_DIGITAL_OUT] = 2}}, {"KL3002", {.of[CPL_ANALOG_IN] = 2}},
    {"KL3064", {.of[CPL_ANALOG_IN] = 4}},   {"KL4002", {.of[CPL_ANALOG_OUT] = 2}},
    {"KL4004", {.of[CPL_ANALOG_OUT] = 4}},  {"KL9110", {.of[CPL_DIGITAL_IN] = 2}},
    {"KL9260", {.of[CPL_DIGITAL_IN] = 2}},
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

static void explain_unknown(cpl_writer *error, span item)
{
    const size_t length = (size_t)(item.end - item.start);
    cpl_put(error, '"');
    for (size_t i = 0; i < cpl_min(length, LONGEST_QUOTE); i++) {
        const bool printable = item.start[i] >= ' ' && item.start[i] <= '~';
        cpl_put(error, (char)(printable ? item.start[i] : '?'));
    }
    cpl_print(error, "%s\" is no terminal: write a list like 4xKL1408,KL3002 from",
              length > LONGEST_QUOTE ? "..." : "");
    for (size_t i = 0; i < CPL_COUNT(terminals); i++) {
        cpl_print(error, " %s", terminals[i].name);
    }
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
        explain_unknown(error, item);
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
