#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/bus/hosted/shared.h"
#include "harness/target/execution.h"
#include "reports/formats/formats.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"

typedef struct {
    cv_words faults;
    bool leds;
    const char *trace;
} choices;

static const cv_option options[] = {
    {"fault", "TIME:WHAT", cv_read_list, offsetof(choices, faults),
     "An event: 2s:power-cycle, 2s:bus-off, 2s:input:6000:01=5 ...; repeatable"},
    {"leds", NULL, cv_read_flag, offsetof(choices, leds), "Print the node's LEDs as they change"},
    {"trace", "FILE", cv_read_text, offsetof(choices, trace), "Write all frames as a candump log"},
};

static const cv_option_group exec_options = CV_OPTION_GROUP("Session", options, choices);

static bool read_faults(cv_fault *faults, const cv_words *texts, const cv_target_spec *spec,
                        const cv_open_target *opened, cv_error *error)
{
    for (size_t i = 0; i < texts->count; i++) {
        if (!cv_schedule_fault(faults, i, texts->items[i], spec, opened, error)) {
            return cv_error_set(error, "--fault %s: %s", texts->items[i], error->text);
        }
    }
    return true;
}

/* Written as it goes, not at the end: an execution may be long, and the file a pipe. */
static bool open_trace(const char *path, const char *store_path, cv_output *output, cv_error *error)
{
    if (path == NULL) {
        return true;
    }
    struct stat trace;
    struct stat other;
    output->descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (output->descriptor < 0 || fstat(output->descriptor, &trace) != 0) {
        return cv_error_set(error, "cannot write %s: %s. Give --trace another name.", path,
                            strerror(errno));
    }
    if (store_path != NULL && stat(store_path, &other) == 0 && cv_same_file(&trace, &other)) {
        return cv_error_set(error, "--trace and --store both name %s. Give each its own.", path);
    }
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fstat(fd, &other) == 0 && cv_same_file(&trace, &other)) {
            return dup3(fd, output->descriptor, O_CLOEXEC) >= 0; /* to share its position */
        }
    }
    if (S_ISREG(trace.st_mode) && ftruncate(output->descriptor, 0) != 0) {
        output->error_number = errno;
    }
    return true;
}

static void write_frames(void *output, const cv_trace *frames)
{
    cv_write_candump(&(cv_report){.run = &(cv_run){.trace = *frames}}, output);
}

static int run(const cv_call *call)
{
    cv_error error;
    if (call->program == NULL) {
        cv_error_set(&error, "name a program after --, as in: covet exec -- candump can0");
        return cv_unable(&error);
    }
    const choices *chosen = cv_values_of(call, &exec_options);
    cv_target_spec spec = *(const cv_target_spec *)cv_values_of(call, &cv_exec_target_options);
    cv_fault *faults = cv_alloc(chosen->faults.count + 1, sizeof *faults);
    cv_open_target opened;
    cv_output trace = {.descriptor = -1};
    const cv_execution execution = {
        .opened = &opened,
        .program = call->program,
        .real_clock = spec.real_clock,
        .shows_leds = chosen->leds,
        .write_frames = chosen->trace != NULL ? write_frames : NULL,
        .context = &trace,
        .faults = faults,
        .fault_count = chosen->faults.count,
    };
    spec.real_clock = false; /* that is the program's clock, and the target is the node */
    spec.writes_store = true;
    const bool ready = cv_target_open(&spec, &cv_standard_environment, &opened, &error) &&
                       read_faults(faults, &chosen->faults, &spec, &opened, &error) &&
                       open_trace(chosen->trace, spec.store, &trace, &error);
    int status = ready ? cv_execution_run(&execution, &error) : -1;
    if (status >= 0 && trace.error_number != 0) {
        cv_error_set(&error, "cannot write %s: %s. The program ended with status %d.",
                     chosen->trace, strerror(trace.error_number), status);
        status = -1;
    }
    if (trace.descriptor >= 0) {
        close(trace.descriptor);
    }
    cv_target_close(&opened);
    free(faults);
    return status >= 0 ? status : cv_unable(&error);
}

const cv_command cv_command_exec = {
    .name = "exec",
    .usage = "[OPTIONS] -- PROGRAM ARGUMENTS",
    .summary = "Run your SocketCAN program against a built-in node",
    .about = "The program, such as your own master, finds the node on any CAN interface that it\n"
             "opens. It needs no hardware and no root. covet exits with the program's status.",
    .examples =
        "covet exec -- sh -c 'candump -n 3 can0 & cansend can0 601#4000100000000000; wait'\n"
        "covet exec --sim bk5120 --terminals KL1408,KL2408 --loopback -- ./master can0\n"
        "covet exec --clock real --fault 5s:power-cycle --leds -- python3 master.py",
    .groups = {&cv_exec_target_options, &exec_options},
    .takes_program = true,
    .run = run,
};
