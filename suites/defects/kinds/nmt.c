/* Faults in how NMT commands are taken. */
#include "suites/defects/faulty.h"

static bool obey_any_address(cv_faulty *node, cv_frame *frame)
{
    if (frame->id == CV_ID_NMT) {
        frame->data[1] = node->node_id;
    }
    return true;
}

static bool ignore_broadcast(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    return frame->id != CV_ID_NMT || frame->data[1] != 0;
}

static bool ignore_start(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_command(node, frame, CV_NMT_START);
}

static bool stay_stopped(cv_faulty *node, cv_frame *frame)
{
    return node->state != CV_STOPPED || ignore_start(node, frame);
}

static bool stop_only_when_started(cv_faulty *node, cv_frame *frame)
{
    return node->state == CV_OPERATIONAL || !cv_is_command(node, frame, CV_NMT_STOP);
}

static bool stop_by_halves(cv_faulty *node, cv_frame *frame)
{
    if (node->state == CV_OPERATIONAL && cv_is_command(node, frame, CV_NMT_STOP)) {
        frame->data[0] = CV_NMT_ENTER_PRE_OPERATIONAL;
    }
    return true;
}

static bool never_go_back(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_command(node, frame, CV_NMT_ENTER_PRE_OPERATIONAL);
}

static bool toggle_on_start(cv_faulty *node, cv_frame *frame)
{
    if (node->state == CV_OPERATIONAL && cv_is_command(node, frame, CV_NMT_START)) {
        frame->data[0] = CV_NMT_ENTER_PRE_OPERATIONAL;
    }
    return true;
}

static bool start_over(cv_faulty *node, cv_frame *frame)
{
    if (node->state == CV_OPERATIONAL && cv_is_command(node, frame, CV_NMT_START)) {
        cv_faulty_command(node, CV_NMT_START, 0);
    }
    return toggle_on_start(node, frame);
}

static bool miss_second_command(cv_faulty *node, cv_frame *frame)
{
    uint64_t *busy_until_ns = &node->memory[0];
    if (frame->id != CV_ID_NMT) {
        return true;
    }
    const bool busy = node->now_ns < *busy_until_ns;
    *busy_until_ns = node->now_ns + 200 * CV_US;
    return !busy;
}

static bool decode_two_bits(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (frame->id == CV_ID_NMT) {
        frame->data[0] &= 0x83U;
    }
    return true;
}

static bool ignore_length(cv_faulty *node, cv_frame *frame)
{
    (void)node;
    if (frame->id == CV_ID_NMT) {
        frame->length = 2;
    }
    return true;
}

static bool misnumber_pre_operational(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_state_report(node, frame) && (frame->data[0] & CV_STATE_MASK) == CV_PRE_OPERATIONAL) {
        frame->data[0]--;
    }
    return true;
}

static const cv_defect defects[] = {
    {"nmt-state-misnumbered", "Pre-operational is reported as 7Eh", "nmt.pre-operational-reported",
     .outbound = misnumber_pre_operational},
    {"nmt-obeys-any-address", "The node obeys NMT commands whatever their node-ID",
     "nmt.foreign-id-ignored", .inbound = obey_any_address},
    {"nmt-broadcast-ignored", "The node ignores NMT commands to node-ID 0",
     "nmt.broadcast-obeyed,nmt.broadcast-reset-boots", .inbound = ignore_broadcast},
    {"nmt-start-ignored", "The node ignores NMT start", "nmt.start-from-pre-operational",
     .inbound = ignore_start},
    {"nmt-no-start-from-stopped", "In Stopped the node ignores NMT start", "nmt.start-from-stopped",
     .inbound = stay_stopped},
    {"nmt-stop-only-when-started", "NMT stop works only in Operational",
     "nmt.stop-from-pre-operational", .inbound = stop_only_when_started},
    {"nmt-stop-by-halves", "In Operational, NMT stop leads to Pre-operational",
     "nmt.stop-from-operational", .inbound = stop_by_halves},
    {"nmt-pre-operational-ignored", "The node ignores the command to enter Pre-operational",
     "nmt.pre-operational-from-operational,nmt.pre-operational-from-stopped",
     .inbound = never_go_back},
    {"nmt-start-toggles", "NMT start in Operational leads to Pre-operational",
     "nmt.repeated-command-keeps-state", .inbound = toggle_on_start},
    {"nmt-start-starts-over", "NMT start in Operational sets up the PDOs anew",
     "nmt.repeated-start-keeps-pdos", .inbound = start_over, .only_warns = true},
    {"nmt-second-command-missed", "An NMT command that directly follows another is lost",
     "nmt.back-to-back-commands", .inbound = miss_second_command, .only_warns = true},
    {"nmt-command-half-decoded", "The node looks only at bits 0, 1 and 7 of an NMT command",
     "nmt.unknown-command-ignored", .inbound = decode_two_bits},
    {"nmt-length-unchecked", "The node does not look at the length of an NMT frame",
     "nmt.wrong-length-ignored", .inbound = ignore_length, .only_warns = true},
};

CV_DEFECTS(nmt, defects);
