/* A node with several axes: how it names them, and that each takes only its own commands. */
#include <inttypes.h>
#include <stdlib.h>

#include "suites/cia402/support/drive_moves.h"

static size_t need_several(cv_test *t, cv_drive **axes)
{
    const size_t count = cv_need_axes(t, axes);
    if (count == 1) {
        cv_skip(t, "the drive has one axis");
    }
    return count;
}

static void axes_identified(cv_test *t)
{
    cv_drive *axes = NULL;
    const size_t count = need_several(t, &axes);
    const uint32_t type = (uint32_t)cv_read(t, CV_DEVICE_TYPE);
    const bool says_several = (type >> 16 & 0xFFU) == 0xFF;
    if (!says_several) {
        cv_warn(t, "the node has %zu axes, but 1000h is %08" PRIX32 "h, which names one device",
                count, type);
    }
    for (const cv_drive *axis = axes + 1; says_several && axis < axes + count; axis++) {
        const cv_address address = cv_drive_at(axis, CV_AXIS_TYPE);
        const cv_reply reply = cv_try_read(t, address);
        if (reply.status != CV_SDO_DONE || (uint16_t)reply.value != CV_PROFILE_DRIVE) {
            cv_fail(t, "%s does not name profile 402 for %s", cv_name_of(t, address), axis->name);
        }
    }
}

typedef struct {
    cv_drive *commanded;
    cv_drive *other;
    int64_t position; /* of the other, at rest */
    int64_t tolerance;
} pair;

static void expect_unmoved(const pair *two, cv_power_state state)
{
    cv_drive *drive = two->other;
    cv_test *t = drive->t;
    cv_drive_stays(drive, state);
    if (drive->state != state) {
        cv_mismatch(t, cv_say(t, "%s changes its state", drive->name),
                    cv_power_states_text(t, state), cv_drive_text(drive), NULL);
    }
    const int64_t position = cv_drive_get_or(drive, CV_POSITION, 0);
    if (state == CV_ENABLED && llabs(position - two->position) > two->tolerance) {
        cv_mismatch(t, cv_say(t, "%s moves", drive->name),
                    cv_say(t, "position %" PRId64, two->position), cv_say(t, "%" PRId64, position),
                    cv_say(t, "%" PRId64, two->tolerance));
    }
}

/* The other axis waits in the same mode, in which a stray command would move it. */
static void hold_other(pair *two, cv_mode mode)
{
    cv_drive *drive = two->other;
    if (cv_drive_has_mode(drive, mode)) {
        cv_drive_try_set(drive, CV_TRAVEL_VELOCITY, cv_drive_slow_speed(drive));
        cv_drive_enable_in(drive, mode);
    } else {
        cv_drive_reach(drive, CV_ENABLED);
    }
    two->position = cv_drive_get_or(drive, CV_POSITION, 0);
    two->tolerance = cv_drive_has(drive, CV_POSITION) ? 2 * cv_stroke_here(drive).window + 8 : 0;
}

static void move_one(cv_test *t, void *context)
{
    pair *two = context;
    (void)t;
    cv_stroke stroke = cv_stroke_begin(two->commanded);
    hold_other(two, CV_PROFILE_POSITION);
    cv_stroke_need_move(&stroke, stroke.far);
    expect_unmoved(two, CV_ENABLED);
    cv_stroke_need_move(&stroke, stroke.home);
}

static void turn_one(cv_test *t, void *context)
{
    pair *two = context;
    const cv_mode mode =
        cv_drive_has_mode(two->commanded, CV_PROFILE_VELOCITY) ? CV_PROFILE_VELOCITY : CV_VELOCITY;
    cv_spin spin = cv_spin_begin(two->commanded, mode);
    cv_spin_try_run(&spin, 0);
    hold_other(two, mode);
    if (!cv_spin_try_run(&spin, spin.direction * spin.speed)) {
        cv_blocked(t, "cia402.profile-velocity,cia402.velocity-mode",
                   "the axis does not follow its target velocity");
    }
    cv_drive_command(two->commanded, spin.word | CV_HALT);
    cv_spin_try_run(&spin, 0);
    expect_unmoved(two, CV_ENABLED);
}

/* Axes may share a power stage, so that only the way up must leave the other's state alone. */
static void try_pair(cv_test *t, pair *two)
{
    cv_drive_step(two->commanded, "commanded alone");
    cv_drive_reach(two->other, CV_SWITCH_ON_DISABLED);
    cv_drive_reach(two->commanded, CV_ENABLED);
    expect_unmoved(two, CV_SWITCH_ON_DISABLED);
    const char *no_move = cv_try_or_skip(t, move_one, two);
    const char *no_run = cv_try_or_skip(t, turn_one, two);
    if (no_move != NULL && no_run != NULL) {
        cv_leave_out(t, "the motion of %s: %s", two->commanded->name, no_move);
    }
    cv_drive_reach(two->commanded, CV_SWITCH_ON_DISABLED);
    cv_drive_reach(two->other, CV_SWITCH_ON_DISABLED);
}

/* A sample has only the next axis watch each. */
static void axes_independent(cv_test *t)
{
    cv_drive *axes = NULL;
    const size_t count = need_several(t, &axes);
    for (size_t i = 0; i < count; i++) {
        cv_drive_need_control(&axes[i]);
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t ahead = 1; ahead < (cv_walks_all(t) ? count : 2); ahead++) {
            try_pair(t, &(pair){.commanded = &axes[i], .other = &axes[(i + ahead) % count]});
        }
    }
}

static const cv_check checks[] = {
    {"cia402.axes-identified", axes_identified,
     "1000h tells of several axes, and each further one names its profile",
     "CiA 402 2.0, 7.1.1, with 7.1.3", NULL},
    {"cia402.axes-independent", axes_independent,
     "A command for one axis neither enables nor moves another", "CiA 402 2.0, 7.1.3", NULL},
};

CV_CHECKS(cia402_several_axes, checks);
