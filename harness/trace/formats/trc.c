/*
 * PEAK TRC. Every version is a list of columns, named by the letters of $COLUMNS: Number, Offset,
 * Type, Bus, Identifier, direction, Reserved, length or Length code, Data. Here 't' is the type of
 * the versions 1.x, which is a direction for a frame. V, S, A, r and s are the fields of CAN XL.
 */
#include <string.h>

#include "harness/trace/formats/format.h"

/* In the four bytes of a status: the controller, or the driver's queue, has lost frames. */
enum {
    STATUS_OVERRUNS = 0x02 | 0x40
};

typedef struct trc_version {
    const char *number;
    const char *name;
    const char *columns;
} trc_version;

static const trc_version versions[] = {
    {"1.0", "PEAK TRC 1.0", "NOILD"},          {"1.1", "PEAK TRC 1.1", "NOtILD"},
    {"1.2", "PEAK TRC 1.2", "NOBtILD"},        {"1.3", "PEAK TRC 1.3", "NOBtIRLD"},
    {"2.0", "PEAK TRC 2.0", "NOTIdlD"},        {"2.1", "PEAK TRC 2.1", "NOTBIdRLD"},
    {"3.0", "PEAK TRC 3.0", "NOTBIdRVSArsLD"},
};

typedef struct trc_type {
    const char *word;
    cv_found found;
    char column;
    uint8_t flags;
    uint8_t fd_flags;
    bool is_status;
} trc_type;

static const trc_type types[] = {
    {"Rx", CV_FOUND_FRAME, 't', 0, 0, false},
    {"Tx", CV_FOUND_FRAME, 't', 0, 0, false},
    {"DT", CV_FOUND_FRAME, 'T', 0, 0, false},
    {"RR", CV_FOUND_FRAME, 'T', CV_FRAME_REMOTE, 0, false},
    {"FD", CV_FOUND_FRAME, 'T', 0, CV_FD_FRAME, false},
    {"FB", CV_FOUND_FRAME, 'T', 0, CV_FD_FRAME | CV_FD_BITRATE_SWITCH, false},
    {"FE", CV_FOUND_FRAME, 'T', 0, CV_FD_FRAME | CV_FD_ERROR_PASSIVE, false},
    {"BI", CV_FOUND_FRAME, 'T', 0, CV_FD_FRAME | CV_FD_BITRATE_SWITCH | CV_FD_ERROR_PASSIVE, false},
    {"Error", CV_FOUND_ERROR_FRAME, 't', 0, 0, false},
    {"ER", CV_FOUND_ERROR_FRAME, 'T', 0, 0, false},
    {"Warng", CV_FOUND_NOTHING, 't', 0, 0, true},
    {"ST", CV_FOUND_NOTHING, 'T', 0, 0, true},
    {"EC", CV_FOUND_NOTHING, 'T', 0, 0, false},
    {"EV", CV_FOUND_NOTHING, 'T', 0, 0, false},
};

typedef struct trc_state {
    char columns[16]; /* empty until the header or the first frame has shown them */
} trc_state;

/* A line while its columns are read. CV_FOUND_FRAME from a column means: go on. */
typedef struct trc_row {
    const cv_line *line;
    const char *at;
    cv_reading *reading;
    bool has_remote_type; /* else a remote frame has "RTR" for data */
    uint64_t length;
} trc_row;

static cv_found go_on_if(bool read)
{
    return read ? CV_FOUND_FRAME : CV_FOUND_UNREADABLE;
}

static cv_found parse_status(const char *at)
{
    uint8_t status[8];
    while (!cv_take_bytes(&at, 4, status)) {
        if (cv_take_field(&at).length == 0) {
            return CV_FOUND_UNREADABLE;
        }
    }
    return status[3] & STATUS_OVERRUNS ? CV_FOUND_OVERRUN : CV_FOUND_NOTHING;
}

static cv_found take_type(trc_row *row, char column)
{
    row->has_remote_type = column == 'T';
    for (const trc_type *type = types; type < types + CV_COUNT(types); type++) {
        if (type->column == column && cv_take_keyword(&row->at, type->word)) {
            row->reading->traced->frame.flags |= type->flags;
            row->reading->traced->fd_flags = type->fd_flags;
            return type->is_status ? parse_status(row->at) : type->found;
        }
    }
    return CV_FOUND_UNREADABLE;
}

static cv_found take_id(trc_row *row)
{
    uint64_t id = 0;
    const size_t digits = cv_take_number(&row->at, 16, UINT32_MAX, &id);
    if (id == UINT32_MAX) {
        return parse_status(row->at);
    }
    return go_on_if(digits && cv_traced_set_id(row->reading->traced, id, digits > 4));
}

static cv_found take_data(trc_row *row)
{
    cv_traced *traced = row->reading->traced;
    if (!row->has_remote_type) {
        if (cv_take_keyword(&row->at, "ERROR")) {
            return CV_FOUND_ERROR_FRAME;
        }
        if (cv_take_keyword(&row->at, "RTR")) {
            traced->frame.flags |= CV_FRAME_REMOTE;
        } else if (row->line->cut && row->length == 0) {
            return CV_FOUND_UNREADABLE; /* "RTR" may have followed */
        }
    }
    const uint64_t count = traced->frame.flags & CV_FRAME_REMOTE ? 0 : row->length;
    return go_on_if(cv_traced_set_length(traced, row->length) &&
                    cv_take_bytes(&row->at, count, traced->frame.data) &&
                    cv_digit_value(*cv_skip_blanks(row->at)) > 15);
}

static cv_found take_column(trc_row *row, char column)
{
    uint64_t number = 0;
    switch (column) {
    case 'N':
        row->at = cv_skip_blanks(row->at);
        return go_on_if(cv_take_numeral(&row->at, 10, 16, &number) &&
                        (cv_take_char(&row->at, ')') || cv_is_blank(*row->at)));
    case 'O':
        return go_on_if(cv_take_time(&row->at, CV_MS, &row->reading->stamp) &&
                        cv_is_blank(*row->at));
    case 'T':
    case 't':
        return take_type(row, column);
    case 'B':
        row->reading->interface = cv_take_field(&row->at);
        return go_on_if(cv_digit_value(*row->reading->interface.text) < 10);
    case 'I':
        return take_id(row);
    case 'd':
        return go_on_if(cv_take_keyword(&row->at, "Rx") || cv_take_keyword(&row->at, "Tx"));
    case 'l':
        return go_on_if(cv_take_number(&row->at, 10, 64, &row->length));
    case 'L': {
        const bool read = cv_take_number(&row->at, 10, 15, &number);
        row->length = cv_traced_length_of(row->reading->traced, number);
        return go_on_if(read);
    }
    case 'D':
        return take_data(row);
    default:
        return go_on_if(cv_take_field(&row->at).length);
    }
}

static cv_found parse_row(const char *columns, const cv_line *line, cv_reading *reading)
{
    trc_row row = {.line = line, .at = line->text, .reading = reading};
    reading->interface = (cv_field){"1", 1};
    cv_found found = CV_FOUND_FRAME;
    while (*columns && found == CV_FOUND_FRAME) {
        found = take_column(&row, *columns++);
    }
    return found;
}

/* Version 1.0 does not name itself, and an excerpt has lost its header. */
static const trc_version *version_of_row(const cv_line *line)
{
    for (const trc_version *version = versions; version < versions + CV_COUNT(versions);
         version++) {
        cv_traced traced = {0};
        cv_reading reading = {.traced = &traced};
        const bool marked = strchr(line->text, ')') || strchr(version->columns, 'T');
        if (marked && parse_row(version->columns, line, &reading) == CV_FOUND_FRAME) {
            return version;
        }
    }
    return NULL;
}

static void adopt(cv_parser *parser, const trc_version *version)
{
    trc_state *state = parser->state;
    parser->summary.format = version->name;
    memcpy(state->columns, version->columns, strlen(version->columns) + 1);
}

static cv_found parse_version(cv_parser *parser, const char *at)
{
    for (size_t i = 0; i < CV_COUNT(versions); i++) {
        if (cv_take_text(&at, versions[i].number)) {
            adopt(parser, &versions[i]);
            return CV_FOUND_NOTHING;
        }
    }
    return cv_parser_fail(parser, "is a PEAK TRC file of a version other than 1.0 to 3.0. Save it "
                                  "as version 2.1 with PEAK-Converter.");
}

static cv_found parse_columns(cv_parser *parser, const char *at)
{
    trc_state *state = parser->state;
    size_t count = 0;
    for (; *at && count + 1 < sizeof state->columns; at++) {
        if (*at >= 'A') {
            state->columns[count++] = *at;
        }
    }
    state->columns[count] = '\0';
    const char *type = strchr(state->columns, 'T');
    if (strchr(state->columns, 'O') && strchr(state->columns, 'I') && type && strpbrk(type, "lL") &&
        state->columns[count - 1] == 'D') {
        return CV_FOUND_NOTHING;
    }
    return cv_parser_fail(parser, "has a $COLUMNS line that lacks one of O, T, I, l or L, and D "
                                  "at the end. Record it again with those columns.");
}

/* The table of connections has "500 kBit/s", or "Nominal 1 MBit/s, Data 2 Mbit/s". */
static cv_found parse_comment(cv_parser *parser, const char *at)
{
    if (cv_take_text(&at, "$FILEVERSION=")) {
        return parse_version(parser, at);
    }
    if (cv_take_text(&at, "$COLUMNS=")) {
        return parse_columns(parser, at);
    }
    uint32_t bitrate = 0;
    while (!bitrate && cv_take_field(&at).length) {
        bitrate = cv_bitrate_at(at);
    }
    cv_parser_note_bitrate(parser, bitrate);
    return CV_FOUND_NOTHING;
}

static bool recognises(const cv_line *line)
{
    const char *at = line->text;
    return cv_take_text(&at, ";$FILEVERSION=") || version_of_row(line);
}

static cv_found parse(cv_parser *parser, const cv_line *line, cv_reading *reading)
{
    const trc_state *state = parser->state;
    const char *at = cv_skip_blanks(line->text);
    if (cv_take_char(&at, ';')) {
        return line->cut ? CV_FOUND_NOTHING : parse_comment(parser, at);
    }
    if (!state->columns[0]) {
        const trc_version *version = version_of_row(line);
        if (!version) {
            return CV_FOUND_UNREADABLE;
        }
        adopt(parser, version);
    }
    return parse_row(state->columns, line, reading);
}

const cv_trace_format cv_trc_format = {
    .name = "PEAK TRC",
    .state_size = sizeof(trc_state),
    .recognises = recognises,
    .parse = parse,
};
