/* A trace as the reader sees it, in text that a test can compare. */
#ifndef TESTS_FORMATS_LISTING_H
#define TESTS_FORMATS_LISTING_H

#include "harness/trace/reader.h"

typedef struct listing {
    /* A line a frame: "microseconds interface 123#11", and for CAN FD " fd flags length". */
    char frames[2048];
    cv_trace_summary summary;
    cv_error refusal; /* empty if the file was opened */
} listing;

listing list_file(const char *path);
listing list_bytes(const void *bytes, size_t size);
listing list_text(const char *text);

#endif
