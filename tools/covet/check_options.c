#include "tools/covet/check_options.h"

#include <stdlib.h>
#include <strings.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/engine/selection.h"
#include "suites/suites.h"

typedef struct {
    bool given;
    uint64_t seed;
} shuffle;

typedef struct {
    uint64_t number;
    uint64_t count; /* 0: not given */
} shard;

typedef struct {
    cv_words only;
    cv_words skip;
    shuffle shuffle;
    shard shard;
    cv_words unwritable;
    cv_settings settings;
} choices;

static bool read_shuffle(void *member, const char *text, cv_error *error)
{
    shuffle *it = member;
    it->given = true;
    return cv_parse_number(text, 0, UINT64_MAX, &it->seed, error);
}

static bool read_shard(void *member, const char *text, cv_error *error)
{
    shard *it = member;
    const char *at = text;
    return (cv_take_digits(&at, 10, &it->number) && cv_take_word(&at, "/") &&
            cv_take_digits(&at, 10, &it->count) && *at == '\0' && it->number >= 1 &&
            it->number <= it->count) ||
           cv_error_set(error, "\"%s\" is no shard; write 2/4 for the second of four", text);
}

static bool read_allowed(void *member, const char *text, cv_error *error)
{
    /* In the order of their bits. */
    static const char *const kinds[] = {"store", "outputs", "lss", "vendor", "motion"};
    cv_words words = {0};
    cv_words_split(&words, text);
    bool known = true;
    for (size_t i = 0; known && i < words.count; i++) {
        size_t kind = 0;
        while (kind < CV_COUNT(kinds) && strcasecmp(words.items[i], kinds[kind]) != 0) {
            kind++;
        }
        known = kind < CV_COUNT(kinds) ||
                cv_error_set(error, "\"%s\" is none of store, outputs, lss, vendor and motion",
                             words.items[i]);
        *(unsigned *)member |= 1U << kind;
    }
    cv_words_free(&words);
    return known;
}

#define AT(member) offsetof(choices, member)

static const cv_option options[] = {
    {"only", "GLOBS", cv_read_list, AT(only),
     "Run only these suites or checks, such as nmt,sdo.abort-*"},
    {"skip", "GLOBS", cv_read_list, AT(skip), "Leave out these suites or checks"},
    {"shuffle", "SEED", read_shuffle, AT(shuffle),
     "Run the checks in the random order that this number gives"},
    {"shard", "I/N", read_shard, AT(shard), "Run one of N equal parts, such as 2/4"},
    {"strict", NULL, cv_read_flag, AT(settings.strict), "Count warnings as failures"},
    {"exhaustive", NULL, cv_read_flag, AT(settings.exhaustive),
     "Sweep all indices and identifiers, not a sample"},
    {"allow", "KINDS", read_allowed, AT(settings.allowed),
     "What covet may touch on hardware: store,outputs,lss,vendor,motion"},
    {"do-not-write", "ENTRIES", cv_read_list, AT(unwritable),
     "Never write these, such as 2100:01,3000-30FF"},
    {"boot-timeout", "TIME", cv_read_duration, AT(settings.boot_timeout_ns),
     "How long the node may take to boot; 10s by default"},
};

const cv_option_group cv_check_options = CV_OPTION_GROUP("Checks", options, choices);

/* The last rows of the table. */
enum {
    CARE_OPTIONS = 3
};

const cv_option_group cv_care_options = {
    "Care of the node", options + CV_COUNT(options) - CARE_OPTIONS, CARE_OPTIONS, sizeof(choices)};

static bool read_unwritable(const cv_words *texts, cv_agenda *agenda, cv_error *error)
{
    agenda->unwritable = cv_alloc(texts->count + 1, sizeof(cv_address_range));
    agenda->settings.unwritable = agenda->unwritable;
    agenda->settings.unwritable_count = texts->count;
    for (size_t i = 0; i < texts->count; i++) {
        if (!cv_parse_address_range(texts->items[i], &agenda->unwritable[i], error)) {
            return cv_error_set(error, "--do-not-write: %s", error->text);
        }
    }
    return true;
}

static bool read_care(const cv_call *call, const choices *chosen, cv_agenda *agenda,
                      cv_error *error)
{
    agenda->settings = chosen->settings;
    agenda->settings.waivers = (cv_waivers){call->config.waivers, call->config.waiver_count};
    agenda->settings.wires = call->config.wires;
    agenda->settings.wire_count = call->config.wire_count;
    return read_unwritable(&chosen->unwritable, agenda, error);
}

bool cv_care_of(const cv_call *call, cv_agenda *agenda, cv_error *error)
{
    return read_care(call, cv_values_of(call, &cv_care_options), agenda, error);
}

bool cv_agenda_of(const cv_call *call, cv_agenda *agenda, cv_error *error)
{
    const choices *chosen = cv_values_of(call, &cv_check_options);
    cv_settings *settings = &agenda->settings;
    if (!read_care(call, chosen, agenda, error)) {
        return false;
    }
    settings->watchers = cv_all_checks();
    agenda->plan = cv_all_checks();
    const bool read =
        cv_selection_filter(&agenda->plan, &chosen->only, &chosen->skip, error) &&
        cv_selection_filter(&settings->watchers, &(cv_words){0}, &chosen->skip, error) &&
        (chosen->shard.count == 0 ||
         cv_selection_shard(&agenda->plan, chosen->shard.number, chosen->shard.count, error));
    if (read && chosen->shuffle.given) {
        cv_selection_shuffle(&agenda->plan, chosen->shuffle.seed);
    }
    return read;
}

void cv_agenda_free(cv_agenda *agenda)
{
    free(agenda->plan.checks);
    free(agenda->settings.watchers.checks);
    free(agenda->unwritable);
}
