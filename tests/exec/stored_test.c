/* --store from end to end. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/support/expect.h"

#define EXEC "covet exec --store file --trace /dev/stdout --sim "
#define STORE_HEARTBEAT \
    " -- sh -c 'cansend can0 601#2B171000E8030000; sleep 0.1; cansend can0 601#2310100173617665'"
#define READ_HEARTBEAT " -- cansend can0 601#4017100000000000"
#define STORED_ANSWER "581#4B171000E8030000"
#define DEFAULT_ANSWER "581#4B17100000000000"

static const char *const models[] = {"bk5120", "cia401"};

static void need_cansend(void)
{
    need_program("cansend");
}

TestSuite(stored, .init = need_cansend, .timeout = 120);

Test(stored, a_parameter_lasts_from_one_execution_to_the_next)
{
    for (size_t i = 0; i < CV_COUNT(models); i++) {
        expect_outcome(shell("rm -f file; " EXEC "%s" READ_HEARTBEAT, models[i]), 0,
                       DEFAULT_ANSWER);
        cr_expect_eq(shell(EXEC "%s" STORE_HEARTBEAT, models[i]).status, 0);
        expect_outcome(shell(EXEC "%s" READ_HEARTBEAT, models[i]), 0, STORED_ANSWER);
    }
}

Test(stored, a_damaged_file_is_reported_by_covet_and_by_the_node)
{
    for (size_t i = 0; i < CV_COUNT(models); i++) {
        shell("rm -f file*; " EXEC "%s" STORE_HEARTBEAT "; truncate -s -1 file; cp file before",
              models[i]);
        const shell_result result =
            shell(EXEC "%s" READ_HEARTBEAT " && cmp file before", models[i]);
        expect_outcome(result, 0, "file is damaged");
        expect_outcome(result, 0, DEFAULT_ANSWER);
        expect_outcome(result, 0, "081#");
    }
}

Test(stored, a_damaged_file_is_not_lost_to_a_store)
{
    write_file(scratch_path("file").text, "CVNV");
    expect_outcome(shell(EXEC "bk5120" STORE_HEARTBEAT), 0, "581#8010100100000606");
    cr_expect_str_eq(read_file(scratch_path("file").text), "CVNV");
    expect_outcome(shell(EXEC "cia401" STORE_HEARTBEAT), 0, "kept as file.damaged");
    cr_expect_str_eq(read_file(scratch_path("file.damaged").text), "CVNV");
}

Test(stored, a_run_starts_from_the_file_and_leaves_it_alone)
{
    shell(EXEC "cia401" STORE_HEARTBEAT "; cp file before");
    shell("covet run --sim cia401 --store file --no-plots --out out --only nmt");
    expect_outcome(shell("cmp file before && grep -m 1 " STORED_ANSWER " out/trace.log"), 0,
                   STORED_ANSWER);
}
