#include "suites/cia402/support/drive.h"

#include "suites/cia402/support/drive_modes.h"
#include "suites/support/sdo.h"

/* Enabling may include releasing a brake and finding the rotor's angle. */
#define ENABLING_NS (3 * CV_DRIVE_PATIENCE_NS)

enum {
    POWERED = CV_SWITCHED_ON | CV_ENABLED | CV_QUICK_STOP_ACTIVE | CV_FAULT_REACTION
};

static const struct {
    cv_power_state state;
    uint8_t mask;
    uint8_t pattern;
    const char *name;
} power_states[] = {
    {CV_NOT_READY, 0x4F, 0x00, "Not ready to switch on"},
    {CV_SWITCH_ON_DISABLED, 0x4F, 0x40, "Switch on disabled"},
    {CV_READY, 0x6F, 0x21, "Ready to switch on"},
    {CV_SWITCHED_ON, 0x6F, 0x23, "Switched on"},
    {CV_ENABLED, 0x6F, 0x27, "Operation enabled"},
    {CV_QUICK_STOP_ACTIVE, 0x6F, 0x07, "Quick stop active"},
    {CV_FAULT_REACTION, 0x4F, 0x0F, "Fault reaction active"},
    {CV_FAULT, 0x4F, 0x08, "Fault"},
    {CV_NO_POWER_STATE, 0x00, 0x00, "no state of CiA 402"},
};

cv_power_state cv_power_state_of(uint16_t status)
{
    size_t i = 0;
    while ((status & power_states[i].mask) != power_states[i].pattern) {
        i++;
    }
    return power_states[i].state;
}

const char *cv_power_states_text(cv_test *t, unsigned states)
{
    const char *text = "";
    for (size_t i = 0; i < CV_COUNT(power_states); i++) {
        if ((states & power_states[i].state) != 0) {
            text = cv_say(t, "%s%s%s", text, text[0] != '\0' ? " or " : "", power_states[i].name);
        }
    }
    return text;
}

const char *cv_drive_text(const cv_drive *drive)
{
    return cv_say(drive->t, "%s (status word %04Xh%s%s)",
                  cv_power_states_text(drive->t, drive->state), drive->status,
                  drive->refusal != NULL ? "; the control word got " : "",
                  drive->refusal != NULL ? drive->refusal : "");
}

cv_power_state cv_drive_look(cv_drive *drive)
{
    drive->status = (uint16_t)cv_get(drive->t, cv_drive_at(drive, CV_STATUS_WORD));
    drive->state = cv_power_state_of(drive->status);
    if (drive->state == CV_READY && drive->readies_itself &&
        (drive->word & (CV_FAULT_RESET | CV_SHUTDOWN)) != CV_SHUTDOWN) {
        drive->state = CV_SWITCH_ON_DISABLED;
    }
    if (drive->state == CV_NO_POWER_STATE) {
        drive->stray_status = drive->status;
    }
    return drive->state;
}

bool cv_drive_pause(cv_test *t, cv_seen since, uint64_t limit_ns)
{
    const uint64_t waited_ns = cv_between(since, cv_now(t)).ns;
    if (waited_ns >= limit_ns) {
        return false;
    }
    cv_wait(t, cv_min(2 * CV_MS + waited_ns / 16, 50 * CV_MS));
    return true;
}

bool cv_drive_await(cv_drive *drive, unsigned states, uint64_t limit_ns)
{
    const cv_seen start = cv_now(drive->t);
    while ((cv_drive_look(drive) & states) == 0) {
        if (!cv_drive_pause(drive->t, start, limit_ns)) {
            return false;
        }
    }
    return true;
}

uint64_t cv_drive_reaction_ns(const cv_drive *drive)
{
    return cv_scaled_ms(drive->t, 200) * CV_MS + 2 * drive->slowest_ns;
}

bool cv_drive_stays(cv_drive *drive, unsigned states)
{
    return !cv_drive_await(drive, CV_ANY_POWER_STATE & ~states, cv_drive_reaction_ns(drive));
}

bool cv_drive_walks_word(const cv_drive *drive, uint16_t word)
{
    return cv_walks_all(drive->t) || word == CV_DISABLE_VOLTAGE || word == CV_QUICK_STOP ||
           word == CV_SHUTDOWN || word == CV_SWITCH_ON || word == CV_ENABLE_OPERATION;
}

void cv_drive_command(cv_drive *drive, uint16_t word)
{
    const cv_reply reply = cv_bare_write(drive->t, cv_drive_at(drive, CV_CONTROL_WORD), word, 2);
    if (reply.status != CV_SDO_ABORTED) {
        cv_expect_done(drive->t, reply);
    }
    drive->word = word;
    drive->refusal = reply.status == CV_SDO_ABORTED ? cv_reply_text(drive->t, reply) : NULL;
}

/*
 * What a drive may show on its way between two of the states from Switch on disabled to Operation
 * enabled: those in between, and Quick stop active while it brakes. Other ways are not judged.
 */
static unsigned states_on_way(unsigned from, unsigned to, uint16_t word)
{
    const unsigned ladder = CV_SWITCH_ON_DISABLED | CV_READY | CV_SWITCHED_ON | CV_ENABLED;
    if (((from | to) & ~ladder) != 0) {
        return CV_ANY_POWER_STATE;
    }
    const bool may_brake = from == CV_ENABLED || (word & CV_SHUTDOWN) == CV_QUICK_STOP;
    return (unsigned)(2 * cv_max(from, to) - cv_min(from, to)) | CV_NO_POWER_STATE |
           (may_brake ? CV_QUICK_STOP_ACTIVE : 0U);
}

bool cv_drive_obeys(cv_drive *drive, uint16_t word, unsigned states)
{
    const cv_seen start = cv_now(drive->t);
    const unsigned ends = states | ((word & CV_FAULT_RESET) == 0 ? CV_FAULT : 0U);
    const unsigned way = states_on_way(drive->state, states, word);
    const uint64_t limit_ns = states == CV_ENABLED ? ENABLING_NS : CV_DRIVE_PATIENCE_NS;
    cv_drive_command(drive, word);
    const cv_seen commanded = cv_now(drive->t);
    const char *detour = NULL;
    while ((cv_drive_look(drive) & ends) == 0 && cv_drive_pause(drive->t, commanded, limit_ns)) {
        if (detour == NULL && (drive->state & way) == 0) {
            detour = cv_say(drive->t, "%s after control word %04Xh", cv_drive_text(drive), word);
        }
    }
    if ((drive->state & states) == 0) {
        return false;
    }
    drive->detour = detour != NULL ? detour : drive->detour;
    drive->slowest_ns = cv_max(drive->slowest_ns, cv_between(start, cv_now(drive->t)).ns);
    return true;
}

void cv_drive_expect_no_detour(const cv_drive *drive, const char *what)
{
    if (drive->detour != NULL) {
        cv_mismatch(drive->t, cv_say(drive->t, "the drive goes through a wrong state in %s", what),
                    "only the states on its way", drive->detour, NULL);
    }
}

void cv_drive_expect(cv_drive *drive, unsigned states, const char *what)
{
    if ((drive->state & states) == 0) {
        cv_mismatch(drive->t, cv_say(drive->t, "wrong state after %s", what),
                    cv_power_states_text(drive->t, states), cv_drive_text(drive), NULL);
    }
}

static bool disable(cv_drive *drive)
{
    if (cv_drive_obeys(drive, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED)) {
        return true;
    }
    if (drive->state != CV_FAULT) {
        return false;
    }
    /* A drive that samples its control word has to see bit 7 low. */
    cv_wait(drive->t, cv_drive_reaction_ns(drive));
    return cv_drive_obeys(drive, CV_FAULT_RESET, CV_SWITCH_ON_DISABLED) &&
           cv_drive_obeys(drive, CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED);
}

static const char *likely_cause(const cv_drive *drive)
{
    if (drive->state == CV_FAULT) {
        const unsigned code = (uint16_t)cv_get_or(drive->t, cv_drive_at(drive, CV_ERROR_CODE), 0);
        return code != 0 ? cv_say(drive->t, "remove the cause of error %04Xh", code)
                         : "remove the cause of the fault";
    }
    if ((drive->status & CV_REMOTE) == 0) {
        return "the remote bit is clear, so it may be under local control";
    }
    return (drive->status & CV_VOLTAGE_ENABLED) == 0
               ? "bit 4 is clear, so it may lack mains voltage"
               : "safe torque off or an enable input may hold it";
}

const char *cv_drive_obstacle(const cv_drive *drive, cv_power_state wanted)
{
    return cv_say(drive->t, "the drive does not go to %s but shows %s; %s",
                  cv_power_states_text(drive->t, wanted), cv_drive_text(drive),
                  likely_cause(drive));
}

const char *cv_drive_try_reach(cv_drive *drive, cv_power_state state)
{
    static const struct {
        uint16_t word;
        cv_power_state state;
    } way_up[] = {
        {CV_SHUTDOWN, CV_READY}, {CV_SWITCH_ON, CV_SWITCHED_ON}, {CV_ENABLE_OPERATION, CV_ENABLED}};
    if (!disable(drive)) {
        return cv_drive_obstacle(drive, CV_SWITCH_ON_DISABLED);
    }
    for (size_t i = 0; i < CV_COUNT(way_up) && drive->state != state; i++) {
        if (!cv_drive_obeys(drive, way_up[i].word, way_up[i].state)) {
            return cv_drive_obstacle(drive, way_up[i].state);
        }
    }
    return NULL;
}

void cv_drive_reach(cv_drive *drive, cv_power_state state)
{
    const char *reason = cv_drive_try_reach(drive, state);
    if (reason != NULL) {
        cv_blocked(
            drive->t,
            drive->state == CV_FAULT
                ? "cia402.enable-sequence,cia402.disabling-transitions,cia402.fault-needs-reset"
                : "cia402.enable-sequence,cia402.disabling-transitions",
            "%s", reason);
    }
}

static void stop_rpdo(cv_test *t, void *context)
{
    const cv_drive *drive = context;
    if (drive->rpdo_off != NULL) {
        cv_stop_producing(t, drive->rpdo_off->id);
        cv_send(t, *drive->rpdo_off);
        cv_wait(t, cv_scaled_ms(t, 40) * CV_MS);
    }
}

/* The command comes before any look, in case the status word is what has failed. */
static void brake(cv_test *t, void *context)
{
    cv_drive *drive = context;
    cv_enter(t, CV_OPERATIONAL);
    cv_drive_command(drive, CV_QUICK_STOP);
    const cv_seen start = cv_now(t);
    while ((cv_drive_look(drive) == CV_ENABLED ||
            (drive->state == CV_QUICK_STOP_ACTIVE && (drive->status & CV_TARGET_REACHED) == 0)) &&
           cv_drive_pause(t, start, CV_SECOND)) {
    }
}

static void switch_off(cv_test *t, void *context)
{
    cv_drive *drive = context;
    disable(drive);
    if ((drive->state & (POWERED | CV_NO_POWER_STATE)) != 0) {
        cv_fail(t, "after \"disable voltage\" the drive shows %s", cv_drive_text(drive));
    }
    cv_drive_restore_mode(drive);
}

static void release(cv_test *t, void *context)
{
    cv_drive *drive = context;
    if (!drive->is_taken) {
        return;
    }
    drive->is_taken = false;
    cv_try(t, stop_rpdo, context);
    cv_try(t, brake, context);
    const cv_ending switching_off = cv_try(t, switch_off, context);
    if (switching_off.verdict != CV_PASS) {
        cv_report_leftover(t, "could not confirm that the power stage is off, and resets the node");
    } else if (drive->state == CV_FAULT && !drive->came_in_fault) {
        /* It would block all further checks, those of the fault reset among them. */
        cv_report_leftover(t, "could not reset the drive's fault, and resets the node");
    } else {
        return;
    }
    cv_await_boot_up(t, cv_nmt(t, CV_NMT_RESET_NODE));
    cv_come_to_rest(t);
    /* Only now, since safety comes first. A fault that stays may be the motor's, and is no finding.
     */
    if (switching_off.verdict == CV_FAIL) {
        cv_blocked(
            t, "cia402.disabling-transitions,cia402.status-word-patterns,cia402.enable-sequence",
            "while covet switched the drive off: %s", switching_off.message);
    }
}

void cv_drive_release(cv_drive *drive)
{
    release(drive->t, drive);
}

static void silence_pdo(cv_test *t, void *context)
{
    const cv_address address = cv_pdo_at(context, CV_PDO_COB_ID);
    cv_set(t, address, cv_get(t, address) | CV_COB_ID_INVALID);
}

/* A valid RPDO may override what an SDO writes, and a TPDO with a position may fill the bus. */
static void silence_pdos(cv_test *t, cv_direction direction)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    for (size_t i = 0; i < pdos.count; i++) {
        cv_try_or_skip(t, silence_pdo, &pdos.items[i]);
    }
}

/* One that merely ignores "disable voltage" would not come back from Switched on. */
static bool readies_itself(cv_drive *drive)
{
    return !cv_drive_stays(drive, CV_SWITCH_ON_DISABLED) && drive->state == CV_READY &&
           cv_drive_obeys(drive, CV_SWITCH_ON, CV_SWITCHED_ON) &&
           cv_drive_obeys(drive, CV_DISABLE_VOLTAGE, CV_READY);
}

void cv_drive_resume(cv_drive *drive)
{
    silence_pdos(drive->t, CV_RPDO);
    silence_pdos(drive->t, CV_TPDO);
    cv_enter(drive->t, CV_OPERATIONAL);
}

cv_drive *cv_drive_need_control(cv_drive *drive)
{
    cv_drive_need(drive, CV_STATUS_WORD, "status word");
    cv_drive_need_writable(drive, CV_CONTROL_WORD, "control word");
    cv_drive_look(drive);
    cv_drive_resume(drive);
    drive->is_taken = true;
    cv_defer_early(drive->t, release, drive);
    disable(drive);
    drive->came_in_fault = drive->state == CV_FAULT;
    cv_drive_make_still(drive);
    drive->readies_itself = readies_itself(drive);
    return drive;
}
