/* The loss of the master, which is also the one fault that the bus can cause in any drive. */
#include "suites/cia402/support/drive_modes.h"
#include "suites/support/lost_master.h"

enum {
    NO_ACTION = 0,
    SIGNAL_FAULT = 1,
    DISABLE_VOLTAGE = 2,
    GAP_PERIODS = 3 * CV_MASTER_LOST_AFTER
};

typedef struct {
    cv_drive *drive;
    bool by_heartbeat;
    cv_watchdog watchdog;
} master;

static void arm(cv_test *t, void *context)
{
    master *lost = context;
    if (cv_get_or(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, 0) == CV_BEHAVIOUR_STOPPED) {
        cv_drive_try_set(t, CV_COMMUNICATION_ERROR_BEHAVIOUR, 0);
    }
    lost->watchdog =
        lost->by_heartbeat ? cv_need_heartbeat_watchdog(t) : cv_need_guarding_watchdog(t);
    cv_produce(t, lost->watchdog.trigger_frame, lost->watchdog.period_ns);
}

static void disarm(cv_test *t, const master *lost)
{
    cv_drive_try_set(t, lost->by_heartbeat ? cv_consumer_at(1) : CV_LIFE_TIME_FACTOR, 0);
    cv_stop_producing(t, lost->watchdog.trigger_frame.id);
}

/* Enables the drive, gives it the control word, falls silent for a while, and comes back. */
static void vanish(cv_test *t, const master *lost, uint16_t word)
{
    cv_drive *drive = lost->drive;
    cv_drive_reach(drive, CV_ENABLED);
    cv_drive_command(drive, word);
    cv_wait(t, 2 * lost->watchdog.period_ns);
    if (!cv_drive_stays(drive, CV_ENABLED)) {
        if (word == CV_ENABLE_OPERATION) {
            cv_warn(t, "the enabled drive goes to %s although its master is there",
                    cv_drive_text(drive));
        }
        cv_skip(t, "under control word %04Xh the drive goes to %s while its master is there", word,
                cv_drive_text(drive));
    }
    cv_stop_producing(t, lost->watchdog.trigger_frame.id);
    cv_wait(t, GAP_PERIODS * lost->watchdog.period_ns);
    cv_produce(t, lost->watchdog.trigger_frame, lost->watchdog.period_ns);
    cv_wait(t, 2 * lost->watchdog.period_ns);
    cv_enter(t, CV_OPERATIONAL);
}

static void judge_reaction(cv_drive *drive, int code)
{
    static const unsigned reactions[] = {CV_ENABLED, CV_FAULT, CV_SWITCH_ON_DISABLED,
                                         CV_QUICK_STOP_ACTIVE | CV_SWITCH_ON_DISABLED};
    if (code >= DISABLE_VOLTAGE) {
        drive->word = CV_DISABLE_VOLTAGE; /* the drive has commanded itself */
    }
    cv_drive_await(drive, reactions[code] | CV_FAULT, CV_DRIVE_PATIENCE_NS);
    /* More caution than was asked for: leaving Operational may be a fault of its own. */
    if ((drive->state & reactions[code]) == 0 && (code == NO_ACTION || drive->state == CV_FAULT)) {
        cv_warn(drive->t, "the drive goes to %s, not %s", cv_drive_text(drive),
                cv_power_states_text(drive->t, reactions[code]));
    } else {
        cv_drive_expect(drive, reactions[code], "the loss of the master");
    }
}

static void try_each_code(cv_test *t, void *context)
{
    master *lost = context;
    arm(t, lost);
    unsigned tried = 0;
    for (int code = 0; code <= 3; code++) {
        cv_drive_reach(lost->drive, CV_SWITCH_ON_DISABLED);
        if (cv_drive_try_set(t, CV_ABORT_OPTION, code) &&
            cv_drive_get_or(t, CV_ABORT_OPTION, code) == code) {
            tried++;
            cv_step(t, "%s, 6007h = %d", lost->by_heartbeat ? "heartbeat" : "guarding", code);
            vanish(t, lost, CV_ENABLE_OPERATION);
            judge_reaction(lost->drive, code);
        }
    }
    disarm(t, lost);
    if (tried == 0) {
        cv_skip(t, "6007h takes no code from 0 to 3");
    }
}

static void lost_master_reaction(cv_test *t)
{
    cv_need_drive(t);
    cv_need(t, CV_ABORT_OPTION, "abort connection option code");
    cv_drive *drive = cv_drive_need_control(t);
    cv_drive_reach(drive, CV_ENABLED);
    const char *no_guarding = cv_try_or_skip(t, try_each_code, &(master){.drive = drive});
    const char *no_heartbeat =
        cv_try_or_skip(t, try_each_code, &(master){.drive = drive, .by_heartbeat = true});
    if (no_guarding != NULL && no_heartbeat != NULL) {
        cv_skip(t, "%s; %s", no_guarding, no_heartbeat);
    }
    if (no_guarding != NULL || no_heartbeat != NULL) {
        cv_leave_out(t, "one of guarding and heartbeat: %s",
                     no_guarding != NULL ? no_guarding : no_heartbeat);
    }
}

static master cause_fault(cv_test *t)
{
    master lost = {.drive = cv_drive_need_control(t), .by_heartbeat = true};
    const bool is_promised = cv_drive_try_set(t, CV_ABORT_OPTION, SIGNAL_FAULT) &&
                             cv_drive_get_or(t, CV_ABORT_OPTION, 0) == SIGNAL_FAULT;
    if (cv_try_or_skip(t, arm, &lost) != NULL) {
        lost.by_heartbeat = false;
        arm(t, &lost);
    }
    vanish(t, &lost, CV_ENABLE_OPERATION);
    if (!cv_drive_await(lost.drive, CV_FAULT, CV_DRIVE_PATIENCE_NS)) {
        if (lost.drive->state == CV_FAULT_REACTION || lost.drive->state == CV_NO_POWER_STATE) {
            cv_drive_expect(lost.drive, CV_FAULT, "the fault reaction (transition 14)");
        }
        if (is_promised) {
            cv_blocked(t, "cia402.lost-master-reaction",
                       "with 6007h at 1, the drive shows %s without its master",
                       cv_drive_text(lost.drive));
        }
        cv_skip(t, "covet cannot cause a fault: without its master the drive shows %s",
                cv_drive_text(lost.drive));
    }
    return lost;
}

static void reset_fault(cv_drive *drive)
{
    cv_drive_obeys(drive, CV_FAULT_RESET, CV_SWITCH_ON_DISABLED);
    if (drive->state == CV_FAULT) {
        cv_drive_command(drive, CV_DISABLE_VOLTAGE);
        if (!cv_drive_stays(drive, CV_FAULT)) {
            cv_fail(drive->t, "the fault is reset when bit 7 falls, not when it rises");
        }
        /* Some drives end a communication error only with a reset of the communication. */
        cv_reset_communication(drive->t);
        cv_enter(drive->t, CV_OPERATIONAL);
        if (cv_drive_try_reach(drive, CV_SWITCH_ON_DISABLED) == NULL) {
            cv_warn(drive->t, "the fault can be reset only after NMT reset communication");
            cv_skip(drive->t, "the fault outlasts its cause");
        }
    }
    cv_drive_expect(drive, CV_SWITCH_ON_DISABLED, "the fault reset (transition 15)");
}

static void fault_needs_reset(cv_test *t)
{
    static const uint16_t words[] = {CV_DISABLE_VOLTAGE,  CV_SHUTDOWN,   CV_SWITCH_ON,
                                     CV_ENABLE_OPERATION, CV_QUICK_STOP, CV_DISABLE_VOLTAGE};
    const master lost = cause_fault(t);
    for (size_t i = 0; i < CV_COUNT(words); i++) {
        cv_drive_command(lost.drive, words[i]);
        cv_drive_stays(lost.drive, CV_FAULT);
        cv_drive_expect(lost.drive, CV_FAULT, cv_say(t, "control word %04Xh in Fault", words[i]));
    }
    reset_fault(lost.drive);
    disarm(t, &lost);
}

static void fault_reset_on_edge(cv_test *t)
{
    const master lost = cause_fault(t);
    cv_drive *drive = lost.drive;
    const char *obstacle = cv_drive_try_reach(drive, CV_SWITCH_ON_DISABLED);
    if (obstacle != NULL) {
        cv_blocked(t, "cia402.fault-needs-reset", "%s", obstacle);
    }
    vanish(t, &lost, CV_ENABLE_OPERATION | CV_FAULT_RESET);
    cv_drive_await(drive, CV_FAULT, CV_DRIVE_PATIENCE_NS);
    /* To a drive that clears its control word at a fault, another write would be an edge. */
    if ((cv_get_or(t, CV_CONTROL_WORD, 0) & CV_FAULT_RESET) != 0) {
        cv_drive_command(drive, CV_FAULT_RESET);
    }
    cv_drive_stays(drive, CV_FAULT);
    cv_drive_expect(drive, CV_FAULT, "a fault during which bit 7 was set all along");
    cv_drive_command(drive, CV_DISABLE_VOLTAGE);
    cv_wait(t, cv_drive_reaction_ns(drive));
    reset_fault(drive);
    disarm(t, &lost);
}

static const cv_check checks[] = {
    {"cia402.lost-master-reaction", lost_master_reaction,
     "An enabled drive that loses its master does what 6007h says",
     "CiA 402, abort connection option code (6007h)", NULL},
    {"cia402.fault-needs-reset", fault_needs_reset,
     "Only a fault reset leads out of Fault (transitions 13 to 15)", CV_DRIVE_STATES, NULL},
    {"cia402.fault-reset-on-edge", fault_reset_on_edge,
     "A fault is reset by the rising edge of bit 7, not by its level",
     "CiA 402, control word (6040h)", NULL},
};

CV_CHECKS(cia402_trouble, checks);
