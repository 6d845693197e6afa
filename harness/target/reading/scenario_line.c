#include "harness/target/reading/scenario_line.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/bytes.h"
#include "harness/base/number.h"
#include "harness/canopen/canopen.h"
#include "harness/engine/contact/discovery.h"
#include "harness/target/reading/options.h"
#include "harness/target/reading/typed_value.h"

#define NO_BREAK_SPACE "\u00A0"

enum {
    CANDIDATES_SHOWN = 4,
    EXTENDED_ID_DIGITS = 8
};

static bool take_blank(const char **at)
{
    return cv_take_word(at, " ") || cv_take_word(at, "\t") || cv_take_word(at, NO_BREAK_SPACE);
}

/* A word processor curls the quotes. Two closing ones in a row stand for one in the text. */
static bool take_quoted(const char **at, const char *closing, cv_text *word)
{
    while (**at != '\0') {
        if (!cv_take_word(at, closing)) {
            cv_text_append(word, (*at)++, 1);
        } else if (cv_take_word(at, closing)) {
            cv_text_printf(word, "%s", closing);
        } else {
            return true;
        }
    }
    return false;
}

/* An equals sign is a word of its own. A hash within a word belongs to a frame. */
static void take_plain(const char **at, cv_text *word)
{
    const bool is_sign = **at == '=';
    do {
        cv_text_append(word, (*at)++, 1);
    } while (!is_sign && **at != '\0' && **at != '=' && !take_blank(at));
}

static void move_to(cv_line *line, size_t next)
{
    line->next = next;
    line->guess = (cv_guess){.typed = cv_line_has_more(line) ? line->words.items[next] : ""};
}

bool cv_line_split(cv_line *line, const char *text)
{
    while (*text != '\0' && *text != '#') {
        if (take_blank(&text)) {
            continue;
        }
        if (line->words.count == CV_MOST_LINE_WORDS) {
            return cv_error_set(line->error, "the line has more than %d words.",
                                CV_MOST_LINE_WORDS);
        }
        const char *closing = cv_take_word(&text, "\"")       ? "\""
                              : cv_take_word(&text, "\u201C") ? "\u201D"
                                                              : NULL;
        cv_text word = {0};
        const bool is_closed = closing == NULL || take_quoted(&text, closing, &word);
        if (closing == NULL) {
            take_plain(&text, &word);
        }
        line->quoted[line->words.count] = closing != NULL;
        cv_words_adopt(&line->words, cv_text_take(&word));
        if (!is_closed) {
            return cv_error_set(line->error, "a quote is not closed.");
        }
    }
    line->comment = *text == '#' ? cv_skip_blanks(text + 1) : NULL;
    move_to(line, 0);
    return true;
}

void cv_line_free(cv_line *line)
{
    cv_words_free(&line->words);
    cv_words_free(&line->values);
}

bool cv_line_has_more(const cv_line *line)
{
    return line->next < line->words.count;
}

static const char *next_word(const cv_line *line)
{
    return line->guess.typed;
}

static bool move_on(cv_line *line)
{
    move_to(line, line->next + 1);
    return true;
}

bool cv_line_is_at(cv_line *line, const char *word)
{
    if (!cv_line_has_more(line) || line->quoted[line->next]) {
        return false;
    }
    if (isalpha((unsigned char)word[0]) && isalpha((unsigned char)next_word(line)[0])) {
        cv_guess_offer(&line->guess, word);
    }
    return strcasecmp(next_word(line), word) == 0;
}

bool cv_line_accept(cv_line *line, const char *word)
{
    return cv_line_is_at(line, word) && move_on(line);
}

bool cv_line_refuse(cv_line *line, const char *wanted)
{
    if (!cv_line_has_more(line)) {
        return cv_error_set(line->error, "the line ends too early. Add %s.", wanted);
    }
    char *advice = cv_format("Expected %s.", wanted);
    cv_error_set(line->error, "\"%.80s\" is not understood here.", next_word(line));
    cv_guess_advise(&line->guess, advice, line->error);
    free(advice);
    return false;
}

bool cv_line_take_keyword(cv_line *line, const cv_keyword *words, uint32_t *code)
{
    for (const cv_keyword *known = words; known->word != NULL; known++) {
        if (cv_line_accept(line, known->word)) {
            *code = known->code;
            return true;
        }
    }
    cv_text list = {0};
    for (const cv_keyword *known = words; known->word != NULL; known++) {
        cv_text_printf(&list, "%s%s", known == words ? "one of " : ", ", known->word);
    }
    cv_line_refuse(line, cv_text_string(&list));
    cv_text_free(&list);
    return false;
}

bool cv_line_take_number(cv_line *line, const char *wanted, uint32_t highest, uint32_t *number)
{
    uint64_t read = 0;
    if (!cv_parse_number(next_word(line), 1, highest, &read, line->error)) {
        char *range = cv_format("%s, from 1 to %u", wanted, highest);
        cv_line_refuse(line, range);
        free(range);
        return false;
    }
    *number = (uint32_t)read;
    return move_on(line);
}

bool cv_line_take_time(cv_line *line, uint64_t *time_ns)
{
    const bool is_apart = next_word(line)[strspn(next_word(line), "0123456789.")] == '\0' &&
                          line->next + 1 < line->words.count;
    char *text =
        cv_format("%s%s", next_word(line), is_apart ? line->words.items[line->next + 1] : "");
    const bool is_time = isdigit((unsigned char)text[0]) &&
                         isalpha((unsigned char)text[strlen(text) - 1]) &&
                         cv_read_duration(time_ns, text, line->error) && *time_ns >= CV_US &&
                         *time_ns <= CV_LONGEST_SCENARIO_NS;
    free(text);
    if (!is_time) {
        return cv_line_refuse(line, "a time with its unit, such as 10ms, from 1us to 1h");
    }
    *time_ns -= *time_ns % CV_US;
    move_to(line, line->next + 1 + is_apart);
    return true;
}

bool cv_line_take_abort_code(cv_line *line, uint32_t *code)
{
    const char *at = next_word(line);
    uint64_t number = 0;
    cv_take_word(&at, "0x");
    const bool has_digits = cv_take_digits(&at, 16, &number);
    cv_take_word(&at, "h");
    if (!has_digits || *at != '\0' || number == 0 || number > UINT32_MAX) {
        return cv_line_refuse(line, "an abort code in hexadecimal, such as 06010002");
    }
    *code = (uint32_t)number;
    return move_on(line);
}

/* "Identity object/Vendor-ID". The caller frees it. */
static char *full_name(const cv_dictionary *dictionary, const cv_entry *entry)
{
    const cv_object *object = cv_dictionary_object(dictionary, cv_index_of(entry->address));
    return cv_format("%s/%s", object != NULL && object->name != NULL ? object->name : "",
                     entry->name);
}

static bool refuse_name(cv_line *line)
{
    const cv_dictionary *dictionary = line->node.dictionary;
    cv_words full_names = {0};
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        cv_words_adopt(&full_names, full_name(dictionary, &dictionary->entries[i]));
        cv_guess_offer(&line->guess, dictionary->entries[i].name);
        cv_guess_offer(&line->guess, full_names.items[i]);
    }
    cv_error_set(line->error, "the description has no entry \"%.80s\".", next_word(line));
    cv_guess_advise(
        &line->guess,
        "Give an address such as 1018:01, or in quotes a name that covet describe shows.",
        line->error);
    cv_words_free(&full_names);
    return false;
}

static bool find_by_name(cv_line *line, cv_address *address)
{
    const cv_dictionary *dictionary = line->node.dictionary;
    const char *name = next_word(line);
    if (dictionary == NULL) {
        *address = cv_standard_variable(&line->guess);
        cv_error_set(line->error,
                     "\"%.80s\" is no address such as 1018:01, nor a name from CiA 301.", name);
        return *address != 0 ||
               cv_guess_advise(&line->guess,
                               "For other names, give the node's description with --eds.",
                               line->error);
    }
    cv_text candidates = {0};
    size_t count = 0;
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        char *full = full_name(dictionary, entry);
        if ((strcasecmp(name, entry->name) == 0 || strcasecmp(name, full) == 0) &&
            count++ < CANDIDATES_SHOWN) {
            *address = entry->address;
            cv_text_printf(&candidates, "%s%04X:%02X \"%.120s\"", count > 1 ? ", " : "",
                           CV_ADDRESS_PARTS(entry->address), full);
        }
        free(full);
    }
    if (count > 1) {
        cv_error_set(line->error, "%zu entries are named \"%.80s\". Choose one: %s%s", count, name,
                     candidates.data, count > CANDIDATES_SHOWN ? " ..." : ".");
    }
    cv_text_free(&candidates);
    return count == 1 || (count == 0 && refuse_name(line));
}

bool cv_line_take_entry(cv_line *line, cv_step_value *value)
{
    if (!cv_line_has_more(line)) {
        return cv_line_refuse(line, "an entry, such as 1018:01");
    }
    const bool is_address = !line->quoted[line->next] &&
                            cv_parse_address(next_word(line), &value->address, line->error);
    if (!is_address && !find_by_name(line, &value->address)) {
        return false;
    }
    move_on(line);
    value->type = cv_type_at(line->node.dictionary, value->address);
    if (!cv_line_accept(line, "as")) {
        return true;
    }
    return cv_line_has_more(line)
               ? cv_read_type(&value->type, next_word(line), line->error) && move_on(line)
               : cv_line_refuse(line, "a type, such as u16");
}

bool cv_line_take_value(cv_line *line, cv_step_value *value)
{
    if (!cv_line_has_more(line) || cv_line_is_at(line, "=") || cv_line_is_at(line, "aborts")) {
        line->guess.nearest = NULL;
        return cv_line_refuse(line, "a value");
    }
    if (cv_type_of(value->type)->kind == CV_KIND_UNKNOWN) {
        return cv_error_set(line->error,
                            "the type of %04X:%02X is not known. Give it, as in \"%04X:%02X as "
                            "u16\", or a description that has the entry.",
                            CV_ADDRESS_PARTS(value->address), CV_ADDRESS_PARTS(value->address));
    }
    cv_text bytes = {0};
    const cv_entry entry = {.address = value->address, .type = value->type};
    const bool fits =
        cv_value_from_argument(next_word(line), &entry, line->node.node_id, &bytes, line->error);
    value->present = true;
    value->size = bytes.length;
    cv_words_adopt(&line->values, cv_text_take(&bytes));
    value->bytes = (const uint8_t *)line->values.items[line->values.count - 1];
    return fits && move_on(line);
}

bool cv_line_take_expected(cv_line *line, cv_step_value *value)
{
    if (!cv_line_take_value(line, value)) {
        return false;
    }
    const unsigned bits = 8U * cv_type_of(value->type)->size;
    if (bits == 0 || !cv_line_accept(line, "mask")) {
        return true;
    }
    uint64_t mask = 0;
    if (!cv_parse_number(next_word(line), 1, cv_mask(bits), &mask, line->error)) {
        return cv_line_refuse(line, "a mask that fits the type, such as 0x0F");
    }
    value->ignored = ~mask & cv_mask(bits);
    return move_on(line);
}

static bool read_identifier(const char **at, cv_scenario_step *step)
{
    cv_take_word(at, "0x");
    const char *start = *at;
    uint64_t id = 0;
    if (!cv_take_digits(at, 16, &id)) {
        return false;
    }
    const bool is_extended = *at - start == EXTENDED_ID_DIGITS;
    const bool fits = is_extended ? id <= CV_ID_MASK_29 : id <= CV_ID_MASK;
    cv_take_word(at, "h");
    step->frame.id = (uint32_t)id;
    step->frame.flags = is_extended ? CV_FRAME_EXTENDED : 0;
    step->adds_node_id = cv_take_word(at, "+$NODEID");
    return fits && (!step->adds_node_id || id + CV_HIGHEST_NODE_ID <= CV_ID_MASK);
}

static bool read_data(const char *at, cv_scenario_step *step)
{
    cv_frame *frame = &step->frame;
    if (cv_take_word(&at, "R")) {
        frame->flags |= CV_FRAME_REMOTE;
        frame->length = (uint8_t)(*at != '\0' ? cv_digit_value(*at++) : 0);
        return *at == '\0' && frame->length <= sizeof frame->data;
    }
    const size_t digits = strlen(at);
    if (digits % 2 != 0 || digits > 2 * sizeof frame->data) {
        return false;
    }
    frame->length = (uint8_t)(digits / 2);
    for (size_t i = 0; i < digits; i++) {
        const unsigned shift = i % 2 == 0 ? 4 : 0;
        if (at[i] == '?') {
            step->ignored[i / 2] |= (uint8_t)(0x0FU << shift);
        } else if (cv_digit_value(at[i]) <= 0x0F) {
            frame->data[i / 2] |= (uint8_t)(cv_digit_value(at[i]) << shift);
        } else {
            return false;
        }
    }
    return true;
}

bool cv_line_take_frame(cv_line *line, cv_scenario_step *step)
{
    const char *at = next_word(line);
    if (!read_identifier(&at, step) || (*at != '\0' && *at != '#')) {
        return cv_line_refuse(line, "an identifier in hexadecimal, such as 185 or 180+$NODEID, "
                                    "or a PDO");
    }
    step->any_data = *at == '\0';
    if (!step->any_data && !read_data(at + 1, step)) {
        return cv_line_refuse(line, "up to 8 pairs of hexadecimal digits after the hash, or R and "
                                    "a length");
    }
    return move_on(line);
}
