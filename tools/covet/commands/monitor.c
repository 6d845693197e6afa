#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/target/target.h"
#include "harness/trace/decode.h"
#include "reports/formats/printable.h"
#include "reports/logs.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"
#include "tools/covet/listening.h"

#define LOOK_NS (20 * CV_MS) /* between looks at Ctrl-C */

typedef struct {
    uint64_t duration_ns;
    bool quiet;
} choice;

static const cv_option options[] = {
    {"duration", "TIME", cv_read_duration, offsetof(choice, duration_ns),
     "Stop after this much bus time, not at Ctrl-C"},
    {"quiet", NULL, cv_read_flag, offsetof(choice, quiet), "Print only the summary"},
};

static const cv_option_group group = CV_OPTION_GROUP("Monitor", options, choice);

typedef struct {
    cv_bus bus;
    choice chosen;
    cv_analysis *analysis;
    cv_decoder decoder;
    uint64_t dropped;
} listener;

static void print_frame(cv_decoder *decoder, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    cv_text bytes = {0};
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        cv_text_printf(&bytes, " R%u", frame->length);
    }
    for (size_t i = 0; (frame->flags & CV_FRAME_REMOTE) == 0 && i < frame->length; i++) {
        cv_text_printf(&bytes, " %02X", frame->data[i]);
    }
    cv_text words = {0};
    cv_decode(decoder, frame, &words);
    char *safe = cv_printable(cv_text_string(&words), " ");
    printf("%11.6f  %0*" PRIX32 " %-24s  %s\n", cv_to_seconds(record->end_ns),
           (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3, frame->id, cv_text_string(&bytes),
           safe);
    free(safe);
    cv_text_free(&words);
    cv_text_free(&bytes);
}

static void take(listener *monitoring, const cv_record *record)
{
    const uint64_t dropped =
        monitoring->bus.dropped != NULL ? monitoring->bus.dropped(monitoring->bus.context) : 0;
    if (dropped != monitoring->dropped) {
        monitoring->dropped = dropped;
        cv_analysis_gap(monitoring->analysis);
    }
    cv_analysis_take(monitoring->analysis,
                     &(cv_traced){.time_ns = record->end_ns, .frame = record->frame});
    if (!monitoring->chosen.quiet) {
        print_frame(&monitoring->decoder, record);
    }
}

/* False if the bus is lost. */
static bool listen_until(listener *monitoring, uint64_t deadline_ns, cv_error *error)
{
    cv_record record = {0};
    cv_bus_event event = CV_BUS_FRAME;
    while (event == CV_BUS_FRAME && record.end_ns < deadline_ns) {
        event = monitoring->bus.receive(monitoring->bus.context, deadline_ns, &record, error);
        if (event == CV_BUS_FRAME) {
            take(monitoring, &record);
        }
    }
    return event != CV_BUS_LOST;
}

/* Virtual time that has no end would race away, so it is held to the pace of a person's clock. */
static void listen_to_end(listener *monitoring, cv_run *run)
{
    const bool paced = !monitoring->bus.real_clock && monitoring->chosen.duration_ns == 0;
    const uint64_t end_ns =
        monitoring->chosen.duration_ns != 0 ? monitoring->chosen.duration_ns : UINT64_MAX;
    uint64_t until_ns = 0;
    cv_error error;
    while (until_ns < end_ns && !cv_interrupted() && fflush(stdout) == 0) {
        until_ns = cv_min(until_ns + LOOK_NS, end_ns);
        if (!listen_until(monitoring, until_ns, &error)) {
            run->problem = cv_copy_string(error.text);
            break;
        }
        if (paced) {
            nanosleep(&(struct timespec){.tv_nsec = LOOK_NS}, NULL);
        }
    }
    cv_analysis_extend(monitoring->analysis,
                       cv_min(monitoring->bus.now_ns(monitoring->bus.context), until_ns));
}

static int monitor(cv_open_target *opened, const cv_call *call, const cv_output_choice *output)
{
    const cv_bus *bus = &opened->target.bus;
    listener monitoring = {
        .bus = *bus,
        .chosen = *(const choice *)cv_values_of(call, &group),
        .analysis = cv_analysis_create((cv_analysis_setup){
            .bitrate = bus->bitrate, .from_zero = true, .dictionary = opened->dictionary}),
        .decoder = {.dictionary = opened->dictionary},
    };
    cv_run run = {
        .target = cv_format("%s at %g kbit/s", opened->name, bus->bitrate / 1000.0),
        .description = cv_copy_string(opened->dictionary != NULL ? opened->description : "none"),
        .node_id = opened->dictionary != NULL ? opened->dictionary->node_id : 0,
        .real_clock = bus->real_clock,
        .uncertainty_ns = bus->uncertainty_ns,
    };
    if (opened->target.is_hardware && cv_target_of(call).bitrate == 0) {
        cv_run_add_note(&run, cv_format("The load is for %g kbit/s: the interface's rate, or the "
                                        "default where it has none. --bitrate gives another.",
                                        bus->bitrate / 1000.0));
    }
    listen_to_end(&monitoring, &run);
    cv_target_add_caveat(opened, &run);
    cv_target_stop(opened);
    printf("%s", monitoring.chosen.quiet ? "" : "\n");

    const int status =
        cv_report_analysis(monitoring.analysis, NULL, &run, output, opened->dictionary);
    cv_run_free(&run);
    cv_analysis_destroy(monitoring.analysis);
    return status;
}

/* A target without a node-ID would be searched for one, and a monitor sends nothing. */
static bool settle_node_id(cv_target_spec *spec, cv_error *error)
{
    if (spec->node_id != 0 || (spec->bus == NULL && spec->program == NULL)) {
        return true;
    }
    if (spec->eds == NULL) {
        spec->any_nodes = true;
        return true;
    }
    cv_dictionary *dictionary = cv_load_node_description(spec->eds, 0, error);
    spec->node_id = dictionary != NULL ? dictionary->node_id : 0;
    cv_dictionary_free(dictionary);
    return spec->node_id != 0;
}

static int run(const cv_call *call)
{
    cv_output_choice output = cv_output_of(call);
    cv_directory hold = {.listens = true};
    cv_target_spec spec = cv_target_of(call);
    cv_open_target opened = {0};
    cv_error error;
    cv_interrupt_hold();
    const bool ready = cv_target_is_meant(call, &error) && cv_target_check(&spec, &error) &&
                       settle_node_id(&spec, &error) && cv_output_hold(&output, &hold, &error);
    spec.log_directory = output.directory;
    spec.log_name = CV_LOG_NAME;
    const int status = ready && cv_target_open(&spec, &cv_standard_environment, &opened, &error)
                           ? monitor(&opened, call, &output)
                           : cv_unable(&error);
    cv_target_close(&opened);
    cv_directory_release(&hold);
    return status;
}

const cv_command cv_command_monitor = {
    .name = "monitor",
    .usage = "[OPTIONS] [-- PROGRAM ARGUMENTS]",
    .summary = "Show a bus live and decoded, then its load, timing and protocol faults",
    .about = "covet only listens. Ctrl-C ends it, and writes the reports.",
    .examples = "covet monitor --bus can0\n"
                "covet monitor --bus can0 --node 4 --eds node.eds --duration 60s\n"
                "covet monitor --duration 5s -- ./node can0",
    .groups = {&cv_target_options, &group, &cv_output_options},
    .takes_program = true,
    .run = run,
};
