#include "harness/trace/decode_sdo.h"

#include <inttypes.h>

#include "harness/base/bytes.h"
#include "harness/canopen/canopen.h"
#include "harness/master/sdo_block.h"

typedef struct {
    cv_sdo_channel *channel;
    cv_sdo_side sender;
    const uint8_t *data;
    const cv_dictionary *dictionary;
    cv_text *words;
} message;

static unsigned toggle_of(const message *m)
{
    return (m->data[0] >> 4U) & 1U;
}

static uint32_t number_of(const message *m, size_t size)
{
    return (uint32_t)cv_get_le(&m->data[4], size);
}

static cv_address address_of(const message *m)
{
    return CV_AT(cv_get_le(&m->data[1], 2), m->data[3]);
}

static const cv_entry *entry_of(const message *m)
{
    return m->dictionary != NULL ? cv_dictionary_find(m->dictionary, address_of(m)) : NULL;
}

/* By the entry's type, unless the frame has another size than that. */
static void say_value(const message *m, unsigned size, bool sized)
{
    const cv_entry *entry = entry_of(m);
    const cv_type *type = cv_type_of(entry != NULL ? entry->type : 0);
    const bool fits = type->size == size || (!sized && type->size != 0 && type->size < size);
    const uint32_t value = number_of(m, size);
    cv_text_printf(m->words, " = %0*" PRIX32 "h (", (int)(2 * size), value);
    if (fits && type->kind == CV_KIND_SIGNED) {
        cv_text_printf(m->words, "%" PRId64, cv_integer_of(type, number_of(m, type->size)));
    } else if (fits && type->kind == CV_KIND_REAL) {
        cv_text_printf(m->words, "%.7g", cv_real_of(type, value));
    } else if (entry != NULL && entry->type == CV_VISIBLE_STRING) {
        cv_text_printf(m->words, "\"%.*s\"", (int)size, (const char *)&m->data[4]);
    } else {
        cv_text_printf(m->words, "%" PRIu32, number_of(m, fits ? type->size : size));
    }
    cv_text_printf(m->words, ")%s", sized ? "" : ", size not given");
}

static void say_entry(const message *m, const char *verb)
{
    const cv_address address = address_of(m);
    const cv_entry *entry = entry_of(m);
    cv_text_printf(m->words, "%s " CV_ADDRESS_FORMAT, verb, CV_ADDRESS_PARTS(address));
    if (entry != NULL && entry->name != NULL && entry->name[0] != '\0') {
        cv_text_printf(m->words, " (%s)", entry->name);
    }
}

static void say_initiate(const message *m, const char *verb)
{
    const unsigned command = m->data[0];
    const bool sized = (command & CV_SDO_SIZED) != 0;
    say_entry(m, verb);
    if ((command & CV_SDO_EXPEDITED) != 0) {
        say_value(m, sized ? 4 - ((command >> 2U) & 3U) : 4, sized);
    } else if (sized) {
        cv_text_printf(m->words, ", %" PRIu32 " bytes in segments", number_of(m, 4));
    } else {
        cv_text_printf(m->words, " in segments, size not given");
    }
}

static void say_segment(const message *m, const char *verb)
{
    cv_text_printf(m->words, "%s, toggle %u, %u bytes%s", verb, toggle_of(m),
                   7 - ((m->data[0] >> 1U) & 7U), (m->data[0] & 1U) != 0 ? ", last" : "");
}

static void say_toggle(const message *m, const char *verb)
{
    cv_text_printf(m->words, "%s, toggle %u", verb, toggle_of(m));
}

static void say_abort(const message *m, const char *verb)
{
    const uint32_t code = number_of(m, 4);
    say_entry(m, verb);
    cv_text_printf(m->words, ": %08" PRIX32 "h, %s", code, cv_abort_name(code));
}

static void say_undefined(const message *m, const char *verb)
{
    cv_text_printf(m->words, "%s %02Xh", verb, m->data[0]);
}

static void say_crc_support(const message *m)
{
    cv_text_printf(m->words, (m->data[0] & CV_BLOCK_CRC) != 0 ? ", with CRC" : ", without CRC");
}

/* The commands of the side that sends the data of a block transfer. */
static void say_block_source(const message *m, const char *verb)
{
    if ((m->data[0] & 1U) != 0) {
        cv_text_printf(m->words, "%s ends, %u bytes unused, CRC %04Xh", verb,
                       (m->data[0] >> 2U) & 7U, (unsigned)cv_get_le(&m->data[1], 2));
        return;
    }
    say_entry(m, verb);
    if ((m->data[0] & CV_BLOCK_SIZED) != 0) {
        cv_text_printf(m->words, ", %" PRIu32 " bytes", number_of(m, 4));
    }
    say_crc_support(m);
}

static void acknowledge_block(const message *m, const char *verb)
{
    const bool complete = m->channel->last_seen && m->data[1] >= m->channel->last_sequence;
    *m->channel = (cv_sdo_channel){.streaming = complete ? CV_SDO_NOBODY : m->channel->streaming};
    cv_text_printf(m->words, "%s confirmed up to segment %u, next block of %u", verb, m->data[1],
                   m->data[2]);
}

/* The commands of the side that takes the data of a block transfer. */
static void say_block_sink(const message *m, const char *verb)
{
    const unsigned step = m->data[0] & 3U;
    if (step == 0) {
        say_entry(m, verb);
        cv_text_printf(m->words, ", blocks of %u", m->data[4]);
        say_crc_support(m);
        if (m->sender == CV_SDO_SERVER) {
            *m->channel = (cv_sdo_channel){.streaming = CV_SDO_CLIENT};
        }
    } else if (step == 1) {
        cv_text_printf(m->words, "%s end confirmed", verb);
    } else if (step == 2) {
        acknowledge_block(m, verb);
    } else if (m->sender == CV_SDO_CLIENT) {
        cv_text_printf(m->words, "%s starts", verb);
        *m->channel = (cv_sdo_channel){.streaming = CV_SDO_SERVER};
    } else {
        say_undefined(m, "undefined command");
    }
}

static void say_block_segment(const message *m)
{
    const bool last = (m->data[0] & CV_BLOCK_LAST) != 0;
    if (last) {
        m->channel->last_seen = true;
        m->channel->last_sequence = m->data[0] & CV_LARGEST_BLOCK;
    }
    cv_text_printf(m->words, "block segment %d%s", m->data[0] & CV_LARGEST_BLOCK,
                   last ? ", last" : "");
}

typedef struct {
    void (*say)(const message *m, const char *verb);
    const char *verb;
} command;

/* Both by the command specifier, the top three bits of the first byte. */
static const command requests[8] = {
    {say_segment, "write segment"},
    {say_initiate, "write"},
    {say_entry, "read"},
    {say_toggle, "read segment"},
    {say_abort, "abort"},
    {say_block_sink, "block read"},
    {say_block_source, "block write"},
    {say_undefined, "undefined command"},
};

static const command answers[8] = {
    {say_segment, "segment"},
    {say_toggle, "segment written"},
    {say_initiate, "value"},
    {say_entry, "write accepted"},
    {say_abort, "abort"},
    {say_block_sink, "block write"},
    {say_block_source, "block read"},
    {say_undefined, "undefined command"},
};

void cv_decode_sdo(cv_sdo_channel *channel, cv_sdo_side sender, const cv_frame *frame,
                   const cv_dictionary *dictionary, cv_text *words)
{
    const message m = {channel, sender, frame->data, dictionary, words};
    if (frame->length != sizeof frame->data) {
        cv_text_printf(words, "%u bytes instead of 8", frame->length);
        return;
    }
    if (channel->streaming == sender && frame->data[0] != CV_SDO_ABORT) {
        say_block_segment(&m);
        return;
    }
    const command *found = &(sender == CV_SDO_CLIENT ? requests : answers)[frame->data[0] >> 5U];
    if (found->say != say_block_sink) {
        *channel = (cv_sdo_channel){0};
    }
    found->say(&m, found->verb);
}
