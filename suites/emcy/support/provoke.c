#include "suites/emcy/support/provoke.h"

#include "suites/support/lost_master.h"
#include "suites/support/sync_watchdog.h"

static cv_watchdog set_up_rpdo(cv_test *t)
{
    const cv_pdo rpdo = cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    return (cv_watchdog){.trigger_frame = cv_rpdo_frame(t, &rpdo)};
}

static const struct {
    const char *name;
    cv_watchdog (*set_up)(cv_test *t);
    unsigned periods;
} ways[CV_MEANS_COUNT] = {
    {"a short RPDO", set_up_rpdo, 0},
    {"a lost heartbeat", cv_need_heartbeat_watchdog, CV_MASTER_LOST_AFTER},
    {"lost guarding", cv_need_guarding_watchdog, CV_MASTER_LOST_AFTER},
    {"a lost SYNC", cv_need_sync_watchdog, CV_LONGEST_SYNC_GAP},
};

cv_seen cv_repeat_cause(cv_test *t, const cv_provoked *error)
{
    if (error->means != CV_BY_SHORT_RPDO) {
        return cv_trigger_watchdog(t, &error->watchdog, 1);
    }
    cv_frame cut = error->watchdog.trigger_frame;
    cut.length--;
    cv_enter(t, CV_OPERATIONAL);
    return cv_send(t, cut);
}

cv_seen cv_emcy_since(cv_test *t, cv_seen after)
{
    return cv_next(t, after, cv_emcy_id(t), cv_between(after, cv_now(t)).ns);
}

void cv_need_prompt_emcy(cv_test *t)
{
    cv_need_emcy(t);
    if (cv_can_write(t, CV_EMCY_INHIBIT_TIME)) {
        cv_set_if_present(t, CV_EMCY_INHIBIT_TIME, 0);
    }
}

uint64_t cv_reporting_ns(const cv_test *t)
{
    return cv_scaled_ms(t, 120) * CV_MS;
}

cv_provoked cv_need_error_by(cv_test *t, cv_means means)
{
    cv_need_prompt_emcy(t);
    cv_provoked error = {
        .means = means, .name = ways[means].name, .watchdog = ways[means].set_up(t)};
    error.within_ns = ways[means].periods * error.watchdog.period_ns + cv_reporting_ns(t);
    error.emcy =
        cv_next_provoked_emcy(t, cv_repeat_cause(t, &error), error.within_ns + cv_patience_ns(t));
    if (!error.emcy.found) {
        cv_reset_communication(t); /* the error may stand unreported, and hinder the next means */
        cv_skip(t, "%s gives no EMCY", error.name);
    }
    cv_settle(t);
    if (!cv_answers(t)) {
        cv_enter(t, CV_PRE_OPERATIONAL); /* the error has stopped the node */
    }
    return error;
}

static void attempt(cv_test *t, void *context)
{
    cv_provoked *error = context;
    *error = cv_need_error_by(t, error->means);
}

cv_provoked cv_need_error_among(cv_test *t, cv_means first, cv_means last)
{
    cv_need_emcy(t);
    const char *reasons = "";
    for (cv_means means = first; means <= last; means++) {
        cv_provoked error = {.means = means};
        const char *reason = cv_try_or_skip(t, attempt, &error);
        if (reason == NULL) {
            return error;
        }
        reasons = cv_say(t, "%s%s%s", reasons, means == first ? "" : "; ", reason);
    }
    cv_skip(t, "covet finds no way to provoke an error: %s", reasons);
}

cv_provoked cv_need_error(cv_test *t)
{
    return cv_need_error_among(t, CV_BY_SHORT_RPDO, CV_BY_LOST_SYNC);
}

static void remove_cause(cv_test *t, const cv_provoked *error)
{
    if (error->means == CV_BY_SHORT_RPDO) {
        cv_enter(t, CV_OPERATIONAL);
        cv_send(t, error->watchdog.trigger_frame);
    } else {
        cv_produce(t, error->watchdog.trigger_frame, error->watchdog.period_ns);
        cv_settle(t);
        cv_enter(t, CV_OPERATIONAL);
    }
}

cv_seen cv_try_end_error(cv_test *t, const cv_provoked *error)
{
    remove_cause(t, error);
    /* An error reset that still shows the bit which this error has set is another error's. */
    const unsigned raised = error->emcy.frame.data[CV_EMCY_REGISTER_BYTE] & CV_COMMUNICATION_ERROR &
                            ~(unsigned)cv_traits_of(t)->error_register;
    const uint64_t end_ns = cv_now(t).at_ns + cv_patience_ns(t);
    cv_seen reset = error->emcy;
    do {
        reset = cv_next_error_reset(t, reset, end_ns - cv_min(reset.at_ns, end_ns));
    } while (reset.found && (reset.frame.data[CV_EMCY_REGISTER_BYTE] & raised) != 0);
    return reset;
}

void cv_need_error_ended(cv_test *t, cv_provoked *error)
{
    if (cv_try_end_error(t, error).found) {
        return;
    }
    cv_stop_producing(t, error->watchdog.trigger_frame.id);
    cv_reset_node(t);
    *error = cv_need_error_by(t, error->means); /* skips if the error outlasts even that */
    cv_reset_node(t);
    cv_need_prompt_emcy(t);
    error->watchdog = ways[error->means].set_up(t);
    remove_cause(t, error);
}
