/* Every command in every state that commands lead to. trouble.c has the row of Fault. */
#include "suites/cia402/support/drive_modes.h"

enum {
    DISABLED = CV_SWITCH_ON_DISABLED,
    STOPPING = CV_QUICK_STOP_ACTIVE,
    NOT_ENABLED = STOPPING | DISABLED | CV_READY | CV_SWITCHED_ON,
    WORDS = 16
};

/* Each command with the bits that matter in it. The first that fits counts. */
static const struct {
    uint16_t mask;
    uint16_t bits;
} commands[] = {{0x02, CV_DISABLE_VOLTAGE},
                {0x06, CV_QUICK_STOP},
                {0x07, CV_SHUTDOWN},
                {0x0F, CV_SWITCH_ON},
                {0x0F, CV_ENABLE_OPERATION}};

/* Several states stand for an optional transition, or for what the quick stop checks judge. */
static const struct row {
    cv_power_state from;
    unsigned to[CV_COUNT(commands)];
} rows[] = {
    {CV_SWITCH_ON_DISABLED, {DISABLED, DISABLED, CV_READY, DISABLED, DISABLED}},
    {CV_READY,
     {DISABLED, DISABLED, CV_READY, CV_SWITCHED_ON, CV_READY | CV_SWITCHED_ON | CV_ENABLED}},
    {CV_SWITCHED_ON, {DISABLED, DISABLED, CV_READY, CV_SWITCHED_ON, CV_ENABLED}},
    {CV_ENABLED, {DISABLED, STOPPING | DISABLED, CV_READY, CV_SWITCHED_ON, CV_ENABLED}},
    {CV_QUICK_STOP_ACTIVE,
     {DISABLED, STOPPING | DISABLED, NOT_ENABLED, NOT_ENABLED, STOPPING | DISABLED | CV_ENABLED}},
};

typedef struct {
    cv_drive *drive;
    const struct row *row;
    uint16_t word;
} cell;

static bool stays_in_quick_stop(cv_drive *drive)
{
    cv_drive_reach(drive, CV_ENABLED);
    return cv_drive_obeys(drive, CV_QUICK_STOP, STOPPING | DISABLED) &&
           drive->state == CV_QUICK_STOP_ACTIVE;
}

static void try_cell(cv_test *t, void *context)
{
    const cell *next = context;
    cv_drive *drive = next->drive;
    size_t command = 0;
    while ((next->word & commands[command].mask) != commands[command].bits) {
        command++;
    }
    const unsigned to = next->row->to[command];
    cv_drive_step(drive, "%s", cv_power_states_text(t, next->row->from));
    cv_enter(t, CV_OPERATIONAL);
    if (next->row->from != CV_QUICK_STOP_ACTIVE) {
        cv_drive_reach(drive, next->row->from);
    } else if (!stays_in_quick_stop(drive)) {
        cv_skip(t, "the drive does not stay in Quick stop active");
    }
    if (cv_drive_obeys(drive, next->word, to)) {
        cv_drive_stays(drive, to);
    }
    cv_drive_expect(drive, to, cv_say(t, "control word %04Xh", next->word));
    cv_drive_obeys(drive, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED);
}

static void state_matrix(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_control(drive);
    if (!cv_drive_try_set(drive, CV_QUICK_STOP_OPTION, 6)) {
        cv_drive_try_set(drive, CV_QUICK_STOP_OPTION, 5);
    }
    const bool holds = stays_in_quick_stop(drive) && cv_drive_stays(drive, STOPPING);
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    cell cells[CV_COUNT(rows) * WORDS];
    size_t count = 0;
    for (const struct row *row = rows; row < rows + CV_COUNT(rows); row++) {
        if ((row->from == CV_QUICK_STOP_ACTIVE && !holds) ||
            (row->from == CV_SWITCH_ON_DISABLED && drive->readies_itself)) {
            cv_leave_out(t, "%s, in which the drive does not rest",
                         cv_power_states_text(t, row->from));
            continue;
        }
        for (unsigned word = 0; word < WORDS; word++) {
            if (cv_drive_walks_word(drive, (uint16_t)word)) {
                cells[count++] = (cell){drive, row, (uint16_t)word};
            }
        }
    }
    cv_sweep(t, try_cell, cells, count, sizeof *cells, NULL);
}

CV_ON_EACH_AXIS(state_matrix)

static const cv_check checks[] = {
    {"cia402.state-matrix", state_matrix_each,
     "In each state, each pattern of bits 0 to 3 makes its transition, or none",
     "CiA 402 2.0, 10.3.1, with 10.1.1", NULL},
};

CV_CHECKS(cia402_state_matrix, checks);
