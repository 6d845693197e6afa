/* Prints a scenario. harness/target/reading/scenario_file.c reads it back. */
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "harness/canopen/objects.h"
#include "harness/device/lint/lint.h"
#include "harness/engine/scenario/scenario.h"

enum {
    COMMENT_COLUMN = 36,
    UNSIGNED48 = 0x19,
    UNSIGNED64 = 0x1B,
    LARGEST_DECIMAL = 0xFFFF /* what is larger is mostly a COB-ID, a mapping or a pattern */
};

typedef struct {
    cv_text text;
    const cv_dictionary *dictionary;
} printer;

static const char *word_for(const cv_keyword *words, uint32_t code)
{
    while (words->word != NULL && words->code != code) {
        words++;
    }
    return words->word != NULL ? words->word : "?";
}

static const cv_entry *described(const printer *p, cv_address address)
{
    return p->dictionary != NULL ? cv_dictionary_find(p->dictionary, address) : NULL;
}

static uint16_t own_type(const printer *p, cv_address address)
{
    const cv_entry *entry = described(p, address);
    return entry != NULL ? entry->type : cv_standard_type(address);
}

static void put_time(printer *p, const char *word, uint64_t time_ns)
{
    if (time_ns != 0 && time_ns % CV_SECOND == 0) {
        cv_text_printf(&p->text, "%s %" PRIu64 "s", word, time_ns / CV_SECOND);
    } else if (time_ns % CV_MS == 0) {
        cv_text_printf(&p->text, "%s %" PRIu64 "ms", word, time_ns / CV_MS);
    } else {
        cv_text_printf(&p->text, "%s %" PRIu64 "us", word, (time_ns + CV_US - 1) / CV_US);
    }
}

static bool is_plain_text(const cv_step_value *value)
{
    for (size_t i = 0; i < value->size; i++) {
        if (value->bytes[i] < ' ' || value->bytes[i] > '~') {
            return false;
        }
    }
    return true;
}

/* The type, if its notation gives exactly these bytes back, or else one whose notation does. */
static uint16_t notation_for(const cv_step_value *value, uint16_t code)
{
    const cv_type *type = cv_type_of(code);
    const bool is_number =
        type->kind == CV_KIND_UNSIGNED || type->kind == CV_KIND_SIGNED ||
        (type->kind == CV_KIND_REAL && isfinite(cv_real_of(type, value->number))) ||
        (type->kind == CV_KIND_BOOLEAN && value->number <= 1);
    if ((is_number && type->size == value->size) ||
        (code == CV_VISIBLE_STRING && is_plain_text(value)) || type->kind == CV_KIND_BYTES) {
        return code;
    }
    switch (type->kind == CV_KIND_TEXT ? 0 : value->size) {
    case 1:
        return CV_UNSIGNED8;
    case 2:
        return CV_UNSIGNED16;
    case 4:
        return CV_UNSIGNED32;
    case 6:
        return UNSIGNED48;
    case 8:
        return UNSIGNED64;
    default:
        return CV_OCTET_STRING;
    }
}

static void put_string(printer *p, const cv_step_value *value)
{
    cv_text_printf(&p->text, " \"");
    for (size_t i = 0; i < value->size; i++) {
        const char character = (char)value->bytes[i];
        cv_text_printf(&p->text, "%s%c", character == '"' ? "\"" : "", character);
    }
    cv_text_printf(&p->text, "\"");
}

static void put_value(printer *p, const cv_step_value *value, uint16_t code)
{
    const cv_type *type = cv_type_of(code);
    if (code == CV_VISIBLE_STRING || value->size == 0) {
        put_string(p, value);
    } else if (type->kind == CV_KIND_BYTES) {
        for (size_t i = 0; i < value->size; i++) {
            cv_text_printf(&p->text, "%s%02X", i == 0 ? " " : "", value->bytes[i]);
        }
    } else if (type->kind == CV_KIND_REAL) {
        cv_text_printf(&p->text, " %.*g", type->size == 4 ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG,
                       cv_real_of(type, value->number));
    } else if (type->kind == CV_KIND_SIGNED) {
        cv_text_printf(&p->text, " %" PRId64, cv_integer_of(type, value->number));
    } else if (value->number > LARGEST_DECIMAL || value->ignored != 0 ||
               (type->size == 4 && !cv_is_time_entry(value->address) &&
                cv_index_of(value->address) < CV_INDEX_VENDOR)) {
        cv_text_printf(&p->text, " 0x%0*" PRIX64, 2 * type->size, value->number);
    } else {
        cv_text_printf(&p->text, " %" PRIu64, value->number);
    }
    if (value->ignored != 0 && type->size > 0) {
        cv_text_printf(&p->text, " mask 0x%0*" PRIX64, 2 * type->size,
                       ~value->ignored & (UINT64_MAX >> (64 - 8 * type->size)));
    }
}

/* `between` stands before the value: " =" or nothing. */
static void put_entry(printer *p, const cv_step_value *value, const char *between)
{
    cv_text_printf(&p->text, " %04X:%02X", CV_ADDRESS_PARTS(value->address));
    const uint16_t own = own_type(p, value->address);
    const uint16_t given = value->type != 0 ? value->type : own;
    const uint16_t shown = value->present ? notation_for(value, given) : given;
    if (shown != own) {
        const cv_type *type = cv_type_of(shown);
        if (type->kind == CV_KIND_UNSIGNED || type->kind == CV_KIND_SIGNED) {
            cv_text_printf(&p->text, " as %c%u", type->kind == CV_KIND_SIGNED ? 'i' : 'u',
                           type->bits);
        } else {
            cv_text_printf(&p->text, " as %s", shown == CV_OCTET_STRING ? "octets" : type->name);
        }
    }
    if (value->present) {
        cv_text_printf(&p->text, "%s", between);
        put_value(p, value, shown);
    }
}

static void put_transfer(printer *p, const cv_scenario_step *step)
{
    static const char *const manners[] = {"", " segmented", " block"};
    const bool is_read = step->kind == CV_STEP_READ;
    cv_step_value entry = step->entry;
    entry.present = !is_read || (entry.present && !step->aborts);
    put_entry(p, &entry, is_read ? " =" : "");
    if (!is_read || step->transfer == CV_BLOCK_TRANSFER) {
        cv_text_printf(&p->text, "%s", manners[step->transfer]);
    }
    cv_text_printf(&p->text, "%s", step->aborts ? " aborts" : step->may_abort ? " or aborts" : "");
    for (size_t i = 0; i < CV_MOST_ABORT_CODES && step->abort_codes[i] != 0; i++) {
        cv_text_printf(&p->text, "%s %08" PRIX32, i > 0 ? " or" : "", step->abort_codes[i]);
    }
}

static void put_data(printer *p, const cv_scenario_step *step)
{
    static const char digits[] = "0123456789ABCDEF";
    const cv_frame *frame = &step->frame;
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        cv_text_printf(&p->text, "#R%u", frame->length);
        return;
    }
    cv_text_printf(&p->text, "#");
    for (size_t i = 0; i < frame->length; i++) {
        cv_text_printf(&p->text, "%c%c",
                       (step->ignored[i] & 0xF0) != 0 ? '?' : digits[frame->data[i] >> 4],
                       (step->ignored[i] & 0x0F) != 0 ? '?' : digits[frame->data[i] & 0x0F]);
    }
}

static void put_frame(printer *p, const cv_scenario_step *step, bool has_data)
{
    if (step->pdo != 0) {
        const bool transmits = step->pdo >= CV_INDEX_TPDO;
        cv_text_printf(&p->text, " %s %d", transmits ? "tpdo" : "rpdo",
                       step->pdo - (transmits ? CV_INDEX_TPDO : CV_INDEX_RPDO) + 1);
        for (size_t i = 0; i < step->field_count; i++) {
            put_entry(p, &step->fields[i], " =");
        }
        return;
    }
    cv_text_printf(&p->text, " %0*" PRIX32 "%s",
                   (step->frame.flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3, step->frame.id,
                   step->adds_node_id ? "+$NODEID" : "");
    if (has_data) {
        put_data(p, step);
    }
}

static void put_optional_time(printer *p, const char *word, uint64_t time_ns)
{
    if (time_ns != 0) {
        put_time(p, word, time_ns);
    }
}

static void put_step(printer *p, const cv_scenario_step *step)
{
    cv_text_printf(&p->text, "%s", word_for(cv_step_words, step->kind));
    switch (step->kind) {
    case CV_STEP_READ:
    case CV_STEP_WRITE:
        put_transfer(p, step);
        break;
    case CV_STEP_SEND:
        put_frame(p, step, true);
        put_optional_time(p, " every", step->time_ns);
        break;
    case CV_STEP_STOP:
    case CV_STEP_MAP:
        put_frame(p, step, false);
        break;
    case CV_STEP_EXPECT:
        cv_text_printf(&p->text, "%s", step->is_next ? " next" : "");
        put_frame(p, step, !step->any_data);
        put_optional_time(p, " after", step->earliest_ns);
        put_optional_time(p, " within", step->time_ns);
        break;
    case CV_STEP_SILENCE:
        put_frame(p, step, false);
        put_time(p, " for", step->time_ns);
        break;
    case CV_STEP_NMT:
    case CV_STEP_STATE:
        cv_text_printf(
            &p->text, " %s",
            word_for(step->kind == CV_STEP_NMT ? cv_nmt_words : cv_state_words, step->code));
        break;
    case CV_STEP_WAIT:
        put_time(p, "", step->time_ns);
        break;
    case CV_STEP_INPUT:
    case CV_STEP_OUTPUT:
        put_entry(p, &step->entry, step->kind == CV_STEP_OUTPUT ? " =" : "");
        put_optional_time(p, " within", step->time_ns);
        break;
    case CV_STEP_REPEAT:
        cv_text_printf(&p->text, " %" PRIu32, step->code);
        break;
    default:
        break;
    }
}

char *cv_step_text(const cv_scenario_step *step, const cv_dictionary *dictionary)
{
    printer p = {.dictionary = dictionary};
    put_step(&p, step);
    return cv_text_take(&p.text);
}

char *cv_step_value_text(const cv_step_value *value, const cv_dictionary *dictionary)
{
    printer p = {.dictionary = dictionary};
    put_value(&p, value,
              notation_for(value, value->type != 0 ? value->type : own_type(&p, value->address)));
    char *text = cv_format("%s", p.text.data + 1);
    cv_text_free(&p.text);
    return text;
}

/* A comment may quote the node or its description, and must not become a step. */
static void put_comment(printer *p, const char *comment)
{
    cv_text_printf(&p->text, "# ");
    for (const char *at = comment; *at != '\0'; at++) {
        if (*at == '\n') {
            cv_text_printf(&p->text, "\n# ");
        } else {
            cv_text_append(&p->text, (uint8_t)*at < ' ' || *at == '\x7F' ? " " : at, 1);
        }
    }
}

char *cv_scenario_text(const cv_scenario *scenario, const cv_dictionary *dictionary)
{
    printer p = {.dictionary = dictionary};
    int depth = 0;
    for (size_t i = 0; i < scenario->count; i++) {
        const cv_scenario_step *step = &scenario->steps[i];
        const size_t start = p.text.length;
        depth -= step->kind == CV_STEP_END;
        cv_text_printf(&p.text, "%*s", 4 * depth, "");
        depth += step->kind == CV_STEP_REPEAT;

        const cv_entry *entry = described(&p, step->entry.address);
        const char *comment = step->comment == NULL && entry != NULL ? entry->name : step->comment;
        if (step->kind != CV_STEP_COMMENT) {
            put_step(&p, step);
            const size_t width = cv_min(p.text.length - start, COMMENT_COLUMN - 2);
            cv_text_printf(&p.text, "%*s", comment != NULL ? (int)(COMMENT_COLUMN - width) : 0, "");
        }
        if (comment != NULL) {
            put_comment(&p, comment);
        }
        cv_text_printf(&p.text, "\n");
    }
    return cv_text_take(&p.text);
}
