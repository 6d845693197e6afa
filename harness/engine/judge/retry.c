#include "harness/engine/judge/retry.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_ATTEMPTS = 4,
    QUIET_FINDINGS = 2 /* of which covet believes */
};

/* A measured time differs from one attempt to the next, so only a plain fault is found alike. */
static void count_finding(cv_attempts *attempts, const cv_result *result, bool quiet)
{
    char *finding = cv_format("%s%s%s", result->message, result->observed != NULL ? ": " : "",
                              result->observed != NULL ? result->observed : "");
    attempts->quiet_findings += quiet;
    if (attempts->first_finding == NULL) {
        attempts->first_finding = finding;
        attempts->all_alike = true;
        return;
    }
    attempts->all_alike = attempts->all_alike && strcmp(finding, attempts->first_finding) == 0;
    free(finding);
}

static void conclude(const cv_attempts *attempts, cv_result *result)
{
    if (!cv_result_is_finding(result)) {
        if (attempts->quiet_findings > 0 && result->verdict == CV_PASS) {
            cv_result_reword(result, CV_INCONCLUSIVE,
                             "passed when repeated, after a finding while the host was quiet: %s",
                             attempts->first_finding);
        } else if (attempts->first_finding != NULL && result->verdict == CV_PASS) {
            cv_result_reword(result, CV_PASS, "passed at attempt %u; the host disturbed the first",
                             attempts->count);
        }
    } else if (attempts->quiet_findings < QUIET_FINDINGS && !attempts->all_alike) {
        cv_result_reword(
            result, CV_INCONCLUSIVE,
            "%s\nbut in %u attempts the host was up to %.1f ms late and lost %u frames",
            result->message, attempts->count, cv_to_ms(attempts->worst.lateness_ns),
            (unsigned)attempts->worst.dropped_frames);
    }
}

bool cv_wants_retry(cv_attempts *attempts, cv_result *result, cv_noise noise)
{
    attempts->count++;
    attempts->worst.lateness_ns = cv_max(attempts->worst.lateness_ns, noise.lateness_ns);
    attempts->worst.dropped_frames += noise.dropped_frames;
    if (cv_result_is_finding(result)) {
        count_finding(attempts, result,
                      noise.lateness_ns <= CV_QUIET_LATENESS_NS && noise.dropped_frames == 0);
        attempts->all_alike = attempts->all_alike && noise.dropped_frames == 0;
        if (attempts->count < MOST_ATTEMPTS && attempts->quiet_findings < QUIET_FINDINGS) {
            return true;
        }
    }
    conclude(attempts, result);
    free(attempts->first_finding);
    *attempts = (cv_attempts){0};
    return false;
}
