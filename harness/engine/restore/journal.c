#include "harness/engine/restore/journal.h"

#include "harness/base/bytes.h"
#include "harness/base/memory.h"

void cv_journal_add(cv_journal *journal, const cv_change *change)
{
    journal->changes =
        cv_grow(journal->changes, &journal->capacity, journal->count + 1, sizeof *change);
    journal->changes[journal->count++] = *change;
}

bool cv_journal_has(const cv_journal *journal, cv_address address)
{
    for (size_t i = journal->count; i > 0; i--) {
        const cv_change *change = &journal->changes[i - 1];
        if (change->address == address && !change->undone && !change->refused) {
            return true;
        }
    }
    return false;
}

bool cv_journal_held(const cv_journal *journal, cv_address address, uint64_t value)
{
    for (size_t i = 0; i < journal->count; i++) {
        const cv_change *change = &journal->changes[i];
        if (change->address == address && !change->is_input &&
            cv_get_le(change->bytes, change->size) == value) {
            return true;
        }
    }
    return false;
}

bool cv_journal_is_first(const cv_journal *journal, size_t at)
{
    for (size_t i = at; i > 0; i--) {
        if (journal->changes[i - 1].address == journal->changes[at].address) {
            return false;
        }
    }
    return true;
}
