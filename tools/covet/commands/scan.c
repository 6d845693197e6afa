#include <inttypes.h>
#include <json.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/master/scan.h"
#include "harness/target/target.h"
#include "reports/formats/printable.h"
#include "reports/formats/table.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"

typedef struct {
    uint64_t timeout_ns;
    bool json;
} choice;

static const cv_option options[] = {
    {"timeout", "TIME", cv_read_duration, offsetof(choice, timeout_ns),
     "How long to keep asking while nobody answers"},
    {"json", NULL, cv_read_flag, offsetof(choice, json), "Print JSON"},
};

static const cv_option_group group = CV_OPTION_GROUP("Scan", options, choice);

static const cv_column mark_columns[CV_MARK_COUNT] = {
    {"Device type", "device_type", false},     {"Vendor", "vendor_id", false},
    {"Product", "product_code", false},        {"Revision", "revision", false},
    {"Serial number", "serial_number", false},
};

static const char *remark_on(const cv_respondent *member)
{
    if (member->doubled) {
        return "several nodes have this node-ID";
    }
    return member->answers ? "" : "heard, but answers no SDO";
}

static char *as_table(const cv_identities *nodes)
{
    cv_table table = {.title = "Nodes", .columns = {{"Node", NULL, true}, {"State", NULL, false}}};
    size_t width = cv_table_width(&table);
    for (size_t mark = 0; mark < CV_MARK_COUNT; mark++) {
        table.columns[width++] = mark_columns[mark];
    }
    table.columns[width++].heading = "Name";
    table.columns[width].heading = "Remark";
    for (const cv_respondent *node = nodes->members; node < nodes->members + nodes->count; node++) {
        cv_table_add_cell(&table, "%u", node->node_id);
        cv_table_add_cell(&table, "%s", node->state != 0 ? cv_state_name(node->state) : "-");
        for (size_t mark = 0; mark < CV_MARK_COUNT; mark++) {
            if (node->has[mark]) {
                cv_table_add_cell(&table, "%08" PRIX32 "h", node->marks[mark]);
            } else {
                cv_table_add_cell(&table, "-");
            }
        }
        cv_table_add_cell(&table, "%s", node->name != NULL ? node->name : "-");
        cv_table_add_cell(&table, "%s", remark_on(node));
    }
    char *text = cv_table_in_columns(&table);
    cv_words_free(&table.cells);
    return text;
}

/* To json-c, NULL is the value null. */
static json_object *member_of(const cv_respondent *node)
{
    json_object *object = json_object_new_object();
    json_object_object_add(object, "node", json_object_new_int(node->node_id));
    json_object_object_add(object, "state",
                           node->state != 0 ? json_object_new_string(cv_state_name(node->state))
                                            : NULL);
    for (size_t mark = 0; mark < CV_MARK_COUNT; mark++) {
        json_object_object_add(object, mark_columns[mark].key,
                               node->has[mark] ? json_object_new_int64(node->marks[mark]) : NULL);
    }
    char *name = node->name != NULL ? cv_printable(node->name, "\n") : NULL;
    json_object_object_add(object, "name", name != NULL ? json_object_new_string(name) : NULL);
    free(name);
    json_object_object_add(object, "answers", json_object_new_boolean(node->answers));
    json_object_object_add(object, "doubled", json_object_new_boolean(node->doubled));
    return object;
}

static char *as_json(const cv_identities *nodes)
{
    json_object *list = json_object_new_array();
    for (size_t i = 0; i < nodes->count; i++) {
        json_object_array_add(list, member_of(&nodes->members[i]));
    }
    char *text = cv_format("%s\n", json_object_to_json_string_ext(
                                       list, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED));
    json_object_put(list);
    return text;
}

static int show(const cv_identities *nodes, bool json)
{
    cv_error error;
    char *text = json ? as_json(nodes) : as_table(nodes);
    const bool printed = cv_print(text, strlen(text), &error);
    free(text);
    if (!printed) {
        return cv_unable(&error);
    }
    for (size_t i = 0; i < nodes->count; i++) {
        if (nodes->members[i].doubled) {
            return CV_EXIT_FAILED;
        }
    }
    return CV_EXIT_OK;
}

static int scan(const cv_target *target, const choice *chosen)
{
    /* Hardware is running already, while a simulated node has only just been switched on. */
    const uint64_t usual_ns = target->is_hardware ? CV_SECOND : CV_DEFAULT_BOOT_TIMEOUT_NS;
    cv_trace trace = {0};
    cv_link link = {.bus = target->bus, .trace = &trace, .interruptible = true};
    const cv_scan_result scanned =
        cv_scan(&link, chosen->timeout_ns != 0 ? chosen->timeout_ns : usual_ns);
    cv_identities nodes;
    cv_identify_nodes(&link, &scanned, &nodes);
    cv_trace_free(&trace);
    if (!link.lost && nodes.count == 0) {
        cv_error_set(&link.error, "no node answers on the bus");
        cv_explain_silence(target, &link.error);
    }
    const int status =
        link.lost || nodes.count == 0 ? cv_unable(&link.error) : show(&nodes, chosen->json);
    cv_identities_free(&nodes);
    return status;
}

static int run(const cv_call *call)
{
    cv_target_spec spec = cv_target_of(call);
    spec.any_nodes = true;
    cv_open_target opened;
    cv_error error;
    cv_interrupt_hold();
    const int status = cv_target_open(&spec, &cv_standard_environment, &opened, &error)
                           ? scan(&opened.target, cv_values_of(call, &group))
                           : cv_unable(&error);
    cv_target_close(&opened);
    return status;
}

const cv_command cv_command_scan = {
    .name = "scan",
    .usage = "[OPTIONS] [-- PROGRAM ARGUMENTS]",
    .summary = "List the nodes on a bus, with their identity",
    .about = "The target is chosen as for covet run. Two nodes with one node-ID are a failure.",
    .examples = "covet scan --bus can0\n"
                "covet scan --bus slcan:/dev/ttyACM0 --bitrate 250k --json\n"
                "covet scan --sim b510 --node 10 --set virtual=11+12",
    .groups = {&cv_target_options, &group},
    .takes_program = true,
    .run = run,
};
