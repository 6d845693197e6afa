/*
 * A session: one target, and the run that tests it. The command line and libcovet both test a node
 * through this, in one of two ways:
 *
 *     cv_session_open()                   cv_session_open()
 *     cv_session_run(), for checks        cv_session_begin_case(), for a caller that is the check
 *     cv_session_close()                  verbs on `t`, each inside cv_try()
 *                                         cv_session_end_case()
 *                                         cv_session_close()
 *
 * Nothing here prints or exits. Where a function returns false, `run.problem` says why, and the run
 * is still fit for the reports. The session owns the target and the run, and must not move while it
 * is open. What the spec and the settings point to must outlive it.
 */
#ifndef HARNESS_TARGET_SESSION_H
#define HARNESS_TARGET_SESSION_H

#include "harness/engine/judge/repetition.h"
#include "harness/engine/runner.h"
#include "harness/engine/test.h"
#include "harness/target/target.h"

typedef struct cv_session {
    cv_open_target opened;
    cv_settings settings;
    cv_run run;

    /* Only from cv_session_begin_case() on. */
    cv_test *t;
    cv_attempts attempts; /* the one */
    cv_result result;
} cv_session;

/* Close the session afterwards, also if this fails. */
bool cv_session_open(cv_session *session, const cv_target_spec *spec, const cv_settings *settings,
                     const cv_environment *environment);

/* Gives the run a result for each check. False if it had to stop early. */
bool cv_session_run(cv_session *session, const cv_selection *checks, const cv_progress *progress);

/* Makes the first contact, and opens the one case that the caller's verbs belong to. */
bool cv_session_begin_case(cv_session *session);

/* `ending` is that of the last cv_try(). Puts the node back, fills `result`, and returns its
 * verdict.
 */
cv_verdict cv_session_end_case(cv_session *session, cv_ending ending);

/* A session that is {0} may be closed too. */
void cv_session_close(cv_session *session);

#endif
