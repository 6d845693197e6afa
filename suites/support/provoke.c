#include "suites/support/provoke.h"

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

/* CiA 301 leaves it to the vendor whether 1014h is valid from the start. */
static void switch_emcy_on(cv_test *t)
{
    const uint32_t predefined = CV_ID_EMCY + (uint32_t)cv_node_id(t);
    if (cv_can_write(t, CV_EMCY_COB_ID) &&
        cv_get_or(t, CV_EMCY_COB_ID, 0) == (CV_COB_ID_INVALID | predefined)) {
        cv_set(t, CV_EMCY_COB_ID, predefined);
        cv_suppose_emcy(t);
    }
}

void cv_need_prompt_emcy(cv_test *t)
{
    switch_emcy_on(t);
    cv_need_emcy(t);
    if (cv_can_write(t, CV_EMCY_INHIBIT_TIME)) {
        cv_set_if_present(t, CV_EMCY_INHIBIT_TIME, 0);
    }
}

uint64_t cv_reporting_ns(const cv_test *t)
{
    return cv_scaled_ms(t, 120) * CV_MS;
}

typedef struct {
    cv_provoked error;
    bool unreported; /* the node has been given an error that it must know of, and said nothing */
} provocation;

static void provoke(cv_test *t, void *context)
{
    provocation *tried = context;
    cv_provoked *error = &tried->error;
    const cv_means means = error->means;
    cv_need_prompt_emcy(t);
    cv_make_loss_visible(t); /* a node that stops instead may be unable to send the EMCY */
    error->name = ways[means].name;
    error->watchdog = ways[means].set_up(t);
    error->within_ns = ways[means].periods * error->watchdog.period_ns + cv_reporting_ns(t);
    const cv_seen cause = cv_repeat_cause(t, error);
    error->emcy = cv_next_provoked_emcy(t, cause, error->within_ns + cv_patience_ns(t));
    if (!error->emcy.found) {
        tried->unreported |= means != CV_BY_LOST_SYNC;
        cv_reset_communication(t); /* the error may stand unreported, and hinder the next means */
        cv_skip(t, "%s gives no EMCY", error->name);
    }
    /* A later silence shows nothing unless it lasts longer than this node has taken. */
    error->within_ns = cv_max(error->within_ns, cv_between(cause, error->emcy).ns * 5 / 4);
    cv_settle(t);
    if (!cv_answers(t)) {
        cv_enter(t, CV_PRE_OPERATIONAL); /* the error has stopped the node */
    }
    cv_point_at(t, error->emcy);
}

cv_provoked cv_need_error_by(cv_test *t, cv_means means)
{
    provocation tried = {.error.means = means};
    provoke(t, &tried);
    return tried.error;
}

/* Why each means has failed, or NULL once one has worked. */
static const char *try_each_means(cv_test *t, provocation *tried, cv_means first, cv_means last)
{
    cv_need_prompt_emcy(t);
    const char *reasons = "";
    for (cv_means means = first; means <= last; means++) {
        tried->error = (cv_provoked){.means = means};
        const char *reason = cv_try_or_skip(t, provoke, tried);
        if (reason == NULL) {
            return NULL;
        }
        reasons = cv_say(t, "%s%s%s", reasons, means == first ? "" : "; ", reason);
    }
    return reasons;
}

cv_provoked cv_need_error_among(cv_test *t, cv_means first, cv_means last)
{
    provocation tried = {0};
    const char *reasons = try_each_means(t, &tried, first, last);
    if (reasons == NULL) {
        return tried.error;
    }
    if (tried.unreported && cv_get_or(t, CV_EMCY_COB_ID, 0) != 0) {
        cv_blocked(t, "emcy.short-rpdo,heartbeat.event,guarding.event-code",
                   "the node has 1014h, but reports no error: %s", reasons);
    }
    cv_skip(t, "covet finds no way to provoke an error: %s", reasons);
}

cv_provoked cv_need_second_error(cv_test *t, cv_means first)
{
    provocation tried = {0};
    const char *reasons = try_each_means(t, &tried, first, CV_BY_LOST_SYNC);
    if (reasons != NULL) {
        cv_skip(t, "covet finds no way to provoke a second error: %s", reasons);
    }
    return tried.error;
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

/* The control of a later silence: some nodes report an error only once between two resets. */
static bool is_reported_again(cv_test *t, const cv_provoked *error)
{
    cv_provoked again = *error;
    again.emcy =
        cv_next_provoked_emcy(t, cv_repeat_cause(t, error), error->within_ns + cv_patience_ns(t));
    return again.emcy.found && cv_try_end_error(t, &again).found;
}

void cv_need_error_ended(cv_test *t, cv_provoked *error)
{
    if (cv_try_end_error(t, error).found && is_reported_again(t, error)) {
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
