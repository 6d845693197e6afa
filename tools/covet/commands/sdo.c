#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/base/file.h"
#include "harness/base/interrupt.h"
#include "harness/canopen/objects.h"
#include "harness/engine/safety/safety.h"
#include "harness/master/exchange.h"
#include "harness/target/reading/typed_value.h"
#include "harness/target/target.h"
#include "reports/formats/dictionary.h"
#include "reports/formats/printable.h"
#include "tools/common/check_options.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"

#define BOOT_POLL_NS (200 * CV_MS)

enum {
    MOST_INPUT_BYTES = 16 << 20
};

typedef struct {
    uint16_t type;
    bool hex;
    bool raw;
    uint64_t timeout_ns;
} choice;

static const cv_option options[] = {
    {"type", "TYPE", cv_read_type, offsetof(choice, type),
     "u8, i16, u32, r32, string ...; the description's is the default"},
    {"hex", NULL, cv_read_flag, offsetof(choice, hex), "Print the value in hexadecimal"},
    {"raw", NULL, cv_read_flag, offsetof(choice, raw),
     "Read the bytes to standard output, or write those of standard input"},
    {"timeout", "TIME", cv_read_duration, offsetof(choice, timeout_ns),
     "For each answer: 1s, and 10s for storing and restoring"},
};

static const cv_option_group group = CV_OPTION_GROUP("Access", options, choice);

typedef struct {
    choice chosen;
    const cv_settings *settings;
    bool is_write;
    cv_entry entry;   /* its address and type */
    const char *text; /* the value to write, unless that is raw */
} access;

static bool read_operands(const cv_words *words, access *request, cv_error *error)
{
    const char *verb = words->count > 0 ? words->items[0] : "";
    request->is_write = strcmp(verb, "write") == 0;
    const bool has_value = request->is_write && !request->chosen.raw;
    if ((!request->is_write && strcmp(verb, "read") != 0) || words->count != 2U + has_value) {
        return cv_error_set(error, "give read ENTRY, write ENTRY VALUE, or write ENTRY --raw, as "
                                   "in: covet sdo read 1018:01");
    }
    request->text = has_value ? words->items[2] : NULL;
    return cv_parse_address(words->items[1], &request->entry.address, error);
}

static bool encode(const access *request, uint8_t node_id, cv_text *bytes, cv_error *error)
{
    if (request->chosen.raw) {
        return cv_file_read("/dev/stdin", MOST_INPUT_BYTES, bytes, error);
    }
    if (cv_type_of(request->entry.type)->kind == CV_KIND_UNKNOWN) {
        return cv_error_set(error,
                            "the type of " CV_ADDRESS_FORMAT " is not known. Give it, as in --type "
                            "u16, or a description that has the entry.",
                            CV_ADDRESS_PARTS(request->entry.address));
    }
    return cv_value_from_argument(request->text, &request->entry, node_id, bytes, error);
}

/* A simulated node has only just been switched on, and a write must not be tried twice. */
static void await_boot(cv_link *link, uint32_t request_id, uint64_t timeout_ns)
{
    cv_sdo_status status = CV_SDO_TIMEOUT;
    const uint64_t end_ns =
        cv_link_now_ns(link) + (timeout_ns != 0 ? timeout_ns : CV_DEFAULT_BOOT_TIMEOUT_NS);
    while (status == CV_SDO_TIMEOUT && !link->lost && cv_link_now_ns(link) < end_ns) {
        cv_sdo probe = cv_sdo_upload(request_id, CV_DEVICE_TYPE);
        cv_carry_out(link, &probe, 1, BOOT_POLL_NS);
        cv_text_free(&probe.data);
        status = probe.status;
    }
    cv_listen(link, BOOT_POLL_NS); /* for the answers to probes that waited in a queue */
}

/* Bytes of no known type, or of another size than their type's, are shown as octets. */
static uint16_t type_to_show(const access *request, cv_sdo *sdo)
{
    const cv_type *type = cv_type_of(request->entry.type);
    if (sdo->expedited && !sdo->sized && type->size > 0) {
        sdo->data.length = cv_min(sdo->data.length, type->size);
    }
    if (type->kind == CV_KIND_UNKNOWN) {
        cv_notice(
            "The type is not known, so these are the bytes in their order. --type gives one.");
        return CV_OCTET_STRING;
    }
    if (type->size > 0 && sdo->data.length != type->size) {
        cv_notice("%s has %u bytes, but the node sent %zu. These are the bytes in their order.",
                  type->name, type->size, sdo->data.length);
        return CV_OCTET_STRING;
    }
    return request->entry.type;
}

/* Printable, without a line end. The caller frees it. `type` must fit the bytes. */
static char *value_line(const cv_text *bytes, uint16_t type, bool hex)
{
    const cv_value value = {.present = true,
                            .number = cv_get_le((const uint8_t *)bytes->data, bytes->length),
                            .bytes = (uint8_t *)cv_text_string(bytes),
                            .size = (uint32_t)bytes->length};
    const int size = cv_type_of(type)->size;
    if (hex && size > 0) {
        return cv_format("0x%0*" PRIX64, 2 * size, value.number);
    }
    char *text = cv_value_text(&value, hex ? CV_OCTET_STRING : type);
    char *line = cv_printable(text, "\\x0A");
    free(text);
    return line;
}

static bool show(const access *request, cv_sdo *sdo, cv_error *error)
{
    if (request->chosen.raw) {
        return cv_print(cv_text_string(&sdo->data), sdo->data.length, error);
    }
    const uint16_t type = type_to_show(request, sdo);
    char *value = value_line(&sdo->data, type, request->chosen.hex);
    const bool printed = cv_print(value, strlen(value), error) && cv_print("\n", 1, error);
    free(value);
    return printed;
}

static int conclude(const access *request, const cv_target *target, cv_sdo *sdo)
{
    cv_error error;
    if (sdo->status == CV_SDO_DONE) {
        return request->is_write || show(request, sdo, &error) ? CV_EXIT_OK : cv_unable(&error);
    }
    cv_error_set(&error, "%s " CV_ADDRESS_FORMAT ": node %u",
                 request->is_write ? "writing" : "reading", CV_ADDRESS_PARTS(sdo->address),
                 target->node_id);
    if (sdo->status == CV_SDO_TIMEOUT) {
        cv_error_set(&error, "%s does not answer", error.text);
        cv_explain_silence(target, &error);
        return cv_unable(&error);
    }
    if (sdo->status == CV_SDO_ABORTED) {
        cv_notice("%s refuses with %08" PRIX32 "h: %s", error.text, sdo->abort_code,
                  cv_abort_name(sdo->abort_code));
    } else {
        cv_notice("%s breaks the protocol: %s", error.text, sdo->violation);
    }
    return CV_EXIT_FAILED;
}

static uint64_t timeout_for(const access *request, cv_address address)
{
    return request->chosen.timeout_ns != 0 ? request->chosen.timeout_ns
                                           : cv_sdo_usual_timeout_ns(address);
}

/* Where the answer depends on whether the node is a drive, the node is asked. */
static bool may_write(const access *request, const cv_target *target, cv_link *link,
                      cv_error *error)
{
    const cv_address address = request->entry.address;
    cv_safety safety = {.settings = request->settings,
                        .is_hardware = target->is_hardware,
                        .dictionary = target->dictionary,
                        .is_unknown = true};
    if (cv_ban_on_write(&safety, address) != NULL && cv_index_of(address) >= CV_INDEX_VENDOR) {
        cv_sdo type = cv_sdo_upload(CV_ID_SDO_REQUEST + (uint32_t)target->node_id, CV_DEVICE_TYPE);
        cv_carry_out(link, &type, 1, timeout_for(request, CV_DEVICE_TYPE));
        if (type.status == CV_SDO_DONE) {
            safety.device_type = (uint32_t)cv_sdo_number(&type);
            safety.is_unknown = target->dictionary == NULL && cv_may_be_control_word(address);
        }
        cv_text_free(&type.data);
        if (type.status == CV_SDO_TIMEOUT) {
            cv_error_set(error, "node %u does not answer", target->node_id);
            cv_explain_silence(target, error);
            return false;
        }
    }
    const char *ban = cv_ban_on_write(&safety, address);
    return ban == NULL || cv_error_set(error, "covet does not write " CV_ADDRESS_FORMAT ": %s.",
                                       CV_ADDRESS_PARTS(address), ban);
}

static int transfer(const access *request, const cv_target *target, cv_link *link,
                    const cv_text *bytes)
{
    const uint32_t id = CV_ID_SDO_REQUEST + (uint32_t)target->node_id;
    const cv_address address = request->entry.address;
    cv_error error;
    if (!target->is_hardware) {
        await_boot(link, id, request->settings->boot_timeout_ns);
    }
    if (request->is_write && !may_write(request, target, link, &error)) {
        return cv_unable(link->lost ? &link->error : &error);
    }
    cv_sdo sdo =
        request->is_write
            ? cv_sdo_download(id, address, (const uint8_t *)cv_text_string(bytes), bytes->length, 0)
            : cv_sdo_upload(id, address);
    const int status = cv_carry_out(link, &sdo, 1, timeout_for(request, address))
                           ? conclude(request, target, &sdo)
                           : cv_unable(&link->error);
    cv_text_free(&sdo.data);
    return status;
}

static int run(const cv_call *call)
{
    cv_check_plan plan = {0};
    access request = {.chosen = *(const choice *)cv_values_of(call, &group),
                      .settings = &plan.settings};
    cv_target_spec spec = cv_target_of(call);
    spec.writes_store = true;
    cv_open_target opened = {0};
    cv_text bytes = {0};
    cv_error error;
    bool ready = cv_check_plan_safety_of(call, &plan, &error) &&
                 read_operands(&call->operands, &request, &error) &&
                 cv_target_open(&spec, &cv_standard_environment, &opened, &error);
    if (ready) {
        request.entry.type = request.chosen.type != 0
                                 ? request.chosen.type
                                 : cv_type_at(opened.dictionary, request.entry.address);
        ready = !request.is_write || encode(&request, opened.target.node_id, &bytes, &error);
    }
    cv_interrupt_hold();
    cv_trace trace = {0};
    cv_link link = {.bus = opened.target.bus, .trace = &trace, .interruptible = true};
    const int status =
        ready ? transfer(&request, &opened.target, &link, &bytes) : cv_unable(&error);
    cv_trace_free(&trace);
    cv_check_plan_free(&plan);
    cv_target_close(&opened);
    cv_text_free(&bytes);
    return status;
}

const cv_command cv_command_sdo = {
    .name = "sdo",
    .usage = "read ENTRY | write ENTRY VALUE [OPTIONS] [-- PROGRAM ARGUMENTS]",
    .summary = "Read or write one entry of a node",
    .about = "ENTRY is an index and a sub-index in hexadecimal, such as 1017 or 1018:01. The\n"
             "target is chosen as for covet run.",
    .examples = "covet sdo read 1008 --sim bk5120\n"
                "covet sdo read 1018:01 --hex --bus can0 --node 4\n"
                "covet sdo write 6200:01 0x0F --bus can0 --node 4 --eds node.eds --allow outputs",
    .groups = {&cv_target_options, &group, &cv_safety_options},
    .most_operands = 3,
    .takes_program = true,
    .run = run,
};
