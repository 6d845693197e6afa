#include <fcntl.h>
#include <stdlib.h>

#include "reports/formats/console.h"
#include "reports/formats/printable.h"
#include "tests/reports/sample.h"
#include "tests/support/files.h"

static const char *shown(cv_run run, bool verbose, bool styled)
{
    FILE *file = fopen(scratch_path("console").text, "w");
    cv_console console = cv_console_on(file, verbose, NULL);
    console.styled |= styled;
    console.brief = true;
    cv_console_begin(&console, &run, run.result_count);
    for (size_t i = 0; i < run.result_count; i++) {
        cv_console_starting(&console, run.results[i].check);
        cv_console_result(&console, &run, &run.results[i]);
    }
    cv_console_summary(&console, &run, "out");
    fclose(file);
    cv_run_free(&run);
    return read_file(scratch_path("console").text);
}

Test(console, gives_a_failure_in_full)
{
    const char *text = shown(sample_run(), false, false);
    expect_within(text, "fail  inhibit.gap: It waits\n"
                        "    too early\n"
                        "    expected   at least 10 ms\n"
                        "    observed   9.5 ms\n"
                        "    tolerance  0.1 ms\n"
                        "    rule       CiA 301, 7.2.2\n");
    expect_within(text, "; 3 earlier left out; 1 of covet's bus load left out\n       0.250000 ");
    expect_within(text, "0.800000 covet 701  remote, DLC 1            guard request to 1\n");
    expect_within(text, "4B 17 10 00 E8 03 00 00  SDO from 1: value 1017h:00 = 03E8h (1000)\n"
                        "    rerun      covet run --only inhibit.gap -- ./node\n");
}

Test(console, sums_up_the_rest)
{
    const char *text = shown(sample_run(), false, false);
    expect_within(text, "  no block transfer\n      sdo.a, sdo.b\n");
    expect_within(text, "inhibit.gap: gap 9.5 ms");
    expect_within(text, "nmt             1 pass, 1 warn\n");
    expect_within(text, "sdo             0 pass, 2 skip, 1 inconclusive, 1 waived\n");
    cr_expect_null(strstr(text, "nmt.starts"));
    cr_expect_null(strpbrk(text, "\033\r"));
}

Test(console, names_the_failed_checks_again_at_the_end)
{
    expect_within(shown(sample_run(), false, false),
                  " 1 error\n\nFailed\n  inhibit.gap\n  sdo-block.e\n\n");
}

static cv_run run_with_one_cause(void)
{
    cv_run run = sample_run();
    run.results[2].caused_by = run.results[7].caused_by = run.results[SAMPLE_FAILURE].check;
    run.results[3].blocked_by = run.results[2].check;
    run.results[3].obstacle = CV_BLOCKED;
    run.results[SAMPLE_FAILURE].occasion = run.results[0].check;
    return run;
}

Test(console, groups_findings_by_their_cause)
{
    const char *text = shown(run_with_one_cause(), false, false);
    expect_within(text, "covet run --only nmt.starts,inhibit.gap -- ./node\n"
                        "    blocks     1 check: sdo.a\n"
                        "    causes     warn  nmt.stops: disputed\n"
                        "               error sdo-block.e: lost\n\n");
    expect_within(text, "Failed\n  inhibit.gap, and 1 more because of it\n");
    expect_within(text, "Failed: 5 of 8 checks judged (1 waived); not judged: 1 not applicable, "
                        "1 blocked by a fault, 1 inconclusive\n");
    cr_expect_null(strstr(text, "It stops"));
    expect_within(shown(run_with_one_cause(), true, false), "    caused by  inhibit.gap\n");
}

Test(console, tells_of_a_finding_at_once_on_a_real_clock)
{
    cv_run run = sample_run();
    run.real_clock = true;
    const char *text = shown(run, false, false);
    expect_within(text, "fail  inhibit.gap: too early\nwarn  nmt.stops: disputed\n");
}

Test(console, lists_every_check_on_request)
{
    const char *text = shown(sample_run(), true, false);
    expect_within(text, "pass  nmt.starts\n");
    expect_within(text, "skip  sdo.b: no block transfer\n");
}

Test(console, aligns_tables_and_keeps_those_without_a_key_for_the_verbose_view)
{
    for (unsigned verbose = 0; verbose <= 1; verbose++) {
        cv_run run = sample_run();
        add_tables(&run, "\xC2\xB5\n\033");
        const char *text = shown(run, verbose, false);
        expect_within(text, "Nodes\n  name    frames\n  \xC2\xB5 \\x1B    1200\n  b\n");
        cr_expect_eq(strstr(text, "Aside\n  x\n  7\n") != NULL, verbose);
    }
}

Test(console, wipes_its_progress_line)
{
    const char *text = shown(sample_run(), false, true);
    expect_within(text, "[8/8] sdo-block.e\033[0m\r\033[K\033[1;31mfail");
}

Test(console, is_styled_only_on_a_terminal_that_wants_it)
{
    FILE *terminal = fdopen(posix_openpt(O_RDWR | O_NOCTTY), "w");
    cr_assert_not_null(terminal);
    setenv("TERM", "xterm", 1);
    setenv("NO_COLOR", "", 1);
    cr_expect(cv_console_on(terminal, false, NULL).styled);
    setenv("NO_COLOR", "1", 1);
    cr_expect_not(cv_console_on(terminal, false, NULL).styled);
    unsetenv("NO_COLOR");
    setenv("TERM", "dumb", 1);
    cr_expect_not(cv_console_on(terminal, false, NULL).styled);
    fclose(terminal);
}

Test(console, lets_no_control_byte_through)
{
    cv_run run = sample_run();
    make_odd(&run);
    const char *text = shown(run, false, false);
    cr_expect_null(strpbrk(text, "\033\x9B\xFF"));
    cr_expect_null(strstr(text, "\nprint"));
    expect_within(text, "\\x1B[2J\\xC2\\x9B\\xFF\\xEF\\xBF\\xBF \xC2\xB5s");
}

Test(printable, takes_only_well_formed_utf8)
{
    static const char *const cases[][2] = {
        {"\xE2\x82\xAC\xF0\x9F\x98\x80", "\xE2\x82\xAC\xF0\x9F\x98\x80"},
        {"\xC0\xAF", "\\xC0\\xAF"},
        {"\xED\xA0\x80", "\\xED\\xA0\\x80"},
        {"\xF4\x90\x80\x80", "\\xF4\\x90\\x80\\x80"},
        {"\xE2\x82", "\\xE2\\x82"},
        {"\r\x7F\n", "\\x0D\\x7F|"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        char *text = cv_printable(cases[i][0], "|");
        cr_expect_str_eq(text, cases[i][1]);
        free(text);
    }
}
