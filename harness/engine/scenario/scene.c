#include "harness/engine/scenario/scene.h"

#include <string.h>

#include "harness/master/lss.h"

#define SHORTEST_WAIT_NS (2 * CV_MS)
#define CYCLE_JITTER_NS (2 * CV_MS)
#define NMT_SETTLE_NS (20 * CV_MS) /* the least that an NMT step waits */

enum {
    FEWEST_CYCLES = 3,
    LONGEST_WRITE = 4096
};

static const cv_record *record_at(const cv_run *run, size_t index)
{
    return &run->trace.records[index];
}

static uint64_t start_ns(const cv_run *run, size_t index)
{
    return cv_record_start_ns(record_at(run, index), run->bitrate);
}

static bool are_equal(const cv_frame *a, const cv_frame *b)
{
    return a->id == b->id && a->flags == b->flags && a->length == b->length &&
           ((a->flags & CV_FRAME_REMOTE) != 0 || memcmp(a->data, b->data, a->length) == 0);
}

static bool is_request(const cv_run *run, size_t index)
{
    return record_at(run, index)->origin == CV_FROM_MASTER &&
           record_at(run, index)->frame.id == CV_ID_SDO_REQUEST + (uint32_t)run->node_id;
}

static bool is_answer(const cv_run *run, size_t index)
{
    return record_at(run, index)->origin == CV_FROM_NODE &&
           record_at(run, index)->frame.id == CV_ID_SDO_ANSWER + (uint32_t)run->node_id;
}

static size_t next_sdo(const cv_run *run, size_t index)
{
    while (index < run->trace.count && !is_request(run, index) && !is_answer(run, index)) {
        index++;
    }
    return index;
}

/* Where the node aborted before the last segment, zeros stand for the rest. */
static void collect_segments(const cv_run *run, size_t first, uint8_t *bytes, size_t size)
{
    size_t offset = 0;
    for (size_t i = next_sdo(run, first + 1); offset < size && i < run->trace.count;
         i = next_sdo(run, i + 1)) {
        const uint8_t *data = record_at(run, i)->frame.data;
        if (is_request(run, i)) {
            if ((data[0] & CV_SDO_SPECIFIER) != CV_SDO_DOWNLOAD_SEGMENT) {
                return;
            }
            memcpy(bytes + offset, data + 1, cv_min(CV_SDO_SEGMENT_BYTES, size - offset));
            offset += CV_SDO_SEGMENT_BYTES;
        }
    }
}

/* The client that would have sent this initiation, if any would. */
static cv_sdo client_for(const cv_run *run, size_t first, bool *is_segmented)
{
    const cv_frame *request = &record_at(run, first)->frame;
    const cv_address address = cv_sdo_frame_address(request);
    const uint8_t command = request->data[0];
    if ((command & CV_SDO_SPECIFIER) != CV_SDO_DOWNLOAD) {
        return cv_sdo_upload(request->id, address);
    }
    if ((command & CV_SDO_EXPEDITED) != 0) {
        return cv_sdo_download(request->id, address, request->data + 4, 4U - (command >> 2 & 3U),
                               0);
    }
    uint8_t bytes[LONGEST_WRITE] = {0};
    const size_t size = cv_min(cv_sdo_frame_value(request), sizeof bytes);
    collect_segments(run, first, bytes, size);
    *is_segmented = size <= 4;
    return cv_sdo_download(request->id, address, bytes, size, CV_SDO_IN_SEGMENTS);
}

/* Gives the client the recorded answers, and sees whether it makes the recorded requests. */
bool cv_transfer_at(const cv_run *run, size_t record, cv_told_transfer *transfer)
{
    *transfer = (cv_told_transfer){.first = record};
    if (!is_request(run, record)) {
        return false;
    }
    cv_sdo *sdo = &transfer->sdo;
    *sdo = client_for(run, record, &transfer->is_segmented);
    for (size_t at = record; sdo->status == CV_SDO_BUSY; at = next_sdo(run, transfer->end)) {
        if (at == run->trace.count || !is_request(run, at) ||
            !are_equal(&record_at(run, at)->frame, &sdo->request)) {
            cv_text_free(&sdo->data);
            return false;
        }
        transfer->last_request = at;
        const size_t answer = next_sdo(run, at + 1);
        if (answer < run->trace.count && is_answer(run, answer)) {
            cv_sdo_take_answer(sdo, &record_at(run, answer)->frame);
            transfer->end = answer + 1;
        } else {
            cv_sdo_time_out(sdo);
            transfer->end = at + 1;
        }
    }
    return true;
}

cv_scenario_step cv_step_of_transfer(const cv_told_transfer *transfer)
{
    const cv_sdo *sdo = &transfer->sdo;
    cv_scenario_step step = {.kind = CV_STEP_READ, .entry = {.address = sdo->address}};
    if (sdo->is_write) {
        step.kind = CV_STEP_WRITE;
        step.transfer = transfer->is_segmented ? CV_SEGMENTED_TRANSFER : CV_USUAL_TRANSFER;
        step.entry.present = true;
        step.entry.bytes = (const uint8_t *)cv_text_string(&sdo->data);
        step.entry.size = sdo->data.length;
    }
    return step;
}

void cv_scene_wait_until(cv_scene *scene, uint64_t time_ns, bool exactly)
{
    /* The reads that are left out took time, which matters only amid cyclic frames. */
    const uint64_t from_ns = cv_max(scene->now_ns, scene->settled_ns) +
                             (scene->cyclic_count > 0 ? 0 : scene->skipped_ns);
    const uint64_t idle_ns = time_ns - cv_min(from_ns, time_ns);
    if (exactly || idle_ns >= SHORTEST_WAIT_NS || scene->was_answered) {
        const uint64_t rounded_ms =
            (idle_ns + (scene->was_answered ? CV_MS - 1 : CV_MS / 2)) / CV_MS;
        cv_scenario_add(
            &scene->scenario,
            (cv_scenario_step){.kind = CV_STEP_WAIT, .time_ns = cv_max(rounded_ms * CV_MS, CV_US)});
        scene->action_ns = time_ns;
    }
    scene->now_ns = time_ns;
    scene->skipped_ns = 0;
    scene->was_answered = false;
}

static void add_action(cv_scene *scene, cv_scenario_step step, size_t record)
{
    cv_scene_wait_until(scene, start_ns(scene->run, record), false);
    cv_scenario_add(&scene->scenario, step);
    scene->now_ns = scene->action_ns = record_at(scene->run, record)->end_ns;
    scene->action_record = record + 1;
}

static bool is_boot_up(const cv_run *run, size_t index)
{
    const cv_record *record = record_at(run, index);
    return record->origin == CV_FROM_NODE && record->frame.data[0] == CV_BOOT_UP &&
           record->frame.id == CV_ID_ERROR_CONTROL + (uint32_t)run->node_id;
}

/* The step waits for the boot-up by itself, and makes the same requests as the check meanwhile. */
static size_t pass_boot(cv_scene *scene, size_t from, size_t end)
{
    for (size_t i = from; i < end; i++) {
        if (is_boot_up(scene->run, i)) {
            scene->now_ns = record_at(scene->run, i)->end_ns;
            scene->settled_ns = scene->now_ns + NMT_SETTLE_NS;
            scene->is_mid_transfer = false;
            return i + 1;
        }
        if (record_at(scene->run, i)->origin == CV_FROM_MASTER && !is_request(scene->run, i)) {
            break;
        }
    }
    return from;
}

/* When covet next did something after that record, other than to wait. */
static uint64_t next_action_ns(const cv_run *run, size_t record, size_t end)
{
    uint64_t next_ns = UINT64_MAX;
    for (size_t i = record + 1; i < end && next_ns == UINT64_MAX; i++) {
        next_ns = record_at(run, i)->origin == CV_FROM_MASTER ? start_ns(run, i) : next_ns;
    }
    return next_ns;
}

static bool is_nmt_step(const cv_run *run, size_t record, size_t end)
{
    const cv_frame *frame = &record_at(run, record)->frame;
    const cv_keyword *known = cv_nmt_words;
    while (known->word != NULL && known->code != frame->data[0]) {
        known++;
    }
    return frame->id == CV_ID_NMT && frame->flags == 0 && frame->length == 2 &&
           frame->data[1] == run->node_id && known->word != NULL &&
           next_action_ns(run, record, end) >= record_at(run, record)->end_ns + NMT_SETTLE_NS;
}

static size_t tell_nmt(cv_scene *scene, size_t record, size_t end)
{
    const uint8_t code = record_at(scene->run, record)->frame.data[0];
    add_action(scene, (cv_scenario_step){.kind = CV_STEP_NMT, .code = code}, record);
    scene->settled_ns = scene->now_ns + NMT_SETTLE_NS;
    return code >= CV_NMT_RESET_NODE ? pass_boot(scene, record + 1, end) : record + 1;
}

/* The period with which covet repeats that frame from there on, or 0. Sets `*last`. */
static uint64_t period_from(const cv_run *run, size_t first, size_t end, size_t *last)
{
    const cv_frame *frame = &record_at(run, first)->frame;
    uint64_t first_gap_ns = 0;
    size_t gaps = 0;
    *last = first;
    for (size_t i = first + 1; i < end; i++) {
        const cv_record *record = record_at(run, i);
        if (record->origin != CV_FROM_MASTER || record->frame.id != frame->id) {
            continue;
        }
        const uint64_t gap_ns = record->end_ns - record_at(run, *last)->end_ns;
        first_gap_ns = gaps == 0 ? gap_ns : first_gap_ns;
        if (!are_equal(&record->frame, frame) || gap_ns < 2 * CYCLE_JITTER_NS ||
            cv_max(gap_ns, first_gap_ns) - cv_min(gap_ns, first_gap_ns) > CYCLE_JITTER_NS) {
            break;
        }
        gaps++;
        *last = i;
    }
    if (gaps + 1 < FEWEST_CYCLES || frame->id == CV_ID_NMT || is_request(run, first) ||
        (frame->flags & CV_FRAME_EXTENDED) != 0) {
        return 0;
    }
    const uint64_t mean_ns = (record_at(run, *last)->end_ns - record_at(run, first)->end_ns) / gaps;
    return (mean_ns + CV_MS / 2) / CV_MS * CV_MS;
}

/* The stop comes a little late, so that the last frame is sure to have gone out. */
static void tell_stop(cv_scene *scene, size_t record)
{
    const cv_record *last = record_at(scene->run, record);
    cv_scene_wait_until(scene, last->end_ns + CYCLE_JITTER_NS, false);
    cv_scenario_add(&scene->scenario,
                    (cv_scenario_step){.kind = CV_STEP_STOP, .frame = {.id = last->frame.id}});
    scene->action_ns = scene->now_ns;
    scene->action_record = record + 1;
    scene->cyclic_count--;
}

static void tell_frame(cv_scene *scene, size_t record, size_t end, uint64_t end_ns)
{
    const cv_run *run = scene->run;
    const cv_frame *frame = &record_at(run, record)->frame;
    size_t last = record;
    const uint64_t period_ns = period_from(run, record, end, &last);
    add_action(scene,
               (cv_scenario_step){.kind = CV_STEP_SEND, .frame = *frame, .time_ns = period_ns},
               record);
    if (period_ns != 0) {
        /* It goes on if the evidence ends before another was due. */
        const uint64_t due_ns = start_ns(run, last) + period_ns;
        const bool goes_on =
            due_ns + CYCLE_JITTER_NS > end_ns && next_action_ns(run, last, end) == UINT64_MAX;
        scene->cyclic_end[frame->id] = goes_on ? SIZE_MAX : last + 1;
        scene->cyclic_count++;
        if (goes_on && (scene->next_cycle_ns == 0 || due_ns < scene->next_cycle_ns)) {
            scene->next_cycle_ns = due_ns;
        }
    }
    /* Nothing would give the node its own node-ID back. */
    scene->is_untellable |=
        frame->id == CV_ID_LSS_REQUEST && frame->data[0] == CV_LSS_CONFIGURE_NODE_ID;
    if (is_request(run, record)) {
        scene->is_mid_transfer = frame->data[0] != CV_SDO_ABORT;
    }
}

/* A read changes nothing, unless it cuts another transfer short. False for what stays raw. */
static bool tell_transfer(cv_scene *scene, size_t record, size_t end)
{
    const cv_run *run = scene->run;
    cv_told_transfer transfer;
    if (!cv_transfer_at(run, record, &transfer)) {
        return false;
    }
    const cv_sdo *sdo = &transfer.sdo;
    const bool is_idle = !sdo->is_write && !scene->is_mid_transfer;
    const bool is_told = transfer.end <= end && transfer.last_request + 1 != scene->raw_request &&
                         (sdo->status == CV_SDO_DONE || sdo->status == CV_SDO_ABORTED);
    const uint64_t end_ns = record_at(run, transfer.end - 1)->end_ns;
    if (is_told && is_idle) {
        scene->skipped_ns += end_ns - start_ns(run, record);
    } else if (is_told) {
        cv_scene_wait_until(scene, start_ns(run, record), false);
        cv_scenario_step step = cv_step_of_transfer(&transfer);
        step.may_abort =
            sdo->status == CV_SDO_ABORTED || cv_index_of(sdo->address) == scene->doubted_index;
        cv_scenario_add(&scene->scenario, step);
        if (sdo->is_write) {
            scene->action_ns = record_at(run, transfer.last_request)->end_ns;
            scene->action_record = transfer.last_request + 1;
        }
        scene->now_ns = end_ns;
        scene->is_mid_transfer = false;
    }
    scene->transfer_end = is_told ? transfer.end : 0;
    cv_text_free(&transfer.sdo.data);
    return is_told;
}

/* Returns the next record to look at. */
static size_t tell_record(cv_scene *scene, size_t record, size_t end, uint64_t end_ns)
{
    const cv_run *run = scene->run;
    const cv_record *told = record_at(run, record);
    const size_t cyclic_end =
        told->frame.flags < CV_FRAME_EXTENDED ? scene->cyclic_end[told->frame.id & CV_ID_MASK] : 0;
    if (told->origin != CV_FROM_MASTER) {
        const cv_scenario_step *last = &scene->scenario.steps[scene->scenario.count - 1];
        scene->was_answered |=
            last->kind == CV_STEP_SEND && last->time_ns == 0 && record >= scene->transfer_end;
        scene->is_untellable |= told->origin == CV_FROM_LOAD;
    } else if (record < cyclic_end) {
        if (record + 1 == cyclic_end) {
            tell_stop(scene, record);
        }
    } else if (is_nmt_step(run, record, end)) {
        return tell_nmt(scene, record, end);
    } else if (!is_request(run, record) ||
               (record >= scene->transfer_end && !tell_transfer(scene, record, end))) {
        tell_frame(scene, record, end, end_ns);
    }
    return record + 1;
}

static size_t tell_intervention(cv_scene *scene, const cv_intervention *done, size_t end)
{
    cv_scenario_step step = {.kind = CV_STEP_POWER_CYCLE};
    if (done->input != 0) {
        const cv_entry *entry =
            scene->dictionary != NULL ? cv_dictionary_find(scene->dictionary, done->input) : NULL;
        const size_t size = entry != NULL ? cv_type_of(entry->type)->size : 0;
        step.kind = CV_STEP_INPUT;
        step.entry = (cv_step_value){.address = done->input,
                                     .size = size > 0 ? size : sizeof done->value,
                                     .number = done->value};
    }
    cv_scene_wait_until(scene, done->at_ns, false);
    cv_scenario_add(&scene->scenario, step);
    scene->action_ns = done->at_ns;
    scene->action_record = done->next_record;
    return done->input == 0 ? pass_boot(scene, done->next_record, end) : done->next_record;
}

static bool is_undone(const cv_marks *marks, size_t record)
{
    return record >= marks->undone_from && record < marks->undone_to;
}

void cv_scene_tell(cv_scene *scene, size_t end, uint64_t end_ns)
{
    const cv_run *run = scene->run;
    const cv_marks *marks = &scene->finding->marks;
    size_t record = scene->action_record = scene->finding->first_record;
    scene->now_ns = scene->action_ns = record < end ? start_ns(run, record) : end_ns;
    size_t next = 0;
    while (next < run->intervention_count &&
           (run->interventions[next].check != scene->finding->check ||
            run->interventions[next].next_record < record)) {
        next++;
    }
    for (;;) {
        const cv_intervention *done =
            next < run->intervention_count ? &run->interventions[next] : NULL;
        if (done != NULL && done->next_record <= record && done->at_ns <= end_ns) {
            next++;
            record = is_undone(marks, record) ? record
                                              : cv_max(record, tell_intervention(scene, done, end));
        } else if (record >= end) {
            return;
        } else if (is_undone(marks, record)) {
            scene->now_ns = record_at(run, record++)->end_ns;
        } else {
            record = tell_record(scene, record, end, end_ns);
        }
    }
}
