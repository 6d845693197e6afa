#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/state.h"

enum {
    WARNINGS_SHOWN = 8
};

_Noreturn void cv_end(cv_test *t, cv_ending ending)
{
    t->current->ending = ending;
    t->current->marks.expectation.kind = CV_EXPECTED_UNKNOWN; /* the check may live on */
    longjmp(*t->current->escape, 1);
}

cv_ending cv_try(cv_test *t, cv_action *action, void *context)
{
    jmp_buf here;
    jmp_buf *const outer = t->current->escape;
    t->current->escape = &here;
    if (setjmp(here) == 0) {
        action(t, context);
        t->current->ending = (cv_ending){.verdict = CV_PASS, .end_record = t->run->trace.count};
    }
    t->current->escape = outer;
    return t->current->ending;
}

__attribute__((format(printf, 2, 0))) static char *worded(const char *step, const char *format,
                                                          va_list arguments)
{
    cv_text text = {0};
    cv_text_printf(&text, "%s%s", step, step[0] != '\0' ? ": " : "");
    cv_text_vprintf(&text, format, arguments);
    return cv_text_take(&text);
}

/* Declares `message`: the words of the variadic function that it stands in, kept until the end. */
#define WORD(step)                                                     \
    va_list arguments;                                                 \
    va_start(arguments, format);                                       \
    const char *message = cv_keep(t, worded(step, format, arguments)); \
    va_end(arguments)

_Noreturn void cv_fail(cv_test *t, const char *format, ...)
{
    WORD(t->current->step);
    cv_end(t, cv_ending_here(t, CV_FAIL, message));
}

_Noreturn void cv_skip(cv_test *t, const char *format, ...)
{
    WORD("");
    cv_end(t, cv_ending_here(t, CV_SKIP, message));
}

_Noreturn void cv_not_allowed(cv_test *t, const char *format, ...)
{
    WORD("");
    t->current->met_ban = true;
    cv_end(t, cv_ending_here(t, CV_SKIP, message));
}

_Noreturn void cv_blocked(cv_test *t, const char *owners, const char *format, ...)
{
    WORD("");
    cv_block(t, owners, cv_ending_here(t, CV_FAIL, message));
}

void cv_control(cv_test *t, const char *owners, bool seen, const char *what)
{
    if (!seen) {
        cv_blocked(t, owners, "no %s, so its absence elsewhere would show nothing", what);
    }
    t->current->has_control = true;
}

_Noreturn void cv_lost(cv_test *t, const char *format, ...)
{
    WORD("");
    cv_end(t, cv_ending_here(t, CV_ERROR, message));
}

_Noreturn void cv_mismatch(cv_test *t, const char *message, const char *expected,
                           const char *observed, const char *tolerance)
{
    const char *step = t->current->step;
    cv_ending ending =
        cv_ending_here(t, CV_FAIL, cv_say(t, "%s%s%s", step, step[0] != '\0' ? ": " : "", message));
    ending.expected = cv_say(t, "%s", expected);
    ending.observed = cv_say(t, "%s", observed);
    ending.tolerance = tolerance != NULL ? cv_say(t, "%s", tolerance) : NULL;
    ending.marks.wording = cv_add_wording(ending.marks.wording, observed);
    ending.timed = ending.timed || tolerance != NULL;
    cv_end(t, ending);
}

static void add_line(cv_text *text, const char *line)
{
    cv_text_printf(text, "%s%s", text->length > 0 ? "\n" : "", line);
}

void cv_warn(cv_test *t, const char *format, ...)
{
    cv_case *current = t->current;
    WORD(current->step);
    if (strstr(cv_text_string(&current->warnings), message) != NULL) {
        return;
    }
    if (current->warning_count++ == 0) {
        current->first_warning = cv_ending_here(t, CV_WARN, message);
    }
    if (current->warning_count <= WARNINGS_SHOWN) {
        add_line(&current->warnings, message);
    } else if (current->warning_count == WARNINGS_SHOWN + 1) {
        add_line(&current->warnings, "and more of the kind");
    }
}

void cv_fail_since(cv_test *t, cv_edition edition, const char *format, ...)
{
    WORD("");
    if (cv_edition_of(t) >= edition) {
        cv_fail(t, "%s", message);
    }
    cv_warn(t, "%s; CiA 301 forbids that from edition %s on", message, cv_edition_name(edition));
}

void cv_note(cv_test *t, const char *format, ...)
{
    WORD("");
    if (strstr(cv_text_string(&t->current->notes), message) == NULL) {
        add_line(&t->current->notes, message);
    }
}

void cv_step(cv_test *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(t->current->step, sizeof t->current->step, format, arguments);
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
    cv_case *current = t->current;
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
    WORD("");
    return message;
}

const char *cv_try_or_skip(cv_test *t, cv_action *action, void *context)
{
    const cv_ending ending = cv_try(t, action, context);
    if (ending.verdict != CV_PASS && ending.verdict != CV_SKIP) {
        cv_end(t, ending);
    }
    return ending.message;
}

void cv_precondition(cv_test *t, const char *owners, cv_action *action, void *context)
{
    const cv_ending ending = cv_try(t, action, context);
    if (ending.verdict == CV_FAIL) {
        cv_block(t, owners, ending);
    }
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}

void cv_leave_out(cv_test *t, const char *format, ...)
{
    WORD("");
    t->current->result->parts_left_out++;
    cv_note(t, "left out: %s", message);
}

void cv_block_part(cv_test *t, const char *owners, const char *format, ...)
{
    WORD("");
    cv_add_side_fault(t, owners, cv_ending_here(t, CV_FAIL, message));
    t->current->result->parts_left_out++;
}

void cv_report_leftover(cv_test *t, const char *what)
{
    cv_run_add_note(t->run, cv_format("%s %s.", t->current->result->check->id, what));
}

const cv_check *cv_running_check(const cv_test *t)
{
    return t->current->result->check;
}
