/* Verbs that give the verdict. A check that returns has passed, or warns if it has warned. */
#ifndef HARNESS_ENGINE_VERBS_VERDICT_H
#define HARNESS_ENGINE_VERBS_VERDICT_H

#include "harness/base/units.h"
#include "harness/result/result.h"

/* The node breaks a rule of the specification, or contradicts its description. */
_Noreturn void cv_fail(cv_test *t, const char *format, ...) CV_PRINTF(2);

/* cv_fail() if the node is held to that edition or a later one. An older node gets cv_warn(). */
void cv_fail_since(cv_test *t, cv_edition edition, const char *format, ...) CV_PRINTF(3);

/* The same with what was expected and observed. `tolerance` may be NULL. */
_Noreturn void cv_mismatch(cv_test *t, const char *message, const char *expected,
                           const char *observed, const char *tolerance);

/*
 * The check does not apply: the node lacks the feature, or covet the means to reach it. Say why,
 * and what would enable it. "The node has no X" needs evidence other than X being broken.
 */
_Noreturn void cv_skip(cv_test *t, const char *format, ...) CV_PRINTF(2);

/* A skip, because going on might harm the machine or other nodes. Say what would permit it. */
_Noreturn void cv_not_allowed(cv_test *t, const char *format, ...) CV_PRINTF(2);

/*
 * A fault keeps the check from its subject. `owners` is a literal with the ids of the checks whose
 * subject that fault is, with commas. The engine runs them, and if none reports a fault, this check
 * fails with the message. That holds even if the check catches the ending and goes on.
 */
_Noreturn void cv_blocked(cv_test *t, const char *owners, const char *format, ...) CV_PRINTF(3);

/*
 * The control of a check that passes on silence: whether the same stimulus, where it is allowed,
 * has given the frame. The check is blocked if not. `what` is a noun: "TPDO on a remote frame".
 */
void cv_control(cv_test *t, const char *owners, bool seen, const char *what);

/* The check goes on without a part of its subject. Name the part and the reason. */
void cv_leave_out(cv_test *t, const char *format, ...) CV_PRINTF(2);

/* The same where a fault is the reason: as cv_blocked(), but the check goes on. */
void cv_block_part(cv_test *t, const char *owners, const char *format, ...) CV_PRINTF(3);

/* The node or the bus is gone. */
_Noreturn void cv_lost(cv_test *t, const char *format, ...) CV_PRINTF(2);

/* Legal or disputed, but other tools will object. The check goes on. */
void cv_warn(cv_test *t, const char *format, ...) CV_PRINTF(2);
void cv_note(cv_test *t, const char *format, ...) CV_PRINTF(2);

/* Names what the check is at, such as "TPDO 2", in front of all messages from here on. */
void cv_step(cv_test *t, const char *format, ...) CV_PRINTF(2);

/* `what` is a noun: "toggle bit". */
void cv_expect_equal(cv_test *t, const char *what, uint64_t observed, uint64_t expected);
void cv_expect_hex(cv_test *t, const char *what, uint64_t observed, uint64_t expected);

/* The strings of figures and plots must be literals. A figure replaces one of the same name. */
void cv_figure_add(cv_test *t, const char *name, double value, const char *unit);
void cv_plot_begin(cv_test *t, const char *title, const char *x_label, const char *y_label);
void cv_plot_limit_add(cv_test *t, const char *label, double y);
void cv_plot_add(cv_test *t, const char *group, double x, double y);

/* Zeroed memory and strings that live until the check ends. cv_keep() takes over a malloc block. */
void *cv_temporary(cv_test *t, size_t count, size_t size) __attribute__((returns_nonnull));
const char *cv_say(cv_test *t, const char *format, ...) CV_PRINTF(2);
void *cv_keep(cv_test *t, void *block);

typedef void cv_action(cv_test *t, void *context);

/* How an action ended. The strings live until the check ends, and are NULL where they do not apply.
 */
typedef struct cv_ending {
    cv_verdict verdict;
    const char *message;
    const char *expected;
    const char *observed;
    const char *tolerance;
    size_t end_record;
    cv_marks marks;
    bool timed; /* a wrong time or a missing frame, which a late host can feign */
} cv_ending;

/* The one way to run a part of a check and live on. cv_end() passes its ending on. */
cv_ending cv_try(cv_test *t, cv_action *action, void *context);
_Noreturn void cv_end(cv_test *t, cv_ending ending);

static inline bool cv_succeeds(cv_test *t, cv_action *action, void *context)
{
    return cv_try(t, action, context).verdict == CV_PASS;
}

/* cv_try() that passes on all but a skip, whose reason it returns; NULL if the action passed. */
const char *cv_try_or_skip(cv_test *t, cv_action *action, void *context);

/* cv_try() for an action whose failure is for `owners` to report, as with cv_blocked(). */
void cv_precondition(cv_test *t, const char *owners, cv_action *action, void *context);

/*
 * Runs the action on each of `count` items of `size` bytes, and after each puts back what it
 * changed. An item may skip; the check skips if all do, or with `none` if there is no item.
 */
void cv_for_each(cv_test *t, cv_action *action, void *items, size_t count, size_t size,
                 const char *none);

/*
 * cv_for_each() that goes on past a failure, for the cells of a matrix. The check then fails with
 * the first finding, and lists the others. Name each cell with cv_step().
 */
void cv_sweep(cv_test *t, cv_action *action, void *items, size_t count, size_t size,
              const char *none);

/* Has the action run after the check, however that ends, and before the engine's own clean-up. */
void cv_defer(cv_test *t, cv_action *action, void *context);

/* The same before the node has to prove that it is alive: for what brings it back within reach. */
void cv_defer_early(cv_test *t, cv_action *action, void *context);

/* A note on the whole run, for a deferred action that could not put something back. */
void cv_report_leftover(cv_test *t, const char *what);

/* The row of the catalogue that is being run, for a function that serves several. */
const cv_check *cv_running_check(const cv_test *t);

#endif
