/*
 * A node starts its services by other code after a reset than at power-on. Each is seen to work
 * before the reset, so that only the reset is on trial.
 */
#include "suites/support/fault_list.h"
#include "suites/support/provoke.h"
#include "suites/support/states.h"

enum {
    ANY_ERROR = 0x01 /* the generic bit of 1001h */
};

static void expect_two(cv_test *t, uint32_t id, uint16_t period_ms, const char *what)
{
    const uint64_t timeout_ns = period_ms * CV_MS + cv_patience_ns(t);
    cv_expect_next(t, cv_expect_next(t, cv_now(t), id, timeout_ns, what), id, timeout_ns, what);
}

static void heartbeat(cv_test *t, void *context)
{
    (void)context;
    const uint16_t period_ms = cv_scaled_ms(t, 50);
    cv_set(t, CV_HEARTBEAT_TIME, period_ms);
    expect_two(t, cv_error_control_id(t), period_ms, "heartbeat");
}

/* Some nodes answer only while they have a life time. This one is too long to run out. */
static void guarding(cv_test *t, void *context)
{
    (void)context;
    cv_need_guarding(t);
    if (!cv_try_guard(t).answer.found) {
        cv_set(t, CV_GUARD_TIME, 60000);
        cv_set(t, CV_LIFE_TIME_FACTOR, 3);
        cv_expect_guard_reply(t);
    }
    cv_set_if_present(t, CV_LIFE_TIME_FACTOR, 0);
}

static void synchronous_tpdo(cv_test *t, void *context)
{
    (void)context;
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_enter(t, CV_OPERATIONAL);
    cv_wait_after(t, cv_send(t, sync), cv_scaled_ms(t, 20) * CV_MS);
    cv_expect_next(t, cv_send(t, sync), tpdo.id, cv_patience_ns(t), "TPDO after a SYNC");
}

static void timed_tpdo(cv_test *t, void *context)
{
    (void)context;
    const cv_pdo_setup setup = {.type = CV_ANY_EVENT_TYPE, .event_timer_ms = cv_scaled_ms(t, 50)};
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, setup);
    cv_enter(t, CV_OPERATIONAL);
    expect_two(t, tpdo.id, setup.event_timer_ms, "TPDO by its event timer");
}

static void receive_on(cv_test *t, cv_pdo *rpdo)
{
    cv_pdo_set_up(t, rpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const cv_address address = cv_mapped_address(rpdo->mapping[0]);
    const cv_entry *entry = cv_entry_at(t, address);
    if (entry == NULL || !cv_is_scratch_application(t, entry) ||
        cv_mapping_of(entry) != rpdo->mapping[0]) {
        cv_skip(t, "%s carries nothing that covet may change", rpdo->name);
    }
    cv_frame frame = cv_rpdo_frame(t, rpdo);
    const uint64_t value = cv_other_value(t, entry, cv_get(t, address));
    cv_pdo_put(rpdo, &frame, address, value);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait_after(t, cv_send(t, frame), cv_scaled_ms(t, 20) * CV_MS);
    cv_expect_value(t, address, value, "after the RPDO");
}

static void rpdo(cv_test *t, void *context)
{
    (void)context;
    cv_for_one_pdo(t, CV_RPDO, receive_on);
}

static void emcy(cv_test *t, void *context)
{
    (void)context;
    const cv_provoked error = cv_need_error(t);
    cv_try_end_error(t, &error);
    cv_stop_producing(t, error.watchdog.trigger_frame.id);
}

typedef struct {
    const char *name;
    cv_action *run;
    const char *owners; /* of a fault that it has before any reset */
} service;

/* EMCY is last, because the search for an error may itself reset the node. */
static const service services[] = {
    {"heartbeat", heartbeat, "heartbeat.period,heartbeat.or-guarding"},
    {"guarding", guarding, "guarding.request-answered"},
    {"SYNC", synchronous_tpdo, "sync.every-cycle,pdo.tpdo-carries-dictionary"},
    {"event timer", timed_tpdo, "pdo.event-timer-period"},
    {"RPDO", rpdo, "pdo.rpdo-reaches-dictionary"},
    {"EMCY", emcy, "emcy.form,emcy.short-rpdo"},
};

static void need_service(cv_test *t, void *context)
{
    const service *needed = context;
    cv_precondition(t, needed->owners, needed->run, NULL);
}

/* The bits of 1001h that an error of communication may set, and that the node at rest does not. */
static uint64_t standing_errors(cv_test *t)
{
    return cv_get(t, CV_ERROR_REGISTER) & (ANY_ERROR | CV_COMMUNICATION_ERROR) &
           ~(uint64_t)cv_traits_of(t)->error_register;
}

/* Also ends a step that the service has named. */
static void leave_service(cv_test *t)
{
    cv_step(t, "%s", "");
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static bool works_before(cv_test *t, service tried)
{
    const char *obstacle = cv_try_or_skip(t, need_service, &tried);
    leave_service(t);
    if (obstacle != NULL) {
        cv_leave_out(t, "%s, because %s", tried.name, obstacle);
    }
    return obstacle == NULL;
}

static void run_around_reset(cv_test *t, cv_seen (*reset)(cv_test *t), const char *name)
{
    bool worked[CV_COUNT(services)];
    bool any = false;
    cv_try_power_cycle(t);
    for (size_t i = 0; i < CV_COUNT(services); i++) {
        worked[i] = works_before(t, services[i]);
        any = any || worked[i];
    }
    if (!any) {
        cv_skip(t, "the node shows none of the services before a reset");
    }
    reset(t);
    cv_fault_list dead = {0};
    cv_ending first = {0};
    for (size_t i = 0; i < CV_COUNT(services); i++) {
        if (!worked[i]) {
            continue;
        }
        if (services[i].run == emcy && standing_errors(t) != 0) {
            cv_leave_out(t, "EMCY after %s, because the earlier error still stands", name);
            continue;
        }
        const cv_ending ending = cv_try(t, services[i].run, NULL);
        if (ending.verdict == CV_ERROR) {
            cv_end(t, ending);
        }
        if (ending.verdict != CV_PASS) {
            first = dead.count == 0 ? ending : first;
            cv_list_fault(t, &dead, cv_say(t, "%s: %s", services[i].name, ending.message));
        }
        leave_service(t);
    }
    if (dead.count > 0) {
        first.verdict = CV_FAIL;
        first.marks.wording = 0; /* that of the symptom, which other checks may share */
        first.message =
            cv_say(t, "what worked before %s does not work after it:%s", name, dead.lines);
        cv_end(t, first);
    }
}

static void services_work_after_reset(cv_test *t)
{
    run_around_reset(t, cv_reset_communication, "reset communication");
    run_around_reset(t, cv_reset_node, "reset node");
}

static void reset_with_error(cv_test *t, void *means)
{
    if (!cv_try_power_cycle(t)) {
        cv_reset_node(t);
    }
    const uint64_t before = standing_errors(t);
    const cv_provoked error = cv_need_error_by(t, *(const cv_means *)means);
    const uint64_t raised = standing_errors(t) & ~before;
    if (raised == 0) {
        cv_skip(t, "%s sets no new bit of 1001h", error.name);
    }
    cv_reset_node(t);
    const uint64_t left = standing_errors(t) & raised;
    if (left != 0) {
        cv_mismatch(t, cv_say(t, "the error from %s outlasts reset node in 1001h", error.name),
                    "none of its bits, as after power-on", cv_say(t, "%02Xh", (unsigned)left),
                    NULL);
    }
}

static void reset_node_clears_errors(cv_test *t)
{
    cv_means means[] = {CV_BY_SHORT_RPDO, CV_BY_LOST_HEARTBEAT, CV_BY_LOST_GUARDING,
                        CV_BY_LOST_SYNC};
    cv_for_each(t, reset_with_error, means, CV_COUNT(means), sizeof *means, NULL);
}

static const cv_check checks[] = {
    {CV_SERVICES_AFTER_RESET, services_work_after_reset,
     "Heartbeat, guarding, SYNC, PDOs and EMCY work after each kind of reset as they did before",
     "CiA 301 4.2, 7.3.2", NULL},
    {"nmt.reset-node-clears-errors", reset_node_clears_errors,
     "A communication error whose cause is gone does not outlast reset node in 1001h",
     "CiA 301 4.2, 7.2.7.1 and 7.3.2.2.1", NULL},
};

CV_CHECKS(nmt_services, checks);
