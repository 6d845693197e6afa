/* Running an action on each of several items, with the node put back in between. */
#include "harness/engine/case.h"
#include "harness/engine/restore/restore.h"

enum {
    FINDINGS_SHOWN = 8
};

void cv_for_each(cv_test *t, cv_action *action, void *items, size_t count, size_t size,
                 const char *none)
{
    const char *first_reason = none;
    size_t skipped = 0;
    cv_marks *marks = &t->current->marks;
    const cv_marks outer = *marks;
    const size_t first_record = t->run->trace.count;
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            *marks = (cv_marks){.undone_from = first_record, .undone_to = t->run->trace.count};
        }
        const size_t mark = cv_journal_mark(t);
        const char *reason = cv_try_or_skip(t, action, (char *)items + i * size);
        if (reason != NULL && skipped++ == 0) {
            first_reason = reason;
        }
        if (i + 1 < count) {
            cv_roll_back(t, mark);
        }
        t->current->step[0] = '\0';
    }
    marks->undone_from = outer.undone_from;
    marks->undone_to = outer.undone_to;
    if (skipped == count) {
        cv_skip(t, "%s", first_reason);
    }
    if (skipped > 0) {
        t->current->result->parts_left_out += skipped;
        cv_note(t, "%zu of %zu left out, the first because %s", skipped, count, first_reason);
    }
}

typedef struct {
    cv_action *action;
    void *item;
    struct findings {
        size_t count;
        cv_ending first;
        const char *others;
    } * findings;
} cell;

static void try_cell(cv_test *t, void *context)
{
    const cell *next = context;
    struct findings *findings = next->findings;
    const cv_ending ending = cv_try(t, next->action, next->item);
    if (ending.verdict != CV_FAIL) {
        if (ending.verdict != CV_PASS) {
            cv_end(t, ending);
        }
    } else if (findings->count++ == 0) {
        findings->first = ending;
    } else if (findings->count <= FINDINGS_SHOWN) {
        findings->others = cv_say(t, "%s\nalso: %s", findings->others, ending.message);
    }
}

typedef struct {
    cell *cells;
    size_t count;
    const char *none;
} matrix;

static void try_cells(cv_test *t, void *context)
{
    const matrix *all = context;
    cv_for_each(t, try_cell, all->cells, all->count, sizeof *all->cells, all->none);
}

void cv_sweep(cv_test *t, cv_action *action, void *items, size_t count, size_t size,
              const char *none)
{
    struct findings findings = {.others = ""};
    matrix all = {cv_temporary(t, count + 1, sizeof(cell)), count, none};
    for (size_t i = 0; i < count; i++) {
        all.cells[i] = (cell){action, (char *)items + i * size, &findings};
    }
    const cv_ending ending = cv_try(t, try_cells, &all);
    if (findings.count > 0 && ending.verdict != CV_ERROR) {
        const char *rest = findings.count > FINDINGS_SHOWN
                               ? cv_say(t, "\nand %zu more", findings.count - FINDINGS_SHOWN)
                               : "";
        findings.first.message = cv_say(t, "%s%s%s", findings.first.message, findings.others, rest);
        cv_end(t, findings.first);
    }
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}
