/* Nodes whose PDOs, dictionary or store are odd, and the verdicts that they must get. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

/* Runs the checks that `what` names on cia401, and expects that verdict of each. */
static void expect_all(trial what, cv_verdict verdict)
{
    what.spec.model = "cia401";
    cv_run run = run_trial(what);
    cr_expect_gt(run.result_count, 0);
    for (size_t i = 0; i < run.result_count; i++) {
        const cv_result *result = &run.results[i];
        cr_expect_eq(result->verdict, verdict, "%s has verdict %d: %s", result->check->id,
                     result->verdict, result->message != NULL ? result->message : "-");
    }
    cv_run_free(&run);
}

/* The index that an expedited download writes, or 0. */
static uint16_t written_index(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) ? cv_index_of(cv_sdo_frame_address(frame))
                                                       : 0;
}

static bool answer(cv_faulty *node, uint8_t command, uint32_t code)
{
    const cv_frame frame = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, command,
                                        cv_sdo_frame_address(&node->request), code);
    cv_faulty_emit(node, &frame, 100 * CV_US);
    return false;
}

static bool forget_writes(cv_faulty *node, cv_frame *frame)
{
    return written_index(node, frame) == 0 || answer(node, CV_SDO_DOWNLOAD_ANSWER, 0);
}

Test(odd_pdo, writes_that_are_never_kept_are_the_fault_of_the_sdo_server)
{
    static const cv_defect quirk = {.inbound = forget_writes};
    cv_run run =
        run_trial((trial){.spec.model = "cia401", .quirk = &quirk, .only = "pdo.remapping"});
    cr_expect_eq(result_of(&run, "pdo.remapping")->verdict, CV_SKIP);
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "sdo.write-reads-back");
    cv_run_free(&run);
}

static bool forget_timers(cv_faulty *node, cv_frame *frame)
{
    return cv_tpdo_parameter(cv_sdo_frame_address(frame)) != CV_PDO_EVENT_TIMER ||
           forget_writes(node, frame);
}

Test(odd_pdo, an_event_timer_that_alone_is_not_kept_fails)
{
    static const cv_defect quirk = {.inbound = forget_timers};
    expect_all((trial){.quirk = &quirk, .only = "pdo.event-timer-period"}, CV_FAIL);
}

static bool is_rpdo(const cv_frame *frame)
{
    return frame->id > CV_ID_TPDO1 && frame->id < CV_ID_ERROR_CONTROL &&
           (frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) != CV_ID_SDO_REQUEST;
}

static bool overwrite_outputs(cv_faulty *node, cv_frame *frame)
{
    return !is_rpdo(frame) &&
           (written_index(node, frame) < CV_INDEX_VENDOR || forget_writes(node, frame));
}

static bool refuse_output_values(cv_faulty *node, cv_frame *frame)
{
    return !is_rpdo(frame) && (written_index(node, frame) < CV_INDEX_VENDOR ||
                               answer(node, CV_SDO_ABORT, CV_ABORT_TOO_HIGH));
}

Test(odd_pdo, outputs_that_keep_no_value_neither_pass_nor_fail)
{
    static const cv_defect quirks[] = {{.inbound = overwrite_outputs},
                                       {.inbound = refuse_output_values}};
    for (size_t i = 0; i < CV_COUNT(quirks); i++) {
        expect_all((trial){.quirk = &quirks[i],
                           .only = "pdo.rpdo-reaches-*,pdo.rpdo-waits-*,pdo.rpdo-only-*,"
                                   "pdo.rpdo-follows-*,pdo.*-rpdo-*,pdo.dummies-skip-bytes"},
                   CV_SKIP);
    }
}

static void describe_boolean_dummy(cv_dictionary *dictionary)
{
    dictionary->info.dummy_types |= 1U << CV_BOOLEAN;
    dictionary->info.granularity.number = 8;
}

Test(odd_pdo, a_dummy_below_the_granularity)
{
    expect_all((trial){.redescribe = describe_boolean_dummy, .only = "pdo.dummies-taken"}, CV_PASS);
}

static bool lock_store(cv_faulty *node, cv_frame *frame)
{
    return written_index(node, frame) != CV_INDEX_STORE ||
           answer(node, CV_SDO_ABORT, CV_ABORT_DEVICE_STATE);
}

Test(odd_pdo, a_store_that_is_locked_by_the_state)
{
    static const cv_defect quirk = {.inbound = lock_store};
    expect_all((trial){.quirk = &quirk, .only = "store.*-keeps-values"}, CV_WARN);
}

static bool restrict_as_4_0(cv_faulty *node, cv_frame *frame)
{
    const uint32_t id = cv_sdo_frame_value(&node->request) & CV_ID_MASK;
    if (cv_is_abort_with(node, frame, CV_ABORT_VALUE) && (id == 0x07F || id == 0x6FF)) {
        cv_feign_success(node, frame);
    }
    return true;
}

Test(odd_pdo, the_restricted_identifiers_of_version_4_0)
{
    static const cv_defect quirk = {.outbound = restrict_as_4_0};
    expect_all(
        (trial){.quirk = &quirk, .settings.edition = CV_EDITION_4_0, .only = "od.restricted-*"},
        CV_WARN);
    expect_all((trial){.quirk = &quirk, .only = "od.restricted-*"}, CV_FAIL);
}

#define FIRST_OUTPUT CV_AT(0x6200, 1)

static bool fail_safe(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_RPDO1) && frame->length < 2) {
        cv_faulty_poke(node, FIRST_OUTPUT, 0, 1);
    }
    return true;
}

static void describe_one_bit(cv_dictionary *dictionary)
{
    cv_entry *entry = (cv_entry *)cv_dictionary_find(dictionary, FIRST_OUTPUT);
    entry->high = (cv_value){.present = true, .number = 1};
}

Test(odd_pdo, an_output_of_one_bit_that_a_length_error_clears)
{
    static const cv_defect quirk = {.inbound = fail_safe};
    expect_all(
        (trial){.quirk = &quirk, .redescribe = describe_one_bit, .only = "pdo.short-rpdo-ignored"},
        CV_PASS);
}

#define SECOND_TIMER CV_AT(CV_INDEX_TPDO + 1, CV_PDO_EVENT_TIMER)

static void run_timer_on(cv_faulty *node)
{
    const uint32_t timer_ms = cv_faulty_written(node, SECOND_TIMER, 0);
    if (timer_ms != 0 && node->state == CV_STOPPED) {
        const uint32_t id = CV_ID_TPDO1 + CV_ID_PDO_STEP + (uint32_t)node->node_id;
        cv_faulty_emit(node, &(cv_frame){.id = id, .length = 8}, 0);
        cv_faulty_start_timer(node, timer_ms * CV_MS);
    }
}

static bool miss_stop(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_STOP)) {
        cv_faulty_start_timer(node, cv_faulty_written(node, SECOND_TIMER, 0) * CV_MS);
    }
    return true;
}

static void fix_first_timer(cv_dictionary *dictionary)
{
    const cv_address first = CV_AT(CV_INDEX_TPDO, CV_PDO_EVENT_TIMER);
    ((cv_entry *)cv_dictionary_find(dictionary, first))->access = CV_ACCESS_RO;
}

Test(odd_pdo, a_timer_that_runs_in_stopped_fails_although_tpdo_1_has_none)
{
    static const cv_defect quirk = {.inbound = miss_stop, .timer = run_timer_on};
    expect_all((trial){.quirk = &quirk,
                       .redescribe = fix_first_timer,
                       .only = "pdo.tpdo-only-in-operational"},
               CV_FAIL);
}

static uint32_t drop_event_timer(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_AT(CV_INDEX_TPDO, CV_PDO_EVENT_TIMER) ? 0 : value;
}

Test(odd_pdo, a_timer_that_works_with_neither_type_fails)
{
    static const cv_defect quirk = {.distort = drop_event_timer};
    expect_all(
        (trial){.quirk = &quirk, .only = "pdo.event-timer-period,pdo.event-timer-long-period"},
        CV_FAIL);
}

static void call_more_mappable(cv_dictionary *dictionary)
{
    ((cv_entry *)cv_dictionary_find(dictionary, CV_DEVICE_TYPE))->mappable = true;
    ((cv_entry *)cv_dictionary_find(dictionary, CV_ERROR_REGISTER))->mappable = true;
}

Test(odd_pdo, a_description_that_calls_too_much_mappable_is_named_with_all_of_it)
{
    cv_run run = run_trial((trial){.redescribe = call_more_mappable});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "pdo.tpdo-takes-inputs");
    const char *message = result_of(&run, "pdo.tpdo-takes-inputs")->message;
    cr_expect_eq(strstr(message, "the node and its description disagree"), message, "%s", message);
    cr_expect_not_null(strstr(message, "1000h:00 gives abort 06040041h"), "%s", message);
    cr_expect_not_null(strstr(message, "1001h:00 gives abort 06040041h"), "%s", message);
    cv_run_free(&run);
}

static bool answer_only_on_request_types(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_remote(frame) || !cv_is_tpdo(node, frame)) {
        return true;
    }
    return cv_faulty_written(node, CV_AT(CV_INDEX_TPDO, CV_PDO_TYPE), 0) == CV_TYPE_RTR_EVENT;
}

Test(odd_pdo, remote_frames_that_only_type_253_answers)
{
    static const cv_defect quirk = {.inbound = answer_only_on_request_types};
    expect_all((trial){.quirk = &quirk, .only = "pdo.remote-answered"}, CV_WARN);
}

static bool refuse_as_too_long(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_NOT_MAPPABLE, CV_ABORT_PDO_LENGTH);
}

Test(odd_pdo, an_unmappable_entry_that_is_refused_with_06040042)
{
    static const cv_defect quirk = {.outbound = refuse_as_too_long};
    expect_all((trial){.quirk = &quirk, .only = "pdo.unmappable-refused"}, CV_PASS);
}

Test(odd_pdo, a_sync_identifier_that_may_have_been_stored)
{
    expect_all((trial){.quirk = cv_defect_find("sync-identifier-with-node-id"),
                       .only = "sync.default-identifier"},
               CV_WARN);
}
