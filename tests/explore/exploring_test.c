#include <string.h>

#include "harness/model/tolerances.h"
#include "tests/support/expect.h"

#define EXPLORE "covet explore --no-plots "

Test(explore, finds_nothing_on_sound_nodes)
{
    expect_outcome(shell(EXPLORE "--episodes 400"), 0, "Passed");
    expect_outcome(shell(EXPLORE "--episodes 400 --sim cia401"), 0, "Passed");
    expect_outcome(shell(EXPLORE "--episodes 100 --sim cx7051 --bitrate 50k --node 33"), 0,
                   "Passed");
}

Test(explore, a_finding_is_a_short_scenario_that_fails_only_on_the_faulty_node)
{
#define FOUND "found/scenarios/explore.guarding.toggle.scenario"
    expect_outcome(shell(EXPLORE "--episodes 100 --defect toggle-stuck --out found"), 1,
                   "rerun      covet play");
    expect_outcome(shell("grep -c 'send 701#R' " FOUND), 0, "");
    expect_outcome(shell("test $(grep -cv '^#' " FOUND ") -le 6"), 0, "");
    expect_outcome(shell("covet play --no-plots " FOUND " --defect toggle-stuck"), 1,
                   "the toggle bit is");
    expect_outcome(shell("covet play --no-plots " FOUND), 0, "Passed");
}

Test(explore, the_number_of_jobs_changes_nothing)
{
    expect_outcome(shell("for n in 1 3; do " EXPLORE
                         "--episodes 150 --seed 7 --sim bmaxx4400 --jobs $n --out $n | grep -v "
                         "'rerun\\|reports are' > $n.txt; done; "
                         "diff 1.txt 3.txt && diff -r 1/scenarios 3/scenarios && ls 1/scenarios"),
                   0, "explore.");
}

Test(explore, a_finding_can_be_waived)
{
    write_file(scratch_path("covet.ini").text,
               "[covet]\ndefect = toggle-stuck\n[waivers]\nexplore.guarding.toggle* = known\n");
    expect_outcome(shell(EXPLORE "--episodes 100 --config covet.ini"), 0, "1 waived");
}

Test(explore, keeps_to_the_do_not_write_list)
{
    expect_outcome(shell(EXPLORE "--episodes 100 --defect heartbeat-drifts"), 1,
                   "explore.heartbeat");
    expect_outcome(shell(EXPLORE "--episodes 100 --defect heartbeat-drifts --do-not-write 1017"), 0,
                   "Passed");
}

Test(explore, a_program_works_in_a_directory_that_is_removed_afterwards)
{
    expect_outcome(shell("mkdir tmp; cp " SOCKET_NODE " node; TMPDIR=$PWD/tmp " EXPLORE
                         "--episodes 2 --node 1 -- sh -c 'touch left; exec \"$0\"' ./node; "
                         "test ! -e left && rmdir tmp"),
                   0, "Episodes");
}

static void expect_loss_is_repeated(const char *prefix, const char *target, const char *words)
{
    expect_outcome(shell("%s " EXPLORE "--episodes 200 --out found %s", prefix, target), 1,
                   "fail  explore.node-lost");
    expect_outcome(shell("%s covet play --no-plots found/scenarios/explore.node-lost.scenario %s",
                         prefix, target),
                   1, words);
}

#define FRAIL "--node 5 --eds " SOURCE_DIR "/examples/plugin/node.eds --plugin " FRAIL_PLUGIN

Test(explore, a_crash_of_a_plug_in_is_a_finding_and_a_hang_fails_its_scenario)
{
    expect_loss_is_repeated("", FRAIL, "signal 11");
    expect_outcome(
        shell("FRAIL_HANGS=1 covet play --no-plots found/scenarios/*.node-lost.scenario " FRAIL), 1,
        "hangs");
}

Test(explore, a_crash_of_a_program_is_a_finding)
{
    expect_loss_is_repeated(SOCKET_NODE " eds > node.eds;",
                            "--node 1 --eds node.eds -- " SOCKET_NODE " crash", "signal 6");
}

Test(explore, a_hang_of_a_program_is_a_finding)
{
    expect_loss_is_repeated(SOCKET_NODE " eds > node.eds;",
                            "--node 1 --eds node.eds -- " SOCKET_NODE " pause", "hangs");
}

Test(explore, an_older_edition_is_asked_for_less)
{
#define LAX "--no-plots --sim cia401 --defect restricted-time-id-taken"
    expect_outcome(shell("covet explore --episodes 400 --out found " LAX), 1,
                   "restricted-identifier");
    expect_outcome(shell("covet explore --episodes 400 --edition 4.0 " LAX), 0, "Passed");
    expect_outcome(shell("covet play found/scenarios/*.scenario " LAX), 1, "must abort");
    expect_outcome(shell("covet play found/scenarios/*.scenario --edition 4.0 " LAX), 0, "Passed");
}

Test(explore, bad_numbers_are_refused)
{
    expect_outcome(shell(EXPLORE "--jobs 0"), 2, "--jobs");
    expect_outcome(shell(EXPLORE "--episodes many"), 2, "--episodes");
}

Test(explore, no_tolerance_hides_the_defect_just_beyond_it)
{
    for (cv_tolerance tolerance = 0; tolerance < CV_TOLERANCE_COUNT; tolerance++) {
        const cv_tolerance_info *info = cv_tolerance_info_of(tolerance);
        const shell_result found =
            shell(EXPLORE "--episodes 400 --sim %s --defect %s | grep '^fail  explore.%s'",
                  info->model, info->defect, info->found_as);
        cr_expect_eq(found.status, 0, "%s: %s is not found as %s", info->name, info->defect,
                     info->found_as);
    }
}
