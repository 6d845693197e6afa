#include "reports/earlier.h"

#include <json.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "harness/base/file.h"
#include "harness/base/memory.h"
#include "harness/base/number.h"

enum {
    SIZE_LIMIT = 64 << 20
};

static json_object *member(const json_object *object, const char *key, json_type type)
{
    json_object *value = NULL;
    return json_object_object_get_ex(object, key, &value) && json_object_is_type(value, type)
               ? value
               : NULL;
}

/* Negative unless the member is a number that a count or a time can be. */
static double number(const json_object *object, const char *key)
{
    const json_object *value = member(object, key, json_type_double);
    value = value != NULL ? value : member(object, key, json_type_int);
    const double read = value != NULL ? json_object_get_double(value) : -1;
    return read >= 0 && read < 4e9 ? read : -1;
}

static bool read_measurement(const json_object *item, cv_baseline *baseline)
{
    json_object *name = member(item, "name", json_type_string);
    const double load = number(item, "load_percent");
    const double samples = number(item, "samples");
    cv_measurement taken = {.p50_us = number(item, "p50_us"),
                            .p99_us = number(item, "p99_us"),
                            .max_us = number(item, "max_us")};
    if (name == NULL || load < 0 || samples < 0 ||
        (samples > 0 && (taken.p50_us < 0 || taken.p99_us < 0 || taken.max_us < 0))) {
        return false;
    }
    taken.name = cv_copy_string(json_object_get_string(name));
    taken.load_percent = (unsigned)load;
    taken.samples = (size_t)samples;
    taken.lost = (size_t)fmax(number(item, "lost"), 0);
    cv_attach_measurement(&baseline->figures, &taken);
    return true;
}

static bool read_measurements(const json_object *root, cv_baseline *baseline, cv_error *error)
{
    const json_object *items = member(root, "measurements", json_type_array);
    if (number(root, "format") != 1 || items == NULL || json_object_array_length(items) == 0) {
        return cv_error_set(error, "it has no measurements in a format that covet knows");
    }
    for (size_t i = 0; i < json_object_array_length(items); i++) {
        if (!read_measurement(json_object_array_get_idx(items, i), baseline)) {
            return cv_error_set(error, "its measurement %zu lacks a name or a figure", i + 1);
        }
    }
    return true;
}

static const char *text_of(const json_object *object, const char *key)
{
    json_object *value = member(object, key, json_type_string);
    return value != NULL ? json_object_get_string(value) : "";
}

/* The first release has only notes, such as "2 of 5 left out, the first because ...". */
static size_t parts_in_notes(const char *notes)
{
    size_t parts = 0;
    for (const char *at = notes; *at != '\0'; at += *at == '\n') {
        const char *end = strchrnul(at, '\n');
        const char *words = strstr(at, " is left out");
        uint64_t some = 0;
        uint64_t all = 0;
        if (cv_take_digits(&at, 10, &some) && strncmp(at, " of ", 4) == 0) {
            at += 4;
            parts += cv_take_digits(&at, 10, &all) && strncmp(at, " left out", 9) == 0 ? some : 0;
        } else {
            parts += words != NULL && words < end;
        }
        at = end;
    }
    return parts;
}

static bool read_check(const json_object *item, cv_baseline *baseline)
{
    const char *id = text_of(item, "id");
    cv_earlier_check check = {0};
    while (check.verdict < CV_VERDICT_COUNT &&
           strcmp(cv_verdict_name(check.verdict), text_of(item, "verdict")) != 0) {
        check.verdict++;
    }
    if (id[0] == '\0' || check.verdict == CV_VERDICT_COUNT) {
        return false;
    }
    if (strcmp(id, cv_check_of_run.id) != 0 && text_of(item, "subject")[0] == '\0') {
        const double parts = number(item, "parts_left_out");
        check.id = cv_copy_string(id);
        check.parts_left_out =
            parts >= 0 ? (size_t)parts : parts_in_notes(text_of(item, "message"));
        check.knows_parts = parts >= 0 || check.verdict == CV_PASS;
        baseline->checks[baseline->check_count++] = check;
    }
    return true;
}

/* The command whose report it is, if that is not covet run; else NULL. */
static const char *other_author(const json_object *root, const cv_baseline *baseline)
{
    const cv_check first = {.id = baseline->checks[0].id};
    return cv_check_matches(&first, "measure")                ? "measure"
           : cv_check_matches(&first, "network")              ? "boot"
           : member(root, "defects", json_type_array) != NULL ? "selftest"
           : text_of(root, "clock")[0] == '\0'                ? "analyze or monitor"
                                                              : NULL;
}

static bool read_checks(const json_object *root, cv_baseline *baseline, cv_error *error)
{
    const json_object *items = member(root, "checks", json_type_array);
    if (number(root, "format") != 1 || items == NULL) {
        return cv_error_set(error, "it has no checks in a format that covet knows");
    }
    baseline->checks = cv_alloc(json_object_array_length(items) + 1, sizeof *baseline->checks);
    for (size_t i = 0; i < json_object_array_length(items); i++) {
        if (!read_check(json_object_array_get_idx(items, i), baseline)) {
            return cv_error_set(error, "its check %zu lacks an id or a verdict", i + 1);
        }
    }
    const char *author = baseline->check_count > 0 ? other_author(root, baseline) : NULL;
    if (author != NULL) {
        return cv_error_set(error, "it is a report of covet %s", author);
    }
    /* Its checks that were not run could never get worse. */
    if (text_of(root, "problem")[0] != '\0') {
        return cv_error_set(error, "that run was not finished (%s)", text_of(root, "problem"));
    }
    return baseline->check_count > 0 || cv_error_set(error, "it has no checks");
}

static bool read_report(const json_object *root, cv_baseline_kind kind, cv_baseline *baseline,
                        cv_error *error)
{
    json_object *clock = member(root, "clock", json_type_string);
    /* The report of a recording names no clock. */
    baseline->real_clock = clock == NULL || strcmp(json_object_get_string(clock), "real") == 0;
    baseline->bitrate =
        (uint32_t)fmax(number(member(root, "target", json_type_object), "bitrate"), 0);
    return (kind == CV_BASELINE_OF_RUN ? read_checks : read_measurements)(root, baseline, error);
}

bool cv_baseline_read(const char *path, cv_baseline_kind kind, cv_baseline *baseline,
                      cv_error *error)
{
    cv_text bytes = {0};
    if (!cv_file_read(path, SIZE_LIMIT, &bytes, error)) {
        return cv_error_set(error, "--baseline: %s", error->text);
    }
    char *text = cv_decode_text(cv_text_string(&bytes), bytes.length);
    enum json_tokener_error fault = json_tokener_success;
    json_object *root = json_tokener_parse_verbose(text != NULL ? text : "", &fault);
    const bool read = fault == json_tokener_success ? read_report(root, kind, baseline, error)
                                                    : cv_error_set(error, "it is no JSON (%s)",
                                                                   json_tokener_error_desc(fault));
    json_object_put(root);
    free(text);
    cv_text_free(&bytes);
    return read || cv_error_set(error, "--baseline %s: %s; give a report.json of covet %s", path,
                                error->text, kind == CV_BASELINE_OF_RUN ? "run" : "measure");
}

void cv_baseline_free(cv_baseline *baseline)
{
    for (size_t i = 0; i < baseline->check_count; i++) {
        free(baseline->checks[i].id);
    }
    free(baseline->checks);
    cv_attachments_free(&baseline->figures);
    *baseline = (cv_baseline){0};
}
