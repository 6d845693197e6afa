#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "harness/base/text.h"
#include "tests/formats/examples.h"
#include "tests/formats/fuzz_target.h"
#include "tests/formats/listing.h"
#include "tests/support/files.h"

static void expect_example(const example *source, const void *bytes, size_t size)
{
    const listing read = list_bytes(bytes, size);
    cr_assert_str_eq(read.refusal.text, "");
    cr_expect_str_eq(read.summary.format, source->format);
    cr_expect_str_eq(read.frames, source->frames, "%s:\n%s", source->format, read.frames);
    cr_expect_eq(read.summary.unreadable_lines, 0, "%s", read.summary.first_unreadable);
    cr_expect_eq(read.summary.error_frames, source->error_frames, "%s", source->format);
    cr_expect_eq(read.summary.overruns, source->overruns, "%s", source->format);
    cr_expect_eq(read.summary.bitrate, source->bitrate, "%s", source->format);
}

Test(formats, every_dialect_gives_its_frames)
{
    for (const example *each = examples; each < examples + example_count; each++) {
        const example_file file = file_of(each);
        expect_example(each, file.bytes, file.size);
    }
}

typedef struct spelling {
    const char *mark;
    const char *line_end;
    size_t zeros_before;
    size_t zeros_after;
} spelling;

static void expect_spelt(const example *source, const spelling *how)
{
    cv_text text = {0};
    cv_text_printf(&text, "%s", how->mark);
    for (const char *at = source->content; *at; at++) {
        const char *unit = *at == '\n' ? how->line_end : at;
        for (size_t i = 0; i < (*at == '\n' ? strlen(unit) : 1); i++) {
            cv_text_append(&text, "", how->zeros_before);
            cv_text_append(&text, unit + i, 1);
            cv_text_append(&text, "", how->zeros_after);
        }
    }
    expect_example(source, text.data, text.length);
    cv_text_free(&text);
}

Test(formats, encodings_and_line_ends_change_nothing)
{
    static const spelling spellings[] = {
        {"\xEF\xBB\xBF", "\r\n", 0, 0}, {"", "\r", 0, 0}, {"\xFF\xFE", "\r\n", 0, 1},
        {"\xFE\xFF", "\n", 1, 0},       {"", "\n", 0, 1},
    };
    for (const example *each = examples; each < examples + example_count; each++) {
        for (size_t i = 0; i < CV_COUNT(spellings) && !strstr(each->format, "pcap"); i++) {
            expect_spelt(each, &spellings[i]);
        }
    }
}

Test(formats, a_cut_anywhere_loses_nothing_before_it_and_gives_no_wrong_frame)
{
    for (const example *each = examples; each < examples + example_count; each++) {
        const example_file file = file_of(each);
        uint64_t frames = 0;
        for (size_t size = 0; size <= file.size; size++) {
            const listing read = list_bytes(file.bytes, size);
            cr_assert(strncmp(read.frames, each->frames, strlen(read.frames)) == 0,
                      "%s cut at %zu:\n%s", each->format, size, read.frames);
            cr_assert(!read.summary.read_failed);
            if (size > 0 && (file.bytes[size - 1] == '\n' || strstr(each->format, "pcap"))) {
                cr_assert_geq(read.summary.frames, frames, "%s cut at %zu", each->format, size);
                frames = read.summary.frames;
            }
        }
    }
}

static size_t random_below(uint64_t *seed, size_t limit)
{
    *seed = *seed * UINT64_C(6364136223846793005) + 1;
    return (size_t)(*seed >> 33) % limit;
}

Test(formats, mutated_traces_break_no_promise)
{
    uint64_t seed = 1;
    for (size_t run = 0; run < 10000; run++) {
        example_file file = file_of(&examples[run % example_count]);
        for (size_t edits = 1 + random_below(&seed, 6); edits > 0; edits--) {
            const size_t to = random_below(&seed, file.size);
            const size_t from = random_below(&seed, file.size);
            if (random_below(&seed, 2)) {
                file.bytes[to] = (uint8_t)random_below(&seed, 256);
            } else {
                memmove(file.bytes + to, file.bytes + from, random_below(&seed, 12));
            }
        }
        cr_assert_eq(LLVMFuzzerTestOneInput(file.bytes, file.size), 0);
    }
}

Test(formats, real_recordings_give_their_counts)
{
    static const struct {
        const char *name;
        uint64_t frames;
        uint64_t error_frames;
        uint64_t unreadable_lines;
    } samples[] = {
        {"traces/hilch-pcan1.trc", 11283, 0, 0},   {"traces/hilch-ixxat1.trc", 781, 0, 0},
        {"traces/roboteq-candump.txt", 596, 0, 1}, {"traces/pycan-v11.trc", 11, 0, 0},
        {"traces/pycan-v20.trc", 11, 0, 0},        {"traces/pycan-v21.trc", 11, 0, 0},
        {"traces/pycan-logfile.asc", 16, 4, 0},    {"traces/pycan-errorframes.asc", 9, 3, 0},
        {"traces/pycan-fd64.asc", 2, 0, 0},        {"traces/pycan-remote.asc", 3, 0, 0},
    };
    for (size_t i = 0; i < CV_COUNT(samples); i++) {
        const cv_trace_summary summary = list_file(shared_file(samples[i].name).text).summary;
        cr_expect_eq(summary.frames, samples[i].frames, "%s", samples[i].name);
        cr_expect_eq(summary.error_frames, samples[i].error_frames, "%s", samples[i].name);
        cr_expect_eq(summary.unreadable_lines, samples[i].unreadable_lines, "%s", samples[i].name);
    }
}

Test(formats, a_log_that_wireshark_saved_keeps_its_frames)
{
    need_program("editcap");
    write_file(scratch_path("in.log").text, "(1.000100) can0 123#1122\n(1.000200) can0 124##111\n");
    cr_assert_eq(shell("editcap in.log out.pcapng").status, 0);
    const listing read = list_file(scratch_path("out.pcapng").text);
    cr_expect_str_eq(read.frames, "1000100 0 123#1122\n1000200 0 124#11 fd 3 1\n");
}
