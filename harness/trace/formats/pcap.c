/* pcap: a header of 24 bytes, then one of 16 before each packet. */
#include "harness/base/bytes.h"
#include "harness/trace/formats/packet.h"

#define MAGIC_MICROSECONDS 0xA1B2C3D4U
#define MAGIC_NANOSECONDS 0xA1B23C4DU

enum {
    FILE_HEADER_SIZE = 24,
    LINK_TYPE_AT = 20,
    PACKET_HEADER_SIZE = 16
};

/* libpcap's largest snapshot of a network; a longer packet shows that the file is damaged. */
enum {
    LONGEST_PACKET = 262144
};

typedef struct pcap_state {
    cv_capture capture;
    uint64_t tick_ns; /* 0 before the file's header */
    uint32_t link_type;
} pcap_state;

static bool is_magic(uint32_t number)
{
    return number == MAGIC_MICROSECONDS || number == MAGIC_NANOSECONDS;
}

static bool has_magic(const uint8_t start[4])
{
    const uint32_t number = (uint32_t)cv_get_le(start, 4);
    return is_magic(number) || is_magic(__builtin_bswap32(number));
}

static uint32_t word_at(const cv_parser *parser, size_t offset)
{
    const pcap_state *state = parser->state;
    return (uint32_t)cv_capture_number(&state->capture, (uint8_t *)parser->input.at + offset, 4);
}

static bool read_file_header(cv_parser *parser)
{
    pcap_state *state = parser->state;
    if (!cv_input_need(&parser->input, FILE_HEADER_SIZE)) {
        return false;
    }
    state->capture.big_endian = !is_magic(word_at(parser, 0));
    state->tick_ns = word_at(parser, 0) == MAGIC_NANOSECONDS ? 1 : CV_US;
    state->link_type = word_at(parser, LINK_TYPE_AT) & UINT16_MAX;
    parser->input.at += FILE_HEADER_SIZE;
    return true;
}

static cv_found next(cv_parser *parser, cv_reading *reading)
{
    pcap_state *state = parser->state;
    cv_input *input = &parser->input;
    if (!state->tick_ns && !read_file_header(parser)) {
        return cv_parser_fail(parser, "is a pcap file that ends within its header. Copy it again.");
    }
    if (!cv_input_need(input, PACKET_HEADER_SIZE)) {
        return cv_input_size(input) ? cv_capture_cut(parser, reading)
                                    : cv_capture_end(parser, &state->capture);
    }
    const size_t size = word_at(parser, 8);
    if (size > LONGEST_PACKET) {
        return cv_parser_fail(parser, "is damaged: a packet claims %zu bytes. Copy it again.",
                              size);
    }
    const size_t kept = cv_min(size, CV_INPUT_WINDOW - PACKET_HEADER_SIZE);
    if (!cv_input_need(input, PACKET_HEADER_SIZE + kept)) {
        return cv_capture_cut(parser, reading);
    }
    reading->stamp.time_ns = word_at(parser, 0) * CV_SECOND + word_at(parser, 4) * state->tick_ns;
    reading->stamp.resolution_ns = state->tick_ns;
    reading->interface = (cv_field){"0", 1};
    const cv_found found =
        cv_capture_packet(&state->capture, state->link_type,
                          (uint8_t *)input->at + PACKET_HEADER_SIZE, kept, reading);
    cv_input_skip(input, PACKET_HEADER_SIZE + size);
    return found;
}

const cv_trace_format cv_pcap_format = {
    .name = "pcap",
    .state_size = sizeof(pcap_state),
    .has_magic = has_magic,
    .next = next,
};
