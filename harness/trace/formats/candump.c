/*
 * can-utils' candump, as a log and as it prints to the screen:
 *   (1700000000.123456) can0 123#1122
 *    (000.000250)  can0  RX - -  123   [2]  11 22   '."'
 */
#include <linux/can.h>
#include <string.h>
#include <time.h>

#include "harness/trace/formats/format.h"

/* How many lines must have come before -td is told from -tz, and how many are looked at. */
enum {
    LINES_AWAITED = 16,
    LINES_COMPARED = 256
};

typedef struct candump_state {
    bool begun;
    bool deltas;
    bool after_error_frame; /* -e explains it on indented lines */
    char first_name[32];
    uint64_t time_ns;
} candump_state;

typedef struct candump_line {
    bool is_log;
    bool has_short_stamp; /* as -td and -tz write it */
} candump_line;

/* -tA. The zone is not recorded, so the time is taken as UTC. */
static bool take_date(const char **at, cv_stamp *stamp)
{
    uint64_t year = 0;
    uint64_t month = 0;
    uint64_t day = 0;
    if (!cv_take_numeral(at, 10, 4, &year) || year < 1970 || year > 2200 ||
        !cv_take_char(at, '-') || !cv_take_numeral(at, 10, 2, &month) || month < 1 ||
        !cv_take_char(at, '-') || !cv_take_numeral(at, 10, 2, &day) || day < 1 ||
        !cv_take_clock(at, stamp)) {
        return false;
    }
    struct tm date = {.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    stamp->time_ns += (uint64_t)timegm(&date) * CV_SECOND;
    return true;
}

static bool take_stamp(const char **at, cv_stamp *stamp)
{
    const char *start = *at;
    if (cv_take_time(at, CV_SECOND, stamp) && cv_take_char(at, ')')) {
        return true;
    }
    *at = start;
    return take_date(at, stamp) && cv_take_char(at, ')');
}

/* After the '#'. Nothing states the length, so a line that was cut must show that it is whole. */
static bool parse_log_data(const char *at, const cv_line *line, cv_traced *traced)
{
    uint64_t length = 0;
    bool whole = false;
    if (cv_take_char(&at, '#')) {
        const unsigned flags = cv_digit_value(*at++);
        if (flags > 15) {
            return false;
        }
        traced->fd_flags = cv_fd_flags(flags & CANFD_BRS, flags & CANFD_ESI);
    }
    if (!traced->fd_flags && (cv_take_char(&at, 'R') || cv_take_char(&at, 'r'))) {
        traced->frame.flags |= CV_FRAME_REMOTE;
        whole = cv_take_numeral(&at, 16, 1, &length);
    } else {
        for (uint8_t byte = 0; cv_take_hex_pair(&at, &byte); length++) {
            if (length < 8) {
                traced->frame.data[length] = byte;
            }
            if (*at == '.') {
                at++;
            }
        }
        whole = length == (traced->fd_flags ? 64U : 8U);
    }
    if (at[0] == '_' && length == 8 && cv_digit_value(at[1]) < 16) {
        at += 2; /* a DLC above 8 */
    }
    if (cv_is_blank(*at)) {
        whole = true;
        at = cv_skip_blanks(at);
        at = cv_skip_blanks(at + (*at == 'R' || *at == 'T'));
    }
    return at == line->end && (whole || !line->cut) && cv_traced_set_length(traced, length);
}

/* -i prints bits, and -S prints the bytes last first, joined by backticks. */
static bool take_unusual_bytes(const char **at, size_t count, uint8_t data[8])
{
    const char *end = cv_skip_blanks(*at);
    const size_t width = strspn(end, "01") == 8 ? 8 : 2;
    const bool swapped = strnlen(end, width + 1) > width && end[width] == '`';
    for (size_t i = 0; i < count; i++) {
        uint64_t byte = 0;
        if ((i > 0 && !cv_take_char(&end, swapped ? '`' : ' ')) ||
            cv_take_numeral(&end, width == 8 ? 2 : 16, width, &byte) != width) {
            return false;
        }
        const size_t place = swapped ? count - 1 - i : i;
        if (place < 8) {
            data[place] = (uint8_t)byte;
        }
    }
    *at = end;
    return true;
}

/* After the identifier: "[8]", "[08]" for CAN FD, or with -8 "{F}"; then the data. */
static bool parse_screen_data(const char *at, uint8_t fd_flags, cv_traced *traced)
{
    uint64_t length = 0;
    at = cv_skip_blanks(at);
    if (cv_take_char(&at, '{')) {
        if (!cv_take_numeral(&at, 16, 1, &length) || !cv_take_char(&at, '}')) {
            return false;
        }
        length = cv_min(length, 8);
    } else {
        const size_t digits = cv_take_char(&at, '[') ? cv_take_numeral(&at, 10, 2, &length) : 0;
        if (!digits || !cv_take_char(&at, ']')) {
            return false;
        }
        traced->fd_flags = digits == 2 ? fd_flags : 0;
    }
    if (!cv_traced_set_length(traced, length)) {
        return false;
    }
    if (cv_take_text(&at, "remote request")) {
        traced->frame.flags |= CV_FRAME_REMOTE;
        return !traced->fd_flags;
    }
    if (!cv_take_bytes(&at, length, traced->frame.data) &&
        !take_unusual_bytes(&at, length, traced->frame.data)) {
        return false;
    }
    at = cv_skip_blanks(at);
    return *at == '\0' || *at == '\'' || *at == '`' || cv_take_keyword(&at, "ERRORFRAME");
}

/* -x: the direction, then B and E or a dash for each. Returns the flags of a CAN FD frame. */
static uint8_t take_extra(const char **at)
{
    *at = cv_skip_blanks(*at);
    if (cv_digit_value(**at) < 16 || !(cv_take_keyword(at, "RX") || cv_take_keyword(at, "TX"))) {
        return CV_FD_FRAME;
    }
    const bool bitrate_switch = *cv_take_field(at).text == 'B';
    const bool error_passive = *cv_take_field(at).text == 'E';
    *at = cv_skip_blanks(*at);
    return cv_fd_flags(bitrate_switch, error_passive);
}

static cv_found parse_frame(const cv_line *line, cv_reading *reading, candump_line *kind)
{
    const char *at = cv_skip_blanks(line->text);
    if (cv_take_char(&at, '(')) {
        if (!take_stamp(&at, &reading->stamp)) {
            return CV_FOUND_UNREADABLE;
        }
        kind->has_short_stamp = reading->stamp.time_ns < 1000000 * CV_SECOND;
    }
    reading->interface = cv_take_field(&at);
    const uint8_t fd_flags = take_extra(&at);
    uint64_t id = 0;
    const size_t digits = cv_take_numeral(&at, 16, 8, &id);
    if (!digits || !cv_traced_set_id(reading->traced, id & ~(uint64_t)CAN_ERR_FLAG, digits > 4)) {
        return CV_FOUND_UNREADABLE;
    }
    kind->is_log = cv_take_char(&at, '#');
    if (kind->is_log ? !parse_log_data(at, line, reading->traced)
                     : !parse_screen_data(at, fd_flags, reading->traced)) {
        return CV_FOUND_UNREADABLE;
    }
    return id & CAN_ERR_FLAG ? cv_found_in_report(&reading->traced->frame) : CV_FOUND_FRAME;
}

static bool recognises(const cv_line *line)
{
    cv_traced traced = {0};
    cv_reading reading = {.traced = &traced};
    candump_line kind = {0};
    return parse_frame(line, &reading, &kind) != CV_FOUND_UNREADABLE;
}

static void await_lines(cv_input *input)
{
    size_t lines = 0;
    for (size_t i = 0; lines < LINES_AWAITED && cv_input_need(input, i + 1); i++) {
        lines += input->at[i] == input->line_end;
    }
}

/* -td and -tz look alike, but times since the start rise, while gaps often fall or repeat. */
static bool stamps_are_deltas(cv_input *input, uint64_t previous_ns)
{
    await_lines(input);
    size_t steps = 0;
    size_t falls = 0;
    size_t rises = 0;
    for (const char *at = input->at; steps < LINES_COMPARED && (at = strchr(at, '('));) {
        at++;
        cv_stamp stamp;
        if (cv_take_time(&at, CV_SECOND, &stamp) && cv_take_char(&at, ')') &&
            stamp.resolution_ns <= CV_US) {
            steps++;
            falls += stamp.time_ns < previous_ns;
            rises += stamp.time_ns > previous_ns;
            previous_ns = stamp.time_ns;
        }
    }
    return falls * 8 > steps || (steps > 2 && rises * 4 <= steps);
}

static void begin(cv_parser *parser, cv_reading *reading, const candump_line *kind)
{
    candump_state *state = parser->state;
    state->begun = true;
    parser->summary.format = kind->is_log ? "candump log" : "candump screen output";
    if (!kind->is_log && kind->has_short_stamp) {
        /* Looking ahead moves the line from under the name. */
        reading->interface.length = cv_min(reading->interface.length, sizeof state->first_name);
        reading->interface.text =
            memcpy(state->first_name, reading->interface.text, reading->interface.length);
        state->deltas = stamps_are_deltas(&parser->input, reading->stamp.time_ns);
    }
}

static cv_found parse_remark(const candump_state *state, const char *at)
{
    if (cv_take_text(&at, "DROPCOUNT:")) {
        return CV_FOUND_OVERRUN;
    }
    const bool explains = state->after_error_frame && cv_is_blank(*at) && !strpbrk(at, "[#");
    return explains || *at == '#' ? CV_FOUND_NOTHING : CV_FOUND_UNREADABLE;
}

static cv_found parse(cv_parser *parser, const cv_line *line, cv_reading *reading)
{
    candump_state *state = parser->state;
    candump_line kind = {0};
    const cv_found found = parse_frame(line, reading, &kind);
    if (found == CV_FOUND_UNREADABLE) {
        return parse_remark(state, line->text);
    }
    if (!state->begun) {
        if (!reading->stamp.resolution_ns && *cv_skip_blanks(parser->input.at) == '(') {
            return CV_FOUND_UNREADABLE; /* an excerpt that begins after the line's time */
        }
        begin(parser, reading, &kind);
    }
    if (state->deltas) {
        state->time_ns = cv_min(state->time_ns + reading->stamp.time_ns, CV_LATEST_NS);
        reading->stamp.time_ns = state->time_ns;
    }
    state->after_error_frame = found != CV_FOUND_FRAME;
    return found;
}

const cv_trace_format cv_candump_format = {
    .name = "candump log",
    .state_size = sizeof(candump_state),
    .recognises = recognises,
    .parse = parse,
};
