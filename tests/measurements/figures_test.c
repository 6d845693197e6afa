#include <criterion/criterion.h>
#include <math.h>

#include "harness/can/wire.h"
#include "suites/measurements/budgets.h"
#include "suites/measurements/presentation.h"
#include "tests/engine/trial.h"

#define BIT_US 2.0

typedef struct {
    cv_study *study;
    const cv_subject *subject;
    cv_run run;
} outcome;

static outcome measure(const char *name, cv_method method, trial what)
{
    outcome measured = {.study = cv_study_create(&method)};
    measured.subject = cv_study_find(measured.study, &(cv_guess){.typed = name});
    what.checks = &measured.subject->check;
    what.check_count = 1;
    measured.run = run_trial(what);
    cv_attach_figures(measured.study, &measured.run);
    return measured;
}

static void forget(outcome *measured)
{
    cv_run_free(&measured->run);
    cv_study_destroy(measured->study);
}

static cv_method idle(uint64_t samples)
{
    return (cv_method){.loads = {{0}, 1}, .samples = samples};
}

static cv_verdict judge(outcome *measured, const char *text)
{
    static cv_budget budget;
    cv_error error;
    cr_assert(cv_budget_parse(measured->study, text, &budget, &error), "%s", error.text);
    return cv_budget_judge(&budget, &measured->run)->verdict;
}

static const char *cell(const outcome *measured, const char *key, size_t row, size_t column)
{
    for (size_t i = 0; i < measured->run.attachments.table_count; i++) {
        const cv_table *table = &measured->run.attachments.tables[i];
        if (strcmp(table->key, key) == 0) {
            return table->cells.items[row * cv_table_width(table) + column];
        }
    }
    return "no such table";
}

/* Answers a guarding request after 700, 710 ... 1690 us, in a scrambled order. */
static bool answer_slowly(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_remote(frame)) {
        return true;
    }
    const cv_frame answer = {.id = frame->id, .length = 1, .data = {CV_PRE_OPERATIONAL}};
    cv_faulty_emit(node, &answer, (700 + node->memory[0]++ * 37 % 100 * 10) * CV_US);
    return false;
}

static const cv_defect slow = {.inbound = answer_slowly};

Test(latency, a_known_delay_and_jitter_are_measured_to_the_bit)
{
    outcome measured = measure("guard", idle(100), (trial){.quirk = &slow});
    const cv_measurement *figures = &measured.run.attachments.measurements[0];
    cr_assert_eq(figures->samples, 100);
    cr_assert_float_eq(figures->min_us, 700, BIT_US);
    cr_assert_float_eq(figures->p50_us, 1190, BIT_US);
    cr_assert_float_eq(figures->p99_us, 1680, BIT_US);
    cr_assert_float_eq(figures->max_us, 1690, BIT_US);
    cr_assert_str_eq(cell(&measured, "time_shares", 0, 3), "1195.0");
    cr_assert_str_eq(cell(&measured, "time_shares", 0, 4), "0.0");

    const cv_sample *sample = &measured.subject->series[0].samples[0];
    const cv_frame request = {.id = 0x701, .flags = CV_FRAME_REMOTE, .length = 1};
    const cv_frame answer = {.id = 0x701, .length = 1, .data = {CV_PRE_OPERATIONAL}};
    cr_assert_eq(sample->wire_ns,
                 2 * CV_US * (cv_wire_form_of(&request).bits + cv_wire_form_of(&answer).bits - 6));

    cr_assert_eq(judge(&measured, "guard.p99=1.68ms"), CV_PASS);
    cr_assert_eq(judge(&measured, "guard.p99=1679us"), CV_FAIL);
    cr_assert_eq(judge(&measured, "guard.jitter=990us"), CV_PASS);
    cr_assert_eq(judge(&measured, "guard.jitter=989us"), CV_FAIL);
    forget(&measured);
}

Test(latency, under_load_the_node_is_not_blamed_for_the_bus)
{
    outcome measured =
        measure("guard", (cv_method){{{90}, 1}, .samples = 100}, (trial){.quirk = &slow});
    double node_us = 0;
    double waiting_us = 0;
    for (size_t i = 0; i < 100; i++) {
        const cv_sample *sample = &measured.subject->series[0].samples[i];
        cr_assert_eq(sample->node_ns + sample->waiting_ns, sample->time_ns);
        node_us += (double)sample->node_ns / 1e5;
        waiting_us += (double)sample->waiting_ns / 1e5;
    }
    cr_assert_leq(node_us, 1195);
    cr_assert_gt(node_us + waiting_us, 1195);
    forget(&measured);
}

static bool answer_at_the_tick(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_remote(frame)) {
        cv_faulty_inject(node, frame, 10 * CV_MS - node->now_ns % (10 * CV_MS));
    }
    return !cv_is_remote(frame);
}

Test(latency, samples_fall_evenly_on_the_nodes_tick)
{
    outcome measured =
        measure("guard", idle(500), (trial){.quirk = &(cv_defect){.inbound = answer_at_the_tick}});
    const cv_statistics of = cv_series_statistics(&measured.subject->series[0]);
    cr_assert_float_eq(of.max - of.min, 10000, 300);
    cr_assert_float_eq(of.deviation, 10000 / sqrt(12), 300);
    forget(&measured);
}

static bool drop_every_tenth(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_state_report(node, frame) || ++node->memory[0] % 10 != 0;
}

Test(losses, are_counted_and_fail_any_budget)
{
    static const cv_defect forgetful = {.outbound = drop_every_tenth};
    outcome measured = measure("guard", idle(50), (trial){.quirk = &forgetful});
    cr_assert_eq(measured.run.results[0].verdict, CV_WARN);
    cr_assert_eq(measured.run.attachments.measurements[0].lost, 5);
    cr_assert_eq(measured.run.attachments.measurements[0].samples, 45);
    cr_assert_eq(judge(&measured, "guard.max=10s"), CV_FAIL);
    forget(&measured);

    measured = measure("heartbeat", idle(45), (trial){.quirk = &forgetful});
    cr_assert_eq(measured.run.attachments.measurements[0].lost, 5);
    cr_assert_float_eq(measured.run.attachments.measurements[0].max_us, 50000, BIT_US);
    forget(&measured);
}

Test(period, a_slow_clock_shows_as_drift)
{
    outcome measured =
        measure("heartbeat", idle(50), (trial){.quirk = &(cv_defect){.clock_percent = 98}});
    cr_assert_str_eq(cell(&measured, "periods", 0, 2), "50000");
    cr_assert_str_eq(cell(&measured, "periods", 0, 6), "20408");
    forget(&measured);
}

Test(period, the_load_does_not_keep_step_with_it)
{
    outcome measured = measure("heartbeat", (cv_method){{{60}, 1}, .samples = 100}, (trial){0});
    const cv_statistics of = cv_series_statistics(&measured.subject->series[0]);
    cr_assert_gt(of.max - of.min, 300);
    forget(&measured);
}

Test(load, is_within_a_point_of_what_was_asked)
{
    static const char *const names[] = {"sdo", "sync", "heartbeat", "boot", "guard"};
    for (size_t i = 0; i < 2 * CV_COUNT(names); i++) {
        const cv_method method = {{{0, 30, 60, 90}, 4}, .low_priority = i % 2 == 1, .samples = 10};
        outcome measured = measure(names[i / 2], method, (trial){.spec.bitrate = 125000});
        for (size_t level = 0; level < 4; level++) {
            const double reached = cv_series_load_percent(&measured.subject->series[level]);
            cr_expect_float_eq(reached, method.loads.percent[level], 1, "%s %zu: %.1f",
                               names[i / 2], i % 2, reached);
        }
        forget(&measured);
    }
}

Test(load, is_not_made_among_other_nodes_on_hardware)
{
    outcome measured = measure("sdo", (cv_method){{{0, 30}, 2}, .samples = 5},
                               (trial){.guarded = true, .with_neighbour = true});
    cr_assert_eq(measured.run.attachments.measurement_count, 1);
    cr_assert_eq(judge(&measured, "sdo.max@0=1s"), CV_PASS);
    cr_assert_eq(judge(&measured, "sdo.max=1s"), CV_FAIL);
    forget(&measured);
}

Test(turnaround, switches_no_output_of_hardware_unless_allowed)
{
    static const cv_wire wire = {0x620001, 0x600001};
    trial what = {.spec.loopback = true, .guarded = true};
    what.settings = (cv_settings){.wires = &wire, .wire_count = 1};
    outcome measured = measure("turnaround", idle(5), what);
    cr_assert_eq(measured.run.results[0].verdict, CV_SKIP);
    forget(&measured);
    what.settings.allowed = CV_ALLOW_OUTPUTS;
    measured = measure("turnaround", idle(5), what);
    cr_assert_eq(measured.run.attachments.measurements[0].samples, 5);
    forget(&measured);
}

/* TPDO 1 comes in every second cycle, and TPDO 2 is inhibited for 5 ms. */
static bool configure(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, 0x180002)) {
        frame->data[4] = 2;
    } else if (cv_is_value_of(node, frame, 0x180103)) {
        frame->data[4] = 50;
    }
    return true;
}

Test(pdo_load, follows_from_the_types_and_inhibit_times)
{
    cv_method method = idle(1);
    method.cycle_ns = 2 * CV_MS;
    outcome measured = measure(
        "pdo-load", method,
        (trial){.spec.terminals = "KL1408,KL3002", .quirk = &(cv_defect){.outbound = configure}});
    cr_assert_str_eq(cell(&measured, "pdo_load", 0, 3), "3.25"); /* 65 bits in 4 ms */
    cr_assert_str_eq(cell(&measured, "pdo_load", 1, 3), "3.80"); /* 95 bits in 5 ms */
    cr_assert_str_eq(cell(&measured, "pdo_load", 2, 3), "5.50"); /* the SYNC: 55 bits in 2 ms */
    cr_assert_float_eq(measured.run.results[0].figures[0].value, 12.55, 1e-9);
    forget(&measured);
}
