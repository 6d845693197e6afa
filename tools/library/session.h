/* A user's test as one check of the engine, which lasts from covet_open() to covet_close(). */
#ifndef TOOLS_LIBRARY_SESSION_H
#define TOOLS_LIBRARY_SESSION_H

#include "harness/engine/test.h"
#include "tools/covet/check_options.h"
#include "tools/target/target.h"

typedef struct cv_session {
    cv_words words;
    cv_call call;
    cv_agenda agenda;
    int bus_lock; /* -1 without one */
    cv_open_target opened;
    cv_run run;
    cv_result result;
    cv_test *t;
} cv_session;

/* How a session ended, in printable text that the caller frees. */
typedef struct cv_farewell {
    cv_verdict verdict;
    char *finding; /* NULL with a pass */
    char *notes;   /* NULL if there are none */
} cv_farewell;

/* `target` is that of covet_open(). On failure, `error` is set and nothing is left open. */
cv_session *cv_session_open(const char *target, cv_error *error);

/* `ending` is that of the last cv_try(). Puts the node back, and frees the session. */
cv_farewell cv_session_close(cv_session *session, cv_ending ending);

#endif
