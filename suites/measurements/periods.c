/* The period of the node's cyclic frames. */
#include <math.h>
#include <string.h>

#include "suites/measurements/sampling.h"
#include "suites/measurements/subjects.h"

enum {
    PERIOD_MS = 50
};

typedef struct {
    uint32_t id;
    uint64_t period_ns;
    cv_seen last;
} pulse;

static cv_seen next_beat(cv_test *t, const pulse *cyclic, cv_seen after)
{
    return cv_next(t, after, cyclic->id, 2 * cyclic->period_ns + cv_patience_ns(t));
}

/* A gap of several whole periods has lost frames in it. Any other gap is a sample, however odd. */
static unsigned missing_in(const pulse *cyclic, cv_seen next)
{
    const double periods = (double)cv_between(cyclic->last, next).ns / (double)cyclic->period_ns;
    return periods > 1.5 && fabs(periods - round(periods)) < 0.25 ? (unsigned)round(periods) - 1
                                                                  : 0;
}

/* An input that changes sends the TPDO before its timer does. */
static bool is_event(const pulse *cyclic, cv_seen next)
{
    return memcmp(cyclic->last.frame.data, next.frame.data, next.frame.length) != 0 &&
           cv_between(cyclic->last, next).ns < cyclic->period_ns * 9 / 10;
}

static void follow(cv_test *t, cv_sampler *sampler, void *context)
{
    pulse *cyclic = context;
    if (cv_is_first_round(sampler) || !cyclic->last.found) {
        cyclic->last = next_beat(t, cyclic, cv_now(t));
    }
    const cv_seen next = cyclic->last.found ? next_beat(t, cyclic, cyclic->last) : cyclic->last;
    const unsigned missing = next.found ? missing_in(cyclic, next) : 1;
    for (unsigned i = 1; i <= missing; i++) {
        cv_sample_lost(sampler, cyclic->last.at_ns + i * cyclic->period_ns);
    }
    if (missing == 0 && !is_event(cyclic, next)) {
        cv_sample_gap(t, sampler, cyclic->last, next);
    }
    cyclic->last = next;
}

/* A node may round the time that it is given, so the nominal period is the one that it shows. */
static void measure_pulse(cv_test *t, uint32_t id, cv_address timer, cv_silence silence)
{
    pulse cyclic = {.id = id, .period_ns = cv_get(t, timer) * CV_MS};
    if (cyclic.period_ns == 0) {
        cv_blocked(t, "sdo.write-reads-back", "%s reads 0 after covet has set it",
                   cv_name_of(t, timer));
    }
    cv_subject_of(t)->nominal_ns = cyclic.period_ns;
    cv_take_samples(t, follow, &cyclic, 0, silence);
}

void cv_measure_heartbeat(cv_test *t)
{
    cv_need_writable(t, CV_HEARTBEAT_TIME, "heartbeat");
    cv_set(t, CV_HEARTBEAT_TIME, cv_scaled_ms(t, PERIOD_MS));
    measure_pulse(t, cv_error_control_id(t), CV_HEARTBEAT_TIME,
                  (cv_silence){"the heartbeat does not come in its period; see the heartbeat suite",
                               "heartbeat.period"});
}

void cv_measure_event_timer(cv_test *t)
{
    const cv_pdo_setup timed = {.type = CV_ANY_EVENT_TYPE,
                                .event_timer_ms = cv_scaled_ms(t, PERIOD_MS)};
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, timed);
    cv_enter(t, CV_OPERATIONAL);
    measure_pulse(
        t, tpdo.id, cv_pdo_at(&tpdo, CV_PDO_EVENT_TIMER),
        (cv_silence){"the TPDO does not come in its event timer's period; see the pdo suite",
                     "pdo.event-timer-period"});
}
