#include "reports/formats/overview.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/result/coverage.h"
#include "reports/formats/tally.h"

cv_outcome cv_outcome_of(const cv_run *run)
{
    const cv_coverage coverage = cv_coverage_of(run);
    if (run->problem != NULL) {
        return (cv_outcome){"Not finished", CV_ERROR};
    }
    if (cv_run_count(run, CV_FAIL) + cv_run_count(run, CV_ERROR) > 0) {
        return (cv_outcome){"Failed", CV_FAIL};
    }
    if (cv_run_count(run, CV_SKIP) == run->result_count) {
        return (cv_outcome){"No verdict", CV_SKIP};
    }
    if (coverage.skipped[CV_BLOCKED] + coverage.skipped[CV_NOT_RUN] > 0 || run->unseen != NULL) {
        return (cv_outcome){"No failure, but not all was tested", CV_WARN};
    }
    if (cv_run_count(run, CV_PASS) + cv_run_count(run, CV_SKIP) < run->result_count) {
        return (cv_outcome){"No failure, but see the findings", CV_WARN};
    }
    return (cv_outcome){"Passed", CV_PASS};
}

/* Takes over `value`. */
static void add(cv_words *facts, const char *label, char *value)
{
    if (value[0] != '\0') {
        cv_words_add(facts, label);
        cv_words_add(facts, value);
    }
    free(value);
}

static void add_text(cv_words *facts, const char *label, const char *value)
{
    add(facts, label, cv_copy_string(value != NULL ? value : ""));
}

static void add_identity(cv_words *facts, const cv_identity *node)
{
    add_text(facts, "Name", node->name);
    add(facts, "Identity",
        cv_format("vendor %08" PRIX32 "h, product %08" PRIX32 "h, revision %08" PRIX32
                  "h, serial number %08" PRIX32 "h",
                  node->vendor_id, node->product_code, node->revision, node->serial_number));
    add(facts, "Device type", cv_format("%08" PRIX32 "h", node->device_type));
}

static char *clock_in_words(const cv_run *run)
{
    if (!run->real_clock) {
        return cv_copy_string("virtual, with no uncertainty. Computing takes no virtual time, so "
                              "timings show protocol behaviour, not CPU speed.");
    }
    return cv_format(
        "real. Timestamps are uncertain by %.3f ms, and covet was at most %.3f ms late.",
        cv_to_ms(run->uncertainty_ns), cv_to_ms(run->lateness_ns));
}

cv_overview cv_overview_of(const cv_run *run, const cv_load *load)
{
    cv_overview overview = {.outcome = cv_outcome_of(run), .coverage = cv_coverage_in_words(run)};
    cv_text counts = {0};
    for (cv_verdict verdict = CV_PASS; verdict < CV_VERDICT_COUNT; verdict++) {
        if (cv_run_count(run, verdict) > 0) {
            cv_text_printf(&counts, "%s%zu %s", counts.length > 0 ? ", " : "",
                           cv_run_count(run, verdict), cv_verdict_name(verdict));
        }
    }
    overview.counts = cv_text_take(&counts);

    cv_words *facts = &overview.facts;
    if (run->identity.known) {
        add_identity(facts, &run->identity);
    }
    add_text(facts, run->kind == CV_RUN_RECORDING ? "Recording" : "Target", run->target);
    add_text(facts, "Description", run->description);
    if (run->edition != CV_EDITION_UNKNOWN) {
        add(facts, "Edition",
            cv_format("CiA 301 %s, as %s", cv_edition_name(run->edition), run->edition_reason));
    }
    if (run->node_id != 0) {
        add(facts, "Node-ID", cv_format("%u", run->node_id));
    }
    if (run->bitrate != 0) {
        add(facts, "Bit rate", cv_format("%g kbit/s", run->bitrate / 1000.0));
    }
    if (load->frames > 0) {
        add(facts, "Traffic", cv_bus_in_words(run, load));
    }
    if (load->frames > 0 && run->kind != CV_RUN_RECORDING) {
        add(facts, "Clock", clock_in_words(run));
    }
    return overview;
}

void cv_overview_free(cv_overview *overview)
{
    free(overview->coverage);
    free(overview->counts);
    cv_words_free(&overview->facts);
}
