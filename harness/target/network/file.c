#include "harness/target/network/file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <covet/node.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/canopen/objects.h"
#include "harness/engine/target.h"

#define SDO_TIMEOUT_NS (2 * CV_SECOND)

enum {
    DEFAULT_LIFE_TIME_FACTOR = 3
};

#define NETWORK(member) offsetof(cv_network_file, member)
#define NODE(member) offsetof(cv_node_entry, member)

/* A key without a reader is taken by its name. */
static const cv_option network_keys[] = {
    {"bitrate", NULL, cv_read_bitrate, NETWORK(bitrate), NULL},
    {"master-id", NULL, cv_read_node_id, NETWORK(master_id), NULL},
    {"sync", NULL, cv_read_period, NETWORK(sync_ns), NULL},
    {"fault", NULL, NULL, 0, NULL},
};

static const cv_option node_keys[] = {
    {"name", NULL, cv_read_text, NODE(name), NULL},
    {"eds", "FILE", cv_read_text, NODE(spec.eds), NULL},
    {"dcf", "FILE", cv_read_text, NODE(spec.eds), NULL},
    {"sim", NULL, cv_read_text, NODE(spec.model), NULL},
    {"terminals", NULL, cv_read_text, NODE(spec.terminals), NULL},
    {"set", NULL, cv_read_list, NODE(spec.settings), NULL},
    {"loopback", NULL, cv_read_flag, NODE(spec.loopback), NULL},
    {"defect", NULL, cv_read_text, NODE(spec.defect), NULL},
    {"store", "FILE", cv_read_text, NODE(spec.store), NULL},
    {"plugin", "FILE", cv_read_text, NODE(spec.plugin), NULL},
    {"device-type", NULL, cv_read_unsigned32, NODE(plan.identity[0]), NULL},
    {"vendor-id", NULL, cv_read_unsigned32, NODE(plan.identity[1]), NULL},
    {"product-code", NULL, cv_read_unsigned32, NODE(plan.identity[2]), NULL},
    {"revision", NULL, cv_read_unsigned32, NODE(plan.identity[3]), NULL},
    {"serial-number", NULL, cv_read_unsigned32, NODE(plan.identity[4]), NULL},
    {"guard-time", NULL, cv_read_guard_time, NODE(plan.guard_ns), NULL},
    {"life-time-factor", NULL, cv_read_unsigned8, NODE(plan.life_time_factor), NULL},
    {"heartbeat", NULL, cv_read_flag, NODE(plan.heartbeat), NULL},
    {"active", NULL, cv_read_flag, NODE(plan.active), NULL},
    {"start", NULL, cv_read_flag, NODE(plan.starts), NULL},
    {"restart", NULL, cv_read_flag, NODE(plan.restarts), NULL},
    {"on-failure", NULL, cv_read_on_failure, NODE(plan.on_failure), NULL},
    {"check-pdos", NULL, cv_read_flag, NODE(plan.checks_pdos), NULL},
    {"ignore-aborts", NULL, cv_read_flag, NODE(plan.ignores_aborts), NULL},
    {"boot-timeout", NULL, cv_read_timeout, NODE(plan.boot_timeout_ns), NULL},
    {"sdo-timeout", NULL, cv_read_timeout, NODE(plan.sdo_timeout_ns), NULL},
    {"program", NULL, NULL, 0, NULL},
    {"fault", NULL, NULL, 0, NULL},
    {"rpdo1", NULL, NULL, 0, NULL},
};

static const cv_option *find_key(const cv_option *keys, size_t count, const char *name,
                                 cv_error *error)
{
    cv_guess guess = {.typed = name};
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, keys[i].name) == 0) {
            return &keys[i];
        }
        cv_guess_offer(&guess, keys[i].name);
    }
    cv_error_set(error, "there is no key \"%s\" in this section.", name);
    cv_guess_advise(&guess, "docs/networks.md lists the keys.", error);
    return NULL;
}

static bool defer(cv_key_list *list, const cv_ini_key *key)
{
    list->keys = cv_grow(list->keys, &list->capacity, list->count + 1, sizeof(cv_ini_key *));
    list->keys[list->count++] = key;
    return true;
}

uint16_t cv_output_number(const char *key_name)
{
    uint64_t number = 0;
    if (!cv_take_word(&key_name, "rpdo")) {
        return 0;
    }
    key_name += strspn(key_name, " -_");
    const bool is_number = cv_take_digits(&key_name, 10, &number) && *key_name == '\0';
    return is_number && number <= CV_PDO_LIMIT ? (uint16_t)number : 0;
}

static bool set_program(cv_config_file *config, cv_node_entry *node, const cv_ini_key *key,
                        cv_error *error)
{
    static const char variable[] = "$NODEID";
    cv_text line = {0};
    const char *rest = key->value;
    for (const char *at; (at = strstr(rest, variable)) != NULL; rest = at + strlen(variable)) {
        cv_text_printf(&line, "%.*s%u", (int)(at - rest), rest, node->plan.id);
    }
    cv_text_printf(&line, "%s", rest);
    cv_words_free(&node->program);
    const bool read = cv_config_program(config, cv_text_string(&line), &node->program, error);
    cv_text_free(&line);
    node->spec.program = node->program.items;
    return read;
}

static bool set_node_key(cv_config_file *config, cv_node_entry *node, const cv_ini_key *key,
                         cv_error *error)
{
    const char *name = cv_config_name(config, key->name);
    if (isdigit((unsigned char)name[0]) || strchr(name, ':') != NULL) {
        return defer(&node->writes, key);
    }
    if (strcmp(name, "fault") == 0) {
        return defer(&node->faults, key);
    }
    if (strcmp(name, "eds") == 0 || strcmp(name, "dcf") == 0) {
        if (node->description_line > node->line && key->repeats_line == 0) {
            return cv_error_set(error, "line %u names the description already. Keep eds or dcf.",
                                node->description_line);
        }
        node->description_line = key->line;
    }
    const bool is_output = cv_output_number(name) != 0;
    if (!is_output && strcmp(name, "program") != 0) {
        const cv_option *option = find_key(node_keys, CV_COUNT(node_keys), name, error);
        return option != NULL && cv_config_set(config, option, key, node, error);
    }
    if (key->repeats_line != 0) {
        return cv_error_set(error, "line %u sets %s already", key->repeats_line, name);
    }
    return is_output ? defer(&node->outputs, key) : set_program(config, node, key, error);
}

static bool set_network_key(cv_network_file *file, const cv_ini_key *key, cv_error *error)
{
    const char *name = cv_config_name(&file->config, key->name);
    const cv_option *option = find_key(network_keys, CV_COUNT(network_keys), name, error);
    return option != NULL &&
           (option->read == NULL ? defer(&file->faults, key)
                                 : cv_config_set(&file->config, option, key, file, error));
}

static bool take_node_id(const char **text, uint64_t *node_id)
{
    *text = cv_skip_blanks(*text);
    const bool taken = cv_take_digits(text, cv_take_word(text, "0x") ? 16 : 10, node_id);
    *text = cv_skip_blanks(*text);
    return taken && *node_id >= 1 && *node_id <= CV_HIGHEST_NODE_ID;
}

static bool read_range(const char *name, uint64_t *first, uint64_t *last, cv_error *error)
{
    const char *rest = name;
    if (!cv_take_word(&rest, "node")) {
        return cv_error_set(error, "there is no section [%s]. Use [network] or [node N].", name);
    }
    bool read = take_node_id(&rest, first);
    *last = *first;
    read = read && (!cv_take_word(&rest, "-") || take_node_id(&rest, last));
    return (read && *rest == '\0' && *first <= *last) ||
           cv_error_set(error, "[%s] names no nodes. Write [node 5] or [node 1-%d].", name,
                        CV_HIGHEST_NODE_ID);
}

static bool read_section(cv_network_file *file, const cv_ini_section *section, cv_error *error)
{
    const bool is_network = strcasecmp(section->name, "network") == 0;
    uint64_t first = 1;
    uint64_t last = 0;
    if (!is_network && !read_range(section->name, &first, &last, error)) {
        return cv_network_blame(file, section->line, 0, error);
    }
    for (uint64_t id = first; id <= last; id++) {
        file->nodes[id - 1].line = section->line;
    }
    for (const cv_ini_key *key = section->keys; key < section->keys + section->key_count; key++) {
        bool read = !is_network || set_network_key(file, key, error);
        for (uint64_t id = first; read && id <= last; id++) {
            read = set_node_key(&file->config, &file->nodes[id - 1], key, error);
        }
        if (!read) {
            return cv_network_blame(file, key->line, 0, error);
        }
    }
    return true;
}

static bool settle_master_id(cv_network_file *file, cv_error *error)
{
    if (file->master_id != 0 && file->nodes[file->master_id - 1].line != 0) {
        cv_error_set(error, "that is the master-id too. Give one of them another.");
        return cv_network_blame(file, file->nodes[file->master_id - 1].line, file->master_id,
                                error);
    }
    for (uint8_t id = CV_HIGHEST_NODE_ID; id > 0 && file->master_id == 0; id--) {
        file->master_id = file->nodes[id - 1].line == 0 ? id : 0;
    }
    return true;
}

bool cv_network_file_read(cv_network_file *file, const char *path, uint64_t boot_timeout_ns,
                          cv_error *error)
{
    file->config.path = path;
    file->nodes = cv_alloc(CV_HIGHEST_NODE_ID, sizeof(cv_node_entry));
    for (unsigned id = 1; id <= CV_HIGHEST_NODE_ID; id++) {
        file->nodes[id - 1].spec.node_id = (uint8_t)id;
        file->nodes[id - 1].plan = (cv_node_plan){
            .id = (uint8_t)id,
            .active = true,
            .starts = true,
            .restarts = true,
            .heartbeat = true,
            .checks_pdos = true,
            .guard_ns = CV_NEVER,
            .life_time_factor = DEFAULT_LIFE_TIME_FACTOR,
            .boot_timeout_ns = boot_timeout_ns != 0 ? boot_timeout_ns : CV_DEFAULT_BOOT_TIMEOUT_NS,
            .sdo_timeout_ns = SDO_TIMEOUT_NS,
        };
    }
    bool read = cv_config_load(&file->config, error);
    for (size_t i = 0; read && i < file->config.ini.section_count; i++) {
        read = read_section(file, &file->config.ini.sections[i], error);
    }
    read = read && settle_master_id(file, error);
    for (size_t i = 0; i < CV_HIGHEST_NODE_ID; i++) {
        if (file->nodes[i].line != 0) {
            file->nodes[file->node_count++] = file->nodes[i];
        }
    }
    return read && (file->node_count > 0 ||
                    cv_error_set(error, "%s has no nodes. Add a section such as [node 1].", path));
}

void cv_network_file_free(cv_network_file *file)
{
    for (size_t i = 0; i < file->node_count; i++) {
        cv_node_entry *node = &file->nodes[i];
        cv_words_free(&node->spec.settings);
        cv_words_free(&node->program);
        free(node->writes.keys);
        free(node->outputs.keys);
        free(node->faults.keys);
    }
    free(file->nodes);
    free(file->faults.keys);
    cv_config_file_free(&file->config);
}

bool cv_network_blame(const cv_network_file *file, uint32_t line, uint8_t node_id, cv_error *error)
{
    if (node_id != 0) {
        cv_error_set(error, "node %u: %s", node_id, error->text);
    }
    return cv_error_set(error, "%s:%u: %s", file->config.path, line, error->text);
}
