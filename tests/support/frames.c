#include "tests/support/frames.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

cv_frame frame_from(const char *text)
{
    char *rest = NULL;
    cv_frame frame = {.id = (uint32_t)strtoul(text, &rest, 16)};
    cr_assert(*rest == '#', "not a frame: %s", text);
    frame.flags = rest - text == 8 ? CV_FRAME_EXTENDED : 0;
    if (*++rest == 'R') {
        frame.flags |= CV_FRAME_REMOTE;
        frame.length = (uint8_t)strtoul(rest + 1, NULL, 10);
        return frame;
    }
    while (*rest != '\0') {
        if (*rest == ' ') {
            rest++;
            continue;
        }
        cr_assert(frame.length < sizeof frame.data && rest[1] != '\0', "not a frame: %s", text);
        const char digits[] = {rest[0], rest[1], '\0'};
        frame.data[frame.length++] = (uint8_t)strtoul(digits, NULL, 16);
        rest += 2;
    }
    return frame;
}

frame_text text_of(const cv_frame *frame)
{
    frame_text out;
    const int digits = (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3;
    size_t at = (size_t)snprintf(out.text, sizeof out.text, "%0*X#", digits, frame->id);
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        snprintf(out.text + at, sizeof out.text - at, "R%.0d", frame->length);
        return out;
    }
    for (uint8_t i = 0; i < frame->length; i++) {
        at += (size_t)snprintf(out.text + at, sizeof out.text - at, "%02X", frame->data[i]);
    }
    return out;
}
