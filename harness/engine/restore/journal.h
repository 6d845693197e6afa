/* What a check has changed in the node, in order. Start from {0}. */
#ifndef HARNESS_ENGINE_RESTORE_JOURNAL_H
#define HARNESS_ENGINE_RESTORE_JOURNAL_H

#include <stdbool.h>
#include <stddef.h>

#include "harness/canopen/address.h"

typedef struct cv_change {
    cv_address address;
    bool is_input; /* driven from outside the bus; its old value is `before`, not `bytes` */
    bool refused;  /* the node aborted the write, so that there should be nothing to undo */
    bool undone;
    uint64_t before;
    const uint8_t *bytes; /* not owned */
    size_t size;
} cv_change;

typedef struct cv_journal {
    cv_change *changes;
    size_t count;
    size_t capacity;
} cv_journal;

void cv_journal_add(cv_journal *journal, const cv_change *change);

/* Whether a change of that entry still waits to be undone. */
bool cv_journal_has(const cv_journal *journal, cv_address address);

/* Whether the entry held that number before one of the changes. */
bool cv_journal_held(const cv_journal *journal, cv_address address, uint64_t value);

/* Whether no earlier change is of the same entry: then this one holds the original value. */
bool cv_journal_is_first(const cv_journal *journal, size_t at);

#endif
