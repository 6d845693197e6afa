#include "tools/common/gates.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/result/coverage.h"
#include "harness/trace/rules.h"
#include "suites/suites.h"
#include "tools/common/environment.h"

typedef struct cv_gate_case {
    cv_check check;   /* owns its id */
    cv_check subject; /* stands in for a check that this covet does not have */
} gate_case;

typedef enum {
    SAME,
    BETTER,
    WORSE
} change;

static const cv_check of_baseline = {.id = "baseline",
                                     .title = "The check is no worse than in the baseline",
                                     .source = "the user's --baseline"};
static const cv_check of_require = {
    .id = "require", .title = "The check is judged", .source = "the user's --require"};

bool cv_gates_prepare(cv_gates *gates, const cv_call *call, const cv_check_plan *plan,
                      cv_error *error)
{
    gates->plan = plan;
    gates->all = cv_all_checks();
    if (plan->baseline == NULL ||
        cv_baseline_read(plan->baseline, CV_BASELINE_OF_RUN, &gates->baseline, error)) {
        return true;
    }
    /* In [covet] the key may be meant for covet measure, which had it first. */
    if (!cv_config_decides(call, "baseline") || cv_config_has(&call->config, "run", "baseline")) {
        return false;
    }
    cv_baseline_free(&gates->baseline);
    cv_notice("the baseline under [covet] is left to covet measure, and this run is compared with "
              "nothing: %s",
              error->text);
    return true;
}

void cv_gates_free(cv_gates *gates)
{
    for (size_t i = 0; i < gates->case_count; i++) {
        free((char *)gates->cases[i].check.id);
    }
    free(gates->cases);
    free(gates->all.checks);
    cv_baseline_free(&gates->baseline);
}

static const cv_check *find(const cv_selection *selection, const char *id)
{
    for (size_t i = 0; i < selection->count; i++) {
        if (strcmp(selection->checks[i]->id, id) == 0) {
            return selection->checks[i];
        }
    }
    return NULL;
}

static bool matches_any(const cv_check *check, const cv_words *patterns)
{
    for (size_t i = 0; i < patterns->count; i++) {
        if (cv_check_matches(check, patterns->items[i])) {
            return true;
        }
    }
    return false;
}

/* By --only and --skip, whichever shard it falls to. */
static bool is_wanted(const cv_check_plan *plan, const cv_check *check)
{
    return (plan->only->count == 0 || matches_any(check, plan->only)) &&
           !matches_any(check, plan->skip);
}

/* The finding that explains what became of a check, or NULL. */
static const cv_check *cause_of(const cv_run *run, const cv_result *now)
{
    const cv_result *cause = now == NULL ? NULL : cv_run_result_of(run, now->blocked_by);
    if (now != NULL && now->verdict != CV_PASS && now->verdict != CV_SKIP) {
        cause = now;
    }
    return cause != NULL ? cv_run_headline_of(run, cause)->check : NULL;
}

/* Takes over `message`. Pointers to the run's results do not survive this. */
static void object(cv_gates *gates, cv_run *run, const cv_check *gate, const char *id,
                   char *message)
{
    gate_case *added = &gates->cases[gates->case_count++];
    *added = (gate_case){.check = *gate, .subject = {.id = id}};
    added->check.id = cv_format("%s.%s", gate->id, id);
    const cv_check *subject = find(&gates->all, id);
    cv_result result = {.check = &added->check,
                        .verdict = CV_FAIL,
                        .subject = subject != NULL ? subject : &added->subject,
                        .caused_by = cause_of(run, cv_run_result_of(run, subject))};
    result.message = message;
    cv_apply_waivers(gates->plan->settings.waivers, &result);
    cv_run_add_result(run, &result);
}

static unsigned merit(cv_verdict verdict)
{
    return verdict == CV_PASS ? 2 : verdict == CV_WARN ? 1 : 0;
}

/* A failure that turns into a skip is not mended, but out of sight. */
static change change_of(const cv_earlier_check *old, const cv_result *now)
{
    const bool was_judged = cv_verdict_is_judged(old->verdict);
    if (now == NULL || !cv_verdict_is_judged(now->verdict)) {
        return was_judged ? WORSE : SAME;
    }
    if (!was_judged) {
        return merit(now->verdict) > 0 ? BETTER : WORSE;
    }
    if (old->knows_parts && merit(old->verdict) > 0 && now->parts_left_out > old->parts_left_out) {
        return WORSE;
    }
    if (merit(now->verdict) != merit(old->verdict)) {
        return merit(now->verdict) > merit(old->verdict) ? BETTER : WORSE;
    }
    return merit(now->verdict) > 0 && now->parts_left_out < old->parts_left_out ? BETTER : SAME;
}

static char *standing_in_words(cv_verdict verdict, size_t parts_left_out)
{
    if (parts_left_out == 0 || merit(verdict) == 0) {
        return cv_copy_string(cv_verdict_name(verdict));
    }
    return cv_format("%s with %zu part%s left out", cv_verdict_name(verdict), parts_left_out,
                     parts_left_out == 1 ? "" : "s");
}

static void tell_change(cv_gates *gates, cv_run *run, const cv_earlier_check *old,
                        const cv_result *now, change how, cv_table *table)
{
    char *was = standing_in_words(old->verdict, old->parts_left_out);
    char *is =
        now != NULL ? standing_in_words(now->verdict, now->parts_left_out) : cv_copy_string("gone");
    cv_words_add(&table->cells, old->id);
    cv_words_add(&table->cells, how == WORSE ? "worse" : "better");
    cv_words_add(&table->cells, was);
    cv_words_add(&table->cells, is);

    /* A failure speaks for itself, waived or not. */
    if (how == WORSE &&
        (now == NULL || merit(now->verdict) > 0 || !cv_verdict_is_judged(now->verdict))) {
        object(gates, run, &of_baseline, old->id,
               cv_format("was %s, is now %s: %s", was, is,
                         now != NULL ? now->message : "this covet has no such check"));
    }
    free(was);
    free(is);
}

/* Then the passive rules have had fewer frames to judge than they had in the baseline. */
static bool is_narrower(const cv_gates *gates)
{
    for (size_t i = 0; i < gates->baseline.check_count; i++) {
        const char *id = gates->baseline.checks[i].id;
        if (find(&gates->all, id) != NULL && find(&gates->plan->checks, id) == NULL) {
            return true;
        }
    }
    return false;
}

static bool is_comparable(const cv_gates *gates, const char *id, const cv_result *now)
{
    if (find(&gates->all, id) == NULL) {
        return is_wanted(gates->plan, &(cv_check){.id = id});
    }
    /* covet.run speaks for the checks that the run ended before. */
    return now != NULL && !now->unselected && now->obstacle != CV_NOT_RUN &&
           !(now->verdict == CV_SKIP && cv_check_is_passive(now->check) && is_narrower(gates));
}

static void compare(cv_gates *gates, cv_run *run)
{
    cv_table table = {.title = "Against the baseline",
                      .key = "changes",
                      .columns = {{"Check", "id", false},
                                  {"Change", "change", false},
                                  {"Was", "was", false},
                                  {"Is", "is", false}}};
    size_t counts[] = {[SAME] = 0, [BETTER] = 0, [WORSE] = 0};
    for (change wanted = WORSE + 1; wanted-- > SAME;) {
        for (size_t i = 0; i < gates->baseline.check_count; i++) {
            const cv_earlier_check *old = &gates->baseline.checks[i];
            const cv_result *now = cv_run_result_of(run, find(&gates->all, old->id));
            if (!is_comparable(gates, old->id, now) || change_of(old, now) != wanted) {
                continue;
            }
            counts[wanted]++;
            if (wanted != SAME) {
                tell_change(gates, run, old, now, wanted, &table);
            }
        }
    }
    cv_attach_table(&run->attachments, &table);
    const size_t compared = counts[WORSE] + counts[BETTER] + counts[SAME];
    cv_run_add_note(
        run, cv_format("Against the baseline %s: %zu worse, %zu better, %zu the same, "
                       "%zu not compared.",
                       gates->plan->baseline, counts[WORSE], counts[BETTER], counts[SAME],
                       gates->plan->checks.count - cv_min(compared, gates->plan->checks.count)));
}

static void require(cv_gates *gates, cv_run *run, const cv_check *check)
{
    const cv_result *now = cv_run_result_of(run, check);
    if (now != NULL && !cv_verdict_is_judged(now->verdict)) {
        object(gates, run, &of_require, check->id,
               cv_format("required, but %s: %s",
                         now->verdict == CV_SKIP ? "skipped" : "inconclusive", now->message));
    } else if (now == NULL && !is_wanted(gates->plan, check)) {
        object(gates, run, &of_require, check->id,
               cv_copy_string("required, but --only or --skip leaves it out"));
    }
}

void cv_gates_judge(cv_gates *gates, cv_run *run)
{
    if (run->result_count == 0) {
        return; /* the target could not be opened */
    }
    gates->cases = cv_alloc(gates->baseline.check_count + gates->all.count, sizeof(gate_case));
    if (gates->baseline.check_count > 0) {
        compare(gates, run);
    }
    for (size_t i = 0; i < gates->all.count; i++) {
        if (matches_any(gates->all.checks[i], gates->plan->required)) {
            require(gates, run, gates->all.checks[i]);
        }
    }
    cv_note_stale_waivers(gates->plan->settings.waivers, run);
}
