/* A user's tests, which call every function of libcovet. COVET_TARGET is plugin.c, as node 5. */
#include <covet/covet.h>
#include <criterion/criterion.h>
#include <setjmp.h>

COVET_CRITERION_HANDLER(end_test)

COVET_TEST(user, reads_and_writes)
{
    covet_write(node, 0x2000, 4, 0x12345678);
    cr_expect_eq(covet_read(node, 0x2000, 4), 0x12345678);

    uint8_t bytes[4] = {1, 2, 3, 4};
    covet_write_bytes(node, 0x2000, 4, bytes, sizeof bytes);
    covet_expect_value(node, 0x2000, 4, 0x04030201);
    cr_expect_eq(covet_read_bytes(node, 0x1018, 0, bytes, sizeof bytes), 1);

    covet_expect_read_abort(node, 0x3000, 0, 0x06020000);
    covet_expect_write_abort(node, 0x1000, 0, 1, 0x06010002);
}

COVET_TEST(user, exchanges_frames)
{
    covet_expect_silence(node, 0x705, 200);
    covet_write(node, 0x1017, 0, 100);
    covet_nmt(node, COVET_START);
    const cv_frame heartbeat = covet_expect_frame(node, 0x705, 200);
    covet_expect_equal(node, "length", heartbeat.length, 1);
    covet_expect_equal(node, "state", heartbeat.data[0], 0x05);

    covet_send(node, (cv_frame){.id = 0, .length = 2, .data = {COVET_STOP, covet_node_id(node)}});
    covet_wait(node, 10);
    covet_expect_equal(node, "state", covet_expect_frame(node, 0x705, 200).data[0], 0x04);
    covet_nmt(node, COVET_ENTER_PRE_OPERATIONAL);
}

Test(user, reaches_the_optional_members_of_the_plug_in)
{
    covet_node *node = covet_open(NULL, end_test, NULL);
    const uint64_t power_ons = covet_read(node, 0x2000, 1);
    covet_cycle_power(node);
    covet_expect_value(node, 0x2000, 1, power_ons + 1);
    covet_expect_value(node, 0x2000, 2, 0x585);

    covet_set_input(node, 0x2000, 3, 77);
    covet_expect_value(node, 0x2000, 3, 77);
    covet_write(node, 0x2000, 4, 88);
    cr_expect_eq(covet_get_output(node, 0x2000, 4), 88);
    covet_close(node);
}

static void jump_back(void *context, covet_outcome outcome, const char *file, int line,
                      const char *text)
{
    (void)text;
    if (outcome != COVET_NOTED) {
        cr_expect_eq(outcome, COVET_FAILED);
        cr_expect_str_eq(file, __FILE__);
        cr_expect_gt(line, __LINE__);
        longjmp(*(jmp_buf *)context, 1);
    }
}

Test(user, hears_of_a_failure)
{
    static jmp_buf back;
    covet_node *node = covet_open(NULL, jump_back, &back);
    if (setjmp(back) == 0) {
        covet_expect_value(node, 0x1000, 0, 1);
        cr_assert_fail("a wrong value has passed");
    }
    covet_close(node);
}
