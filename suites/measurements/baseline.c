#include "suites/measurements/baseline.h"

#include <math.h>
#include <string.h>

static const cv_table layout = {
    .title = "Against the baseline (us)",
    .key = "baseline",
    .columns = {{"Measurement", "name", false},
                {"Load (%)", "load_percent", true},
                {"Median was", "old_p50_us", true},
                {"Change", "p50_change_us", true},
                {"p99 was", "old_p99_us", true},
                {"Change", "p99_change_us", true},
                {"Max was", "old_max_us", true},
                {"Change", "max_change_us", true},
                {"Remark", "remark", false}},
};

static const cv_measurement *twin_in(const cv_attachments *attachments, const cv_measurement *taken)
{
    for (size_t i = 0; i < attachments->measurement_count; i++) {
        const cv_measurement *other = &attachments->measurements[i];
        if (other->load_percent == taken->load_percent && strcmp(other->name, taken->name) == 0) {
            return other;
        }
    }
    return NULL;
}

/* One of the two may have no name, and stands for a measurement that is missing. */
static void add_row(cv_table *table, cv_measurement old, cv_measurement now)
{
    const cv_measurement *named = now.name != NULL ? &now : &old;
    const double pairs[][2] = {
        {old.p50_us, now.p50_us}, {old.p99_us, now.p99_us}, {old.max_us, now.max_us}};
    cv_table_add_cell(table, "%s", named->name);
    cv_table_add_cell(table, "%u", named->load_percent);
    for (size_t i = 0; i < CV_COUNT(pairs); i++) {
        cv_table_add_cell(table, old.samples > 0 ? "%.1f" : "", pairs[i][0]);
        cv_table_add_cell(table, old.samples > 0 && now.samples > 0 ? "%.1f" : "",
                          (double)llround((pairs[i][1] - pairs[i][0]) * 10) / 10);
    }
    if (old.name == NULL || now.name == NULL) {
        cv_table_add_cell(table, "%s", old.name == NULL ? "new" : "not measured now");
    } else {
        cv_table_add_cell(table, old.lost != now.lost ? "%zu lost, was %zu" : "", now.lost,
                          old.lost);
    }
}

void cv_attach_changes(const cv_baseline *baseline, cv_run *run)
{
    const cv_attachments *old = &baseline->figures;
    cv_attachments *now = &run->attachments;
    cv_table table = layout;
    for (size_t i = 0; i < now->measurement_count; i++) {
        const cv_measurement *twin = twin_in(old, &now->measurements[i]);
        add_row(&table, twin != NULL ? *twin : (cv_measurement){0}, now->measurements[i]);
    }
    for (size_t i = 0; i < old->measurement_count; i++) {
        if (twin_in(now, &old->measurements[i]) == NULL) {
            add_row(&table, old->measurements[i], (cv_measurement){0});
        }
    }
    cv_attach_table(now, &table);
    if (baseline->bitrate != run->bitrate || baseline->real_clock != run->real_clock) {
        cv_run_add_note(run,
                        cv_format("The baseline was taken otherwise: at %u bit/s, on a %s clock.",
                                  baseline->bitrate, baseline->real_clock ? "real" : "virtual"));
    }
}
