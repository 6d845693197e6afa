/*
 * Verbs that cause an event in a TPDO. What counts as an event is up to the node, so covet tries
 * what the target and the description offer, and uses the first means that is seen to work.
 */
#ifndef HARNESS_ENGINE_VERBS_EVENTS_H
#define HARNESS_ENGINE_VERBS_EVENTS_H

#include "harness/engine/verbs/pdo.h"

typedef struct cv_source {
    const cv_entry *entry; /* what the TPDO carries */
    cv_address written; /* the entry itself, or the output that is wired to it; 0 if it is driven */

    bool restless;  /* the TPDO also comes unasked, as with a noisy input */
    bool repeats;   /* and that again and again with the same data, which no input explains */
    uint64_t value; /* what the entry holds */
} cv_source;

/* Maps the source into the TPDO where it is not there already. Call cv_pdo_set_up() afterwards. */
cv_source cv_need_source(cv_test *t, cv_pdo *tpdo);

/* Gives the entry another value, and returns the moment at which that was asked for. */
cv_seen cv_raise_event(cv_test *t, cv_source *source);

#endif
