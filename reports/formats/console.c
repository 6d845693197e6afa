#include "reports/formats/console.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/measure/load.h"
#include "harness/result/coverage.h"
#include "harness/trace/rules.h"
#include "reports/formats/finding.h"
#include "reports/formats/groups.h"
#include "reports/formats/overview.h"
#include "reports/formats/printable.h"
#include "reports/formats/table.h"
#include "reports/formats/tally.h"

#define BOLD "1"
#define FAINT "2"
#define RED "1;31"
#define GREEN "32"
#define YELLOW "33"
#define CYAN "36"

enum {
    IDS_SHOWN = 3 /* of the checks that skip for one reason, or that one fault blocks */
};

static const char *const styles[CV_VERDICT_COUNT] = {
    [CV_PASS] = GREEN,          [CV_FAIL] = RED,    [CV_WARN] = YELLOW, [CV_SKIP] = FAINT,
    [CV_INCONCLUSIVE] = YELLOW, [CV_WAIVED] = CYAN, [CV_ERROR] = RED,
};

cv_console cv_console_on(FILE *stream, bool verbose, const cv_dictionary *dictionary)
{
    const char *no_color = getenv("NO_COLOR");
    const char *term = getenv("TERM");
    return (cv_console){
        .stream = stream,
        .verbose = verbose,
        .styled = isatty(fileno(stream)) == 1 && (no_color == NULL || no_color[0] == '\0') &&
                  (term == NULL || strcmp(term, "dumb") != 0),
        .dictionary = dictionary,
    };
}

static void clear_progress(cv_console *console)
{
    if (console->progress_shown) {
        fputs("\r\033[K", console->stream);
        console->progress_shown = false;
    }
}

/* All text goes out through here, so none can reach the terminal raw. `style` may be NULL. */
CV_PRINTF(3) static void say(cv_console *console, const char *style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = cv_printable_vformat("\n", format, arguments);
    va_end(arguments);

    clear_progress(console);
    if (console->styled && style != NULL) {
        fprintf(console->stream, "\033[%sm%s\033[0m", style, text);
    } else {
        fputs(text, console->stream);
    }
    free(text);
}

/* Ends a line with foreign text, whose own lines are indented so that none can pose as ours. */
static void say_rest(cv_console *console, const char *foreign)
{
    char *text = cv_printable(foreign, "\n    ");
    say(console, NULL, "%s\n", text);
    free(text);
}

void cv_console_begin(cv_console *console, const cv_run *run, size_t check_count)
{
    char doing[48];
    console->check_count = check_count;
    console->done_count = 0;
    snprintf(doing, sizeof doing, "%zu check%s on", check_count, check_count == 1 ? "" : "s");
    cv_console_begin_as(console, run, doing);
}

void cv_console_begin_as(cv_console *console, const cv_run *run, const char *doing)
{
    const cv_identity *identity = &run->identity;
    say(console, BOLD, "covet: %s ", doing);
    say_rest(console, run->target != NULL ? run->target : "the node");
    if (run->kind != CV_RUN_RECORDING) {
        say(console, NULL, "  ");
        if (run->kind == CV_RUN_NODE) {
            say(console, NULL, "node %u ", run->node_id);
        }
        say(console, NULL, "at %g kbit/s, %s clock\n", run->bitrate / 1000.0,
            run->real_clock ? "real" : "virtual");
    }
    if (identity->known) {
        say(console, NULL,
            "  vendor %08" PRIX32 "h, product %08" PRIX32 "h, revision %08" PRIX32 "h%s",
            identity->vendor_id, identity->product_code, identity->revision,
            identity->name != NULL ? ", name " : "");
        say_rest(console, identity->name != NULL ? identity->name : "");
        if (run->edition != CV_EDITION_UNKNOWN) {
            say(console, NULL, "  held to CiA 301 %s, as %s\n", cv_edition_name(run->edition),
                run->edition_reason);
        }
        if (run->discovered != NULL) {
            say(console, NULL,
                "  no description: covet knows only the standard objects; see --eds\n");
        }
    }
    say(console, NULL, "\n");
    fflush(console->stream);
}

void cv_console_starting(cv_console *console, const cv_check *check)
{
    char line[96];
    snprintf(line, sizeof line, "[%zu/%zu] %.50s", console->done_count + 1, console->check_count,
             check->id);
    cv_console_progress(console, line);
}

void cv_console_progress(cv_console *console, const char *line)
{
    if (console->styled) {
        /* Short enough not to wrap, which would leave a line behind. */
        say(console, FAINT, "%.78s", line);
        console->progress_shown = true;
        fflush(console->stream);
    }
}

/* With only the first line of its message, unless it is `whole`. */
static void say_line(cv_console *console, const cv_result *result, bool whole)
{
    char *message =
        cv_format("%.*s", (int)strcspn(result->message, whole ? "" : "\n"), result->message);
    say(console, styles[result->verdict], "%-5s ", cv_verdict_name(result->verdict));
    say(console, NULL, "%s%s%s", result->check->id, result->unselected ? " (not selected)" : "",
        message[0] != '\0' ? ": " : "");
    say_rest(console, message);
    free(message);
}

void cv_console_result(cv_console *console, const cv_run *run, const cv_result *result)
{
    console->done_count++;
    if (console->verbose || (run->real_clock && cv_is_finding(result))) {
        say_line(console, result, !cv_is_finding(result));
        console->has_lines = true;
        fflush(console->stream);
    }
}

static void say_finding(cv_console *console, const cv_run *run, const cv_result *result)
{
    cv_text details = {0};
    cv_describe_finding(&details, run, result, console->dictionary);
    say(console, styles[result->verdict], "%-5s ", cv_verdict_name(result->verdict));
    say(console, BOLD, "%s", result->check->id);
    say(console, NULL, ": %s\n%s", result->check->title, cv_text_string(&details));
    cv_text_free(&details);
}

static void say_group(cv_console *console, const cv_run *run, const cv_result *headline)
{
    say_finding(console, run, headline);
    char *blocked = cv_blocked_in_words(run, headline, console->verbose ? SIZE_MAX : IDS_SHOWN);
    if (blocked != NULL) {
        say(console, NULL, "    blocks     %s\n", blocked);
    }
    free(blocked);
    const cv_result **consequences = cv_consequences_of(run, headline);
    for (const cv_result **finding = consequences; *finding != NULL; finding++) {
        if (console->verbose) {
            say(console, NULL, "\n");
            say_finding(console, run, *finding);
        } else {
            say(console, NULL, "    %-11s", finding == consequences ? "causes" : "");
            say_line(console, *finding, false);
        }
    }
    free(consequences);
    say(console, NULL, "\n");
}

static void say_findings(cv_console *console, const cv_run *run)
{
    const cv_result **headlines = cv_headlines_of(run);
    for (const cv_result **headline = headlines; *headline != NULL; headline++) {
        say_group(console, run, *headline);
    }
    free(headlines);
}

/* A check that a fault has blocked stands with that fault. */
static bool is_plain_skip(const cv_result *result)
{
    return result->verdict == CV_SKIP && result->blocked_by == NULL;
}

static bool same_skip(const cv_result *a, const cv_result *b)
{
    return is_plain_skip(a) && is_plain_skip(b) && strcmp(a->message, b->message) == 0;
}

static bool opens_skip_group(const cv_run *run, size_t index)
{
    for (size_t i = 0; i < index; i++) {
        if (same_skip(&run->results[i], &run->results[index])) {
            return false;
        }
    }
    return is_plain_skip(&run->results[index]);
}

static void say_skip_group(cv_console *console, const cv_run *run, size_t first)
{
    size_t count = 0;
    say(console, NULL, "  ");
    say_rest(console, run->results[first].message);
    for (size_t i = first; i < run->result_count; i++) {
        if (same_skip(&run->results[first], &run->results[i]) && count++ < IDS_SHOWN) {
            say(console, FAINT, "%s%s", count == 1 ? "      " : ", ", run->results[i].check->id);
        }
    }
    if (count > IDS_SHOWN) {
        say(console, FAINT, " and %zu more", count - IDS_SHOWN);
    }
    say(console, NULL, "\n");
}

static void say_skips(cv_console *console, const cv_run *run)
{
    bool any = false;
    for (size_t i = 0; !console->verbose && i < run->result_count; i++) {
        if (opens_skip_group(run, i)) {
            if (!any) {
                say(console, BOLD, "Skipped\n");
                any = true;
            }
            say_skip_group(console, run, i);
        }
    }
    say(console, NULL, "%s", any ? "\n" : "");
}

static void say_figures(cv_console *console, const cv_run *run)
{
    bool any = false;
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *result = &run->results[i];
        /* A passive rule's figure is only the number of frames that it has judged. */
        const bool is_minor = console->brief && cv_check_is_passive(result->check);
        if (result->figure_count == 0 || (is_minor && !console->verbose)) {
            continue;
        }
        if (!any) {
            say(console, BOLD, "Measured\n");
            any = true;
        }
        cv_text line = {0};
        cv_text_printf(&line, "  %s: ", result->check->id);
        cv_describe_figures(&line, result);
        say_rest(console, cv_text_string(&line));
        cv_text_free(&line);
    }
    say(console, NULL, "%s", any ? "\n" : "");
}

static void say_tables(cv_console *console, const cv_attachments *attachments)
{
    for (size_t i = 0; i < attachments->table_count; i++) {
        const cv_table *table = &attachments->tables[i];
        const bool is_minor = table->is_detail || (console->brief && table->key == NULL);
        if (cv_table_rows(table) > 0 && (console->verbose || !is_minor)) {
            char *lines = cv_table_in_columns(table);
            say(console, BOLD, "%s\n", table->title);
            say(console, NULL, "%s\n", lines);
            free(lines);
        }
    }
}

static void say_counts(cv_console *console, const char *name, const cv_tally *tally)
{
    const size_t passes = tally->verdicts[CV_PASS];
    say(console, BOLD, "%-12s", name);
    say(console, passes > 0 ? GREEN : NULL, " %4zu pass", passes);
    for (cv_verdict verdict = CV_FAIL; verdict < CV_VERDICT_COUNT; verdict++) {
        if (tally->verdicts[verdict] > 0) {
            say(console, NULL, ", ");
            say(console, styles[verdict], "%zu %s", tally->verdicts[verdict],
                cv_verdict_name(verdict));
        }
    }
    say(console, NULL, "\n");
}

static void say_suites(cv_console *console, const cv_run *run)
{
    size_t count = 0;
    cv_tally *suites = cv_tally_suites(run, &count);
    for (size_t i = 0; i < count; i++) {
        say_counts(console, suites[i].suite, &suites[i]);
    }
    free(suites);
    const cv_tally total = cv_tally_run(run);
    say_counts(console, "total", &total);
    say(console, NULL, "\n");
}

static void say_bus(cv_console *console, const cv_run *run)
{
    cv_load load;
    cv_tally_bus(&load, run);
    char *words = cv_bus_in_words(run, &load);
    say_rest(console, words);
    free(words);
    cv_load_free(&load);
}

static size_t count_failures(const cv_result *const *results)
{
    size_t count = 0;
    for (; *results != NULL; results++) {
        count += (*results)->verdict == CV_FAIL || (*results)->verdict == CV_ERROR;
    }
    return count;
}

/* The findings themselves have scrolled away by now. */
static void say_failed(cv_console *console, const cv_run *run)
{
    bool any = false;
    const cv_result **headlines = cv_headlines_of(run);
    for (const cv_result **at = headlines; run->result_count > 1 && *at != NULL; at++) {
        const cv_result **consequences = cv_consequences_of(run, *at);
        const size_t following = count_failures(consequences);
        const bool fails = count_failures((const cv_result *[]){*at, NULL}) > 0;
        free(consequences);
        if (!fails && following == 0) {
            continue;
        }
        if (!any) {
            say(console, RED, "Failed\n");
            any = true;
        }
        if (fails) {
            say(console, NULL, following > 0 ? "  %s, and %zu more because of it\n" : "  %s\n",
                (*at)->check->id, following);
        } else {
            say(console, NULL, "  %zu because of %s\n", following, (*at)->check->id);
        }
    }
    free(headlines);
    say(console, NULL, "%s", any ? "\n" : "");
}

static void say_headline(cv_console *console, const cv_run *run)
{
    const cv_outcome outcome = cv_outcome_of(run);
    char *coverage = cv_coverage_in_words(run);
    say(console, styles[outcome.tone], "%s: ", outcome.words);
    say_rest(console, coverage);
    free(coverage);
}

static void say_outcome(cv_console *console, const cv_run *run)
{
    say_skips(console, run);
    say_figures(console, run);
    say_tables(console, &run->attachments);
    if (run->result_count > 0) {
        say_suites(console, run);
        say_failed(console, run);
    }
    if (run->result_count > 0 || run->kind == CV_RUN_RECORDING ||
        run->attachments.table_count > 0) {
        say_bus(console, run);
    }
}

void cv_console_summary(cv_console *console, const cv_run *run, const char *directory)
{
    const cv_coverage coverage = cv_coverage_of(run);
    say(console, NULL, "%s", console->has_lines ? "\n" : "");
    say_findings(console, run);
    if (coverage.checks > 0 && coverage.skipped[CV_NOT_RUN] == coverage.checks) {
        say(console, NULL, "No check was run.\n");
    } else {
        say_outcome(console, run);
    }
    for (size_t i = 0; i < run->note_count; i++) {
        say(console, CYAN, "note: ");
        say_rest(console, run->notes[i]);
    }
    if (run->result_count > 0) {
        say_headline(console, run);
    }
    /* The reports on a target that could not even be opened hold nothing but the problem. */
    const bool is_empty = run->problem != NULL && run->result_count == 0 && run->trace.count == 0;
    if (directory != NULL && !is_empty) {
        say(console, NULL, "The reports are in ");
        say_rest(console, directory);
    }
    if (run->problem != NULL && !console->omits_problem) {
        say(console, RED, "covet: ");
        say_rest(console, run->problem);
    }
    fflush(console->stream);
}
