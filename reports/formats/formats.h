/* The writers of the single report files. */
#ifndef REPORTS_FORMATS_FORMATS_H
#define REPORTS_FORMATS_FORMATS_H

#include "harness/device/dictionary.h"
#include "harness/measure/load.h"
#include "harness/result/result.h"
#include "reports/output.h"
#include "reports/plots/plots.h"

/* How every junit.xml of covet starts, after its XML declaration. */
#define CV_JUNIT_MARK "<testsuites name=\"covet\""

/* What stands at the start of index.html and summary.md. */
#define CV_PAGE_MARK "<!-- A report of covet -->"

/* How report.json starts, up to the name of its target; and samples.csv. */
#define CV_JSON_MARK "{\n  \"format\": 1,\n  \"target\": {\n    \"name\": "
#define CV_SAMPLES_MARK "name,load_percent,lost,from_s,to_s,time_us,node_us,waiting_us,wire_us"

#define CV_JUNIT_NAME "junit.xml"
#define CV_JSON_NAME "report.json"
#define CV_MARKDOWN_NAME "summary.md"
#define CV_HTML_NAME "index.html"
#define CV_SAMPLES_NAME "samples.csv"
#define CV_CANDUMP_NAME "trace.log"
#define CV_PCAP_NAME "trace.pcap"

typedef struct cv_report {
    const cv_run *run;
    const cv_load *load;
    const cv_dictionary *dictionary; /* may be NULL */
    const cv_gallery *gallery;
} cv_report;

void cv_write_junit(const cv_report *report, cv_output *output);
void cv_write_json(const cv_report *report, cv_output *output);
void cv_write_markdown(const cv_report *report, cv_output *output);
void cv_write_html(const cv_report *report, cv_output *output);
void cv_write_pcap(const cv_report *report, cv_output *output);
void cv_write_candump(const cv_report *report, cv_output *output);

#endif
