#include "harness/can/wire.h"
#include "harness/engine/bench.h"

#define BASE_TOLERANCE_NS (2 * CV_MS)
#define SHORTEST_SETTLE_NS (20 * CV_MS)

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
    };
}

uint64_t cv_tolerance_ns(const cv_test *t, uint64_t nominal_ns)
{
    (void)t;
    return BASE_TOLERANCE_NS + nominal_ns * TOLERANCE_PERCENT / 100;
}

static _Noreturn void mistimed(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns,
                               const char *bound)
{
    const bool is_short = span.ns < nominal_ns;
    const uint64_t tolerance_ns =
        cv_tolerance_ns(t, nominal_ns) + (is_short ? span.early_ns : span.late_ns);
    cv_mismatch(t, cv_say(t, "the %s is too %s", what, is_short ? "short" : "long"),
                cv_say(t, "%s%.3f ms", bound, cv_to_ms(nominal_ns)),
                cv_say(t, "%.3f ms", cv_to_ms(span.ns)),
                cv_say(t, "%.3f ms", cv_to_ms(tolerance_ns)));
}

static bool too_short(const cv_test *t, cv_span span, uint64_t nominal_ns)
{
    return span.ns + span.early_ns + cv_tolerance_ns(t, nominal_ns) < nominal_ns;
}

static bool too_long(const cv_test *t, cv_span span, uint64_t nominal_ns)
{
    return span.ns > nominal_ns + span.late_ns + cv_tolerance_ns(t, nominal_ns);
}

void cv_expect_time(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns)
{
    if (too_short(t, span, nominal_ns) || too_long(t, span, nominal_ns)) {
        mistimed(t, what, span, nominal_ns, "");
    }
}

void cv_expect_at_least(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns)
{
    if (too_short(t, span, nominal_ns)) {
        mistimed(t, what, span, nominal_ns, "at least ");
    }
}

void cv_expect_at_most(cv_test *t, const char *what, cv_span span, uint64_t nominal_ns)
{
    if (too_long(t, span, nominal_ns)) {
        mistimed(t, what, span, nominal_ns, "at most ");
    }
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
        if (t->current.result->plot.title != NULL) {
            cv_plot_add(t, t->current.step[0] != '\0' ? t->current.step : what, gap,
                        cv_to_ms(span.ns));
        }
        cv_expect_time(t, cv_say(t, "time from one %s to the next", what), span, period_ns);
        last = next;
    }
    return gaps > 0 ? cv_between(first, last).ns / gaps : 0;
}

void cv_plot_nominal(cv_test *t, const char *label, uint64_t nominal_ns)
{
    const double tolerance_ms = cv_to_ms(cv_tolerance_ns(t, nominal_ns));
    cv_plot_limit_add(t, label, cv_to_ms(nominal_ns));
    cv_plot_limit_add(t, "shortest allowed", cv_to_ms(nominal_ns) - tolerance_ms);
    cv_plot_limit_add(t, "longest allowed", cv_to_ms(nominal_ns) + tolerance_ms);
}

static uint64_t frames_ns(const cv_test *t, uint64_t frames)
{
    return cv_bits_to_ns(frames * CV_LONGEST_BASE_FRAME_BITS, cv_bitrate(t));
}

uint64_t cv_settle_ns(const cv_test *t)
{
    const uint64_t node_ns = 2 * cv_max(t->traits.sdo_latency_ns, t->traits.nmt_latency_ns);
    return cv_max(SHORTEST_SETTLE_NS, node_ns + frames_ns(t, 8));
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
