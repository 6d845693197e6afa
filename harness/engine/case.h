/* The running check: how it is going, and the memory that it has asked for. */
#ifndef HARNESS_ENGINE_CASE_H
#define HARNESS_ENGINE_CASE_H

#include <setjmp.h>

#include "harness/engine/judge/attempt.h"
#include "harness/engine/state.h"

typedef struct cv_case {
    cv_attempt *attempt;
    cv_result *result; /* the attempt's */
    jmp_buf *escape;   /* to the innermost cv_try() */
    cv_ending ending;  /* on its way there */
    char step[128];
    cv_text warnings;
    cv_text notes;
    size_t warning_count;
    cv_ending first_warning;
    uint32_t last_free_id;
    size_t repetitions; /* of the node's last frame, back to back */

    cv_marks marks; /* what the check has last looked at, which a verdict is then about */
    bool cleaning_up;
    bool met_ban; /* a safety rule has kept it from something */
    bool has_control;
    uint32_t silent_ids[4]; /* on which it has expected silence, and seen no frame before */
    size_t silent_id_count;

    void **allocations;
    size_t allocation_count;
    size_t allocation_capacity;
} cv_case;

/* An ending at this point of the check. The message must live as long as the check. */
cv_ending cv_ending_here(const cv_test *t, cv_verdict verdict, const char *message);

/* Says what was expected, just before a verb fails the check. `from` may be NULL. */
cv_unmet *cv_note_expectation(cv_test *t, cv_expected kind, uint64_t value, const cv_seen *from);

/* Notes that an input has been set, or with 0 for the address that the power is being cycled. */
void cv_note_intervention(cv_test *t, cv_address input, uint64_t value);

/* Adds a text to the digest of cv_marks. */
uint32_t cv_add_wording(uint32_t digest, const char *text);

/* Puts the ending's texts and evidence into the result, which then owns copies. */
void cv_write_ending(const cv_test *t, cv_ending ending, cv_result *result);

/*
 * Notes a fault that is the subject of `owners`. The ending's verdict is what the check gets if
 * none of them reports it. The check goes on; cv_block() also ends it.
 */
void cv_add_side_fault(cv_test *t, const char *owners, cv_ending ending);
_Noreturn void cv_block(cv_test *t, const char *owners, cv_ending ending);

/* The catalogue's owners of a basic fault. `address` is the entry that it concerns, or 0. */
const char *cv_owners_of(const cv_test *t, cv_basic_fault fault, cv_address address);

#endif
