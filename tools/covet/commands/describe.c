#include <stdlib.h>
#include <string.h>

#include "harness/device/description.h"
#include "harness/target/target.h"
#include "reports/formats/dictionary.h"
#include "tools/common/target_options.h"
#include "tools/covet/command.h"

enum {
    MOST_FLAWS_SHOWN = 10
};

typedef void dictionary_writer(cv_text *text, const cv_dictionary *dictionary);

static const struct {
    const char *name;
    dictionary_writer *write;
} formats[] = {
    {"table", cv_dictionary_table}, {"json", cv_dictionary_json}, {"eds", cv_dictionary_eds}};

static bool read_format(void *member, const char *text, cv_error *error)
{
    for (size_t i = 0; i < CV_COUNT(formats); i++) {
        if (strcasecmp(text, formats[i].name) == 0) {
            *(size_t *)member = i;
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is none of table, json and eds", text);
}

static const cv_option options[] = {
    {"format", "table|json|eds", read_format, 0, "How to print it; table by default"},
};

static const cv_option_group describe_options = CV_OPTION_GROUP("Output", options, size_t);

/* An error means that something in the file is missing from what is shown. */
static void tell_flaws(const char *path, const cv_dictionary *dictionary)
{
    size_t count = 0;
    for (size_t i = 0; i < dictionary->finding_count; i++) {
        const cv_finding *finding = &dictionary->findings[i];
        if (finding->is_error && ++count <= MOST_FLAWS_SHOWN) {
            cv_notice("%s:%u: %s", path, finding->line, finding->message);
        }
    }
    if (count > MOST_FLAWS_SHOWN) {
        cv_notice("%s has %zu more errors.", path, count - MOST_FLAWS_SHOWN);
    }
}

static bool describe_file(const char *path, const cv_target_spec *spec, dictionary_writer *write_as,
                          cv_text *text, cv_error *error)
{
    if (spec->model != NULL || spec->terminals != NULL || spec->settings.count > 0) {
        return cv_error_set(error, "give a file or a built-in node, not both.");
    }
    cv_dictionary *dictionary = cv_description_load(path, spec->node_id, error);
    if (dictionary == NULL) {
        return false;
    }
    tell_flaws(path, dictionary);
    write_as(text, dictionary);
    cv_dictionary_free(dictionary);
    return true;
}

static bool describe_built_in(const cv_target_spec *spec, dictionary_writer *write_as,
                              cv_text *text, cv_error *error)
{
    if (spec->model == NULL && spec->terminals == NULL) {
        return cv_error_set(error, "name an EDS or DCF, or a built-in node such as --sim bk5120.");
    }
    cv_open_target opened;
    const bool is_open = cv_target_open(spec, &cv_standard_environment, &opened, error);
    if (is_open && write_as == cv_dictionary_eds) {
        char *eds = cv_mount_describe(opened.target.mount);
        cv_text_append(text, eds, strlen(eds));
        free(eds);
    } else if (is_open) {
        write_as(text, opened.dictionary);
    }
    cv_target_close(&opened);
    return is_open;
}

static int run(const cv_call *call)
{
    const cv_target_spec *spec = cv_values_of(call, &cv_station_options);
    dictionary_writer *write_as =
        formats[*(const size_t *)cv_values_of(call, &describe_options)].write;
    cv_text text = {0};
    cv_error error;
    const bool described =
        call->operands.count > 0
            ? describe_file(call->operands.items[0], spec, write_as, &text, &error)
            : describe_built_in(spec, write_as, &text, &error);
    const bool printed = described && cv_print(cv_text_string(&text), text.length, &error);
    cv_text_free(&text);
    return printed ? CV_EXIT_OK : cv_unable(&error);
}

const cv_command cv_command_describe = {
    .name = "describe",
    .usage = "FILE|--sim MODEL [OPTIONS]",
    .summary = "Show a dictionary as covet understands it",
    .about = "FILE is an EDS, DCF, XDD or XDC.",
    .examples =
        "covet describe node.eds --node 4\n"
        "covet describe node.dcf --format json\n"
        "covet describe --sim bk5120 --terminals 4xKL1408,KL3002 --format eds > station.eds",
    .groups = {&cv_station_options, &describe_options},
    .most_operands = 1,
    .run = run,
};
