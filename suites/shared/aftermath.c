#include "suites/shared/aftermath.h"

#include "harness/base/memory.h"
#include "harness/engine/bench.h"

static void play(cv_test *t, void *context)
{
    ((const cv_check *)context)->run(t);
}

void cv_run_and_tidy(cv_test *t, void (*check)(cv_test *t))
{
    const cv_verdict verdict = cv_try(t, play, &(cv_check){.run = check});
    while (t->current.deferred_count > 0) {
        const cv_deferred deferred = t->current.deferred[--t->current.deferred_count];
        cv_attempt(t, deferred.run, deferred.context);
    }
    if (verdict != CV_PASS) {
        cv_escape(t);
    }
}

void cv_report_leftover(cv_test *t, const char *what)
{
    cv_run_add_note(t->run, cv_format("%s %s.", t->current.result->check->id, what));
}

bool cv_try_to_cycle_power(cv_test *t)
{
    if (t->target->power_cycle == NULL) {
        return false;
    }
    cv_cycle_power(t);
    return true;
}
