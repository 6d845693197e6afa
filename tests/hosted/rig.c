#include "tests/hosted/rig.h"

#include <criterion/criterion.h>
#include <string.h>

#include "tests/support/files.h"
#include "tests/support/frames.h"

rig start_with(cv_hosted_options options)
{
    const test_path log = scratch_path("node.log");
    rig r = {.sim = cv_sim_create(BITRATE)};
    options.preload_path = PRELOAD;
    options.log_path = log.text;
    options.restart_on_reset = true;
    options.node_id = 4;
    r.program = cv_hosted_start(r.sim, &options, &r.error);
    cr_assert_not_null(r.program, "%s", r.error.text);
    r.bus = cv_hosted_bus(r.program);
    return r;
}

rig start(char *const *argv)
{
    return start_with((cv_hosted_options){.argv = argv, .hang_ms = 60000});
}

void stop(rig *r)
{
    cv_hosted_stop(r->program);
    cv_sim_destroy(r->sim);
}

cv_bus_event next(rig *r, cv_record *record)
{
    return r->bus.receive(r->bus.context, cv_sim_now_ns(r->sim) + 60 * CV_SECOND, record,
                          &r->error);
}

uint64_t expect(rig *r, const char *text)
{
    cv_record record;
    cr_assert_eq(next(r, &record), CV_BUS_FRAME, "no %s: %s", text, r->error.text);
    const frame_text seen = text_of(&record.frame);
    cr_assert_str_eq(seen.text, text);
    return cv_record_start_ns(&record, BITRATE);
}

void put(rig *r, const char *text)
{
    const cv_frame frame = frame_from(text);
    cr_assert(r->bus.send(r->bus.context, &frame, CV_FROM_MASTER));
    expect(r, text);
}

void expect_loss(rig *r, const char *words)
{
    cv_record record;
    cr_assert_eq(next(r, &record), CV_BUS_LOST);
    cr_assert_not_null(strstr(r->error.text, words), "%s", r->error.text);
}
