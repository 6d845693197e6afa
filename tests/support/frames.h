/* Frames in tests are written as candump prints them: "601#4000100000000000", "701#R1". */
#ifndef TESTS_SUPPORT_FRAMES_H
#define TESTS_SUPPORT_FRAMES_H

#include <covet/frame.h>

typedef struct frame_text {
    char text[32];
} frame_text;

/* Spaces between the data bytes are allowed. An identifier of eight digits has 29 bits. */
cv_frame frame_from(const char *text);
frame_text text_of(const cv_frame *frame);

#endif
