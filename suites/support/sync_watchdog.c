#include "suites/support/sync_watchdog.h"

void cv_need_sync_tpdo(cv_test *t, void *context)
{
    (void)context;
    cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
}

static void watch_state(cv_test *t, void *context)
{
    (void)context;
    cv_watch_state(t);
}

cv_watchdog cv_need_sync_watchdog(cv_test *t)
{
    cv_need_writable(t, CV_CYCLE_PERIOD, "SYNC watchdog");
    cv_watchdog watchdog = {.trigger_frame = cv_prepare_sync(t),
                            .period_ns = cv_scaled_ms(t, 100) * CV_MS};
    /* Some nodes watch the SYNC only while a PDO depends on it. */
    cv_try_or_skip(t, cv_need_sync_tpdo, NULL);
    watchdog.sees_state = cv_try_or_skip(t, watch_state, NULL) == NULL;
    if (!watchdog.sees_state) {
        cv_need_emcy(t);
    }
    cv_set(t, CV_CYCLE_PERIOD, watchdog.period_ns / CV_US);
    return watchdog;
}

/* A watchdog that is far too eager trips while the node is being started, and may never again. */
void cv_expect_sync_holds(cv_test *t, const cv_watchdog *watchdog, unsigned cycles,
                          const char *when)
{
    const cv_seen start = cv_now(t);
    cv_wait_after(t, cv_trigger_watchdog(t, watchdog, cycles), watchdog->period_ns / 2);
    cv_expect_held(t, watchdog, start, when);
}

cv_expiry cv_need_sync_expiry(cv_test *t, const cv_watchdog *watchdog, uint64_t gap_ns)
{
    const cv_expiry expiry = cv_withhold(t, watchdog, gap_ns);
    if (!expiry.tripped) {
        cv_skip(t, "the node has no SYNC watchdog: it tolerates a gap of %.0f ms",
                cv_to_ms(gap_ns));
    }
    return expiry;
}

/*
 * The gap at which the watchdog trips, to a hundredth of `trips_ns`, given one gap that it is known
 * to tolerate and one that it does not. Each trial goes into the check's plot.
 */
static uint64_t bisect(cv_test *t, const cv_watchdog *watchdog, uint64_t holds_ns,
                       uint64_t trips_ns)
{
    for (unsigned trial = 1; trips_ns - holds_ns > trips_ns / 100; trial++) {
        const uint64_t gap_ns = (holds_ns + trips_ns) / 2;
        const bool tripped = cv_withhold(t, watchdog, gap_ns).tripped;
        cv_plot_add(t, tripped ? "tripped" : "held", trial, cv_to_ms(gap_ns));
        *(tripped ? &trips_ns : &holds_ns) = gap_ns;
    }
    return (holds_ns + trips_ns) / 2;
}

uint64_t cv_need_sync_timeout(cv_test *t, const cv_watchdog *watchdog)
{
    const uint64_t longest_ns = CV_LONGEST_SYNC_GAP * watchdog->period_ns;
    /* Triggered at twice the rate, most watchdogs that are too eager hold until the gap. */
    cv_watchdog eager = *watchdog;
    eager.period_ns /= 2;
    cv_expect_sync_holds(t, &eager, 2, "although the SYNC comes twice in each period of 1006h");
    const cv_expiry expiry = cv_need_sync_expiry(t, &eager, longest_ns);
    cv_plot_begin(t, "SYNC watchdog", "Trial", "Gap between two SYNCs (ms)");
    cv_plot_limit_add(t, "cycle period (1006h)", cv_to_ms(watchdog->period_ns));
    /* The EMCY comes no sooner than the time-out, so it narrows the search. */
    const uint64_t emcy_ns = cv_between(expiry.last_trigger, expiry.emcy).ns;
    const uint64_t trips_ns =
        expiry.emcy.found ? emcy_ns + cv_tolerance_ns(t, emcy_ns) : longest_ns;
    const uint64_t bisected_ns =
        bisect(t, &eager, cv_min(watchdog->period_ns, trips_ns) / 2, trips_ns);
    /* A node that reports only its first gap seems to hold in every trial. */
    const uint64_t timeout_ns = expiry.emcy.found ? cv_min(bisected_ns, emcy_ns) : bisected_ns;
    cv_plot_limit_add(t, "time-out found", cv_to_ms(timeout_ns));
    cv_figure_add(t, "watchdog_factor", (double)timeout_ns / (double)watchdog->period_ns,
                  "x 1006h");
    return timeout_ns;
}
