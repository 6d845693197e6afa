#include "tools/common/check_options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/memory.h"
#include "harness/base/number.h"
#include "harness/engine/selection.h"
#include "harness/trace/rules.h"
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
    const char *baseline;
    cv_words required;
    cv_words unwritable;
    cv_settings settings;
} choices;

static bool read_shuffle(void *member, const char *text, cv_error *error)
{
    shuffle *order = member;
    order->given = true;
    return cv_parse_number(text, 0, UINT64_MAX, &order->seed, error);
}

static bool read_shard(void *member, const char *text, cv_error *error)
{
    shard *part = member;
    const char *at = text;
    return (cv_take_digits(&at, 10, &part->number) && cv_take_word(&at, "/") &&
            cv_take_digits(&at, 10, &part->count) && *at == '\0' && part->number >= 1 &&
            part->number <= part->count) ||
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

static bool read_preparation(void *member, const char *text, cv_error *error)
{
    const bool resets = strcasecmp(text, "reset") == 0;
    *(cv_preparation *)member = resets ? CV_BY_RESET : CV_BY_POWER_CYCLE;
    return resets || strcasecmp(text, "power-cycle") == 0 ||
           cv_error_set(error, "\"%s\" is neither reset nor power-cycle", text);
}

static bool read_edition(void *member, const char *text, cv_error *error)
{
    for (cv_edition edition = CV_EDITION_4_0; edition <= CV_EDITION_4_2; edition++) {
        if (strcmp(text, cv_edition_name(edition)) == 0) {
            *(cv_edition *)member = edition;
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is neither 4.0 nor 4.2", text);
}

#define AT(member) offsetof(choices, member)

static const cv_option options[] = {
    {"only", "GLOBS", cv_read_list, AT(only),
     "Run only these suites or checks, such as nmt,sdo.abort-*"},
    {"skip", "GLOBS", cv_read_list, AT(skip), "Leave out these suites or checks"},
    {"shuffle", "SEED", read_shuffle, AT(shuffle),
     "Run the checks in the random order that this number gives"},
    {"shard", "I/N", read_shard, AT(shard), "Run one of N equal parts, such as 2/4"},
    {"baseline", "FILE", cv_read_text, AT(baseline),
     "Fail on each check that is worse than in this report.json"},
    {"require", "GLOBS", cv_read_list, AT(required), "Fail if one of these checks is not judged"},
    {"exhaustive", NULL, cv_read_flag, AT(settings.exhaustive),
     "Sweep all indices and identifiers, not a sample"},
    {"strict", NULL, cv_read_flag, AT(settings.strict), "Count warnings as failures"},
    {"between-checks", "reset|power-cycle", read_preparation, AT(settings.between_checks),
     "What gives each check a clean node; power-cycle in virtual time"},
    {"edition", "4.0|4.2", read_edition, AT(settings.edition),
     "The edition of CiA 301; 4.2 unless the node shows that it is older"},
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
    SAFETY_OPTIONS = 3,
    MODEL_OPTIONS = 4,
    OWN_CHECK_OPTIONS = 6
};

const cv_option_group cv_safety_options = {"Care of the node",
                                           options + CV_COUNT(options) - SAFETY_OPTIONS,
                                           SAFETY_OPTIONS, sizeof(choices)};

const cv_option_group cv_model_options = {"The node", options + CV_COUNT(options) - MODEL_OPTIONS,
                                          MODEL_OPTIONS, sizeof(choices)};

const cv_option_group cv_own_check_options = {
    "Checks", options + CV_COUNT(options) - OWN_CHECK_OPTIONS, OWN_CHECK_OPTIONS, sizeof(choices)};

static bool read_unwritable(const cv_words *texts, cv_check_plan *plan, cv_error *error)
{
    plan->unwritable = cv_alloc(texts->count + 1, sizeof(cv_address_range));
    plan->settings.unwritable = plan->unwritable;
    plan->settings.unwritable_count = texts->count;
    for (size_t i = 0; i < texts->count; i++) {
        if (!cv_parse_address_range(texts->items[i], &plan->unwritable[i], error)) {
            return cv_error_set(error, "--do-not-write: %s", error->text);
        }
    }
    return true;
}

static bool read_safety(const cv_call *call, const choices *chosen, cv_check_plan *plan,
                        cv_error *error)
{
    plan->settings = chosen->settings;
    plan->settings.waivers = (cv_waivers){call->config.waivers, call->config.waiver_count};
    plan->settings.wires = call->config.wires;
    plan->settings.wire_count = call->config.wire_count;
    return read_unwritable(&chosen->unwritable, plan, error);
}

bool cv_check_plan_safety_of(const cv_call *call, cv_check_plan *plan, cv_error *error)
{
    return read_safety(call, cv_values_of(call, &cv_safety_options), plan, error);
}

bool cv_check_plan_model_of(const cv_call *call, cv_check_plan *plan, cv_error *error)
{
    return read_safety(call, cv_values_of(call, &cv_model_options), plan, error);
}

bool cv_check_plan_passive_of(const cv_call *call, cv_check_plan *plan, cv_error *error)
{
    const bool read = read_safety(call, cv_values_of(call, &cv_own_check_options), plan, error);
    const cv_selection all = cv_all_checks();
    cv_selection *rules = &plan->settings.catalogue.checks;
    rules->checks = all.checks;
    for (size_t i = 0; i < all.count; i++) {
        if (cv_check_is_passive(all.checks[i])) {
            rules->checks[rules->count++] = all.checks[i];
        }
    }
    return read;
}

static bool is_none(const char *text)
{
    return text != NULL && strcmp(text, CV_NO_GATE) == 0;
}

static bool read_gates(const choices *chosen, cv_check_plan *plan, cv_error *error)
{
    static const cv_words nothing = {0};
    const cv_words *required = &chosen->required;
    plan->only = &chosen->only;
    plan->skip = &chosen->skip;
    plan->baseline = is_none(chosen->baseline) ? NULL : chosen->baseline;
    plan->required = required->count == 1 && is_none(required->items[0]) ? &nothing : required;
    cv_selection all = cv_all_checks();
    const bool known = cv_selection_filter(&all, plan->required, &nothing, error);
    free(all.checks);
    return known || cv_error_set(error, "--require: %s", error->text);
}

bool cv_check_plan_of(const cv_call *call, cv_check_plan *plan, cv_error *error)
{
    const choices *chosen = cv_values_of(call, &cv_check_options);
    cv_settings *settings = &plan->settings;
    if (!read_safety(call, chosen, plan, error) || !read_gates(chosen, plan, error)) {
        return false;
    }
    settings->catalogue = cv_whole_catalogue();
    plan->checks = cv_all_checks();
    const bool read =
        cv_selection_filter(&plan->checks, &chosen->only, &chosen->skip, error) &&
        cv_selection_filter(&settings->catalogue.checks, &(cv_words){0}, &chosen->skip, error) &&
        (chosen->shard.count == 0 ||
         cv_selection_shard(&plan->checks, chosen->shard.number, chosen->shard.count, error));
    if (read && chosen->shuffle.given) {
        cv_selection_shuffle(&plan->checks, chosen->shuffle.seed);
    }
    return read;
}

void cv_check_plan_free(cv_check_plan *plan)
{
    free(plan->checks.checks);
    free(plan->settings.catalogue.checks.checks);
    free(plan->unwritable);
}
