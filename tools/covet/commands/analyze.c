#include <inttypes.h>
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "tools/covet/command.h"
#include "tools/covet/listening.h"

enum {
    FRAMES_PER_INTERRUPT_CHECK = 1 << 16
};

typedef struct {
    uint32_t bitrate;
    const char *eds;
    uint8_t node_id;
    const char *interface;
} choice;

#define AT(member) offsetof(choice, member)

static const cv_option options[] = {
    {"bitrate", "RATE", cv_read_bitrate, AT(bitrate),
     "The bus's bit rate, such as 500k; the load needs it"},
    {"eds", "FILE", cv_read_text, AT(eds), "One node's description, for its COB-IDs and names"},
    {"node", "N", cv_read_node_id, AT(node_id), "The node-ID of the node that --eds describes"},
    {"interface", "NAME", cv_read_text, AT(interface), "Only the frames of this interface"},
};

static const cv_option_group group = CV_OPTION_GROUP("Recording", options, choice);

/* Gives the number of frames taken. */
static uint64_t feed(cv_reader *reader, const char *interface, cv_analysis *analysis)
{
    const cv_trace_summary *summary = cv_reader_summary(reader);
    uint64_t losses = 0;
    uint64_t taken = 0;
    cv_traced traced;
    for (uint64_t count = 1; cv_reader_next(reader, &traced); count++) {
        if (losses != summary->overruns + summary->unreadable_lines) {
            losses = summary->overruns + summary->unreadable_lines;
            cv_analysis_gap(analysis);
        }
        if (interface == NULL || strcmp(interface, summary->interfaces[traced.interface]) == 0) {
            cv_analysis_take(analysis, &traced);
            taken++;
        }
        if (count % FRAMES_PER_INTERRUPT_CHECK == 0 && cv_interrupted()) {
            break;
        }
    }
    return taken;
}

static void note_bitrate(const cv_trace_summary *summary, uint32_t bitrate, cv_run *run)
{
    if (!summary->has_timestamps) {
        cv_run_add_note(run, cv_copy_string("The recording has no timestamps, so there is no load "
                                            "and no timing. candump -L records them."));
    } else if (bitrate == 0) {
        cv_run_add_note(run, cv_copy_string("The recording does not state its bit rate, so there "
                                            "is no load. Give it, as in --bitrate 500k."));
    } else if (summary->bitrate != 0 && summary->bitrate != bitrate) {
        cv_run_add_note(run, cv_format("The load is for %g kbit/s, but the recording states %g.",
                                       bitrate / 1000.0, summary->bitrate / 1000.0));
    }
}

static void note_flaws(const cv_trace_summary *summary, cv_run *run)
{
    if (summary->unreadable_lines > 0) {
        cv_run_add_note(run, cv_format("Unreadable lines: %" PRIu64 ". The first is line %" PRIu64
                                       ": %s",
                                       summary->unreadable_lines, summary->first_unreadable_number,
                                       summary->first_unreadable));
    }
    if (summary->error_frames > 0) {
        cv_run_add_note(run, cv_format("Error frames: %" PRIu64 ". They are not in the load.",
                                       summary->error_frames));
    }
    if (summary->overruns > 0) {
        cv_run_add_note(run, cv_format("Overruns, in which the recorder lost frames: %" PRIu64 ".",
                                       summary->overruns));
    }
}

static int explain_emptiness(const cv_trace_summary *summary, const char *path,
                             const char *interface)
{
    cv_error error;
    if (summary->read_failed) {
        return cv_unable(&summary->read_error);
    }
    if (summary->interface_count == 0) {
        cv_error_set(&error, "%s holds no frame.", path);
        if (summary->unreadable_lines > 0) {
            cv_error_set(&error, "%s The first unreadable line is %" PRIu64 ": %s", error.text,
                         summary->first_unreadable_number, summary->first_unreadable);
        }
        return cv_unable(&error);
    }
    cv_error_set(&error, "%s has no frame on \"%s\". Its interfaces are", path, interface);
    for (size_t i = 0; i < summary->interface_count; i++) {
        cv_error_set(&error, "%s %s%s", error.text, summary->interfaces[i],
                     i + 1 < summary->interface_count ? "," : ".");
    }
    return cv_unable(&error);
}

static int analyze(cv_reader *reader, const char *input, const choice *chosen,
                   const cv_output_choice *output, const cv_dictionary *dictionary)
{
    const cv_trace_summary *summary = cv_reader_summary(reader);
    const bool piped = strcmp(input, "-") == 0;
    const char *name = piped ? "standard input" : input;
    const cv_analysis_setup setup = {
        .bitrate = chosen->bitrate != 0 ? chosen->bitrate : summary->bitrate,
        .untimed = !summary->has_timestamps,
        .dictionary = dictionary,
    };
    cv_analysis *analysis = cv_analysis_create(setup);
    const uint64_t frames = feed(reader, chosen->interface, analysis);
    if (frames == 0) {
        cv_analysis_destroy(analysis);
        return explain_emptiness(summary, name, chosen->interface);
    }
    cv_run run = {
        .target = cv_format("%s (%s)", name, summary->format),
        .description = cv_copy_string(dictionary != NULL ? chosen->eds : "none"),
        .node_id = dictionary != NULL ? dictionary->node_id : 0,
        .real_clock = true,
        .uncertainty_ns = summary->resolution_ns,
    };
    if (summary->read_failed) {
        run.problem = cv_copy_string(summary->read_error.text);
    } else if (!piped && cv_interrupted()) {
        run.problem = cv_copy_string("interrupted: the reports cover only what had been read");
    }
    note_bitrate(summary, setup.bitrate, &run);
    note_flaws(summary, &run);
    if (summary->unreadable_lines > 0) {
        run.unseen = cv_format("%" PRIu64 " unreadable line%s beside %" PRIu64 " frame%s",
                               summary->unreadable_lines, summary->unreadable_lines == 1 ? "" : "s",
                               frames, frames == 1 ? "" : "s");
    }
    const int status = cv_report_analysis(analysis, summary, &run, output, dictionary);
    cv_run_free(&run);
    cv_analysis_destroy(analysis);
    return status;
}

static bool check_usage(const cv_call *call, const choice *chosen, cv_error *error)
{
    if (call->operands.count == 0) {
        return cv_error_set(error, "name a recording, or - for standard input.");
    }
    return chosen->node_id == 0 || chosen->eds != NULL ||
           cv_error_set(error, "--node says which node --eds describes. Add --eds FILE, or leave "
                               "it out: every node of the recording is analysed.");
}

static int run(const cv_call *call)
{
    const choice *chosen = cv_values_of(call, &group);
    cv_output_choice output = cv_output_of(call);
    cv_error error;
    if (!check_usage(call, chosen, &error)) {
        return cv_unable(&error);
    }
    cv_dictionary *dictionary =
        chosen->eds != NULL ? cv_load_node_description(chosen->eds, chosen->node_id, &error) : NULL;
    if (chosen->eds != NULL && dictionary == NULL) {
        return cv_unable(&error);
    }
    const char *input = call->operands.items[0];
    cv_directory hold = {.input = input, .listens = true};
    cv_reader *reader =
        cv_output_hold(&output, &hold, &error) ? cv_reader_open(input, &error) : NULL;
    cv_interrupt_hold();
    const int status =
        reader != NULL ? analyze(reader, input, chosen, &output, dictionary) : cv_unable(&error);
    if (reader != NULL) {
        cv_reader_close(reader);
    }
    cv_directory_release(&hold);
    cv_dictionary_free(dictionary);
    return status;
}

const cv_command cv_command_analyze = {
    .name = "analyze",
    .usage = "TRACE [OPTIONS]",
    .summary = "Show the bus load, timing and protocol faults of a recording",
    .about = "TRACE is a file in one of the usual formats of CAN recordings, such as that of\n"
             "candump -L, or - for standard input. covet recognises the format.",
    .examples = "covet analyze bus.log --bitrate 500k\n"
                "covet analyze bus.trc --bitrate 250k --eds node.eds --node 4\n"
                "candump -L can0 | covet analyze - --bitrate 500k",
    .groups = {&group, &cv_output_options},
    .most_operands = 1,
    .run = run,
};
