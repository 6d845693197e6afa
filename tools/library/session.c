#include "tools/library/session.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/stages.h"
#include "reports/formats/finding.h"
#include "reports/formats/printable.h"
#include "tools/covet/target_options.h"
#include "tools/library/bus_lock.h"

#define EXAMPLE "\"--node 4 --eds node.eds -- ./node can0\""

extern const cv_command cv_command_run;

static bool read_words(cv_session *it, const char *target, cv_error *error)
{
    cv_words *words = &it->words;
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
    return cv_call_read(&it->call, words->items, error) &&
           (!it->call.wants_help || cv_error_set(error, "--help is for the command covet.")) &&
           cv_agenda_of(&it->call, &it->agenda, error);
}

static bool open_target(cv_session *it, cv_error *error)
{
    cv_target_spec spec = cv_target_of(&it->call);
    spec.search_timeout_ns = it->agenda.settings.boot_timeout_ns;
    /* The command's default would let tests pass on a node that is not the user's. */
    if (spec.model == NULL && spec.program == NULL && spec.plugin == NULL && spec.bus == NULL) {
        return cv_error_set(error, "no target is named. Give --sim, --plugin, --bus or a program, "
                                   "as in " EXAMPLE ".");
    }
    return cv_target_check(&spec, error) &&
           (spec.bus == NULL || cv_lock_bus(spec.bus, &it->bus_lock, error)) &&
           cv_target_open(&spec, &it->opened, error);
}

static bool make_contact(cv_session *it, cv_error *error)
{
    static const cv_check check = {.id = "covet"};
    cv_settings settings = it->agenda.settings;
    settings.watchers = (cv_selection){0};
    it->t = cv_test_create(&it->opened.target, &settings, &it->run);
    cv_test_survey(it->t, &settings.watchers);
    if (it->run.problem != NULL) {
        return cv_error_set(error, "%s", it->run.problem);
    }
    it->result.check = &check;
    cv_case_open(it->t, &it->result);
    return true;
}

static void destroy(cv_session *it)
{
    if (it->t != NULL) {
        cv_test_destroy(it->t);
    }
    cv_result_free(&it->result);
    cv_run_free(&it->run);
    cv_target_close(&it->opened);
    if (it->bus_lock >= 0) {
        close(it->bus_lock);
    }
    cv_agenda_free(&it->agenda);
    cv_call_free(&it->call);
    cv_words_free(&it->words);
    free(it);
}

cv_session *cv_session_open(const char *target, cv_error *error)
{
    cv_session *it = cv_alloc(1, sizeof *it);
    it->call = (cv_call){.self = "covet", .command = &cv_command_run};
    it->bus_lock = -1;
    if (read_words(it, target, error) && open_target(it, error) && make_contact(it, error)) {
        return it;
    }
    destroy(it);
    return NULL;
}

static char *finding_of(const cv_session *it)
{
    if (it->result.verdict == CV_SKIP) {
        return cv_printable(it->result.message, " ");
    }
    cv_text text = {0};
    cv_describe_finding(&text, &it->run, &it->result, cv_dictionary_of(it->t));
    const char *first = text.data + strspn(text.data, " ");
    char *finding = cv_format("%.*s", (int)strlen(first) - 1, first);
    cv_text_free(&text);
    return finding;
}

static char *notes_of(cv_session *it)
{
    const uint64_t dropped = cv_dropped_frames(it->t);
    if (dropped > 0) {
        cv_run_add_note(&it->run, cv_format("The host has lost %" PRIu64 " frames.", dropped));
    }
    cv_target_add_caveat(&it->opened, &it->run);
    cv_text text = {0};
    for (size_t i = 0; i < it->run.note_count; i++) {
        cv_text_printf(&text, "%s", i > 0 ? "\n" : "");
        cv_append_printable(&text, it->run.notes[i], " ");
    }
    return text.data;
}

cv_farewell cv_session_close(cv_session *session, cv_ending ending)
{
    cv_result *result = &session->result;
    const bool restored = cv_case_conclude(session->t, ending);
    char *complaint = cv_other_master_problem(session->t, result->first_record);
    if (complaint != NULL) {
        cv_result_reword(result, CV_ERROR, "%s", complaint);
    } else if (!restored && result->verdict != CV_FAIL && result->verdict != CV_ERROR) {
        cv_result_reword(result, CV_ERROR, "no reset brings the node back after the test");
        result->end_record = session->run.trace.count;
    }
    free(complaint);
    const cv_farewell farewell = {
        .verdict = result->verdict,
        .finding = result->verdict != CV_PASS ? finding_of(session) : NULL,
        .notes = notes_of(session),
    };
    destroy(session);
    return farewell;
}
