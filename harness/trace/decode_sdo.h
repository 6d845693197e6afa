/* The decoder's part for one SDO channel. */
#ifndef HARNESS_TRACE_DECODE_SDO_H
#define HARNESS_TRACE_DECODE_SDO_H

#include <covet/frame.h>

#include "harness/base/text.h"
#include "harness/device/dictionary.h"

typedef enum cv_sdo_side {
    CV_SDO_NOBODY,
    CV_SDO_CLIENT,
    CV_SDO_SERVER
} cv_sdo_side;

typedef struct cv_sdo_channel {
    cv_sdo_side streaming; /* whose frames are block segments, which have no command byte */
    bool last_seen;        /* the segment that is marked as the last has been sent */
    uint8_t last_sequence;
} cv_sdo_channel;

/* `dictionary` is the server's, or NULL. */
void cv_decode_sdo(cv_sdo_channel *channel, cv_sdo_side sender, const cv_frame *frame,
                   const cv_dictionary *dictionary, cv_text *words);

#endif
