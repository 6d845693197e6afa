#include "harness/engine/scenario/retell.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/engine/scenario/scene.h"

/* Timing checks only warn within a coarse timer's tick, so the scenario allows that too. */
#define COARSE_TICK_NS (10 * CV_MS)

enum {
    MOST_STEPS = 300 /* nobody reads more */
};

static const cv_record *record_at(const cv_scene *scene, size_t index)
{
    return &scene->run->trace.records[index];
}

static uint64_t start_ns(const cv_scene *scene, size_t index)
{
    return cv_record_start_ns(record_at(scene, index), scene->run->bitrate);
}

static bool is_nodes(const cv_scene *scene, size_t index, uint32_t id)
{
    return record_at(scene, index)->origin == CV_FROM_NODE &&
           record_at(scene, index)->frame.id == id;
}

static uint64_t whole_ms_from(uint64_t from_ns, uint64_t to_ns)
{
    return (to_ns - cv_min(from_ns, to_ns)) / CV_MS * CV_MS;
}

/* The transfer that has `request` among its frames. */
static bool transfer_with(const cv_scene *scene, size_t request, cv_told_transfer *transfer)
{
    for (size_t first = request + 1; first > scene->finding->first_record; first--) {
        if (cv_transfer_at(scene->run, first - 1, transfer)) {
            if (transfer->last_request == request) {
                return true;
            }
            cv_text_free(&transfer->sdo.data);
            break;
        }
    }
    return false;
}

/* A pattern can hold one code or any. That tells a wrong code only where just one is right. */
static bool tell_raw_abort(cv_scene *scene, size_t request)
{
    const cv_unmet *expected = &scene->finding->marks.expectation;
    const uint32_t id = CV_ID_SDO_ANSWER + (uint32_t)scene->run->node_id;
    cv_scenario_step step = {.kind = CV_STEP_EXPECT,
                             .is_next = true,
                             .frame = cv_sdo_frame(id, CV_SDO_ABORT, 0, expected->codes[0])};
    memset(step.ignored + 1, UINT8_MAX, expected->codes[0] != 0 ? 3 : 7);
    cv_scene_tell(scene, request + 1, record_at(scene, request)->end_ns);
    /* The abort may be due only after other answers, as at the server's time-out. */
    for (size_t i = request + 1; i + 1 < scene->finding->marks.offending; i++) {
        if (is_nodes(scene, i, id)) {
            cv_scenario_add(
                &scene->scenario,
                (cv_scenario_step){.kind = CV_STEP_EXPECT, .frame = {.id = id}, .any_data = true});
            step.time_ns =
                CV_SECOND + 2 * whole_ms_from(start_ns(scene, i),
                                              start_ns(scene, scene->finding->marks.offending - 1));
        }
    }
    cv_scenario_add(&scene->scenario, step);
    return expected->codes[0] == 0 || expected->value == 1;
}

static bool tell_transfer(cv_scene *scene)
{
    const cv_marks *marks = &scene->finding->marks;
    const cv_unmet *expected = &marks->expectation;
    cv_told_transfer transfer;
    if (marks->stimulus == 0) {
        return false;
    }
    if (!transfer_with(scene, marks->stimulus - 1, &transfer)) {
        return expected->kind == CV_EXPECTED_ABORT && tell_raw_abort(scene, marks->stimulus - 1);
    }
    const cv_address address = transfer.sdo.address;
    const bool is_taken =
        expected->kind == CV_EXPECTED_ABORT && transfer.sdo.is_write && expected->codes[0] == 0;
    scene->doubted_index = is_taken ? cv_index_of(address) : 0;
    cv_scene_tell(scene, transfer.first, start_ns(scene, transfer.first));
    cv_scene_wait_until(scene, start_ns(scene, transfer.first), false);
    cv_scenario_step step = cv_step_of_transfer(&transfer);
    if (expected->kind == CV_EXPECTED_VALUE) {
        const cv_entry *entry = scene->dictionary != NULL
                                    ? cv_dictionary_find(scene->dictionary, step.entry.address)
                                    : NULL;
        const size_t size = entry != NULL ? cv_type_of(entry->type)->size : 0;
        step.entry.size = size > 0 ? size : transfer.sdo.data.length;
        step.entry.number = expected->value;
    }
    step.aborts = expected->kind == CV_EXPECTED_ABORT;
    memcpy(step.abort_codes, expected->codes, sizeof expected->codes);
    cv_scenario_add(&scene->scenario, step);
    cv_text_free(&transfer.sdo.data);
    /* A sound node may refuse a wrong mapping at its entry, and then take the count. */
    return !(is_taken && cv_is_mapping_index(cv_index_of(address)) && cv_sub_of(address) == 0);
}

/*
 * Brings the moment from which the next step looks at `id` up to `from_ns`, and returns it. If that
 * is a frame of the node on `id`, the steps take the frames up to it, so that they follow its
 * rhythm.
 */
static uint64_t look_from(cv_scene *scene, uint32_t id, uint64_t from_ns, uint64_t patience_ns)
{
    size_t earlier = 0;
    bool is_own_frame = false;
    for (size_t i = scene->action_record; i < scene->finding->end_record; i++) {
        if (is_nodes(scene, i, id) && start_ns(scene, i) <= from_ns &&
            start_ns(scene, i) >= scene->action_ns) {
            earlier++;
            is_own_frame = start_ns(scene, i) == from_ns;
        }
    }
    if (!is_own_frame) {
        scene->was_answered = false;
        if (from_ns > scene->action_ns) {
            cv_scene_wait_until(scene, from_ns, earlier > 0);
        }
        return scene->action_ns;
    }
    const uint64_t passed_ns = whole_ms_from(scene->action_ns, from_ns);
    for (size_t i = 0; i < earlier; i++) {
        cv_scenario_add(&scene->scenario, (cv_scenario_step){.kind = CV_STEP_EXPECT,
                                                             .frame = {.id = id},
                                                             .any_data = true,
                                                             .time_ns = passed_ns + patience_ns});
    }
    return from_ns;
}

static void add_expectation(cv_scene *scene, uint32_t id, uint64_t from_ns, uint64_t earliest_ns,
                            uint64_t latest_ns)
{
    const uint64_t point_ns =
        look_from(scene, id, from_ns, whole_ms_from(from_ns, latest_ns) + CV_MS);
    cv_scenario_add(&scene->scenario,
                    (cv_scenario_step){.kind = CV_STEP_EXPECT,
                                       .frame = {.id = id},
                                       .any_data = true,
                                       .earliest_ns = whole_ms_from(point_ns, earliest_ns),
                                       .time_ns = whole_ms_from(point_ns, latest_ns + CV_MS - 1)});
}

/* An action after the moment from which the check looked would hide what came before it. */
static bool tell_missing_frame(cv_scene *scene)
{
    const cv_result *finding = scene->finding;
    const cv_unmet *expected = &finding->marks.expectation;
    const uint64_t latest_ns = expected->from_ns + expected->value;
    cv_scene_tell(scene, finding->end_record, latest_ns);
    const bool is_in_sight = scene->action_ns <= expected->from_ns + COARSE_TICK_NS;
    add_expectation(scene, finding->marks.id, expected->from_ns, 0, latest_ns);
    return is_in_sight;
}

static bool tell_boot_up(cv_scene *scene)
{
    const cv_unmet *expected = &scene->finding->marks.expectation;
    cv_scene_tell(scene, expected->next_record, expected->from_ns);
    const cv_step_kind last = scene->scenario.steps[scene->scenario.count - 1].kind;
    const uint32_t id = CV_ID_ERROR_CONTROL + (uint32_t)scene->run->node_id;
    if (last != CV_STEP_NMT && last != CV_STEP_POWER_CYCLE) {
        cv_scenario_add(&scene->scenario, (cv_scenario_step){.kind = CV_STEP_EXPECT,
                                                             .frame = {.id = id, .length = 1},
                                                             .time_ns = expected->value});
    }
    return true;
}

static bool tell_silence(cv_scene *scene)
{
    const cv_marks *marks = &scene->finding->marks;
    const uint64_t offence_ns = start_ns(scene, marks->offending - 1);
    uint64_t end_ns = marks->expectation.from_ns + marks->expectation.value;
    cv_scene_tell(scene, marks->offending, offence_ns);
    /* The check may have stopped that frame, or may have been about to send it. */
    end_ns = scene->next_cycle_ns != 0 ? cv_min(end_ns, scene->next_cycle_ns - CV_MS) : end_ns;
    for (size_t i = scene->finding->end_record; i > marks->offending; i--) {
        end_ns = record_at(scene, i - 1)->origin == CV_FROM_MASTER
                     ? cv_min(end_ns, start_ns(scene, i - 1))
                     : end_ns;
    }
    const uint64_t point_ns = look_from(scene, marks->id, marks->expectation.from_ns, CV_SECOND);
    cv_scenario_add(&scene->scenario,
                    (cv_scenario_step){.kind = CV_STEP_SILENCE,
                                       .frame = {.id = marks->id},
                                       .time_ns = whole_ms_from(point_ns, end_ns + CV_MS - 1)});
    return point_ns <= offence_ns && offence_ns < end_ns;
}

/* A span of several periods, or one that does not end with a frame, is beyond the format. */
static bool tell_time(cv_scene *scene)
{
    const cv_result *finding = scene->finding;
    const cv_timeline *span = &finding->timeline;
    size_t last = finding->end_record;
    while (last > finding->first_record && (record_at(scene, last - 1)->origin != CV_FROM_NODE ||
                                            start_ns(scene, last - 1) != span->to_ns)) {
        last--;
    }
    if (last == finding->first_record || span->what == NULL ||
        (span->to_ns >= span->earliest_ns && span->to_ns <= span->latest_ns)) {
        return false;
    }
    const uint32_t id = record_at(scene, last - 1)->frame.id;
    for (size_t i = finding->first_record; i + 1 < last; i++) {
        if (is_nodes(scene, i, id) && start_ns(scene, i) > span->from_ns) {
            return false;
        }
    }
    const uint64_t latest_ns = span->latest_ns != UINT64_MAX ? span->latest_ns + COARSE_TICK_NS
                                                             : span->earliest_ns + CV_SECOND;
    cv_scene_tell(scene, last - 1, span->to_ns);
    const bool is_in_sight = scene->action_ns + COARSE_TICK_NS < latest_ns;
    add_expectation(scene, id, span->from_ns,
                    span->earliest_ns - cv_min(COARSE_TICK_NS, span->earliest_ns), latest_ns);
    return is_in_sight;
}

static bool tell_state(cv_scene *scene)
{
    const cv_unmet *expected = &scene->finding->marks.expectation;
    cv_scene_tell(scene, expected->next_record, expected->from_ns);
    cv_scene_wait_until(scene, expected->from_ns, false);
    cv_scenario_add(&scene->scenario,
                    (cv_scenario_step){.kind = CV_STEP_STATE, .code = (uint32_t)expected->value});
    return true;
}

/* The engine proves after every scenario that the node is alive, so no step has to. */
static bool tell_loss(cv_scene *scene)
{
    const cv_result *finding = scene->finding;
    const uint64_t end_ns = record_at(scene, finding->end_record - 1)->end_ns;
    cv_scene_tell(scene, finding->end_record, end_ns);
    cv_scene_wait_until(scene, end_ns + CV_SECOND, false);
    return true;
}

static bool tell(cv_scene *scene)
{
    const cv_marks *marks = &scene->finding->marks;
    if (marks->id == CV_ID_SDO_ANSWER + (uint32_t)scene->run->node_id) {
        scene->raw_request = marks->stimulus;
    }
    switch (marks->expectation.kind) {
    case CV_EXPECTED_SUCCESS:
    case CV_EXPECTED_VALUE:
    case CV_EXPECTED_ABORT:
        return tell_transfer(scene);
    case CV_EXPECTED_FRAME:
        return tell_missing_frame(scene);
    case CV_EXPECTED_BOOT_UP:
        return tell_boot_up(scene);
    case CV_EXPECTED_SILENCE:
        return tell_silence(scene);
    case CV_EXPECTED_TIME:
        return tell_time(scene);
    case CV_EXPECTED_STATE:
        return tell_state(scene);
    default:
        return scene->finding->verdict == CV_ERROR && tell_loss(scene);
    }
}

static void add_heading(cv_scene *scene)
{
    const cv_result *finding = scene->finding;
    char *text =
        cv_format("%s.\nRule: %s\nFound by %s on %s, node %u:\n%.*s", finding->check->title,
                  finding->check->source, finding->check->id, scene->run->target,
                  scene->run->node_id, (int)strcspn(finding->message, "\n"), finding->message);
    cv_scenario_add(&scene->scenario, (cv_scenario_step){.comment = text});
    free(text);
}

void cv_retell_failures(cv_run *run, const cv_dictionary *dictionary)
{
    for (size_t i = 0; i < run->result_count; i++) {
        cv_result *finding = &run->results[i];
        if ((finding->verdict != CV_FAIL && finding->verdict != CV_ERROR) ||
            finding->end_record <= finding->first_record) {
            continue;
        }
        cv_scene *scene = cv_alloc(1, sizeof *scene);
        scene->run = run;
        scene->finding = finding;
        scene->dictionary = dictionary;
        add_heading(scene);
        if (tell(scene) && !scene->is_untellable && scene->scenario.count <= MOST_STEPS) {
            finding->scenario = cv_scenario_text(&scene->scenario, dictionary);
        }
        cv_scenario_free(&scene->scenario);
        free(scene);
    }
}
