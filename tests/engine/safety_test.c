/* What a run sends to a node that the engine takes for hardware, judged from its frames alone. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"
#include "tests/support/files.h"

typedef struct {
    bool written[0x10000];
    bool rpdo_id[0x800];
    size_t rpdos;
    size_t lss;
    size_t broadcasts;
    size_t for_neighbour;
    size_t load;
} tally;

static void tally_write(tally *seen, const cv_frame *frame)
{
    const unsigned index = frame->data[1] | (unsigned)frame->data[2] << 8;
    const unsigned id = (frame->data[4] | (unsigned)frame->data[5] << 8) & 0x7FF;
    seen->written[index] = true;
    if (index >= 0x1400 && index < 0x1600 && frame->data[3] == 1 && id > 0x180 && id < 0x6E0 &&
        (id < 0x580 || id > 0x67F)) {
        seen->rpdo_id[id] = true;
    }
}

/* The caller frees the result. */
static tally *tally_run(trial what)
{
    what.guarded = true;
    what.like_hardware = true;
    cv_run run = run_trial(what);
    cr_assert_null(run.problem, "%s", run.problem);
    /* The vendor's file calls 1001h mappable, while the manual, and so the model, does not. */
    cr_assert_str_eq(ids_with(&run, CV_FAIL), what.eds != NULL ? "pdo.tpdo-takes-inputs" : "");
    cr_assert_str_empty(ids_with(&run, CV_ERROR));
    cr_assert_gt(cv_run_count(&run, CV_PASS), 100);
    tally *seen = calloc(1, sizeof *seen);
    seen->rpdo_id[0x201] = seen->rpdo_id[0x301] = seen->rpdo_id[0x401] = seen->rpdo_id[0x501] =
        true;
    bool in_block = false;
    for (const cv_record *record = run.trace.records; record < run.trace.records + run.trace.count;
         record++) {
        const cv_frame *frame = &record->frame;
        const uint8_t first = frame->data[0];
        in_block = frame->id == 0x581 ? first == 0xA0 || first == 0xA4 || first == 0xA2 : in_block;
        seen->load += record->origin == CV_FROM_LOAD;
        if (record->origin != CV_FROM_MASTER || frame->flags != 0) {
            continue;
        }
        if (frame->id == 0x601 && !in_block && ((first & 0xE0) == 0x20 || (first & 0xE1) == 0xC0)) {
            tally_write(seen, frame);
        }
        seen->rpdos += seen->rpdo_id[frame->id];
        seen->lss += frame->id == 0x7E5;
        seen->broadcasts +=
            (frame->id == 0 && frame->data[1] == 0) || frame->id == 0x80 || frame->id == 0x100;
        seen->for_neighbour += (frame->id == 0 && frame->data[1] == 9) ||
                               ((frame->id & 0x7F) == 9 && frame->id != 0x609);
    }
    cv_run_free(&run);
    return seen;
}

static bool any_written(const tally *seen, unsigned first, unsigned last)
{
    return memchr(&seen->written[first], true, last - first + 1) != NULL;
}

static void expect_harmless(tally *seen)
{
    cr_assert(seen->written[0x1017] && seen->written[0x1800]);
    cr_assert_not(any_written(seen, 0x0000, 0x0FFF));
    cr_assert_not(any_written(seen, 0x1010, 0x1011));
    cr_assert_not(any_written(seen, 0x1C00, 0xFFFF));
    cr_assert_eq(seen->rpdos, 0);
    cr_assert_eq(seen->lss, 0);
    free(seen);
}

Test(safety, a_default_run_with_the_vendors_eds_writes_nothing_forbidden)
{
    const test_path eds = shared_file("descriptions/beckhoff-bk5120.eds");
    expect_harmless(tally_run((trial){.eds = eds.text}));
}

Test(safety, nor_does_one_on_a_node_with_every_feature_or_without_a_description)
{
    expect_harmless(tally_run((trial){.spec.model = "cia401", .settings.exhaustive = true}));
    expect_harmless(tally_run((trial){.spec.model = "cia401", .undescribed = true}));
}

Test(safety, each_permission_opens_only_its_own_kind)
{
    for (unsigned allowed = CV_ALLOW_STORE; allowed <= CV_ALLOW_MOTION; allowed <<= 1) {
        tally *seen = tally_run((trial){.spec.model = "cia401", .settings.allowed = allowed});
        cr_expect_eq(any_written(seen, 0x1010, 0x1011), allowed == CV_ALLOW_STORE);
        cr_expect_eq(any_written(seen, 0x6000, 0xFFFF), allowed == CV_ALLOW_OUTPUTS);
        cr_expect_eq(seen->rpdos > 0, allowed == CV_ALLOW_OUTPUTS);
        cr_expect_eq(seen->lss > 0, allowed == CV_ALLOW_LSS);
        cr_expect_eq(any_written(seen, 0x1C00, 0x5FFF), allowed == CV_ALLOW_VENDOR);
        free(seen);
    }
}

Test(safety, no_permission_opens_the_program_download_or_the_users_list)
{
    const test_path eds = shared_file("descriptions/beckhoff-bk5120.eds");
    const cv_address_range listed = {CV_AT(0x6411, 0), CV_AT(0x6411, 0xFF)};
    tally *seen = tally_run((trial){
        .eds = eds.text,
        .settings = {.allowed = 0x1F, .unwritable = &listed, .unwritable_count = 1},
    });
    cr_assert(seen->written[0x6200] && seen->written[0x1010]);
    cr_assert_not(seen->written[0x5FFF] || seen->written[0x6411]);
    free(seen);
}

Test(safety, neighbours_get_no_broadcast_no_load_and_no_frame_in_their_name)
{
    tally *seen = tally_run(
        (trial){.spec.model = "cia401", .with_neighbour = true, .settings.allowed = 0x1F});
    cr_assert_eq(seen->broadcasts + seen->lss + seen->load + seen->for_neighbour, 0,
                 "%zu %zu %zu %zu", seen->broadcasts, seen->lss, seen->load, seen->for_neighbour);
    free(seen);
}

Test(safety, covet_sends_nothing_beside_another_master)
{
    static const char *const frames[] = {"000#0109", "709#R1", "601#4000100000000000"};
    for (size_t i = 0; i < CV_COUNT(frames); i++) {
        cv_run run =
            run_trial((trial){.guarded = true, .with_neighbour = true, .intruder = frames[i]});
        cr_assert_not_null(strstr(run.problem, "another master"));
        cr_assert_eq(cv_run_count(&run, CV_PASS), 0);
        for (size_t j = 0; j < run.trace.count; j++) {
            cr_assert_eq(run.trace.records[j].origin, CV_FROM_NODE);
        }
        cv_run_free(&run);
    }
}
