/*
 * IXXAT MiniMon, which separates its cells as the computer's locale does:
 *   "00:02:20.69";"703";"Std";"";"7F "
 *   "00:02:30.72";"702";"Std";"Rtr ";"Remote request  DLC = 1 "
 */
#include <string.h>

#include "harness/trace/formats/format.h"

#define TITLE "ASCII Trace IXXAT MiniMon"

/* A spreadsheet saves the cells without their quotes. */
static const char *after_quote(const char *at)
{
    while (*at == '"' || *at == ' ') {
        at++;
    }
    return at;
}

static bool take_separator(const char **at)
{
    const char *end = after_quote(*at);
    if (*end != ';' && *end != ',' && *end != '\t') {
        return false;
    }
    *at = after_quote(end + 1);
    return true;
}

static bool take_data(const char **at, cv_traced *traced)
{
    uint64_t length = 0;
    if (cv_take_text(at, "Remote request DLC = ")) {
        traced->frame.flags |= CV_FRAME_REMOTE;
        return cv_take_numeral(at, 10, 1, &length) && cv_traced_set_length(traced, length);
    }
    while (length < 8 && cv_take_hex_pair(at, &traced->frame.data[length])) {
        length++;
        *at = cv_skip_blanks(*at);
    }
    return cv_traced_set_length(traced, length);
}

/* Nothing states the length, so a line that was cut must show the quotes around its data. */
static bool ends_well(const cv_line *line, const char *at)
{
    size_t quotes = 0;
    for (const char *each = line->text; line->cut && each < line->end; each++) {
        quotes += *each == '"';
    }
    return at + strspn(at, "\" ;,\t") == line->end && (!line->cut || quotes == 10);
}

static bool parse_frame(const cv_line *line, cv_reading *reading)
{
    const char *at = after_quote(line->text);
    uint64_t id = 0;
    if (!cv_take_clock(&at, &reading->stamp) || !take_separator(&at) ||
        !cv_take_numeral(&at, 16, 8, &id) || !take_separator(&at)) {
        return false;
    }
    const bool extended = cv_take_text(&at, "Ext");
    if (!(extended || cv_take_text(&at, "Std")) || !take_separator(&at)) {
        return false;
    }
    at += strcspn(at, ";,\t"); /* the flags */
    reading->interface = (cv_field){"1", 1};
    return take_separator(&at) && cv_traced_set_id(reading->traced, id, extended) &&
           take_data(&at, reading->traced) && ends_well(line, at);
}

static bool recognises(const cv_line *line)
{
    const char *at = after_quote(line->text);
    cv_traced traced = {0};
    cv_reading reading = {.traced = &traced};
    return cv_take_text(&at, TITLE) || parse_frame(line, &reading);
}

static cv_found parse(cv_parser *parser, const cv_line *line, cv_reading *reading)
{
    static const char *const plain[] = {TITLE, "Date:", "Start time:", "Stop time:"};
    if (parse_frame(line, reading)) {
        return CV_FOUND_FRAME;
    }
    const char *at = after_quote(line->text);
    if (cv_take_text(&at, "Baudrate:")) {
        cv_parser_note_bitrate(parser, cv_bitrate_at(at));
        return CV_FOUND_NOTHING;
    }
    if (cv_take_text(&at, "Overruns:")) {
        cv_take_number(&at, 10, UINT32_MAX, &parser->summary.overruns);
        return CV_FOUND_NOTHING;
    }
    if (cv_take_text(&at, "Time")) {
        return strstr(at, "(dec)") ? cv_parser_fail(parser, "is a MiniMon trace in decimal. Save "
                                                            "it with hexadecimal numbers.")
                                   : CV_FOUND_NOTHING;
    }
    for (size_t i = 0; i < CV_COUNT(plain); i++) {
        if (cv_take_text(&at, plain[i])) {
            return CV_FOUND_NOTHING;
        }
    }
    return CV_FOUND_UNREADABLE;
}

const cv_trace_format cv_minimon_format = {
    .name = "IXXAT MiniMon",
    .recognises = recognises,
    .parse = parse,
};
