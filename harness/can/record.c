#include "harness/can/record.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"

uint64_t cv_record_start_ns(const cv_record *record, uint32_t bitrate)
{
    const uint64_t length_ns = cv_bits_to_ns((uint64_t)record->bits - CV_INTERFRAME_BITS, bitrate);
    return record->end_ns - cv_min(length_ns, record->end_ns);
}

void cv_trace_append(cv_trace *trace, const cv_record *record)
{
    trace->records = cv_grow(trace->records, &trace->capacity, trace->count + 1, sizeof *record);
    trace->records[trace->count++] = *record;
}

void cv_trace_free(cv_trace *trace)
{
    free(trace->records);
    *trace = (cv_trace){0};
}
