/* The master alone, against literal frames. */
#include "harness/master/network/master.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

typedef struct {
    cv_network_plan plan;
    cv_master *master;
    uint64_t now_ns;
    cv_node_state state;
    uint8_t toggle;
} rig;

static void changed(void *context, uint8_t node_id, const cv_state_change *change)
{
    (void)node_id;
    ((rig *)context)->state = change->state;
}

static void put(rig *fixture, cv_frame frame, cv_origin origin)
{
    fixture->now_ns += CV_MS;
    cv_master_take(fixture->master, &(cv_record){fixture->now_ns, frame, 100, origin});
    cv_master_advance(fixture->master, fixture->now_ns);
}

static void wait_ms(rig *fixture, uint64_t time_ms)
{
    fixture->now_ns += time_ms * CV_MS;
    cv_master_advance(fixture->master, fixture->now_ns);
}

static void expect_frame(rig *fixture, cv_frame expected)
{
    cv_frame frame;
    cr_assert(cv_master_next_frame(fixture->master, &frame));
    cr_assert_eq(frame.id, expected.id, "%03X", frame.id);
    cr_assert_eq(frame.flags, expected.flags);
    cr_assert_arr_eq(frame.data, expected.data, sizeof frame.data);
    put(fixture, frame, CV_FROM_MASTER);
}

#define REQUEST(fixture, ...) expect_frame(fixture, (cv_frame){0x605, 0, 8, {__VA_ARGS__}})
#define ANSWER(fixture, ...) put(fixture, (cv_frame){0x585, 0, 8, {__VA_ARGS__}}, CV_FROM_NODE)
#define GUARD_REQUEST ((cv_frame){0x705, CV_FRAME_REMOTE, 1, {0}})

static rig *probed(cv_frame boot_up)
{
    rig *fixture = cv_alloc(1, sizeof *fixture);
    fixture->plan.node_count = 1;
    fixture->plan.nodes[0] = (cv_node_plan){
        .id = 5,
        .active = true,
        .starts = true,
        .heartbeat = true,
        .guard_ns = 100 * CV_MS,
        .life_time_factor = 3,
        .boot_timeout_ns = CV_SECOND,
        .sdo_timeout_ns = CV_SECOND,
        .checks_pdos = true,
    };
    cv_plan_begin(&fixture->plan.nodes[0], NULL);
    cv_plan_finish(&fixture->plan.nodes[0], NULL, &fixture->plan);
    fixture->plan.nodes[0].pdos[0].timer_ns = 2 * CV_SECOND; /* of TPDO 1 */
    fixture->master =
        cv_master_create(&(cv_master_setup){&fixture->plan, 500000, 0, 1, changed, fixture, true});
    wait_ms(fixture, 0);
    expect_frame(fixture, (cv_frame){0, 0, 2, {0x82, 5}});
    put(fixture, boot_up, CV_FROM_NODE);
    wait_ms(fixture, 20);
    REQUEST(fixture, 0x40, 0x00, 0x10);
    ANSWER(fixture, 0x43, 0x00, 0x10, 0, 0x91, 0x01);
    REQUEST(fixture, 0x2B, 0x17, 0x10, 0, 100);
    return fixture;
}

static void finish(rig *fixture, cv_node_state state)
{
    cr_assert_eq(fixture->state, state, "%d", fixture->state);
    cv_master_destroy(fixture->master);
    cv_network_plan_free(&fixture->plan);
    free(fixture);
}

/* A node of CiA 301 version 3: its boot-up is an empty EMCY, and it has no heartbeat. */
static rig *guarded(void)
{
    rig *fixture = probed((cv_frame){.id = 0x85});
    ANSWER(fixture, 0x80, 0x17, 0x10, 0, 0, 0, 2, 6);
    REQUEST(fixture, 0x40, 0x17, 0x10);
    ANSWER(fixture, 0x80, 0x17, 0x10, 0, 0, 0, 2, 6);
    REQUEST(fixture, 0x2B, 0x0C, 0x10, 0, 100);
    ANSWER(fixture, 0x60, 0x0C, 0x10);
    REQUEST(fixture, 0x2F, 0x0D, 0x10, 0, 3);
    ANSWER(fixture, 0x60, 0x0D, 0x10);
    expect_frame(fixture, (cv_frame){0, 0, 2, {0x01, 5}});
    expect_frame(fixture, GUARD_REQUEST);
    put(fixture, (cv_frame){0x705, 0, 1, {0x05}}, CV_FROM_NODE);
    return fixture;
}

Test(master, a_node_that_refuses_the_heartbeat_is_guarded)
{
    finish(guarded(), CV_NODE_OK);
}

Test(master, a_master_that_was_late_gives_the_node_its_time)
{
    rig *fixture = guarded();
    wait_ms(fixture, 1500);
    expect_frame(fixture, GUARD_REQUEST);
    wait_ms(fixture, 199);
    cr_assert_eq(fixture->state, CV_NODE_OK);
    wait_ms(fixture, 1);
    finish(fixture, CV_NODE_NOT_FOUND);
}

static cv_verdict verdict_of(rig *fixture, const char *words)
{
    cv_run run = {0};
    cv_master_conclude(fixture->master, &(cv_words){0}, (cv_waivers){0}, &run);
    cr_assert_not_null(strstr(run.results[1].message, words), "%s", run.results[1].message);
    const cv_verdict verdict = run.results[1].verdict;
    cv_run_free(&run);
    return verdict;
}

static cv_verdict verdict_on_falling_back_after(uint64_t pause_ms)
{
    rig *fixture = guarded();
    wait_ms(fixture, pause_ms);
    expect_frame(fixture, GUARD_REQUEST);
    put(fixture, (cv_frame){0x705, 0, 1, {0xFF}}, CV_FROM_NODE);
    const cv_verdict verdict = verdict_of(fixture, "Pre-operational");
    finish(fixture, CV_NODE_FELL_BACK);
    return verdict;
}

Test(master, a_node_is_not_blamed_for_its_reaction_to_a_late_master)
{
    cr_assert_eq(verdict_on_falling_back_after(100), CV_FAIL);
    cr_assert_eq(verdict_on_falling_back_after(400), CV_INCONCLUSIVE);
}

Test(master, a_stale_answer_is_passed_over_and_a_wrong_one_is_aborted)
{
    rig *fixture = probed((cv_frame){.id = 0x705, .length = 1});
    ANSWER(fixture, 0x43, 0x00, 0x10, 0, 0x91, 0x01);
    cr_assert_eq(fixture->state, CV_NODE_STARTING);
    ANSWER(fixture, 0x43, 0x17, 0x10);
    REQUEST(fixture, 0x80, 0x17, 0x10, 0, 0x01, 0x00, 0x04, 0x05);
    finish(fixture, CV_NODE_SDO_ERROR);
}

Test(master, another_master_is_named)
{
    rig *fixture = guarded();
    put(fixture, (cv_frame){0, 0, 2, {0x01, 0}}, CV_FROM_NODE);
    cr_assert_eq(verdict_of(fixture, "Another master"), CV_WARN);
    finish(fixture, CV_NODE_OK);
}

static void run_for_ms(rig *fixture, uint64_t time_ms)
{
    for (const uint64_t end_ns = fixture->now_ns + time_ms * CV_MS; fixture->now_ns < end_ns;) {
        wait_ms(fixture, 1);
        for (cv_frame frame; cv_master_next_frame(fixture->master, &frame);) {
            put(fixture, frame, CV_FROM_MASTER);
            fixture->toggle ^= 0x80;
            put(fixture, (cv_frame){0x705, 0, 1, {fixture->toggle | 0x05}}, CV_FROM_NODE);
        }
    }
}

static cv_verdict verdict_on_a_gap(bool was_late, bool returns)
{
    rig *fixture = guarded();
    put(fixture, (cv_frame){0x185, 0, 1, {0}}, CV_FROM_NODE);
    run_for_ms(fixture, 4000);
    if (was_late) {
        cv_master_was_late(fixture->master, fixture->now_ns);
    }
    run_for_ms(fixture, 50);
    cr_assert_eq(fixture->state, CV_NODE_TPDO_MISSING);
    if (returns) {
        put(fixture, (cv_frame){0x185, 0, 1, {0}}, CV_FROM_NODE);
    }
    run_for_ms(fixture, 1500);
    const cv_verdict verdict = verdict_of(fixture, "TPDO 1");
    finish(fixture, returns ? CV_NODE_OK : CV_NODE_TPDO_MISSING);
    return verdict;
}

Test(master, a_busy_host_excuses_a_gap_in_a_tpdo_but_not_its_end)
{
    cr_assert_eq(verdict_on_a_gap(false, true), CV_FAIL);
    cr_assert_eq(verdict_on_a_gap(true, true), CV_INCONCLUSIVE);
    cr_assert_eq(verdict_on_a_gap(true, false), CV_FAIL);
}
