/* What pcap and pcapng share: the CAN frame in a captured packet. */
#ifndef HARNESS_TRACE_FORMATS_PACKET_H
#define HARNESS_TRACE_FORMATS_PACKET_H

#include "harness/trace/formats/format.h"

typedef struct cv_capture {
    bool big_endian;
    bool has_other_packets;
    uint32_t other_link_type;
    char interface[16]; /* of the last packet, where it names its own */
} cv_capture;

/* A number of up to eight bytes, in the byte order of the file. */
uint64_t cv_capture_number(const cv_capture *capture, const uint8_t *bytes, size_t size);

/* A packet of another network is CV_FOUND_NOTHING. */
cv_found cv_capture_packet(cv_capture *capture, uint32_t link_type, const uint8_t *bytes,
                           size_t size, cv_reading *reading);

/* Takes the rest of a file that ends within a packet. */
cv_found cv_capture_cut(cv_parser *parser, cv_reading *reading);

/* Fails if the file held other packets and nothing of CAN. */
cv_found cv_capture_end(cv_parser *parser, const cv_capture *capture);

#endif
