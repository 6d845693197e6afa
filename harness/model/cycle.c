/* How the model judges time, and frames that come with a period. */
#include "harness/model/state.h"

/* CV_TOLERATE_TIMER. They are where a check of the suites turns from a warning into a failure. */
#define TICK_NS (12 * CV_MS)
enum {
    CLOCK_PERCENT = 5
};

uint64_t cv_slack_ns(const cv_model *m, uint64_t nominal_ns)
{
    return TICK_NS + nominal_ns * CLOCK_PERCENT / 100 + m->setup.noise_ns;
}

bool cv_is_overdue(cv_model *m, uint64_t due_ns)
{
    return due_ns != 0 && m->now_ns > due_ns &&
           !cv_tolerate(m, CV_TOLERATE_BUSY, m->now_ns < m->held_until_ns);
}

/* The present frame may have been meant earlier than it came. */
uint64_t cv_earliest_after(const cv_model *m, uint64_t gap_ns)
{
    const uint64_t off_ns = cv_slack_ns(m, gap_ns) + m->waited_ns;
    return gap_ns > off_ns && m->now_ns >= m->held_until_ns ? m->now_ns + gap_ns - off_ns : 0;
}

void cv_cycle_restart(cv_model *m, cv_cycle *cycle, uint64_t period_ns)
{
    const uint64_t own_ns = cv_reacted_ns(m) + period_ns + cv_slack_ns(m, period_ns);
    const bool is_old =
        cv_tolerate(m, CV_TOLERATE_FIRST_PERIOD, period_ns != 0 && cycle->due_ns > own_ns);
    *cycle = (cv_cycle){.period_ns = period_ns,
                        .due_ns = is_old ? cycle->due_ns : own_ns,
                        .settles_ns = cv_reacted_ns(m)};
    cycle->due_ns = period_ns != 0 ? cycle->due_ns : 0;
}

static void judge_row(cv_model *m, const cv_cycle *cycle, cv_demand demand, const char *name)
{
    const uint64_t gap_ns = m->now_ns - cycle->last_ns;
    const uint64_t row_ns = m->now_ns - cycle->first_ns;
    const uint64_t nominal_ns = cycle->count * cycle->period_ns;
    const uint64_t off_ns = cv_max(row_ns, nominal_ns) - cv_min(row_ns, nominal_ns);
    cv_tolerate(m, CV_TOLERATE_TIMER, off_ns > CV_MS + cycle->all_waited_ns + m->waited_ns);
    if (gap_ns + cv_slack_ns(m, cycle->period_ns) + cycle->waited_ns < cycle->period_ns) {
        cv_object_to(m, demand, "early", 0, "a %s %.1f ms after the last, with a period of %.0f ms",
                     name, cv_to_ms(gap_ns), cv_to_ms(cycle->period_ns));
    } else if (cycle->count > 1 &&
               off_ns > cv_slack_ns(m, nominal_ns) + cycle->all_waited_ns + m->waited_ns) {
        cv_object_to(m, demand, "mean-period", 0,
                     "the last %u periods of the %s took %.1f ms each, and must take %.0f ms",
                     cycle->count, name, cv_to_ms(row_ns) / cycle->count,
                     cv_to_ms(cycle->period_ns));
    }
}

void cv_cycle_take(cv_model *m, cv_cycle *cycle, cv_demand demand, const char *name, bool is_extra)
{
    if (cycle->period_ns == 0) {
        return;
    }
    const bool is_off_beat = is_extra || m->now_ns < cv_max(cycle->settles_ns, m->held_until_ns);
    if (cycle->count > 0 && !is_off_beat) {
        judge_row(m, cycle, demand, name);
    } else {
        cycle->first_ns = m->now_ns;
        cycle->all_waited_ns = 0;
    }
    cycle->count = is_off_beat ? 0 : cycle->count + 1;
    cycle->last_ns = m->now_ns;
    cycle->waited_ns = m->waited_ns;
    cycle->all_waited_ns += m->waited_ns;
    const uint64_t due_ns = m->now_ns + cycle->period_ns + cv_slack_ns(m, cycle->period_ns);
    cycle->due_ns = m->now_ns < cycle->settles_ns ? cv_max(cycle->due_ns, due_ns) : due_ns;
}

void cv_cycle_advance(cv_model *m, const cv_cycle *cycle, cv_demand demand, const char *name,
                      uint32_t id)
{
    if (cycle->period_ns != 0 && cv_is_overdue(m, cycle->due_ns)) {
        cv_object_to(m, demand, "due", id, "no %s in time, with a period of %.0f ms", name,
                     cv_to_ms(cycle->period_ns));
    }
}
