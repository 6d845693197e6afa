#include "harness/measure/shares.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

static const char *const service_names[CV_SERVICE_COUNT] = {
    [CV_SERVICE_NMT] = "NMT and LSS", [CV_SERVICE_SYNC] = "SYNC and TIME",
    [CV_SERVICE_EMCY] = "EMCY",       [CV_SERVICE_PDO] = "PDO",
    [CV_SERVICE_SDO] = "SDO",         [CV_SERVICE_ERROR_CONTROL] = "error control",
    [CV_SERVICE_OTHER] = "other",     [CV_SERVICE_FILLER] = "generated load",
};

cv_service cv_service_of(const cv_frame *frame)
{
    /* By function code: with a node-ID of 0, and with any other. */
    static const cv_service broadcasts[] = {CV_SERVICE_NMT, CV_SERVICE_SYNC, CV_SERVICE_SYNC};
    static const cv_service of_nodes[] = {
        CV_SERVICE_OTHER, CV_SERVICE_EMCY,  CV_SERVICE_OTHER,         CV_SERVICE_PDO,
        CV_SERVICE_PDO,   CV_SERVICE_PDO,   CV_SERVICE_PDO,           CV_SERVICE_PDO,
        CV_SERVICE_PDO,   CV_SERVICE_PDO,   CV_SERVICE_PDO,           CV_SERVICE_SDO,
        CV_SERVICE_SDO,   CV_SERVICE_OTHER, CV_SERVICE_ERROR_CONTROL, CV_SERVICE_OTHER,
    };
    const uint32_t function = frame->id >> 7;
    if ((frame->flags & CV_FRAME_EXTENDED) != 0 || function >= CV_COUNT(of_nodes)) {
        return CV_SERVICE_OTHER;
    }
    if ((frame->id & CV_HIGHEST_NODE_ID) == 0) {
        return function < CV_COUNT(broadcasts) ? broadcasts[function] : CV_SERVICE_OTHER;
    }
    const bool is_lss = frame->id == CV_ID_LSS_REQUEST || frame->id == CV_ID_LSS_ANSWER;
    return is_lss ? CV_SERVICE_NMT : of_nodes[function];
}

void cv_shares_begin(cv_shares *shares)
{
    memset(shares, 0, sizeof *shares);
    shares->step_ns = CV_LOAD_WINDOW_NS;
}

static void reach(cv_shares *shares, uint64_t time_ns)
{
    while (time_ns / CV_SHARE_STEPS >= shares->step_ns) {
        for (size_t i = 0; i < CV_SHARE_STEPS / 2; i++) {
            for (size_t service = 0; service < CV_SERVICE_COUNT; service++) {
                shares->step_bits[i][service] =
                    shares->step_bits[2 * i][service] + shares->step_bits[2 * i + 1][service];
            }
        }
        memset(shares->step_bits[CV_SHARE_STEPS / 2], 0, sizeof shares->step_bits / 2);
        shares->step_ns *= 2;
    }
}

void cv_shares_add(cv_shares *shares, const cv_record *record, cv_service service)
{
    const bool of_node = service >= CV_SERVICE_EMCY && service <= CV_SERVICE_ERROR_CONTROL;
    const uint32_t node_id = of_node ? record->frame.id & CV_HIGHEST_NODE_ID : 0;
    shares->heard[node_id] |=
        record->frame.flags == 0 && record->frame.id - node_id != CV_ID_SDO_REQUEST;
    cv_share *node = &shares->nodes[node_id];
    node->frames++;
    node->bits += record->bits;
    shares->services[service].frames++;
    shares->services[service].bits += record->bits;
    reach(shares, record->end_ns);
    shares->step_bits[record->end_ns / shares->step_ns][service] += record->bits;
}

static bool is_known(const cv_load *load)
{
    return load->bitrate != 0 && load->end_ns > load->start_ns;
}

static cv_table *begin_table(cv_attachments *attachments, const char *title, const char *key,
                             cv_column first, const cv_load *load)
{
    const cv_table table = {
        .title = title,
        .key = key,
        .columns = {first,
                    {"Frames", "frames", true},
                    {"Bits", "bits", true},
                    {"Share %", "share_percent", true},
                    {is_known(load) ? "Load %" : NULL, "load_percent", true}},
    };
    return cv_attach_table(attachments, &table);
}

static void add_share(cv_table *table, cv_share share, const cv_load *load)
{
    const double part = (double)share.bits / (double)cv_max(load->bits, 1);
    cv_table_add_cell(table, "%" PRIu64, share.frames);
    cv_table_add_cell(table, "%" PRIu64, share.bits);
    cv_table_add_cell(table, "%.1f", 100 * part);
    if (is_known(load)) {
        cv_table_add_cell(table, "%.2f", part * cv_load_mean_percent(load));
    }
}

static void attach_tables(cv_attachments *attachments, const cv_shares *shares, const cv_load *load)
{
    cv_table *table = begin_table(attachments, "Traffic by service", "load_by_service",
                                  (cv_column){"Service", "service", false}, load);
    for (size_t service = 0; service < CV_SERVICE_COUNT; service++) {
        if (shares->services[service].frames > 0) {
            cv_table_add_cell(table, "%s", service_names[service]);
            add_share(table, shares->services[service], load);
        }
    }
    table = begin_table(attachments, "Traffic to and from each node", "load_by_node",
                        (cv_column){"Node", "node", true}, load);
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (shares->heard[node_id]) {
            cv_table_add_cell(table, "%u", node_id);
            add_share(table, shares->nodes[node_id], load);
        }
    }
}

static void attach_guide(cv_attachments *attachments, const cv_load *load)
{
    cv_table table = {
        .title = "Bus load",
        .columns = {{"Figure", "figure", false},
                    {"Load %", "load_percent", true},
                    {"Guide value", "guide", false}},
    };
    cv_table_add_cell(&table, "mean");
    cv_table_add_cell(&table, "%.2f", cv_load_mean_percent(load));
    cv_table_add_cell(&table, "a base load of 30-40 %% for event-driven traffic");
    cv_table_add_cell(&table, "peak over 100 ms");
    cv_table_add_cell(&table, "%.2f", cv_load_peak_percent(load));
    cv_table_add_cell(&table, "70-80 %% for cyclic synchronous traffic");
    cv_attach_table(attachments, &table);
}

static void attach_chart(cv_attachments *attachments, cv_shares shares, const cv_load *load)
{
    cv_chart chart = {
        .name = cv_copy_string("load-by-service"),
        .plot = {.title = "Bus load by service",
                 .x_label = "Time (s)",
                 .y_label = "Bus load (%)",
                 .style = CV_PLOT_STACKED},
    };
    reach(&shares, load->end_ns);

    /* A frame or two in a last sliver of a step must not look like a full bus. */
    const size_t count = cv_max((load->end_ns + shares.step_ns / 2) / shares.step_ns, 1);
    for (size_t service = 0; service < CV_SERVICE_COUNT; service++) {
        for (size_t i = 0; shares.services[service].frames > 0 && i < count; i++) {
            const bool last = i + 1 == count;
            const uint64_t from_ns = i * shares.step_ns;
            const double length_s = cv_to_seconds(last ? load->end_ns - from_ns : shares.step_ns);
            const uint64_t bits =
                shares.step_bits[i][service] +
                (last && count < CV_SHARE_STEPS ? shares.step_bits[count][service] : 0);
            cv_plot_append(&chart.plot, service_names[service],
                           cv_to_seconds(from_ns) + length_s / 2,
                           100.0 * (double)bits / (length_s * load->bitrate));
        }
    }
    cv_attach_chart(attachments, &chart);
}

void cv_attach_shares(cv_attachments *attachments, const cv_shares *shares, const cv_load *load)
{
    if (is_known(load)) {
        attach_guide(attachments, load);
        attach_chart(attachments, *shares, load);
    }
    attach_tables(attachments, shares, load);
}

void cv_attach_totals(cv_run *run, const cv_load *load)
{
    free(run->load);
    run->load = memcpy(cv_alloc(1, sizeof *load), load, sizeof *load);
    run->load->recent = NULL;
}

/*
 * In a run on one node, covet moves its PDOs to other identifiers, imitates other nodes, and gives
 * it other node-IDs. A neighbour is only what speaks for itself under none of those.
 */
static void keep_real_nodes(cv_shares *shares, const cv_run *run)
{
    enum {
        LSS_CONFIGURE_NODE_ID = 0x11
    };
    bool lent[CV_HIGHEST_NODE_ID + 1] = {0};
    memset(shares->heard, 0, sizeof shares->heard);
    for (size_t i = 0; i < run->trace.count; i++) {
        const cv_record *record = &run->trace.records[i];
        const cv_frame *frame = &record->frame;
        const uint32_t node_id = frame->id & CV_HIGHEST_NODE_ID;
        if (frame->id == CV_ID_LSS_REQUEST && frame->data[0] == LSS_CONFIGURE_NODE_ID) {
            lent[frame->data[1] & CV_HIGHEST_NODE_ID] = true;
        }
        shares->heard[node_id] |=
            record->origin == CV_FROM_NODE && frame->flags == 0 &&
            (node_id == run->node_id ||
             (frame->id == CV_ID_ERROR_CONTROL + node_id && frame->length == 1 && !lent[node_id]));
    }
}

void cv_attach_bus_load(cv_run *run)
{
    if (run->trace.count == 0) {
        return;
    }
    cv_shares shares;
    cv_shares_begin(&shares);
    for (size_t i = 0; i < run->trace.count; i++) {
        const cv_record *record = &run->trace.records[i];
        cv_shares_add(&shares, record,
                      record->origin == CV_FROM_LOAD ? CV_SERVICE_FILLER
                                                     : cv_service_of(&record->frame));
    }
    cv_load load;
    cv_load_of_trace(&load, &run->trace, run->bitrate, run->bus_time_ns);
    cv_attach_totals(run, &load);
    cv_load_free(&load);
    if (run->node_id == 0) {
        cv_attach_shares(&run->attachments, &shares, run->load);
        return;
    }
    /* The load is of covet's making, so the guide values say nothing about it. */
    keep_real_nodes(&shares, run);
    if (is_known(run->load)) {
        attach_chart(&run->attachments, shares, run->load);
    }
    attach_tables(&run->attachments, &shares, run->load);
}
