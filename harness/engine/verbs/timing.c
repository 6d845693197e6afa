#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"
#include "harness/engine/case.h"
#include "harness/engine/state.h"

#define BASE_TOLERANCE_NS (2 * CV_MS)
#define SHORTEST_SETTLE_NS (20 * CV_MS)
#define COARSE_TICK_NS (10 * CV_MS)

/* A host that is later than this is not made up for: it would excuse any fault. */
#define MOST_LATENESS_NS (5 * CV_MS)

typedef enum {
    EXACTLY,
    PERIODIC,
    AT_LEAST,
    AT_MOST
} bound;

enum {
    TOLERANCE_PERCENT = 5,
    LONGEST_SCALED_MS = 60000
};

cv_span cv_between(cv_seen from, cv_seen to)
{
    return (cv_span){
        .ns = to.at_ns - cv_min(from.at_ns, to.at_ns),
        .early_ns = from.waited_ns,
        .late_ns = to.waited_ns,
        .from_ns = from.at_ns,
    };
}

uint64_t cv_tolerance_ns(const cv_test *t, uint64_t nominal_ns)
{
    const uint64_t host_ns =
        2 * (t->link.bus.uncertainty_ns + cv_min(t->link.lateness_ns, MOST_LATENESS_NS));
    return BASE_TOLERANCE_NS + nominal_ns * TOLERANCE_PERCENT / 100 + host_ns;
}

/* By how much the span lies outside its tolerance, on the sides that are bounded. */
static uint64_t excess_ns(const cv_test *t, cv_span span, uint64_t nominal_ns, bound sides)
{
    const uint64_t tolerance_ns = cv_tolerance_ns(t, nominal_ns);
    const uint64_t at_most_ns = span.ns + span.early_ns + tolerance_ns;
    const uint64_t longest_ns = nominal_ns + span.late_ns + tolerance_ns;
    if (sides != AT_MOST && at_most_ns < nominal_ns) {
        return nominal_ns - at_most_ns;
    }
    return sides != AT_LEAST && span.ns > longest_ns ? span.ns - longest_ns : 0;
}

static void keep_timeline(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns,
                          bound sides)
{
    cv_timeline *timeline = &t->current->result->timeline;
    if (span.from_ns == 0 || (t->current->warning_count > 0 && timeline->what != NULL)) {
        return;
    }
    const uint64_t tolerance_ns = cv_tolerance_ns(t, nominal_ns);
    const uint64_t due_ns = span.from_ns + nominal_ns;
    free(timeline->what);
    *timeline = (cv_timeline){
        .what = cv_copy_string(what),
        .from_ns = span.from_ns,
        .to_ns = span.from_ns + span.ns,
        .earliest_ns =
            sides == AT_MOST ? 0 : due_ns - cv_min(tolerance_ns + span.early_ns, nominal_ns),
        .latest_ns = sides == AT_LEAST ? UINT64_MAX : due_ns + tolerance_ns + span.late_ns,
    };
}

static void judge(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns, bound sides)
{
    static const char *const words[] = {
        [EXACTLY] = "", [PERIODIC] = "", [AT_LEAST] = "at least ", [AT_MOST] = "at most "};
    keep_timeline(t, what, span, nominal_ns, sides);
    const uint64_t excess = excess_ns(t, span, nominal_ns, sides);
    if (excess == 0 || (excess <= COARSE_TICK_NS && sides == PERIODIC)) {
        return;
    }
    const bool is_short = span.ns < nominal_ns;
    const char *message = cv_say(t, "the %s is too %s", what, is_short ? "short" : "long");
    if (excess <= COARSE_TICK_NS) {
        cv_warn(t, "%s (%.1f ms for %.1f ms), which a timer tick of up to 10 ms would explain",
                message, cv_to_ms(span.ns), cv_to_ms(nominal_ns));
        return;
    }
    const uint64_t tolerance_ns =
        cv_tolerance_ns(t, nominal_ns) + (is_short ? span.early_ns : span.late_ns);
    cv_note_expectation(t, CV_EXPECTED_TIME, 0, NULL);
    cv_mismatch(t, message, cv_say(t, "%s%.3f ms", words[sides], cv_to_ms(nominal_ns)),
                cv_say(t, "%.3f ms", cv_to_ms(span.ns)),
                cv_say(t, "%.3f ms, and a timer tick of 10 ms", cv_to_ms(tolerance_ns)));
}

void cv_expect_time(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns)
{
    judge(t, what, span, nominal_ns, EXACTLY);
}

void cv_expect_at_least(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns)
{
    judge(t, what, span, nominal_ns, AT_LEAST);
}

void cv_expect_at_most(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns)
{
    judge(t, what, span, nominal_ns, AT_MOST);
}

void cv_expect_cycle(cv_test *t, const char *what, cv_span span, uint64_t period_ns)
{
    judge(t, cv_say(t, "time from one %s to the next", what), span, period_ns, PERIODIC);
}

uint64_t cv_expect_period(cv_test *t, const char *what, cv_seen after, uint32_t id,
                          uint64_t period_ns, unsigned gaps)
{
    const uint64_t timeout_ns = 2 * period_ns + cv_patience_ns(t);
    const cv_seen first = cv_expect_next(t, after, id, timeout_ns, what);
    cv_seen last = first;
    for (unsigned gap = 1; gap <= gaps; gap++) {
        const cv_seen next = cv_expect_next(t, last, id, timeout_ns, what);
        const cv_span span = cv_between(last, next);
        if (t->current->result->plot.title != NULL) {
            cv_plot_add(t, t->current->step[0] != '\0' ? t->current->step : what, gap,
                        cv_to_ms(span.ns));
        }
        cv_expect_cycle(t, what, span, period_ns);
        last = next;
    }
    const cv_span whole = cv_between(first, last);
    judge(t, cv_say(t, "time that %u periods of the %s take", gaps, what), whole, gaps * period_ns,
          PERIODIC);
    return gaps > 0 ? whole.ns / gaps : 0;
}

void cv_plot_nominal(cv_test *t, const char *label, uint64_t nominal_ns)
{
    const double tolerance_ms = cv_to_ms(cv_tolerance_ns(t, nominal_ns));
    cv_plot_limit_add(t, label, cv_to_ms(nominal_ns));
    cv_plot_limit_add(t, "shortest allowed", cv_to_ms(nominal_ns) - tolerance_ms);
    cv_plot_limit_add(t, "longest allowed", cv_to_ms(nominal_ns) + tolerance_ms);
}

uint64_t cv_frames_ns(const cv_test *t, uint64_t frames)
{
    return cv_bits_to_ns(frames * CV_LONGEST_BASE_FRAME_BITS, cv_bitrate(t));
}

uint64_t cv_settle_ns(const cv_test *t)
{
    const uint64_t node_ns = 2 * cv_max(t->traits.sdo_latency_ns, t->traits.nmt_latency_ns);
    const uint64_t host_ns = t->link.bus.uncertainty_ns + t->traits.host_lateness_ns;
    return cv_max(SHORTEST_SETTLE_NS, node_ns + host_ns + cv_frames_ns(t, 8));
}

void cv_settle(cv_test *t)
{
    cv_wait(t, cv_settle_ns(t));
}

uint64_t cv_patience_ns(const cv_test *t)
{
    return cv_max(CV_SECOND / 2, 4 * cv_settle_ns(t));
}

uint16_t cv_scaled_ms(const cv_test *t, uint16_t usual_ms)
{
    const uint64_t factor = (cv_settle_ns(t) + SHORTEST_SETTLE_NS - 1) / SHORTEST_SETTLE_NS;
    return (uint16_t)cv_min(usual_ms * factor, LONGEST_SCALED_MS);
}
