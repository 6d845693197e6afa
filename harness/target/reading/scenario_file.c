#include "harness/target/reading/scenario_file.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/encoding.h"
#include "harness/canopen/canopen.h"
#include "harness/canopen/objects.h"
#include "harness/target/reading/scenario_line.h"

#define SHORTEST_PERIOD_NS CV_MS

enum {
    HEADING_LINES = 8 /* lines with only a comment are kept at the start, where one is the title */
};

typedef struct {
    cv_line line;
    cv_scenario_step step;
    cv_step_value fields[CV_PDO_BITS];
} draft;

/* What the lines so far come to when they are played. */
typedef struct {
    struct {
        uint32_t line;
        uint64_t passes; /* of a line within it, with those of the outer ones */
    } repeats[CV_DEEPEST_REPEAT + 1];
    size_t depth;
    uint64_t steps;
    uint64_t waited_ns;
} totals;

static bool need_word(cv_line *line, const char *word)
{
    char *wanted = cv_format("\"%s\"", word);
    const bool found = cv_line_accept(line, word) || cv_line_refuse(line, wanted);
    free(wanted);
    return found;
}

static bool read_optional_time(cv_line *line, const char *word, uint64_t *time_ns)
{
    return !cv_line_accept(line, word) || cv_line_take_time(line, time_ns);
}

static bool read_aborts(cv_line *line, cv_scenario_step *step)
{
    step->aborts = cv_line_accept(line, "aborts");
    bool has_code = step->aborts && cv_line_has_more(line);
    for (size_t i = 0; has_code; i++) {
        if (i == CV_MOST_ABORT_CODES) {
            return cv_error_set(line->error, "there are more than %d abort codes.",
                                CV_MOST_ABORT_CODES);
        }
        if (!cv_line_take_abort_code(line, &step->abort_codes[i])) {
            return false;
        }
        has_code = cv_line_accept(line, "or");
    }
    return true;
}

static bool read_transfer(cv_line *line, cv_scenario_step *step)
{
    const bool is_write = step->kind == CV_STEP_WRITE;
    if (!cv_line_take_entry(line, &step->entry) ||
        !(is_write ? cv_line_take_value(line, &step->entry)
                   : !cv_line_accept(line, "=") || cv_line_take_expected(line, &step->entry))) {
        return false;
    }
    if (is_write && cv_line_accept(line, "segmented")) {
        step->transfer = CV_SEGMENTED_TRANSFER;
    } else if (cv_line_accept(line, "block")) {
        step->transfer = CV_BLOCK_TRANSFER;
    }
    step->may_abort = cv_line_accept(line, "or");
    if (step->may_abort) {
        return need_word(line, "aborts");
    }
    return (!is_write && step->entry.present) || read_aborts(line, step);
}

static const cv_entry *described(const cv_line *line, cv_address address)
{
    return line->node.dictionary != NULL ? cv_dictionary_find(line->node.dictionary, address)
                                         : NULL;
}

static bool is_at_pdo(cv_line *line)
{
    return cv_line_is_at(line, "tpdo") || cv_line_is_at(line, "rpdo");
}

/* `wanted` is "tpdo" or "rpdo", or NULL for either. */
static bool read_pdo(cv_line *line, cv_scenario_step *step, const char *wanted)
{
    const bool transmits = cv_line_is_at(line, "tpdo");
    const char *word = transmits ? "tpdo" : "rpdo";
    if (wanted != NULL && strcmp(wanted, word) != 0) {
        return cv_error_set(line->error,
                            "the node sends each tpdo, and covet each rpdo. Did you mean \"%s\"?",
                            wanted);
    }
    uint32_t number = 0;
    if (!(cv_line_accept(line, word) || cv_line_refuse(line, "tpdo or rpdo")) ||
        !cv_line_take_number(line, "the number of the PDO", CV_PDO_LIMIT, &number)) {
        return false;
    }
    step->pdo = (uint16_t)((transmits ? CV_INDEX_TPDO : CV_INDEX_RPDO) + number - 1);
    return line->node.dictionary == NULL ||
           described(line, CV_AT(step->pdo, CV_PDO_COB_ID)) != NULL ||
           cv_error_set(line->error, "the description has no %s %u: it lacks %04X:01.", word,
                        number, step->pdo);
}

static bool is_number(cv_line *line, const cv_step_value *value)
{
    return cv_type_of(value->type)->bits > 0 ||
           cv_error_set(line->error,
                        "%04X:%02X is not known to be a number. Give its type, as in \"%04X:%02X "
                        "as u16\", or a description that has the entry.",
                        CV_ADDRESS_PARTS(value->address), CV_ADDRESS_PARTS(value->address));
}

static bool is_at_field(cv_line *line)
{
    return cv_line_has_more(line) && !cv_line_is_at(line, "after") &&
           !cv_line_is_at(line, "within") && !cv_line_is_at(line, "every");
}

static bool read_field(cv_line *line, cv_step_kind kind, cv_step_value *field)
{
    if (!cv_line_take_entry(line, field) || !is_number(line, field)) {
        return false;
    }
    if (kind == CV_STEP_MAP) {
        const cv_entry *entry = described(line, field->address);
        return entry == NULL || entry->mappable || entry->address < CV_DEVICE_TYPE ||
               cv_error_set(line->error, "the description says that %04X:%02X cannot be mapped.",
                            CV_ADDRESS_PARTS(field->address));
    }
    return need_word(line, "=") && (kind == CV_STEP_EXPECT ? cv_line_take_expected(line, field)
                                                           : cv_line_take_value(line, field));
}

static bool read_fields(draft *next)
{
    cv_line *line = &next->line;
    unsigned bits = 0;
    next->step.fields = next->fields;
    while (is_at_field(line)) {
        cv_step_value field = {0};
        if (!read_field(line, next->step.kind, &field)) {
            return false;
        }
        bits += cv_type_of(field.type)->bits;
        if (bits > CV_PDO_BITS) {
            return cv_error_set(line->error, "the entries have more than the %d bits of a PDO.",
                                CV_PDO_BITS);
        }
        next->fields[next->step.field_count++] = field;
    }
    return true;
}

static bool read_send(draft *next)
{
    cv_line *line = &next->line;
    cv_scenario_step *step = &next->step;
    if (!(is_at_pdo(line) ? read_pdo(line, step, "rpdo") && read_fields(next)
                          : cv_line_take_frame(line, step))) {
        return false;
    }
    if (step->any_data || cv_get_le(step->ignored, sizeof step->ignored) != 0) {
        return cv_error_set(line->error, "a frame to send needs all of its data, as in 205#0102, "
                                         "or 080# for none.");
    }
    return read_optional_time(line, "every", &step->time_ns) &&
           (step->time_ns == 0 || step->time_ns >= SHORTEST_PERIOD_NS ||
            cv_error_set(line->error, "the shortest period is 1ms."));
}

static bool read_awaited(cv_line *line, cv_scenario_step *step)
{
    if (is_at_pdo(line)) {
        return read_pdo(line, step, "tpdo");
    }
    return cv_line_take_frame(line, step) &&
           ((step->frame.flags & CV_FRAME_EXTENDED) == 0 ||
            cv_error_set(line->error, "covet waits only for identifiers of 11 bits."));
}

static bool read_expect(draft *next)
{
    cv_line *line = &next->line;
    cv_scenario_step *step = &next->step;
    step->is_next = cv_line_accept(line, "next");
    return read_awaited(line, step) && (step->pdo == 0 || read_fields(next)) &&
           read_optional_time(line, "after", &step->earliest_ns) &&
           read_optional_time(line, "within", &step->time_ns) &&
           (step->time_ns == 0 || step->earliest_ns <= step->time_ns ||
            cv_error_set(line->error, "\"after\" is later than \"within\". Both count from the "
                                      "same moment."));
}

static bool has_no_data(cv_line *line, const cv_scenario_step *step)
{
    return step->pdo != 0 || step->any_data ||
           cv_error_set(line->error, "give only the identifier here, without a hash or data.");
}

static bool read_terminal(cv_line *line, cv_scenario_step *step)
{
    if (!cv_line_take_entry(line, &step->entry) || !is_number(line, &step->entry)) {
        return false;
    }
    return step->kind == CV_STEP_INPUT
               ? cv_line_take_value(line, &step->entry)
               : need_word(line, "=") && cv_line_take_expected(line, &step->entry) &&
                     read_optional_time(line, "within", &step->time_ns);
}

static bool read_operands(draft *next)
{
    cv_line *line = &next->line;
    cv_scenario_step *step = &next->step;
    switch (step->kind) {
    case CV_STEP_READ:
    case CV_STEP_WRITE:
        return read_transfer(line, step);
    case CV_STEP_SEND:
        return read_send(next);
    case CV_STEP_STOP:
        return (is_at_pdo(line) ? read_pdo(line, step, "rpdo") : cv_line_take_frame(line, step)) &&
               has_no_data(line, step);
    case CV_STEP_NMT:
        return cv_line_take_keyword(line, cv_nmt_words, &step->code);
    case CV_STEP_STATE:
        return cv_line_take_keyword(line, cv_state_words, &step->code);
    case CV_STEP_WAIT:
        return cv_line_take_time(line, &step->time_ns);
    case CV_STEP_EXPECT:
        return read_expect(next);
    case CV_STEP_SILENCE:
        return read_awaited(line, step) && has_no_data(line, step) && need_word(line, "for") &&
               cv_line_take_time(line, &step->time_ns);
    case CV_STEP_MAP:
        return read_pdo(line, step, NULL) && read_fields(next);
    case CV_STEP_INPUT:
    case CV_STEP_OUTPUT:
        return read_terminal(line, step);
    case CV_STEP_REPEAT:
        return cv_line_take_number(line, "the number of passes", CV_MOST_STEPS_PLAYED, &step->code);
    default:
        return true;
    }
}

static bool read_step(draft *next)
{
    uint32_t kind = CV_STEP_COMMENT;
    if (cv_line_has_more(&next->line) && !cv_line_take_keyword(&next->line, cv_step_words, &kind)) {
        return false;
    }
    next->step.kind = (cv_step_kind)kind;
    next->step.comment = next->line.comment;
    return read_operands(next) &&
           (!cv_line_has_more(&next->line) || cv_line_refuse(&next->line, "the end of the line"));
}

static bool add_up(totals *sum, const cv_scenario_step *step, cv_error *error)
{
    const uint64_t passes = sum->repeats[sum->depth].passes;
    if (step->kind == CV_STEP_REPEAT) {
        if (sum->depth == CV_DEEPEST_REPEAT) {
            return cv_error_set(error, "\"repeat\" nests at most %d deep.", CV_DEEPEST_REPEAT);
        }
        sum->repeats[++sum->depth].line = step->line;
        sum->repeats[sum->depth].passes = passes * step->code;
    } else if (step->kind == CV_STEP_END) {
        if (sum->depth == 0) {
            return cv_error_set(error, "there is no \"repeat\" to end.");
        }
        sum->depth--;
    } else if (step->kind != CV_STEP_COMMENT) {
        const bool waits = step->kind == CV_STEP_WAIT || step->kind == CV_STEP_SILENCE;
        sum->steps += passes;
        sum->waited_ns += passes * (waits ? step->time_ns : step->earliest_ns);
    }
    if (cv_max(sum->steps, sum->repeats[sum->depth].passes) > CV_MOST_STEPS_PLAYED) {
        return cv_error_set(error, "with its repetitions, the scenario has more than %d steps.",
                            CV_MOST_STEPS_PLAYED);
    }
    return sum->waited_ns <= CV_LONGEST_SCENARIO_NS ||
           cv_error_set(error, "with its repetitions, the scenario waits for more than 1h.");
}

/* Cuts `text` into lines. `number` is left at the one that is at fault. */
static bool read_lines(char *text, cv_scenario_node node, cv_scenario *scenario, uint32_t *number,
                       cv_error *error)
{
    totals sum = {.repeats = {{.passes = 1}}};
    while (*text != '\0') {
        char *end = text + strcspn(text, "\r\n");
        char *rest = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
        *end = '\0';
        draft next = {.line = {.node = node, .error = error}, .step = {.line = ++*number}};
        const bool read =
            cv_line_split(&next.line, text) && read_step(&next) && add_up(&sum, &next.step, error);
        const bool is_heading =
            next.step.comment != NULL && scenario->count < HEADING_LINES && sum.steps == 0;
        if (read && (next.step.kind != CV_STEP_COMMENT || is_heading)) {
            cv_scenario_add(scenario, next.step);
        }
        cv_line_free(&next.line);
        if (!read) {
            return false;
        }
        text = rest;
    }
    *number = sum.depth > 0 ? sum.repeats[sum.depth].line : 1;
    return (sum.depth == 0 || cv_error_set(error, "this \"repeat\" has no \"end\".")) &&
           (sum.steps > 0 || cv_error_set(error, "the scenario has no step."));
}

bool cv_scenario_parse(const char *name, const cv_text *bytes, cv_scenario_node node,
                       cv_scenario *scenario, cv_error *error)
{
    char *text = cv_decode_text(cv_text_string(bytes), bytes->length);
    uint32_t number = 0;
    const bool is_text = text != NULL;
    const bool read = is_text && read_lines(text, node, scenario, &number, error);
    free(text);
    if (read) {
        return true;
    }
    cv_scenario_free(scenario);
    return is_text ? cv_error_set(error, "%s:%u: %s", name, number, error->text)
                   : cv_error_set(error, "%s is no text file.", name);
}
