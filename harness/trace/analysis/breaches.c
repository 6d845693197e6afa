#include "harness/trace/analysis/breaches.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/canopen/canopen.h"
#include "harness/trace/rules.h"

enum {

    /* Looking at every score takes as long as judging a few hundred frames. */
    RECORDS_PER_LOOK = 4096,
    RECORDS_KEPT = 2 * RECORDS_PER_LOOK
};

typedef struct {
    uint8_t node_id; /* 0 while the rule is kept */
    cv_trace frames;
    size_t offending; /* its place among them */
} evidence;

struct cv_breaches {
    cv_rules *rules;
    uint64_t count;
    uint64_t whole_count; /* of the records before the first gap; 0 if there is none */
    evidence by_rule[CV_RULE_COUNT];
    cv_record recent[RECORDS_KEPT]; /* each at its position modulo this */
};

cv_breaches *cv_breaches_create(const cv_dictionary *dictionary)
{
    cv_breaches *breaches = cv_alloc(1, sizeof *breaches);
    breaches->rules = cv_rules_create((cv_rules_setup){.predefined = true});
    for (size_t i = 0; dictionary != NULL && i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        const cv_value *value = entry->value.present ? &entry->value : &entry->default_value;
        if (value->present) {
            cv_rules_describe(breaches->rules, dictionary->node_id, entry->address,
                              (uint32_t)value->number);
        }
    }
    return breaches;
}

void cv_breaches_destroy(cv_breaches *breaches)
{
    for (size_t rule = 0; rule < CV_RULE_COUNT; rule++) {
        cv_trace_free(&breaches->by_rule[rule].frames);
    }
    cv_rules_destroy(breaches->rules);
    free(breaches);
}

/* A breach may be confirmed so late that only its own frame is still known. */
static void keep_frames(const cv_breaches *breaches, const cv_rule_score *score, evidence *breach)
{
    cv_trace *frames = &breach->frames;
    const uint64_t oldest = breaches->count - cv_min(breaches->count, RECORDS_KEPT);
    if (score->position < oldest) {
        cv_trace_append(frames, &score->record);
        return;
    }
    const uint64_t end = cv_min(score->position + 1 + CV_RECORDS_AFTER_BREACH, breaches->count);
    breach->offending = (size_t)cv_min(score->position - oldest, CV_RECORDS_BEFORE_BREACH);
    for (uint64_t at = score->position - breach->offending; at < end; at++) {
        cv_trace_append(frames, &breaches->recent[at % RECORDS_KEPT]);
    }
}

static void look_at(cv_breaches *breaches, cv_rule rule)
{
    evidence *breach = &breaches->by_rule[rule];
    const cv_rule_score *first = NULL;
    if (breach->node_id != 0) {
        return;
    }
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        const cv_rule_score *score = cv_rules_score(breaches->rules, rule, (uint8_t)node_id);
        if (score->breaches > 0 && (first == NULL || score->position < first->position)) {
            first = score;
            breach->node_id = (uint8_t)node_id;
        }
    }
    if (first != NULL) {
        keep_frames(breaches, first, breach);
    }
}

void cv_breaches_take(cv_breaches *breaches, const cv_record *record)
{
    cv_rules_take(breaches->rules, record);
    breaches->recent[breaches->count++ % RECORDS_KEPT] = *record;
    if (breaches->count % RECORDS_PER_LOOK == 0) {
        for (cv_rule rule = 0; rule < CV_RULE_COUNT; rule++) {
            look_at(breaches, rule);
        }
    }
}

void cv_breaches_gap(cv_breaches *breaches)
{
    breaches->whole_count = breaches->whole_count != 0 ? breaches->whole_count : breaches->count;
}

static bool is_proven(const cv_breaches *breaches, cv_rule rule, const cv_rule_score *score)
{
    const bool of_one_frame = rule == CV_RULE_SDO_LENGTH || rule == CV_RULE_ABORT_CODE ||
                              rule == CV_RULE_ERROR_CONTROL || rule == CV_RULE_EMCY_LENGTH ||
                              rule == CV_RULE_EMCY_REGISTER;
    return of_one_frame || breaches->whole_count == 0 || score->position < breaches->whole_count;
}

static void tell_breach(cv_text *message, const char *bus, unsigned node_id,
                        const cv_rule_score *score, bool untimed)
{
    cv_text_printf(message, "%snode %u%s%s: %s, in %03" PRIX32 "h", message->length > 0 ? "\n" : "",
                   node_id, bus != NULL ? " on " : "", bus != NULL ? bus : "", score->message,
                   score->record.frame.id);
    if (!untimed) {
        cv_text_printf(message, " at %.6f s", cv_to_seconds(score->record.end_ns));
    }
    cv_text_printf(message, " (%" PRIu64 " in all)", score->breaches);
}

static void add_evidence(const evidence *breach, cv_result *result, cv_run *run)
{
    const cv_trace *frames = &breach->frames;
    result->marks = (cv_marks){.offending = run->trace.count + breach->offending + 1,
                               .id = frames->records[breach->offending].frame.id};
    result->first_record = run->trace.count;
    for (size_t i = 0; i < frames->count; i++) {
        cv_trace_append(&run->trace, &frames->records[i]);
    }
    result->end_record = run->trace.count;
}

static char *why_skipped(cv_rule rule, bool untimed)
{
    if (rule == CV_RULE_OWN_IDS || rule == CV_RULE_NO_REMOTE || rule == CV_RULE_BOOT_UP_CAUSE) {
        return cv_copy_string("listening shows neither who sent a frame nor a loss of power; "
                              "covet run judges this");
    }
    return untimed
               ? cv_copy_string("the recording has no timestamps; record with candump -L")
               : cv_copy_string("no such frames came from a node that had served an SDO or booted");
}

static cv_result result_of(const cv_judged_bus *buses, size_t count, cv_rule rule, cv_run *run)
{
    cv_result result = {.verdict = CV_PASS};
    cv_text message = {0};
    uint64_t judged = 0;
    bool proven = false;
    for (const cv_judged_bus *bus = buses; bus < &buses[count]; bus++) {
        look_at(bus->breaches, rule);
        for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
            const cv_rule_score *score =
                cv_rules_score(bus->breaches->rules, rule, (uint8_t)node_id);
            judged += score->judged;
            if (score->breaches > 0) {
                tell_breach(&message, count > 1 ? bus->name : NULL, node_id, score, run->untimed);
                proven = proven || is_proven(bus->breaches, rule, score);
            }
        }
        if (result.verdict == CV_PASS && message.length > 0) {
            result.verdict = cv_rule_info_of(rule)->only_warns ? CV_WARN : CV_FAIL;
            add_evidence(&bus->breaches->by_rule[rule], &result, run);
        }
    }
    const bool lacks_times =
        run->untimed &&
        (rule == CV_RULE_PDO_STATE || rule == CV_RULE_STOPPED || rule == CV_RULE_BOOT_UP_FIRST);
    if (result.verdict != CV_PASS && !proven) {
        result.verdict = CV_INCONCLUSIVE;
        cv_text_printf(&message,
                       "\nFrames before it are missing or out of order, and may explain it.");
    }
    if (result.verdict != CV_PASS) {
        result.message = cv_text_take(&message);
    } else if (judged == 0 || lacks_times) {
        result.verdict = CV_SKIP;
        result.message = why_skipped(rule, lacks_times);
    } else {
        result.message = cv_format("%" PRIu64 " judged", judged);
    }
    return result;
}

void cv_breaches_conclude(const cv_judged_bus *buses, size_t count, const cv_selection *plan,
                          cv_run *run)
{
    run->results = cv_alloc(CV_RULE_COUNT, sizeof *run->results);
    for (cv_rule rule = 0; rule < CV_RULE_COUNT; rule++) {
        for (size_t i = 0; i < plan->count; i++) {
            if (strcmp(plan->checks[i]->id, cv_rule_info_of(rule)->id) == 0) {
                run->results[run->result_count] = result_of(buses, count, rule, run);
                run->results[run->result_count++].check = plan->checks[i];
                break;
            }
        }
    }
}
