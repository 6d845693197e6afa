/*
 * Frames in the words of CANopen, by the predefined connection set. A decoder must see every frame
 * in order: those of a block transfer, and guard replies, only make sense after the ones before.
 */
#ifndef HARNESS_TRACE_DECODE_H
#define HARNESS_TRACE_DECODE_H

#include "harness/canopen/canopen.h"
#include "harness/trace/decode_sdo.h"

/* The words for a data frame whose identifier belongs to no service. */
#define CV_NOT_PREDEFINED "not a predefined identifier"

/* Start from {0}. It holds nothing that needs to be freed. */
typedef struct cv_decoder {
    const cv_dictionary *dictionary; /* names the entries of its node; may be NULL */
    cv_sdo_channel channels[CV_HIGHEST_NODE_ID + 1];
    bool guarded[CV_HIGHEST_NODE_ID + 1]; /* a guard request awaits its reply */
} cv_decoder;

/* Appends one line, without its end, to `words`. Entry names go in as the dictionary has them. */
void cv_decode(cv_decoder *decoder, const cv_frame *frame, cv_text *words);

#endif
