/* The store and lss suites leave a node with what it had stored, also when they fail. */
#include <criterion/criterion.h>

#include "harness/engine/test.h"
#include "suites/suites.h"
#include "tests/engine/trial.h"

/* In an order that the node takes. The last write to an entry is what it must keep. */
static const struct {
    cv_address address;
    uint32_t value;
    bool is_last;
} configuration[] = {
    {CV_GUARD_TIME, 700, true}, {CV_SYNC_COB_ID, 0x90, true}, {0x180001, 0x80000181, false},
    {0x1A0000, 0, false},       {0x1A0001, 0x60000208, true}, {0x1A0000, 1, true},
    {0x180003, 50, true},       {0x180001, 0x1C1, true},      {0x642300, 1, true},
};

static void write_for_good(cv_test *t, cv_address address, uint32_t value)
{
    uint8_t bytes[4];
    cv_put_le(bytes, sizeof bytes, value);
    cv_expect_done(t, cv_bare_download(t, address, bytes, cv_size_of(t, address), 0));
}

static void configure(cv_test *t)
{
    for (size_t i = 0; i < CV_COUNT(configuration); i++) {
        write_for_good(t, configuration[i].address, configuration[i].value);
    }
    write_for_good(t, CV_STORE_ALL, CV_SIGNATURE_SAVE);
}

static void expect_configuration(cv_test *t)
{
    cv_expect_boot_up(t, cv_cycle_power(t));
    cv_come_to_rest(t);
    for (size_t i = 0; i < CV_COUNT(configuration); i++) {
        if (configuration[i].is_last) {
            cv_expect_value(t, configuration[i].address, configuration[i].value, "at the end");
        }
    }
    cv_expect_value(t, CV_HEARTBEAT_TIME, 0, "at the end");
    cv_expect_value(t, CV_CYCLE_PERIOD, 0, "at the end");
}

static bool is_of_suites(const cv_check *check)
{
    return strncmp(check->id, "store.", 6) == 0 || strncmp(check->id, "lss.", 4) == 0;
}

static void expect_left_as_found(const char *model, const char *defect)
{
    cv_check checks[64] = {{"test.before", configure, "", "", NULL}};
    size_t count = 1;
    cv_selection all = cv_all_checks();
    for (size_t i = 0; i < all.count && count + 1 < CV_COUNT(checks); i++) {
        if (is_of_suites(all.checks[i])) {
            checks[count++] = *all.checks[i];
        }
    }
    free(all.checks);
    checks[count++] = (cv_check){"test.after", expect_configuration, "", "", NULL};
    cv_run run = run_trial((trial){.spec = {.model = model, .defect = defect},
                                   .settings.between_checks = CV_BY_RESET,
                                   .checks = checks,
                                   .check_count = count});
    const char *failed = ids_with(&run, CV_FAIL);
    cr_expect_eq(failed[0] != '\0', defect != NULL, "%s: %s", model, failed);
    cr_expect_str_empty(ids_with(&run, CV_ERROR));
    cr_expect_eq(result_of(&run, "test.before")->verdict, CV_PASS);
    const cv_result *after = result_of(&run, "test.after");
    cr_expect_eq(after->verdict, CV_PASS, "%s, %s: %s", model, defect, after->message);
    cv_run_free(&run);
}

Test(stored_state, a_configuration_is_stored_again)
{
    expect_left_as_found("bk5120", NULL);
    expect_left_as_found("cia401", NULL);
}

Test(stored_state, also_after_a_failure)
{
    static const char *const defects[] = {"store-any-signature", "restore-sloppy-signature",
                                          "restore-ignored",     "stored-heartbeat-idle",
                                          "lss-boots-early",     "lss-deaf-unconfigured"};
    for (size_t i = 0; i < CV_COUNT(defects); i++) {
        expect_left_as_found("cia401", defects[i]);
    }
}

/* A stored copy of the defaults would make a coupler object to other terminals. */
Test(stored_state, a_blank_memory_is_blank_again)
{
    cv_run run = run_trial((trial){.only = "store.pdos-come-back"});
    cv_address last_command = 0;
    for (size_t i = 0; i < run.trace.count; i++) {
        const cv_frame *frame = &run.trace.records[i].frame;
        const cv_address address = cv_sdo_frame_address(frame);
        if (frame->id == CV_ID_SDO_ANSWER + 1 && frame->data[0] == CV_SDO_DOWNLOAD_ANSWER &&
            (address == CV_STORE_ALL || address == CV_RESTORE_ALL)) {
            last_command = address;
        }
    }
    cr_expect_eq(result_of(&run, "store.pdos-come-back")->verdict, CV_PASS);
    cr_expect_eq(last_command, CV_RESTORE_ALL);
    cv_run_free(&run);
}
