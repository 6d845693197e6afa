/* The control word in an RPDO, and the status word in a TPDO. */
#include "suites/cia402/support/drive_modes.h"

enum {
    CYCLE_MS = 20
};

typedef struct {
    cv_pdo pdo;
    cv_pdo_setup setup;
} carrier;

static void set_up(cv_test *t, void *context)
{
    carrier *chosen = context;
    cv_pdo_set_up(t, &chosen->pdo, chosen->setup);
}

/* The first PDO that carries the word, or else the first of all, mapped to carry it. */
static cv_pdo carrier_of(cv_test *t, cv_direction direction, cv_address word)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    for (size_t i = 0; i < pdos.count; i++) {
        cv_pdo_load(t, &pdos.items[i]);
        if (cv_pdo_find(&pdos.items[i], word).bits > 0) {
            return pdos.items[i];
        }
    }
    if (pdos.count == 0) {
        cv_skip(t, "the drive has no PDO for %s", cv_name_of(t, word));
    }
    cv_pdo_map(t, &pdos.items[0], &(uint32_t){cv_mapping_entry(word, 16U)}, 1);
    return pdos.items[0];
}

static cv_pdo prepare(cv_test *t, cv_direction direction, cv_address word)
{
    carrier chosen = {carrier_of(t, direction, word), {.type = CV_TYPE_EVERY_SYNC}};
    if (cv_try_or_skip(t, set_up, &chosen) != NULL) {
        chosen.setup.type = CV_ANY_EVENT_TYPE;
        set_up(t, &chosen);
    }
    return chosen.pdo;
}

static void expect_in_tpdo(cv_drive *drive, const cv_pdo *tpdo, cv_seen since)
{
    cv_test *t = drive->t;
    const cv_seen start = cv_now(t);
    const char *last = "no such TPDO";
    for (cv_seen seen = cv_next(t, since, tpdo->id, cv_between(since, start).ns + CV_SECOND);
         seen.found && seen.at_ns < start.at_ns + CV_SECOND;
         seen = cv_next(t, seen, tpdo->id, CV_SECOND)) {
        const uint16_t status =
            (uint16_t)cv_pdo_value(tpdo, &seen.frame, cv_drive_at(drive, CV_STATUS_WORD));
        if (cv_power_state_of(status) == cv_power_state_of(drive->status)) {
            return;
        }
        last = cv_say(t, "status word %04Xh", status);
    }
    cv_mismatch(t, cv_say(t, "%s does not show the state that an SDO reads", tpdo->name),
                cv_drive_text(drive), last, NULL);
}

static void control_by_pdo(cv_drive *drive)
{
    cv_test *t = drive->t;
    static const struct {
        uint16_t word;
        cv_power_state state;
    } steps[] = {{CV_SHUTDOWN, CV_READY},           {CV_SWITCH_ON, CV_SWITCHED_ON},
                 {CV_ENABLE_OPERATION, CV_ENABLED}, {CV_SWITCH_ON, CV_SWITCHED_ON},
                 {CV_SHUTDOWN, CV_READY},           {CV_DISABLE_VOLTAGE, CV_SWITCH_ON_DISABLED}};
    cv_drive_need_control(drive);
    cv_drive_reach(drive, CV_ENABLED);
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);
    cv_enter(t, CV_PRE_OPERATIONAL);
    const cv_pdo rpdo = prepare(t, CV_RPDO, cv_drive_at(drive, CV_CONTROL_WORD));
    const cv_pdo tpdo = prepare(t, CV_TPDO, cv_drive_at(drive, CV_STATUS_WORD));
    cv_frame frame = cv_rpdo_frame(t, &rpdo);
    cv_pdo_put(&rpdo, &frame, cv_drive_at(drive, CV_MODE),
               cv_get_or(t, cv_drive_at(drive, CV_MODE),
                         cv_get_or(t, cv_drive_at(drive, CV_MODE_DISPLAY), 0)));
    cv_pdo_put(&rpdo, &frame, cv_drive_at(drive, CV_CONTROL_WORD), CV_DISABLE_VOLTAGE);
    const uint64_t cycle_ns = cv_scaled_ms(t, CYCLE_MS) * CV_MS;
    cv_produce(t, cv_prepare_sync(t), cycle_ns);
    cv_enter(t, CV_OPERATIONAL);
    cv_drive_reach(drive, CV_SWITCH_ON_DISABLED);

    cv_frame *off = cv_temporary(t, 1, sizeof *off);
    *off = frame;
    drive->rpdo_off = off;
    for (size_t i = 0; i < CV_COUNT(steps); i++) {
        const cv_seen since = cv_now(t);
        cv_pdo_put(&rpdo, &frame, cv_drive_at(drive, CV_CONTROL_WORD), steps[i].word);
        cv_produce(t, frame, cycle_ns);
        drive->word = steps[i].word;
        cv_drive_await(drive, steps[i].state, CV_DRIVE_PATIENCE_NS + cv_drive_reaction_ns(drive));
        cv_drive_expect(drive, steps[i].state,
                        cv_say(t, "control word %04Xh in %s", steps[i].word, rpdo.name));
        expect_in_tpdo(drive, &tpdo, since);
    }
}

CV_ON_EACH_AXIS(control_by_pdo)

static const cv_check checks[] = {
    {"cia402.control-by-pdo", control_by_pdo_each,
     "The control word acts in an RPDO as it does by SDO, and a TPDO shows each state",
     CV_DRIVE_STATES, NULL},
};

CV_CHECKS(cia402_words_in_pdos, checks);
