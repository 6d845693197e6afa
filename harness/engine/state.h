/* The engine's own state. Checks do not include this: they go through the verbs. */
#ifndef HARNESS_ENGINE_STATE_H
#define HARNESS_ENGINE_STATE_H

#include <setjmp.h>

#include "harness/base/text.h"
#include "harness/engine/judge/dropped_writes.h"
#include "harness/engine/judge/passive.h"
#include "harness/engine/restore/journal.h"
#include "harness/engine/runner.h"
#include "harness/engine/test.h"
#include "harness/master/link.h"
#include "harness/result/result.h"

/* How a piece of a check ended. The strings are owned, and NULL where they do not apply. */
typedef struct cv_ending {
    cv_verdict verdict;
    char *message;
    char *expected;
    char *observed;
    char *tolerance;
    size_t end_record;
} cv_ending;

typedef struct cv_deferred {
    cv_action *run;
    void *context;
    bool early; /* before the node has to prove that it is alive */
} cv_deferred;

/* What belongs to the running check, and is dropped after it. */
typedef struct cv_case {
    cv_result *result;
    cv_ending ending;
    char step[128];
    cv_text warnings;
    cv_text notes;
    size_t warning_count;
    size_t warned_at_record;

    cv_journal journal;
    cv_deferred deferred[8];
    size_t deferred_count;
    bool disturbed; /* something other than SDO uploads has been sent or done */
    uint32_t last_free_id;

    void **allocations;
    size_t allocation_count;
    size_t allocation_capacity;
} cv_case;

/* What probing has shown to raise an event in one TPDO. */
typedef struct cv_known_source {
    bool probed;
    cv_source source; /* without an entry where nothing does */
} cv_known_source;

struct cv_test {
    const cv_target *target;
    cv_settings settings;
    cv_run *run;
    cv_link link;
    cv_watch *watch;
    cv_traits traits;
    cv_write_keeping write_keeping;

    bool id_taken[CV_ID_MASK + 1]; /* heard at the first contact, or in the node's description */
    bool may_be_rpdo[CV_ID_MASK + 1];
    bool neighbours[CV_HIGHEST_NODE_ID + 1];
    cv_known_source sources[CV_PDO_LIMIT];

    bool took_stray; /* the last attempt took an EMCY for its answer that may be the node's own */

    jmp_buf *escape;
    cv_case current;
};

void cv_ending_clear(cv_ending *ending);

/* Ends the innermost cv_try() with the ending that is already set. */
_Noreturn void cv_escape(cv_test *t);

/* Runs a piece and forgets how it ended. True if it ran to its end. */
bool cv_attempt(cv_test *t, cv_action *action, void *context);

#endif
