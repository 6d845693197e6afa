#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/state.h"

enum {
    WARNINGS_SHOWN = 8
};

void cv_ending_clear(cv_ending *ending)
{
    free(ending->message);
    free(ending->expected);
    free(ending->observed);
    free(ending->tolerance);
    *ending = (cv_ending){0};
}

_Noreturn void cv_escape(cv_test *t)
{
    longjmp(*t->escape, 1);
}

cv_verdict cv_try(cv_test *t, cv_action *action, void *context)
{
    jmp_buf here;
    jmp_buf *const outer = t->escape;
    t->escape = &here;
    if (setjmp(here) != 0) {
        t->escape = outer;
        return t->current.ending.verdict;
    }
    action(t, context);
    t->escape = outer;
    return CV_PASS;
}

bool cv_attempt(cv_test *t, cv_action *action, void *context)
{
    const cv_ending before = t->current.ending;
    t->current.ending = (cv_ending){0};
    const bool finished = cv_try(t, action, context) == CV_PASS;
    cv_ending_clear(&t->current.ending);
    t->current.ending = before;
    return finished;
}

__attribute__((format(printf, 3, 0))) static char *worded(const char *lead, const char *step,
                                                          const char *format, va_list arguments)
{
    cv_text text = {0};
    cv_text_printf(&text, "%s%s%s", lead, step, step[0] != '\0' ? ": " : "");
    cv_text_vprintf(&text, format, arguments);
    return cv_text_take(&text);
}

static void set_ending(cv_test *t, cv_verdict verdict, char *message)
{
    cv_ending_clear(&t->current.ending);
    t->current.ending.verdict = verdict;
    t->current.ending.message = message;
    t->current.ending.end_record = t->run->trace.count;
}

#define END_WITH(verdict, lead, step)                              \
    va_list arguments;                                             \
    va_start(arguments, format);                                   \
    set_ending(t, verdict, worded(lead, step, format, arguments)); \
    va_end(arguments);                                             \
    cv_escape(t)

_Noreturn void cv_fail(cv_test *t, const char *format, ...)
{
    END_WITH(CV_FAIL, "", t->current.step);
}

_Noreturn void cv_skip(cv_test *t, const char *format, ...)
{
    END_WITH(CV_SKIP, "", "");
}

_Noreturn void cv_blocked(cv_test *t, const char *format, ...)
{
    END_WITH(CV_SKIP, CV_BLOCKED, "");
}

_Noreturn void cv_lost(cv_test *t, const char *format, ...)
{
    END_WITH(CV_ERROR, "", "");
}

_Noreturn void cv_mismatch(cv_test *t, const char *message, const char *expected,
                           const char *observed, const char *tolerance)
{
    const char *step = t->current.step;
    set_ending(t, CV_FAIL, cv_format("%s%s%s", step, step[0] != '\0' ? ": " : "", message));
    t->current.ending.expected = cv_copy_string(expected);
    t->current.ending.observed = cv_copy_string(observed);
    t->current.ending.tolerance = tolerance != NULL ? cv_copy_string(tolerance) : NULL;
    cv_escape(t);
}

static void add_line(cv_text *text, const char *line)
{
    cv_text_printf(text, "%s%s", text->length > 0 ? "\n" : "", line);
}

void cv_warn(cv_test *t, const char *format, ...)
{
    cv_case *current = &t->current;
    va_list arguments;
    va_start(arguments, format);
    const char *line = cv_keep(t, worded("", current->step, format, arguments));
    va_end(arguments);
    if (strstr(cv_text_string(&current->warnings), line) != NULL) {
        return;
    }
    if (current->warning_count++ == 0) {
        current->warned_at_record = t->run->trace.count;
    }
    if (current->warning_count <= WARNINGS_SHOWN) {
        add_line(&current->warnings, line);
    } else if (current->warning_count == WARNINGS_SHOWN + 1) {
        add_line(&current->warnings, "and more of the kind");
    }
}

void cv_note(cv_test *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *line = cv_keep(t, worded("", "", format, arguments));
    va_end(arguments);
    if (strstr(cv_text_string(&t->current.notes), line) == NULL) {
        add_line(&t->current.notes, line);
    }
}

void cv_step(cv_test *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(t->current.step, sizeof t->current.step, format, arguments);
    va_end(arguments);
}

void cv_expect_equal(cv_test *t, const char *what, uint64_t observed, uint64_t expected)
{
    if (observed != expected) {
        cv_mismatch(t, cv_say(t, "wrong %s", what), cv_say(t, "%" PRIu64, expected),
                    cv_say(t, "%" PRIu64, observed), NULL);
    }
}

void cv_expect_hex(cv_test *t, const char *what, uint64_t observed, uint64_t expected)
{
    if (observed != expected) {
        cv_mismatch(t, cv_say(t, "wrong %s", what), cv_say(t, "%02" PRIX64 "h", expected),
                    cv_say(t, "%02" PRIX64 "h", observed), NULL);
    }
}

void *cv_keep(cv_test *t, void *block)
{
    cv_case *current = &t->current;
    current->allocations = cv_grow(current->allocations, &current->allocation_capacity,
                                   current->allocation_count + 1, sizeof block);
    current->allocations[current->allocation_count++] = block;
    return block;
}

void *cv_temporary(cv_test *t, size_t count, size_t size)
{
    void *block = cv_alloc(count, size);
    cv_keep(t, block);
    return block;
}

const char *cv_say(cv_test *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = cv_keep(t, worded("", "", format, arguments));
    va_end(arguments);
    return text;
}

const char *cv_try_or_skip(cv_test *t, cv_action *action, void *context)
{
    const cv_verdict verdict = cv_try(t, action, context);
    if (verdict == CV_PASS) {
        return NULL;
    }
    if (verdict != CV_SKIP) {
        cv_escape(t);
    }
    const char *reason = cv_say(t, "%s", t->current.ending.message);
    cv_ending_clear(&t->current.ending);
    return reason;
}

void cv_precondition(cv_test *t, cv_action *action, void *context)
{
    const cv_verdict verdict = cv_try(t, action, context);
    if (verdict == CV_FAIL) {
        cv_blocked(t, "%s", t->current.ending.message);
    }
    if (verdict != CV_PASS) {
        cv_escape(t);
    }
}

void cv_for_each(cv_test *t, cv_action *action, void *items, size_t count, size_t size,
                 const char *none)
{
    const char *first_reason = none;
    size_t skipped = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t mark = t->current.journal.count;
        const char *reason = cv_try_or_skip(t, action, (char *)items + i * size);
        if (reason != NULL && skipped++ == 0) {
            first_reason = reason;
        }
        if (i + 1 < count) {
            cv_roll_back(t, mark);
        }
        t->current.step[0] = '\0';
    }
    if (skipped == count) {
        cv_skip(t, "%s", first_reason);
    }
    if (skipped > 0) {
        cv_note(t, "%zu of %zu left out, the first because %s", skipped, count, first_reason);
    }
}

void cv_defer(cv_test *t, cv_action *action, void *context)
{
    assert(t->current.deferred_count < CV_COUNT(t->current.deferred));
    t->current.deferred[t->current.deferred_count++] = (cv_deferred){action, context, false};
}

void cv_defer_early(cv_test *t, cv_action *action, void *context)
{
    cv_defer(t, action, context);
    t->current.deferred[t->current.deferred_count - 1].early = true;
}

void cv_report_leftover(cv_test *t, const char *what)
{
    cv_run_add_note(t->run, cv_format("%s %s.", t->current.result->check->id, what));
}

const cv_check *cv_running_check(const cv_test *t)
{
    return t->current.result->check;
}
