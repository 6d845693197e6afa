/* What the defects of drives share. They are those of the first axis, unless they say otherwise. */
#ifndef SUITES_DEFECTS_KINDS_DRIVES_H
#define SUITES_DEFECTS_KINDS_DRIVES_H

#include "harness/canopen/cia402.h"
#include "harness/canopen/profiles.h"
#include "suites/defects/faulty.h"

static inline uint32_t last_word(const cv_faulty *node)
{
    return cv_faulty_written(node, CV_CONTROL_WORD, CV_DISABLE_VOLTAGE);
}

static inline bool in_mode(const cv_faulty *node, uint32_t mode)
{
    return (cv_faulty_written(node, CV_MODE, 0) & 0xFFU) == mode;
}

static inline bool writes(const cv_faulty *node, const cv_frame *frame, cv_address address)
{
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) && cv_sdo_frame_address(frame) == address;
}

/* The status word of the first axis in a frame of the node, or NULL. */
static inline uint8_t *status_in(const cv_faulty *node, cv_frame *frame)
{
    const uint32_t mapping = CV_STATUS_WORD << 8 | 16;
    if (cv_is_on(node, frame, CV_ID_TPDO1) &&
        cv_faulty_written(node, 0x1A0001, mapping) == mapping) {
        return frame->data;
    }
    return cv_is_value_of(node, frame, CV_STATUS_WORD) ? &frame->data[4] : NULL;
}

/* Defines a `distort` hook under which the drive works with `used` in place of `value`. */
#define TAKING(name, entry, used)                                             \
    static uint32_t name(cv_faulty *node, cv_address address, uint32_t value) \
    {                                                                         \
        (void)node;                                                           \
        return address == (entry) ? (used) : value;                           \
    }

/* Defines an `outbound` hook under which the status word is `shown`, by SDO and in TPDO 1. */
#define SHOWING(name, shown)                                       \
    static bool name(cv_faulty *node, cv_frame *frame)             \
    {                                                              \
        uint8_t *bytes = status_in(node, frame);                   \
        if (bytes != NULL) {                                       \
            const uint32_t status = (uint32_t)cv_get_le(bytes, 2); \
            cv_put_le(bytes, 2, shown);                            \
        }                                                          \
        return true;                                               \
    }

#endif
