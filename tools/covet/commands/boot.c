#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/target/network/operation.h"
#include "reports/formats/traces.h"
#include "reports/reports.h"
#include "tools/common/check_options.h"
#include "tools/covet/command.h"
#include "tools/covet/conclusion.h"

#define DEFAULT_DURATION_NS (10 * CV_SECOND)

enum {
    REAL_WINDOW = 4 /* an echo takes time, in which the bus would stand idle */
};

typedef struct {
    const char *bus;
    uint32_t bitrate;
    uint64_t duration_ns;
} choice;

static const cv_option options[] = {
    {"bus", "BUS", cv_read_text, offsetof(choice, bus),
     "Boot real nodes on can0, or on slcan:/dev/ttyACM0"},
    {"bitrate", "RATE", cv_read_bitrate, offsetof(choice, bitrate),
     "The bit rate, instead of the one in FILE"},
    {"duration", "TIME", cv_read_duration, offsetof(choice, duration_ns),
     "The bus time to run for; 10s, or on a real bus until Ctrl-C"},
};

static const cv_option_group group = CV_OPTION_GROUP("Network", options, choice);

static void tell_change(void *context, uint8_t node_id, const cv_state_change *change)
{
    (void)context;
    cv_notice("%.3f s: node %u: NodeState %d (%s): %s", cv_to_seconds(change->time_ns), node_id,
              change->state, cv_node_state_name(change->state), change->cause);
}

static void write_frame(void *traces, const cv_record *record)
{
    cv_trace_files_add(traces, record);
}

static int boot(cv_assembly *assembly, const char *path, const choice *chosen,
                const cv_settings *settings, const cv_output_choice *output)
{
    const cv_bus *bus = &assembly->master.target.bus;
    const cv_master_setup setup = {
        .plan = &assembly->plan,
        .bitrate = bus->bitrate,
        .uncertainty_ns = bus->uncertainty_ns,
        .real_clock = bus->real_clock,
        .window = bus->real_clock ? REAL_WINDOW : 1,
        .changed = bus->real_clock || output->verbose ? tell_change : NULL,
    };
    cv_run run = {
        .kind = CV_RUN_NETWORK,
        .target = cv_format("the network %s, %s", path, assembly->master.name),
        .description = cv_copy_string(path),
        .bitrate = bus->bitrate,
        .real_clock = bus->real_clock,
        .uncertainty_ns = bus->uncertainty_ns,
    };
    cv_trace_files traces = cv_trace_files_open(output->directory);
    cv_operation operation = {.assembly = assembly,
                              .master = cv_master_create(&setup),
                              .run = &run,
                              .write_frame = write_frame,
                              .context = &traces};
    cv_load_begin(&operation.load, bus->bitrate, 0);
    cv_shares_begin(&operation.shares);

    cv_words collisions = {0};
    cv_plan_collisions(&assembly->plan, &collisions);
    if (collisions.count == 0) {
        const uint64_t default_ns = bus->real_clock ? CV_NEVER : DEFAULT_DURATION_NS;
        cv_operate(&operation, chosen->duration_ns != 0 ? chosen->duration_ns : default_ns);
    }
    cv_attach_totals(&run, &operation.load);
    cv_master_conclude(operation.master, &collisions, settings->waivers, &run);
    cv_assembly_stop(assembly);
    if (operation.load.frames > 0) {
        operation.shares.heard[assembly->plan.master_id] =
            false; /* its heartbeat makes it no node */
        cv_attach_shares(&run.attachments, &operation.shares, &operation.load);
    }
    cv_error error;
    if (!cv_trace_files_commit(&traces, &error)) {
        cv_run_add_problem(&run, error.text);
    }
    cv_console console = cv_console_on(stdout, output->verbose, NULL);
    console.brief = true;
    const int status = cv_print_and_conclude(&console, &run, output);
    cv_words_free(&collisions);
    cv_run_free(&run);
    cv_load_free(&operation.load);
    cv_master_destroy(operation.master);
    return status;
}

/* A network that cannot be set up still leaves reports, so that a CI server shows the cause. */
static int report_problem(const char *path, const cv_output_choice *output, const cv_error *error)
{
    cv_run run = {.target = cv_format("the network %s", path),
                  .description = cv_copy_string(path),
                  .problem = cv_copy_string(error->text)};
    const cv_report_options how = {.no_plots = true};
    cv_error unwritten;
    cv_reports_write(&run, output->directory, &how, &unwritten);
    cv_run_free(&run);
    return cv_unable(error);
}

static int run(const cv_call *call)
{
    cv_error error;
    if (call->operands.count == 0) {
        cv_error_set(&error, "name a network file, as in: covet boot network.ini");
        return cv_unable(&error);
    }
    const char *path = call->operands.items[0];
    const choice *chosen = cv_values_of(call, &group);
    cv_output_choice output = cv_output_of(call);
    cv_directory hold = {.input = path};
    if (!cv_output_hold(&output, &hold, &error)) {
        cv_directory_release(&hold);
        return cv_unable(&error);
    }
    cv_interrupt_hold();
    cv_check_plan plan = {0};
    cv_network_file file = {0};
    cv_assembly *assembly = cv_alloc(1, sizeof *assembly);
    const cv_assembly_setup setup = {chosen->bus, chosen->bitrate, output.directory, &plan.settings,
                                     &cv_standard_environment};
    const bool ready = cv_check_plan_safety_of(call, &plan, &error) &&
                       cv_network_file_read(&file, path, plan.settings.boot_timeout_ns, &error) &&
                       cv_assemble(&file, &setup, assembly, &error);
    const int status = ready ? boot(assembly, path, chosen, &plan.settings, &output)
                             : report_problem(path, &output, &error);
    cv_assembly_free(assembly);
    cv_directory_release(&hold);
    free(assembly);
    cv_network_file_free(&file);
    cv_check_plan_free(&plan);
    return status;
}

const cv_command cv_command_boot = {
    .name = "boot",
    .usage = "[OPTIONS] FILE",
    .summary = "Boot and supervise a whole network",
    .about = "FILE is an INI file with a section for each node. covet configures and starts\n"
             "the nodes as their master would, and fails those that do not stay in operation.\n"
             "An installed covet has its examples in share/doc/covet below its prefix.",
    .examples = "covet boot examples/network/network.ini\n"
                "covet boot --bus can0 --allow outputs,vendor --duration 60s network.ini",
    .groups = {&group, &cv_safety_options, &cv_output_options},
    .most_operands = 1,
    .run = run,
};
