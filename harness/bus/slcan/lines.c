#include "harness/bus/slcan/lines.h"

#include <stdio.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/number.h"

enum {
    STAMP_DIGITS = 4,
    SHORTEST_FRAME = 5
};

/* Indexed by a frame's flags. */
static const char frame_letters[] = {
    [0] = 't',
    [CV_FRAME_REMOTE] = 'r',
    [CV_FRAME_EXTENDED] = 'T',
    [CV_FRAME_REMOTE | CV_FRAME_EXTENDED] = 'R',
};

static size_t id_digits(const cv_frame *frame)
{
    return (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3;
}

size_t cv_slcan_format(const cv_frame *frame, char text[CV_SLCAN_LONGEST_LINE])
{
    char *end = text;
    end += sprintf(end, "%c%0*X%u", frame_letters[frame->flags % sizeof frame_letters],
                   (int)id_digits(frame), frame->id, frame->length);
    for (size_t i = 0; (frame->flags & CV_FRAME_REMOTE) == 0 && i < frame->length; i++) {
        end += sprintf(end, "%02X", frame->data[i]);
    }
    *end++ = '\r';
    return (size_t)(end - text);
}

static uint32_t take_hex(const char **text, size_t digits)
{
    uint32_t number = 0;
    for (size_t i = 0; i < digits; i++) {
        number = number << 4 | cv_digit_value(*(*text)++);
    }
    return number;
}

static bool is_hex(const char *text, size_t length)
{
    return strspn(text, "0123456789ABCDEFabcdef") == length;
}

/* Some CANable firmware pads a remote frame with as many bytes as its DLC says. */
static bool is_padded(const cv_slcan_reader *reader, size_t digits_left, size_t data_digits)
{
    return digits_left >= data_digits + (reader->stamps_seen ? STAMP_DIGITS : 0) &&
           (digits_left == data_digits || digits_left == data_digits + STAMP_DIGITS);
}

static bool parse_frame(cv_slcan_reader *reader, cv_slcan_line *line)
{
    cv_frame *frame = &line->frame;
    const char *text = &reader->text[1];
    if (reader->length < id_digits(frame) + 2 || !is_hex(text, reader->length - 1)) {
        return false;
    }
    frame->id = take_hex(&text, id_digits(frame));
    frame->length = (uint8_t)take_hex(&text, 1);
    const size_t data_digits = 2U * frame->length;
    if (frame->id > cv_mask((frame->flags & CV_FRAME_EXTENDED) != 0 ? 29 : 11) ||
        frame->length > sizeof frame->data) {
        return false;
    }
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        text += is_padded(reader, strlen(text), data_digits) ? data_digits : 0;
    } else if (strlen(text) < data_digits) {
        return false;
    } else {
        for (size_t i = 0; i < frame->length; i++) {
            frame->data[i] = (uint8_t)take_hex(&text, 2);
        }
    }
    if (strlen(text) == STAMP_DIGITS) {
        line->stamp_ms = (uint16_t)take_hex(&text, STAMP_DIGITS);
        line->stamped = reader->stamps_seen = true;
    }
    return *text == '\0';
}

/* The reports of errors and states are those that Linux's driver knows. */
static cv_slcan_kind classify(const char *text, size_t length)
{
    if (length == 0 || (length == 1 && (text[0] == 'z' || text[0] == 'Z'))) {
        return CV_SLCAN_ACCEPTED;
    }
    if (text[0] == 'e' && length > 2 && cv_digit_value(text[1]) == length - 2) {
        return strpbrk(text, "oO") != NULL ? CV_SLCAN_OVERRUN : CV_SLCAN_BUS_ERROR;
    }
    if (text[0] == 's' && length == 8 && is_hex(&text[2], 6)) {
        return text[1] == 'a' ? CV_SLCAN_NOTHING : CV_SLCAN_BUS_ERROR;
    }
    const bool can_fd = text[0] != '\0' && strchr("dDbB", text[0]) != NULL;
    if (length < SHORTEST_FRAME || (can_fd && is_hex(text, length))) {
        return CV_SLCAN_NOTHING;
    }
    return CV_SLCAN_GARBLED;
}

cv_slcan_line cv_slcan_read(cv_slcan_reader *reader, char byte)
{
    cv_slcan_line line = {.kind = CV_SLCAN_NOTHING};
    if (byte != '\r' && byte != '\a') {
        /* A line that fills the buffer is too long for a frame, whatever is cut off. */
        if (byte != '\n' && reader->length < CV_SLCAN_LONGEST_LINE) {
            reader->text[reader->length++] = byte;
        }
        return line;
    }
    reader->text[reader->length] = '\0';
    const char *letter = memchr(frame_letters, reader->text[0], sizeof frame_letters);
    if (byte == '\a') {
        line.kind = CV_SLCAN_REFUSED;
    } else if (letter != NULL) {
        line.frame.flags = (uint8_t)(letter - frame_letters);
        line.kind = parse_frame(reader, &line) ? CV_SLCAN_FRAME : CV_SLCAN_GARBLED;
    } else {
        line.kind = classify(reader->text, reader->length);
    }
    reader->length = 0;
    return line;
}
