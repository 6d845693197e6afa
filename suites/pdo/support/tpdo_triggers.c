#include "suites/pdo/support/tpdo_triggers.h"

typedef struct {
    cv_pdo *tpdo;
    cv_source source;
} search;

static void find_source(cv_test *t, void *context)
{
    search *wanted = context;
    wanted->source = cv_need_source(t, wanted->tpdo);
}

/* Without an entry if there is none. */
static cv_source source_of(cv_test *t, cv_pdo *tpdo)
{
    search wanted = {.tpdo = tpdo};
    cv_try_or_skip(t, find_source, &wanted);
    return wanted.source;
}

/* A node may take a timer only while the type has a use for it, so that is written first. */
static void set_up_triggered(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup)
{
    const cv_address timer = cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER);
    source_of(t, tpdo);
    cv_pdo_unlock(t, tpdo);
    if (setup.event_timer_ms != 0) {
        const bool taken = cv_can_write(t, timer) &&
                           cv_try_write(t, timer, setup.event_timer_ms).status == CV_SDO_DONE;
        setup.event_timer_ms = taken ? (uint16_t)cv_get(t, timer) : 0;
    }
    cv_pdo_set_up(t, tpdo, setup);
}

static cv_source *share_source(cv_test *t, const cv_triggered *group, size_t position)
{
    const cv_source source = source_of(t, &group->tpdos.items[position]);
    if (source.entry == NULL) {
        return NULL;
    }
    for (size_t i = 0; i < position; i++) {
        if (group->sources[i] != NULL && group->sources[i]->entry == source.entry) {
            group->sources[i]->restless |= source.restless;
            return group->sources[i];
        }
    }
    cv_source *own = cv_temporary(t, 1, sizeof *own);
    *own = source;
    return own;
}

/* A TPDO that strays onto another's identifier would be counted as that one. */
static void disable_others(cv_test *t, cv_pdos kept)
{
    const cv_pdos all = cv_pdos_of(t, CV_TPDO);
    for (const cv_pdo *tpdo = all.items; tpdo < all.items + all.count; tpdo++) {
        const cv_address address = cv_pdo_at(tpdo, CV_PDO_COB_ID);
        bool stays = !cv_can_write(t, address);
        for (size_t i = 0; i < kept.count; i++) {
            stays = stays || kept.items[i].number == tpdo->number;
        }
        const uint64_t cob_id =
            stays ? CV_COB_ID_INVALID : cv_get_or(t, address, CV_COB_ID_INVALID);
        if (cv_cob_id_is_valid(cob_id)) {
            cv_try_write(t, address, cob_id | CV_COB_ID_INVALID);
        }
    }
}

cv_triggered cv_need_triggered(cv_test *t, cv_pdo_setup setup)
{
    cv_triggered group = {.sync = cv_prepare_sync(t)};
    group.tpdos = cv_need_outer_pdos(t, CV_TPDO, set_up_triggered, setup);
    disable_others(t, group.tpdos);
    group.sources = (cv_source **)cv_temporary(t, group.tpdos.count, sizeof(cv_source *));
    for (size_t i = 0; i < group.tpdos.count; i++) {
        const cv_address timer = cv_pdo_at(&group.tpdos.items[i], CV_PDO_EVENT_TIMER);
        group.sources[i] = share_source(t, &group, i);
        if (setup.event_timer_ms != 0) {
            group.timer_ns = cv_max(group.timer_ns, cv_get_or(t, timer, 0) * CV_MS);
        }
    }
    return group;
}

uint16_t cv_short_timer_ms(const cv_test *t)
{
    return cv_scaled_ms(t, 40);
}

bool cv_can_trigger(cv_test *t, const cv_triggered *group, size_t position, cv_trigger trigger)
{
    const cv_pdo *tpdo = &group->tpdos.items[position];
    switch (trigger) {
    case CV_BY_TIMER:
        return cv_get_or(t, cv_pdo_at(tpdo, CV_PDO_EVENT_TIMER), 0) != 0;
    case CV_BY_EVENT:
        return group->sources[position] != NULL;
    case CV_BY_REMOTE:
        return (tpdo->cob_id & CV_COB_ID_NO_RTR) == 0;
    default:
        return true;
    }
}

static void raise_events(cv_test *t, const cv_triggered *group, bool has_sdo)
{
    for (size_t i = 0; i < group->tpdos.count; i++) {
        cv_source *source = group->sources[i];
        size_t first = 0;
        while (group->sources[first] != source) {
            first++;
        }
        if (source != NULL && first == i && (has_sdo || source->written == 0)) {
            /* An input may have fewer bits than its entry, or follow an output that has been reset.
             */
            source->value = has_sdo ? cv_get(t, source->entry->address) : source->value;
            cv_raise_event(t, source);
        }
    }
}

static void request_all(cv_test *t, const cv_triggered *group)
{
    for (size_t i = 0; i < group->tpdos.count; i++) {
        if (cv_can_trigger(t, group, i, CV_BY_REMOTE)) {
            cv_send_remote(t, group->tpdos.items[i].id, cv_pdo_length(&group->tpdos.items[i]));
        }
    }
}

cv_seen cv_apply_trigger(cv_test *t, const cv_triggered *group, cv_trigger trigger)
{
    const cv_seen before = cv_now(t);
    switch (trigger) {
    case CV_BY_TIMER:
        cv_wait(t, group->timer_ns);
        break;
    case CV_BY_EVENT:
        raise_events(t, group, true);
        break;
    case CV_BY_SYNC:
        cv_send(t, group->sync);
        break;
    case CV_BY_REMOTE:
        request_all(t, group);
        break;
    }
    cv_settle(t);
    return before;
}

cv_seen cv_apply_all_triggers(cv_test *t, const cv_triggered *group, cv_nmt_state state)
{
    const cv_seen before = cv_now(t);
    raise_events(t, group, state != CV_STOPPED);
    cv_apply_trigger(t, group, CV_BY_SYNC);
    cv_apply_trigger(t, group, CV_BY_SYNC);
    cv_apply_trigger(t, group, CV_BY_REMOTE);
    cv_wait_after(t, before, group->timer_ns + cv_settle_ns(t));
    return before;
}

cv_seen cv_sent_since(cv_test *t, cv_seen after, const cv_pdo *tpdo)
{
    return cv_next(t, after, tpdo->id, cv_between(after, cv_now(t)).ns);
}
