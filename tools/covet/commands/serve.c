#include <stdio.h>
#include <stdlib.h>

#include "harness/base/interrupt.h"
#include "harness/bus/real.h"
#include "harness/target/served.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"

#define AT(member) offsetof(cv_target_spec, member)

static const cv_option options[] = {
    {"bus", "BUS", cv_read_text, AT(bus), "The bus: can0, vcan0 or slcan:/dev/ttyACM0"},
    {"bitrate", "RATE", cv_read_bitrate, AT(bitrate), "Set this bit rate, and bring the link up"},
    {"loopback", NULL, cv_read_flag, AT(loopback), "Wire the node's outputs to its inputs"},
    {"store", "FILE", cv_read_text, AT(store), "Keep the node's stored parameters in this file"},
    {"defect", "DEFECT", cv_read_text, AT(defect), "Give the node a defect, such as toggle-stuck"},
};

static const cv_option_group serve_options = CV_OPTION_GROUP("Serving", options, cv_target_spec);

static void announce(const cv_open_target *opened, const cv_bus *bus, const char *bus_name)
{
    char *nodes = cv_built_in_nodes_text(opened->built_in);
    printf("Serving the %s as %s on %s at %u bit/s. Ctrl-C ends it.\n", opened->name, nodes,
           bus_name, bus->bitrate);
    free(nodes);
    fflush(stdout);
}

static bool serve_on(const cv_target_spec *chosen, const cv_open_target *opened, cv_error *error)
{
    cv_real_bus real;
    if (!cv_real_bus_open(chosen->bus, chosen->bitrate, &real, error)) {
        return false;
    }
    cv_interrupt_hold();
    const bool served = cv_serve(opened, &real.bus, chosen->bus, announce, error);
    char *caveat = real.caveat != NULL ? real.caveat(real.bus.context) : NULL;
    if (caveat != NULL) {
        cv_notice("%s", caveat);
    }
    free(caveat);
    real.close(real.bus.context);
    return served;
}

static int run(const cv_call *call)
{
    cv_error error;
    const cv_target_spec *chosen = cv_values_of(call, &serve_options);
    if (chosen->bus == NULL) {
        cv_error_set(&error, "name a bus, as in: covet serve --bus can0");
        return cv_unable(&error);
    }
    cv_target_spec node = *(const cv_target_spec *)cv_values_of(call, &cv_station_options);
    node.loopback = chosen->loopback;
    node.defect = chosen->defect;
    node.store = chosen->store;
    node.writes_store = true;
    cv_open_target opened;
    const bool served = cv_target_open(&node, &cv_standard_environment, &opened, &error) &&
                        serve_on(chosen, &opened, &error);
    cv_target_close(&opened);
    return served ? CV_EXIT_OK : cv_unable(&error);
}

const cv_command cv_command_serve = {
    .name = "serve",
    .usage = "--bus BUS [OPTIONS]",
    .summary = "Put a built-in node on a real bus",
    .about = "The node answers there until Ctrl-C, for a master on another machine or in\n"
             "another process.",
    .examples = "covet serve --bus vcan0\n"
                "covet serve --bus can0 --bitrate 250k --sim cia401 --node 5 --store node5.store",
    .groups = {&cv_station_options, &serve_options},
    .run = run,
};
