/* Faults of the boot-up and of the two resets. */
#include "suites/defects/faulty.h"

static bool keep_quiet(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_boot_up(node, frame);
}

static bool say_twice(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_emit(node, frame, CV_MS);
    }
    return true;
}

static bool pad_boot_up(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        frame->length = 8;
    }
    return true;
}

static bool note_boot_up(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        node->memory[0] = node->now_ns + 5 * CV_MS;
    }
    return true;
}

static bool stay_deaf(cv_faulty *node, cv_frame *frame)
{
    (void)frame;
    return node->now_ns >= node->memory[0];
}

static bool start_unasked(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_command(node, CV_NMT_START, CV_MS);
    }
    return true;
}

static bool note_guard_time(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT && node->state != CV_BOOT_UP) {
        node->memory[0] = cv_faulty_written(node, CV_GUARD_TIME, (uint32_t)node->memory[0]);
    }
    return true;
}

static bool keep_guard_time(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        cv_faulty_poke(node, CV_GUARD_TIME, (uint32_t)node->memory[0], 2);
    }
    return true;
}

static bool keep_application(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_RESET_NODE)) {
        frame->data[0] = CV_NMT_RESET_COMMUNICATION;
    }
    return true;
}

static bool reset_everything(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_command(node, frame, CV_NMT_RESET_COMMUNICATION)) {
        frame->data[0] = CV_NMT_RESET_NODE;
    }
    return true;
}

/* memory[0] is set from the first reset until the power is cycled. */
static bool lose_sync_at_reset(cv_faulty *node, cv_frame *frame)
{
    node->memory[0] |= cv_is_command(node, frame, CV_NMT_RESET_NODE) ||
                       cv_is_command(node, frame, CV_NMT_RESET_COMMUNICATION);
    return node->memory[0] == 0 || frame->id != CV_ID_SYNC;
}

static bool lose_heartbeat_at_reset(cv_faulty *node, cv_frame *frame)
{
    return node->memory[0] == 0 || !cv_is_state_report(node, frame) ||
           cv_faulty_written(node, CV_HEARTBEAT_TIME, 0) == 0;
}

/* memory[0] is the error register of the last EMCY. */
static bool keep_error_register(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        node->memory[0] = frame->data[2];
    } else if (cv_is_value_of(node, frame, CV_ERROR_REGISTER)) {
        frame->data[4] |= (uint8_t)node->memory[0];
    }
    return true;
}

static const cv_defect defects[] = {
    {"reset-ends-services", "After a reset, SYNC and heartbeat are dead until a power cycle",
     "nmt.services-work-after-reset", "cia401", .inbound = lose_sync_at_reset,
     .outbound = lose_heartbeat_at_reset},
    {"reset-keeps-errors", "No reset clears the error register", "nmt.reset-node-clears-errors",
     "cia401", .outbound = keep_error_register},
    {"boot-up-missing", "The node never sends its boot-up",
     "nmt.reset-communication-boots,nmt.reset-node-boots,nmt.power-on-boots",
     .outbound = keep_quiet},
    {"boot-up-twice", "The node sends its boot-up twice",
     "nmt.reset-communication-boots,nmt.reset-node-boots,nmt.power-on-boots,"
     "frames.boot-up-has-cause",
     .outbound = say_twice},
    {"boot-up-padded", "The boot-up has eight bytes", "nmt.boot-up-form", .outbound = pad_boot_up},
    {"boot-up-too-early", "The node is deaf for 5 ms after its boot-up", "nmt.ready-after-boot-up",
     .inbound = stay_deaf, .outbound = note_boot_up},
    {"starts-unasked", "The node enters Operational by itself after each boot-up",
     "nmt.pre-operational-after-boot", .outbound = start_unasked, .only_warns = true},
    {"reset-keeps-guard-time", "No reset puts the guard time back",
     "nmt.reset-communication-restores-communication,nmt.reset-node-restores-communication",
     .inbound = note_guard_time, .outbound = keep_guard_time},
    {"reset-node-keeps-application", "Reset node resets only the communication",
     "nmt.reset-node-restores-application", .inbound = keep_application},
    {"reset-communication-resets-all", "Reset communication resets the whole node",
     "nmt.reset-communication-keeps-application", .inbound = reset_everything, .only_warns = true},
};

CV_DEFECTS(boot, defects);
