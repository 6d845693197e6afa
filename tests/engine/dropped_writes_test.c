/* Nodes that confirm writes and drop them. That is one fault, and it is named. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

#define OWNER "sdo.write-reads-back"

/* The entry whose writes are dropped, or 0 for all. */
static cv_address lost;

static bool drop_write(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_request(node, frame, CV_SDO_DOWNLOAD) || node->state == CV_STOPPED ||
        (lost != 0 && cv_sdo_frame_address(frame) != lost)) {
        return true;
    }
    cv_frame answer = {0};
    cv_feign_success(node, &answer);
    cv_faulty_emit(node, &answer, 100 * CV_US);
    return false;
}

static const cv_defect defect = {.inbound = drop_write};

static void expect_named(const cv_run *run, const char *id)
{
    const cv_result *result = result_of(run, id);
    cr_expect_eq(result->verdict, CV_FAIL, "%s, %06X: %s", id, lost, result->message);
    cr_expect_not_null(strstr(result->message, "but does not keep"), "%s", result->message);
}

Test(dropped_writes, all_of_them_have_one_headline)
{
    cv_run run = run_trial((trial){.quirk = &defect});
    cr_expect_str_eq(headlines_of(&run), OWNER);
    expect_named(&run, OWNER);
    cr_expect(cv_result_is_blocked(result_of(&run, "pdo.event-timer-period")));
    cv_run_free(&run);
}

Test(dropped_writes, a_run_without_that_check_gets_it_and_so_fails)
{
    cv_run run = run_trial((trial){.quirk = &defect, .only = "pdo.event-timer-period"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), OWNER);
    cv_run_free(&run);
}

Test(dropped_writes, those_of_the_heartbeat_time_alone_fail_its_own_checks)
{
    lost = CV_HEARTBEAT_TIME;
    cv_run run = run_trial((trial){.quirk = &defect, .only = "heartbeat"});
    cr_expect_str_eq(headlines_of(&run), "heartbeat.period");
    expect_named(&run, "heartbeat.period");
    cv_run_free(&run);
}

Test(dropped_writes, those_of_a_parameter_that_other_checks_only_prepare_are_no_pass)
{
    static const cv_address parameters[] = {0x100500, 0x101200, 0x101400, 0x101900,
                                            0x102901, 0x140001, 0x180001, 0x180006};
    for (size_t i = 0; i < CV_COUNT(parameters); i++) {
        lost = parameters[i];
        cv_run run = run_trial((trial){.spec.model = "cia401", .quirk = &defect, .only = OWNER});
        expect_named(&run, OWNER);
        cv_run_free(&run);
    }
}
