/* Finds each frame's sender and service, and keeps the scores. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/trace/rules/watch.h"

#define USUAL_REACTION_NS (500 * CV_MS)

const cv_rule_info *cv_rule_info_of(cv_rule rule)
{
    static const cv_rule_info infos[CV_RULE_COUNT] = {
        [CV_RULE_SDO_LENGTH] = {"frames.sdo-length", "SDO answer", .only_warns = false},
        [CV_RULE_SDO_COMMAND] = {"frames.sdo-command-legal", "SDO answer", .only_warns = false},
        [CV_RULE_SDO_RESERVED] = {"frames.sdo-reserved-zero", "SDO answer", true, CV_EDITION_4_2},
        [CV_RULE_SDO_REQUESTED] = {"frames.sdo-answer-requested", "SDO answer",
                                   .only_warns = false},
        [CV_RULE_ABORT_CODE] = {"frames.abort-has-code", "SDO abort", .only_warns = false},
        [CV_RULE_ERROR_CONTROL] = {"frames.error-control-form", "state report",
                                   .only_warns = false},
        [CV_RULE_EMCY_LENGTH] = {"frames.emcy-length", "EMCY", .only_warns = false},
        [CV_RULE_EMCY_REGISTER] = {"frames.emcy-reserved-bit", "EMCY", .only_warns = false},
        [CV_RULE_PDO_STATE] = {"frames.pdo-only-operational", "TPDO", .only_warns = false},
        [CV_RULE_STOPPED] = {"frames.stopped-silent", "lasting report of Stopped",
                             .only_warns = false},
        [CV_RULE_OWN_IDS] = {"frames.own-identifiers", "frame with a known sender",
                             .only_warns = false},
        [CV_RULE_NO_REMOTE] = {"frames.data-not-remote", "frame with a known sender",
                               .only_warns = false},
        [CV_RULE_BOOT_UP_FIRST] = {"frames.boot-up-first", "boot-up after a reset",
                                   .only_warns = true},
        [CV_RULE_BOOT_UP_CAUSE] = {"frames.boot-up-has-cause", "boot-up", .only_warns = false},
    };
    return &infos[rule];
}

cv_rules *cv_rules_create(cv_rules_setup setup)
{
    cv_rules *rules = cv_alloc(1, sizeof *rules);
    rules->setup = setup;
    rules->setup.reaction_ns = setup.reaction_ns != 0 ? setup.reaction_ns : USUAL_REACTION_NS;
    rules->present_id = setup.node_id;
    rules->offered_ids[setup.node_id] = true;
    for (unsigned id = 1; id <= CV_HIGHEST_NODE_ID; id++) {
        cv_node_watch *node = &rules->nodes[id];
        node->id = (uint8_t)id;
        node->proven = id == setup.node_id;
        cv_watch_cause(node, 0, false); /* it may just have been switched on */
        if (node->proven || setup.predefined) {
            cv_cob_ids_predefine(rules, node);
        }
    }
    return rules;
}

void cv_rules_destroy(cv_rules *rules)
{
    free(rules);
}

void cv_rules_assume_alone(cv_rules *rules)
{
    rules->alone = rules->setup.node_id != 0;
}

void cv_rules_power_cycle(cv_rules *rules, uint64_t at_ns)
{
    cv_watch_cause(&rules->nodes[rules->setup.node_id], at_ns, true);
}

const cv_rule_score *cv_rules_score(const cv_rules *rules, cv_rule rule, uint8_t node_id)
{
    return &rules->nodes[node_id & CV_HIGHEST_NODE_ID].scores[rule];
}

void cv_suspect_add(const cv_rules *rules, cv_suspect *suspect)
{
    if (suspect->count++ == 0) {
        suspect->position = rules->position;
        suspect->record = *rules->record;
    }
}

void cv_suspect_judge(cv_node_watch *node, cv_rule rule, cv_suspect *suspect, const char *fault)
{
    cv_rule_score *score = &node->scores[rule];
    if (node->proven && suspect->count > 0) {
        if (score->breaches == 0) {
            *score = (cv_rule_score){score->judged, 0, suspect->position, suspect->record, fault};
        }
        score->breaches += suspect->count;
    }
    suspect->count = 0;
}

void cv_score(const cv_rules *rules, cv_node_watch *node, cv_rule rule, const char *fault)
{
    node->scores[rule].judged += node->proven;
    if (fault != NULL) {
        cv_suspect_judge(node, rule, &(cv_suspect){1, rules->position, *rules->record}, fault);
    }
}

/* The node whose default SDO channel or error control has the identifier, or NULL. */
static cv_node_watch *node_on(cv_rules *rules, uint32_t base)
{
    const cv_frame *frame = &rules->record->frame;
    const uint32_t id = frame->id - base;
    if (id == 0 || id > CV_HIGHEST_NODE_ID || (frame->flags & CV_FRAME_EXTENDED) != 0) {
        return NULL;
    }
    cv_node_watch *tested = &rules->nodes[rules->setup.node_id];
    if (rules->alone && id != rules->present_id) {
        if (!rules->offered_ids[id]) {
            return NULL;
        }
        if (base != CV_ID_SDO_REQUEST) {
            cv_cob_ids_renumber(rules, tested, rules->present_id, (uint8_t)id);
            rules->present_id = (uint8_t)id;
        }
    }
    return rules->alone ? tested : &rules->nodes[id];
}

/* What nodes receive. False if the frame is none of that. */
static bool take_order(cv_rules *rules)
{
    const cv_frame *frame = &rules->record->frame;
    cv_node_watch *server = node_on(rules, CV_ID_SDO_REQUEST);
    if (server != NULL) {
        cv_watch_request(rules, server);
    } else if (frame->id == CV_ID_NMT) {
        cv_watch_command(rules);
    } else if (frame->id == CV_ID_LSS_REQUEST) {
        cv_watch_lss(rules);
    } else {
        return false;
    }
    return true;
}

/* A state report under a strange node-ID: no frame so far is sure to be the tested node's. */
static void notice_company(cv_rules *rules)
{
    const cv_frame *frame = &rules->record->frame;
    const uint32_t id = frame->id - CV_ID_ERROR_CONTROL;
    if (rules->alone && id >= 1 && id <= CV_HIGHEST_NODE_ID && !rules->offered_ids[id] &&
        frame->flags == 0 && frame->length == 1) {
        cv_node_watch *node = &rules->nodes[rules->setup.node_id];
        node->scores[CV_RULE_OWN_IDS] = (cv_rule_score){0};
        node->scores[CV_RULE_NO_REMOTE] = (cv_rule_score){0};
        rules->alone = false;
    }
}

static void judge_sender(cv_rules *rules, bool owned)
{
    if (!rules->alone) {
        return;
    }
    cv_node_watch *node = &rules->nodes[rules->setup.node_id];
    const cv_frame *frame = &rules->record->frame;
    const bool remote = (frame->flags & CV_FRAME_REMOTE) != 0;
    cv_score(rules, node, CV_RULE_NO_REMOTE,
             remote && owned ? "a remote frame on an identifier that is the node's to send data on"
                             : NULL);

    /* A consumer may ask for another node's PDO, and an NMT master may address anyone. */
    const bool of_master = frame->id == CV_ID_NMT || frame->id == CV_ID_LSS_REQUEST ||
                           (frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_SDO_REQUEST;

    /* CiA 301 lets any node be the NMT master, and leaves 29-bit identifiers to other protocols. */
    const bool is_command = frame->id == CV_ID_NMT && frame->flags == 0 && frame->length == 2;
    const bool is_foreign = !owned && (frame->flags & CV_FRAME_EXTENDED) != 0;
    if (!remote && !node->opaque && !(of_master && node->may_command) && !is_command &&
        !is_foreign) {
        cv_score(rules, node, CV_RULE_OWN_IDS,
                 owned ? NULL
                       : "a frame on an identifier that no valid COB-ID of the node names, or "
                         "whose COB-ID entry the description lacks");
    }
}

static void judge_configurable(cv_rules *rules, cv_node_watch *node, cv_id_use use)
{
    cv_watch_activity(rules, node, use);
    /* Without data it is the boot-up of CiA 301 version 3, which nodes in the field still send. */
    if (use == CV_USE_EMCY && rules->record->frame.length > 0) {
        cv_score(rules, node, CV_RULE_EMCY_LENGTH,
                 rules->record->frame.length != 8 ? "an EMCY that does not have 8 bytes" : NULL);
        const cv_frame *emcy = &rules->record->frame;
        cv_score(rules, node, CV_RULE_EMCY_REGISTER,
                 emcy->length == 8 && (emcy->data[2] & CV_ERROR_RESERVED) != 0
                     ? "an EMCY with the reserved bit 6 set in its error register"
                     : NULL);
    } else if (use == CV_USE_SDO_ANSWER) {
        cv_watch_answer_length(rules, node);
    }
}

/* Returns whether a node is known to send on the identifier. */
static bool take_from_node(cv_rules *rules, cv_id_use use, uint8_t owner)
{
    const cv_frame *frame = &rules->record->frame;
    const bool has_data = (frame->flags & CV_FRAME_REMOTE) == 0;
    cv_node_watch *server = node_on(rules, CV_ID_SDO_ANSWER);
    cv_node_watch *reporter = node_on(rules, CV_ID_ERROR_CONTROL);
    const bool claimed = use != CV_USE_NONE && use != CV_USE_SDO_REQUEST;
    const uint32_t emcy_id = frame->id - CV_ID_EMCY;
    const bool may_boot = emcy_id >= 1 && emcy_id <= CV_HIGHEST_NODE_ID &&
                          (use == CV_USE_NONE || use == CV_USE_EMCY) &&
                          (!rules->alone || emcy_id == rules->setup.node_id);
    if (may_boot && cv_watch_old_boot_up(rules, &rules->nodes[emcy_id])) {
        return true;
    }
    if (has_data && server != NULL) {
        cv_watch_activity(rules, server, CV_USE_SDO_ANSWER);
        cv_watch_answer(rules, server);
    } else if (has_data && reporter != NULL) {
        cv_watch_error_control(rules, reporter);
    } else if (has_data && claimed && owner != 0) {
        judge_configurable(rules, &rules->nodes[owner], use);
    }
    return server != NULL || reporter != NULL || claimed || frame->id == CV_ID_LSS_ANSWER;
}

void cv_rules_take(cv_rules *rules, const cv_record *record)
{
    rules->record = record;
    uint8_t owner = 0;
    const cv_id_use use = cv_cob_ids_look_up(rules, &owner);
    const bool is_order = take_order(rules);
    if (!is_order && use == CV_USE_SDO_REQUEST && owner != 0) {
        cv_watch_write(rules, &rules->nodes[owner]);
    }
    if (rules->setup.node_id == 0 || record->origin == CV_FROM_NODE) {
        notice_company(rules);
        /* Its default EMCY identifier is the node's in any case; the emcy suite judges when it is
         * used. */
        const bool is_emcy = record->frame.flags == 0 &&
                             record->frame.id == CV_ID_EMCY + (uint32_t)rules->setup.node_id;
        judge_sender(rules, take_from_node(rules, use, owner) || is_emcy);
    }
    rules->record = NULL;
    rules->position++;
}

cv_rule cv_rule_of(const cv_check *check)
{
    cv_rule rule = 0;
    while (rule < CV_RULE_COUNT && strcmp(cv_rule_info_of(rule)->id, check->id) != 0) {
        rule++;
    }
    return rule;
}

bool cv_check_is_passive(const cv_check *check)
{
    return cv_rule_of(check) != CV_RULE_COUNT;
}
