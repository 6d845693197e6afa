#include "harness/target/faults.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/number.h"
#include "harness/device/value.h"
#include "harness/target/reading/options.h"

enum {
    MOST_FRAMES = 1000000
};

typedef enum {
    POWER_OFF,
    POWER_ON,
    POWER_CYCLE,
    BUS_OFF,
    ERROR_FRAMES,
    SEND_ERRORS,
    OVERRUN,
    INPUT
} action;

typedef struct cv_fault_kind {
    const char *name;
    const char *argument;
    action what;
} kind;

static const kind kinds[] = {
    {"power-off", "", POWER_OFF},         {"power-on", "", POWER_ON},
    {"power-cycle", "", POWER_CYCLE},     {"bus-off", "", BUS_OFF},
    {"error-frames", ":N", ERROR_FRAMES}, {"send-errors", ":N", SEND_ERRORS},
    {"overrun", ":N", OVERRUN},           {"input", ":INDEX:SUB=VALUE", INPUT},
};

/* Only the node knows its inputs, so a twin is asked. */
static bool is_input(const cv_target_spec *spec, const cv_fault *fault)
{
    cv_built_in twin;
    cv_error error;
    cv_sim *sim = cv_sim_create(CV_DEFAULT_BITRATE);
    cv_mount *mount = fault->target->built_in->table->make(spec, &twin, &error)
                          ? cv_mount_create(sim, &twin.node)
                          : NULL;
    const bool driven = mount != NULL && cv_mount_set_input(mount, fault->address, fault->number);
    cv_mount_destroy(mount);
    cv_built_in_free(&twin);
    cv_sim_destroy(sim);
    return driven;
}

static bool read_input(cv_fault *fault, const char *text, const cv_target_spec *spec,
                       const cv_dictionary *dictionary, cv_error *error)
{
    const size_t length = strcspn(text, "=");
    char *address = cv_format("%.*s", (int)length, text);
    const bool is_named = text[length] == '=' && cv_parse_address(address, &fault->address, error);
    free(address);
    if (!is_named) {
        return cv_error_set(error, "write it like input:6000:01=0x55.");
    }
    text += length + 1;
    const cv_entry *entry = cv_dictionary_find(dictionary, fault->address);
    cv_value value = {0};
    if (entry != NULL && (!cv_value_parse(text, entry->type, 0, &value) || !value.present)) {
        return cv_error_set(error, "\"%s\" is not a valid %s.", text,
                            cv_type_of(entry->type)->name);
    }
    free(value.bytes);
    fault->number = value.number;
    return (entry != NULL && is_input(spec, fault)) ||
           cv_error_set(error,
                        CV_ADDRESS_FORMAT " is no input of this station. covet describe "
                                          "shows its entries.",
                        CV_ADDRESS_PARTS(fault->address));
}

static bool read_models_own(const char *text, const cv_built_in *node, cv_error *error)
{
    if (node == NULL) {
        cv_error_set(error, "there is no such fault. The faults are");
    } else if (node->table->check_fault(node->state, text, error)) {
        return true;
    } else {
        cv_error_set(error, "%s%s Every model has", error->text,
                     error->text[strlen(error->text) - 1] == '.' ? "" : ".");
    }
    for (size_t i = 0; i < CV_COUNT(kinds); i++) {
        cv_error_set(error, "%s %s%s%s", error->text, kinds[i].name, kinds[i].argument,
                     i + 1 < CV_COUNT(kinds) ? "," : ".");
    }
    return false;
}

static bool read_what(cv_fault *fault, const char *text, const cv_target_spec *spec,
                      const cv_open_target *opened, cv_error *error)
{
    const char *rest = text;
    fault->text = text;
    fault->target = opened;
    for (size_t i = 0; i < CV_COUNT(kinds) && fault->kind == NULL; i++) {
        rest = text;
        if (cv_take_word(&rest, kinds[i].name) && (*rest == '\0' || *rest == ':')) {
            fault->kind = &kinds[i];
        }
    }
    if (fault->kind == NULL) {
        return read_models_own(text, opened->built_in, error);
    }
    if (*rest != fault->kind->argument[0]) {
        return cv_error_set(error, "write it as %s%s.", fault->kind->name, fault->kind->argument);
    }
    if (fault->kind->what == INPUT && opened->built_in == NULL) {
        return cv_error_set(error, "only a built-in node has inputs that covet can drive.");
    }
    if (fault->kind->what <= POWER_CYCLE && opened->target.power_cycle == NULL) {
        return cv_error_set(error, "only a node has a power switch.");
    }
    if (fault->kind->what == INPUT) {
        return read_input(fault, rest + 1, spec, opened->dictionary, error);
    }
    return *rest == '\0' || cv_parse_number(rest + 1, 1, MOST_FRAMES, &fault->number, error);
}

/* Unlike a duration, it may be 0. */
static bool read_time(const char *text, uint64_t *time_ns, cv_error *error)
{
    char *unit = NULL;
    const bool zero = strtod(text, &unit) == 0 && unit != text;
    char *one = cv_format("1%s", unit);
    const bool is_start = zero && cv_read_duration(time_ns, one, error);
    free(one);
    *time_ns = 0;
    return is_start || cv_read_duration(time_ns, text, error);
}

static bool read_fault(cv_fault *fault, const char *text, const cv_target_spec *spec,
                       const cv_open_target *opened, cv_error *error)
{
    const char *colon = strchr(text, ':');
    if (colon == NULL) {
        return cv_error_set(error, "write it as TIME:WHAT, such as 2s:power-cycle.");
    }
    char *time = cv_format("%.*s", (int)(colon - text), text);
    const bool timed = read_time(time, &fault->time_ns, error);
    free(time);
    return timed && read_what(fault, colon + 1, spec, opened, error);
}

bool cv_schedule_fault(cv_fault *faults, size_t count, const char *text, const cv_target_spec *spec,
                       const cv_open_target *opened, cv_error *error)
{
    cv_fault fault = {0};
    if (!read_fault(&fault, text, spec, opened, error)) {
        return false;
    }
    size_t at = count;
    for (; at > 0 && faults[at - 1].time_ns > fault.time_ns; at--) {
        faults[at] = faults[at - 1];
    }
    faults[at] = fault;
    return true;
}

static bool inject_common(const cv_fault *fault, cv_error *why)
{
    const cv_open_target *opened = fault->target;
    switch (fault->kind->what) {
    case POWER_OFF:
        if (opened->target.mount != NULL) {
            cv_mount_power_off(opened->target.mount);
        } else {
            opened->power_off(opened->target.context);
        }
        break;
    case POWER_ON:
    case POWER_CYCLE:
        return (fault->kind->what == POWER_ON && cv_port_is_powered(opened->port)) ||
               opened->target.power_cycle(opened->target.context, why);
    case BUS_OFF:
        cv_port_force_bus_off(opened->port);
        break;
    case ERROR_FRAMES:
        cv_sim_destroy_frames(opened->sim, (uint32_t)fault->number);
        break;
    case SEND_ERRORS:
        cv_port_destroy_frames(opened->port, (uint32_t)fault->number);
        break;
    case OVERRUN:
        cv_port_overrun(opened->port, (uint32_t)fault->number);
        break;
    case INPUT:
        return cv_mount_set_input(opened->target.mount, fault->address, fault->number);
    }
    return true;
}

static void inject(const cv_fault *fault)
{
    const cv_open_target *opened = fault->target;
    const uint64_t now_ns = cv_sim_now_ns(opened->sim);
    cv_error why = {"the node has no power."};
    bool happened = false;
    if (fault->kind != NULL) {
        happened = inject_common(fault, &why);
    } else if (cv_port_is_powered(opened->port)) {
        happened = opened->built_in->table->inject_fault(opened->built_in->state, fault->text,
                                                         now_ns, &why);
        cv_mount_advance(opened->target.mount);
    }
    if (!happened) {
        opened->environment->notice("%.3f s: %s is left out: %s", cv_to_seconds(now_ns),
                                    fault->text, why.text);
    }
}

uint64_t cv_inject_due_faults(const cv_fault *faults, size_t count, size_t *next, uint64_t now_ns)
{
    for (; *next < count && faults[*next].time_ns <= now_ns; ++*next) {
        inject(&faults[*next]);
    }
    return *next < count ? faults[*next].time_ns : CV_NEVER;
}
