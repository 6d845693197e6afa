/* index.html: one file that loads nothing, and that can be read without its script. */
#include <stdlib.h>
#include <string.h>

#include "reports/formats/evidence.h"
#include "reports/formats/finding.h"
#include "reports/formats/formats.h"
#include "reports/formats/groups.h"
#include "reports/formats/html_assets.h"
#include "reports/formats/overview.h"
#include "reports/formats/printable.h"
#include "reports/formats/table.h"

static void raw(cv_text *page, const char *markup)
{
    cv_text_append(page, markup, strlen(markup));
}

/* For an element's content, or an attribute in double quotes. */
static void escape(cv_text *page, const char *foreign, const char *line_break)
{
    static const char special[] = "<>&\"\n";
    const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;", line_break};
    char *text = cv_printable(foreign, "\n");
    for (const char *at = text; *at != '\0';) {
        const size_t plain = strcspn(at, special);
        cv_text_append(page, at, plain);
        at += plain;
        if (*at != '\0') {
            raw(page, entities[strchr(special, *at++) - special]);
        }
    }
    free(text);
}

/* Nothing at all if there is no text. */
static void put(cv_text *page, const char *before, const char *foreign, const char *after)
{
    if (foreign != NULL && foreign[0] != '\0') {
        raw(page, before);
        escape(page, foreign, "<br>");
        raw(page, after);
    }
}

static void put_fact(cv_text *page, const char *label, const char *value)
{
    if (value != NULL && value[0] != '\0') {
        put(page, "<dt>", label, "</dt>");
        put(page, "<dd>", value, "</dd>\n");
    }
}

static void put_base64(cv_text *page, const cv_text *bytes)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes->length; at += 3) {
        const size_t count = cv_min(bytes->length - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) {
            group = group << 8U | (i < count ? (uint8_t)bytes->data[at + i] : 0U);
        }
        char quad[] = "====";
        for (size_t i = 0; i <= count; i++) {
            quad[i] = digits[group >> (18 - 6 * i) & 63U];
        }
        raw(page, quad);
    }
}

/* Each plot stands once: with its finding, or else under NULL. */
static bool stands_with(const cv_picture *picture, const cv_result *finding)
{
    const bool of_finding = picture->result != NULL && cv_is_finding(picture->result);
    return picture->svg.length > 0 && (of_finding ? picture->result : NULL) == finding;
}

static bool has_plots(const cv_gallery *gallery, const cv_result *finding)
{
    for (size_t i = 0; i < gallery->count; i++) {
        if (stands_with(&gallery->pictures[i], finding)) {
            return true;
        }
    }
    return false;
}

/* As an image, an SVG keeps its ids to itself, and a browser runs no script in it. */
static void put_plots(cv_text *page, const cv_gallery *gallery, const cv_result *finding)
{
    raw(page, "<div class=\"plots\">\n");
    for (size_t i = 0; i < gallery->count; i++) {
        if (stands_with(&gallery->pictures[i], finding)) {
            raw(page, "<img width=\"900\" height=\"500\" alt=\"");
            escape(page, gallery->pictures[i].title, " ");
            raw(page, "\" src=\"data:image/svg+xml;base64,");
            put_base64(page, &gallery->pictures[i].svg);
            raw(page, "\">\n");
        }
    }
    raw(page, "</div>\n");
}

static void put_head(cv_text *page, const cv_run *run, const cv_overview *overview)
{
    cv_text_printf(page,
                   "<!DOCTYPE html>\n" CV_PAGE_MARK "\n<html lang=\"en\">\n<head>\n"
                   "<meta charset=\"utf-8\">\n"
                   "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
                   "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                   "img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
                   "<style>\n%s</style>\n<title>%s",
                   cv_html_style, overview->outcome.words);
    put(page, ": ", run->identity.name != NULL ? run->identity.name : run->target, "");
    raw(page, "</title>\n</head>\n<body>\n");
}

static void put_overview(cv_text *page, const cv_run *run, const cv_overview *overview)
{
    cv_text_printf(
        page,
        "<header class=\"%s\">\n<p class=\"quiet\">CANopen report by covet " COVET_VERSION
        "</p>\n<h1>%s</h1>\n",
        cv_verdict_name(overview->outcome.tone), overview->outcome.words);
    put(page, "<p><strong>", overview->coverage, "</strong></p>\n");
    put(page, "<p>", overview->counts, "</p>\n");
    put(page, "<p>", run->problem, "</p>\n");
    raw(page, "</header>\n<dl>\n");
    for (size_t i = 0; i < overview->facts.count; i += 2) {
        put_fact(page, overview->facts.items[i], overview->facts.items[i + 1]);
    }
    for (size_t i = 0; i < run->note_count; i++) {
        put_fact(page, "Note", run->notes[i]);
    }
    raw(page, "</dl>\n");
}

static void put_verdict(cv_text *page, const cv_result *result)
{
    put(page, "<span class=\"verdict\">", cv_verdict_name(result->verdict), "</span> ");
}

/* Leaves the article open. */
static void begin_finding(cv_text *page, const cv_report *report, const cv_result *result)
{
    put(page, "<article class=\"", cv_verdict_name(result->verdict), "\"");
    put(page, " id=\"", result->check->id, "\">\n<h3>");
    put_verdict(page, result);
    put(page, "", result->check->id, "</h3>\n");
    put(page, "<p class=\"quiet\">", result->check->title, "</p>\n");
    put(page, "<p>", result->message, "</p>\n");
    raw(page, "<dl>\n");
    put_fact(page, "Expected", result->expected);
    put_fact(page, "Observed", result->observed);
    put_fact(page, "Tolerance", result->tolerance);
    put_fact(page, "Rule", result->check->source);
    put_fact(page, "Note", result->unselected ? CV_UNSELECTED : NULL);
    put(page, "<dt>Scenario</dt><dd><a href=\"", result->scenario_file, "\">");
    put(page, "", result->scenario_file, "</a></dd>\n");
    char *command = cv_rerun_command(report->run, result);
    put(page, "<dt>Rerun</dt><dd><code>", command, "</code></dd>\n");
    free(command);
    raw(page, "</dl>\n");

    cv_text frames = {0};
    cv_describe_frames(&frames, report->run, result, report->dictionary);
    put(page, "<pre>", frames.data, "</pre>\n");
    cv_text_free(&frames);
    put_plots(page, report->gallery, result);
}

static void put_blocked(cv_text *page, const cv_run *run, const cv_result *headline)
{
    const cv_result **blocked = cv_blocked_by(run, headline);
    const size_t count = cv_count_results(blocked);
    if (count > 0) {
        cv_text_printf(page, "<details><summary>It blocks %zu check%s</summary><ul>\n", count,
                       count == 1 ? "" : "s");
        for (size_t i = 0; i < count; i++) {
            put(page, "<li><code>", blocked[i]->check->id, "</code>");
            raw(page, blocked[i]->verdict != CV_SKIP ? " (in part)</li>\n" : "</li>\n");
        }
        raw(page, "</ul></details>\n");
    }
    free(blocked);
}

static void put_group(cv_text *page, const cv_report *report, const cv_result *headline)
{
    begin_finding(page, report, headline);
    put_blocked(page, report->run, headline);
    const cv_result **consequences = cv_consequences_of(report->run, headline);
    if (consequences[0] != NULL) {
        cv_text_printf(page, "<h4>What follows from it (%zu)</h4>\n",
                       cv_count_results(consequences));
    }
    for (const cv_result **finding = consequences; *finding != NULL; finding++) {
        begin_finding(page, report, *finding);
        raw(page, "</article>\n");
    }
    free(consequences);
    raw(page, "</article>\n");
}

static void put_table(cv_text *page, const cv_table *table, size_t number)
{
    cv_text_printf(page, "<h2 id=\"table-%zu\">", number);
    put(page, "", table->title, "</h2>\n");
    raw(page, "<div class=\"scroll\"><table>\n");
    for (size_t row = 0; row <= cv_table_rows(table); row++) {
        const char *element = row == 0 ? "th" : "td";
        raw(page, "<tr>");
        for (size_t i = 0; i < cv_table_width(table); i++) {
            cv_text_printf(page, "<%s%s>", element,
                           table->columns[i].is_number ? " class=\"number\"" : "");
            put(page, "", cv_table_text(table, row, i), "");
            cv_text_printf(page, "</%s>", element);
        }
        raw(page, "</tr>\n");
    }
    raw(page, "</table></div>\n");
}

static void put_check(cv_text *page, const cv_result *result)
{
    put(page, "<tr class=\"", cv_verdict_name(result->verdict), "\"><td>");
    put_verdict(page, result);
    raw(page, "</td><td>");
    const bool linked = cv_is_finding(result);
    if (linked) {
        put(page, "<a href=\"#", result->check->id, "\">");
    }
    put(page, "<code>", result->check->id, linked ? "</code></a> " : "</code> ");
    put(page, "<div>", result->check->title, "</div> ");
    put(page, "<div class=\"quiet\">", result->check->source, "</div> ");
    raw(page, "</td><td>");
    put(page, "<div>", result->message, "</div> ");
    cv_text figures = {0};
    cv_describe_figures(&figures, result);
    put(page, "<div>", figures.data, "</div>");
    cv_text_free(&figures);
    raw(page, "</td></tr>\n");
}

static void put_checks(cv_text *page, const cv_run *run)
{
    raw(page,
        "<h2 id=\"all\">All checks</h2>\n<form id=\"filter\" hidden>\n"
        "<input type=\"search\" name=\"text\" placeholder=\"Filter\" aria-label=\"Filter\">\n");
    for (cv_verdict verdict = CV_PASS; verdict < CV_VERDICT_COUNT; verdict++) {
        const char *name = cv_verdict_name(verdict);
        if (cv_run_count(run, verdict) > 0) {
            cv_text_printf(page,
                           "<label><input type=\"checkbox\" name=\"%s\" checked> %zu %s</label>\n",
                           name, cv_run_count(run, verdict), name);
        }
    }
    raw(page, "<output name=\"shown\" class=\"quiet\"></output>\n</form>\n<table id=\"checks\">\n"
              "<thead><tr><th>Verdict</th><th>Check</th><th>Result</th></tr></thead>\n<tbody>\n");
    for (size_t i = 0; i < run->result_count; i++) {
        put_check(page, &run->results[i]);
    }
    cv_text_printf(page, "</tbody>\n</table>\n<script>\n%s</script>\n", cv_html_script);
}

static void put_table_links(cv_text *page, const cv_attachments *attachments)
{
    for (size_t i = 0; i < attachments->table_count; i++) {
        if (cv_table_rows(&attachments->tables[i]) > 0) {
            cv_text_printf(page, "<a href=\"#table-%zu\">", i);
            put(page, "", attachments->tables[i].title, "</a>");
        }
    }
}

static void put_sections(cv_text *page, const cv_report *report)
{
    const cv_run *run = report->run;
    const cv_result **findings = cv_headlines_of(run);
    const bool plotted = has_plots(report->gallery, NULL);
    raw(page, findings[0] != NULL ? "<nav><a href=\"#findings\">Findings</a>" : "<nav>");
    put_table_links(page, &run->attachments);
    cv_text_printf(page, "%s%s</nav>\n", plotted ? "<a href=\"#plots\">Plots</a>" : "",
                   run->result_count > 0 ? "<a href=\"#all\">All checks</a>" : "");
    raw(page, findings[0] != NULL ? "<h2 id=\"findings\">Findings</h2>\n" : "");
    for (const cv_result **finding = findings; *finding != NULL; finding++) {
        put_group(page, report, *finding);
    }
    free(findings);
    for (size_t i = 0; i < run->attachments.table_count; i++) {
        if (cv_table_rows(&run->attachments.tables[i]) > 0) {
            put_table(page, &run->attachments.tables[i], i);
        }
    }
    if (plotted) {
        raw(page, "<h2 id=\"plots\">Plots</h2>\n");
        put_plots(page, report->gallery, NULL);
    }
    if (run->result_count > 0) {
        put_checks(page, run);
    }
}

void cv_write_html(const cv_report *report, cv_output *output)
{
    cv_overview overview = cv_overview_of(report->run, report->load);
    cv_text page = {0};
    put_head(&page, report->run, &overview);
    put_overview(&page, report->run, &overview);
    put_sections(&page, report);
    raw(&page, "</body>\n</html>\n");
    cv_output_write(output, page.data, page.length);
    cv_text_free(&page);
    cv_overview_free(&overview);
}
