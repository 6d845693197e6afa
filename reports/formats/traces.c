/* trace.log and trace.pcap. Lines are formatted by hand: printf would take longer than the run. */
#include "reports/formats/traces.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "reports/formats/formats.h"

/* Bus time 0. log2asc takes a second of 0 for "no frame yet", and repeats its header. */
#define EPOCH_S UINT64_C(1000000000)

#define PCAP_MAGIC_NS 0xA1B23C4DU
#define SOCKETCAN_EXTENDED 0x80000000U
#define SOCKETCAN_REMOTE 0x40000000U

enum {
    PCAP_VERSION = 0x00040002, /* 2.4 */
    LINKTYPE_CAN_SOCKETCAN = 227,
    PCAP_HEADER_BYTES = 24,
    LATEST_START_S = 10000000, /* of a first frame */
    PACKET_BYTES = 16,
    BATCH_RECORDS = 512,
    BUFFER_BYTES = 32768,
    LONGEST_LINE_BYTES = 64
};

static inline char *put_digits(char *at, uint64_t value, unsigned base, size_t count)
{
#pragma GCC unroll 10
    for (size_t i = count; i > 0; i--) {
        at[i - 1] = "0123456789ABCDEF"[value % base];
        value /= base;
    }
    return at + count;
}

static char *put_line(char *at, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    const size_t length = cv_min(frame->length, sizeof frame->data);
    *at++ = '(';
    at = put_digits(at, EPOCH_S + record->end_ns / CV_SECOND, 10, 10);
    *at++ = '.';
    at = put_digits(at, record->end_ns % CV_SECOND / CV_US, 10, 6);
    at = stpcpy(at, ") can0 ");
    at = put_digits(at, frame->id, 16, (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3);
    *at++ = '#';
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        *at++ = 'R';
        at = put_digits(at, length, 10, length > 0 ? 1 : 0);
    } else {
        for (size_t i = 0; i < length; i++) {
            at = put_digits(at, frame->data[i], 16, 2);
        }
    }
    *at++ = '\n';
    return at;
}

static char *put_words(char *at, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        cv_put_le((uint8_t *)&at[4 * i], 4, words[i]);
    }
    return &at[4 * count];
}

/* The packet is a struct can_frame, but with its identifier in network byte order. */
static char *put_packet(char *at, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    const bool remote = (frame->flags & CV_FRAME_REMOTE) != 0;
    const uint32_t header[] = {(uint32_t)(EPOCH_S + record->end_ns / CV_SECOND),
                               (uint32_t)(record->end_ns % CV_SECOND), PACKET_BYTES, PACKET_BYTES};
    const uint32_t id = htonl(frame->id | (remote ? SOCKETCAN_REMOTE : 0) |
                              ((frame->flags & CV_FRAME_EXTENDED) != 0 ? SOCKETCAN_EXTENDED : 0));
    const size_t length = cv_min(frame->length, sizeof frame->data);
    char *packet = put_words(at, header, CV_COUNT(header));
    memset(packet, 0, PACKET_BYTES);
    memcpy(packet, &id, sizeof id);
    packet[sizeof id] = (char)length;
    memcpy(&packet[PACKET_BYTES - sizeof frame->data], frame->data, remote ? 0 : length);
    return &packet[PACKET_BYTES];
}

static void write_records(const cv_trace *trace, char *(*put)(char *at, const cv_record *record),
                          cv_output *output)
{
    char buffer[BUFFER_BYTES];
    for (size_t i = 0; i < trace->count;) {
        char *at = buffer;
        while (i < trace->count && at < &buffer[BUFFER_BYTES - LONGEST_LINE_BYTES]) {
            at = put(at, &trace->records[i++]);
        }
        cv_output_write(output, buffer, (size_t)(at - buffer));
    }
}

void cv_write_candump(const cv_report *report, cv_output *output)
{
    write_records(&report->run->trace, put_line, output);
}

static void put_pcap_header(char *at)
{
    const uint32_t words[] = {PCAP_MAGIC_NS, PCAP_VERSION,          0, 0,
                              UINT16_MAX,    LINKTYPE_CAN_SOCKETCAN};
    put_words(at, words, CV_COUNT(words));
}

static void write_pcap_header(cv_output *output)
{
    char header[PCAP_HEADER_BYTES];
    put_pcap_header(header);
    cv_output_write(output, header, sizeof header);
}

bool cv_starts_our_candump(const char *bytes, size_t length)
{
    char start[sizeof "(1000000000.000000) can0 "] = "";
    memcpy(start, bytes, cv_min(length, sizeof start - 1));
    return start[0] == '(' && strstr(start, ") can0 ") != NULL &&
           strtoull(&start[1], NULL, 10) - EPOCH_S < LATEST_START_S;
}

bool cv_starts_our_pcap(const char *bytes, size_t length)
{
    char header[PCAP_HEADER_BYTES];
    put_pcap_header(header);
    if (length < sizeof header || memcmp(bytes, header, sizeof header) != 0) {
        return false;
    }
    return length < sizeof header + 4 ||
           cv_get_le((const uint8_t *)&bytes[sizeof header], 4) - EPOCH_S < LATEST_START_S;
}

void cv_write_pcap(const cv_report *report, cv_output *output)
{
    write_pcap_header(output);
    write_records(&report->run->trace, put_packet, output);
}

cv_trace_files cv_trace_files_open(const char *directory)
{
    cv_trace_files files = {.candump = cv_output_open(directory, CV_CANDUMP_NAME, CV_OTHER_OUT),
                            .pcap = cv_output_open(directory, CV_PCAP_NAME, CV_OTHER_OUT)};
    write_pcap_header(&files.pcap);
    return files;
}

static void flush(cv_trace_files *files)
{
    write_records(&files->unwritten, put_line, &files->candump);
    write_records(&files->unwritten, put_packet, &files->pcap);
    files->unwritten.count = 0;
}

void cv_trace_files_add(cv_trace_files *files, const cv_record *record)
{
    cv_trace_append(&files->unwritten, record);
    if (files->unwritten.count == BATCH_RECORDS) {
        flush(files);
    }
}

bool cv_trace_files_commit(cv_trace_files *files, cv_error *error)
{
    flush(files);
    cv_trace_free(&files->unwritten);
    const bool has_pcap = cv_output_commit(&files->pcap, error);
    return cv_output_commit(&files->candump, error) && has_pcap;
}
