#include "suites/measurements/baseline.h"

#include <json.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/encoding.h"
#include "harness/base/file.h"
#include "harness/base/memory.h"

enum {
    SIZE_LIMIT = 64 << 20
};

static const cv_table layout = {
    .title = "Against the baseline (us)",
    .key = "baseline",
    .columns = {{"Measurement", "name", false},
                {"Load (%)", "load_percent", true},
                {"Median was", "old_p50_us", true},
                {"Change", "p50_change_us", true},
                {"p99 was", "old_p99_us", true},
                {"Change", "p99_change_us", true},
                {"Max was", "old_max_us", true},
                {"Change", "max_change_us", true},
                {"Remark", "remark", false}},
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

static bool read_report(const json_object *root, cv_baseline *baseline, cv_error *error)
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
    json_object *clock = member(root, "clock", json_type_string);
    /* The report of a recording names no clock. */
    baseline->real_clock = clock == NULL || strcmp(json_object_get_string(clock), "real") == 0;
    baseline->bitrate =
        (uint32_t)fmax(number(member(root, "target", json_type_object), "bitrate"), 0);
    return true;
}

bool cv_baseline_read(const char *path, cv_baseline *baseline, cv_error *error)
{
    cv_text bytes = {0};
    if (!cv_file_read(path, SIZE_LIMIT, &bytes, error)) {
        return cv_error_set(error, "--baseline: %s", error->text);
    }
    char *text = cv_decode_text(cv_text_string(&bytes), bytes.length);
    enum json_tokener_error fault = json_tokener_success;
    json_object *root = json_tokener_parse_verbose(text != NULL ? text : "", &fault);
    const bool read = fault == json_tokener_success ? read_report(root, baseline, error)
                                                    : cv_error_set(error, "it is no JSON (%s)",
                                                                   json_tokener_error_desc(fault));
    json_object_put(root);
    free(text);
    cv_text_free(&bytes);
    return read || cv_error_set(error, "--baseline %s: %s; give a report.json of covet measure",
                                path, error->text);
}

void cv_baseline_free(cv_baseline *baseline)
{
    cv_attachments_free(&baseline->figures);
}

static const cv_measurement *twin_in(const cv_attachments *attachments, const cv_measurement *taken)
{
    for (size_t i = 0; i < attachments->measurement_count; i++) {
        const cv_measurement *other = &attachments->measurements[i];
        if (other->load_percent == taken->load_percent && strcmp(other->name, taken->name) == 0) {
            return other;
        }
    }
    return NULL;
}

/* One of the two may have no name, and stands for a measurement that is missing. */
static void add_row(cv_table *table, cv_measurement old, cv_measurement now)
{
    const cv_measurement *named = now.name != NULL ? &now : &old;
    const double pairs[][2] = {
        {old.p50_us, now.p50_us}, {old.p99_us, now.p99_us}, {old.max_us, now.max_us}};
    cv_table_add_cell(table, "%s", named->name);
    cv_table_add_cell(table, "%u", named->load_percent);
    for (size_t i = 0; i < CV_COUNT(pairs); i++) {
        cv_table_add_cell(table, old.samples > 0 ? "%.1f" : "", pairs[i][0]);
        cv_table_add_cell(table, old.samples > 0 && now.samples > 0 ? "%.1f" : "",
                          (double)llround((pairs[i][1] - pairs[i][0]) * 10) / 10);
    }
    if (old.name == NULL || now.name == NULL) {
        cv_table_add_cell(table, "%s", old.name == NULL ? "new" : "not measured now");
    } else {
        cv_table_add_cell(table, old.lost != now.lost ? "%zu lost, was %zu" : "", now.lost,
                          old.lost);
    }
}

void cv_attach_changes(const cv_baseline *baseline, cv_run *run)
{
    const cv_attachments *old = &baseline->figures;
    cv_attachments *now = &run->attachments;
    cv_table table = layout;
    for (size_t i = 0; i < now->measurement_count; i++) {
        const cv_measurement *twin = twin_in(old, &now->measurements[i]);
        add_row(&table, twin != NULL ? *twin : (cv_measurement){0}, now->measurements[i]);
    }
    for (size_t i = 0; i < old->measurement_count; i++) {
        if (twin_in(now, &old->measurements[i]) == NULL) {
            add_row(&table, old->measurements[i], (cv_measurement){0});
        }
    }
    cv_attach_table(now, &table);
    if (baseline->bitrate != run->bitrate || baseline->real_clock != run->real_clock) {
        cv_run_add_note(run,
                        cv_format("The baseline was taken otherwise: at %u bit/s, on a %s clock.",
                                  baseline->bitrate, baseline->real_clock ? "real" : "virtual"));
    }
}
