#include "tools/target/faults.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/number.h"
#include "harness/base/words.h"
#include "harness/device/value.h"
#include "tools/target/notice.h"
#include "tools/target/simulated.h"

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

static bool take_hex(const char **text, uint64_t high, const char *separator, uint64_t *number)
{
    cv_take_word(text, "0x");
    const bool taken = cv_take_digits(text, 16, number) && *number <= high;
    cv_take_word(text, "h");
    return taken && cv_take_word(text, separator);
}

/* Only the node knows its inputs, so a twin is asked. */
static bool is_input(const cv_target_spec *spec, const cv_fault *fault)
{
    cv_built_in twin;
    cv_error error;
    cv_sim *sim = cv_sim_create(CV_DEFAULT_BITRATE);
    cv_mount *mount =
        cv_built_in_make(spec, &twin, &error) ? cv_mount_create(sim, &twin.node) : NULL;
    const bool driven = mount != NULL && cv_mount_set_input(mount, fault->address, fault->number);
    cv_mount_destroy(mount);
    cv_built_in_free(&twin);
    cv_sim_destroy(sim);
    return driven;
}

static bool read_input(cv_fault *fault, const char *text, const cv_target_spec *spec,
                       const cv_dictionary *dictionary, cv_error *error)
{
    uint64_t index = 0;
    uint64_t sub = 0;
    if (!take_hex(&text, UINT16_MAX, ":", &index) || !take_hex(&text, UINT8_MAX, "=", &sub)) {
        return cv_error_set(error, "write it like input:6000:01=0x55.");
    }
    fault->address = CV_AT(index, sub);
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

static bool read_couplers_own(const char *text, const cv_simulated *node, cv_error *error)
{
    if (cpl_check_fault(&node->built_in.config, text, error->text, sizeof error->text)) {
        return true;
    }
    cv_error_set(error, "%s%s Every model has", error->text,
                 error->text[strlen(error->text) - 1] == '.' ? "" : ".");
    for (size_t i = 0; i < CV_COUNT(kinds); i++) {
        cv_error_set(error, "%s %s%s%s", error->text, kinds[i].name, kinds[i].argument,
                     i + 1 < CV_COUNT(kinds) ? "," : ".");
    }
    return false;
}

bool cv_fault_read(cv_fault *fault, const char *text, const cv_target_spec *spec,
                   const cv_open_target *opened, cv_error *error)
{
    const char *rest = text;
    fault->text = text;
    for (size_t i = 0; i < CV_COUNT(kinds) && fault->kind == NULL; i++) {
        rest = text;
        if (cv_take_word(&rest, kinds[i].name) && (*rest == '\0' || *rest == ':')) {
            fault->kind = &kinds[i];
        }
    }
    if (fault->kind == NULL) {
        return read_couplers_own(text, opened->target.context, error);
    }
    if (*rest != fault->kind->argument[0]) {
        return cv_error_set(error, "write it as %s%s.", fault->kind->name, fault->kind->argument);
    }
    if (fault->kind->what == INPUT) {
        return read_input(fault, rest + 1, spec, opened->dictionary, error);
    }
    return *rest == '\0' || cv_parse_number(rest + 1, 1, MOST_FRAMES, &fault->number, error);
}

static bool inject_common(const cv_fault *fault, cv_sim *sim, cv_mount *mount)
{
    switch (fault->kind->what) {
    case POWER_OFF:
        cv_mount_power_off(mount);
        break;
    case POWER_ON:
    case POWER_CYCLE:
        if (fault->kind->what == POWER_CYCLE || !cv_mount_is_powered(mount)) {
            cv_mount_power_cycle(mount);
        }
        break;
    case BUS_OFF:
        cv_port_force_bus_off(cv_mount_port(mount));
        break;
    case ERROR_FRAMES:
        cv_sim_destroy_frames(sim, (uint32_t)fault->number);
        break;
    case SEND_ERRORS:
        cv_port_destroy_frames(cv_mount_port(mount), (uint32_t)fault->number);
        break;
    case OVERRUN:
        cv_port_overrun(cv_mount_port(mount), (uint32_t)fault->number);
        break;
    case INPUT:
        return cv_mount_set_input(mount, fault->address, fault->number);
    }
    return true;
}

void cv_fault_inject(const cv_fault *fault, const cv_open_target *opened)
{
    const cv_simulated *node = opened->target.context;
    const uint64_t now_ns = cv_sim_now_ns(opened->sim);
    cv_error why = {"the node has no power."};
    bool happened = false;
    if (fault->kind != NULL) {
        happened = inject_common(fault, opened->sim, node->mount);
    } else if (cv_mount_is_powered(node->mount)) {
        happened = cpl_inject_fault(node->built_in.config.model, node->built_in.memory, fault->text,
                                    now_ns, why.text, sizeof why.text);
        cv_mount_advance(node->mount);
    }
    if (!happened) {
        cv_notice("%.3f s: %s is left out: %s", cv_to_seconds(now_ns), fault->text, why.text);
    }
}
