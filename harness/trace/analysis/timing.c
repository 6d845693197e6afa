#include "harness/trace/analysis/timing.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/master/sdo_block.h"

/* Any later report is a heartbeat. */
#define GUARD_PATIENCE_NS CV_SECOND

enum {
    NODE_ID_COUNT = CV_HIGHEST_NODE_ID + 1
};

static cv_extremes joined(cv_extremes a, cv_extremes b)
{
    if (a.max_ns == 0 || b.max_ns == 0) {
        return a.max_ns == 0 ? b : a;
    }
    return (cv_extremes){cv_min(a.min_ns, b.min_ns), cv_max(a.max_ns, b.max_ns)};
}

static void add_span(cv_span_history **place, uint64_t from_ns, uint64_t to_ns)
{
    if (*place == NULL) {
        *place = cv_alloc(1, sizeof **place);
    }
    cv_span_history *series = *place;
    for (; to_ns >> series->step_shift >= CV_HISTORY_STEPS; series->step_shift++) {
        for (size_t i = 0; i < CV_HISTORY_STEPS; i++) {
            series->steps[i] = 2 * i < CV_HISTORY_STEPS
                                   ? joined(series->steps[2 * i], series->steps[2 * i + 1])
                                   : (cv_extremes){0};
        }
    }
    const uint64_t span_ns = to_ns - from_ns;
    cv_extremes *step = &series->steps[to_ns >> series->step_shift];
    *step = joined(*step, (cv_extremes){span_ns, span_ns});
    cv_histogram_add(&series->histogram, span_ns);
}

static void tick(cv_track *track, uint64_t now_ns)
{
    if (track->running) {
        add_span(&track->period, track->last_ns, now_ns);
    }
    track->running = true;
    track->last_ns = now_ns;
}

static void give_up(cv_track *track)
{
    if (track->asked && !track->in_blocks && track->response != NULL) {
        track->response->lost++;
    }
    track->asked = false;
}

static void ask(cv_track *track, uint64_t now_ns)
{
    give_up(track);
    track->asked = true;
    track->asked_ns = now_ns;
}

/* False if nothing had been asked. */
static bool answer(cv_track *track, uint64_t now_ns)
{
    if (!track->asked) {
        return false;
    }
    add_span(&track->response, track->asked_ns, now_ns);
    track->asked = false;
    return true;
}

/* A gap across a change of state or of parameters is no period. */
static void interrupt_pdos(cv_timing *timing, unsigned node_id)
{
    for (unsigned id = CV_ID_TPDO1 + node_id; id < CV_ID_SDO_ANSWER; id += NODE_ID_COUNT) {
        timing->tracks[id].running = false;
    }
}

static void take_command(cv_timing *timing, const cv_frame *frame)
{
    const unsigned last = frame->data[1] != 0 ? frame->data[1] : CV_HIGHEST_NODE_ID;
    if (frame->length != 2 || last > CV_HIGHEST_NODE_ID || frame->data[0] == CV_NMT_START) {
        return;
    }
    for (unsigned node_id = frame->data[1]; node_id <= last; node_id++) {
        interrupt_pdos(timing, node_id);
    }
}

static void take_boot_up(cv_timing *timing, unsigned node_id)
{
    cv_track *track = &timing->tracks[CV_ID_ERROR_CONTROL + node_id];
    track->running = false;
    track->asked = false;
    timing->tracks[CV_ID_SDO_ANSWER + node_id].asked = false;
    interrupt_pdos(timing, node_id);
}

static void take_error_control(cv_timing *timing, const cv_record *record, unsigned node_id)
{
    const cv_frame *frame = &record->frame;
    cv_track *track = &timing->tracks[frame->id];
    if (frame->flags == CV_FRAME_REMOTE) {
        ask(track, record->end_ns);
        return;
    }
    if (!cv_tells_state(frame)) {
        return;
    }
    if (record->end_ns - track->asked_ns > GUARD_PATIENCE_NS) {
        give_up(track);
    }
    /* Some nodes report a new state at once. */
    const uint8_t state = frame->data[0] & CV_STATE_MASK;
    const bool changed = state != track->state;
    track->state = state;
    if (changed) {
        track->running = false;
        interrupt_pdos(timing, node_id);
    }
    if (state == CV_BOOT_UP) {
        take_boot_up(timing, node_id);
    } else if (answer(track, record->end_ns) || frame->data[0] != state) {
        track->running = false;
    } else if (!changed) {
        tick(track, record->end_ns);
    }
}

static void take_write(cv_timing *timing, cv_address address, unsigned node_id)
{
    if (address == CV_HEARTBEAT_TIME) {
        timing->tracks[CV_ID_ERROR_CONTROL + node_id].running = false;
    } else if (address == CV_SYNC_COB_ID || address == CV_CYCLE_PERIOD) {
        timing->tracks[CV_ID_SYNC].running = false;
    } else if (cv_is_pdo_index(cv_index_of(address))) {
        interrupt_pdos(timing, node_id);
    }
}

static void take_sdo(cv_timing *timing, const cv_record *record, unsigned node_id)
{
    cv_track *track = &timing->tracks[CV_ID_SDO_ANSWER + node_id];
    const unsigned command = record->frame.data[0];
    if (record->frame.id < CV_ID_SDO_REQUEST) {
        track->in_blocks = answer(track, record->end_ns) &&
                           (command & (CV_SDO_SPECIFIER | CV_BLOCK_END)) == CV_BLOCK_RECEIVER;
    } else if (command == CV_SDO_ABORT) {
        give_up(track);
        track->in_blocks = false;
    } else if (track->in_blocks || command != (CV_BLOCK_RECEIVER | CV_BLOCK_END)) {
        ask(track, record->end_ns);
        if (!track->in_blocks && (command & CV_SDO_SPECIFIER) == CV_SDO_DOWNLOAD) {
            take_write(timing, cv_sdo_frame_address(&record->frame), node_id);
        }
    }
}

static void take_pdo(cv_timing *timing, const cv_record *record)
{
    cv_track *track = &timing->tracks[record->frame.id];
    const bool is_tpdo = (record->frame.id - CV_ID_TPDO1) % CV_ID_PDO_STEP < NODE_ID_COUNT;
    const uint64_t syncs_apart = timing->sync_count - track->last_sync;
    if (is_tpdo && syncs_apart > 0 && track->running) {
        add_span(&track->response, timing->tracks[CV_ID_SYNC].last_ns, record->end_ns);
        track->steady += syncs_apart == track->syncs_apart;
    }
    track->syncs_apart = syncs_apart;
    track->last_sync = timing->sync_count;
    tick(track, record->end_ns);
}

void cv_timing_take(cv_timing *timing, const cv_record *record, cv_service service)
{
    const cv_frame *frame = &record->frame;
    const unsigned node_id = frame->id & CV_HIGHEST_NODE_ID;
    if (service == CV_SERVICE_ERROR_CONTROL) {
        take_error_control(timing, record, node_id);
    } else if (frame->flags != 0) {
        return;
    } else if (service == CV_SERVICE_EMCY && frame->length == 0) {
        take_boot_up(timing, node_id); /* of CiA 301 version 3 */
    } else if (service == CV_SERVICE_PDO) {
        take_pdo(timing, record);
    } else if (service == CV_SERVICE_SDO && frame->length >= 4) {
        take_sdo(timing, record, node_id);
    } else if (frame->id == CV_ID_SYNC && frame->length <= 1) {
        timing->sync_count++;
        tick(&timing->tracks[CV_ID_SYNC], record->end_ns);
    } else if (frame->id == CV_ID_NMT) {
        take_command(timing, frame);
    }
}

void cv_timing_free(cv_timing *timing)
{
    for (size_t id = 0; id < CV_COUNT(timing->tracks); id++) {
        free(timing->tracks[id].period);
        free(timing->tracks[id].response);
    }
}
