/* A hosted SocketCAN program as a target. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "harness/bus/hosted.h"
#include "harness/target/target.h"

static bool power_cycle(void *context, cv_error *error)
{
    return cv_hosted_power_cycle(context, error);
}

static void empty_directory(void *context)
{
    cv_hosted_power_off(context);
    cv_work_directory_empty(cv_hosted_directory(context));
}

static void explain_silence(void *context, cv_error *error)
{
    if (!cv_hosted_opened_can(context)) {
        cv_error_set(error, "%s: the program never opened a CAN socket", error->text);
    }
    char *unserved = cv_hosted_unserved(context);
    if (unserved != NULL) {
        cv_error_set(error, "%s. It asked for what covet does not serve: %s", error->text,
                     unserved);
    }
    free(unserved);
    char *output = cv_hosted_last_output(context);
    cv_error_set(error, "%s. %s%s", error->text,
                 output[0] != '\0' ? "Its last output:\n" : "It has printed nothing.", output);
    free(output);
}

static char *caveat(void *context)
{
    char *unserved = cv_hosted_unserved(context);
    if (unserved == NULL) {
        return NULL;
    }
    char *sentence = cv_format("The program asked for what covet's simulated SocketCAN does not "
                               "serve, so a failure may not be its fault: %s.",
                               unserved);
    free(unserved);
    return sentence;
}

static void power_off(void *context)
{
    cv_hosted_power_off(context);
}

static bool has_ended(void *context)
{
    return cv_hosted_exit_status(context) >= 0;
}

static void stop(void *context)
{
    cv_hosted_stop(context);
}

bool cv_open_program(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    if (spec->works_apart && !cv_work_directory_make(&opened->work, spec->program, error)) {
        return false;
    }
    const int memory = opened->log_path == NULL ? memfd_create("log", MFD_CLOEXEC) : -1;
    char *memory_path = memory >= 0 ? cv_format("/proc/self/fd/%d", memory) : NULL;
    const cv_hosted_options options = {
        .argv = spec->works_apart ? opened->work.argv : spec->program,
        .directory = opened->work.path,
        .log_path = memory >= 0 ? memory_path : opened->log_path,
        .real_clock = spec->real_clock,
        .restart_on_reset = true,
        .node_id = spec->node_id,
    };
    opened->name = cv_format("program %s", spec->program[0]);
    cv_target_take_sim(spec, opened);
    cv_hosted *hosted = cv_hosted_start(opened->sim, &options, error);
    if (memory >= 0) {
        close(memory);
        free(memory_path);
    }
    if (hosted == NULL) {
        return false;
    }
    opened->close = stop;
    opened->port = cv_hosted_port(hosted);
    opened->power_off = power_off;
    opened->has_ended = has_ended;
    opened->target.context = hosted;
    opened->target.bus = cv_hosted_bus(hosted);
    opened->target.power_cycle = power_cycle;
    opened->target.empty_directory =
        spec->works_apart && !spec->real_clock ? empty_directory : NULL;
    opened->target.explain_silence = explain_silence;
    opened->target.caveat = caveat;
    return true;
}
