/* A small trace of every dialect, with what it holds. */
#ifndef TESTS_FORMATS_EXAMPLES_H
#define TESTS_FORMATS_EXAMPLES_H

#include <stddef.h>
#include <stdint.h>

typedef struct example {
    const char *format;
    const char *content; /* text; for a capture, hexadecimal digits and spaces */
    const char *frames;  /* as a listing has them */
    uint64_t error_frames;
    uint64_t overruns;
    uint32_t bitrate;
} example;

typedef struct example_file {
    uint8_t bytes[2048];
    size_t size;
} example_file;

extern const example examples[];
extern const size_t example_count;

example_file file_of(const example *source);

#endif
