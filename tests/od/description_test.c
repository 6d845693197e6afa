/* A sound node against descriptions that differ from it, and what covet leaves alone. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/engine/trial.h"

#define LABEL CV_AT(0x2000, 0)

static cv_entry *entry_of(cv_dictionary *dictionary, cv_address address)
{
    cv_entry *entry = (cv_entry *)cv_dictionary_find(dictionary, address);
    cr_assert_not_null(entry);
    return entry;
}

static void expect_on(trial what, const char *id, cv_verdict verdict, const char *words)
{
    what.spec.model = "cia401";
    what.only = id;
    cv_run run = run_trial(what);
    const cv_result *result = result_of(&run, id);
    cr_expect_eq(result->verdict, verdict, "%s: %s", id, result->message);
    cr_expect_not_null(strstr(result->message, words), "%s: %s", id, result->message);
    cv_run_free(&run);
}

static void expect(void (*redescribe)(cv_dictionary *), const char *id, cv_verdict verdict,
                   const char *words)
{
    expect_on((trial){.redescribe = redescribe}, id, verdict, words);
}

static void widen_ten_entries(cv_dictionary *dictionary)
{
    for (uint8_t sub = 1; sub <= 8; sub++) {
        entry_of(dictionary, CV_AT(0x6401, sub))->type = CV_INTEGER32;
    }
    entry_of(dictionary, CV_GUARD_TIME)->type = CV_UNSIGNED32;
    entry_of(dictionary, CV_HEARTBEAT_TIME)->type = CV_UNSIGNED32;
}

Test(description, the_first_offenders_are_named_and_the_rest_counted)
{
    expect(widen_ten_entries, "od.length-matches-type", CV_FAIL,
           "6401h:06 has a length of 2, and INTEGER32 has 4\n  and 2 more");
}

static void give_live_values_defaults(cv_dictionary *dictionary)
{
    static const cv_address live[] = {CV_ERROR_REGISTER, CV_ERROR_COUNT,   CV_STORE_ALL,
                                      CV_SERIAL_NUMBER,  CV_AT(0x6000, 1), CV_AT(0x6401, 1)};
    for (size_t i = 0; i < CV_COUNT(live); i++) {
        entry_of(dictionary, live[i])->default_value = (cv_value){.present = true, .number = 77};
    }
}

Test(description, live_values_are_not_compared)
{
    expect(give_live_values_defaults, "od.defaults-match", CV_PASS, "");
}

static void change_guard_time(cv_dictionary *dictionary)
{
    entry_of(dictionary, CV_GUARD_TIME)->default_value.number = 100;
}

static bool lack_store(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AT(CV_INDEX_STORE, 0))) {
        *frame =
            cv_sdo_frame(frame->id, CV_SDO_ABORT, CV_AT(CV_INDEX_STORE, 0), CV_ABORT_NO_OBJECT);
    }
    return true;
}

Test(description, a_parameter_fails_only_where_it_cannot_have_been_stored)
{
    static const cv_defect quirk = {.outbound = lack_store};
    static const char words[] = "100Ch:00 is 0, described as 100";
    expect(change_guard_time, "od.defaults-match", CV_WARN, words);
    expect_on((trial){.redescribe = change_guard_time, .quirk = &quirk}, "od.defaults-match",
              CV_FAIL, words);
}

static void configure(cv_dictionary *dictionary)
{
    change_guard_time(dictionary);
    entry_of(dictionary, CV_GUARD_TIME)->value = (cv_value){.present = true, .number = 0};
    entry_of(dictionary, CV_HEARTBEAT_TIME)->value = (cv_value){.present = true, .number = 500};
}

Test(description, a_node_may_hold_the_dcfs_value_or_the_default)
{
    expect(configure, "od.defaults-match", CV_PASS, "configure:\n  1017h:00 is 0,");
}

static void misname(cv_dictionary *dictionary)
{
    entry_of(dictionary, CV_DEVICE_NAME)->default_value.bytes[0] = 0x1B;
}

Test(description, a_wrong_name_fails_and_is_escaped)
{
    expect(misname, "od.defaults-match", CV_FAIL, "described as \"\\x1BiA401-IO\"");
}

static void say_little(cv_dictionary *dictionary)
{
    widen_ten_entries(dictionary);
    for (uint8_t sub = 1; sub <= 8; sub++) {
        entry_of(dictionary, CV_AT(0x6401, sub))->flags = CV_REFUSE_READ_ON_SCAN;
    }
    entry_of(dictionary, CV_GUARD_TIME)->implied = true;
    entry_of(dictionary, CV_HEARTBEAT_TIME)->access = CV_ACCESS_UNKNOWN;
}

Test(description, what_is_implied_unknown_or_flagged_fails_no_node)
{
    expect(say_little, "od.length-matches-type", CV_PASS, "");
    expect(say_little, "od.read-only-entries-refuse", CV_PASS, "");
}

static bool hide_object(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_NO_OBJECT) &&
        cv_sdo_frame_address(frame) == CV_AT(0x4321, 0)) {
        cv_feign_success(node, frame);
    }
    return true;
}

Test(description, only_the_exhaustive_search_finds_a_remote_object)
{
    static const cv_defect quirk = {.outbound = hide_object};
    static const char id[] = "od.no-undescribed-entries";
    expect_on((trial){.quirk = &quirk}, id, CV_PASS, "--exhaustive");
    expect_on((trial){.quirk = &quirk, .settings.exhaustive = true}, id, CV_WARN, "4321h:00");
}

static void protect_guard_time(cv_dictionary *dictionary)
{
    entry_of(dictionary, CV_GUARD_TIME)->flags = CV_REFUSE_WRITE_ON_DOWNLOAD;
}

static bool forbid_commands(cv_faulty *node, cv_frame *frame)
{
    static const cv_address forbidden[] = {CV_ERROR_COUNT, CV_GUARD_TIME, CV_STORE_ALL,
                                           CV_RESTORE_ALL, LABEL,         CV_AT(0x2021, 0)};
    for (size_t i = 0; i < CV_COUNT(forbidden) && cv_is_request(node, frame, CV_SDO_DOWNLOAD);
         i++) {
        cr_expect_neq(cv_sdo_frame_address(frame), forbidden[i], "%06X", forbidden[i]);
    }
    return true;
}

Test(description, commands_and_flagged_entries_are_never_written)
{
    static const cv_defect quirk = {.inbound = forbid_commands};
    expect_on((trial){.quirk = &quirk, .redescribe = protect_guard_time},
              "od.writable-entries-accept", CV_PASS, "");
}
