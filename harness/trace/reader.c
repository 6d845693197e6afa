#include "harness/trace/reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/trace/formats/format.h"

/* How far into a file its format must show. */
enum {
    LINES_SEARCHED = 1000
};

static const cv_trace_format *const formats[] = {
    &cv_candump_format, &cv_asc_format,  &cv_trc_format,
    &cv_minimon_format, &cv_pcap_format, &cv_pcapng_format,
};

struct cv_reader {
    char *name;
    const cv_trace_format *format;
    uint64_t number; /* of the last line or packet */
    cv_line line;
    bool has_first; /* opening reads up to the first frame, to know what the header says */
    cv_traced first;
    bool ended;
    cv_parser parser;
};

static char printable(char character)
{
    return (char)(character >= ' ' && character <= '~' ? character : character == '\t' ? ' ' : '?');
}

static void copy_printable(char *to, size_t room, cv_field from)
{
    const size_t length = cv_min(from.length, room - 1);
    for (size_t i = 0; i < length; i++) {
        to[i] = printable(from.text[i]);
    }
    to[length] = '\0';
}

static void count_unreadable(cv_reader *reader, const char *problem)
{
    cv_trace_summary *summary = &reader->parser.summary;
    if (summary->unreadable_lines++ == 0) {
        const cv_line *line = &reader->line;
        summary->first_unreadable_number = reader->number;
        copy_printable(summary->first_unreadable, sizeof summary->first_unreadable,
                       problem ? (cv_field){problem, strlen(problem)}
                               : (cv_field){line->text, (size_t)(line->end - line->text)});
    }
}

static void end(cv_reader *reader)
{
    cv_parser *parser = &reader->parser;
    if (parser->input.failure) {
        cv_parser_fail(parser, "could not be read to its end: %s.",
                       strerror(parser->input.failure));
    }
    if (parser->summary.read_failed) {
        cv_error *error = &parser->summary.read_error;
        cv_error_set(error, "%s %s", reader->name, error->text);
    }
    reader->ended = true;
}

/* The next line that is not blank. */
static bool next_line(cv_reader *reader)
{
    cv_line *line = &reader->line;
    while (cv_input_line(&reader->parser.input, line)) {
        reader->number++;
        if (cv_skip_blanks(line->text) != line->end) {
            return true;
        }
    }
    return false;
}

static bool is_named(const char *known, cv_field name)
{
    for (size_t i = 0; i < name.length; i++) {
        if (known[i] != name.text[i] && known[i] != printable(name.text[i])) {
            return false;
        }
    }
    return known[name.length] == '\0';
}

static bool find_interface(cv_trace_summary *summary, cv_field name, uint8_t *index)
{
    name.length = cv_min(name.length, sizeof summary->interfaces[0] - 1);
    for (*index = 0; *index < summary->interface_count; ++*index) {
        if (is_named(summary->interfaces[*index], name)) {
            return true;
        }
    }
    if (summary->interface_count == CV_TRACE_MAX_INTERFACES) {
        return false;
    }
    copy_printable(summary->interfaces[summary->interface_count++], sizeof summary->interfaces[0],
                   name);
    return true;
}

static bool accept_frame(cv_reader *reader, const cv_reading *reading)
{
    cv_trace_summary *summary = &reader->parser.summary;
    if (summary->frames > 0 && summary->has_timestamps != (reading->stamp.resolution_ns > 0)) {
        count_unreadable(reader, reader->format->parse
                                     ? NULL
                                     : "a packet with or without a time, unlike the first");
        return false;
    }
    if (!find_interface(summary, reading->interface, &reading->traced->interface)) {
        count_unreadable(reader, "a frame on one interface more than covet can keep apart");
        return false;
    }
    reading->traced->time_ns = reading->stamp.time_ns;
    /* The finest, since some writers drop trailing zeros. */
    if (summary->frames++ == 0 || reading->stamp.resolution_ns < summary->resolution_ns) {
        summary->resolution_ns = reading->stamp.resolution_ns;
        summary->has_timestamps = summary->resolution_ns > 0;
    }
    return true;
}

/* Reads the current line, or the next packet. True if that gave a frame. */
static bool read_one(cv_reader *reader, cv_traced *traced)
{
    cv_parser *parser = &reader->parser;
    const cv_trace_format *format = reader->format;
    *traced = (cv_traced){0};
    cv_reading reading = {.traced = traced};
    reader->number += !format->parse;
    switch (format->parse ? format->parse(parser, &reader->line, &reading)
                          : format->next(parser, &reading)) {
    case CV_FOUND_FRAME:
        return accept_frame(reader, &reading);
    case CV_FOUND_ERROR_FRAME:
        parser->summary.error_frames++;
        break;
    case CV_FOUND_OVERRUN:
        parser->summary.overruns++;
        break;
    case CV_FOUND_UNREADABLE:
        count_unreadable(reader, reading.problem);
        break;
    case CV_FOUND_END:
        end(reader);
        break;
    case CV_FOUND_NOTHING:
        break;
    }
    return false;
}

bool cv_reader_next(cv_reader *reader, cv_traced *traced)
{
    if (reader->has_first) {
        reader->has_first = false;
        *traced = reader->first;
        return true;
    }
    while (!reader->ended) {
        if (reader->format->parse && !next_line(reader)) {
            end(reader);
        } else if (read_one(reader, traced)) {
            return true;
        }
    }
    return false;
}

static bool is_comment(const char *line)
{
    return cv_take_text(&line, ";") || cv_take_text(&line, "#") || cv_take_text(&line, "//");
}

/* For text, leaves the line that showed the format as the current one. */
static const cv_trace_format *recognise(cv_reader *reader, const char **foreign)
{
    cv_input *input = &reader->parser.input;
    const bool has_start = cv_input_need(input, 4);
    for (size_t i = 0; has_start && i < CV_COUNT(formats); i++) {
        if (formats[i]->has_magic && formats[i]->has_magic((const uint8_t *)input->at)) {
            return formats[i];
        }
    }
    *foreign = cv_foreign_by_magic(input->at, cv_input_size(input));
    if (*foreign) {
        return NULL;
    }
    cv_input_begin_text(input);
    while (reader->number < LINES_SEARCHED && next_line(reader)) {
        for (size_t i = 0; i < CV_COUNT(formats); i++) {
            if (formats[i]->recognises && formats[i]->recognises(&reader->line)) {
                return formats[i];
            }
        }
        *foreign = *foreign ? *foreign : cv_foreign_by_line(reader->line.text);
        if (!is_comment(reader->line.text)) {
            count_unreadable(reader, NULL);
        }
        if (reader->line.cut) {
            break; /* a whole window without a line end, or the end itself */
        }
    }
    return NULL;
}

static bool refuse(const cv_reader *reader, const char *foreign, cv_error *error)
{
    const cv_parser *parser = &reader->parser;
    if (parser->input.failure == EISDIR) {
        return cv_error_set(error, "%s is a directory. Name a trace in it, such as trace.log.",
                            reader->name);
    }
    if (parser->input.failure) {
        return cv_error_set(error, "Cannot read %s: %s.", reader->name,
                            strerror(parser->input.failure));
    }
    if (foreign) {
        return cv_error_set(error, "%s is %s", reader->name, foreign);
    }
    if (parser->summary.unreadable_lines == 0) {
        return cv_error_set(
            error,
            "%s is empty, or holds only comments. Record a trace with: candump -L can0 > FILE",
            reader->name);
    }
    return cv_error_set(error,
                        "%s is in no format that covet knows; it begins \"%.60s\". covet reads "
                        "candump logs and screen output, Vector ASC, PEAK TRC, IXXAT MiniMon, pcap "
                        "and pcapng: export the recording as one of those.",
                        reader->name, parser->summary.first_unreadable);
}

static bool begin(cv_reader *reader, const char *path, cv_error *error)
{
    cv_parser *parser = &reader->parser;
    if (!cv_input_open(&parser->input, path)) {
        return cv_error_set(error, "Cannot open %s: %s.", reader->name, strerror(errno));
    }
    const char *foreign = NULL;
    reader->format = recognise(reader, &foreign);
    if (!reader->format) {
        return refuse(reader, foreign, error);
    }
    parser->summary.format = reader->format->name;
    parser->state = cv_alloc(1, reader->format->state_size);
    reader->has_first = read_one(reader, &reader->first) || cv_reader_next(reader, &reader->first);
    if (!reader->has_first && parser->summary.read_failed) {
        return cv_error_set(error, "%s", parser->summary.read_error.text);
    }
    return true;
}

cv_reader *cv_reader_open(const char *path, cv_error *error)
{
    cv_reader *reader = cv_alloc(1, sizeof *reader);
    reader->name = cv_copy_string(strcmp(path, "-") == 0 ? "Standard input" : path);
    if (!begin(reader, path, error)) {
        cv_reader_close(reader);
        return NULL;
    }
    return reader;
}

const cv_trace_summary *cv_reader_summary(const cv_reader *reader)
{
    return &reader->parser.summary;
}

void cv_reader_close(cv_reader *reader)
{
    if (reader) {
        cv_input_close(&reader->parser.input);
        free(reader->parser.state);
        free(reader->name);
        free(reader);
    }
}
