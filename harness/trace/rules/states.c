/*
 * The rules for NMT states and boot-ups. A node may change its state by itself, so a frame is in
 * the wrong state only between two reports of that state with no command between them.
 */
#include "harness/trace/rules/watch.h"

enum {
    LSS_SWITCH_GLOBAL = 0x04,
    LSS_CONFIGURE_NODE_ID = 0x11,
    LSS_ACTIVATE_BIT_TIMING = 0x15
};

static void forget_state(cv_node_watch *node, uint64_t at_ns)
{
    node->state = CV_BOOT_UP;
    node->commanded_ns = at_ns;
    node->pdo.count = 0;
    node->while_stopped.count = 0;
}

void cv_watch_cause(cv_node_watch *node, uint64_t at_ns, bool is_reset)
{
    forget_state(node, at_ns);
    node->boot_ups_due += node->boot_ups_due < UINT32_MAX;
    node->cause_ns = at_ns;
    node->awaited = true;
    node->resetting = is_reset;
    node->early.count = 0;
}

static void command(cv_node_watch *node, const cv_record *record, bool surely)
{
    const uint8_t specifier = record->frame.data[0];
    if (specifier == CV_NMT_RESET_NODE || specifier == CV_NMT_RESET_COMMUNICATION) {
        cv_watch_cause(node, record->end_ns, surely);
    } else {
        forget_state(node, record->end_ns);
    }
}

/* What a node makes of a malformed command is for other checks to judge. */
void cv_watch_command(cv_rules *rules)
{
    const cv_frame *frame = &rules->record->frame;
    const bool well_formed = frame->length == 2 && frame->flags == 0;
    const unsigned addressee = frame->length >= 2 ? frame->data[1] : 0;
    if (addressee > CV_HIGHEST_NODE_ID) {
        return;
    }
    if (rules->alone) {
        if (addressee == 0 || rules->offered_ids[addressee]) {
            command(&rules->nodes[rules->setup.node_id], rules->record,
                    well_formed && (addressee == 0 || addressee == rules->present_id));
        }
        return;
    }
    const unsigned last = addressee != 0 ? addressee : CV_HIGHEST_NODE_ID;
    for (unsigned id = addressee; id <= last; id++) {
        command(&rules->nodes[id], rules->record, well_formed);
    }
}

void cv_watch_lss(cv_rules *rules)
{
    const uint8_t *data = rules->record->frame.data;
    if (data[0] == LSS_CONFIGURE_NODE_ID && data[1] <= CV_HIGHEST_NODE_ID) {
        rules->offered_ids[data[1]] = true;
    }
    if (data[0] == LSS_SWITCH_GLOBAL || data[0] == LSS_CONFIGURE_NODE_ID ||
        data[0] == LSS_ACTIVATE_BIT_TIMING) {
        for (unsigned id = 1; id <= CV_HIGHEST_NODE_ID; id++) {
            cv_watch_cause(&rules->nodes[id], rules->record->end_ns, false);
        }
    }
}

static void note_if_early(const cv_rules *rules, cv_node_watch *node)
{
    if (node->resetting && cv_long_after(rules, node->cause_ns)) {
        cv_suspect_add(rules, &node->early);
    }
}

static void take_boot_up(cv_rules *rules, cv_node_watch *node)
{
    const uint64_t now_ns = rules->record->end_ns;
    if (node->resetting) {
        node->proven = node->proven || !node->garbled;
        cv_score(rules, node, CV_RULE_BOOT_UP_FIRST, NULL);
        cv_suspect_judge(node, CV_RULE_BOOT_UP_FIRST, &node->early,
                         "a frame well after a reset, but before the boot-up");
    }
    if (node->id == rules->setup.node_id) {
        cv_score(rules, node, CV_RULE_BOOT_UP_CAUSE,
                 node->boot_ups_due > 0 || now_ns < node->may_boot_until_ns
                     ? NULL
                     : "a boot-up that no reset, power cycle or LSS request asked for");
    }
    node->boot_ups_due -= node->boot_ups_due > 0;
    node->awaited = false;
    node->resetting = false;
    forget_state(node, node->commanded_ns);
    cv_cob_ids_reset(rules, node);
}

static void take_report(const cv_rules *rules, cv_node_watch *node, uint8_t state)
{
    if (state == node->state) {
        node->scores[CV_RULE_STOPPED].judged +=
            node->proven && state == CV_STOPPED && cv_long_after(rules, node->state_since_ns);
        cv_suspect_judge(node, CV_RULE_PDO_STATE, &node->pdo,
                         state == CV_STOPPED ? "a TPDO between two reports of Stopped"
                                             : "a TPDO between two reports of Pre-operational");
        cv_suspect_judge(node, CV_RULE_STOPPED, &node->while_stopped,
                         "a frame other than error control between two reports of Stopped");
        return;
    }
    forget_state(node, node->commanded_ns);
    if (cv_long_after(rules, node->commanded_ns)) {
        node->state = state;
        node->state_since_ns = rules->record->end_ns;
    }
}

void cv_watch_error_control(cv_rules *rules, cv_node_watch *node)
{
    const cv_frame *frame = &rules->record->frame;
    const uint8_t state = frame->data[0] & CV_STATE_MASK;
    const bool is_boot_up = frame->length > 0 && frame->data[0] == CV_BOOT_UP;
    const bool is_report = frame->length > 0 && (state == CV_STOPPED || state == CV_OPERATIONAL ||
                                                 state == CV_PRE_OPERATIONAL);
    const char *fault = NULL;
    if (frame->length != 1) {
        fault = "a boot-up, heartbeat or guarding answer that does not have 1 byte";
    } else if (!is_boot_up && !is_report) {
        fault = "a heartbeat or guarding answer with a state that CiA 301 does not define";
    }
    node->garbled = node->garbled || fault != NULL;
    node->proven =
        node->proven || (node->just_booted && !node->garbled && state == CV_PRE_OPERATIONAL);
    node->just_booted = is_boot_up;
    cv_score(rules, node, CV_RULE_ERROR_CONTROL, fault);
    if (is_boot_up) {
        /* A node may announce one start in both forms. */
        const bool repeats = !node->boots_as_v4 && node->old_boot_up_ns != 0 && !node->awaited &&
                             !cv_long_after(rules, node->old_boot_up_ns);
        node->boots_as_v4 = true;
        if (!repeats) {
            take_boot_up(rules, node);
        }
    } else if (is_report) {
        note_if_early(rules, node);
        take_report(rules, node, state);
    }
}

/* On a bus of unknown senders, an empty frame that nothing asked for may be anything. */
bool cv_watch_old_boot_up(cv_rules *rules, cv_node_watch *node)
{
    const cv_frame *frame = &rules->record->frame;
    if (frame->length != 0 || frame->flags != 0 || node->boots_as_v4 ||
        (!node->awaited && !node->proven)) {
        return false;
    }
    node->old_boot_up_ns = rules->record->end_ns;
    node->just_booted = true;
    take_boot_up(rules, node);
    return true;
}

void cv_watch_activity(const cv_rules *rules, cv_node_watch *node, cv_id_use use)
{
    note_if_early(rules, node);
    const bool at_rest = (node->state == CV_STOPPED || node->state == CV_PRE_OPERATIONAL) &&
                         cv_long_after(rules, node->state_since_ns);
    if (use == CV_USE_TPDO) {
        cv_score(rules, node, CV_RULE_PDO_STATE, NULL);
        if (at_rest) {
            cv_suspect_add(rules, &node->pdo);
        }
    } else if (at_rest && node->state == CV_STOPPED) {
        cv_suspect_add(rules, &node->while_stopped);
    } else if (use == CV_USE_EMCY) {
        node->pdo.count = 0; /* it may have started by itself, and now fall back on this error */
    }
}
