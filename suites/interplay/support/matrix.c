#include "suites/interplay/support/matrix.h"

#include "suites/support/consumers.h"
#include "suites/support/provoke.h"

/* Stands for any value in `error_register`, which one of covet's own errors may have changed. */
#define UNKNOWN_REGISTER UINT64_MAX

enum {
    SAMPLED_DISTURBANCES = 4,
    COMMUNICATION_BITS = 0x11 /* of 1001h; the others are the application's */
};

typedef struct {
    cv_activity *activity;
    cv_disturbances series;
    const struct ending *ending; /* instead of the series */
} cell;

static void silence_consumers(cv_test *t, void *context)
{
    (void)context;
    cv_need_consumers(t);
}

static void hasten_emcy(cv_test *t, void *context)
{
    (void)context;
    cv_need_prompt_emcy(t);
}

static void set_scene(cv_test *t, cv_activity *activity)
{
    cv_try_or_skip(t, silence_consumers, NULL);
    cv_try_or_skip(t, hasten_emcy, NULL);
    cv_prepare_rpdo(t, &activity->scene);
    activity->set_up(t, activity);
    activity->error_register = UNKNOWN_REGISTER;
}

static void start(cv_test *t, cv_activity *activity)
{
    cv_enter(t, CV_OPERATIONAL);
    activity->error_register = cv_get(t, CV_ERROR_REGISTER);
}

/* A fault may outlast a reset, and must not be blamed on the next disturbance. */
static void refresh_node(cv_test *t)
{
    cv_stop_producing(t, cv_error_control_id(t));
    cv_stop_producing(t, cv_heartbeat_of(cv_absent_node(t, CV_WATCHED_NODE)).id);
    if (!cv_walks_all(t) || !cv_try_power_cycle(t)) {
        cv_reset_node(t);
    }
}

void cv_restart_activity(cv_test *t, cv_activity *activity)
{
    refresh_node(t);
    set_scene(t, activity);
    start(t, activity);
}

void cv_clear_suspects(cv_activity *activity)
{
    activity->suspects = (cv_disturbances){0};
}

cv_seen cv_disturb(cv_test *t, cv_activity *activity, cv_disturbance *disturbance)
{
    cv_disturbances *suspects = &activity->suspects;
    suspects->items = suspects->count > 0 ? suspects->items : disturbance;
    suspects->count = (size_t)(disturbance - suspects->items) + 1;
    const cv_seen before = cv_now(t);
    cv_step(t, "%s, after %s", activity->name, disturbance->name);
    disturbance->apply(t, disturbance, &activity->scene);
    if ((disturbance->involves & CV_WITH_ERROR) == 0) {
        return before;
    }
    activity->error_register = UNKNOWN_REGISTER;
    return cv_now(t);
}

void cv_expect_no_error(cv_test *t, cv_activity *activity, cv_seen after)
{
    if (cv_boot_up_since(t, after).found) {
        cv_mismatch(t, "the node resets", "no boot-up", "a boot-up", NULL);
    }
    const uint64_t now = cv_get(t, CV_ERROR_REGISTER);
    cv_expect_no_emcy(t, cv_next_bus_emcy(t, after, cv_between(after, cv_now(t)).ns),
                      "the node reports an error");
    /* Heat or a short circuit may come at any time, and sets the generic bit along with its own. */
    const uint64_t raised = now & ~activity->error_register;
    if (raised != 0 && (raised & ~(uint64_t)COMMUNICATION_BITS) == 0 &&
        !cv_emcy_since(t, after).found) {
        cv_expect_hex(t, "value of 1001h", now, activity->error_register);
    }
    activity->error_register = now;
}

void cv_expect_no_side_effect(cv_test *t, cv_activity *activity, cv_seen after)
{
    const uint8_t state = activity->state != NULL ? activity->state(t, activity) : cv_state(t);
    cv_expect_no_error(t, activity, after);
    cv_expect_same_state(t, state, CV_OPERATIONAL, "the node leaves Operational");
}

static bool is_own(const cv_activity *activity, cv_address address)
{
    for (size_t i = 0; address != 0 && i < CV_COUNT(activity->own); i++) {
        const uint16_t index = cv_index_of(activity->own[i]);
        if (address == activity->own[i] ||
            (cv_is_pdo_index(index) && (cv_index_of(address) & ~CV_PDO_LIMIT) == index)) {
            return true;
        }
    }
    return false;
}

static cv_disturbances choose(cv_test *t, const cv_activity *activity)
{
    const cv_disturbances all = cv_list_disturbances(t, &activity->scene);
    const size_t stride = cv_walks_all(t) ? 1 : all.count / SAMPLED_DISTURBANCES + 1;
    cv_disturbances chosen = {all.items, 0};
    for (size_t i = stride / 2; i < all.count; i += stride) {
        cv_disturbance next = all.items[i];
        next.keeps_value = next.address == activity->rival;
        const bool is_neighbour = cv_index_of(next.address) == cv_index_of(activity->own[0]);
        if ((is_neighbour || !activity->is_further) && (next.involves & activity->excludes) == 0 &&
            !is_own(activity, next.address)) {
            chosen.items[chosen.count++] = next;
        }
    }
    if (stride > 1) {
        cv_note(t, "%zu of %zu disturbances are tried; --exhaustive tries all", chosen.count,
                all.count);
    }
    return chosen;
}

/* No disturbance is addressed to the service's own entries. */
static void endure(cv_test *t, cv_activity *activity, cv_disturbances series)
{
    uint64_t before[CV_COUNT(activity->own)];
    for (size_t i = 0; i < CV_COUNT(before); i++) {
        before[i] = cv_get_or(t, activity->own[i], 0);
    }
    cv_step(t, "%s", activity->name);
    activity->endure(t, activity, series);
    for (size_t i = 0; i < CV_COUNT(before); i++) {
        if (before[i] != 0) {
            cv_expect_value(t, activity->own[i], before[i], "although it has not been written");
        }
    }
}

typedef struct ending {
    const char *name;
    cv_seen (*reset)(cv_test *t); /* NULL where the service is switched off */
} ending;

static const ending endings[] = {
    {"being switched off", NULL},
    {"reset communication", cv_reset_communication},
    {"reset node", cv_reset_node},
};

static void end(cv_test *t, cv_activity *activity, const ending *by)
{
    activity->endure(t, activity, (cv_disturbances){0});
    cv_step(t, "%s, after %s", activity->name, by->name);
    if (by->reset == NULL) {
        activity->switch_off(t, activity);
        cv_settle(t);
    }
    activity->expect_ended(t, activity, by->reset != NULL ? by->reset(t) : cv_now(t));
    cv_enter(t, CV_PRE_OPERATIONAL);
    set_scene(t, activity);
    start(t, activity);
    cv_step(t, "%s, set up again after %s", activity->name, by->name);
}

static size_t count_endings(const cv_test *t, const cv_activity *activity)
{
    return activity->expect_ended != NULL && cv_walks_all(t) && !activity->is_further
               ? CV_COUNT(endings)
               : 0;
}

/* An ending begins by seeing the service run, which also judges the ending before. */
static void run_next(cv_test *t, void *context)
{
    const cell *next = context;
    if (next->ending != NULL) {
        end(t, next->activity, next->ending);
    } else {
        endure(t, next->activity, next->series);
    }
}

static void run_alone(cv_test *t, void *context)
{
    const cell *one = context;
    cv_restart_activity(t, one->activity);
    if (one->ending != NULL) {
        cv_step(t, "%s", one->activity->name);
        end(t, one->activity, one->ending);
        one->activity->endure(t, one->activity, one->series);
    } else {
        endure(t, one->activity, one->series);
    }
}

typedef struct {
    cell *items;
    size_t count;
} cells;

static void add_cells(cells *list, cv_activity *activity, cv_disturbances series,
                      size_t endings_too)
{
    for (size_t i = 0; i < series.count; i++) {
        list->items[list->count++] = (cell){activity, {&series.items[i], 1}, NULL};
    }
    for (size_t i = 0; i < endings_too; i++) {
        list->items[list->count++] = (cell){activity, .ending = &endings[i]};
    }
}

/* Keeps the first finding. After it the service must be sound undisturbed, and is set up anew. */
static bool passes(cv_test *t, cell next, cv_ending *first)
{
    cv_clear_suspects(next.activity);
    const cv_ending outcome = cv_try(t, run_next, &next);
    if (outcome.verdict == CV_PASS) {
        return true;
    }
    if (outcome.verdict != CV_FAIL) {
        cv_end(t, first->verdict == CV_FAIL && outcome.verdict != CV_ERROR ? *first : outcome);
    }
    if (first->verdict != CV_FAIL) {
        *first = outcome;
        cv_precondition(t, next.activity->owners, run_alone, &(cell){.activity = next.activity});
    }
    cv_restart_activity(t, next.activity);
    return false;
}

/* Goes on behind the suspects of each finding, and returns them all. */
static cells find_suspects(cv_test *t, cv_activity *activity, cv_disturbances rest,
                           cv_ending *first)
{
    cells suspects = {cv_temporary(t, rest.count + CV_COUNT(endings), sizeof(cell)), 0};
    for (size_t i = 0; i < count_endings(t, activity); i++) {
        if (!passes(t, (cell){activity, .ending = &endings[i]}, first)) {
            add_cells(&suspects, activity, (cv_disturbances){0}, count_endings(t, activity));
            break;
        }
    }
    while (!passes(t, (cell){activity, rest, NULL}, first) && activity->suspects.count > 0) {
        const cv_disturbances blamed = activity->suspects;
        add_cells(&suspects, activity, blamed, 0);
        const size_t done = (size_t)(blamed.items - rest.items) + blamed.count;
        rest = (cv_disturbances){rest.items + done, rest.count - done};
    }
    return suspects;
}

static void try_each_alone(cv_test *t, cells list)
{
    if (list.count > 0) {
        cv_sweep(t, run_alone, list.items, list.count, sizeof(cell), "");
    }
}

void cv_walk_disturbances(cv_test *t, cv_activity *activity)
{
    set_scene(t, activity);
    const cv_disturbances series = choose(t, activity);
    start(t, activity);
    cv_ending first = {.verdict = CV_PASS};
    try_each_alone(t, find_suspects(t, activity, series, &first));
    if (first.verdict == CV_PASS) {
        return;
    }
    /* The symptom may have come late, when its cause was no longer suspected. */
    cells all = {cv_temporary(t, series.count + CV_COUNT(endings), sizeof(cell)), 0};
    add_cells(&all, activity, series, count_endings(t, activity));
    try_each_alone(t, all);
    first.message = cv_say(t, "%s, but only with other disturbances before it", first.message);
    cv_end(t, first);
}
