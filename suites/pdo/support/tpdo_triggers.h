/*
 * The TPDOs of a cell of the trigger matrix, and the means to apply each trigger to all of them.
 * Take them with cv_need_triggered() in Pre-operational, start the node, and count their frames
 * from the moment that cv_apply_trigger() returns.
 */
#ifndef SUITES_PDO_SUPPORT_TPDO_TRIGGERS_H
#define SUITES_PDO_SUPPORT_TPDO_TRIGGERS_H

#include "suites/pdo/support/pdo_group.h"

typedef enum cv_trigger {
    CV_BY_TIMER,
    CV_BY_EVENT,
    CV_BY_SYNC,
    CV_BY_REMOTE
} cv_trigger;

typedef struct cv_triggered {
    cv_pdos tpdos;
    cv_source **sources; /* for each, or NULL; TPDOs that carry the same entry share theirs */
    cv_frame sync;
    uint64_t timer_ns; /* the longest of their event timers; 0 if none has one */
} cv_triggered;

/* The outer TPDOs, each with a source of events if it can have one. The timer is optional too. */
cv_triggered cv_need_triggered(cv_test *t, cv_pdo_setup setup);

/* A short event timer for cv_need_triggered(). */
uint16_t cv_short_timer_ms(const cv_test *t);

/* Whether the trigger can be applied to the TPDO at that position. */
bool cv_can_trigger(cv_test *t, const cv_triggered *group, size_t position, cv_trigger trigger);

/* Returns the moment before, once the node has had time to answer. Not for events in Stopped. */
cv_seen cv_apply_trigger(cv_test *t, const cv_triggered *group, cv_trigger trigger);

/* Applies every trigger that the state permits, and returns the moment before the first. */
cv_seen cv_apply_all_triggers(cv_test *t, const cv_triggered *group, cv_nmt_state state);

/* The TPDO's first frame from `after` until now. */
cv_seen cv_sent_since(cv_test *t, cv_seen after, const cv_pdo *tpdo);

#endif
