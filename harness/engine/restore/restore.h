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
} cv_clean_up;

/* Within a check: ends covet's cyclic frames, and undoes the changes made since the mark. */
size_t cv_journal_mark(const cv_test *t);
void cv_roll_back(cv_test *t, size_t mark);

/* The same for all changes, and whatever goes wrong on the way is no verdict. */
void cv_undo_all(cv_test *t);

/* Runs what the check has deferred, the last first and each once. */
void cv_run_deferred(cv_test *t, bool only_early);

/* After a check, before anything is reset: whether the node still answers. */
bool cv_prove_alive(cv_test *t);

/* After a check. `suspect` if the node misbehaved. False if the node cannot be brought back. */
bool cv_restore(cv_test *t, bool suspect);

#endif
