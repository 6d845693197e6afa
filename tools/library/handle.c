/* The life of a covet_node, and how a verdict reaches the user's handler. */
#include "tools/library/handle.h"

#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "reports/formats/printable.h"
#include "tools/library/user_test.h"

typedef struct {
    cv_seen all;
    bool has_own[CV_ID_MASK + 1];
    cv_seen own[CV_ID_MASK + 1];
} starts;

/* It lasts until the process ends: a test's clean-up may close a node that has closed itself. */
struct covet_node {
    covet_handler *handler;
    void *context;
    const char *file;
    int line;
    pid_t owner;
    covet_node *older;
    cv_user_report report; /* kept here, because the handler does not return */

    /* NULL once it is closed. */
    cv_user_test *test;
    starts *starts;
};

/* Only so that a leak checker in the user's program finds every node reachable. */
static covet_node *_Atomic newest;

static void tell(const covet_node *node, covet_outcome outcome, const char *text)
{
    node->handler(node->context, outcome, node->file != NULL ? node->file : "", node->line, text);
}

static _Noreturn void end_test(const covet_node *node, covet_outcome outcome, const char *text)
{
    tell(node, outcome, text);
    abort(); /* going on would let the test pass */
}

static void shut(covet_node *node, cv_ending ending)
{
    node->report = cv_user_test_close(node->test, ending);
    node->test = NULL;
    free(node->starts);
    node->starts = NULL;
}

static void conclude(covet_node *node, cv_ending ending)
{
    shut(node, ending);
    const cv_user_report *report = &node->report;
    if (report->notes != NULL) {
        tell(node, COVET_NOTED, report->notes);
    }
    if (report->verdict != CV_PASS) {
        end_test(node, report->verdict == CV_SKIP ? COVET_SKIPPED : COVET_FAILED, report->finding);
    }
}

/* An assertion of the user's own leaves the test without covet_close(). */
static void put_back_at_exit(int status, void *context)
{
    (void)status;
    covet_node *node = context;
    if (node->test != NULL && node->owner == getpid()) {
        shut(node, (cv_ending){.end_record = cv_now(node->test->session.t).next_record});
    }
}

covet_node *(covet_open)(const char *target, covet_handler *handler, void *context,
                         const char *file, int line)
{
    cv_error error;
    covet_node *node = cv_alloc(1, sizeof *node);
    *node = (covet_node){
        .handler = handler, .context = context, .file = file, .line = line, .owner = getpid()};
    node->older = atomic_exchange(&newest, node);
    node->test = cv_user_test_open(target, &error);
    on_exit(put_back_at_exit, node);
    if (node->test == NULL) {
        node->report.finding = cv_printable(error.text, "\n    ");
        end_test(node, COVET_FAILED, node->report.finding);
    }
    node->starts = cv_alloc(1, sizeof *node->starts);
    cv_count_from(node, cv_now(node->test->session.t));
    return node;
}

void(covet_close)(covet_node *node)
{
    if (node != NULL && node->test != NULL) {
        conclude(node, (cv_ending){.end_record = cv_now(node->test->session.t).next_record});
    }
}

covet_node *covet_at(covet_node *node, const char *file, int line)
{
    if (node != NULL) {
        node->file = file;
        node->line = line;
    }
    return node;
}

void cv_perform(covet_node *node, cv_action *action, void *context)
{
    if (node->test == NULL) {
        end_test(node, COVET_FAILED, "the node is closed");
    }
    const cv_ending ending = cv_try(node->test->session.t, action, context);
    if (ending.verdict != CV_PASS) {
        conclude(node, ending);
    }
}

void cv_count_from(covet_node *node, cv_seen point)
{
    node->starts->all = point;
    memset(node->starts->has_own, 0, sizeof node->starts->has_own);
}

void cv_count_id_from(covet_node *node, uint32_t id, cv_seen point)
{
    node->starts->own[id] = point;
    node->starts->has_own[id] = true;
}

cv_seen cv_start_of(const covet_node *node, uint32_t id)
{
    return node->starts->has_own[id] ? node->starts->own[id] : node->starts->all;
}
