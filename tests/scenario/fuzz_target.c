#include "tests/scenario/fuzz_target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/target/reading/scenario_file.h"

#define REQUIRE(promise) ((promise) ? (void)0 : broken(#promise, error.text))

static cv_object objects[] = {{.index = 0x2000, .name = "Values"}};
static cv_entry entries[] = {
    {.address = CV_AT(0x1017, 0), .type = CV_UNSIGNED16, .name = "Producer heartbeat time"},
    {.address = CV_AT(0x1400, 1), .type = CV_UNSIGNED32, .name = "COB-ID"},
    {.address = CV_AT(0x1801, 1), .type = CV_UNSIGNED32, .name = "COB-ID"},
    {.address = CV_AT(0x2000, 1), .type = CV_INTEGER16, .name = "Level", .mappable = true},
    {.address = CV_AT(0x2000, 2), .type = CV_REAL32, .name = "Gain", .mappable = true},
    {.address = CV_AT(0x2000, 3), .type = CV_BOOLEAN, .name = "Flag", .mappable = true},
    {.address = CV_AT(0x2000, 4), .type = CV_VISIBLE_STRING, .name = "Label"},
    {.address = CV_AT(0x2000, 5), .type = CV_DOMAIN, .name = "Data\nnmt stop"},
};
static const cv_dictionary dictionary = {.objects = objects,
                                         .object_count = CV_COUNT(objects),
                                         .entries = entries,
                                         .entry_count = CV_COUNT(entries)};

static void broken(const char *promise, const char *error)
{
    fprintf(stderr, "broken: %s\n%s\n", promise, error);
    abort();
}

static bool values_agree(const cv_step_value *a, const cv_step_value *b)
{
    return a->address == b->address && a->present == b->present && a->size == b->size &&
           a->ignored == b->ignored && memcmp(a->bytes, b->bytes, a->size) == 0;
}

static bool steps_agree(const cv_scenario_step *a, const cv_scenario_step *b)
{
    bool agree = a->kind == b->kind && values_agree(&a->entry, &b->entry) &&
                 a->transfer == b->transfer && a->aborts == b->aborts &&
                 a->may_abort == b->may_abort && a->frame.id == b->frame.id &&
                 a->frame.flags == b->frame.flags && a->frame.length == b->frame.length &&
                 memcmp(a->frame.data, b->frame.data, sizeof a->frame.data) == 0 &&
                 memcmp(a->ignored, b->ignored, sizeof a->ignored) == 0 &&
                 memcmp(a->abort_codes, b->abort_codes, sizeof a->abort_codes) == 0 &&
                 a->adds_node_id == b->adds_node_id && a->any_data == b->any_data &&
                 a->is_next == b->is_next && a->pdo == b->pdo && a->code == b->code &&
                 a->time_ns == b->time_ns && a->earliest_ns == b->earliest_ns &&
                 a->field_count == b->field_count;
    for (size_t i = 0; agree && i < a->field_count; i++) {
        agree = values_agree(&a->fields[i], &b->fields[i]);
    }
    return agree;
}

static void read_twice(const cv_text *bytes, cv_scenario_node node)
{
    cv_error error = {""};
    cv_scenario first = {0};
    if (!cv_scenario_parse("x", bytes, node, &first, &error)) {
        REQUIRE(error.text[0] == 'x' && first.count == 0);
        return;
    }
    char *text = cv_scenario_text(&first, node.dictionary);
    cv_scenario second = {0};
    REQUIRE(cv_scenario_parse("x", &(cv_text){text, strlen(text), 0}, node, &second, &error));
    REQUIRE(second.count == first.count);
    for (size_t i = 0; i < first.count; i++) {
        REQUIRE(steps_agree(&first.steps[i], &second.steps[i]));
    }
    free(text);
    cv_scenario_free(&first);
    cv_scenario_free(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    cv_text text = {0};
    cv_text_append(&text, (const char *)bytes, size);
    read_twice(&text, (cv_scenario_node){&dictionary, 5});
    read_twice(&text, (cv_scenario_node){NULL, 5});
    cv_text_free(&text);
    return 0;
}
