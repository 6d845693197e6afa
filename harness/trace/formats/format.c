#include "harness/trace/formats/format.h"

#include <stdarg.h>
#include <stdio.h>

#include "harness/can/kernel.h"

cv_found cv_parser_fail(cv_parser *parser, const char *format, ...)
{
    cv_error *reason = &parser->summary.read_error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason->text, sizeof reason->text, format, arguments);
    va_end(arguments);
    parser->summary.read_failed = true;
    return CV_FOUND_END;
}

void cv_parser_note_bitrate(cv_parser *parser, uint32_t bitrate)
{
    if (bitrate) {
        parser->bitrates_differ |= parser->summary.bitrate && parser->summary.bitrate != bitrate;
        parser->summary.bitrate = parser->bitrates_differ ? 0 : bitrate;
    }
}

cv_found cv_found_in_report(const cv_frame *report)
{
    if (cv_reports_overrun(report)) {
        return CV_FOUND_OVERRUN;
    }
    return cv_reports_trouble(report) ? CV_FOUND_ERROR_FRAME : CV_FOUND_NOTHING;
}
