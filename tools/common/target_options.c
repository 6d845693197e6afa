#include "tools/common/target_options.h"

#include <strings.h>

#include "tools/common/environment.h"

static bool read_clock(void *member, const char *text, cv_error *error)
{
    *(bool *)member = strcasecmp(text, "real") == 0;
    return *(bool *)member || strcasecmp(text, "virtual") == 0 ||
           cv_error_set(error, "\"%s\" is neither virtual nor real", text);
}

#define AT(member) offsetof(cv_target_spec, member)

/* The groups below are the first four rows, the first nine, and all. */
static const cv_option options[] = {
    {"sim", "MODEL", cv_read_text, AT(model), "A built-in node; bk5120 is the default target"},
    {"terminals", "LIST", cv_read_text, AT(terminals),
     "A built-in coupler's terminals, such as 4xKL1408,KL3002"},
    {"set", "KEY=VALUE", cv_read_list, AT(settings),
     "A setting of a built-in responder or drive; repeatable"},
    {"node", "N", cv_read_node_id, AT(node_id), "The node-ID, 1 to 127"},
    {"bitrate", "RATE", cv_read_bitrate, AT(bitrate),
     "The bit rate: 500k (the default), 125000, 1M ..."},
    {"loopback", NULL, cv_read_flag, AT(loopback), "Wire a built-in node's outputs to its inputs"},
    {"store", "FILE", cv_read_text, AT(store),
     "A built-in node's stored parameters; only exec, serve and sdo write it"},
    {"defect", "DEFECT", cv_read_text, AT(defect),
     "Give a built-in node a defect, such as toggle-stuck"},
    {"clock", "virtual|real", read_clock, AT(real_clock),
     "The clock of the program after --; virtual by default"},
    {"eds", "FILE", cv_read_text, AT(eds), "The node's description: an EDS, DCF, XDD or XDC"},
    {"plugin", "FILE", cv_read_text, AT(plugin), "A firmware stack, built as a shared object"},
    {"bus", "BUS", cv_read_text, AT(bus), "Hardware on can0, or on slcan:/dev/ttyACM0"},
    {"power-command", "COMMAND", cv_read_text, AT(power_command),
     "A shell command that cycles the hardware's power"},
    {"input-command", "COMMAND", cv_read_text, AT(input_command),
     "A shell command that sets input $COVET_INDEX:$COVET_SUB to $COVET_VALUE"},
};

const cv_option_group cv_station_options = {"Node", options, 4, sizeof(cv_target_spec)};
const cv_option_group cv_exec_target_options = {"Node", options, 9, sizeof(cv_target_spec)};
const cv_option_group cv_target_options = CV_OPTION_GROUP("Target", options, cv_target_spec);

cv_target_spec cv_target_of(const cv_call *call)
{
    cv_target_spec spec = *(const cv_target_spec *)cv_values_of(call, &cv_target_options);
    spec.program = call->program;
    return spec;
}

bool cv_target_is_by_default(const cv_target_spec *spec)
{
    return spec->model == NULL && spec->program == NULL && spec->plugin == NULL &&
           spec->bus == NULL;
}

bool cv_target_is_meant(const cv_call *call, cv_error *error)
{
    static const char *const sections[] = {"run", "measure"};
    static const char *const keys[] = {"program", "plugin", "bus", "sim"};
    const cv_target_spec spec = cv_target_of(call);
    if (call->config.file.path == NULL || !cv_target_is_by_default(&spec)) {
        return true;
    }
    /* Who equips a built-in node for this command does not mean another command's "sim". */
    const bool equips = spec.loopback || spec.terminals != NULL || spec.defect != NULL;
    for (size_t i = 0; i < CV_COUNT(sections); i++) {
        for (size_t k = 0; k < CV_COUNT(keys) - equips; k++) {
            if (cv_config_has(&call->config, sections[i], keys[k])) {
                return cv_error_set(error,
                                    "%s names a target only under [%s], so covet %s would test its "
                                    "built-in node. Move \"%s\" to [covet], or give --sim.",
                                    call->config.file.path, sections[i], call->command->name,
                                    keys[k]);
            }
        }
    }
    cv_notice("WARNING: %s " CV_DEFAULT_TARGET_WARNING, call->config.file.path);
    return true;
}
