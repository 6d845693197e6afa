#include "tests/formats/fuzz_target.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "harness/trace/reader.h"

static void require(bool holds, const char *promise)
{
    if (!holds) {
        fprintf(stderr, "broken: %s\n", promise);
        abort();
    }
}

static void check_printable(const char *text)
{
    for (; *text; text++) {
        require(*text >= ' ' && *text <= '~', "text from a file is printable");
    }
}

static void check_frame(const cv_traced *traced, const cv_trace_summary *summary)
{
    const cv_frame *frame = &traced->frame;
    const bool remote = frame->flags & CV_FRAME_REMOTE;
    require(frame->id >> (frame->flags & CV_FRAME_EXTENDED ? 29 : 11) == 0, "the identifier fits");
    require(frame->length <= 8 && traced->fd_length <= 64, "the length fits");
    require(traced->fd_flags ? !remote && frame->length == cv_min(traced->fd_length, 8)
                             : traced->fd_length == 0,
            "the lengths agree");
    for (size_t i = remote ? 0 : frame->length; i < 8; i++) {
        require(frame->data[i] == 0, "unused bytes are zero");
    }
    require(summary->has_timestamps || traced->time_ns == 0, "an untimed frame has no time");
    require(traced->interface < summary->interface_count, "the interface has a name");
    check_printable(summary->interfaces[traced->interface]);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const int fd = memfd_create("trace", MFD_CLOEXEC);
    require(fd >= 0 && write(fd, bytes, size) == (ssize_t)size, "the input can be stored");
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    cv_error error = {""};
    cv_reader *reader = cv_reader_open(path, &error);
    require(reader || error.text[0], "a refusal has a reason");
    check_printable(error.text);
    if (reader) {
        const cv_trace_summary *summary = cv_reader_summary(reader);
        uint64_t frames = 0;
        for (cv_traced traced; cv_reader_next(reader, &traced); frames++) {
            check_frame(&traced, summary);
        }
        require(frames == summary->frames, "every frame is counted");
        check_printable(summary->first_unreadable);
        cv_reader_close(reader);
    }
    close(fd);
    return 0;
}
