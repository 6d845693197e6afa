#include "tests/support/expect.h"

Test(catalogue, the_page_of_checks_is_current)
{
    const shell_result result =
        shell("'" SOURCE_DIR "/tools/list-checks' covet | diff - '" SOURCE_DIR "/docs/checks.md'");
    cr_assert_eq(result.status, 0, "run tools/list-checks build/covet > docs/checks.md\n%s",
                 result.output);
}

Test(catalogue, exactly_the_127_cases_of_the_ctt_are_covered)
{
    expect_outcome(shell("sed -nE 's/^\\| (EDS checker|[A-Z][A-Za-z ]+ [0-9]{2})[ †]*\\|.*/\\1/p' "
                         "'%s' | sort > all;"
                         "covet checks --json | /usr/bin/python3 -c 'import json, sys\n"
                         "for case in {c for check in json.load(sys.stdin) for c in "
                         "check[\"ctt\"]}: print(case)'"
                         "| sort | diff all - && wc -l < all",
                         shared_file("check-catalogue.md").text),
                   0, "127");
}

Test(catalogue, messages_refer_only_to_checks_that_exist)
{
    expect_outcome(shell("covet checks $(grep -rhoE 'see [a-z0-9]+\\.[a-z-]{4,}' '" SOURCE_DIR
                         "/suites' '" SOURCE_DIR "/harness/engine' | cut -c5- | sort -u)"),
                   0, "nmt.reset-node-boots");
}
