/* What needs no kernel CAN. The rest is in tests/vm. */
#include <criterion/criterion.h>
#include <string.h>
#include <sys/socket.h>

#include "harness/bus/real.h"
#include "harness/bus/socketcan/outbox.h"
#include "tests/support/frames.h"

static cv_outbox outbox;

static void send_at(const char *text, cv_origin origin, uint64_t now_ns)
{
    const cv_frame frame = frame_from(text);
    cr_assert(cv_outbox_add(&outbox, &frame, origin));
    cr_assert_not_null(cv_outbox_next(&outbox));
    cv_outbox_handed_over(&outbox, now_ns);
}

/* CV_FROM_NODE if the echo belongs to no frame. */
static cv_origin echo_at(const char *text, uint64_t now_ns)
{
    cv_record echo = {.frame = frame_from(text), .end_ns = now_ns};
    return cv_outbox_confirm(&outbox, &echo) ? echo.origin : CV_FROM_NODE;
}

Test(socketcan, a_kernel_without_can_is_named)
{
    if (socket(PF_CAN, SOCK_RAW, 1) >= 0) {
        cr_skip_test("this kernel has CAN");
    }
    cv_real_bus bus;
    cv_error error;
    cr_assert_not(cv_socketcan_open("can0", 0, &bus, &error));
    cr_expect(strstr(error.text, "modprobe can-raw") != NULL ||
                  strstr(error.text, "Allow AF_CAN") != NULL,
              "%s", error.text);
}

Test(socketcan, echoes_keep_their_origin_in_any_order)
{
    send_at("123#01", CV_FROM_LOAD, 0);
    send_at("123#02", CV_FROM_MASTER, 0);
    send_at("123#01", CV_FROM_MASTER, 0);
    cr_expect_eq(echo_at("123#02", CV_MS), CV_FROM_MASTER);
    cr_expect_eq(echo_at("123#01", CV_MS), CV_FROM_LOAD);
    cr_expect_eq(echo_at("123#01", CV_MS), CV_FROM_MASTER);
    cr_expect_eq(cv_outbox_due_ns(&outbox), CV_NEVER);
    cr_expect_eq(outbox.given_up, 0);
}

Test(socketcan, an_overtaken_frame_comes_back_once)
{
    send_at("701#R1", CV_FROM_MASTER, 0);
    send_at("701#00", CV_FROM_LOAD, 0);
    cr_expect_eq(cv_outbox_due_ns(&outbox), CV_ECHO_TIMEOUT_NS);
    cr_expect_eq(echo_at("701#00", CV_MS), CV_FROM_LOAD);
    cr_expect_eq(cv_outbox_due_ns(&outbox), CV_MS + CV_OVERTAKEN_TIMEOUT_NS);
    cv_record record = {0};
    cv_outbox_give_up(&outbox, &record);
    cr_expect_str_eq(text_of(&record.frame).text, "701#R1");
    cr_expect_eq(record.origin, CV_FROM_MASTER);
    cr_expect_eq(outbox.given_up, 1);
    cr_expect_eq(echo_at("701#R1", CV_SECOND), CV_FROM_NODE);
}

Test(socketcan, a_dead_wire_is_not_passed_off_as_lost_echoes)
{
    cv_record record;
    for (size_t i = 0; i < CV_MOST_IN_FLIGHT; i++) {
        send_at("080#", CV_FROM_MASTER, 0);
        cr_assert_neq(cv_outbox_due_ns(&outbox), CV_NEVER);
        cv_outbox_give_up(&outbox, &record);
    }
    send_at("080#", CV_FROM_MASTER, 0);
    send_at("080#", CV_FROM_MASTER, 0);
    cr_expect_eq(cv_outbox_due_ns(&outbox), CV_NEVER);
    echo_at("080#", CV_MS);
    cr_expect_eq(cv_outbox_due_ns(&outbox), CV_ECHO_TIMEOUT_NS);
}

Test(socketcan, the_kernel_gets_few_frames_and_the_rest_wait)
{
    const cv_frame frame = frame_from("080#");
    while (cv_outbox_add(&outbox, &frame, CV_FROM_MASTER)) {
    }
    cr_expect_eq(outbox.count, CV_OUTBOX_LENGTH);
    while (cv_outbox_next(&outbox) != NULL) {
        cv_outbox_handed_over(&outbox, 0);
    }
    cr_expect_eq(outbox.in_flight, CV_MOST_IN_FLIGHT);
    echo_at("080#", CV_MS);
    cr_expect_not_null(cv_outbox_next(&outbox));
    cr_expect(cv_outbox_add(&outbox, &frame, CV_FROM_MASTER));
}
