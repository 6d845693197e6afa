/*
 * The rules that hold for every frame, judged in one pass and in fixed memory. A rule is broken
 * only where the frames prove it: a node is judged once it has shown that it speaks CANopen, and
 * the rules about states stay silent on records without times.
 *
 * Create the rules, tell them what the descriptions say, hand cv_rules_take() every record in
 * order, and read the scores. Records are copied; a score lives until cv_rules_destroy().
 */
#ifndef HARNESS_TRACE_RULES_H
#define HARNESS_TRACE_RULES_H

#include "harness/can/record.h"
#include "harness/canopen/address.h"
#include "harness/canopen/canopen.h"
#include "harness/result/check.h"

/* The frames around a breach that are shown as its evidence. */
enum {
    CV_RECORDS_BEFORE_BREACH = 8,
    CV_RECORDS_AFTER_BREACH = 3
};

typedef enum cv_rule {
    CV_RULE_SDO_LENGTH,
    CV_RULE_SDO_COMMAND,
    CV_RULE_SDO_RESERVED,
    CV_RULE_SDO_REQUESTED,
    CV_RULE_ABORT_CODE,
    CV_RULE_ERROR_CONTROL,
    CV_RULE_EMCY_LENGTH,
    CV_RULE_EMCY_REGISTER,
    CV_RULE_PDO_STATE,
    CV_RULE_STOPPED,
    CV_RULE_OWN_IDS,
    CV_RULE_NO_REMOTE,
    CV_RULE_BOOT_UP_FIRST,
    CV_RULE_BOOT_UP_CAUSE,
    CV_RULE_COUNT
} cv_rule;

typedef struct cv_rule_info {
    const char *id;      /* "frames.sdo-length" */
    const char *subject; /* what it judges, as a noun: "SDO answer" */
    bool only_warns;
    cv_edition fails_since; /* where it only warns: a node known to be this new fails even so */
} cv_rule_info;

/* {0} suits a recording of which nothing is known. */
typedef struct cv_rules_setup {
    /* The node under test. With it, origins are trusted and every power cycle must be reported. */
    uint8_t node_id;

    /* The time that a node may take to obey a command and empty its queue. 0: half a second. */
    uint64_t reaction_ns;

    /* EMCYs and TPDOs 1 to 4 of all nodes have their predefined identifiers, until SDOs say
     * otherwise. */
    bool predefined;
} cv_rules_setup;

/* What one rule has found of one node. The members after the counts are of the first breach. */
typedef struct cv_rule_score {
    uint64_t judged;
    uint64_t breaches;
    uint64_t position; /* among all the records that were given, from 0 */
    cv_record record;
    const char *message; /* a literal */
} cv_rule_score;

typedef struct cv_rules cv_rules;

const cv_rule_info *cv_rule_info_of(cv_rule rule);

cv_rules *cv_rules_create(cv_rules_setup setup);
void cv_rules_destroy(cv_rules *rules);

/* An entry's default, as a description gives it. All but COB-IDs and 1F80h are ignored. */
void cv_rules_describe(cv_rules *rules, uint8_t node_id, cv_address address, uint32_t value);

/* Whether the entry holds an identifier that the rules follow. */
bool cv_rules_follow(cv_address address);

/* The tested node's COB-IDs are known, and it is the only node until another reports its state. */
void cv_rules_assume_alone(cv_rules *rules);

/* The node under test lost its power between the last record and the next. */
void cv_rules_power_cycle(cv_rules *rules, uint64_t at_ns);

void cv_rules_take(cv_rules *rules, const cv_record *record);

/* A node under test keeps its score under its first node-ID, whatever LSS makes of that. */
const cv_rule_score *cv_rules_score(const cv_rules *rules, cv_rule rule, uint8_t node_id);

/* The rule that a passive check stands for; CV_RULE_COUNT for any other check. */
cv_rule cv_rule_of(const cv_check *check);
bool cv_check_is_passive(const cv_check *check);

#endif
