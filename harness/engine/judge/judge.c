#include "harness/engine/judge/judge.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/base/words.h"

enum {
    LONGEST_CHAIN = 6 /* of checks that block one another */
};

static const cv_attempt *last_of(const cv_attempts *attempts)
{
    return &attempts->items[attempts->count - 1];
}

static unsigned gravity(cv_verdict verdict)
{
    return verdict == CV_ERROR ? 3 : verdict == CV_FAIL ? 2 : verdict == CV_WARN ? 1 : 0;
}

static char *copy_of(const char *text)
{
    return text != NULL ? cv_copy_string(text) : NULL;
}

/* Replaces what the result says and shows, and keeps what the check has measured. */
static void take_finding(cv_result *result, const cv_result *finding)
{
    char **const texts[] = {&result->message, &result->expected, &result->observed,
                            &result->tolerance};
    const char *const theirs[] = {finding->message, finding->expected, finding->observed,
                                  finding->tolerance};
    for (size_t i = 0; i < CV_COUNT(texts); i++) {
        free(*texts[i]);
        *texts[i] = copy_of(theirs[i]);
    }
    result->verdict = finding->verdict;
    result->first_record = finding->first_record;
    result->end_record = finding->end_record;
    result->marks = finding->marks;
}

static cv_result result_of(cv_attempt *attempt)
{
    cv_result *own = &attempt->result;
    cv_result result = *own;
    result.message = result.expected = result.observed = result.tolerance = NULL;
    take_finding(&result, own);
    own->figures = NULL;
    own->figure_count = 0;
    own->plot = (cv_plot){0};
    own->timeline = (cv_timeline){0};
    return result;
}

static void add_line(cv_result *result, char *line)
{
    cv_result_reword(result, result->verdict, "%s%s%s", result->message,
                     result->message[0] != '\0' ? "\n" : "", line);
    free(line);
}

static char *noise_in_words(const cv_attempts *attempts)
{
    cv_noise worst = {0};
    for (size_t i = 0; i < attempts->count; i++) {
        worst.lateness_ns = cv_max(worst.lateness_ns, attempts->items[i].noise.lateness_ns);
        worst.dropped_frames += attempts->items[i].noise.dropped_frames;
    }
    return cv_format("but in %zu attempt%s the host was up to %.1f ms late and lost %" PRIu64
                     " frames",
                     attempts->count, attempts->count == 1 ? "" : "s", cv_to_ms(worst.lateness_ns),
                     worst.dropped_frames);
}

static void explain_weight(cv_result *result, const cv_attempts *attempts, cv_weight weight)
{
    const cv_result *finding = cv_attempt_finding(weight.deciding);
    if (weight.standing == CV_WAS_OWN_ERROR) {
        add_line(result, cv_format("passed when repeated; the node's own error %04Xh came or went "
                                   "during an attempt that found: %s",
                                   weight.deciding->strays.code, finding->message));
    } else if (weight.standing == CV_WAS_HOST) {
        add_line(result,
                 cv_format("passed at attempt %zu; the host disturbed the first", attempts->count));
    } else if (weight.standing != CV_STANDS) {
        take_finding(result, finding);
        add_line(result,
                 weight.standing == CV_IN_DOUBT
                     ? noise_in_words(attempts)
                     : cv_format("this did not happen again when the check was repeated; %s",
                                 weight.standing == CV_MAY_BE_HOST
                                     ? "a delay in the host or the adapter may explain it"
                                     : "covet knows of no cause outside the node"));
    }
    result->verdict = weight.verdict;
}

/* The attempts at each owner in turn, until `accept` gives a check. */
typedef const cv_check *owner_test(const cv_witnesses *witnesses, const cv_attempts *owner,
                                   const cv_attempts *blocked, unsigned depth);

static const cv_check *ask_owners(const cv_witnesses *witnesses, const cv_side_fault *fault,
                                  owner_test *accept, const cv_attempts *blocked, unsigned depth)
{
    const cv_check *found = NULL;
    cv_words owners = {0};
    if (witnesses->attempts_at != NULL && depth < LONGEST_CHAIN) {
        cv_words_split(&owners, fault->owners);
    }
    for (size_t i = 0; i < owners.count && found == NULL; i++) {
        const cv_attempts *owner = witnesses->attempts_at(witnesses->context, owners.items[i]);
        found = owner != NULL ? accept(witnesses, owner, blocked, depth + 1) : NULL;
    }
    cv_words_free(&owners);
    return found;
}

/* The side faults that an owner may end up reporting: none if it has a finding of its own. */
static size_t open_faults(const cv_attempts *owner)
{
    const cv_weight weight = cv_weigh(owner);
    return weight.standing == CV_STANDS && !cv_is_adverse(weight.verdict)
               ? last_of(owner)->side_fault_count
               : 0;
}

/* Two checks that each leave the fault to the other would both skip. */
static const cv_check *leads_back(const cv_witnesses *witnesses, const cv_attempts *owner,
                                  const cv_attempts *blocked, unsigned depth)
{
    const cv_check *found = owner == blocked ? last_of(owner)->result.check : NULL;
    for (size_t i = 0; found == NULL && i < open_faults(owner); i++) {
        found = ask_owners(witnesses, &last_of(owner)->side_faults[i], leads_back, blocked, depth);
    }
    return found;
}

/* An owner that is blocked itself points further, or else takes the finding. */
static const cv_check *reporter(const cv_witnesses *witnesses, const cv_attempts *owner,
                                const cv_attempts *blocked, unsigned depth)
{
    const cv_attempt *last = last_of(owner);
    if (leads_back(witnesses, owner, blocked, 0) != NULL) {
        return NULL;
    }
    if (cv_is_adverse(cv_weigh(owner).verdict)) {
        return last->result.check;
    }
    for (size_t i = 0; i < open_faults(owner); i++) {
        /* What an owner met after it had passed says nothing about its subject. */
        if (!last->side_faults[i].in_clean_up) {
            const cv_check *further =
                ask_owners(witnesses, &last->side_faults[i], reporter, owner, depth);
            return further != NULL ? further : last->result.check;
        }
    }
    return NULL;
}

static void mark_blocked(cv_result *result, const cv_side_fault *fault, const cv_check *cause)
{
    if (fault->in_clean_up || result->blocked_by != NULL) {
        return;
    }
    if (result->verdict == CV_SKIP) {
        cv_result_reword(result, CV_SKIP, "blocked: %s; see %s", fault->finding.message, cause->id);
    } else if (result->parts_left_out > 0) {
        add_line(result,
                 cv_format("a part was blocked: %s; see %s", fault->finding.message, cause->id));
    } else {
        return;
    }
    result->obstacle = CV_BLOCKED;
    result->blocked_by = cause;
}

/* A fault that no owner reports is this check's, unless it has found something as grave. */
static void settle_side_faults(cv_result *result, const cv_attempts *attempts,
                               const cv_witnesses *witnesses)
{
    const cv_attempt *last = last_of(attempts);
    for (size_t i = 0; i < last->side_fault_count; i++) {
        const cv_side_fault *fault = &last->side_faults[i];
        const cv_check *cause = ask_owners(witnesses, fault, reporter, attempts, 0);
        if (cause != NULL) {
            witnesses->call_for(witnesses->context, cause);
            mark_blocked(result, fault, cause);
        } else if (gravity(fault->finding.verdict) > gravity(result->verdict)) {
            char *own = cv_is_adverse(result->verdict)
                            ? cv_format("before that: %s", result->message)
                            : NULL;
            take_finding(result, &fault->finding);
            result->blocked_by = NULL;
            if (own != NULL) {
                add_line(result, own);
            }
        } else if (gravity(fault->finding.verdict) == gravity(result->verdict)) {
            add_line(result, cv_format("also: %s", fault->finding.message));
        }
    }
}

cv_result cv_judge(cv_attempts *attempts, const cv_settings *settings,
                   const cv_witnesses *witnesses)
{
    const cv_weight weight = cv_weigh(attempts);
    cv_result result = result_of(&attempts->items[attempts->count - 1]);
    for (size_t i = 0; i + 1 < attempts->count; i++) {
        result.bus_time_ns += attempts->items[i].result.bus_time_ns;
    }
    explain_weight(&result, attempts, weight);
    if (weight.standing == CV_STANDS) {
        settle_side_faults(&result, attempts, witnesses);
    }
    if (result.verdict == CV_WARN && settings->strict) {
        result.verdict = CV_FAIL;
    }
    cv_apply_waivers(settings->waivers, &result);
    return result;
}
