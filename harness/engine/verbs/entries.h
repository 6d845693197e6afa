/*
 * Verbs that read and write numbers, in the size that the description gives. Each comes twice:
 * read and write judge the node, while get and set only prepare the check. Where the node may
 * decline, they skip it; any other refusal blocks it, so that one fault fails one check.
 */
#ifndef HARNESS_ENGINE_VERBS_ENTRIES_H
#define HARNESS_ENGINE_VERBS_ENTRIES_H

#include "harness/engine/verbs/transfer.h"

/* In bytes; 0 where the size varies or the description lacks the entry. */
size_t cv_size_of(const cv_test *t, cv_address address);

/* As the entry's type has it: "-1234", "1.5" or "0Ah". Valid until the check ends. */
const char *cv_number_text(cv_test *t, cv_address address, uint64_t value);

uint64_t cv_read(cv_test *t, cv_address address);
void cv_write(cv_test *t, cv_address address, uint64_t value);
void cv_expect_value(cv_test *t, cv_address address, uint64_t expected, const char *when);

/* Reads an entry whose write the node has confirmed. */
void cv_expect_kept(cv_test *t, cv_address address, uint64_t written);

/* Writes each value and reads it back. */
void cv_expect_stored(cv_test *t, cv_address address, const uint64_t *values, size_t count);

uint64_t cv_get(cv_test *t, cv_address address);

/* `absent` where the description lacks the entry or the node refuses it. */
uint64_t cv_get_or(cv_test *t, cv_address address, uint64_t absent);

/* Writes only if the value differs, so that it also serves where the entry is read-only. */
void cv_set(cv_test *t, cv_address address, uint64_t value);

/* The same, but an absent entry is no obstacle: for switching off what a node may have. */
void cv_set_if_present(cv_test *t, cv_address address, uint64_t value);

cv_reply cv_try_write(cv_test *t, cv_address address, uint64_t value);

#endif
