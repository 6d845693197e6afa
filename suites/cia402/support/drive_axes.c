/* The axes of a node: which there are, where their objects lie, and the walk over them. */
#include <stdarg.h>
#include <stdio.h>

#include "suites/cia402/support/drive.h"

cv_address cv_drive_at(const cv_drive *drive, cv_address address)
{
    return cv_index_of(address) >= CV_INDEX_PROFILE ? address + drive->axis * CV_AXIS_STEP
                                                    : address;
}

bool cv_drive_has(const cv_drive *drive, cv_address address)
{
    return cv_has(drive->t, cv_drive_at(drive, address));
}

void cv_drive_need(const cv_drive *drive, cv_address address, const char *feature)
{
    cv_need(drive->t, cv_drive_at(drive, address), feature);
}

void cv_drive_need_writable(const cv_drive *drive, cv_address address, const char *feature)
{
    cv_need_writable(drive->t, cv_drive_at(drive, address), feature);
}

void cv_drive_step(const cv_drive *drive, const char *format, ...)
{
    char step[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(step, sizeof step, format, arguments);
    va_end(arguments);
    cv_step(drive->t, "%s%s%s", drive->name, drive->name[0] != '\0' && step[0] != '\0' ? ", " : "",
            step);
}

/* A drive's further device that names no profile is still an axis if it has both words. */
static bool is_axis(const cv_drive *drive)
{
    const bool first_is_drive = cv_profile(drive->t) == CV_PROFILE_DRIVE;
    if (drive->axis == 0) {
        return first_is_drive;
    }
    const uint16_t profile = (uint16_t)cv_get_or(drive->t, cv_drive_at(drive, CV_AXIS_TYPE), 0);
    return profile == CV_PROFILE_DRIVE ||
           (profile == 0 && first_is_drive && cv_drive_has(drive, CV_CONTROL_WORD) &&
            cv_drive_has(drive, CV_STATUS_WORD));
}

size_t cv_need_axes(cv_test *t, cv_drive **axes)
{
    cv_drive *found = cv_temporary(t, CV_MOST_AXES, sizeof *found);
    size_t count = 0;
    for (unsigned axis = 0; axis < CV_MOST_AXES; axis++) {
        found[count] = (cv_drive){.t = t, .axis = axis, .name = ""};
        count += is_axis(&found[count]);
    }
    if (count == 0) {
        cv_skip(t, "the node is no drive: its device type names profile %u, not 402",
                cv_profile(t));
    }
    for (size_t i = 0; count > 1 && i < count; i++) {
        found[i].name = cv_say(t, "axis %u", found[i].axis + 1);
    }
    *axes = found;
    return count;
}

typedef struct {
    cv_drive *drive;
    cv_drive_action *action;
    bool is_last;
} visit;

static void act(cv_test *t, void *context)
{
    const visit *next = context;
    cv_step(t, "%s", next->drive->name);
    next->action(next->drive);
}

static void switch_off(cv_test *t, void *drive)
{
    (void)t;
    cv_drive_release(drive);
}

/* The sweep is about to put the parameters back, which must not meet an enabled axis. */
static void act_and_release(cv_test *t, void *context)
{
    const visit *next = context;
    cv_ending ending = cv_try(t, act, context);
    if (!next->is_last && ending.verdict != CV_ERROR) {
        const cv_ending released = cv_try(t, switch_off, next->drive);
        ending = ending.verdict == CV_PASS || released.verdict == CV_ERROR ? released : ending;
    }
    if (ending.verdict != CV_PASS) {
        cv_end(t, ending);
    }
}

void cv_for_each_axis(cv_test *t, cv_drive_action *action)
{
    cv_drive *axes = NULL;
    const size_t count = cv_need_axes(t, &axes);
    visit visits[CV_MOST_AXES];
    for (size_t i = 0; i < count; i++) {
        visits[i] = (visit){&axes[i], action, i + 1 == count};
    }
    cv_sweep(t, act_and_release, visits, count, sizeof *visits, NULL);
}
