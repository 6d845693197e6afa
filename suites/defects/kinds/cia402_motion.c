/* Misbehaviour of a drive that needs the objects, the modes or the axes of the cia402 model. */
#include "suites/defects/kinds/drives.h"

#define DRIVE "cia402"

enum {
    NO_LIMIT = INT32_MAX,
    MAX_TORQUE = 0x607200,
    CONSUMER = 0x101601
};

static bool has_watchdog(const cv_faulty *node)
{
    return cv_faulty_written(node, CONSUMER, 0) != 0 ||
           cv_faulty_written(node, CV_LIFE_TIME_FACTOR, 0) != 0;
}

static uint32_t in_position_mode(const cv_faulty *node, uint32_t wrong, uint32_t right)
{
    return in_mode(node, CV_PROFILE_POSITION) ? wrong : right;
}

TAKING(switch_on_in_quick_stop, CV_CONTROL_WORD,
       (value & 0x0FU) == 0x03 ? value | CV_SWITCH_ON : value)
TAKING(react_to_watchdogs_only, CV_ABORT_OPTION, has_watchdog(node) || value > 3 ? value : 0)
TAKING(never_change_at_once, CV_CONTROL_WORD,
       in_position_mode(node, value & ~(uint32_t)CV_IMMEDIATELY, value))
TAKING(always_change_at_once, CV_CONTROL_WORD,
       in_position_mode(node, value | CV_IMMEDIATELY, value))
TAKING(always_interpolate, CV_CONTROL_WORD,
       in_mode(node, CV_INTERPOLATED_POSITION) ? value | CV_START : value)
TAKING(miss_upper_limit, CV_MAX_POSITION_LIMIT, NO_LIMIT)
TAKING(miss_lower_limit, CV_MIN_POSITION_LIMIT, (uint32_t)-NO_LIMIT)
TAKING(fix_speed, CV_TRAVEL_VELOCITY, 655360)
TAKING(fix_deceleration, CV_DECELERATION, 6553600)
TAKING(fix_quick_deceleration, CV_QUICK_DECELERATION, 65536000)
TAKING(never_supervise, CV_FOLLOWING_WINDOW, UINT32_MAX)
TAKING(reverse_torque, CV_TARGET_TORQUE, (0 - value) & UINT16_MAX)
TAKING(never_limit_torque, MAX_TORQUE, 3000)
TAKING(miss_second_halt, CV_CONTROL_WORD + CV_AXIS_STEP, value & ~(uint32_t)CV_HALT)

SHOWING(invert_speed_bit, in_mode(node, CV_PROFILE_VELOCITY) && (status & 0x6FU) == 0x27
                              ? status ^ CV_SPEED_IS_ZERO
                              : status)

/*
 * From Operation enabled into the state with that pattern, the axis goes on at its target velocity.
 * memory[0] is the last status word, memory[1] since when it goes on, and memory[2] the way that it
 * has made so.
 */
static bool keep_turning(cv_faulty *node, cv_frame *frame, uint32_t mask, uint32_t pattern)
{
    const int64_t velocity = in_mode(node, CV_PROFILE_VELOCITY)
                                 ? (int32_t)cv_faulty_written(node, CV_TARGET_VELOCITY, 0)
                                 : 0;
    const uint8_t *bytes = status_in(node, frame);
    if (bytes != NULL) {
        const bool was_driven =
            (node->memory[0] & 0x27U) == 0x27 || (node->memory[0] & 0x4FU) == 0x0F;
        if ((bytes[0] & mask) != pattern) {
            node->memory[1] = 0;
        } else if (was_driven && (last_word(node) & CV_SHUTDOWN) != CV_QUICK_STOP) {
            node->memory[1] = node->now_ns;
        }
        node->memory[0] = bytes[0];
    } else if (node->memory[1] != 0 && velocity != 0 &&
               cv_is_value_of(node, frame, CV_ACTUAL_VELOCITY)) {
        cv_put_le(&frame->data[4], 4, (uint64_t)velocity);
    } else if (cv_is_value_of(node, frame, CV_POSITION)) {
        if (node->memory[1] != 0) {
            node->memory[2] +=
                (uint64_t)(velocity * (int64_t)((node->now_ns - node->memory[1]) / CV_US) /
                           1000000);
            node->memory[1] = node->now_ns;
        }
        cv_put_le(&frame->data[4], 4, cv_sdo_frame_value(frame) + node->memory[2]);
    }
    return true;
}

static bool turn_in_switched_on(cv_faulty *node, cv_frame *frame)
{
    return keep_turning(node, frame, 0x6F, 0x23);
}

static bool turn_without_voltage(cv_faulty *node, cv_frame *frame)
{
    return keep_turning(node, frame, 0x4F, 0x40);
}

static bool turn_in_fault(cv_faulty *node, cv_frame *frame)
{
    return keep_turning(node, frame, 0x4F, 0x08);
}

static bool spare_enabled_axis(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_RESET_NODE) &&
        (last_word(node) & CV_ENABLE_OPERATION) == CV_ENABLE_OPERATION) {
        frame->data[0] = CV_NMT_RESET_COMMUNICATION;
    }
    return true;
}

static bool hide_error_code(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_ERROR_CODE)) {
        cv_put_le(&frame->data[4], 4, 0);
    }
    return true;
}

/* memory[0] is set while the axis is on its way, and memory[1] while a lost set-point is offered.
 */
static uint32_t lose_set_point(cv_faulty *node, cv_address address, uint32_t value)
{
    if (address != CV_CONTROL_WORD) {
        return value;
    }
    node->memory[1] = node->memory[0] != 0 && in_mode(node, CV_PROFILE_POSITION) &&
                      (value & (CV_START | CV_IMMEDIATELY)) == CV_START;
    return node->memory[1] != 0 ? value & ~(uint32_t)CV_START : value;
}

static bool acknowledge_lost_set_point(cv_faulty *node, cv_frame *frame)
{
    uint8_t *bytes = status_in(node, frame);
    if (bytes != NULL) {
        const uint64_t status = cv_get_le(bytes, 2);
        node->memory[0] = (status & (CV_TARGET_REACHED | 0x6FU)) == 0x27;
        cv_put_le(bytes, 2, status | (node->memory[1] != 0 ? CV_ACKNOWLEDGED : 0U));
    }
    return true;
}

static bool miss_sync_in_cyclic_position(cv_faulty *node, cv_frame *frame)
{
    return frame->id != CV_ID_SYNC || !in_mode(node, CV_CYCLIC_POSITION);
}

static bool miss_sync_in_interpolation(cv_faulty *node, cv_frame *frame)
{
    return frame->id != CV_ID_SYNC || !in_mode(node, CV_INTERPOLATED_POSITION);
}

static bool miss_sync_in_cyclic_torque(cv_faulty *node, cv_frame *frame)
{
    return frame->id != CV_ID_SYNC || !in_mode(node, CV_CYCLIC_TORQUE);
}

static bool reverse_cyclic_velocity(cv_faulty *node, cv_frame *frame)
{
    if (!in_mode(node, CV_CYCLIC_VELOCITY)) {
        return true;
    }
    if (writes(node, frame, CV_TARGET_VELOCITY)) {
        cv_put_le(&frame->data[4], 4, 0 - cv_sdo_frame_value(frame));
    } else if (cv_is_on(node, frame, CV_ID_RPDO1) &&
               cv_faulty_written(node, 0x160001, 0) >> 8 == CV_TARGET_VELOCITY) {
        cv_put_le(frame->data, 4, 0 - cv_get_le(frame->data, 4));
    }
    return true;
}

/* The answer waits until the second axis has been given the word too. */
static bool share_control_word(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) &&
        cv_sdo_frame_address(frame) == CV_CONTROL_WORD) {
        const uint32_t word = cv_sdo_frame_value(&node->request);
        cv_faulty_poke(node, CV_CONTROL_WORD + CV_AXIS_STEP, word, 2);
        cv_faulty_emit(node, frame, CV_MS);
        return false;
    }
    return true;
}

static bool hide_second_profile(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AXIS_TYPE + CV_AXIS_STEP)) {
        cv_put_le(&frame->data[4], 4, 0);
    }
    return true;
}

static const cv_defect defects[] = {
    {"drive-switch-on-beats-quick-stop",
     "A quick stop counts as switch on while bit 0 is set and bit 3 clear", "cia402.state-matrix",
     DRIVE, .distort = switch_on_in_quick_stop},
    {"drive-enabled-through-reset",
     "An enabled drive resets only its communication at NMT reset node", "cia402.reset-disables",
     DRIVE, .inbound = spare_enabled_axis},
    {"drive-turns-in-switched-on", "The axis keeps turning after disable operation",
     "cia402.disabling-stops-axis", DRIVE, .outbound = turn_in_switched_on},
    {"drive-turns-without-voltage", "The axis keeps turning after disable voltage",
     "cia402.disabling-stops-axis", DRIVE, .outbound = turn_without_voltage},
    {"drive-turns-in-fault", "The axis keeps turning after a fault", "cia402.fault-stops-axis",
     DRIVE, .outbound = turn_in_fault},
    {"drive-ignores-leaving-operational", "6007h acts on the watchdogs of the master alone",
     "cia402.reaction-to-nmt", DRIVE, .distort = react_to_watchdogs_only, .only_warns = true},
    {"drive-error-code-stays-zero", "603Fh is always 0", "cia402.error-code", DRIVE,
     .outbound = hide_error_code},
    {"drive-buffered-set-point-lost",
     "A set-point that comes during a move is acknowledged and forgotten",
     "cia402.buffered-set-point", DRIVE, .distort = lose_set_point,
     .outbound = acknowledge_lost_set_point},
    {"drive-always-changes-immediately", "Every set-point replaces the move under way",
     "cia402.buffered-set-point", DRIVE, .distort = always_change_at_once},
    {"drive-change-immediately-ignored", "Bit 5 has no effect in profile position mode",
     "cia402.change-immediately", DRIVE, .distort = never_change_at_once},
    {"drive-upper-limit-ignored", "607Dh:02 has no effect", "cia402.software-limits", DRIVE,
     .distort = miss_upper_limit},
    {"drive-lower-limit-ignored", "607Dh:01 has no effect", "cia402.software-limits", DRIVE,
     .distort = miss_lower_limit},
    {"drive-profile-velocity-ignored", "6081h has no effect", "cia402.travel-speed", DRIVE,
     .distort = fix_speed},
    {"drive-deceleration-ignored", "6084h has no effect", "cia402.travel-ramps", DRIVE,
     .distort = fix_deceleration, .only_warns = true},
    {"drive-quick-stop-ramp-ignored", "6085h has no effect", "cia402.quick-stop-ramp", DRIVE,
     .distort = fix_quick_deceleration},
    {"drive-no-following-error", "No lag gives a following error", "cia402.following-error", DRIVE,
     .distort = never_supervise},
    {"drive-speed-bit-inverted", "In profile velocity mode, bit 12 is set while the axis turns",
     "cia402.speed-bit", DRIVE, .outbound = invert_speed_bit},
    {"drive-cyclic-position-dead", "In cyclic synchronous position mode no set-point is taken over",
     "cia402.cyclic-position", DRIVE, .inbound = miss_sync_in_cyclic_position},
    {"drive-interpolation-dead", "In interpolated position mode no record is taken over",
     "cia402.interpolated-position", DRIVE, .inbound = miss_sync_in_interpolation},
    {"drive-always-interpolates", "Interpolation is active without bit 4",
     "cia402.interpolated-position", DRIVE, .distort = always_interpolate},
    {"drive-cyclic-velocity-reversed",
     "In cyclic synchronous velocity mode the axis turns the wrong way", "cia402.cyclic-velocity",
     DRIVE, .inbound = reverse_cyclic_velocity},
    {"drive-cyclic-torque-dead", "In cyclic synchronous torque mode no set-point is taken over",
     "cia402.cyclic-torque", DRIVE, .inbound = miss_sync_in_cyclic_torque},
    {"drive-torque-reversed", "The sign of 6071h is inverted", "cia402.profile-torque", DRIVE,
     .distort = reverse_torque},
    {"drive-max-torque-ignored", "6072h has no effect",
     "cia402.profile-torque,cia402.cyclic-torque", DRIVE, .distort = never_limit_torque},
    {"drive-second-axis-halt-ignored", "The halt bit has no effect on the second axis",
     "cia402.halt-interrupts-move,cia402.halt-stops-axis", DRIVE, .distort = miss_second_halt},
    {"drive-axes-share-control-word", "The control word of the first axis acts on the second too",
     "cia402.axes-independent", DRIVE, .outbound = share_control_word},
    {"drive-second-axis-unnamed", "6FFFh names no profile", "cia402.axes-identified", DRIVE,
     .outbound = hide_second_profile},
};

CV_DEFECTS(cia402_motion, defects);
