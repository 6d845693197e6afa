/* Two errors at once, of which one ends. Two lost producers are in emcy.error-stands. */
#include "suites/support/consumers.h"
#include "suites/support/provoke.h"

enum {
    TIME_MS = 60
};

typedef enum {
    LATE_RPDO,
    SHORT_RPDO,
    LOST_PRODUCER
} kind;

typedef struct {
    kind kind;
    const char *name;
    cv_frame frame;   /* ends the error, and keeps it away if it comes regularly */
    uint64_t time_ns; /* for which it may stay away */
} cause;

typedef struct {
    cause ending;
    cause standing;
    uint64_t usual; /* the bits of 1001h that are set without either */
} pair;

static void set_up_rpdo(cv_test *t, cause *error, size_t position)
{
    const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
    if (position >= rpdos.count) {
        cv_skip(t, "the node has too few RPDOs for two errors");
    }
    cv_pdo *rpdo = &rpdos.items[position];
    const cv_address timer = cv_pdo_at(rpdo, CV_PDO_EVENT_TIMER);
    cv_pdo_setup setup = {.type = CV_ANY_EVENT_TYPE};
    if (error->kind == LATE_RPDO) {
        cv_need_writable(t, timer, "RPDO deadline");
        setup.event_timer_ms = cv_scaled_ms(t, TIME_MS);
    }
    cv_pdo_load(t, rpdo);
    cv_pdo_set_up(t, rpdo, setup);
    error->name = cv_say(t, "%s %s", error->kind == LATE_RPDO ? "overdue" : "short", rpdo->name);
    error->frame = cv_rpdo_frame(t, rpdo);
    error->time_ns = cv_max(cv_get_or(t, timer, 0), cv_scaled_ms(t, TIME_MS)) * CV_MS;
}

static void set_up(cv_test *t, cause *error, size_t position)
{
    if (error->kind != LOST_PRODUCER) {
        set_up_rpdo(t, error, position);
        return;
    }
    cv_need_consumers(t);
    const cv_consumer consumer =
        cv_set_consumer(t, 1, cv_absent_node(t, 0), cv_scaled_ms(t, TIME_MS));
    error->name = "lost heartbeat";
    error->frame = consumer.watchdog.trigger_frame;
    error->time_ns = consumer.time_ns;
}

/* Starting the node again may end errors, so it is to stay Operational where 1029h permits that. */
static void start_afresh(cv_test *t, pair *both)
{
    const cv_address behaviour = CV_COMMUNICATION_ERROR_BEHAVIOUR;
    cv_reset_node(t);
    cv_need_prompt_emcy(t);
    const bool stays = cv_can_write(t, behaviour) &&
                       cv_try_write(t, behaviour, CV_BEHAVIOUR_NO_CHANGE).status == CV_SDO_DONE;
    if (!stays && both->ending.kind == LOST_PRODUCER) {
        cv_skip(t, "a lost heartbeat ends Operational, and with it the RPDO's deadline");
    }
    set_up(t, &both->ending, 0);
    set_up(t, &both->standing, both->ending.kind == LOST_PRODUCER ? 0 : 1);
    cv_enter(t, CV_OPERATIONAL);
    both->usual = cv_get(t, CV_ERROR_REGISTER);
}

/* The last frame before the silence, or the short one. */
static cv_seen bring_about(cv_test *t, const cause *error)
{
    cv_frame frame = error->frame;
    if (error->kind == SHORT_RPDO) {
        frame.length--;
    }
    return cv_send(t, frame);
}

/* The first error reset since `after` that leaves no further bit in the register. */
static cv_seen all_clear_since(cv_test *t, const pair *both, cv_seen after)
{
    do {
        after = cv_next_error_reset(t, after, cv_between(after, cv_now(t)).ns);
    } while (after.found && (after.frame.data[CV_EMCY_REGISTER_BYTE] & ~both->usual) != 0);
    return after;
}

static bool is_in_error(cv_test *t, const pair *both, cv_seen since)
{
    if (!cv_answers(t)) {
        cv_reset_node(t);
        cv_skip(t, "the error stops the node");
    }
    return (cv_get(t, CV_ERROR_REGISTER) & ~both->usual) != 0 &&
           !all_clear_since(t, both, since).found;
}

/* A node may not watch that frame, or take its absence for an event that is over after a while. */
static bool lasts_alone(cv_test *t, pair *both, uint64_t duration_ns)
{
    start_afresh(t, both);
    const cv_seen start = bring_about(t, &both->standing);
    cv_wait_after(t, start, duration_ns);
    return is_in_error(t, both, start);
}

/* The control: the first error has ended only if the end of the second leaves none. */
static bool ends_too(cv_test *t, const pair *both)
{
    const cv_seen start = cv_now(t);
    cv_produce(t, both->standing.frame, both->standing.time_ns / 3);
    cv_wait(t, cv_reporting_ns(t));
    const bool ended = !is_in_error(t, both, start);
    cv_stop_producing(t, both->standing.frame.id);
    return ended;
}

static void end_one(cv_test *t, void *context)
{
    pair *both = context;
    start_afresh(t, both);
    cv_step(t, "%s and %s", both->ending.name, both->standing.name);
    const cv_seen start = bring_about(t, &both->standing);
    bring_about(t, &both->ending);
    cv_wait(t, cv_max(both->ending.time_ns, both->standing.time_ns) + cv_reporting_ns(t));
    if (!is_in_error(t, both, start)) {
        cv_skip(t, "1001h shows no lasting error");
    }
    const cv_seen mended = cv_now(t);
    cv_produce(t, both->ending.frame, both->ending.time_ns / 3);
    cv_wait(t, cv_reporting_ns(t));
    const bool stands = is_in_error(t, both, mended);
    const cv_seen reset = all_clear_since(t, both, mended);
    const uint64_t duration_ns = cv_between(start, cv_now(t)).ns;
    const bool is_latched = stands && !ends_too(t, both);
    cv_stop_producing(t, both->ending.frame.id);
    const bool is_lost = !stands && lasts_alone(t, both, duration_ns);
    cv_reset_node(t);
    if (is_latched) {
        cv_skip(t, "the errors do not end when their frames come again");
    }
    if (stands) {
        return;
    }
    if (!is_lost) {
        cv_skip(t, "the %s alone is no lasting error", both->standing.name);
    }
    cv_point_at(t, reset.found ? reset : mended);
    const char *finding =
        cv_say(t, "%s when only the first has ended, although the second alone keeps 1001h set",
               reset.found ? "an error reset clears the error register" : "1001h is cleared");
    if (both->standing.kind == LOST_PRODUCER) {
        cv_fail_since(t, CV_EDITION_4_2, "%s", finding);
    } else { /* CiA 301 does not say what ends the error of an RPDO */
        cv_warn(t, "%s", finding);
    }
}

/* A short RPDO is an event and no condition, so it is never the error that has to stand. */
static void other_error_stands(cv_test *t)
{
    pair pairs[] = {{.ending.kind = LATE_RPDO, .standing.kind = LATE_RPDO},
                    {.ending.kind = SHORT_RPDO, .standing.kind = LOST_PRODUCER},
                    {.ending.kind = LOST_PRODUCER, .standing.kind = LATE_RPDO},
                    {.ending.kind = LATE_RPDO, .standing.kind = LOST_PRODUCER},
                    {.ending.kind = SHORT_RPDO, .standing.kind = LATE_RPDO}};
    cv_need_prompt_emcy(t);
    cv_sweep(t, end_one, pairs, cv_walks_all(t) ? CV_COUNT(pairs) : 2, sizeof *pairs, "");
}

static const cv_check checks[] = {
    {"emcy.other-error-stands", other_error_stands,
     "When one of two errors ends, neither an error reset nor 1001h says that none is left",
     "CiA 301 4.2, 7.2.7.1 and 7.5.2.2", NULL},
};

CV_CHECKS(emcy_two_errors, checks);
