#include "harness/trace/analysis/nodes.h"

#include <inttypes.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/master/sdo.h"
#include "harness/trace/decode.h"

enum {
    EMCY_CODE_AND_REGISTER_BYTES = 3
};

bool cv_tells_state(const cv_frame *frame)
{
    const uint8_t state = frame->data[0] & CV_STATE_MASK;
    return frame->flags == 0 && frame->length == 1 &&
           (frame->data[0] == CV_BOOT_UP || state == CV_STOPPED || state == CV_OPERATIONAL ||
            state == CV_PRE_OPERATIONAL);
}

static void take_incident(cv_incidents *incidents, const cv_record *record, size_t telling_bytes)
{
    incidents->total++;
    for (size_t i = 0; i < incidents->kinds; i++) {
        cv_incident *known = &incidents->kept[i];
        if (known->frame.id == record->frame.id &&
            memcmp(known->frame.data, record->frame.data, telling_bytes) == 0) {
            known->count++;
            return;
        }
    }
    if (incidents->kinds < CV_INCIDENTS_KEPT) {
        incidents->kept[incidents->kinds++] = (cv_incident){record->frame, record->end_ns, 1};
    }
}

static void note_state(cv_node_log *log, uint8_t state)
{
    if (log->changes == 0 || log->states[(log->changes - 1) % CV_STATES_KEPT] != state) {
        log->states[log->changes++ % CV_STATES_KEPT] = state;
    }
}

static void take_state(cv_node_log *log, const cv_frame *frame)
{
    if (!cv_tells_state(frame)) {
        log->garbled++;
        return;
    }
    const uint8_t state = frame->data[0] & CV_STATE_MASK;
    log->reports++;
    log->boot_ups += state == CV_BOOT_UP;
    note_state(log, state);
}

static void take_sdo(cv_node_log *log, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    const cv_address address = cv_sdo_frame_address(frame);
    if (frame->id > CV_ID_SDO_REQUEST) {
        const unsigned specifier = frame->data[0] & (unsigned)CV_SDO_SPECIFIER;
        log->requested = specifier == CV_SDO_UPLOAD || specifier == CV_SDO_DOWNLOAD ? address : 0;
    } else if (address == log->requested && cv_index_of(address) >= CV_INDEX_COMMUNICATION) {
        const unsigned specifier = frame->data[0] & (unsigned)CV_SDO_SPECIFIER;
        log->has_served =
            log->has_served || (specifier >= CV_SDO_UPLOAD_ANSWER && specifier <= CV_SDO_ABORT);
    }
    if (frame->data[0] == CV_SDO_ABORT && frame->length == 8) {
        take_incident(&log->aborts, record, sizeof frame->data);
    }
}

void cv_nodes_take(cv_nodes *nodes, const cv_record *record, cv_service service)
{
    const cv_frame *frame = &record->frame;
    cv_node_log *log = &nodes->logs[frame->id & CV_HIGHEST_NODE_ID];
    if (frame->flags != 0) {
        return;
    }
    if (service == CV_SERVICE_ERROR_CONTROL) {
        take_state(log, frame);
    } else if (service == CV_SERVICE_SDO && frame->length >= 4) {
        take_sdo(log, record);
    } else if (service == CV_SERVICE_EMCY && frame->length >= 2) {
        take_incident(&log->emcys, record, EMCY_CODE_AND_REGISTER_BYTES);
    } else if (service == CV_SERVICE_EMCY && frame->length == 0 && log->boot_ups == 0) {
        log->old_boot_ups++;
        note_state(log, CV_BOOT_UP);
    }
}

bool cv_nodes_know(const cv_nodes *nodes, unsigned node_id)
{
    const cv_node_log *log = &nodes->logs[node_id];
    return log->has_served || log->reports > log->garbled;
}

bool cv_nodes_know_any(const cv_nodes *nodes)
{
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (cv_nodes_know(nodes, node_id)) {
            return true;
        }
    }
    return false;
}

static void add_node(cv_table *table, unsigned node_id, const cv_node_log *log)
{
    cv_text states = {0};
    const uint64_t first = log->changes - cv_min(log->changes, CV_STATES_KEPT);
    for (uint64_t i = first; i < log->changes; i++) {
        const uint8_t state = log->states[i % CV_STATES_KEPT];
        cv_text_printf(&states, "%s%s", i > first ? ", " : "", cv_state_name(state));
    }
    cv_table_add_cell(table, "%u", node_id);
    cv_table_add_cell(table, "%" PRIu64, log->boot_ups > 0 ? log->boot_ups : log->old_boot_ups);
    cv_table_add_cell(table, "%" PRIu64, log->emcys.total);
    cv_table_add_cell(table, "%" PRIu64, log->aborts.total);
    cv_table_add_cell(table, "%s%s", first > 0 ? "..., " : "",
                      log->changes > 0 ? cv_text_string(&states) : "none reported");
    cv_text_free(&states);
}

static void add_incidents(cv_table *table, unsigned node_id, const cv_incidents *incidents,
                          const cv_dictionary *dictionary, bool timed)
{
    uint64_t rest = incidents->total;
    for (size_t i = 0; i < incidents->kinds; i++) {
        const cv_incident *incident = &incidents->kept[i];
        cv_decoder decoder = {.dictionary = dictionary};
        cv_text words = {0};
        cv_decode(&decoder, &incident->frame, &words);
        cv_table_add_cell(table, "%u", node_id);
        cv_table_add_cell(table, "%" PRIu64, incident->count);
        cv_table_add_cell(table, timed ? "%.6f" : "", cv_to_seconds(incident->first_ns));
        cv_table_add_cell(table, "%s", cv_text_string(&words));
        cv_text_free(&words);
        rest -= incident->count;
    }
    if (rest > 0) {
        cv_table_add_cell(table, "%u", node_id);
        cv_table_add_cell(table, "%" PRIu64, rest);
        cv_table_add_cell(table, "%s", "");
        cv_table_add_cell(table, "others, beyond the first %d kinds", CV_INCIDENTS_KEPT);
    }
}

static cv_table incident_table(const char *title, const char *key)
{
    return (cv_table){
        .title = title,
        .key = key,
        .columns = {{"Node", "node", true},
                    {"Count", "count", true},
                    {"First at s", "first_s", true},
                    {"Frame", "frame", false}},
    };
}

void cv_attach_nodes(const cv_nodes *nodes, const cv_dictionary *dictionary, bool timed,
                     cv_run *run)
{
    cv_table tables[] = {
        {.title = "Nodes",
         .key = "nodes",
         .columns = {{"Node", "node", true},
                     {"Boot-ups", "boot_ups", true},
                     {"EMCYs", "emcys", true},
                     {"Aborts", "aborts", true},
                     {"States", "states", false}}},
        incident_table("EMCYs", "emcys"),
        incident_table("SDO aborts", "aborts"),
    };
    const bool is_canopen = cv_nodes_know_any(nodes);
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        const cv_node_log *log = &nodes->logs[node_id];
        if (cv_nodes_know(nodes, node_id) || (is_canopen && log->emcys.total > 0)) {
            add_node(&tables[0], node_id, log);
            add_incidents(&tables[1], node_id, &log->emcys, dictionary, timed);
            add_incidents(&tables[2], node_id, &log->aborts, dictionary, timed);
        }
    }
    if (!is_canopen) {
        cv_run_add_note(
            run,
            cv_copy_string(
                "No node reported a state or answered an SDO request. If the traffic is not "
                "CANopen, "
                "its services and nodes are only those that its identifiers would mean there."));
    }
    for (size_t i = 0; i < CV_COUNT(tables); i++) {
        if (tables[i].cells.count > 0) {
            cv_attach_table(&run->attachments, &tables[i]);
        }
    }
}
