#include "tools/library/user_test.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "reports/formats/finding.h"
#include "reports/formats/printable.h"
#include "tools/common/environment.h"
#include "tools/common/output_options.h"
#include "tools/common/target_options.h"

#define EXAMPLE "\"--node 4 --eds node.eds -- ./node can0\""

/* Only the names of the commands and their options. tools/packaging/outline.c generates it. */
const cv_command *cv_command_outline_at(size_t position);

static bool read_words(cv_user_test *test, const char *target, cv_error *error)
{
    cv_words *words = &test->words;
    const char *line = target != NULL ? target : getenv("COVET_TARGET");
    if (line == NULL) {
        return cv_error_set(error, "COVET_TARGET is not set. Set it to what would follow "
                                   "\"covet run\", such as " EXAMPLE ".");
    }
    if (!cv_words_split_quoted(words, line)) {
        return cv_error_set(error, "a quote in the target is not closed: %s", line);
    }
    words->items = cv_grow(words->items, &words->capacity, words->count + 1, sizeof(char *));
    words->items[words->count] = NULL;
    return cv_call_read(&test->call, words->items, error) &&
           (!test->call.wants_help || cv_error_set(error, "--help is for the command covet.")) &&
           cv_check_plan_of(&test->call, &test->plan, error);
}

static bool open_session(cv_user_test *test, cv_error *error)
{
    const cv_target_spec spec = cv_target_of(&test->call);
    /* The command's default would let tests pass on a node that is not the user's. */
    if (cv_target_is_by_default(&spec)) {
        return cv_error_set(error, "no target is named. Give --sim, --plugin, --bus or a program, "
                                   "as in " EXAMPLE ".");
    }
    return cv_target_check(&spec, error) &&
           (spec.bus == NULL || cv_lock_bus(spec.bus, &test->bus_lock, error)) &&
           ((cv_session_open(&test->session, &spec, &test->plan.settings,
                             &cv_standard_environment) &&
             cv_session_begin_case(&test->session)) ||
            cv_error_set(error, "%s", test->session.run.problem));
}

static void destroy(cv_user_test *test)
{
    cv_session_close(&test->session);
    if (test->bus_lock >= 0) {
        close(test->bus_lock);
    }
    cv_check_plan_free(&test->plan);
    cv_call_free(&test->call);
    cv_words_free(&test->words);
    free(test);
}

cv_user_test *cv_user_test_open(const char *target, cv_error *error)
{
    static const cv_command command = {CV_RUN_SYNTAX};
    cv_user_test *test = cv_alloc(1, sizeof *test);
    test->call =
        (cv_call){.self = "covet", .command = &command, .command_at = cv_command_outline_at};
    test->bus_lock = -1;
    if (read_words(test, target, error) && open_session(test, error)) {
        return test;
    }
    destroy(test);
    return NULL;
}

static char *finding_of(const cv_session *session)
{
    if (session->result.verdict == CV_SKIP) {
        return cv_printable(session->result.message, " ");
    }
    cv_text text = {0};
    cv_describe_finding(&text, &session->run, &session->result, cv_dictionary_of(session->t));
    const char *first = text.data + strspn(text.data, " ");
    char *finding = cv_format("%.*s", (int)strlen(first) - 1, first);
    cv_text_free(&text);
    return finding;
}

static char *notes_of(const cv_run *run)
{
    cv_text text = {0};
    for (size_t i = 0; i < run->note_count; i++) {
        cv_text_printf(&text, "%s", i > 0 ? "\n" : "");
        cv_append_printable(&text, run->notes[i], " ");
    }
    return text.data;
}

cv_user_report cv_user_test_close(cv_user_test *test, cv_ending ending)
{
    const cv_verdict verdict = cv_session_end_case(&test->session, ending);
    const cv_user_report report = {
        .verdict = verdict,
        .finding = verdict != CV_PASS ? finding_of(&test->session) : NULL,
        .notes = notes_of(&test->session.run),
    };
    destroy(test);
    return report;
}
