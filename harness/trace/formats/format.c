#include "harness/trace/formats/format.h"

#include "harness/base/text.h"

cv_found cv_parser_fail(cv_parser *parser, const char *format, ...)
{
    cv_text reason = {0};
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&reason, format, arguments);
    va_end(arguments);
    cv_error_set(&parser->summary.read_error, "%s", cv_text_string(&reason));
    cv_text_free(&reason);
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
