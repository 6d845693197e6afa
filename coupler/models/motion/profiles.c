#include "coupler/models/motion/profiles.h"

#include "coupler/base/numbers.h"

#define IMMEDIATELY 0x0020U
#define ACKNOWLEDGED 0x1000U

/* The control word in velocity mode. */
#define RAMP_ENABLED 0x0010U
#define RAMP_UNLOCKED 0x0020U
#define RAMP_USES_TARGET 0x0040U

static size_t slot_for(const cpl_positioning *queue, unsigned control)
{
    return (control & IMMEDIATELY) != 0 ? 0 : queue->count;
}

bool cpl_positioning_is_offered(cpl_positioning *queue, unsigned control, unsigned risen)
{
    queue->acknowledges = queue->acknowledges && (control & CPL_CONTROL_START) != 0;
    return (risen & CPL_CONTROL_START) != 0 && slot_for(queue, control) < CPL_COUNT(queue->moves);
}

void cpl_positioning_take(cpl_positioning *queue, unsigned control, cpl_move move,
                          uint16_t window_ms)
{
    const size_t slot = slot_for(queue, control);
    queue->moves[slot] = move;
    queue->count = slot + 1;
    queue->acknowledges = true;
    queue->unsettled_ms = window_ms + 1U;
}

int64_t cpl_positioning_last_target(const cpl_positioning *queue, const cpl_axis *axis)
{
    return queue->count > 0 ? queue->moves[queue->count - 1].target : axis->position;
}

bool cpl_positioning_is_busy(const cpl_positioning *queue)
{
    return queue->count > 0 || queue->unsettled_ms > 0;
}

void cpl_positioning_step(cpl_positioning *queue, cpl_axis *axis, int64_t window,
                          uint16_t window_ms)
{
    const cpl_move *move = &queue->moves[0];
    if (queue->count > 0 && cpl_axis_approach(axis, move->target, move->speed, move->ramp) &&
        --queue->count > 0) {
        queue->moves[0] = queue->moves[1];
    }
    if (queue->count > 1 || cpl_magnitude(move->target - axis->position) > window) {
        queue->unsettled_ms = window_ms + 1U;
    } else if (queue->unsettled_ms > 0) {
        queue->unsettled_ms--;
    }
}

/* A full buffer keeps the acknowledgement up. */
unsigned cpl_positioning_status(const cpl_positioning *queue, const cpl_axis *axis)
{
    const bool reached = queue->unsettled_ms == 0 && (queue->count > 0 || axis->speed == 0);
    return (reached ? CPL_STATUS_TARGET_REACHED : 0) |
           (queue->acknowledges || queue->count == CPL_COUNT(queue->moves) ? ACKNOWLEDGED : 0);
}

bool cpl_ramp_generator_is_busy(const cpl_axis *axis, unsigned control, int64_t speed)
{
    const unsigned all = RAMP_ENABLED | RAMP_UNLOCKED | RAMP_USES_TARGET;
    return axis->speed != 0 || ((control & all) == all && speed != 0);
}

void cpl_ramp_generator_step(cpl_axis *axis, unsigned control, int64_t speed, cpl_ramp ramp)
{
    if ((control & RAMP_ENABLED) == 0) {
        axis->speed = 0;
    } else if ((control & RAMP_UNLOCKED) == 0) {
        cpl_axis_run(axis, axis->speed, ramp);
    } else {
        cpl_axis_run(axis, (control & RAMP_USES_TARGET) != 0 ? speed : 0, ramp);
    }
}
