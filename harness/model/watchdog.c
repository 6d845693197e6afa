/* What life guarding and a heartbeat consumer share: a time that runs from the last frame. */
#include "harness/model/state.h"

void cv_watchdog_set(cv_model *m, cv_watchdog *watchdog, int64_t time_ms)
{
    watchdog->is_doubtful =
        cv_tolerate(m, CV_TOLERATE_CHANGED_WATCH, watchdog->was_fed && time_ms != 0);
    watchdog->runs = false;
    watchdog->time_ms = time_ms;
}

void cv_watchdog_feed(cv_model *m, cv_watchdog *watchdog, bool is_sure)
{
    if (watchdog->may_have_expired) {
        cv_nmt_may_recover(m);
    }
    is_sure = is_sure && watchdog->time_ms != CV_UNKNOWN && m->nmt.reset == CV_NO_RESET &&
              m->now_ns >= m->nmt.awake_ns;
    watchdog->was_fed = true;
    watchdog->fed_ns = m->now_ns;
    watchdog->runs = is_sure && watchdog->time_ms > 0;
    watchdog->is_doubtful = !is_sure && watchdog->time_ms != 0;
    watchdog->may_have_expired = false;
}

void cv_watchdog_advance(cv_model *m, cv_watchdog *watchdog, const char *lost)
{
    if (watchdog->is_doubtful) {
        cv_emcy_expose(m, CV_LOST_PEER);
    }
    const uint64_t time_ns = (uint64_t)watchdog->time_ms * CV_MS;
    const uint64_t silent_ns = m->now_ns - watchdog->fed_ns;
    if (!watchdog->runs || silent_ns + cv_slack_ns(m, time_ns) < time_ns) {
        return;
    }
    if (!watchdog->may_have_expired) {
        watchdog->may_have_expired = true;
        cv_emcy_provoke(m, CV_LOST_PEER);
    }
    const bool was_commanded = m->nmt.commanded_ns > watchdog->fed_ns;
    cv_nmt_may_fall_back(m);
    if (silent_ns > time_ns + cv_slack_ns(m, time_ns) + m->setup.reaction_ns) {
        watchdog->runs = false;
        if (!was_commanded) {
            cv_nmt_must_fall_back(m, lost);
        }
    }
}
