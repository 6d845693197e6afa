/*
 * Vector ASC. Times count from the start of the measurement, so no date needs reading.
 *   1.500000 1  123x  Rx   d 2 11 22  Length = 273910 BitCount = 141 ID = 291x
 *   1.600000 CANFD 1 Rx 123 Name 1 0 9 12 11 22 ...  130000 130 3000 ...
 */
#include <string.h>

#include "harness/trace/formats/format.h"

/* Of the flags of a CANFD line, which a classic frame gets too on a channel that can do both. */
enum {
    FLAG_REMOTE = 0x10,
    FLAG_FD = 0x1000
};

typedef struct asc_state {
    bool decimal;
    bool relative; /* each time counts from the event before */
    uint64_t time_ns;
} asc_state;

static bool take_id(const char **at, bool decimal, cv_traced *traced)
{
    const char *end = cv_skip_blanks(*at);
    uint64_t id = 0;
    if (!cv_take_numeral(&end, decimal ? 10 : 16, 10, &id)) {
        return false;
    }
    const bool extended = cv_take_char(&end, 'x') || cv_take_char(&end, 'X');
    if (!cv_ends_field(*end) || id > CV_ID_MASK_29) {
        return false;
    }
    *at = end;
    return cv_traced_set_id(traced, id, extended);
}

/* A DLC above 9 is written as a letter or as two digits. */
static bool take_dlc(const char **at, uint64_t *dlc)
{
    return cv_take_number(at, 16, 15, dlc) || cv_take_number(at, 10, 15, dlc);
}

static bool was_cut_at(const cv_line *line, const char *at)
{
    return line->cut && at == line->end;
}

static bool take_data(const asc_state *state, const cv_line *line, const char **at, uint64_t length,
                      cv_traced *traced)
{
    for (size_t i = 0; i < length; i++) {
        uint64_t byte = 0;
        const size_t digits = cv_take_number(at, state->decimal ? 10 : 16, UINT8_MAX, &byte);
        if (!digits || (was_cut_at(line, *at) && digits < (state->decimal ? 3U : 2U))) {
            return false;
        }
        if (i < 8) {
            traced->frame.data[i] = (uint8_t)byte;
        }
    }
    return cv_traced_set_length(traced, length);
}

/* A frame that is logged by its name in a database ends with its identifier, in decimal. */
static bool take_trailing_id(const cv_line *line, const char *at, cv_traced *traced)
{
    at = strstr(at, " ID = ");
    return at && cv_take_text(&at, "ID =") && take_id(&at, true, traced) && !was_cut_at(line, at);
}

static bool take_direction(const char **at)
{
    return cv_take_keyword(at, "Rx") || cv_take_keyword(at, "Tx");
}

static cv_found parse_classic(const asc_state *state, const cv_line *line, const char *at,
                              cv_traced *traced)
{
    const bool has_id = take_id(&at, state->decimal, traced);
    if (!has_id) {
        if (cv_take_keyword(&at, "ErrorFrame")) {
            return CV_FOUND_ERROR_FRAME;
        }
        if (cv_take_text(&at, "Statistic:") || cv_take_text(&at, "J1939TP") ||
            cv_take_keyword(&at, "OverloadFrame")) {
            return CV_FOUND_NOTHING;
        }
        cv_take_field(&at);
    }
    if (!take_direction(&at)) {
        return cv_take_keyword(&at, "TxRq") ? CV_FOUND_NOTHING : CV_FOUND_UNREADABLE;
    }
    uint64_t dlc = 0;
    bool whole = false;
    if (cv_take_keyword(&at, "d")) {
        whole = take_dlc(&at, &dlc) && take_data(state, line, &at, cv_min(dlc, 8), traced);
    } else if (cv_take_keyword(&at, "r")) {
        traced->frame.flags |= CV_FRAME_REMOTE;
        whole = take_dlc(&at, &dlc) || !was_cut_at(line, cv_skip_blanks(at));
        cv_traced_set_length(traced, cv_min(dlc, 8));
    }
    whole = whole && (has_id || take_trailing_id(line, at, traced));
    return whole ? CV_FOUND_FRAME : CV_FOUND_UNREADABLE;
}

/* After the data come the duration, the count of bits and the flags. */
static bool apply_flags(const cv_line *line, const char *at, uint64_t dlc, cv_traced *traced)
{
    uint64_t flags = 0;
    cv_take_field(&at);
    cv_take_field(&at);
    if (!cv_take_number(&at, 16, UINT32_MAX, &flags) || was_cut_at(line, at)) {
        return !line->cut;
    }
    if (flags & FLAG_FD || traced->fd_flags & CV_FD_BITRATE_SWITCH || traced->fd_length > 8) {
        return true;
    }
    traced->fd_flags = 0;
    if (!(flags & FLAG_REMOTE)) {
        return cv_traced_set_length(traced, traced->frame.length);
    }
    traced->frame.flags |= CV_FRAME_REMOTE;
    return traced->frame.length == 0 && cv_traced_set_length(traced, cv_min(dlc, 8));
}

static cv_found parse_fd(const asc_state *state, const cv_line *line, const char *at,
                         cv_traced *traced)
{
    if (!take_direction(&at)) {
        return cv_take_keyword(&at, "TxRq") ? CV_FOUND_NOTHING : CV_FOUND_UNREADABLE;
    }
    if (!take_id(&at, state->decimal, traced)) {
        return cv_take_keyword(&at, "ErrorFrame") ? CV_FOUND_ERROR_FRAME : CV_FOUND_UNREADABLE;
    }
    if (cv_digit_value(*cv_skip_blanks(at)) > 9) {
        cv_take_field(&at); /* the frame's name */
    }
    uint64_t bitrate_switch = 0;
    uint64_t error_passive = 0;
    uint64_t dlc = 0;
    uint64_t length = 0;
    if (!cv_take_number(&at, 10, 1, &bitrate_switch) ||
        !cv_take_number(&at, 10, 1, &error_passive) || !take_dlc(&at, &dlc) ||
        !cv_take_number(&at, 10, 64, &length)) {
        return CV_FOUND_UNREADABLE;
    }
    traced->fd_flags = cv_fd_flags(bitrate_switch, error_passive);
    return take_data(state, line, &at, length, traced) && apply_flags(line, at, dlc, traced)
               ? CV_FOUND_FRAME
               : CV_FOUND_UNREADABLE;
}

static cv_found parse_header(asc_state *state, const char *at)
{
    static const char *const plain[] = {
        "//",
        "date ",
        "internal events",
        "no internal events",
        "Begin Triggerblock",
        "End Triggerblock",
    };
    if (cv_take_keyword(&at, "base")) {
        state->decimal = cv_take_keyword(&at, "dec");
        const bool known = state->decimal || cv_take_keyword(&at, "hex");
        state->relative = cv_take_keyword(&at, "timestamps relative");
        return known ? CV_FOUND_NOTHING : CV_FOUND_UNREADABLE;
    }
    for (size_t i = 0; i < CV_COUNT(plain); i++) {
        if (cv_take_text(&at, plain[i])) {
            return CV_FOUND_NOTHING;
        }
    }
    return CV_FOUND_UNREADABLE;
}

static cv_found parse_event(asc_state *state, const cv_line *line, cv_reading *reading)
{
    const char *at = line->text;
    if (!cv_take_time(&at, CV_SECOND, &reading->stamp) || !cv_is_blank(*at)) {
        return parse_header(state, line->text);
    }
    if (state->relative) {
        state->time_ns = cv_min(state->time_ns + reading->stamp.time_ns, CV_LATEST_NS);
        reading->stamp.time_ns = state->time_ns;
    }
    const bool fd = cv_take_keyword(&at, "CANFD");
    const char *channel = cv_skip_blanks(at);
    uint64_t number = 0;
    reading->interface = (cv_field){channel, cv_take_number(&at, 10, UINT16_MAX, &number)};
    if (reading->interface.length) {
        return (fd ? parse_fd : parse_classic)(state, line, at, reading->traced);
    }
    /* Controller states, variables and other buses: the kinds are many, and none is a frame. */
    if (fd || line->cut || *channel < 'A' || cv_take_keyword(&at, "CANXL")) {
        return CV_FOUND_UNREADABLE;
    }
    return cv_take_keyword(&at, "CAN") && strstr(at, "overrun") ? CV_FOUND_OVERRUN
                                                                : CV_FOUND_NOTHING;
}

static bool recognises(const cv_line *line)
{
    const char *at = line->text;
    asc_state state = {0};
    cv_traced traced = {0};
    cv_reading reading = {.traced = &traced};
    return cv_take_keyword(&at, "base hex") || cv_take_keyword(&at, "base dec") ||
           (cv_take_keyword(&at, "date") && strchr(at, ':')) ||
           parse_event(&state, line, &reading) == CV_FOUND_FRAME;
}

static cv_found parse(cv_parser *parser, const cv_line *line, cv_reading *reading)
{
    return parse_event(parser->state, line, reading);
}

const cv_trace_format cv_asc_format = {
    .name = "Vector ASC",
    .state_size = sizeof(asc_state),
    .recognises = recognises,
    .parse = parse,
};
