#include "harness/trace/formats/packet.h"

#include <linux/can.h>
#include <linux/if_ether.h>
#include <stdio.h>
#include <string.h>

#include "harness/base/bytes.h"

enum {
    LINK_LINUX_SLL = 113,
    LINK_CAN_SOCKETCAN = 227,
    LINK_WIRESHARK_UPPER_PDU = 252, /* a candump log that Wireshark has saved */
    LINK_LINUX_SLL2 = 276,
};
enum {
    SLL_SIZE = 16,
    SLL_PROTOCOL_AT = 14,
    SLL2_SIZE = 20,
    SLL2_INDEX_AT = 4
};
enum {
    PDU_TAG_END = 0,
    PDU_TAG_DISSECTOR = 12
};
enum {
    CAN_HEADER_SIZE = 8,
    CAN_FLAG_FD = 0x04,
    PROTOCOL_CAN_XL = 0x000E
};

static uint64_t get_be(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

uint64_t cv_capture_number(const cv_capture *capture, const uint8_t *bytes, size_t size)
{
    return capture->big_endian ? get_be(bytes, size) : cv_get_le(bytes, size);
}

/* The kernel's can_frame or canfd_frame. */
static cv_found parse_frame(const uint8_t *bytes, size_t size, bool big_endian, bool fd,
                            cv_reading *reading)
{
    reading->problem = "a packet that is no whole CAN or CAN FD frame";
    if (size < CAN_HEADER_SIZE) {
        return CV_FOUND_UNREADABLE;
    }
    const uint64_t id = big_endian ? get_be(bytes, 4) : cv_get_le(bytes, 4);
    if (id & CAN_ERR_FLAG) {
        cv_frame report = {.id = id & CAN_ERR_MASK};
        memcpy(report.data, bytes + CAN_HEADER_SIZE, cv_min(size - CAN_HEADER_SIZE, 8));
        return cv_found_in_report(&report);
    }
    cv_traced *traced = reading->traced;
    const bool remote = id & CAN_RTR_FLAG && !fd;
    const size_t count = remote ? 0 : bytes[4];
    traced->frame.flags = remote ? CV_FRAME_REMOTE : 0;
    traced->fd_flags = fd ? cv_fd_flags(bytes[5] & CANFD_BRS, bytes[5] & CANFD_ESI) : 0;
    if ((!(id & CAN_EFF_FLAG) && (id & CV_ID_MASK_29) > CV_ID_MASK) ||
        !cv_traced_set_length(traced, bytes[4]) || size < CAN_HEADER_SIZE + count) {
        return CV_FOUND_UNREADABLE;
    }
    cv_traced_set_id(traced, id & CV_ID_MASK_29, id & CAN_EFF_FLAG);
    memcpy(traced->frame.data, bytes + CAN_HEADER_SIZE, cv_min(count, 8));
    return CV_FOUND_FRAME;
}

/* Older writers mark CAN FD by its size alone, and leave anything in a classic frame's padding. */
static bool is_fd(const uint8_t *bytes, size_t size)
{
    return size > CAN_MTU || (size >= CAN_HEADER_SIZE && bytes[5] & CAN_FLAG_FD &&
                              bytes[5] < 2 * CAN_FLAG_FD && !bytes[6] && !bytes[7]);
}

/* Behind a cooked header, the identifier has the byte order of the machine that captured it. */
static cv_found parse_cooked(const cv_capture *capture, uint64_t protocol, const uint8_t *bytes,
                             size_t size, cv_reading *reading)
{
    if (protocol == ETH_P_CAN || protocol == ETH_P_CANFD) {
        return parse_frame(bytes, size, capture->big_endian, protocol == ETH_P_CANFD, reading);
    }
    reading->problem = "a CAN XL frame";
    return protocol == PROTOCOL_CAN_XL ? CV_FOUND_UNREADABLE : CV_FOUND_NOTHING;
}

static bool is_name(const uint8_t *bytes, size_t size, const char *name)
{
    return strnlen((const char *)bytes, size) == strlen(name) &&
           memcmp(bytes, name, strlen(name)) == 0;
}

/* Tags, of which one names the dissector, precede the frame. */
static cv_found parse_exported(const cv_capture *capture, const uint8_t *bytes, size_t size,
                               cv_reading *reading)
{
    uint64_t protocol = 0;
    for (size_t at = 0; size - at >= 4;) {
        const uint64_t tag = get_be(bytes + at, 2);
        const size_t length = cv_min(get_be(bytes + at + 2, 2), size - at - 4);
        const uint8_t *value = bytes + at + 4;
        at += 4 + length;
        if (tag == PDU_TAG_END) {
            return parse_cooked(capture, protocol, bytes + at, size - at, reading);
        }
        if (tag == PDU_TAG_DISSECTOR) {
            protocol = is_name(value, length, "can-hostendian") ? ETH_P_CAN
                       : is_name(value, length, "canfd")        ? ETH_P_CANFD
                                                                : 0;
        }
    }
    return CV_FOUND_NOTHING;
}

cv_found cv_capture_packet(cv_capture *capture, uint32_t link_type, const uint8_t *bytes,
                           size_t size, cv_reading *reading)
{
    cv_found found = CV_FOUND_NOTHING;
    if (link_type == LINK_CAN_SOCKETCAN) {
        found = parse_frame(bytes, size, true, is_fd(bytes, size), reading);
    } else if (link_type == LINK_LINUX_SLL && size >= SLL_SIZE) {
        found = parse_cooked(capture, get_be(bytes + SLL_PROTOCOL_AT, 2), bytes + SLL_SIZE,
                             size - SLL_SIZE, reading);
    } else if (link_type == LINK_LINUX_SLL2 && size >= SLL2_SIZE) {
        const int length = snprintf(capture->interface, sizeof capture->interface, "if%u",
                                    (unsigned)get_be(bytes + SLL2_INDEX_AT, 4));
        reading->interface = (cv_field){capture->interface, (size_t)length};
        found =
            parse_cooked(capture, get_be(bytes, 2), bytes + SLL2_SIZE, size - SLL2_SIZE, reading);
    } else if (link_type == LINK_WIRESHARK_UPPER_PDU) {
        found = parse_exported(capture, bytes, size, reading);
    }
    if (found == CV_FOUND_NOTHING && link_type != LINK_CAN_SOCKETCAN) {
        capture->has_other_packets = true;
        capture->other_link_type = link_type;
    }
    return found;
}

cv_found cv_capture_cut(cv_parser *parser, cv_reading *reading)
{
    parser->input.at = parser->input.end;
    reading->problem = "a packet that the end of the file cuts off";
    return CV_FOUND_UNREADABLE;
}

cv_found cv_capture_end(cv_parser *parser, const cv_capture *capture)
{
    const cv_trace_summary *read = &parser->summary;
    if (capture->has_other_packets && read->frames + read->error_frames + read->overruns == 0) {
        return cv_parser_fail(parser,
                              "is a capture of another network (link type %u), without CAN "
                              "frames. Capture on the CAN interface: tcpdump -i can0 -w FILE",
                              (unsigned)capture->other_link_type);
    }
    return CV_FOUND_END;
}
