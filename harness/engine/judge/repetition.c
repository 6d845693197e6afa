#include "harness/engine/judge/repetition.h"

#include <string.h>

#include "harness/engine/judge/strays.h"

#define PAUSE_NS (377 * CV_MS) /* it suits no round period */

enum {
    MOST_SET_ASIDE = 3,
    MOST_ON_REAL_CLOCK = CV_MOST_ATTEMPTS - MOST_SET_ASIDE,
    QUIET_FINDINGS = 2 /* of which covet believes */
};

typedef struct {
    size_t set_aside;
    bool last_set_aside;
    size_t quiet_findings;
    bool all_alike;
    const cv_attempt *first_finding; /* of those that are not set aside */
    const cv_attempt *first_quiet;
    const cv_attempt *first_with_stray;
} tally;

static bool is_quiet(const cv_attempt *attempt)
{
    return attempt->noise.lateness_ns <= CV_QUIET_LATENESS_NS && attempt->noise.dropped_frames == 0;
}

/* A measured time differs from one attempt to the next, so only a plain fault is found alike. */
static bool find_alike(const cv_attempt *a, const cv_attempt *b)
{
    const cv_result *first = cv_attempt_finding(a);
    const cv_result *second = cv_attempt_finding(b);
    return strcmp(first->message, second->message) == 0 && b->noise.dropped_frames == 0 &&
           (!a->timed || first->observed == NULL || second->observed == NULL ||
            strcmp(first->observed, second->observed) == 0);
}

static void count_finding(tally *sum, const cv_attempt *attempt)
{
    sum->first_finding = sum->first_finding != NULL ? sum->first_finding : attempt;
    sum->all_alike = sum->all_alike && find_alike(sum->first_finding, attempt);
    if (is_quiet(attempt) && sum->quiet_findings++ == 0) {
        sum->first_quiet = attempt;
    }
}

/* EMCYs that follow the same frames of covet twice in a row are the node's answer, and count. */
static tally tally_of(const cv_attempts *attempts)
{
    tally sum = {.all_alike = true};
    uint64_t places = 0;
    for (const cv_attempt *attempt = attempts->items; attempt < attempts->items + attempts->count;
         attempt++) {
        const bool finds = cv_attempt_finding(attempt) != NULL;
        sum.last_set_aside = (finds || attempt->took_stray) && attempt->strays.count > 0 &&
                             attempt->strays.places != places && sum.set_aside < MOST_SET_ASIDE &&
                             attempt->result.verdict != CV_ERROR;
        places = attempt->strays.places;
        sum.set_aside += sum.last_set_aside;
        if (finds && !sum.last_set_aside) {
            count_finding(&sum, attempt);
        } else if (finds && sum.first_with_stray == NULL) {
            sum.first_with_stray = attempt;
        }
    }
    return sum;
}

bool cv_wants_repetition(const cv_attempts *attempts)
{
    const tally sum = tally_of(attempts);
    const cv_attempt *last = &attempts->items[attempts->count - 1];
    const bool host_may_explain = attempts->real_clock && cv_attempt_finding(last) != NULL &&
                                  last->result.verdict != CV_ERROR &&
                                  sum.quiet_findings < QUIET_FINDINGS &&
                                  attempts->count - sum.set_aside < MOST_ON_REAL_CLOCK;
    return attempts->count < CV_MOST_ATTEMPTS && (sum.last_set_aside || host_may_explain);
}

uint64_t cv_pause_ns(const cv_attempts *attempts)
{
    return tally_of(attempts).set_aside * PAUSE_NS;
}

cv_weight cv_weigh(const cv_attempts *attempts)
{
    const tally sum = tally_of(attempts);
    const cv_attempt *last = &attempts->items[attempts->count - 1];
    const cv_verdict verdict = last->result.verdict;
    if (cv_attempt_finding(last) != NULL) {
        const bool believed = !attempts->real_clock || verdict == CV_ERROR || sum.all_alike ||
                              sum.quiet_findings >= QUIET_FINDINGS;
        return believed ? (cv_weight){CV_STANDS, last, verdict}
                        : (cv_weight){CV_IN_DOUBT, last, CV_INCONCLUSIVE};
    }
    if (sum.first_quiet != NULL) {
        return attempts->real_clock && sum.first_quiet->timed
                   ? (cv_weight){CV_MAY_BE_HOST, sum.first_quiet, CV_INCONCLUSIVE}
                   : (cv_weight){CV_UNEXPLAINED, sum.first_quiet, CV_WARN};
    }
    if (sum.first_with_stray != NULL) {
        return attempts->errs_unprovoked || cv_is_physical_error(sum.first_with_stray->strays.code)
                   ? (cv_weight){CV_WAS_OWN_ERROR, sum.first_with_stray, verdict}
                   : (cv_weight){CV_UNEXPLAINED, sum.first_with_stray, CV_WARN};
    }
    return sum.first_finding != NULL ? (cv_weight){CV_WAS_HOST, sum.first_finding, verdict}
                                     : (cv_weight){CV_STANDS, last, verdict};
}

void cv_attempts_free(cv_attempts *attempts)
{
    for (size_t i = 0; i < attempts->count; i++) {
        cv_attempt_free(&attempts->items[i]);
    }
    attempts->count = 0;
}
