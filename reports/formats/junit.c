/* junit.xml, in the elements that Jenkins, GitLab and junitparser all read. Times are bus time. */
#include <errno.h>
#include <libxml/xmlwriter.h>
#include <stdlib.h>

#include "reports/formats/finding.h"
#include "reports/formats/formats.h"
#include "reports/formats/printable.h"
#include "reports/formats/tally.h"

typedef struct {
    xmlTextWriterPtr xml;
    const cv_report *report;
    bool failed;
} writer;

static const struct {
    const char *element; /* NULL: the case counts as passed */
    const char *prefix;  /* tells the verdicts apart that share an element */
} mapping[CV_VERDICT_COUNT] = {
    [CV_FAIL] = {"failure", ""},
    [CV_SKIP] = {"skipped", ""},
    [CV_INCONCLUSIVE] = {"skipped", "inconclusive: "},
    [CV_WAIVED] = {"skipped", "waived: "},
    [CV_ERROR] = {"error", ""},
};

static void start(writer *w, const char *element)
{
    w->failed |= xmlTextWriterStartElement(w->xml, BAD_CAST element) < 0;
}

static void end(writer *w)
{
    w->failed |= xmlTextWriterEndElement(w->xml) < 0;
}

CV_PRINTF(3) static void attribute(writer *w, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *value = cv_printable_vformat(" ", format, arguments);
    va_end(arguments);

    w->failed |= xmlTextWriterWriteAttribute(w->xml, BAD_CAST name, BAD_CAST value) < 0;
    free(value);
}

static void content(writer *w, const cv_text *raw)
{
    char *text = cv_printable(cv_text_string(raw), "\n");
    w->failed |= xmlTextWriterWriteString(w->xml, BAD_CAST text) < 0;
    free(text);
}

static void system_out(writer *w, const cv_text *text)
{
    if (text->length > 0) {
        start(w, "system-out");
        content(w, text);
        end(w);
    }
}

static void start_counted(writer *w, const char *element, const char *name, const cv_tally *tally)
{
    const size_t *verdicts = tally->verdicts;
    start(w, element);
    attribute(w, "name", "%s", name);
    attribute(w, "tests", "%zu", tally->checks);
    attribute(w, "failures", "%zu", verdicts[CV_FAIL]);
    attribute(w, "errors", "%zu", verdicts[CV_ERROR]);
    attribute(w, "skipped", "%zu",
              verdicts[CV_SKIP] + verdicts[CV_INCONCLUSIVE] + verdicts[CV_WAIVED]);
    attribute(w, "time", "%.3f", cv_to_seconds(tally->bus_time_ns));
}

static void start_case(writer *w, const char *suite, const char *name, uint64_t time_ns)
{
    start(w, "testcase");
    attribute(w, "classname", "%s", suite);
    attribute(w, "name", "%s", name);
    attribute(w, "time", "%.3f", cv_to_seconds(time_ns));
}

static void write_case(writer *w, const cv_tally *suite, const cv_result *result)
{
    const char *element = mapping[result->verdict].element;
    cv_text details = {0};
    if (cv_is_finding(result)) {
        cv_text_printf(&details, "%s: %s\n", cv_verdict_name(result->verdict),
                       result->check->title);
        cv_describe_finding(&details, w->report->run, result, w->report->dictionary);
    } else {
        cv_text_printf(&details, "%s", result->message);
    }
    if (result->blocked_by != NULL) {
        cv_text_printf(&details, "%sblocked by %s", cv_is_finding(result) ? "    " : "\n",
                       result->blocked_by->id);
    }
    start_case(w, suite->suite, result->check->id, result->bus_time_ns);
    if (element != NULL) {
        start(w, element);
        attribute(w, "message", "%s%s%s%s", mapping[result->verdict].prefix, result->message,
                  result->caused_by != NULL ? "; caused by " : "",
                  result->caused_by != NULL ? result->caused_by->id : "");
        content(w, &details);
        end(w);
    } else {
        system_out(w, &details);
    }
    end(w);
    cv_text_free(&details);
}

static void write_figure(writer *w, const cv_check *check, const cv_figure *figure)
{
    start(w, "property");
    attribute(w, "name", "%s.%s", check->id, figure->name);
    attribute(w, "value", "%.9g%s%s", figure->value, figure->unit[0] != '\0' ? " " : "",
              figure->unit);
    end(w);
}

/* The figures stand with the suite: the schemas that CI servers check allow no others. */
static void write_properties(writer *w, const cv_tally *suite)
{
    const cv_run *run = w->report->run;
    start(w, "properties");
    start(w, "property");
    attribute(w, "name", "inconclusive");
    attribute(w, "value", "%zu", suite->verdicts[CV_INCONCLUSIVE]);
    end(w);
    for (size_t i = 0; i < run->result_count; i++) {
        const cv_result *result = &run->results[i];
        for (size_t k = 0; k < result->figure_count && cv_tally_covers(suite, result); k++) {
            write_figure(w, result->check, &result->figures[k]);
        }
    }
    end(w);
}

static void write_notes(writer *w)
{
    const cv_run *run = w->report->run;
    cv_text notes = {0};
    for (size_t i = 0; i < run->note_count; i++) {
        cv_text_printf(&notes, "note: %s\n", run->notes[i]);
    }
    system_out(w, &notes);
    cv_text_free(&notes);
}

static void write_suite(writer *w, const cv_tally *suite)
{
    const cv_run *run = w->report->run;
    start_counted(w, "testsuite", suite->suite, suite);
    write_properties(w, suite);
    for (size_t i = 0; i < run->result_count; i++) {
        if (cv_tally_covers(suite, &run->results[i])) {
            write_case(w, suite, &run->results[i]);
        }
    }
    write_notes(w);
    end(w);
}

/* A case of its own, so that a run that broke off is red even if every check so far has passed. */
static void write_problem(writer *w, const char *problem)
{
    const cv_tally tally = {.checks = 1, .verdicts[CV_ERROR] = 1};
    cv_text text = {0};
    cv_text_printf(&text, "%s", problem);
    start_counted(w, "testsuite", "covet", &tally);
    start_case(w, "covet", cv_check_of_run.id, 0);
    start(w, "error");
    attribute(w, "message", "%s", problem);
    content(w, &text);
    end(w);
    end(w);
    write_notes(w);
    end(w);
    cv_text_free(&text);
}

static void write_document(writer *w)
{
    const cv_run *run = w->report->run;
    cv_tally total = cv_tally_run(run);
    const bool adds_case = run->problem != NULL && cv_run_result_of(run, &cv_check_of_run) == NULL;
    total.checks += adds_case;
    total.verdicts[CV_ERROR] += adds_case;

    xmlTextWriterSetIndent(w->xml, 1);
    w->failed |= xmlTextWriterStartDocument(w->xml, NULL, "UTF-8", NULL) < 0;
    start_counted(w, "testsuites", "covet", &total);
    if (adds_case) {
        write_problem(w, run->problem);
    }
    size_t count = 0;
    cv_tally *suites = cv_tally_suites(run, &count);
    for (size_t i = 0; i < count; i++) {
        write_suite(w, &suites[i]);
    }
    free(suites);
    w->failed |= xmlTextWriterEndDocument(w->xml) < 0;
}

/* The output keeps a failure to itself, so libxml2 prints no message of its own. */
static int take_bytes(void *context, const char *bytes, int length)
{
    cv_output_write(context, bytes, (size_t)length);
    return length;
}

void cv_write_junit(const cv_report *report, cv_output *output)
{
    writer w = {
        .xml = xmlNewTextWriter(xmlOutputBufferCreateIO(take_bytes, NULL, output, NULL)),
        .report = report,
    };
    write_document(&w);
    xmlFreeTextWriter(w.xml);
    if (w.failed) {
        output->error_number = ENOMEM;
    }
}
