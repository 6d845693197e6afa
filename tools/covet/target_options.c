#include "tools/covet/target_options.h"

#include <strings.h>

static bool read_clock(void *member, const char *text, cv_error *error)
{
    *(bool *)member = strcasecmp(text, "real") == 0;
    return *(bool *)member || strcasecmp(text, "virtual") == 0 ||
           cv_error_set(error, "\"%s\" is neither virtual nor real", text);
}

#define AT(member) offsetof(cv_target_spec, member)

static const cv_option options[] = {
    {"node", "N", cv_read_node_id, AT(node_id), "The node-ID, 1 to 127"},
    {"eds", "FILE", cv_read_text, AT(eds), "The node's description"},
    {"bitrate", "RATE", cv_read_bitrate, AT(bitrate), "500k (the default), 125000, 1M ..."},
    {"sim", "MODEL", cv_read_text, AT(model), "A built-in node; bk5120 is the default target"},
    {"terminals", "LIST", cv_read_text, AT(terminals), "Its terminals, such as 4xKL1408,KL3002"},
    {"loopback", NULL, cv_read_flag, AT(loopback), "Wire its outputs to its inputs"},
    {"defect", "NAME", cv_read_text, AT(defect), "Give it a defect, such as toggle-stuck"},
    {"clock", "virtual|real", read_clock, AT(real_clock), "The clock of a hosted program"},
};

const cv_option_group cv_target_options = CV_OPTION_GROUP("Target", options, cv_target_spec);

cv_target_spec cv_target_of(const cv_call *call)
{
    cv_target_spec spec = *(const cv_target_spec *)cv_values_of(call, &cv_target_options);
    spec.program = call->program;
    return spec;
}
