/* summary.md, for a CI job summary. The bounds keep it far below GitHub's limit of 1 MiB. */
#include <stdlib.h>
#include <string.h>

#include "reports/formats/formats.h"
#include "reports/formats/groups.h"
#include "reports/formats/overview.h"
#include "reports/formats/printable.h"
#include "reports/formats/table.h"

enum {
    LONGEST_TEXT_BYTES = 300,
    MOST_ROWS = 30,
    MOST_CONSEQUENCES = 5, /* of one headline, so that it leaves rows for the others */
    BLOCKED_IDS = 3,
    ENOUGH_BYTES = 40000 /* no further table starts after them */
};

/* Foreign text never starts a line, so only what has a meaning within one needs a backslash. */
static void put(cv_text *page, const char *before, const char *foreign, const char *after)
{
    char *text = cv_printable(foreign, " ");
    cv_text_printf(page, "%s", before);
    size_t i = 0;
    for (; text[i] != '\0' && (i < LONGEST_TEXT_BYTES || ((uint8_t)text[i] & 0xC0U) == 0x80); i++) {
        const bool special =
            strchr("\\`*_[]<>|~&$@#", text[i]) != NULL || (text[i] == ':' && text[i + 1] != ' ');
        cv_text_printf(page, "%s%c", special ? "\\" : "", text[i]);
    }
    cv_text_printf(page, "%s%s", text[i] != '\0' ? "\u2026" : "", after);
    free(text);
}

static void put_rest(cv_text *page, size_t count)
{
    if (count > MOST_ROWS) {
        cv_text_printf(page, "\n%zu more are in index.html.\n", count - MOST_ROWS);
    }
}

static void put_table(cv_text *page, const cv_table *table)
{
    const size_t rows = cv_table_rows(table);
    if (rows == 0) {
        return;
    }
    put(page, "\n### ", table->title, "\n\n");
    for (size_t row = 0; row <= cv_min(rows, MOST_ROWS); row++) {
        for (size_t i = 0; i < cv_table_width(table); i++) {
            put(page, "| ", cv_table_text(table, row, i), " ");
        }
        for (size_t i = 0; row == 0 && i < cv_table_width(table); i++) {
            cv_text_printf(page, "%s|---%s", i == 0 ? "|\n" : "",
                           table->columns[i].is_number ? ":" : "");
        }
        cv_text_printf(page, "|\n");
    }
    put_rest(page, rows);
}

static void add_row(cv_table *table, const char *const cells[5])
{
    for (size_t i = 0; i < cv_table_width(table); i++) {
        cv_words_add(&table->cells, cells[i] != NULL ? cells[i] : "");
    }
}

static void add_finding(cv_table *table, const char *indent, const cv_result *finding)
{
    char *check = cv_format("%s%s%s", indent, finding->check->id,
                            finding->unselected ? " (not selected; run as a cause)" : "");
    add_row(table, (const char *[]){cv_verdict_name(finding->verdict), check, finding->message,
                                    finding->expected, finding->observed});
    free(check);
}

/* Takes over `text`, which may be NULL. */
static void add_remark(cv_table *table, const char *label, char *text)
{
    if (text != NULL) {
        add_row(table, (const char *[5]){"", label, text});
    }
    free(text);
}

static void add_group(cv_table *table, const cv_run *run, const cv_result *headline)
{
    add_finding(table, "", headline);
    if (headline->scenario_file != NULL) {
        add_remark(table, "\u21B3 scenario", cv_format("%s", headline->scenario_file));
    }
    const cv_result **consequences = cv_consequences_of(run, headline);
    const size_t count = cv_count_results(consequences);
    for (size_t i = 0; i < cv_min(count, MOST_CONSEQUENCES); i++) {
        add_finding(table, "\u21B3 ", consequences[i]);
    }
    if (count > MOST_CONSEQUENCES) {
        add_remark(table, "\u21B3 causes", cv_format("%zu more", count - MOST_CONSEQUENCES));
    }
    add_remark(table, "\u21B3 blocks", cv_blocked_in_words(run, headline, BLOCKED_IDS));
    free(consequences);
}

static void put_findings(cv_text *page, const cv_run *run)
{
    cv_table table = {.title = "Findings",
                      .columns = {{.heading = "Verdict"},
                                  {.heading = "Check"},
                                  {.heading = "Message"},
                                  {.heading = "Expected"},
                                  {.heading = "Observed"}}};
    const cv_result **findings = cv_headlines_of(run);
    for (const cv_result **finding = findings; *finding != NULL; finding++) {
        add_group(&table, run, *finding);
    }
    put_table(page, &table);
    cv_words_free(&table.cells);
    free(findings);
}

void cv_write_markdown(const cv_report *report, cv_output *output)
{
    const cv_run *run = report->run;
    cv_overview overview = cv_overview_of(run, report->load);
    cv_text page = {0};
    cv_text_printf(&page, CV_PAGE_MARK "\n## covet: %s \u2014 ", overview.outcome.words);
    put(&page, "", overview.coverage, "\n\n");
    if (overview.counts[0] != '\0') {
        put(&page, "- **Verdicts:** ", overview.counts, "\n");
    }
    if (run->problem != NULL) {
        put(&page, "- **Problem:** ", run->problem, "\n");
    }
    for (size_t i = 0; i < overview.facts.count; i += 2) {
        put(&page, "- **", overview.facts.items[i], ":** ");
        put(&page, "", overview.facts.items[i + 1], "\n");
    }
    for (size_t i = 0; i < cv_min(run->note_count, MOST_ROWS); i++) {
        put(&page, "- **Note:** ", run->notes[i], "\n");
    }
    put_rest(&page, run->note_count);
    put_findings(&page, run);
    for (size_t i = 0; i < run->attachments.table_count && page.length < ENOUGH_BYTES; i++) {
        put_table(&page, &run->attachments.tables[i]);
    }
    cv_text_printf(&page, "\nThe full report is index.html.\n");
    cv_output_write(output, page.data, page.length);
    cv_text_free(&page);
    cv_overview_free(&overview);
}
