/* The most load that the PDOs can cause as the node has them configured after a reset. */
#include <math.h>

#include "harness/can/wire.h"
#include "suites/measurements/sampling.h"
#include "suites/measurements/subjects.h"

#define USUAL_CYCLE_NS (10 * CV_MS)
#define INHIBIT_UNIT_NS (100 * CV_US)

static const cv_table layout = {
    .title = "Worst-case load of the PDO configuration",
    .key = "pdo_load",
    .columns = {{"Frames", "name", false},
                {"Bits", "bits", true},
                {"Every (ms)", "interval_ms", true},
                {"Load (%)", "load_percent", true},
                {"Bounded by", "bound", false}},
};

typedef struct {
    cv_table *table;
    uint64_t cycle_ns;
    const char *cycle_source;
    cv_pdo *pdo;
    double cyclic_percent;
    double event_percent;
} tally;

/* An interval of 0 is no limit: the frames can follow each other back to back. */
static double add_row(cv_test *t, const tally *sum, const char *name, uint8_t length,
                      uint64_t interval_ns, const char *bound)
{
    const unsigned bits = cv_worst_case_bits(length);
    const uint64_t frame_ns = cv_bits_to_ns(bits, cv_bitrate(t));
    const uint64_t every_ns = cv_max(interval_ns, frame_ns);
    const double percent = 100 * (double)frame_ns / (double)every_ns;
    cv_table_add_cell(sum->table, "%s", name);
    cv_table_add_cell(sum->table, "%u", bits);
    cv_table_add_cell(sum->table, "%.3f", cv_to_ms(every_ns));
    cv_table_add_cell(sum->table, "%.2f", percent);
    cv_table_add_cell(sum->table, "%s", bound);
    return percent;
}

static void add_total(const tally *sum, const char *name, double percent, const char *guide)
{
    cv_table_add_cell(sum->table, "%s", name);
    cv_table_add_cell(sum->table, "%s", "");
    cv_table_add_cell(sum->table, "%s", "");
    cv_table_add_cell(sum->table, "%.2f", percent);
    cv_table_add_cell(sum->table, "%s", guide);
}

/* How often an event-driven RPDO or a remote frame comes is up to its sender. */
static void add_pdo(cv_test *t, void *context)
{
    tally *sum = context;
    cv_pdo *pdo = sum->pdo;
    cv_settle(t); /* or reading the configuration would be the peak of the bus load */
    cv_pdo_load(t, pdo);
    if (!cv_pdo_is_valid(pdo) || pdo->mapped == 0) {
        return;
    }
    const uint64_t type = cv_get(t, cv_pdo_at(pdo, CV_PDO_TYPE));
    if (type <= CV_TYPE_LAST_CYCLIC) {
        const uint64_t cycles = pdo->direction == CV_TPDO ? cv_max(type, 1) : 1;
        sum->cyclic_percent +=
            add_row(t, sum, pdo->name, cv_pdo_length(pdo), cycles * sum->cycle_ns,
                    cv_say(t, "transmission type %u", (unsigned)type));
    } else if (type >= CV_TYPE_VENDOR_EVENT && pdo->direction == CV_TPDO) {
        const uint64_t inhibit = cv_get_or(t, cv_pdo_at(pdo, CV_PDO_INHIBIT_TIME), 0);
        sum->event_percent +=
            add_row(t, sum, pdo->name, cv_pdo_length(pdo), inhibit * INHIBIT_UNIT_NS,
                    inhibit != 0 ? "its inhibit time" : "nothing: it has no inhibit time");
    }
}

static void add_pdos(cv_test *t, tally *sum, cv_direction direction)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    for (size_t i = 0; i < pdos.count; i++) {
        sum->pdo = &pdos.items[i];
        const char *obstacle = cv_try_or_skip(t, add_pdo, sum);
        if (obstacle != NULL) {
            cv_note(t, "%s is left out: %s", sum->pdo->name, obstacle);
        }
    }
}

static void choose_cycle(cv_test *t, tally *sum)
{
    sum->cycle_ns = cv_subject_of(t)->study->method.cycle_ns;
    sum->cycle_source = "--cycle";
    if (sum->cycle_ns == 0) {
        sum->cycle_ns = cv_get_or(t, CV_CYCLE_PERIOD, 0) * CV_US;
        sum->cycle_source = "1006h";
    }
    if (sum->cycle_ns == 0) {
        sum->cycle_ns = USUAL_CYCLE_NS;
        sum->cycle_source = "an assumed cycle; give yours with --cycle";
    }
}

void cv_calculate_pdo_load(cv_test *t)
{
    tally sum = {.table = &cv_subject_of(t)->study->worst_case};
    cv_words_free(&sum.table->cells);
    *sum.table = layout;
    choose_cycle(t, &sum);
    add_pdos(t, &sum, CV_TPDO);
    add_pdos(t, &sum, CV_RPDO);
    if (sum.table->cells.count == 0) {
        cv_skip(t, "the node has no enabled TPDO or synchronous RPDO that carries anything");
    }
    if (sum.cyclic_percent > 0) {
        const uint8_t length = cv_get_or(t, CV_SYNC_OVERFLOW, 0) > 1;
        sum.cyclic_percent += add_row(t, &sum, "SYNC", length, sum.cycle_ns, sum.cycle_source);
    }
    const double event_percent = fmin(sum.event_percent, 100);
    add_total(&sum, "All synchronous", sum.cyclic_percent, "guide value: at most 70-80 %");
    add_total(&sum, "All event-driven", event_percent, "guide value: a base load of 30-40 %");
    cv_figure_add(t, "worst_case_load", fmin(sum.cyclic_percent + event_percent, 100), "%");
}
