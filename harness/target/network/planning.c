/* Turns a node's entry in the network file and its description into the master's plan for it. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/canopen/objects.h"
#include "harness/canopen/profiles.h"
#include "harness/engine/safety/safety.h"
#include "harness/target/network/assembly.h"
#include "harness/target/reading/typed_value.h"

#define DEFAULT_PERIOD_NS (100 * CV_MS) /* of error control and of outputs */

/* Moves `*text` past the name of a type, if a value follows that. */
static void take_type(const char **text, uint16_t *type)
{
    const size_t length = strcspn(*text, " \t");
    char *word = cv_format("%.*s", (int)length, *text);
    cv_error unknown;
    if ((*text)[length] != '\0' && cv_read_type(type, word, &unknown)) {
        *text = cv_skip_blanks(*text + length);
    }
    free(word);
}

static bool add_write(cv_config_file *config, const cv_ini_key *key,
                      const cv_dictionary *dictionary, cv_node_plan *node, cv_error *error)
{
    cv_address address = 0;
    if (!cv_parse_address(key->name, &address, error)) {
        return false;
    }
    cv_entry entry = {.address = address, .type = cv_type_at(dictionary, address)};
    const char *text = key->value;
    take_type(&text, &entry.type);
    if (cv_type_of(entry.type)->kind == CV_KIND_UNKNOWN) {
        return cv_error_set(error,
                            "no description gives the type of " CV_ADDRESS_FORMAT
                            ". Check the address, or write it like %s = u16 100.",
                            CV_ADDRESS_PARTS(address), key->name);
    }
    cv_text bytes = {0};
    const bool valid =
        cv_value_from_argument(cv_config_value(config, text), &entry, node->id, &bytes, error);
    if (valid) {
        cv_plan_write(node, address, (const uint8_t *)cv_text_string(&bytes), bytes.length);
    }
    cv_text_free(&bytes);
    return valid;
}

static bool read_output(const char *text, cv_planned_output *output, cv_error *error)
{
    cv_frame *frame = &output->frame;
    while (frame->length < sizeof frame->data &&
           cv_take_hex_pair(&text, &frame->data[frame->length])) {
        frame->length++;
        text = cv_skip_blanks(text);
    }
    if (cv_take_word(&text, "every")) {
        if (!cv_read_period(&output->period_ns, cv_skip_blanks(text), error)) {
            return false;
        }
        text = "";
    }
    return (*text == '\0' && frame->length > 0 && output->period_ns > 0) ||
           cv_error_set(error, "write 1 to 8 hexadecimal bytes, like 55 AA or 55 AA every 20ms.");
}

/* A later section's output replaces an earlier one's. */
static bool add_output(cv_network_file *file, const cv_ini_key *key, cv_node_plan *node,
                       cv_error *error)
{
    cv_planned_output output = {.number = cv_output_number(key->name),
                                .period_ns =
                                    file->sync_ns != 0 ? file->sync_ns : DEFAULT_PERIOD_NS};
    if (!read_output(cv_config_value(&file->config, key->value), &output, error)) {
        return false;
    }
    const cv_planned_pdo *pdo = cv_plan_pdo(node, false, output.number);
    if (pdo == NULL) {
        return cv_error_set(error,
                            "RPDO %u is not valid. Give it a COB-ID at " CV_ADDRESS_FORMAT ".",
                            output.number, CV_INDEX_RPDO + output.number - 1U, CV_PDO_COB_ID);
    }
    if (pdo->length != 0 && pdo->length != output.frame.length) {
        return cv_error_set(error, "the mapping of RPDO %u has a length of %u, and this has %u.",
                            output.number, pdo->length, output.frame.length);
    }
    output.frame.id = pdo->id;
    size_t at = 0;
    while (at < node->output_count && node->outputs[at].number != output.number) {
        at++;
    }
    node->outputs[at] = output;
    node->output_count += at == node->output_count;
    return true;
}

static bool is_permitted(const cv_node_plan *node, const cv_safety *safety, cv_error *error)
{
    for (const cv_boot_step *step = node->steps; step < node->steps + node->step_count; step++) {
        const bool writes = step->kind != CV_STEP_PROBE && step->kind != CV_STEP_COMPARE;
        const char *ban = writes ? cv_ban_on_write(safety, step->address) : NULL;
        if (ban != NULL) {
            return cv_error_set(error, "covet does not write " CV_ADDRESS_FORMAT ": %s.",
                                CV_ADDRESS_PARTS(step->address), ban);
        }
    }
    const char *ban = node->output_count > 0 ? cv_ban_on_outputs(safety) : NULL;
    return ban == NULL ||
           cv_error_set(error, "covet does not send RPDO %u: %s.", node->outputs[0].number, ban);
}

/* The description may be that of another device than the one on the bus. */
static bool seek_permission(cv_node_plan *node, const cv_dictionary *dictionary,
                            const cv_settings *settings, cv_error *error)
{
    cv_safety safety = {.settings = settings,
                        .is_hardware = true,
                        .dictionary = dictionary,
                        .device_type = CV_PROFILE_DRIVE};
    node->bars_drive = !is_permitted(node, &safety, error);
    safety.device_type = node->device_type;
    safety.is_unknown = node->device_type == 0;
    return is_permitted(node, &safety, error);
}

/* What a DCF or a start-up SDO says of error control holds, unless the file has a guard time. */
static void settle_guard_time(cv_node_plan *node)
{
    uint32_t time_ms = 0;
    uint32_t factor = node->life_time_factor;
    if (node->guard_ns != CV_NEVER) {
        return;
    }
    cv_plan_written(node, CV_HEARTBEAT_TIME, &time_ms);
    if (time_ms == 0 && cv_plan_written(node, CV_GUARD_TIME, &time_ms) && time_ms != 0) {
        node->heartbeat = false;
        cv_plan_written(node, CV_LIFE_TIME_FACTOR, &factor);
        node->life_time_factor = (uint8_t)factor;
    }
    node->guard_ns = time_ms != 0 ? time_ms * CV_MS : DEFAULT_PERIOD_NS;
}

bool cv_plan_node(cv_network_file *file, size_t position, const cv_dictionary *dictionary,
                  const cv_settings *settings, cv_network_plan *network, cv_error *error)
{
    const cv_node_entry *entry = &file->nodes[position];
    cv_node_plan *node = &network->nodes[position];
    const char *name = dictionary != NULL ? dictionary->info.product_name : NULL;
    name = entry->name != NULL ? entry->name : name;
    *node = entry->plan;
    node->name = name != NULL ? cv_copy_string(name) : NULL;
    cv_plan_begin(node, dictionary);
    for (size_t i = 0; i < entry->writes.count; i++) {
        if (!add_write(&file->config, entry->writes.keys[i], dictionary, node, error)) {
            return cv_network_blame(file, entry->writes.keys[i]->line, node->id, error);
        }
    }
    settle_guard_time(node);
    cv_plan_finish(node, dictionary, network);
    node->outputs = cv_alloc(entry->outputs.count + 1, sizeof(cv_planned_output));
    for (size_t i = 0; i < entry->outputs.count; i++) {
        if (!add_output(file, entry->outputs.keys[i], node, error)) {
            return cv_network_blame(file, entry->outputs.keys[i]->line, node->id, error);
        }
    }
    return settings == NULL || !node->active ||
           seek_permission(node, dictionary, settings, error) ||
           cv_network_blame(file, entry->line, node->id, error);
}
