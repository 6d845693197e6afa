#include "tests/reports/written.h"

#include <json.h>
#include <libxml/parser.h>
#include <libxml/xpath.h>

#include "reports/directory.h"
#include "reports/reports.h"
#include "tests/support/files.h"

cv_run run;
cv_error error;

void make_run(void)
{
    run = sample_run();
}

void free_run(void)
{
    cv_run_free(&run);
}

bool write_reports(const char *directory, bool plots)
{
    const cv_report_options options = {.no_plots = !plots};
    const test_path path = scratch_path(directory);
    cv_directory hold = {.directory = path.text, .listens = run.kind == CV_RUN_RECORDING};
    const bool written =
        cv_directory_take(&hold, &error) && cv_reports_write(&run, path.text, &options, &error);
    cv_directory_release(&hold);
    return written;
}

void expect_xml(const char *name, const char *condition)
{
    xmlDocPtr document = xmlReadFile(scratch_path(name).text, NULL, XML_PARSE_NONET);
    cr_assert_not_null(document, "%s is not well-formed", name);
    xmlXPathContextPtr context = xmlXPathNewContext(document);
    xmlXPathObjectPtr found = xmlXPathEvalExpression(BAD_CAST condition, context);
    cr_expect(xmlXPathCastToBoolean(found), "%s in:\n%s", condition,
              read_file(scratch_path(name).text));
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    xmlFreeDoc(document);
}

void expect_json(const char *pointer, const char *expected)
{
    json_object *root = json_object_from_file(scratch_path("out/report.json").text);
    json_object *value = NULL;
    cr_assert_eq(json_pointer_get(root, pointer, &value), 0, "no %s", pointer);
    const char *text = json_object_to_json_string_ext(value, JSON_C_TO_STRING_PLAIN);
    cr_expect_str_eq(text, expected, "%s is %s", pointer, text);
    json_object_put(root);
}

void expect_listing(const char *directory, const char *names)
{
    const char *listing = shell("LC_ALL=C ls -A %s | tr '\\n' ' '", directory).output;
    cr_expect_str_eq(listing, names, "%s holds %s", directory, listing);
}
