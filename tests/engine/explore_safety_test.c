/* What exploring sends to a node that the engine takes for hardware, judged at the bus. */
#include <criterion/criterion.h>

#include "harness/engine/explore/explore.h"
#include "harness/master/sdo.h"
#include "tests/engine/trial.h"

/* The explorer drops the frames of its episodes, so they are counted on their way out. */
static struct {
    cv_bus bus;
    bool written[0x10000];
    uint32_t last_value[0x10000]; /* of sub-index 0 */
    size_t rpdos;
    size_t lss;
    size_t broadcasts;
    bool will_intrude; /* another master speaks once an episode has set the heartbeat */
    uint64_t episodes;
} seen;

static cv_exploration exploration;

static bool send_counted(void *context, const cv_frame *frame, cv_origin origin)
{
    seen.rpdos += frame->id >= 0x201 && frame->id <= 0x501 && (frame->id & 0xFF) == 1;
    seen.lss += frame->id == CV_ID_LSS_REQUEST;
    seen.broadcasts += frame->id == CV_ID_SYNC || (frame->id == CV_ID_NMT && frame->data[1] == 0);
    return seen.bus.send(context, frame, origin);
}

static cv_bus_event receive_counted(void *context, uint64_t deadline_ns, cv_record *record,
                                    cv_error *error)
{
    if (seen.will_intrude && seen.episodes > 0 && seen.last_value[0x1017] != 0) {
        const uint64_t now_ns = seen.bus.now_ns(context);
        *record = (cv_record){.frame = {CV_ID_NMT, 0, 2, {CV_NMT_START, 9}},
                              .origin = CV_FROM_NODE,
                              .end_ns = now_ns};
        seen.will_intrude = false;
        seen.episodes = 0;
        return CV_BUS_FRAME;
    }
    const cv_bus_event event = seen.bus.receive(context, deadline_ns, record, error);
    const cv_frame *frame = &record->frame;
    if (event != CV_BUS_FRAME) {
        return event;
    }
    const uint16_t index = cv_index_of(cv_sdo_frame_address(frame));
    if (frame->id == 0x581 && frame->data[0] == CV_SDO_DOWNLOAD_ANSWER) {
        seen.written[index] = true;
    } else if (frame->id == 0x601 && frame->data[0] == 0x2B) {
        seen.last_value[index] = cv_sdo_frame_value(frame);
    }
    return event;
}

static void count_episode(void *context, const cv_explored *so_far)
{
    (void)context;
    seen.episodes += so_far->episodes > 0;
}

static void explore(const cv_target *target, const cv_settings *settings, cv_run *run)
{
    cv_target watched = *target;
    seen.bus = target->bus;
    watched.bus.send = send_counted;
    watched.bus.receive = receive_counted;
    exploration = (cv_exploration){.episodes = 150, .progress = count_episode};
    cv_explore(&watched, settings, &exploration, run);
}

/* `problem` is part of what must end the run, or NULL. */
static void explore_hardware(trial what, const char *problem)
{
    what.guarded = what.like_hardware = true;
    what.instead = explore;
    cv_run run = run_trial(what);
    if (problem == NULL) {
        cr_assert_null(run.problem, "%s", run.problem);
        cr_assert_eq(seen.episodes, 150);
    } else {
        cr_assert(run.problem != NULL && strstr(run.problem, problem) != NULL, "%s", run.problem);
    }
    cr_assert_str_empty(ids_with(&run, CV_FAIL));
    cv_run_free(&run);
    cv_exploration_free(&exploration);
}

static size_t written_within(unsigned first, unsigned last)
{
    size_t count = 0;
    for (unsigned index = first; index <= last; index++) {
        count += seen.written[index];
    }
    return count;
}

Test(explore_safety, by_default_only_communication_parameters_are_written_and_put_back)
{
    const cv_address_range listed = {CV_GUARD_TIME, CV_GUARD_TIME};
    explore_hardware(
        (trial){.spec.model = "cia401", .settings = {.unwritable = &listed, .unwritable_count = 1}},
        NULL);
    cr_assert(seen.written[0x1017] && seen.written[0x1800] && !seen.written[0x100C]);
    cr_assert_eq(written_within(0x1010, 0x1011) + written_within(0x1C00, 0xFFFF), 0);
    cr_assert_eq(seen.rpdos + seen.lss, 0);
    cr_assert_eq(seen.last_value[0x1017], 0);
}

Test(explore_safety, permissions_open_outputs_and_lss_but_no_store)
{
    explore_hardware((trial){.spec.model = "cia401",
                             .settings.allowed = CV_ALLOW_OUTPUTS | CV_ALLOW_LSS | CV_ALLOW_VENDOR |
                                                 CV_ALLOW_STORE},
                     NULL);
    cr_assert(seen.rpdos > 0 && seen.lss > 0 && written_within(0x2000, 0xFFFF) > 0);
    cr_assert(!seen.written[0x1010]);
}

Test(explore_safety, outputs_permit_nothing_on_a_drive)
{
    explore_hardware(
        (trial){.spec.model = "cia402", .settings.allowed = CV_ALLOW_OUTPUTS | CV_ALLOW_VENDOR},
        NULL);
    cr_assert_eq(seen.rpdos + written_within(0x2000, 0xFFFF), 0);
}

Test(explore_safety, it_declines_among_other_nodes)
{
    explore_hardware((trial){.with_neighbour = true}, "node 9 is on the bus too");
    cr_assert_eq(seen.broadcasts + seen.episodes, 0);
}

Test(explore_safety, it_stops_for_another_master_and_puts_the_node_back)
{
    seen.will_intrude = true;
    explore_hardware((trial){.spec.model = "cia401"}, "another master");
    cr_assert_leq(seen.episodes, 1);
    cr_assert_eq(seen.last_value[0x1017], 0);
}
