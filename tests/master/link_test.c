#include <criterion/criterion.h>

#include "harness/bus/sim.h"
#include "harness/master/link.h"
#include "harness/measure/load.h"
#include "tests/support/frames.h"
#include "tests/support/load.h"

typedef struct {
    cv_sim *sim;
    cv_trace trace;
    cv_link link;
} wired;

static void wire(wired *fixture, uint32_t bitrate)
{
    *fixture = (wired){.sim = cv_sim_create(bitrate)};
    fixture->link = (cv_link){.bus = cv_sim_bus(fixture->sim), .trace = &fixture->trace};
}

static void run_until(wired *fixture, uint64_t deadline_ns)
{
    while (cv_link_step(&fixture->link, deadline_ns)) {
    }
}

static void unwire(wired *fixture)
{
    cv_trace_free(&fixture->trace);
    cv_sim_destroy(fixture->sim);
}

Test(link, load_is_what_was_asked)
{
    static const uint32_t bitrates[] = {20000, 500000, 1000000};
    for (size_t i = 0; i < CV_COUNT(bitrates); i++) {
        for (unsigned percent = 30; percent <= 90; percent += 30) {
            wired fixture;
            wire(&fixture, bitrates[i]);
            cv_link_load(&fixture.link, percent, 0x182);
            run_until(&fixture, 2 * CV_SECOND);
            cr_assert_float_eq(load_percent_of(&fixture.trace, bitrates[i], 0, 2 * CV_SECOND),
                               percent, 0.5);
            unwire(&fixture);
        }
    }
}

Test(link, a_cyclic_frame_keeps_its_grid_and_counts)
{
    wired fixture;
    wire(&fixture, 500000);
    const cv_frame sync = frame_from("080#01");
    cv_link_produce(&fixture.link, &sync, 10 * CV_MS, 3);
    run_until(&fixture, 45 * CV_MS);
    cv_link_stop_producing(&fixture.link, sync.id);
    run_until(&fixture, CV_SECOND);
    cr_assert_eq(fixture.trace.count, 5);
    for (size_t i = 0; i < fixture.trace.count; i++) {
        cr_assert_eq(cv_record_start_ns(&fixture.trace.records[i], 500000), i * 10 * CV_MS);
        cr_assert_eq(fixture.trace.records[i].frame.data[0], i % 3 + 1);
    }
    unwire(&fixture);
}

Test(link, sending_ends_with_that_very_frame)
{
    wired fixture;
    wire(&fixture, 500000);
    const cv_frame earlier = frame_from("201#01");
    const cv_frame last = frame_from("201#02");
    for (unsigned i = 0; i < 2 * CV_PORT_QUEUE_LENGTH; i++) {
        cr_assert(cv_link_queue(&fixture.link, &earlier));
    }
    cr_assert(cv_link_send(&fixture.link, &last));
    cr_assert_eq(fixture.trace.count, 2 * CV_PORT_QUEUE_LENGTH + 1);
    cr_assert_eq(fixture.trace.records[fixture.trace.count - 1].frame.data[0], 2);
    unwire(&fixture);
}

Test(link, a_flooded_bus_is_lost)
{
    wired fixture;
    wire(&fixture, 10000);
    const cv_frame request = frame_from("601#40");
    cv_link_load(&fixture.link, 300, 0x001);
    cr_assert_not(cv_link_send(&fixture.link, &request));
    cr_assert_not_null(strstr(fixture.link.error.text, "flooded"));
    unwire(&fixture);
}
