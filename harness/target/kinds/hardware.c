/* A node on a real bus as a target, with the user's commands for its power and its inputs. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/base/interrupt.h"
#include "harness/base/memory.h"
#include "harness/bus/real.h"
#include "harness/target/target.h"

typedef struct {
    cv_real_bus bus;
    const char *power_command;
    const char *input_command;
} hardware;

/* As a shell gives it. The command's output goes to standard error, beside covet's own messages. */
static int run_command(const char *command)
{
    const pid_t child = fork();
    if (child == 0) {
        cv_interrupt_release();
        dup2(STDERR_FILENO, STDOUT_FILENO);
        execl("/bin/sh", "sh", "-c", command, (char *)NULL);
        _exit(127);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    if (child < 0) {
        return 127;
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static bool power_cycle(void *context, cv_error *error)
{
    const hardware *node = context;
    const int status = run_command(node->power_command);
    return status == 0 || cv_error_set(error, "the power command ended with status %d: %s", status,
                                       node->power_command);
}

static bool set_input(void *context, cv_address address, uint64_t value)
{
    char *command =
        cv_format("export COVET_INDEX=%04X COVET_SUB=%02X COVET_VALUE=%" PRIu64 "; %s",
                  CV_ADDRESS_PARTS(address), value, ((hardware *)context)->input_command);
    const int status = run_command(command);
    free(command);
    return status == 0;
}

static void explain_silence(void *context, cv_error *error)
{
    const cv_real_bus *bus = &((hardware *)context)->bus;
    cv_error_set(error, "%s. Check its power, its node-ID, the bit rate and the termination.",
                 error->text);
    if (bus->explain_silence != NULL) {
        bus->explain_silence(bus->bus.context, error);
    }
}

static char *caveat(void *context)
{
    const cv_real_bus *bus = &((hardware *)context)->bus;
    return bus->caveat != NULL ? bus->caveat(bus->bus.context) : NULL;
}

static void close_hardware(void *context)
{
    hardware *node = context;
    node->bus.close(node->bus.bus.context);
    free(node);
}

bool cv_open_hardware(const cv_target_spec *spec, cv_open_target *opened, cv_error *error)
{
    hardware node = {.power_command = spec->power_command, .input_command = spec->input_command};
    opened->name = cv_format("hardware on %s", spec->bus);
    if (!cv_real_bus_open(spec->bus, spec->bitrate, &node.bus, error)) {
        return false;
    }
    opened->close = close_hardware;
    opened->target = (cv_target){
        .bus = node.bus.bus,
        .is_hardware = true,
        .context = memcpy(cv_alloc(1, sizeof node), &node, sizeof node),
        .power_cycle = spec->power_command != NULL ? power_cycle : NULL,
        .set_input = spec->input_command != NULL ? set_input : NULL,
        .explain_silence = explain_silence,
        .caveat = caveat,
    };
    return true;
}
