/* --baseline and --require. */
#include <stdio.h>

#include "tests/support/expect.h"

#define RUN "covet run --no-plots "
#define JSON "tr -d ' \\n' < covet-report/report.json"
#define PASSES "nmt.boot-up-form"
#define SKIPS "sdo.block-download" /* the default node has no block transfer */

/* In the fields of the first release. */
static void write_baseline(const char *id, const char *verdict, const char *message)
{
    char text[512];
    snprintf(text, sizeof text,
             "{\"format\":1,\"clock\":\"virtual\",\"checks\":["
             "{\"id\":\"%s\",\"verdict\":\"%s\",\"message\":\"%s\"}]}",
             id, verdict, message);
    write_file(scratch_path("old.json").text, text);
}

Test(baseline, a_check_that_is_no_longer_judged_fails_and_keeps_its_own_verdict)
{
    static const char *const judged[] = {"pass", "warn", "fail", "waived"};
    for (size_t i = 0; i < CV_COUNT(judged); i++) {
        write_baseline(SKIPS, judged[i], "");
        expect_outcome(shell(RUN "--only " SKIPS " --baseline old.json"), 1, "is now skip");
    }
    expect_outcome(shell(JSON), 0, "\"id\":\"" SKIPS "\",\"verdict\":\"skip\"");
    expect_outcome(shell(JSON), 0, "\"id\":\"baseline." SKIPS "\",\"verdict\":\"fail\"");
    expect_outcome(shell(JSON), 0, "\"changes\":[{\"id\":\"" SKIPS "\",\"change\":\"worse\"");
    expect_outcome(shell("grep -c '<failure' covet-report/junit.xml"), 0, "1\n");
    expect_outcome(shell("cd covet-report; grep -l worse summary.md index.html | wc -l"), 0, "2");
}

Test(baseline, only_what_is_selected_counts)
{
    write_baseline(SKIPS, "pass", "");
    expect_outcome(shell(RUN "--only " PASSES " --baseline old.json"), 0, "0 worse");
    write_baseline("nmt.retired", "pass", "");
    expect_outcome(shell(RUN "--only " PASSES " --baseline old.json"), 0, "0 worse");
    expect_outcome(shell(RUN "--only 'nmt.re*' --baseline old.json"), 1, "is now gone");
}

Test(baseline, the_notes_of_the_first_release_count_as_parts)
{
    write_baseline(PASSES, "pass", "a note\\n2 of 5 left out, the first because of 7 of 9");
    const shell_result result = shell(RUN "--only " PASSES " --baseline old.json");
    expect_outcome(result, 0, "pass with 2 parts left out");
    expect_outcome(result, 0, "0 worse, 1 better");
}

Test(baseline, a_pass_that_becomes_partial_fails_and_the_file_survives_in_the_output)
{
    expect_outcome(shell(RUN "--only pdo"), 0, "Passed");
    expect_outcome(shell(RUN "--only pdo --baseline covet-report/report.json"), 0, "0 worse");
    expect_outcome(shell(RUN "--only pdo --baseline covet-report/report.json "
                             "--do-not-write 1801"),
                   1, "is now pass with");
}

Test(baseline, a_waiver_applies_and_is_then_not_stale)
{
    write_baseline(SKIPS, "pass", "");
    write_file(scratch_path("covet.ini").text,
               "[run]\nbaseline = old.json\n[waivers]\nsdo.* = Dropped\n");
    const shell_result result =
        shell(RUN "--config covet.ini --only sdo.upload-device-type," SKIPS);
    expect_outcome(result, 0, "waived baseline." SKIPS);
    cr_expect_null(strstr(result.output, "no longer applies"));
}

Test(baseline, other_files_are_refused_unless_they_may_be_meant_for_measure)
{
    cr_assert_eq(shell("covet measure --no-plots --only sdo --out m && echo '[]' > a.json && "
                       "covet monitor --no-plots --duration 1s --out l")
                     .status,
                 0);
    expect_outcome(shell(RUN "--baseline m/report.json"), 2, "a report of covet measure");
    expect_outcome(shell(RUN "--baseline l/report.json"), 2, "analyze or monitor");
    expect_outcome(shell(RUN "--baseline m/junit.xml"), 2, "no JSON");
    expect_outcome(shell(RUN "--baseline a.json"), 2, "give a report.json of covet run");
    write_file(scratch_path("covet.ini").text, "[covet]\nbaseline = m/report.json\n");
    expect_outcome(shell(RUN "--config covet.ini --only " PASSES), 0, "left to covet measure");
}

Test(require, a_check_must_be_judged)
{
    expect_outcome(shell(RUN "--only " PASSES " --require " PASSES), 0, "Passed");
    expect_outcome(shell(RUN "--only " SKIPS " --require " SKIPS), 1, "required, but skipped");
    expect_outcome(shell(RUN "--only " SKIPS " --require " PASSES), 1, "leaves it out");
    expect_outcome(shell(RUN "--require 'nmt.x*'"), 2, "--require: no check matches");
}

Test(require, another_shard_answers_for_its_own_checks)
{
    expect_outcome(shell("for i in 1 2; do " RUN "--only " PASSES "," SKIPS " --require " PASSES
                         "," SKIPS " --shard $i/2 > log; printf $?; done"),
                   0, "01");
}

Test(require, a_rerun_is_free_of_gates_and_shards_and_keeps_the_rest)
{
    write_file(scratch_path("covet.ini").text,
               "[run]\ndefect = toggle-stuck\nshard = 2/2\nrequire = sdo\n"
               "only = guarding.request-answered, guarding.toggle-alternates\n");
    expect_outcome(
        shell(RUN "--config covet.ini --strict --skip lss > log; "
                  "grep -m1 'rerun.*toggle-alternates' log | sed 's/ *rerun *//' | tee again"),
        0, "--strict --skip lss");
    const shell_result again = shell("sh again");
    expect_outcome(again, 1, "fail  guarding.toggle-alternates");
    cr_expect_null(strstr(again.output, "require.sdo"));
}
