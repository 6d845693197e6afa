/* SDO servers, dictionaries and LSS slaves that are odd in legal ways, and how aborts are graded.
 */
#include <criterion/criterion.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/master/lss.h"
#include "tests/engine/trial.h"

static void expect_verdict(trial what, const char *id, cv_verdict verdict)
{
    what.only = id;
    what.spec.model = what.spec.model != NULL ? what.spec.model : "cia401";
    cv_run run = run_trial(what);
    const cv_result *result = result_of(&run, id);
    cr_expect_eq(result->verdict, verdict, "%s is %d: %s", id, result->verdict, result->message);
    cr_expect(verdict == CV_FAIL || cv_run_count(&run, CV_FAIL) == 0, "%s",
              ids_with(&run, CV_FAIL));
    cv_run_free(&run);
}

static bool ignore_wrong_toggle(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_abort_with(node, frame, CV_ABORT_TOGGLE);
}

Test(odd_sdo, a_segment_with_the_wrong_toggle_bit_may_be_ignored)
{
    static const cv_defect quirk = {.outbound = ignore_wrong_toggle};
    expect_verdict((trial){.quirk = &quirk}, "sdo.abort-download-toggle", CV_WARN);
    expect_verdict((trial){.quirk = &quirk}, "sdo.abort-repeated-toggle", CV_WARN);
}

static bool refuse_with_other_code(cv_faulty *node, cv_frame *frame)
{
    cv_swap_abort(node, frame, CV_ABORT_READ_ONLY, CV_ABORT_HARDWARE);
    return cv_swap_abort(node, frame, CV_ABORT_NOT_STORED, CV_ABORT_HARDWARE);
}

static bool refuse_in_general(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_NOT_STORED, CV_ABORT_GENERAL);
}

Test(odd_sdo, another_code_fails_only_where_a_clause_names_one)
{
    static const cv_defect other = {.outbound = refuse_with_other_code};
    static const cv_defect general = {.outbound = refuse_in_general};
    expect_verdict((trial){.quirk = &other}, "sdo.abort-read-only", CV_WARN);
    expect_verdict((trial){.quirk = &other}, "store.wrong-signature-refused", CV_FAIL);
    expect_verdict((trial){.quirk = &general}, "store.wrong-signature-refused", CV_PASS);
}

Test(odd_sdo, a_reserved_code_fails_only_edition_4_2)
{
    const cv_defect *defect = cv_defect_find("sdo-reserved-abort-code");
    expect_verdict((trial){.quirk = defect}, "sdo.abort-read-only", CV_FAIL);
    expect_verdict((trial){.quirk = defect, .spec.model = "bk5120"}, "sdo.abort-read-only",
                   CV_WARN);
}

/* memory[0] is set while a segmented upload is open. */
static bool note_upload(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        node->memory[0] = node->request.data[0] == CV_SDO_UPLOAD &&
                          frame->data[0] == (CV_SDO_UPLOAD_ANSWER | CV_SDO_SIZED);
    }
    return true;
}

static bool refuse_interruption(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_REQUEST) && node->memory[0] != 0 &&
        !cv_is_request(node, frame, CV_SDO_UPLOAD_SEGMENT) && frame->data[0] != CV_SDO_ABORT) {
        frame->data[0] = CV_SDO_SPECIFIER;
    }
    node->memory[0] &= !cv_is_on(node, frame, CV_ID_SDO_REQUEST);
    return true;
}

Test(odd_sdo, a_new_request_may_be_refused_with_the_open_transfer)
{
    static const cv_defect quirk = {.inbound = refuse_interruption, .outbound = note_upload};
    expect_verdict((trial){.quirk = &quirk}, "sdo.clean-after-abandoned", CV_PASS);
}

static bool be_mpdo(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AT(0x1A00, 0))) {
        frame->data[4] = 0xFE;
    } else if (cv_is_value_of(node, frame, CV_AT(0x1600, 0))) {
        frame->data[4] = 0xFF;
    }
    return true;
}

Test(odd_sdo, the_mapping_of_an_mpdo_counts_nothing)
{
    static const cv_defect quirk = {.outbound = be_mpdo};
    expect_verdict((trial){.quirk = &quirk}, "od.sub-index-0-is-highest", CV_PASS);
}

static bool begin_name_with_umlaut(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_UPLOAD_SEGMENT_ANSWER) && node->memory[0] != 0) {
        frame->data[1] = 0xC4;
    }
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        node->memory[0] = cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
                          cv_sdo_frame_address(frame) == CV_DEVICE_NAME;
    }
    return true;
}

/* As the reader of a file in Windows-1252 gives it. */
static void describe_umlaut(cv_dictionary *dictionary)
{
    cv_value *name = &((cv_entry *)cv_dictionary_find(dictionary, CV_DEVICE_NAME))->default_value;
    uint8_t *bytes = cv_alloc(name->size + 2, 1);
    memcpy(bytes + 1, name->bytes, name->size++);
    cv_put_le(bytes, 2, 0x84C3);
    free(name->bytes);
    name->bytes = bytes;
}

Test(odd_sdo, a_name_in_windows_1252_matches_its_description)
{
    static const cv_defect quirk = {.outbound = begin_name_with_umlaut};
    expect_verdict((trial){.quirk = &quirk, .redescribe = describe_umlaut}, "od.defaults-match",
                   CV_PASS);
    expect_verdict((trial){.quirk = &quirk}, "od.defaults-match", CV_FAIL);
}

static bool lack_selection(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id != CV_ID_LSS_REQUEST || frame->data[0] != CV_LSS_SELECT_VENDOR;
}

static bool move_on_at_bit_0(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (frame->id == CV_ID_LSS_REQUEST && frame->data[0] == CV_LSS_FASTSCAN &&
        frame->data[5] == 0) {
        frame->data[7] = (uint8_t)((frame->data[6] + 1U) % CV_LSS_ADDRESS_PARTS);
    }
    return true;
}

Test(odd_sdo, what_only_cia_305_could_settle_does_not_fail)
{
    static const cv_defect unselectable = {.inbound = lack_selection};
    static const cv_defect hasty = {.inbound = move_on_at_bit_0};
    expect_verdict((trial){.quirk = &unselectable}, "lss.switch-selective", CV_WARN);
    expect_verdict((trial){.quirk = &hasty}, "lss.fastscan", CV_WARN);
}

Test(odd_sdo, no_bit_timing_is_activated_on_hardware)
{
    cv_run run = run_trial((trial){.spec.model = "cia401",
                                   .guarded = true,
                                   .settings.allowed = CV_ALLOW_LSS,
                                   .only = "lss.activate-bit-timing"});
    cr_expect_eq(result_of(&run, "lss.activate-bit-timing")->verdict, CV_SKIP);
    size_t requests = 0;
    for (size_t i = 0; i < run.trace.count; i++) {
        const cv_frame *frame = &run.trace.records[i].frame;
        requests += frame->id == CV_ID_LSS_REQUEST;
        cr_expect(frame->id != CV_ID_LSS_REQUEST || frame->data[0] != CV_LSS_ACTIVATE_BIT_TIMING);
    }
    cr_expect_gt(requests, 0);
    cv_run_free(&run);
}

static void limit_to_positive(cv_dictionary *dictionary)
{
    cv_entry *entry = (cv_entry *)cv_dictionary_find(dictionary, CV_AT(0x2040, 1));
    entry->type = CV_INTEGER16;
    entry->low = (cv_value){.present = true, .number = 0};
}

Test(odd_sdo, a_negative_value_is_tried_below_a_limit_of_zero)
{
    expect_verdict((trial){.redescribe = limit_to_positive}, "sdo.abort-too-low", CV_FAIL);
}

static void call_real(cv_dictionary *dictionary, cv_address address, uint32_t high)
{
    cv_entry *entry = (cv_entry *)cv_dictionary_find(dictionary, address);
    entry->type = CV_REAL32;
    entry->high = (cv_value){.present = true, .number = high};
}

/* The node's own limit of that entry, 100000, is a tiny positive real. */
static void limit_real_as_node_does(cv_dictionary *dictionary)
{
    call_real(dictionary, CV_AT(0x2010, 3), 100000);
}

static void limit_real_to_minus_five(cv_dictionary *dictionary)
{
    call_real(dictionary, CV_AT(0x2023, 0), 0xC0A00000);
}

Test(odd_sdo, the_limits_of_a_real_are_tried)
{
    expect_verdict((trial){.redescribe = limit_real_as_node_does}, "sdo.abort-too-high", CV_PASS);
    expect_verdict((trial){.redescribe = limit_real_to_minus_five}, "sdo.abort-too-high", CV_FAIL);
}

Test(odd_sdo, the_matrices_are_sampled_on_hardware)
{
    cv_run run = run_trial((trial){
        .spec.model = "cia401",
        .guarded = true,
        .like_hardware = true,
        .settings.allowed = CV_ALLOW_VENDOR,
        .only = "sdo.long-*,sdo.clean-*,sdo.transfer-*,sdo.short-*,sdo.wide-*,sdo.channel-*"});
    cr_expect_str_empty(ids_with(&run, CV_FAIL));
    cr_expect_str_eq(ids_with(&run, CV_SKIP), "sdo.long-transfers");
    const uint64_t start_ns = run.trace.records[run.results[0].first_record].end_ns;
    const uint64_t spent_ns = run.trace.records[run.trace.count - 1].end_ns - start_ns;
    cr_expect_lt(spent_ns, 5 * CV_SECOND, "%.1f s", cv_to_seconds(spent_ns));
    cv_run_free(&run);
}
