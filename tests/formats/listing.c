#include "tests/formats/listing.h"

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "harness/base/text.h"
#include "tests/support/files.h"
#include "tests/support/frames.h"

listing list_file(const char *path)
{
    listing result = {0};
    cv_reader *reader = cv_reader_open(path, &result.refusal);
    if (!reader) {
        return result;
    }
    const cv_trace_summary *summary = cv_reader_summary(reader);
    cv_text text = {0};
    for (cv_traced traced; cv_reader_next(reader, &traced);) {
        cv_text_printf(&text, "%" PRIu64 " %s %s", traced.time_ns / CV_US,
                       summary->interfaces[traced.interface], text_of(&traced.frame).text);
        if (traced.fd_flags) {
            cv_text_printf(&text, " fd %d %d", traced.fd_flags, traced.fd_length);
        }
        cv_text_printf(&text, "\n");
    }
    snprintf(result.frames, sizeof result.frames, "%s", cv_text_string(&text));
    result.summary = *summary;
    cv_text_free(&text);
    cv_reader_close(reader);
    return result;
}

listing list_bytes(const void *bytes, size_t size)
{
    const test_path path = scratch_path("trace");
    remove(path.text);
    FILE *file = fopen(path.text, "wb");
    cr_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return list_file(path.text);
}

listing list_text(const char *text)
{
    return list_bytes(text, strlen(text));
}
