/* trace.log. The lines are formatted by hand, because printf would take longer than the run. */
#include <string.h>

#include "reports/formats.h"

/* Bus time 0. log2asc takes a second of 0 for "no frame yet", and repeats its header. */
#define EPOCH_S UINT64_C(1000000000)

enum {
    BUFFER_BYTES = 32768,
    LONGEST_LINE_BYTES = 64
};

static char *put_digits(char *at, uint64_t value, unsigned base, size_t count)
{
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

void cv_write_candump(const cv_report *report, cv_output *output)
{
    const cv_trace *trace = &report->run->trace;
    char buffer[BUFFER_BYTES];
    for (size_t i = 0; i < trace->count;) {
        char *at = buffer;
        while (i < trace->count && at < &buffer[BUFFER_BYTES - LONGEST_LINE_BYTES]) {
            at = put_line(at, &trace->records[i++]);
        }
        cv_output_write(output, buffer, (size_t)(at - buffer));
    }
}
