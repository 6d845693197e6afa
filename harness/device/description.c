#include "harness/device/description.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "harness/base/file.h"
#include "harness/base/number.h"
#include "harness/device/eds/eds.h"
#include "harness/device/xdd/xdd.h"

static bool refuse(const char *name, const char *appearance, const char *remedy, cv_error *error)
{
    return cv_error_set(error, "%s is not a CANopen EDS, DCF, XDD or XDC: it %s. %s", name,
                        appearance, remedy);
}

static const char ask_vendor[] = "Use the CANopen EDS from the device's vendor.";

static bool check_container(const char *name, const char *bytes, size_t size, cv_error *error)
{
    static const char unpack[] = "Unpack it, and name the EDS inside.";
    static const struct {
        const char *magic;
        const char *appearance;
        const char *remedy;
    } containers[] = {
        {"PK\x03\x04", "appears to be a zip archive", unpack},
        {"PK\x05\x06", "appears to be an empty zip archive", ask_vendor},
        {"\x1F\x8B", "appears to be compressed with gzip", unpack},
        {"%PDF-", "appears to be a PDF document", ask_vendor},
    };
    for (size_t i = 0; i < CV_COUNT(containers); i++) {
        const size_t length = strlen(containers[i].magic);
        if (size >= length && memcmp(bytes, containers[i].magic, length) == 0) {
            return refuse(name, containers[i].appearance, containers[i].remedy, error);
        }
    }
    return true;
}

static bool refuse_markup(const char *name, const char *text, cv_error *error)
{
    if (strstr(text, "ethernet-powerlink.org") != NULL) {
        return refuse(name, "appears to describe a POWERLINK device", ask_vendor, error);
    }
    if (strstr(text, "ISO15745Profile") != NULL) {
        return refuse(name, "appears to be an XDD, but has no CANopenObject with an entry",
                      ask_vendor, error);
    }
    return refuse(name, "appears to be XML or a web page", ask_vendor, error);
}

static bool read_markup(const char *name, const cv_text *bytes, const char *text,
                        cv_builder *builder, cv_error *error)
{
    if (strstr(text, "ISO15745Profile") == NULL) {
        return refuse_markup(name, text, error);
    }
    cv_xml *root = cv_xml_parse(name, cv_text_string(bytes), text, error);
    if (root == NULL) {
        return false;
    }
    const bool bounded = cv_xdd_read(builder, root);
    cv_xml_free(root);
    if (!bounded) {
        return refuse(name, "expands to more than 256 MiB through its references", ask_vendor,
                      error);
    }
    return builder->dictionary->entry_count > 0 || refuse_markup(name, text, error);
}

/* A project has keys such as Node7DCFName. False if it has none. */
static bool list_project(const cv_ini *ini, cv_text *files)
{
    const cv_ini_section *topology = cv_ini_find_section(ini, "Topology");
    for (size_t i = 0; topology != NULL && i < topology->key_count; i++) {
        const cv_ini_key *key = &topology->keys[i];
        const char *rest = key->name;
        uint64_t node_id = 0;
        if (cv_take_word(&rest, "Node") && cv_take_digits(&rest, 10, &node_id) &&
            cv_take_word(&rest, "DCFName") && *key->value != '\0') {
            cv_text_printf(files, "%s%s (node %" PRIu64 ")", files->length > 0 ? ", " : "",
                           key->value, node_id);
        }
    }
    return files->length > 0;
}

static bool refuse_ini(const char *name, const cv_ini *ini, cv_error *error)
{
    cv_text files = {0};
    if (list_project(ini, &files)) {
        char *remedy = cv_format("Name one of its files: %s.", cv_text_string(&files));
        refuse(name, "appears to be a CiA 306 project, which lists a network", remedy, error);
        free(remedy);
        cv_text_free(&files);
        return false;
    }
    const bool cip = cv_ini_find_key(cv_ini_find_section(ini, "Device"), "VendCode") != NULL;
    return refuse(name,
                  cip ? "appears to describe an EtherNet/IP or DeviceNet device"
                      : "describes no object in a section such as [1000]",
                  ask_vendor, error);
}

static void check_encoding(const cv_text *bytes, cv_builder *builder)
{
    const uint32_t line = cv_line_in_other_script(bytes->data, bytes->length);
    if (line != 0) {
        cv_builder_warn(builder, line, "encoding",
                        "the encoding is unknown: this is neither UTF-8 nor western text in "
                        "Windows-1252; save the file as UTF-8");
    }
}

static bool read_ini(const char *name, char *text, cv_builder *builder, cv_error *error)
{
    cv_ini ini = cv_ini_parse(text);
    cv_eds_read(builder, &ini);
    const bool usable = builder->dictionary->entry_count > 0 || refuse_ini(name, &ini, error);
    cv_ini_free(&ini);
    return usable;
}

static bool read_text(const char *name, cv_text *bytes, char *text, cv_builder *builder,
                      cv_error *error)
{
    if (text == NULL) {
        return refuse(name, "holds binary data", "Save it as UTF-8 text, if it is an EDS.", error);
    }
    switch (text[strspn(text, " \t\r\n")]) {
    case '\0':
        return refuse(name, "is empty", ask_vendor, error);
    case '<':
        return read_markup(name, bytes, text, builder, error);
    default:
        check_encoding(bytes, builder);
        cv_text_free(
            bytes); /* touching fresh memory is most of the cost, so have this used again */
        return read_ini(name, text, builder, error);
    }
}

static bool check_limit(const char *name, bool passed, cv_error *error)
{
    return !passed ||
           cv_error_set(error,
                        "%s is too large: covet reads files of up to %zu MiB, with %d entries and "
                        "%d MiB of names and values. Check that it is the right file.",
                        name, CV_DESCRIPTION_SIZE_LIMIT >> 20, CV_ENTRY_LIMIT,
                        CV_CONTENT_LIMIT >> 20);
}

/* Frees `bytes`. */
static cv_dictionary *read_bytes(const char *name, cv_text *bytes, uint8_t node_id, cv_error *error)
{
    char *text = cv_decode_text(cv_text_string(bytes), bytes->length);
    cv_builder builder = cv_builder_start(node_id);
    const bool usable = check_container(name, bytes->data, bytes->length, error) &&
                        read_text(name, bytes, text, &builder, error) &&
                        check_limit(name, cv_builder_overfull(&builder), error);
    free(text);
    cv_text_free(bytes);
    if (!usable) {
        cv_dictionary_free(builder.dictionary);
        return NULL;
    }
    return cv_builder_finish(&builder);
}

cv_dictionary *cv_description_parse(const char *name, const char *bytes, size_t size,
                                    uint8_t node_id, cv_error *error)
{
    if (!check_limit(name, size > CV_DESCRIPTION_SIZE_LIMIT, error)) {
        return NULL;
    }
    cv_text copy = {0};
    cv_text_append(&copy, bytes, size);
    return read_bytes(name, &copy, node_id, error);
}

cv_dictionary *cv_description_load(const char *path, uint8_t node_id, cv_error *error)
{
    cv_text bytes = {0};
    return cv_file_read(path, CV_DESCRIPTION_SIZE_LIMIT, &bytes, error)
               ? read_bytes(path, &bytes, node_id, error)
               : NULL;
}
