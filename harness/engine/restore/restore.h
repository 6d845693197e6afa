/* Puts the node back as a check found it, by the gentlest means that works. */
#ifndef HARNESS_ENGINE_RESTORE_RESTORE_H
#define HARNESS_ENGINE_RESTORE_RESTORE_H

#include "harness/engine/restore/journal.h"
#include "harness/engine/verbs/verdict.h"

typedef struct cv_deferred {
    cv_action *run;
    void *context;
    bool early; /* before the node has to prove that it is alive */
} cv_deferred;

/* What the running check leaves to be put back. */
typedef struct cv_clean_up {
    cv_journal journal;
    cv_deferred deferred[8];
    size_t deferred_count;
    bool disturbed; /* something other than SDO uploads has been sent or done */
    bool lost;      /* the node is gone, and a verdict says so already */
    bool rewound;   /* its storage and inputs have been put back from outside */
    bool rewritten; /* an entry needed its old value again after the last remedy */
} cv_clean_up;

/* Whether covet has commanded any state but Pre-operational since it last commanded that. */
bool cv_may_have_left_pre_operational(const cv_test *t);

/* Within a check: ends covet's cyclic frames, and undoes the changes made since the mark. */
size_t cv_journal_mark(const cv_test *t);
void cv_roll_back(cv_test *t, size_t mark);

/* The same for all changes, after the check. What goes wrong from here on is a side fault. */
void cv_undo_all(cv_test *t);

/* Runs what the check has deferred, the last first and each once. */
void cv_run_deferred(cv_test *t, bool only_early);

/* After a check, before anything is reset: whether the node still answers. */
bool cv_prove_alive(cv_test *t);

/* The `error` for a node that does not, with all that is known of the cause. */
cv_ending cv_loss(cv_test *t, cv_ending before);

/* After a check. `suspect` if the node misbehaved. False if the node cannot be brought back. */
bool cv_restore(cv_test *t, bool suspect);

#endif
