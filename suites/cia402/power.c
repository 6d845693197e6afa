/* The power state machine, as far as commands alone can take it. */
#include "suites/cia402/support/drive_modes.h"

#define NO_POWER ". The checks that need the power stage cannot run"

typedef struct {
    const char *name;
    cv_power_state from;
    uint16_t word;
    cv_power_state to;
} transition;

static void need_words(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const cv_address words[] = {CV_CONTROL_WORD, CV_STATUS_WORD};
    for (size_t i = 0; i < CV_COUNT(words); i++) {
        if (cv_says_absent(cv_try_read(t, cv_drive_at(drive, words[i])))) {
            cv_fail(t, "the device type says 402, but the node lacks %s",
                    cv_name_of(t, cv_drive_at(drive, words[i])));
        }
    }
    cv_read(t, cv_drive_at(drive, CV_STATUS_WORD));
}

static void starts_disabled(cv_drive *drive)
{
    cv_test *t = drive->t;
    need_words(drive);
    cv_reset_node(t);
    if (!cv_drive_await(drive, CV_ANY_POWER_STATE & ~CV_NOT_READY, CV_DRIVE_PATIENCE_NS)) {
        cv_enter(t, CV_OPERATIONAL);
        cv_drive_await(drive, CV_ANY_POWER_STATE & ~CV_NOT_READY, CV_DRIVE_PATIENCE_NS);
    }
    cv_drive_stays(drive, CV_SWITCH_ON_DISABLED | CV_READY);
    if (drive->state == CV_READY) {
        cv_note(t, "the drive goes on to Ready to switch on by itself");
    } else if ((drive->state & (CV_NOT_READY | CV_FAULT_REACTION | CV_FAULT)) != 0) {
        cv_warn(t, "the drive starts in %s", cv_drive_text(drive));
    } else if ((drive->state & (CV_SWITCHED_ON | CV_ENABLED)) != 0) {
        cv_warn(t, "the drive shows %s without a command; only a local signal may do that",
                cv_drive_text(drive));
    } else {
        cv_drive_expect(drive, CV_SWITCH_ON_DISABLED, "NMT reset node");
    }
}

static void reset_disables(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need_control(drive);
    cv_drive_reach(drive, CV_ENABLED);
    cv_drive_try_set(drive, CV_ABORT_OPTION, 0); /* so that nothing but the reset disables it */
    cv_reset_node(t);
    const unsigned off = CV_ANY_POWER_STATE & ~(CV_ENABLED | CV_QUICK_STOP_ACTIVE);
    cv_drive_await(drive, off, CV_DRIVE_PATIENCE_NS);
    if ((drive->state & off) != 0) {
        return;
    }
    cv_drive_resume(drive);
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    cv_reset_node(t);
    if (!cv_drive_stays(drive, off)) {
        cv_blocked(t, "cia402.starts-disabled", "the drive enables itself after a reset");
    }
    cv_fail(t, "the drive stays enabled through NMT reset node");
}

static void try_both_at_once(cv_drive *drive)
{
    cv_drive_reach(drive, CV_READY);
    cv_drive_command(drive, CV_ENABLE_OPERATION);
    if (!cv_drive_await(drive, CV_ENABLED, 2 * cv_drive_reaction_ns(drive))) {
        cv_drive_expect(drive, CV_READY | CV_SWITCHED_ON | CV_ENABLED, "transitions 3 and 4");
        cv_note(drive->t, "the drive does not make transitions 3 and 4 on one command");
    }
}

/* The two commands differ in bit 2 alone. */
static void rule_out_inverted_quick_stop(cv_drive *drive)
{
    cv_drive_command(drive, CV_QUICK_STOP);
    if (cv_drive_await(drive, CV_READY, CV_SECOND + cv_drive_reaction_ns(drive)) &&
        cv_drive_obeys(drive, CV_SHUTDOWN, CV_SWITCH_ON_DISABLED)) {
        cv_fail(drive->t, "the quick stop bit is inverted: control word 0002h leads to Ready to "
                          "switch on, and 0006h back to Switch on disabled");
    }
}

/* A drive that holds back may have reasons that the bus does not show. One that leaps has none. */
static void enable_sequence(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const transition steps[] = {
        {"transition 2", CV_SWITCH_ON_DISABLED, CV_SHUTDOWN, CV_READY},
        {"transition 3", CV_READY, CV_SWITCH_ON, CV_SWITCHED_ON},
        {"transition 4", CV_SWITCHED_ON, CV_ENABLE_OPERATION, CV_ENABLED},
    };
    cv_drive_need_control(drive);
    const char *obstacle = cv_drive_try_reach(drive, CV_SWITCH_ON_DISABLED);
    if (obstacle != NULL) {
        cv_warn(t, "%s" NO_POWER, obstacle);
        return;
    }
    if (drive->readies_itself) {
        cv_warn(t, "the drive makes transition 2 by itself, so a master that waits for Switch on "
                   "disabled may wait in vain");
    }
    for (const transition *step = steps; step < steps + CV_COUNT(steps); step++) {
        obstacle = cv_drive_try_reach(drive, step->from);
        drive->detour = NULL; /* the way down is another check's subject */
        if (obstacle == NULL && !cv_drive_obeys(drive, step->word, step->to)) {
            obstacle = cv_drive_obstacle(drive, step->to);
        }
        if (obstacle == NULL && cv_drive_stays(drive, step->to)) {
            cv_drive_expect_no_detour(drive, step->name);
            continue;
        }
        if ((drive->state & (CV_FAULT | CV_FAULT_REACTION)) == 0 && drive->state > step->to) {
            cv_drive_expect(drive, step->to, step->name);
        }
        if (obstacle != NULL && step == steps && drive->state == CV_SWITCH_ON_DISABLED) {
            rule_out_inverted_quick_stop(drive);
        }
        cv_warn(t, "%s: %s" NO_POWER, step->name,
                obstacle != NULL ? obstacle
                                 : cv_say(t, "the drive falls back to %s", cv_drive_text(drive)));
        return;
    }
    try_both_at_once(drive);
}

/* Each command comes a second time with the bits set that do not matter in it. */
static void disabling_transitions(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const transition steps[] = {
        {"5 (disable operation)", CV_ENABLED, CV_SWITCH_ON, CV_SWITCHED_ON},
        {"6 (shutdown)", CV_SWITCHED_ON, CV_SHUTDOWN, CV_READY},
        {"7 (disable voltage)", CV_READY, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED},
        {"7 (quick stop)", CV_READY, CV_QUICK_STOP, CV_SWITCH_ON_DISABLED},
        {"8 (shutdown)", CV_ENABLED, CV_SHUTDOWN, CV_READY},
        {"9 (disable voltage)", CV_ENABLED, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED},
        {"10 (disable voltage)", CV_SWITCHED_ON, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED},
        {"10 (quick stop)", CV_SWITCHED_ON, CV_QUICK_STOP, CV_SWITCH_ON_DISABLED},
        {"8 (shutdown)", CV_ENABLED, CV_SHUTDOWN | 0x08, CV_READY},
        {"9 (disable voltage)", CV_ENABLED, CV_DISABLE_VOLTAGE | 0x0D, CV_SWITCH_ON_DISABLED},
        {"10 (quick stop)", CV_SWITCHED_ON, CV_QUICK_STOP | 0x09, CV_SWITCH_ON_DISABLED},
    };
    cv_drive_need_control(drive);
    for (const transition *step = steps; step < steps + CV_COUNT(steps); step++) {
        /* The way there leads through Switch on disabled, which is this check's subject too. */
        if (step != steps && drive->state != CV_SWITCH_ON_DISABLED) {
            cv_drive_obeys(drive, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED);
            cv_drive_expect(drive, CV_SWITCH_ON_DISABLED, "disable voltage");
        }
        cv_drive_reach(drive, step->from);
        drive->detour = NULL;
        cv_drive_obeys(drive, step->word, step->to);
        cv_drive_expect(drive, step->to,
                        cv_say(t, "transition %s by control word %04Xh", step->name, step->word));
        cv_drive_expect_no_detour(drive, cv_say(t, "transition %s", step->name));
    }
}

static void refused_transitions(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const transition steps[] = {
        {"switch on", CV_SWITCH_ON_DISABLED, CV_SWITCH_ON, CV_SWITCH_ON_DISABLED},
        {"enable operation", CV_SWITCH_ON_DISABLED, CV_ENABLE_OPERATION, CV_SWITCH_ON_DISABLED},
        {"quick stop", CV_SWITCH_ON_DISABLED, CV_QUICK_STOP, CV_SWITCH_ON_DISABLED},
        {"fault reset", CV_SWITCH_ON_DISABLED, CV_FAULT_RESET, CV_SWITCH_ON_DISABLED},
    };
    cv_drive_need_control(drive);
    if (drive->readies_itself) {
        cv_skip(t, "the drive does not rest in Switch on disabled; see cia402.enable-sequence");
    }
    cv_drive_reach(drive, CV_ENABLED); /* so that a refusal means something */
    for (const transition *step = steps; step < steps + CV_COUNT(steps); step++) {
        cv_drive_reach(drive, step->from);
        cv_drive_command(drive, step->word);
        cv_drive_stays(drive, step->to);
        cv_drive_expect(drive, step->to, cv_say(t, "\"%s\" in Switch on disabled", step->name));
    }
}

static void judge_status(cv_drive *drive, uint16_t word)
{
    if (drive->state == CV_NO_POWER_STATE) {
        cv_mismatch(drive->t, cv_say(drive->t, "wrong status word after control word %04Xh", word),
                    "the pattern of a state in bits 0 to 3, 5 and 6", cv_drive_text(drive), NULL);
    }
    if (drive->stray_status != 0) {
        cv_warn(drive->t, "the status word is %04Xh for a moment, which shows no state",
                drive->stray_status);
    }
    if (drive->state == CV_ENABLED && (drive->status & CV_REMOTE) == 0) {
        cv_warn(drive->t, "the drive obeys its control word, but its remote bit is clear");
    }
    if (drive->state == CV_ENABLED && (drive->status & CV_VOLTAGE_ENABLED) == 0) {
        cv_note(drive->t, "bit 4 is clear in Operation enabled, as in early versions of CiA 402");
    }
}

static void status_word_patterns(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const struct {
        uint16_t word;
        unsigned states;
    } round[] = {
        {CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED},
        {CV_SHUTDOWN, CV_READY},
        {CV_SWITCH_ON, CV_SWITCHED_ON},
        {CV_ENABLE_OPERATION, CV_ENABLED},
        {CV_QUICK_STOP, CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED},
        {CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED},
    };
    cv_drive_need_control(drive);
    cv_drive_try_set(drive, CV_QUICK_STOP_OPTION,
                     6); /* where it can, the drive then lingers there */
    for (size_t i = 0; i < CV_COUNT(round); i++) {
        const bool obeyed = cv_drive_obeys(drive, round[i].word, round[i].states);
        cv_drive_stays(drive, round[i].states);
        judge_status(drive, round[i].word);
        if (!obeyed) {
            cv_blocked(
                t,
                "cia402.enable-sequence,cia402.disabling-transitions,cia402.quick-stop-holds,"
                "cia402.quick-stop-disables",
                "control word %04Xh leaves the drive in %s", round[i].word, cv_drive_text(drive));
        }
    }
}

CV_ON_EACH_AXIS(starts_disabled)
CV_ON_EACH_AXIS(reset_disables)
CV_ON_EACH_AXIS(enable_sequence)
CV_ON_EACH_AXIS(disabling_transitions)
CV_ON_EACH_AXIS(refused_transitions)
CV_ON_EACH_AXIS(status_word_patterns)

static const cv_check checks[] = {
    {"cia402.starts-disabled", starts_disabled_each,
     "After a reset the drive goes to Switch on disabled (transitions 0 and 1)", CV_DRIVE_STATES,
     NULL},
    {"cia402.reset-disables", reset_disables_each,
     "NMT reset node disables an enabled drive (transition 0)", CV_DRIVE_STATES, NULL},
    {"cia402.enable-sequence", enable_sequence_each,
     "Shutdown, switch on and enable operation each lead one state up (transitions 2 to 4)",
     CV_DRIVE_STATES, NULL},
    {"cia402.disabling-transitions", disabling_transitions_each,
     "Disable operation, shutdown, disable voltage and quick stop lead down (transitions 5 to 10)",
     CV_DRIVE_STATES, NULL},
    {"cia402.refused-transitions", refused_transitions_each,
     "No command but shutdown leads out of Switch on disabled", CV_DRIVE_STATES, NULL},
    {"cia402.status-word-patterns", status_word_patterns_each,
     "The status word always shows the pattern of one state", "CiA 402 2.0, 10.3.2", NULL},
};

CV_CHECKS(cia402_power, checks);
