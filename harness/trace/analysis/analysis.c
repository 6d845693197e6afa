#include "harness/trace/analysis/analysis.h"

#include <inttypes.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"
#include "harness/trace/analysis/breaches.h"
#include "harness/trace/analysis/timing.h"

#define LATEST_NS (UINT64_MAX / 4) /* leaves room for sums */

/* A step back by more than this is a clock that was set, and not two frames out of order. */
#define CLOCK_RESET_NS CV_SECOND

/* What is gathered of one interface. */
typedef struct {
    uint64_t last_ns;
    uint64_t backlog_ns; /* the most by which the frames' lengths ran ahead of their timestamps */
    cv_breaches *breaches;
    cv_load load;
    cv_shares shares;
    cv_nodes nodes;
    cv_timing timing;
} channel;

struct cv_analysis {
    cv_analysis_setup setup;
    bool begun;
    uint64_t stamp_ns; /* the latest timestamp, which stands for... */
    uint64_t now_ns;   /* ...this time since the start */
    uint64_t steps_back;
    uint64_t fd_frames;
    channel *channels[CV_TRACE_MAX_INTERFACES];
};

cv_analysis *cv_analysis_create(cv_analysis_setup setup)
{
    cv_analysis *analysis = cv_alloc(1, sizeof *analysis);
    analysis->setup = setup;
    analysis->begun = setup.from_zero;
    return analysis;
}

void cv_analysis_destroy(cv_analysis *analysis)
{
    for (size_t i = 0; i < CV_TRACE_MAX_INTERFACES; i++) {
        channel *bus = analysis->channels[i];
        if (bus != NULL) {
            cv_breaches_destroy(bus->breaches);
            cv_load_free(&bus->load);
            cv_timing_free(&bus->timing);
            free(bus);
        }
    }
    free(analysis);
}

static uint32_t metered_bitrate(const cv_analysis *analysis)
{
    return analysis->setup.untimed ? 0 : analysis->setup.bitrate;
}

static channel *channel_at(cv_analysis *analysis, size_t interface)
{
    if (analysis->channels[interface] == NULL) {
        channel *bus = cv_alloc(1, sizeof *bus);
        bus->breaches = cv_breaches_create(analysis->setup.dictionary);
        cv_load_begin(&bus->load, metered_bitrate(analysis), 0);
        cv_shares_begin(&bus->shares);
        analysis->channels[interface] = bus;
    }
    return analysis->channels[interface];
}

/* The time since the start of the first frame. */
static uint64_t time_of(cv_analysis *analysis, uint64_t stamp_ns, uint16_t bits)
{
    if (!analysis->begun) {
        analysis->begun = true;
        analysis->stamp_ns = stamp_ns;
        if (metered_bitrate(analysis) != 0 && bits != 0) {
            analysis->now_ns =
                cv_bits_to_ns((uint64_t)bits - CV_INTERFRAME_BITS, analysis->setup.bitrate);
        }
    }
    if (stamp_ns >= analysis->stamp_ns) {
        analysis->now_ns += cv_min(stamp_ns - analysis->stamp_ns, LATEST_NS - analysis->now_ns);
    } else if (analysis->stamp_ns - stamp_ns <= CLOCK_RESET_NS) {
        return analysis->now_ns - cv_min(analysis->stamp_ns - stamp_ns, analysis->now_ns);
    } else {
        analysis->steps_back++;
        cv_analysis_gap(analysis);
    }
    analysis->stamp_ns = stamp_ns;
    return analysis->now_ns;
}

void cv_analysis_take(cv_analysis *analysis, const cv_traced *traced)
{
    channel *bus = channel_at(analysis, traced->interface);
    cv_record record = {.frame = traced->frame};
    record.bits = traced->fd_flags != 0 ? 0 : cv_wire_form_of(&traced->frame).bits;
    record.end_ns = time_of(analysis, traced->time_ns, record.bits);
    if (record.end_ns < bus->last_ns) {
        record.end_ns = bus->last_ns;
        analysis->steps_back++;
        cv_breaches_gap(bus->breaches);
    }
    bus->last_ns = record.end_ns;

    if (traced->fd_flags != 0) {
        analysis->fd_frames++;
        bus->load.frames++;
        cv_shares_add(&bus->shares, &record, CV_SERVICE_OTHER);
        return;
    }
    const cv_service service = cv_service_of(&record.frame);
    cv_load_add(&bus->load, &record);
    bus->backlog_ns =
        cv_max(bus->backlog_ns, cv_max(bus->load.end_ns, record.end_ns) - record.end_ns);
    cv_shares_add(&bus->shares, &record, service);
    cv_nodes_take(&bus->nodes, &record, service);
    if (!analysis->setup.untimed) {
        cv_timing_take(&bus->timing, &record, service);
    }
    cv_breaches_take(bus->breaches, &record);
}

void cv_analysis_gap(cv_analysis *analysis)
{
    for (size_t i = 0; i < CV_TRACE_MAX_INTERFACES; i++) {
        if (analysis->channels[i] != NULL) {
            cv_breaches_gap(analysis->channels[i]->breaches);
        }
    }
}

void cv_analysis_extend(cv_analysis *analysis, uint64_t end_ns)
{
    analysis->now_ns = cv_max(analysis->now_ns, end_ns);
}

static void attach_interfaces(const cv_analysis *analysis, const cv_trace_summary *summary,
                              cv_run *run)
{
    const char *percent = metered_bitrate(analysis) != 0 ? "%.2f" : "";
    cv_table table = {
        .title = "Interfaces",
        .key = "interfaces",
        .columns = {{"Interface", "name", false},
                    {"Frames", "frames", true},
                    {"Bits", "bits", true},
                    {"Mean load %", "load_mean_percent", true},
                    {"Peak load %", "load_peak_percent", true}},
    };
    for (size_t i = 0; i < CV_TRACE_MAX_INTERFACES; i++) {
        if (analysis->channels[i] != NULL) {
            const cv_load *load = &analysis->channels[i]->load;
            cv_table_add_cell(&table, "%s", summary->interfaces[i]);
            cv_table_add_cell(&table, "%" PRIu64, load->frames);
            cv_table_add_cell(&table, "%" PRIu64, load->bits);
            cv_table_add_cell(&table, percent, cv_load_mean_percent(load));
            cv_table_add_cell(&table, percent, cv_load_peak_percent(load));
        }
    }
    cv_attach_table(&run->attachments, &table);
}

static void add_caveats(const cv_analysis *analysis, uint64_t backlog_ns, cv_run *run)
{
    if (analysis->fd_frames > 0) {
        cv_run_add_note(run, cv_format("CAN FD frames: %" PRIu64 ". They count as frames, but are "
                                       "not in the bits, the load, the timing or the rules.",
                                       analysis->fd_frames));
    }
    if (analysis->steps_back > 0) {
        cv_run_add_note(run, cv_format("Timestamps that step back: %" PRIu64 ". Each such frame "
                                       "was given the time of the one before it.",
                                       analysis->steps_back));
    }
    if (backlog_ns > CV_LOAD_WINDOW_NS) {
        cv_run_add_note(run, cv_format("At %g kbit/s the frames need up to %.1f s more than their "
                                       "timestamps give them, so the load is wrong. Check the bit "
                                       "rate.",
                                       run->bitrate / 1000.0, cv_to_seconds(backlog_ns)));
    }
}

static size_t busiest_of(const cv_analysis *analysis)
{
    size_t busiest = 0;
    uint64_t most = 0;
    for (size_t i = 0; i < CV_TRACE_MAX_INTERFACES; i++) {
        const channel *bus = analysis->channels[i];
        if (bus != NULL && bus->load.bits + 1 > most) {
            most = bus->load.bits + 1;
            busiest = i;
        }
    }
    return busiest;
}

void cv_analysis_conclude(cv_analysis *analysis, const cv_trace_summary *summary,
                          const cv_selection *plan, cv_run *run)
{
    const size_t busiest = busiest_of(analysis);
    channel *shown = channel_at(analysis, busiest);
    cv_load_extend(&shown->load, analysis->now_ns);
    run->bitrate = analysis->setup.bitrate;
    run->untimed = analysis->setup.untimed;
    run->bus_time_ns = analysis->now_ns;
    run->kind = CV_RUN_RECORDING;

    cv_judged_bus buses[CV_TRACE_MAX_INTERFACES];
    size_t count = 0;
    cv_attach_totals(run, &shown->load);
    for (size_t i = 0; i < CV_TRACE_MAX_INTERFACES; i++) {
        channel *bus = analysis->channels[i];
        if (bus != NULL) {
            cv_load_extend(&bus->load, analysis->now_ns);
            run->load->frames += bus != shown ? bus->load.frames : 0;
            run->load->bits += bus != shown ? bus->load.bits : 0;
            buses[count++] =
                (cv_judged_bus){bus->breaches, summary != NULL ? summary->interfaces[i] : NULL};
        }
    }
    if (count > 1 && summary != NULL) {
        attach_interfaces(analysis, summary, run);
        cv_run_add_note(run, cv_format("The verdicts and the total of frames cover all %zu "
                                       "interfaces. Load, nodes and timing are those of the "
                                       "busiest, %s; choose another with --interface.",
                                       count, summary->interfaces[busiest]));
    }
    if (run->load->frames == 0 && run->unseen == NULL) {
        run->unseen = cv_copy_string("no frame came");
    }
    cv_breaches_conclude(buses, count, plan, run);
    cv_attach_nodes(&shown->nodes, analysis->setup.dictionary, !run->untimed, run);
    cv_attach_timing(&shown->timing, &shown->nodes, &run->attachments);
    cv_attach_shares(&run->attachments, &shown->shares, &shown->load);
    add_caveats(analysis, shown->backlog_ns, run);
}
