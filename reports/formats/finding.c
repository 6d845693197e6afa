#include "reports/formats/finding.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/trace/decode.h"
#include "reports/formats/printable.h"

enum {
    FRAMES_SHOWN = 12
};

bool cv_is_finding(const cv_result *result)
{
    return result->verdict != CV_PASS && result->verdict != CV_SKIP;
}

bool cv_was_run(const cv_result *result)
{
    return result->obstacle != CV_NOT_RUN;
}

static void add_field(cv_text *text, const char *label, const char *value)
{
    if (value != NULL && value[0] != '\0') {
        cv_text_printf(text, "    %-11s", label);
        cv_append_printable(text, value, "\n               ");
        cv_text_printf(text, "\n");
    }
}

static void add_frame(cv_text *text, const cv_run *run, const cv_record *record, const char *words)
{
    const cv_frame *frame = &record->frame;
    cv_text bytes = {0};
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        cv_text_printf(&bytes, " remote, DLC %u", frame->length);
    } else {
        for (size_t i = 0; i < cv_min(frame->length, sizeof frame->data); i++) {
            cv_text_printf(&bytes, " %02X", frame->data[i]);
        }
    }
    cv_text_printf(text, "    ");
    if (!run->untimed) {
        cv_text_printf(text, "%4" PRIu64 ".%06" PRIu64 " ", record->end_ns / CV_SECOND,
                       record->end_ns % CV_SECOND / CV_US);
    }
    if (run->kind != CV_RUN_RECORDING) {
        cv_text_printf(text, "%-5s ", record->origin == CV_FROM_NODE ? "node" : "covet");
    }
    cv_text_printf(text, "%0*" PRIX32 " %-24s  ", (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3,
                   frame->id, cv_text_string(&bytes));
    cv_append_printable(text, words, " ");
    cv_text_printf(text, "\n");
    cv_text_free(&bytes);
}

static void add_frames_heading(cv_text *text, const cv_run *run, size_t count, size_t filler)
{
    cv_text_printf(text, "    frames     %s%sidentifier, data", run->untimed ? "" : "time in s, ",
                   run->kind == CV_RUN_RECORDING ? "" : "sender, ");
    if (count > FRAMES_SHOWN) {
        cv_text_printf(text, "; %zu earlier left out", count - FRAMES_SHOWN);
    }
    if (filler > 0) {
        cv_text_printf(text, "; %zu of covet's bus load left out", filler);
    }
    cv_text_printf(text, "\n");
}

void cv_describe_frames(cv_text *text, const cv_run *run, const cv_result *result,
                        const cv_dictionary *dictionary)
{
    const cv_trace *trace = &run->trace;
    const size_t end = cv_min(result->end_record, trace->count);
    size_t remaining = 0;
    for (size_t i = result->first_record; i < end; i++) {
        remaining += trace->records[i].origin != CV_FROM_LOAD;
    }
    if (remaining == 0) {
        return;
    }
    add_frames_heading(text, run, remaining, end - result->first_record - remaining);

    cv_decoder decoder = {.dictionary = dictionary};
    cv_text words = {0};
    for (size_t i = result->first_record; i < end; i++) {
        const cv_record *record = &trace->records[i];
        if (record->origin == CV_FROM_LOAD) {
            continue;
        }
        words.length = 0;
        cv_decode(&decoder, &record->frame, &words);
        if (remaining-- <= FRAMES_SHOWN) {
            add_frame(text, run, record, cv_text_string(&words));
        }
    }
    cv_text_free(&words);
}

char *cv_rerun_command(const cv_run *run, const cv_check *check)
{
    return run->rerun_before == NULL ? NULL
                                     : cv_format("%s --only %s%s", run->rerun_before, check->id,
                                                 run->rerun_after != NULL ? run->rerun_after : "");
}

void cv_describe_finding(cv_text *text, const cv_run *run, const cv_result *result,
                         const cv_dictionary *dictionary)
{
    if (result->message[0] != '\0') {
        cv_text_printf(text, "    ");
        cv_append_printable(text, result->message, "\n    ");
        cv_text_printf(text, "\n");
    }
    add_field(text, "expected", result->expected);
    add_field(text, "observed", result->observed);
    add_field(text, "tolerance", result->tolerance);
    add_field(text, "rule", result->check->source);
    cv_describe_frames(text, run, result, dictionary);
    char *command = cv_rerun_command(run, result->check);
    add_field(text, "rerun", command);
    free(command);
}

void cv_describe_figures(cv_text *text, const cv_result *result)
{
    for (size_t i = 0; i < result->figure_count; i++) {
        const cv_figure *figure = &result->figures[i];
        cv_text_printf(text, "%s%s %.6g%s%s", i == 0 ? "" : ", ", figure->name, figure->value,
                       figure->unit[0] != '\0' ? " " : "", figure->unit);
    }
}
