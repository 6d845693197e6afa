/* Nodes that are odd in legal ways. None of them may fail a check. */
#include <criterion/criterion.h>

#include "tests/engine/trial.h"

static void expect_no_failure_on(trial what, const char *model)
{
    what.spec.model = model;
    cv_run run = run_trial(what);
    cr_expect_null(run.problem, "%s: %s", model, run.problem);
    for (size_t i = 0; i < run.result_count; i++) {
        const cv_result *result = &run.results[i];
        cr_expect(result->verdict != CV_FAIL && result->verdict != CV_ERROR,
                  "%s on %s: %s (expected %s, observed %s)", result->check->id, model,
                  result->message, result->expected != NULL ? result->expected : "-",
                  result->observed != NULL ? result->observed : "-");
    }
    cr_expect_gt(cv_run_count(&run, CV_PASS), run.result_count / 4, "%s", model);
    cv_run_free(&run);
}

/* Without a power cycle or inputs, which is the harder case for the engine. */
static void expect_no_failure(trial what)
{
    expect_no_failure_on(what, "bk5120");
    what.like_hardware = true;
    expect_no_failure_on(what, "cia401");
}

static void set_default(cv_dictionary *dictionary, cv_address address, uint64_t mask)
{
    cv_entry *entry = (cv_entry *)cv_dictionary_find(dictionary, address);
    entry->default_value.number |= mask;
}

static bool start_heartbeat(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_poke(node, CV_HEARTBEAT_TIME, 250, 2);
    }
    return true;
}

static void describe_heartbeat(cv_dictionary *dictionary)
{
    set_default(dictionary, CV_HEARTBEAT_TIME, 250);
}

/* A quirk that sets its defaults after each boot-up overwrites what has been stored. */
#define STORE "store"

Test(odd, a_running_heartbeat)
{
    static const cv_defect quirk = {.outbound = start_heartbeat};
    expect_no_failure((trial){.quirk = &quirk, .redescribe = describe_heartbeat, .skip = STORE});
}

static bool report_at_boot(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        const uint32_t id = CV_ID_EMCY + (uint32_t)node->node_id;
        cv_faulty_emit(node, &(cv_frame){id, 0, 8, {0x00, 0x50, 0x01}}, CV_MS);
        cv_faulty_emit(node, &(cv_frame){id, 0, 8, {0}}, 3 * CV_MS);
    }
    return true;
}

static bool also_boot_as_v3(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_emit(node, &(cv_frame){.id = CV_ID_EMCY + (uint32_t)node->node_id}, 0);
    }
    return true;
}

Test(odd, the_boot_up_of_version_3_beside_that_of_today)
{
    static const cv_defect quirk = {.outbound = also_boot_as_v3};
    expect_no_failure((trial){.quirk = &quirk, .only = "nmt.*"});
}

Test(odd, an_emcy_at_boot)
{
    static const cv_defect quirk = {.outbound = report_at_boot};
    expect_no_failure((trial){.quirk = &quirk});
}

Test(odd, self_start)
{
    expect_no_failure_on((trial){.spec.defect = "starts-unasked"}, "bk5120");
}

/* memory[0] is when the node wakes up. */
static bool delay_boot_up(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        node->memory[0] = node->now_ns + 4 * CV_SECOND;
        cv_faulty_emit(node, frame, 4 * CV_SECOND);
    }
    return node->now_ns >= node->memory[0];
}

static bool sleep_while_booting(cv_faulty *node, cv_frame *frame)
{
    (void)frame;
    return node->now_ns >= node->memory[0];
}

Test(odd, a_boot_of_four_seconds)
{
    static const cv_defect quirk = {.inbound = sleep_while_booting, .outbound = delay_boot_up};
    expect_no_failure((trial){.quirk = &quirk});
}

static bool answer_late(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        return true;
    }
    cv_faulty_inject(node, frame, 40 * CV_MS);
    return false;
}

Test(odd, a_slow_sdo_server)
{
    static const cv_defect quirk = {.inbound = answer_late};
    expect_no_failure((trial){.quirk = &quirk});
}

static bool obey_late(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT) {
        cv_faulty_inject(node, frame, 60 * CV_MS);
    }
    return frame->id != CV_ID_NMT;
}

Test(odd, slow_nmt)
{
    static const cv_defect quirk = {.inbound = obey_late};
    expect_no_failure((trial){.quirk = &quirk});
}

static bool is_pdo_cob_id(cv_address address)
{
    return cv_tpdo_parameter(address) == CV_PDO_COB_ID ||
           cv_rpdo_parameter(address) == CV_PDO_COB_ID;
}

static bool disable_pdos(cv_faulty *node, cv_frame *frame)
{
    for (uint32_t pdo = 0; pdo < 4 && cv_is_boot_up(node, frame); pdo++) {
        const uint32_t rest = CV_COB_ID_INVALID + pdo * CV_ID_PDO_STEP + node->node_id;
        cv_faulty_poke(node, CV_AT(CV_INDEX_TPDO + pdo, CV_PDO_COB_ID), CV_ID_TPDO1 + rest, 4);
        cv_faulty_poke(node, CV_AT(CV_INDEX_RPDO + pdo, CV_PDO_COB_ID), CV_ID_RPDO1 + rest, 4);
    }
    return true;
}

static void describe_disabled_pdos(cv_dictionary *dictionary)
{
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        if (is_pdo_cob_id(dictionary->entries[i].address)) {
            set_default(dictionary, dictionary->entries[i].address, CV_COB_ID_INVALID);
        }
    }
}

Test(odd, pdos_that_are_invalid_by_default)
{
    static const cv_defect quirk = {.outbound = disable_pdos};
    /* The Beckhoff couplers promise valid PDOs. */
    expect_no_failure(
        (trial){.quirk = &quirk, .redescribe = describe_disabled_pdos, .skip = STORE ",bk51xx"});
}

static bool refuse(cv_faulty *node, const cv_frame *request, uint32_t code)
{
    const cv_frame abort = cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, CV_SDO_ABORT,
                                        cv_sdo_frame_address(request), code);
    cv_faulty_emit(node, &abort, 100 * CV_US);
    return false;
}

static bool is_mapping(cv_address address)
{
    return cv_tpdo_parameter(address - CV_AT(CV_PDO_LIMIT, 0)) >= 0 ||
           cv_rpdo_parameter(address - CV_AT(CV_PDO_LIMIT, 0)) >= 0;
}

static bool is_pdo_parameter(cv_address address)
{
    return cv_is_pdo_index(cv_index_of(address));
}

static bool writes_to(cv_faulty *node, const cv_frame *frame, bool (*is_locked)(cv_address))
{
    /* Only expedited ones, since a segment of a block download may begin like an initiation. */
    const unsigned flags = CV_SDO_EXPEDITED | CV_SDO_SIZED;
    return cv_is_request(node, frame, CV_SDO_DOWNLOAD) && (frame->data[0] & 0x13U) == flags &&
           is_locked(cv_sdo_frame_address(frame));
}

static void lock(cv_dictionary *dictionary, bool (*is_locked)(cv_address))
{
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        if (is_locked(dictionary->entries[i].address)) {
            dictionary->entries[i].access = CV_ACCESS_RO;
        }
    }
    dictionary->info.granularity.number = 0;
}

static bool fix_mapping(cv_faulty *node, cv_frame *frame)
{
    return !writes_to(node, frame, is_mapping) || refuse(node, frame, CV_ABORT_READ_ONLY);
}

static void describe_fixed_mapping(cv_dictionary *dictionary)
{
    lock(dictionary, is_mapping);
}

Test(odd, a_fixed_mapping)
{
    static const cv_defect quirk = {.inbound = fix_mapping};
    expect_no_failure((trial){.quirk = &quirk, .redescribe = describe_fixed_mapping});
}

static bool fix_pdos(cv_faulty *node, cv_frame *frame)
{
    return !writes_to(node, frame, is_pdo_parameter) || refuse(node, frame, CV_ABORT_READ_ONLY);
}

static void describe_fixed_pdos(cv_dictionary *dictionary)
{
    lock(dictionary, is_pdo_parameter);
}

Test(odd, read_only_pdo_parameters)
{
    static const cv_defect quirk = {.inbound = fix_pdos};
    expect_no_failure((trial){.quirk = &quirk, .redescribe = describe_fixed_pdos});
}

static bool is_of_emcy(uint16_t index)
{
    return index == CV_INDEX_ERROR_HISTORY || index == cv_index_of(CV_EMCY_COB_ID) ||
           index == cv_index_of(CV_EMCY_INHIBIT_TIME);
}

static bool lack(cv_faulty *node, const cv_frame *frame, bool (*is_absent)(uint16_t))
{
    const bool initiates =
        cv_is_request(node, frame, CV_SDO_UPLOAD) || cv_is_request(node, frame, CV_SDO_DOWNLOAD);
    return !initiates || !is_absent(cv_index_of(cv_sdo_frame_address(frame))) ||
           refuse(node, frame, CV_ABORT_NO_OBJECT);
}

static bool lack_emcy_objects(cv_faulty *node, cv_frame *frame)
{
    return lack(node, frame, is_of_emcy);
}

static bool send_no_emcy(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_EMCY);
}

static void omit(cv_dictionary *dictionary, bool (*is_absent)(uint16_t))
{
    size_t kept = 0;
    for (size_t i = 0; i < dictionary->entry_count; i++) {
        if (is_absent(cv_index_of(dictionary->entries[i].address))) {
            free(dictionary->entries[i].name);
        } else {
            dictionary->entries[kept++] = dictionary->entries[i];
        }
    }
    dictionary->entry_count = kept;
    kept = 0;
    for (size_t i = 0; i < dictionary->object_count; i++) {
        if (is_absent(dictionary->objects[i].index)) {
            free(dictionary->objects[i].name);
        } else {
            dictionary->objects[kept++] = dictionary->objects[i];
        }
    }
    dictionary->object_count = kept;
}

static void describe_no_emcy(cv_dictionary *dictionary)
{
    omit(dictionary, is_of_emcy);
}

Test(odd, no_emcy)
{
    static const cv_defect quirk = {.inbound = lack_emcy_objects, .outbound = send_no_emcy};
    expect_no_failure((trial){.quirk = &quirk, .redescribe = describe_no_emcy, .skip = "bk51xx"});
}

static bool is_trigger_selection(uint16_t index)
{
    return index == 0x6421;
}

static bool lack_trigger_selection(cv_faulty *node, cv_frame *frame)
{
    return lack(node, frame, is_trigger_selection);
}

/* Without 6421h, both limits and the delta are in force. */
static bool select_all_triggers(cv_faulty *node, cv_frame *frame)
{
    for (unsigned input = 1; input <= 8 && cv_is_boot_up(node, frame); input++) {
        cv_faulty_poke(node, CV_AT(0x6421, input), 0x07, 1);
    }
    return true;
}

static void describe_no_trigger_selection(cv_dictionary *dictionary)
{
    omit(dictionary, is_trigger_selection);
}

Test(odd, analog_inputs_without_a_trigger_selection)
{
    static const cv_defect quirk = {.inbound = lack_trigger_selection,
                                    .outbound = select_all_triggers};
    expect_no_failure_on(
        (trial){.quirk = &quirk, .redescribe = describe_no_trigger_selection, .only = "cia401"},
        "cia401");
}

enum {
    FIRST_DEVICE_TYPE = 0x67FF00
};

static bool answer_first_device_type(cv_faulty *node, cv_frame *frame)
{
    const bool asks = cv_is_request(node, frame, CV_SDO_UPLOAD);
    if (asks && cv_sdo_frame_address(frame) == FIRST_DEVICE_TYPE) {
        cv_put_le(&frame->data[1], 2, cv_index_of(CV_DEVICE_TYPE));
    }
    return true;
}

static bool claim_several_devices(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_value_of(node, frame, CV_DEVICE_TYPE)) {
        return true;
    }
    if (cv_sdo_frame_address(&node->request) == FIRST_DEVICE_TYPE) {
        cv_put_le(&frame->data[1], 2, cv_index_of(FIRST_DEVICE_TYPE));
    } else {
        cv_put_le(&frame->data[6], 2, 0xFFFF);
    }
    return true;
}

static void describe_several_devices(cv_dictionary *dictionary)
{
    set_default(dictionary, CV_DEVICE_TYPE, 0xFFFF0000);
}

static void add_first_device_type(cv_text *eds)
{
    cv_text_printf(eds, "[67FF]\nParameterName=Device type\nDataType=7\nAccessType=ro\n");
}

Test(odd, a_device_type_that_points_to_that_of_the_first_logical_device)
{
    static const cv_defect quirk = {.inbound = answer_first_device_type,
                                    .outbound = claim_several_devices,
                                    .describes = add_first_device_type};
    cv_run run = run_trial((trial){.spec.model = "cia401",
                                   .quirk = &quirk,
                                   .redescribe = describe_several_devices,
                                   .only = "cia401"});
    cr_assert_null(run.problem, "%s", run.problem);
    cr_expect_str_empty(ids_with(&run, CV_FAIL));
    const cv_result *result = result_of(&run, "cia401.device-type-matches-io");
    cr_expect_eq(result->verdict, CV_PASS, "%s", result->message);
    cv_run_free(&run);
}

static bool begin_flicker(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_start_timer(node, CV_MS);
    }
    return true;
}

static void flicker(cv_faulty *node)
{
    cv_faulty_set_input(node, CV_AT(0x6000, 2), ++node->memory[0] & 0xFFU);
    cv_faulty_set_input(node, CV_AT(0x6401, 2), node->memory[0] * 37 & 0x7FFFU);
    cv_faulty_start_timer(node, 13 * CV_MS);
}

Test(odd, inputs_that_change_by_themselves)
{
    static const cv_defect quirk = {.outbound = begin_flicker, .timer = flicker};
    expect_no_failure((trial){.quirk = &quirk});
}

Test(odd, another_node_on_the_bus)
{
    expect_no_failure((trial){.with_neighbour = true});
}

Test(odd, a_clock_that_is_two_percent_off)
{
    static const cv_defect quirks[] = {{.clock_percent = 98}, {.clock_percent = 102}};
    expect_no_failure((trial){.quirk = &quirks[0]});
    expect_no_failure((trial){.quirk = &quirks[1]});
}

static bool start_late(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_start_timer(node, 100 * CV_MS);
    }
    return true;
}

static void start(cv_faulty *node)
{
    cv_faulty_command(node, CV_NMT_START, 0);
}

Test(odd, a_late_self_start)
{
    static const cv_defect quirk = {.outbound = start_late, .timer = start};
    expect_no_failure_on((trial){.quirk = &quirk}, "bk5120");
}

static bool wait_for_tick(cv_faulty *node, cv_frame *frame)
{
    cv_faulty_emit(node, frame, 8 * CV_MS - node->now_ns % (8 * CV_MS));
    return false;
}

Test(odd, a_task_that_runs_every_8_ms)
{
    static const cv_defect quirk = {.outbound = wait_for_tick, .clock_percent = 101};
    expect_no_failure((trial){.quirk = &quirk});
}

static bool overheat(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_start_timer(node, 250 * CV_MS);
    }
    return true;
}

static void report_heat(cv_faulty *node)
{
    if (node->state != CV_STOPPED) {
        cv_faulty_emit(node, &(cv_frame){CV_ID_EMCY + node->node_id, 0, 8, {0x00, 0x42, 0x09}}, 0);
    }
}

Test(odd, an_emcy_that_has_nothing_to_do_with_the_bus)
{
    static const cv_defect quirk = {.outbound = overheat, .timer = report_heat};
    expect_no_failure((trial){.quirk = &quirk, .only = "nmt,sdo,guarding,sync,busload"});
}

static uint32_t drop_large_factor(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_LIFE_TIME_FACTOR && value > 10 ? 0 : value;
}

Test(odd, a_node_that_misses_only_long_life_times_is_not_excused)
{
    static const cv_defect quirk = {.distort = drop_large_factor};
    cv_run run = run_trial((trial){.quirk = &quirk, .only = "guarding.*life-time"});
    cr_expect_str_eq(ids_with(&run, CV_FAIL), "guarding.long-life-time");
    cv_run_free(&run);
}
