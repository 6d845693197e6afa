/* The running check: how it is going, and the memory that it has asked for. */
#ifndef HARNESS_ENGINE_CASE_H
#define HARNESS_ENGINE_CASE_H

#include <setjmp.h>

#include "harness/engine/state.h"

typedef struct cv_case {
    cv_result *result;
    jmp_buf *escape;  /* to the innermost cv_try() */
    cv_ending ending; /* on its way there */
    char step[128];
    cv_text warnings;
    cv_text notes;
    size_t warning_count;
    size_t warned_at_record;
    uint32_t last_free_id;
    bool took_stray; /* it took an EMCY for its answer that may be the node's own */

    void **allocations;
    size_t allocation_count;
    size_t allocation_capacity;
} cv_case;

#endif
