/* report.json. Scripts depend on every field, so none may change or go. */
#include <errno.h>
#include <json.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/result/coverage.h"
#include "reports/formats/formats.h"
#include "reports/formats/overview.h"
#include "reports/formats/printable.h"
#include "reports/formats/tally.h"

/* To json-c, NULL is the value null. */
static json_object *string(const char *bytes)
{
    if (bytes == NULL) {
        return NULL;
    }
    char *text = cv_printable(bytes, "\n");
    json_object *value = json_object_new_string(text);
    free(text);
    return value;
}

static json_object *real(double number)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.12g", number);
    return isfinite(number) ? json_object_new_double_s(number, digits) : NULL;
}

static json_object *whole(uint64_t number)
{
    return json_object_new_int64((int64_t)number);
}

static json_object *real_if(bool known, double number)
{
    return known ? real(number) : NULL;
}

static json_object *summary_of(const cv_run *run)
{
    json_object *summary = json_object_new_object();
    for (cv_verdict verdict = CV_PASS; verdict < CV_VERDICT_COUNT; verdict++) {
        json_object_object_add(summary, cv_verdict_name(verdict),
                               whole(cv_run_count(run, verdict)));
    }
    return summary;
}

static json_object *headline_of(const cv_run *run)
{
    char *coverage = cv_coverage_in_words(run);
    char *text = cv_format("%s: %s", cv_outcome_of(run).words, coverage);
    json_object *headline = string(text);
    free(text);
    free(coverage);
    return headline;
}

static json_object *coverage_of(const cv_run *run)
{
    const cv_coverage of = cv_coverage_of(run);
    json_object *object = json_object_new_object();
    json_object_object_add(object, "checks", whole(of.checks));
    json_object_object_add(object, "judged", whole(of.judged));
    json_object_object_add(object, "partial_passes", whole(of.partial_passes));
    json_object_object_add(object, "waived", whole(of.waived));
    json_object_object_add(object, "not_applicable", whole(of.skipped[CV_NOT_APPLICABLE]));
    json_object_object_add(object, "not_allowed", whole(of.skipped[CV_NOT_ALLOWED]));
    json_object_object_add(object, "blocked", whole(of.skipped[CV_BLOCKED]));
    json_object_object_add(object, "blocked_by_waived", whole(of.blocked_by_waived));
    json_object_object_add(object, "not_run", whole(of.skipped[CV_NOT_RUN]));
    json_object_object_add(object, "inconclusive", whole(of.inconclusive));
    return object;
}

static json_object *target_of(const cv_run *run)
{
    const bool has_node = run->kind == CV_RUN_NODE;
    json_object *target = json_object_new_object();
    json_object_object_add(target, "name", string(run->target));
    json_object_object_add(target, "description", string(run->description));
    json_object_object_add(target, "node_id", real_if(has_node || run->node_id != 0, run->node_id));
    json_object_object_add(target, "bitrate", real_if(run->bitrate != 0, run->bitrate));
    return target;
}

static json_object *identity_of(const cv_identity *node)
{
    if (!node->known) {
        return NULL;
    }
    json_object *identity = json_object_new_object();
    json_object_object_add(identity, "name", string(node->name));
    json_object_object_add(identity, "device_type", whole(node->device_type));
    json_object_object_add(identity, "vendor_id", whole(node->vendor_id));
    json_object_object_add(identity, "product_code", whole(node->product_code));
    json_object_object_add(identity, "revision", whole(node->revision));
    json_object_object_add(identity, "serial_number", whole(node->serial_number));
    return identity;
}

static json_object *strings(char *const *items, size_t count)
{
    json_object *array = json_object_new_array();
    for (size_t i = 0; i < count; i++) {
        json_object_array_add(array, string(items[i]));
    }
    return array;
}

static json_object *bus_of(const cv_load *load, bool has_load)
{
    json_object *bus = json_object_new_object();
    json_object_object_add(bus, "frames", whole(load->frames));
    json_object_object_add(bus, "bits", whole(load->bits));
    json_object_object_add(bus, "load_mean_percent", real_if(has_load, cv_load_mean_percent(load)));
    json_object_object_add(bus, "load_peak_percent", real_if(has_load, cv_load_peak_percent(load)));
    return bus;
}

static json_object *figures_of(const cv_result *result)
{
    json_object *figures = json_object_new_array();
    for (size_t i = 0; i < result->figure_count; i++) {
        json_object *figure = json_object_new_object();
        json_object_object_add(figure, "name", string(result->figures[i].name));
        json_object_object_add(figure, "value", real(result->figures[i].value));
        json_object_object_add(figure, "unit", string(result->figures[i].unit));
        json_object_array_add(figures, figure);
    }
    return figures;
}

static json_object *id_of(const cv_check *check)
{
    return check != NULL ? string(check->id) : NULL;
}

static json_object *checks_of(const cv_run *run)
{
    json_object *checks = json_object_new_array();
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *result = &run->results[i];
        json_object *check = json_object_new_object();
        json_object_object_add(check, "id", string(result->check->id));
        json_object_object_add(check, "verdict", string(cv_verdict_name(result->verdict)));
        json_object_object_add(check, "message", string(result->message));
        json_object_object_add(check, "title", string(result->check->title));
        json_object_object_add(check, "source", string(result->check->source));
        json_object_object_add(check, "expected", string(result->expected));
        json_object_object_add(check, "observed", string(result->observed));
        json_object_object_add(check, "tolerance", string(result->tolerance));
        json_object_object_add(check, "blocked_by", id_of(result->blocked_by));
        json_object_object_add(check, "caused_by", id_of(result->caused_by));
        json_object_object_add(check, "scenario", string(result->scenario_file));
        json_object_object_add(check, "subject", id_of(result->subject));
        json_object_object_add(check, "selected", json_object_new_boolean(!result->unselected));
        const bool is_whole = result->verdict != CV_SKIP && result->parts_left_out == 0;
        json_object_object_add(check, "obstacle",
                               is_whole ? NULL : string(cv_obstacle_name(result->obstacle)));
        json_object_object_add(check, "parts_left_out", whole(result->parts_left_out));
        json_object_object_add(check, "figures", figures_of(result));
        json_object_array_add(checks, check);
    }
    return checks;
}

static json_object *measurement_of(const cv_measurement *measured)
{
    json_object *object = json_object_new_object();
    json_object_object_add(object, "name", string(measured->name));
    json_object_object_add(object, "load_percent", whole(measured->load_percent));
    json_object_object_add(object, "samples", whole(measured->samples));
    json_object_object_add(object, "lost", whole(measured->lost));
    json_object_object_add(object, "min_us", real_if(measured->samples > 0, measured->min_us));
    json_object_object_add(object, "p50_us", real_if(measured->samples > 0, measured->p50_us));
    json_object_object_add(object, "p99_us", real_if(measured->samples > 0, measured->p99_us));
    json_object_object_add(object, "max_us", real_if(measured->samples > 0, measured->max_us));
    return object;
}

/* Read and printed anew, so that no cell can make the file invalid. */
static json_object *number_in(const char *cell)
{
    char *end = NULL;
    const double number = strtod(cell, &end);
    return real_if(end != cell && *end == '\0', number);
}

static json_object *value_in(const char *cell, const cv_column *column, bool is_list)
{
    if (!is_list) {
        return column->is_number ? number_in(cell) : string(cell);
    }
    cv_words words = {0};
    cv_words_split(&words, cell);
    json_object *list = strings(words.items, words.count);
    cv_words_free(&words);
    return list;
}

static void add_rows(json_object *rows, const cv_table *table)
{
    const size_t width = cv_table_width(table);
    for (size_t first = 0; width > 0 && first + width <= table->cells.count; first += width) {
        json_object *row = json_object_new_object();
        for (size_t i = 0; i < width; i++) {
            const cv_column *column = &table->columns[i];
            const char *cell = table->cells.items[first + i];
            if (column->key != NULL) {
                json_object_object_add(
                    row, column->key,
                    value_in(cell, column, table->ends_in_list && i + 1 == width));
            }
        }
        json_object_array_add(rows, row);
    }
}

/* Tables that share a key share their array. */
static json_object *array_at(json_object *root, const char *key)
{
    json_object *array = json_object_object_get(root, key);
    if (!json_object_is_type(array, json_type_array)) {
        array = json_object_new_array();
        json_object_object_add(root, key, array);
    }
    return array;
}

static void add_attachments(json_object *root, const cv_attachments *attachments)
{
    for (size_t i = 0; i < attachments->measurement_count; i++) {
        json_object_array_add(array_at(root, "measurements"),
                              measurement_of(&attachments->measurements[i]));
    }
    for (size_t i = 0; i < attachments->table_count; i++) {
        if (attachments->tables[i].key != NULL) {
            add_rows(array_at(root, attachments->tables[i].key), &attachments->tables[i]);
        }
    }
}

void cv_write_json(const cv_report *report, cv_output *output)
{
    const cv_run *run = report->run;
    const bool live = run->kind != CV_RUN_RECORDING;
    json_object *root = json_object_new_object();
    json_object_object_add(root, "format", whole(1));
    json_object_object_add(root, "target", target_of(run));
    json_object_object_add(root, "identity", identity_of(&run->identity));
    json_object_object_add(root, "clock",
                           live ? string(run->real_clock ? "real" : "virtual") : NULL);
    json_object_object_add(root, "clock_uncertainty_us",
                           real_if(live, (double)run->uncertainty_ns / (double)CV_US));
    json_object_object_add(root, "host_lateness_us",
                           real_if(live, (double)run->lateness_ns / (double)CV_US));
    json_object_object_add(root, "bus_time_s",
                           real_if(!run->untimed, cv_to_seconds(run->bus_time_ns)));
    json_object_object_add(root, "problem", string(run->problem));
    json_object_object_add(root, "edition", string(cv_edition_name(run->edition)));
    json_object_object_add(root, "edition_reason", string(run->edition_reason));
    json_object_object_add(root, "notes", strings(run->notes, run->note_count));
    json_object_object_add(root, "headline", headline_of(run));
    json_object_object_add(root, "coverage", coverage_of(run));
    json_object_object_add(root, "summary", summary_of(run));
    json_object_object_add(root, "bus", bus_of(report->load, cv_has_load(run)));
    json_object_object_add(root, "checks", checks_of(run));
    add_attachments(root, &run->attachments);

    const char *text = json_object_to_json_string_ext(
        root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE);
    if (text != NULL) {
        cv_output_write(output, text, strlen(text));
        cv_output_write(output, "\n", 1);
    } else {
        output->error_number = ENOMEM;
    }
    json_object_put(root);
}
