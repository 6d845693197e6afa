#include "harness/device/lint/lint.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/device/description.h"
#include "reports/formats/formats.h"
#include "reports/formats/printable.h"
#include "reports/marks.h"
#include "tools/covet/command.h"

#define OTHER_FILE "give --junit another file"

typedef struct settings {
    uint8_t node_id;
    bool strict;
    const char *junit;
} settings;

static const cv_option options[] = {
    {"node", "N", cv_read_node_id, offsetof(settings, node_id),
     "The node-ID for $NODEID; a flaw that only other nodes have is a warning"},
    {"strict", NULL, cv_read_flag, offsetof(settings, strict), "Warnings fail too"},
    {"junit", "FILE", cv_read_text, offsetof(settings, junit),
     "Write JUnit XML, with one case for each description"},
};

static const cv_option_group lint_options = CV_OPTION_GROUP("Lint", options, settings);

static cv_result lint_file(const char *path, const settings *chosen)
{
    cv_error error;
    cv_dictionary *dictionary = cv_description_load(path, chosen->node_id, &error);
    if (dictionary == NULL) {
        cv_unable(&error);
        return (cv_result){.verdict = CV_ERROR, .message = cv_copy_string(error.text)};
    }
    cv_findings findings = cv_lint(dictionary);
    cv_text lines = {0};
    size_t errors = 0;
    for (size_t i = 0; i < findings.count; i++) {
        const cv_finding *finding = &findings.items[i];
        char *line =
            cv_format("%s:%u: %s: %s [%s]", path, finding->line,
                      finding->is_error ? "error" : "warning", finding->message, finding->rule);
        cv_append_printable(&lines, line, " ");
        cv_text_printf(&lines, "\n");
        free(line);
        errors += finding->is_error;
    }
    fputs(cv_text_string(&lines), stdout);
    fflush(stdout);

    cv_result result = {
        .verdict = findings.count > 0 ? CV_WARN : CV_PASS,
        .message = cv_format("errors: %zu, warnings: %zu", errors, findings.count - errors),
        .observed = cv_text_take(&lines),
    };
    if (errors > 0 || (chosen->strict && findings.count > 0)) {
        result.verdict = CV_FAIL;
    }
    cv_findings_free(&findings);
    cv_dictionary_free(dictionary);
    return result;
}

/* A step with the directory and the name of the JUnit file. */
typedef bool junit_step(const char *directory, const char *name, const cv_run *run,
                        cv_error *error);

/* `covet lint --junit *.eds` must not cost the first description, nor a report replace a device. */
static bool make_room(const char *directory, const char *name, const cv_run *run, cv_error *error)
{
    (void)run;
    return cv_remove_if_marked(directory, name, CV_JUNIT_MARK) ||
           cv_is_marked(directory, name, CV_JUNIT_MARK) ||
           cv_name_is_free(directory, name, OTHER_FILE, error);
}

static bool write_junit(const char *directory, const char *name, const cv_run *run, cv_error *error)
{
    if (!cv_make_directory(directory, OTHER_FILE, error)) {
        return false;
    }
    cv_output output = cv_output_open(directory, name, OTHER_FILE);
    output.replaces = cv_is_marked(directory, name, CV_JUNIT_MARK);
    cv_write_junit(&(cv_report){.run = run}, &output);
    const bool written = cv_output_commit(&output, error);
    if (!written) {
        cv_revoke_junit(directory, name, error);
    }
    return written;
}

static bool with_junit(const char *path, junit_step *step, const cv_run *run, cv_error *error)
{
    if (path == NULL) {
        return true;
    }
    char *for_directory = cv_copy_string(path);
    char *for_name = cv_copy_string(path);
    const bool done = step(dirname(for_directory), basename(for_name), run, error);
    free(for_directory);
    free(for_name);
    return done;
}

static int status_of(const cv_run *run, const char *junit)
{
    cv_error error;
    if (!with_junit(junit, write_junit, run, &error)) {
        return cv_unable(&error);
    }
    if (ferror(stdout) != 0) {
        cv_error_set(&error, "cannot write all findings to the output.");
        return cv_unable(&error);
    }
    if (cv_run_count(run, CV_ERROR) > 0) {
        return CV_EXIT_UNABLE;
    }
    return cv_run_count(run, CV_FAIL) > 0 ? CV_EXIT_FAILED : CV_EXIT_OK;
}

static int run(const cv_call *call)
{
    const settings *chosen = cv_values_of(call, &lint_options);
    const size_t count = call->operands.count;
    cv_error error;
    if (!with_junit(chosen->junit, make_room, NULL, &error)) {
        return cv_unable(&error);
    }
    if (count == 0) {
        cv_error_set(&error, "name a device description, as in: covet lint node.eds");
        return cv_unable(&error);
    }
    cv_check *cases = cv_alloc(count, sizeof *cases);
    cv_words names = {0};
    cv_run linted = {.results = cv_alloc(count, sizeof(cv_result)), .result_count = count};
    for (size_t i = 0; i < count; i++) {
        cv_words_adopt(&names, cv_format("lint.%s", call->operands.items[i]));
        cases[i] = (cv_check){.id = names.items[i], .title = "Lint of the description"};
        linted.results[i] = lint_file(call->operands.items[i], chosen);
        linted.results[i].check = &cases[i];
    }
    const int status = status_of(&linted, chosen->junit);
    cv_run_free(&linted);
    cv_words_free(&names);
    free(cases);
    return status;
}

const cv_command cv_command_lint = {
    .name = "lint",
    .usage = "FILE... [OPTIONS]",
    .summary = "Check device descriptions",
    .about = "Each FILE is an EDS, DCF, XDD or XDC. Errors fail; warnings only with --strict.",
    .examples = "covet lint node.eds\n"
                "covet lint --strict --junit lint.xml *.eds",
    .groups = {&lint_options},
    .most_operands = SIZE_MAX,
    .run = run,
};
