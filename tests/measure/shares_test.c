#include <criterion/criterion.h>

#include "harness/measure/shares.h"
#include "tests/support/frames.h"

static void add(cv_run *run, uint64_t end_ns, const char *frame, cv_origin origin)
{
    cv_trace_append(&run->trace, &(cv_record){end_ns, frame_from(frame), 100, origin});
}

static const char *cells_of(const cv_table *table)
{
    static cv_text text;
    text.length = 0;
    for (size_t i = 0; i < table->cells.count; i++) {
        cv_text_printf(&text, "%s|", table->cells.items[i]);
    }
    return cv_text_string(&text);
}

Test(shares, go_by_service_and_by_node)
{
    cv_run run = {.bitrate = 100000, .bus_time_ns = CV_SECOND};
    add(&run, 10 * CV_MS, "080#", CV_FROM_MASTER);
    add(&run, 20 * CV_MS, "185#01", CV_FROM_NODE);
    add(&run, 30 * CV_MS, "605#00", CV_FROM_MASTER);
    add(&run, 500 * CV_MS, "186#01", CV_FROM_LOAD);
    add(&run, 900 * CV_MS, "00000185#01", CV_FROM_NODE);
    cv_attach_bus_load(&run);
    cr_assert_eq(run.attachments.table_count, 3);
    cr_expect_str_eq(run.attachments.tables[0].cells.items[1], "0.50");
    cr_expect_str_eq(run.attachments.tables[0].cells.items[4], "3.00");
    cr_expect_str_eq(cells_of(&run.attachments.tables[1]),
                     "SYNC and TIME|1|100|20.0|0.10|PDO|1|100|20.0|0.10|SDO|1|100|20.0|0.10|"
                     "other|1|100|20.0|0.10|generated load|1|100|20.0|0.10|");
    cr_expect_str_eq(cells_of(&run.attachments.tables[2]), "5|2|200|40.0|0.20|");
    cv_run_free(&run);
}

Test(shares, a_steady_load_is_level_to_the_end_of_a_long_chart)
{
    cv_run run = {.bitrate = 100000, .bus_time_ns = 100 * CV_SECOND + 10 * CV_MS};
    for (uint64_t at_ns = 5 * CV_MS; at_ns < run.bus_time_ns; at_ns += 10 * CV_MS) {
        add(&run, at_ns, "181#00", CV_FROM_NODE);
    }
    cv_attach_bus_load(&run);
    const cv_plot *plot = &run.attachments.charts[0].plot;
    cr_assert_eq(plot->point_count, 250);
    for (size_t i = 0; i < plot->point_count; i++) {
        cr_expect_float_eq(plot->points[i].y, 10.0, 1e-9, "step %zu", i);
    }
    cv_run_free(&run);
}
