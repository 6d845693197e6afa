#include "suites/measurements/sampling.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"

enum {
    TRIAL_ROUNDS = 3,
    MOST_LOSSES_IN_A_ROW = 10,
    REST_FRAMES = 16,     /* between two samples, so that they add little load of their own */
    LONGEST_TICK_MS = 10, /* the usual ticks divide it */
    SHORTEST_SERIES_FRAMES = 400
};

struct cv_sampler {
    cv_subject *subject;
    cv_round *round;
    void *context;
    uint64_t rounds;

    cv_series *series; /* NULL in the rounds that do not count */
    unsigned load_percent;
    uint64_t played;
    unsigned losses_in_a_row;
    unsigned short random[3];
};

cv_subject *cv_subject_of(const cv_test *t)
{
    return (cv_subject *)cv_running_check(t);
}

bool cv_is_first_round(const cv_sampler *sampler)
{
    return sampler->played == 0;
}

static void add(cv_sampler *sampler, cv_sample sample)
{
    sampler->losses_in_a_row = sample.lost ? sampler->losses_in_a_row + 1 : 0;
    cv_series *series = sampler->series;
    if (series != NULL) {
        series->samples =
            cv_grow(series->samples, &series->capacity, series->count + 1, sizeof sample);
        series->samples[series->count++] = sample;
        series->lost += sample.lost;
    }
}

void cv_sample_lost(cv_sampler *sampler, uint64_t at_ns)
{
    add(sampler, (cv_sample){.lost = true, .from_ns = at_ns});
}

static uint64_t wire_ns(const cv_test *t, const cv_record *record)
{
    return record->end_ns - cv_record_start_ns(record, cv_bitrate(t));
}

/*
 * The earliest moment from which the frame can have been waiting for the bus. It cannot have been
 * ready while the bus was idle, nor at the start of a frame that it would have beaten.
 */
static uint64_t ready_ns(const cv_test *t, const cv_record *frame, const cv_record *cause)
{
    const uint64_t gap_ns = cv_bits_to_ns(CV_INTERFRAME_BITS, cv_bitrate(t)) + 1;
    uint64_t from_ns = cv_record_start_ns(frame, cv_bitrate(t));
    for (const cv_record *other = frame; other > cause && other[-1].end_ns + gap_ns >= from_ns;) {
        other--;
        from_ns = cv_min(from_ns, cv_record_start_ns(other, cv_bitrate(t)));
        if (cv_arbitration_rank(&other->frame) > cv_arbitration_rank(&frame->frame)) {
            break;
        }
    }
    return cv_max(from_ns, cause->end_ns);
}

static cv_sample begin_with(const cv_test *t, const cv_record *first)
{
    return (cv_sample){.from_ns = first->end_ns, .wire_ns = wire_ns(t, first)};
}

/* Adds a frame to the sample, and shares out the time since the one before it. */
static void go_on_with(const cv_test *t, cv_sampler *sampler, cv_sample *sample,
                       const cv_record *before, const cv_record *frame)
{
    const uint64_t start_ns = cv_record_start_ns(frame, cv_bitrate(t));
    const uint64_t from_ns = ready_ns(t, frame, before);
    sample->to_ns = frame->end_ns;
    sample->wire_ns += wire_ns(t, frame);
    sample->waiting_ns += start_ns - cv_min(from_ns, start_ns);
    if (frame->origin == CV_FROM_NODE) {
        sample->node_ns += from_ns - before->end_ns;
        if (start_ns < before->end_ns && sampler->series != NULL) {
            sampler->series->overlaps++;
        }
    }
}

void cv_sample_answer(cv_test *t, cv_sampler *sampler, cv_seen request, cv_seen answer)
{
    if (!answer.found) {
        cv_sample_lost(sampler, request.at_ns);
        cv_wait(t, cv_patience_ns(t)); /* a late answer must not pass for the next one */
        return;
    }
    cv_sample sample = begin_with(t, cv_record_of(t, request));
    go_on_with(t, sampler, &sample, cv_record_of(t, request), cv_record_of(t, answer));
    sample.time_ns = cv_between(request, answer).ns;
    add(sampler, sample);
}

void cv_sample_gap(cv_test *t, cv_sampler *sampler, cv_seen last, cv_seen next)
{
    add(sampler, (cv_sample){.from_ns = cv_record_of(t, last)->end_ns,
                             .to_ns = cv_record_of(t, next)->end_ns,
                             .time_ns = cv_between(last, next).ns});
}

void cv_sample_transfer(cv_test *t, cv_sampler *sampler, cv_seen start)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, start, &count);
    const cv_record *before = NULL;
    cv_sample sample = {0};
    uint64_t start_ns = 0;
    for (size_t i = 0; i < count; i++) {
        const cv_frame *frame = &records[i].frame;
        if ((frame->flags & CV_FRAME_EXTENDED) != 0 ||
            (frame->id != cv_sdo_request_id(t) && frame->id != cv_sdo_answer_id(t))) {
            continue;
        }
        if (before == NULL) {
            sample = begin_with(t, &records[i]);
            start_ns = cv_record_start_ns(&records[i], cv_bitrate(t));
        } else {
            go_on_with(t, sampler, &sample, before, &records[i]);
        }
        before = &records[i];
    }
    sample.time_ns = sample.to_ns - cv_min(start_ns, sample.to_ns);
    add(sampler, sample);
}

static void load_bus(cv_test *t, const cv_sampler *sampler, unsigned percent)
{
    if (sampler->subject->study->method.low_priority) {
        cv_load_bus_low_priority(t, percent);
    } else {
        cv_load_bus(t, percent);
    }
}

static uint64_t random_below(cv_sampler *sampler, uint64_t limit)
{
    return (uint64_t)(erand48(sampler->random) * (double)limit);
}

static void rest(cv_test *t, cv_sampler *sampler)
{
    cv_wait(t, cv_frames_ns(t, REST_FRAMES) +
                   random_below(sampler, cv_scaled_ms(t, LONGEST_TICK_MS) * CV_MS));
}

static void count_load(cv_test *t, cv_series *series, cv_seen start)
{
    size_t count = 0;
    const cv_record *records = cv_records_since(t, start, &count);
    for (size_t i = 0; i < count; i++) {
        const uint64_t busy_ns = cv_bits_to_ns(records[i].bits, cv_bitrate(t));
        series->busy_ns += busy_ns;
        series->foreign_ns += records[i].origin == CV_FROM_LOAD ? busy_ns : 0;
    }
    series->duration_ns += cv_between(start, cv_now(t)).ns;
}

static void sample_under_load(cv_test *t, void *context)
{
    cv_sampler *sampler = context;
    load_bus(t, sampler, sampler->load_percent);
    const cv_seen start = cv_now(t);
    sampler->losses_in_a_row = 0;
    for (sampler->played = 0;
         sampler->played < sampler->rounds && sampler->losses_in_a_row < MOST_LOSSES_IN_A_ROW;
         sampler->played++) {
        rest(t, sampler);
        sampler->round(t, sampler, sampler->context);
    }
    /* A few frames more or less would be a large part of a short series' load. */
    cv_wait_after(t, start, cv_frames_ns(t, SHORTEST_SERIES_FRAMES));
    count_load(t, sampler->series, start);
    load_bus(t, sampler, 0);
}

static void try_out(cv_test *t, cv_sampler *sampler, cv_silence silence)
{
    do {
        if (sampler->played == TRIAL_ROUNDS && silence.owners != NULL) {
            cv_blocked(t, silence.owners, "%s", silence.reason);
        }
        if (sampler->played == TRIAL_ROUNDS) {
            cv_skip(t, "%s", silence.reason);
        }
        sampler->round(t, sampler, sampler->context);
        sampler->played++;
    } while (sampler->losses_in_a_row > 0);
}

/* Where the engine repeats a check, its series grow: a second attempt must not hide a loss. */
void cv_take_samples(cv_test *t, cv_round *round, void *context, uint64_t most, cv_silence silence)
{
    cv_subject *subject = cv_subject_of(t);
    const cv_method *method = &subject->study->method;
    cv_sampler sampler = {.subject = subject,
                          .round = round,
                          .context = context,
                          .rounds = most != 0 ? cv_min(most, method->samples) : method->samples,
                          .random = {0x330E, 0xC0DE, 0x5120}};
    try_out(t, &sampler, silence);
    const char *obstacle = NULL;
    size_t measured = 0;
    for (size_t level = 0; level < method->loads.count; level++) {
        const cv_series *series = sampler.series = &subject->series[level];
        const unsigned percent = sampler.load_percent = method->loads.percent[level];
        obstacle = cv_try_or_skip(t, sample_under_load, &sampler);
        if (obstacle != NULL) {
            break;
        }
        measured++;
        if (series->lost > 0) {
            cv_warn(t, "%zu of %zu samples are lost at %u %% load", series->lost, series->count,
                    percent);
        }
        if (cv_series_falls_short(series, percent)) {
            cv_note(t, "covet reached only %.0f %% of load where it meant %u %%",
                    cv_series_load_percent(series), percent);
        }
    }
    if (obstacle != NULL && measured == 0) {
        cv_skip(t, "%s", obstacle);
    } else if (obstacle != NULL) {
        cv_leave_out(t, "the loads from %u %% on: %s", sampler.load_percent, obstacle);
    }
}
