/* Misbehaviour of a CiA 402 drive. */
#include "suites/defects/kinds/drives.h"

#define DRIVE "bmaxx4400"

static bool commands(uint32_t word, uint32_t command)
{
    return (word & CV_ENABLE_OPERATION) == command;
}

TAKING(never_enable, CV_CONTROL_WORD, value & ~0x08U)
TAKING(enable_at_switch_on, CV_CONTROL_WORD, commands(value, CV_SWITCH_ON) ? value | 0x08U : value)
TAKING(miss_disable_operation, CV_CONTROL_WORD,
       commands(value, CV_SWITCH_ON) && commands(last_word(node), CV_ENABLE_OPERATION)
           ? value | 0x08U
           : value)
TAKING(decode_whole_nibble, CV_CONTROL_WORD,
       (value & 0x02U) == 0 && !commands(value, 0) ? last_word(node) : value)
TAKING(miss_quick_stop, CV_CONTROL_WORD,
       commands(value, 0x0B) ? value | CV_ENABLE_OPERATION : value)
TAKING(reset_at_disable, CV_CONTROL_WORD,
       (last_word(node) & ~value & 0x02U) != 0 ? value | CV_FAULT_RESET : value)
TAKING(never_reset, CV_CONTROL_WORD, value & ~(uint32_t)CV_FAULT_RESET)
TAKING(reset_on_falling_edge, CV_CONTROL_WORD,
       (value & ~(uint32_t)CV_FAULT_RESET) | (last_word(node) & ~value & CV_FAULT_RESET))
TAKING(invert_quick_stop, CV_CONTROL_WORD, value ^ 0x04U)
TAKING(miss_relative, CV_CONTROL_WORD,
       in_mode(node, CV_PROFILE_POSITION) ? value & ~(uint32_t)CV_RELATIVE : value)
TAKING(miss_halt, CV_CONTROL_WORD, value & ~(uint32_t)CV_HALT)
TAKING(miss_homing_start, CV_CONTROL_WORD,
       in_mode(node, CV_HOMING) ? value & ~(uint32_t)CV_START : value)
TAKING(always_hold, CV_QUICK_STOP_OPTION, value <= 8 ? 6 : value)
TAKING(never_hold, CV_QUICK_STOP_OPTION, value <= 8 ? 2 : value)
TAKING(never_react, CV_ABORT_OPTION, value <= 3 ? 0 : value)
TAKING(miss_velocity_mode, CV_MODE,
       (value & 0xFFU) == CV_PROFILE_VELOCITY ? CV_PROFILE_POSITION : value)
TAKING(halve_velocity, CV_TARGET_VELOCITY, (uint32_t)((int32_t)value / 2))
TAKING(drop_vl_sign, CV_VL_TARGET, (value & 0x8000U) != 0 ? 0x10000 - value : value)
TAKING(triple_offset, CV_HOME_OFFSET, 3 * value)

SHOWING(clear_quick_stop_bit, (status & 0x6FU) == 0x23 ? status & ~0x20U : status)
SHOWING(hide_acknowledge, in_mode(node, CV_PROFILE_POSITION) ? status & ~0x1000U : status)
SHOWING(claim_target, (status & 0x6FU) == 0x27 ? status | 0x400U : status)
SHOWING(hide_target, in_mode(node, CV_PROFILE_POSITION) ? status & ~0x400U : status)
SHOWING(claim_homed, in_mode(node, CV_HOMING) ? status | 0x1000U : status)

/* For a second after the start of homing, which memory[0] is, it shows the position in memory[1].
 */
static bool set_home_late(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) && writes(node, &node->request, CV_CONTROL_WORD) &&
        in_mode(node, CV_HOMING) && (node->request.data[4] & CV_START) != 0) {
        node->memory[0] = node->now_ns;
    } else if (cv_is_value_of(node, frame, CV_POSITION)) {
        if (node->memory[0] == 0 || node->now_ns > node->memory[0] + CV_SECOND) {
            node->memory[1] = cv_sdo_frame_value(frame);
        }
        cv_put_le(&frame->data[4], 4, node->memory[1]);
    }
    return true;
}

/* memory[0] is set from a reset node until its boot-up. */
static bool note_reset(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= cv_is_command(node, frame, CV_NMT_RESET_NODE);
    return true;
}

static bool enable_unasked(cv_faulty *node, cv_frame *frame)
{
    if (node->memory[0] != 0 && cv_is_boot_up(node, frame)) {
        node->memory[0] = 0;
        node->memory[1] = CV_SHUTDOWN;
        cv_faulty_start_timer(node, 0);
    }
    return true;
}

static void step_up(cv_faulty *node)
{
    cv_faulty_poke(node, CV_CONTROL_WORD, (uint32_t)node->memory[1], 2);
    if (node->memory[1] == CV_SHUTDOWN) {
        node->memory[1] = CV_ENABLE_OPERATION;
        cv_faulty_start_timer(node, 3 * CV_MS);
    }
}

static bool skip_shutdown(cv_faulty *node, cv_frame *frame)
{
    if (writes(node, frame, CV_CONTROL_WORD) && commands(frame->data[4], CV_ENABLE_OPERATION) &&
        (last_word(node) & 0x02U) == 0) {
        node->memory[1] = CV_SHUTDOWN;
        cv_faulty_start_timer(node, 20 * CV_MS);
    }
    return true;
}

/* The sound drive is given the edge that the master left out. memory[1] is the word to end with. */
static void make_edge(cv_faulty *node, const cv_frame *frame, uint32_t bit)
{
    const uint32_t word = cv_sdo_frame_value(frame);
    if (writes(node, frame, CV_CONTROL_WORD) && (word & last_word(node) & bit) != 0) {
        node->memory[1] = word;
        node->memory[2] = bit;
        cv_faulty_start_timer(node, 20 * CV_MS);
    }
}

static void toggle_bit(cv_faulty *node)
{
    cv_faulty_poke(node, CV_CONTROL_WORD, (uint32_t)(node->memory[1] & ~node->memory[2]), 2);
    if (node->memory[2] != 0) {
        node->memory[2] = 0;
        cv_faulty_start_timer(node, 20 * CV_MS);
    }
}

static bool reset_on_level(cv_faulty *node, cv_frame *frame)
{
    make_edge(node, frame, CV_FAULT_RESET);
    return true;
}

static bool start_on_level(cv_faulty *node, cv_frame *frame)
{
    make_edge(node, frame, CV_START);
    return true;
}

/* memory[0] is the mode that was last written, plus one. */
static bool mirror_mode(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER) && writes(node, &node->request, CV_MODE)) {
        node->memory[0] = node->request.data[4] + 1U;
        cv_feign_success(node, frame);
    } else if (cv_is_value_of(node, frame, CV_MODE_DISPLAY) && node->memory[0] != 0) {
        frame->data[4] = (uint8_t)(node->memory[0] - 1);
    }
    return true;
}

static bool miss_first_rpdo(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_on(node, frame, CV_ID_RPDO1) ||
           cv_faulty_written(node, 0x160001, CV_CONTROL_WORD << 8) >> 8 != CV_CONTROL_WORD;
}

static bool freeze_status_in_tpdo(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_TPDO1)) {
        frame->data[0] = 0x40;
    }
    return true;
}

static const cv_defect defects[] = {
    {"drive-starts-enabled", "After a reset the drive enables itself", "cia402.starts-disabled",
     DRIVE, .inbound = note_reset, .outbound = enable_unasked, .timer = step_up,
     .only_warns = true},
    {"drive-never-enabled", "Enable operation leaves the drive in Switched on",
     "cia402.enable-sequence", DRIVE, .distort = never_enable, .only_warns = true},
    {"drive-switch-on-enables", "Switch on leads straight to Operation enabled",
     "cia402.enable-sequence", DRIVE, .distort = enable_at_switch_on},
    {"drive-disable-operation-ignored", "Disable operation leaves the drive enabled",
     "cia402.disabling-transitions", DRIVE, .distort = miss_disable_operation},
    {"drive-disable-voltage-needs-zero", "Disable voltage acts only if the other bits are 0 too",
     "cia402.disabling-transitions", DRIVE, .distort = decode_whole_nibble},
    {"drive-enables-without-shutdown", "Enable operation acts in Switch on disabled",
     "cia402.refused-transitions", DRIVE, .inbound = skip_shutdown, .timer = step_up},
    {"drive-status-bit-5-clear", "The quick stop bit of the status word is clear in Switched on",
     "cia402.status-word-patterns,cia402.enable-sequence", DRIVE, .outbound = clear_quick_stop_bit},
    {"drive-quick-stop-always-holds", "The drive stays in Quick stop active whatever 605Ah says",
     "cia402.quick-stop-disables", DRIVE, .distort = always_hold},
    {"drive-quick-stop-never-holds", "The drive leaves Quick stop active whatever 605Ah says",
     "cia402.quick-stop-holds", DRIVE, .distort = never_hold},
    {"drive-quick-stop-overridden", "A quick stop has no effect while bits 0 and 3 are set",
     "cia402.quick-stop-stops-axis", DRIVE, .distort = miss_quick_stop},
    {"drive-runs-on-without-master", "The drive stays enabled without a master whatever 6007h says",
     "cia402.lost-master-reaction", DRIVE, .distort = never_react},
    {"drive-disable-voltage-resets-fault", "Disable voltage ends a fault",
     "cia402.fault-needs-reset", DRIVE, .distort = reset_at_disable},
    {"drive-fault-reset-on-level", "Every control word with bit 7 resets a fault",
     "cia402.fault-reset-on-edge", DRIVE, .inbound = reset_on_level, .timer = toggle_bit},
    {"drive-fault-reset-ignored", "Bit 7 does not reset a fault", "cia402.fault-needs-reset", DRIVE,
     .distort = never_reset},
    {"drive-fault-reset-on-falling-edge", "A fault is reset when bit 7 is cleared",
     "cia402.fault-needs-reset", DRIVE, .distort = reset_on_falling_edge},
    {"drive-quick-stop-bit-inverted", "Bit 2 of the control word commands a quick stop when set",
     "cia402.enable-sequence", DRIVE, .distort = invert_quick_stop},
    {"drive-homing-attained-early", "Homing is reported a second before the position is set",
     "cia402.homing", DRIVE, .outbound = set_home_late},
    {"drive-homing-always-attained", "In homing mode, bit 12 of the status word is always set",
     "cia402.homing", DRIVE, .outbound = claim_homed, .only_warns = true},
    {"drive-mode-not-entered", "The drive takes mode 3, and works in mode 1", "cia402.mode-display",
     DRIVE, .distort = miss_velocity_mode},
    {"drive-shows-any-mode", "6061h repeats whatever is written to 6060h",
     "cia402.unsupported-mode-refused", DRIVE, .outbound = mirror_mode},
    {"drive-set-point-unacknowledged", "The drive never acknowledges a set-point",
     "cia402.set-point-handshake", DRIVE, .outbound = hide_acknowledge},
    {"drive-set-point-on-level", "Every control word with bit 4 starts a move",
     "cia402.set-point-handshake", DRIVE, .inbound = start_on_level, .timer = toggle_bit},
    {"drive-target-always-reached", "Target reached stays set during a move",
     "cia402.target-reached", DRIVE, .outbound = claim_target},
    {"drive-target-never-reached", "Target reached stays clear after a move",
     "cia402.target-reached", DRIVE, .outbound = hide_target},
    {"drive-relative-bit-ignored", "A relative target is taken as absolute", "cia402.relative-move",
     DRIVE, .distort = miss_relative},
    {"drive-halt-ignored", "The halt bit has no effect",
     "cia402.halt-interrupts-move,cia402.halt-stops-axis", DRIVE, .distort = miss_halt},
    {"drive-homing-never-starts", "Bit 4 does not start homing", "cia402.homing", DRIVE,
     .distort = miss_homing_start},
    {"drive-home-offset-scaled", "The home offset counts three times", "cia402.homing", DRIVE,
     .distort = triple_offset, .only_warns = true},
    {"drive-half-speed", "The axis turns at half of 60FFh", "cia402.profile-velocity", DRIVE,
     .distort = halve_velocity},
    {"drive-turns-one-way", "The sign of 6042h is lost", "cia402.velocity-mode", DRIVE,
     .distort = drop_vl_sign},
    {"drive-control-word-by-sdo-only", "The control word in RPDO 1 has no effect",
     "cia402.control-by-pdo", DRIVE, .inbound = miss_first_rpdo},
    {"drive-status-frozen-in-tpdo", "TPDO 1 always shows Switch on disabled",
     "cia402.control-by-pdo", DRIVE, .outbound = freeze_status_in_tpdo},
};

CV_DEFECTS(cia402, defects);
