#include "harness/engine/selection.h"

#include <string.h>

#include "harness/trace/rules.h"

static bool matches_any(const cv_check *check, const cv_words *patterns)
{
    for (size_t i = 0; i < patterns->count; i++) {
        if (cv_check_matches(check, patterns->items[i])) {
            return true;
        }
    }
    return false;
}

static bool refuse_pattern(const cv_selection *selection, const char *pattern, cv_error *error)
{
    const bool names_suite = strchr(pattern, '.') == NULL;
    cv_guess guess = {.typed = pattern};
    cv_words names = {0};
    for (size_t i = 0; i < selection->count; i++) {
        cv_words_add(&names, selection->checks[i]->id);
        if (names_suite) {
            *strchrnul(names.items[i], '.') = '\0';
        }
        cv_guess_offer(&guess, names.items[i]);
    }
    cv_error_set(error, "no check matches \"%s\".", pattern);
    cv_guess_advise(&guess, "\"covet checks\" lists them.", error);
    cv_words_free(&names);
    return false;
}

static bool each_matches(const cv_selection *selection, const cv_words *patterns, cv_error *error)
{
    for (size_t i = 0; i < patterns->count; i++) {
        bool matched = false;
        for (size_t j = 0; j < selection->count && !matched; j++) {
            matched = cv_check_matches(selection->checks[j], patterns->items[i]);
        }
        if (!matched) {
            return refuse_pattern(selection, patterns->items[i], error);
        }
    }
    return true;
}

bool cv_selection_filter(cv_selection *selection, const cv_words *only, const cv_words *skip,
                         cv_error *error)
{
    if (!each_matches(selection, only, error) || !each_matches(selection, skip, error)) {
        return false;
    }
    size_t kept = 0;
    for (size_t i = 0; i < selection->count; i++) {
        const cv_check *check = selection->checks[i];
        if ((only->count == 0 || matches_any(check, only)) && !matches_any(check, skip)) {
            selection->checks[kept++] = check;
        }
    }
    selection->count = kept;
    return kept > 0 || cv_error_set(error, "no check is selected: --skip leaves out all of them.");
}

bool cv_selection_shard(cv_selection *selection, size_t shard, size_t count, cv_error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < selection->count; i++) {
        if (i % count == shard - 1 || cv_check_is_passive(selection->checks[i])) {
            selection->checks[kept++] = selection->checks[i];
        }
    }
    selection->count = kept;
    return kept > 0 ||
           cv_error_set(error, "no check is selected: there are more shards than checks.");
}

/* SplitMix64, written out so that a seed means the same on every machine. */
static uint64_t next_random(uint64_t *state)
{
    uint64_t mixed = *state += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return mixed ^ mixed >> 31;
}

void cv_selection_shuffle(cv_selection *selection, uint64_t seed)
{
    size_t left = selection->count;
    while (left > 0 && cv_check_is_passive(selection->checks[left - 1])) {
        left--;
    }
    for (; left > 1; left--) {
        const size_t chosen = next_random(&seed) % left;
        const cv_check *check = selection->checks[chosen];
        selection->checks[chosen] = selection->checks[left - 1];
        selection->checks[left - 1] = check;
    }
}
