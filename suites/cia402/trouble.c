/* The loss of the master, which is also the one fault that the bus can cause in any drive. */
#include "suites/cia402/support/drive_moves.h"
#include "suites/support/lost_master.h"

enum {
    NEWEST_ERROR = 0x100301,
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
        cv_drive_try_set(lost->drive, CV_COMMUNICATION_ERROR_BEHAVIOUR, 0);
    }
    lost->watchdog =
        lost->by_heartbeat ? cv_need_heartbeat_watchdog(t) : cv_need_guarding_watchdog(t);
    cv_produce(t, lost->watchdog.trigger_frame, lost->watchdog.period_ns);
}

static void disarm(const master *lost)
{
    cv_drive *drive = lost->drive;
    cv_test *t = drive->t;
    cv_drive_try_set(drive, lost->by_heartbeat ? cv_consumer_at(1) : CV_LIFE_TIME_FACTOR, 0);
    cv_stop_producing(t, lost->watchdog.trigger_frame.id);
}

static void fall_silent(const master *lost)
{
    cv_test *t = lost->drive->t;
    cv_stop_producing(t, lost->watchdog.trigger_frame.id);
    cv_wait(t, GAP_PERIODS * lost->watchdog.period_ns);
    cv_produce(t, lost->watchdog.trigger_frame, lost->watchdog.period_ns);
    cv_wait(t, 2 * lost->watchdog.period_ns);
    cv_enter(t, CV_OPERATIONAL);
}

/* Enables the drive, gives it the control word, falls silent for a while, and comes back. */
static void vanish(const master *lost, uint16_t word)
{
    cv_drive *drive = lost->drive;
    cv_test *t = drive->t;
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
    fall_silent(lost);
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
    cv_drive *drive = lost->drive;
    arm(t, lost);
    unsigned tried = 0;
    for (int code = 0; code <= 3; code++) {
        cv_drive_reach(lost->drive, CV_SWITCH_ON_DISABLED);
        if (cv_drive_try_set(drive, CV_ABORT_OPTION, code) &&
            cv_drive_get_or(drive, CV_ABORT_OPTION, code) == code) {
            tried += code != NO_ACTION;
            cv_drive_step(drive, "%s, 6007h = %d", lost->by_heartbeat ? "heartbeat" : "guarding",
                          code);
            vanish(lost, CV_ENABLE_OPERATION);
            judge_reaction(lost->drive, code);
        }
    }
    disarm(lost);
    if (tried == 0) {
        cv_skip(t, "6007h takes no code from 1 to 3");
    }
}

static void lost_master_reaction(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need(drive, CV_ABORT_OPTION, "abort connection option code");
    cv_drive_need_control(drive);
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

/* Has the drive watch its master, and answer its loss with a fault where 6007h can ask for that. */
static master prepare_fault(cv_drive *drive)
{
    cv_test *t = drive->t;
    master lost = {.drive = cv_drive_need_control(drive), .by_heartbeat = true};
    if (cv_try_or_skip(t, arm, &lost) != NULL) {
        lost.by_heartbeat = false;
        arm(t, &lost);
    }
    cv_drive_try_set(drive, CV_ABORT_OPTION, SIGNAL_FAULT);
    return lost;
}

static void need_fault(cv_drive *drive)
{
    cv_test *t = drive->t;
    if (!cv_drive_await(drive, CV_FAULT, CV_DRIVE_PATIENCE_NS)) {
        if (drive->state == CV_FAULT_REACTION || drive->state == CV_NO_POWER_STATE) {
            cv_drive_expect(drive, CV_FAULT, "the fault reaction (transition 14)");
        }
        if (cv_drive_get_or(drive, CV_ABORT_OPTION, 0) == SIGNAL_FAULT) {
            cv_blocked(t, "cia402.lost-master-reaction",
                       "with 6007h at 1, the drive shows %s without its master",
                       cv_drive_text(drive));
        }
        cv_skip(t, "covet cannot cause a fault: without its master the drive shows %s",
                cv_drive_text(drive));
    }
}

static master cause_fault(cv_drive *drive)
{
    const master lost = prepare_fault(drive);
    vanish(&lost, CV_ENABLE_OPERATION);
    need_fault(drive);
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
        cv_drive_resume(drive);
        if (cv_drive_try_reach(drive, CV_SWITCH_ON_DISABLED) == NULL) {
            cv_warn(drive->t, "the fault can be reset only after NMT reset communication");
            cv_skip(drive->t, "the fault outlasts its cause");
        }
    }
    cv_drive_expect(drive, CV_SWITCH_ON_DISABLED, "the fault reset (transition 15)");
}

/* The row of Fault in the matrix of states and commands. */
static void fault_needs_reset(cv_drive *drive)
{
    cv_test *t = drive->t;
    const master lost = cause_fault(drive);
    for (unsigned i = 0; i <= CV_ENABLE_OPERATION + 1; i++) {
        const uint16_t word = i & CV_ENABLE_OPERATION;
        if (cv_drive_walks_word(drive, word)) {
            cv_drive_command(drive, word);
            cv_drive_stays(drive, CV_FAULT);
            cv_drive_expect(drive, CV_FAULT, cv_say(t, "control word %04Xh in Fault", word));
        }
    }
    reset_fault(drive);
    disarm(&lost);
}

static void fault_stops_axis(cv_drive *drive)
{
    const master lost = prepare_fault(drive);
    cv_spin_need_room_to_coast(drive);
    cv_spin spin = cv_spin_need_turning(drive);
    fall_silent(&lost);
    if (cv_drive_look(drive) == CV_FAULT_REACTION) {
        cv_spin_expect_run_down(&spin, "the axis keeps turning in Fault reaction active");
    }
    need_fault(drive);
    cv_spin_expect_run_down(&spin, "the axis keeps turning in Fault");
    disarm(&lost);
}

static bool was_reported(cv_drive *drive, cv_seen since, uint16_t code)
{
    cv_test *t = drive->t;
    const uint64_t span_ns = cv_between(since, cv_now(t)).ns;
    for (cv_seen emcy = cv_next_emcy(t, since, span_ns); emcy.found;
         emcy = cv_next_emcy(t, emcy, span_ns - cv_min(span_ns, cv_between(since, emcy).ns))) {
        if (cv_emcy_code(&emcy.frame) == code) {
            return true;
        }
    }
    return false;
}

static void error_code(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need(drive, CV_ERROR_CODE, "error code");
    const cv_seen start = cv_now(t);
    const master lost = cause_fault(drive);
    cv_wait(t, cv_drive_reaction_ns(drive));
    const uint16_t code = (uint16_t)cv_read(t, cv_drive_at(drive, CV_ERROR_CODE));
    if (code == 0) {
        cv_mismatch(t, "603Fh names no error in Fault", "the code of the last error", "0000h",
                    NULL);
    }
    const uint16_t newest = (uint16_t)cv_get_or(t, NEWEST_ERROR, code);
    if (newest != code && !(cv_has_emcy(t) && was_reported(drive, start, code))) {
        cv_warn(t, "603Fh is %04Xh, which no EMCY has reported, and 1003h has %04Xh", code, newest);
    }
    disarm(&lost);
}

/* Whether the enabled drive has left Operation enabled after the command. */
static bool reacts_to(cv_drive *drive, cv_nmt_command command)
{
    cv_test *t = drive->t;
    cv_drive_reach(drive, CV_ENABLED);
    if (command == CV_NMT_RESET_COMMUNICATION) {
        cv_reset_communication(t);
    } else {
        cv_enter(t, command == CV_NMT_STOP ? CV_STOPPED : CV_PRE_OPERATIONAL);
    }
    cv_wait(t, cv_drive_reaction_ns(drive));
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_drive_resume(drive);
    return cv_drive_await(drive, CV_ANY_POWER_STATE & ~CV_ENABLED, cv_drive_reaction_ns(drive));
}

/* The profile does not say which events are a lost connection, so nothing here fails. */
static void reaction_to_nmt(cv_drive *drive)
{
    cv_test *t = drive->t;
    cv_drive_need(drive, CV_ABORT_OPTION, "abort connection option code");
    cv_drive_need_control(drive);
    unsigned tried = 0;
    for (int code = SIGNAL_FAULT; code <= 3; code++) {
        cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
        if (!cv_drive_try_set(drive, CV_ABORT_OPTION, code) ||
            cv_drive_get_or(drive, CV_ABORT_OPTION, code) != code) {
            continue;
        }
        const bool to_stop = reacts_to(drive, CV_NMT_STOP);
        const bool to_reset = reacts_to(drive, CV_NMT_RESET_COMMUNICATION);
        if (!to_stop || !to_reset) {
            cv_warn(t,
                    "with 6007h at %d the drive stays enabled after NMT %s; covet takes that for a "
                    "lost connection, since no PDO can stop the axis then",
                    code, to_stop ? "reset communication" : "stop");
            return;
        }
        if (tried++ == 0 && !reacts_to(drive, CV_NMT_ENTER_PRE_OPERATIONAL)) {
            cv_note(t, "the drive stays enabled in Pre-operational");
        }
    }
    if (tried == 0) {
        cv_skip(t, "6007h takes no code from 1 to 3");
    }
}

static void fault_reset_on_edge(cv_drive *drive)
{
    cv_test *t = drive->t;
    const master lost = cause_fault(drive);
    const char *obstacle = cv_drive_try_reach(drive, CV_SWITCH_ON_DISABLED);
    if (obstacle != NULL) {
        cv_blocked(t, "cia402.fault-needs-reset", "%s", obstacle);
    }
    vanish(&lost, CV_ENABLE_OPERATION | CV_FAULT_RESET);
    cv_drive_await(drive, CV_FAULT, CV_DRIVE_PATIENCE_NS);
    /* To a drive that clears its control word at a fault, another write would be an edge. */
    if ((cv_get_or(t, cv_drive_at(drive, CV_CONTROL_WORD), 0) & CV_FAULT_RESET) != 0) {
        cv_drive_command(drive, CV_FAULT_RESET);
    }
    cv_drive_stays(drive, CV_FAULT);
    cv_drive_expect(drive, CV_FAULT, "a fault during which bit 7 was set all along");
    cv_drive_command(drive, CV_DISABLE_VOLTAGE);
    cv_wait(t, cv_drive_reaction_ns(drive));
    reset_fault(drive);
    disarm(&lost);
}

CV_ON_EACH_AXIS(lost_master_reaction)
CV_ON_EACH_AXIS(reaction_to_nmt)
CV_ON_EACH_AXIS(fault_stops_axis)
CV_ON_EACH_AXIS(error_code)
CV_ON_EACH_AXIS(fault_needs_reset)
CV_ON_EACH_AXIS(fault_reset_on_edge)

static const cv_check checks[] = {
    {"cia402.lost-master-reaction", lost_master_reaction_each,
     "An enabled drive that loses its master does what 6007h says", "CiA 402 2.0, 9.3.1", NULL},
    {"cia402.reaction-to-nmt", reaction_to_nmt_each,
     "An enabled drive does what 6007h says when NMT takes it out of Operational",
     "CiA 402 2.0, 9.3.1, if NMT stop and reset communication count as a lost connection", NULL},
    {"cia402.fault-stops-axis", fault_stops_axis_each,
     "After a fault a turning axis is no longer driven (transitions 13 and 14)", CV_DRIVE_STATES,
     NULL},
    {"cia402.error-code", error_code_each, "In Fault, 603Fh holds the code of the error",
     "CiA 402 2.0, 9.3.2", NULL},
    {"cia402.fault-needs-reset", fault_needs_reset_each,
     "Only a fault reset leads out of Fault (transitions 13 to 15)", CV_DRIVE_STATES, NULL},
    {"cia402.fault-reset-on-edge", fault_reset_on_edge_each,
     "A fault is reset by the rising edge of bit 7, not by its level", "CiA 402 2.0, 10.3.1", NULL},
};

CV_CHECKS(cia402_trouble, checks);
