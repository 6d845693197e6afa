#include "harness/trace/rules.h"

#include <criterion/criterion.h>
#include <stdio.h>

#include "harness/base/units.h"
#include "harness/canopen/canopen.h"
#include "tests/support/frames.h"

/* Frames 1 ms apart, with spaces between them. ">" marks the master's, and "~" is a second. */
static void play(cv_rules *rules, const char *script, uint64_t unit_ns)
{
    uint64_t now_ns = 0;
    char word[32];
    for (int used = 0; sscanf(script, "%31s%n", word, &used) == 1; script += used) {
        now_ns += word[0] == '~' ? 1000 * unit_ns : unit_ns;
        if (strcmp(word, "power") == 0) {
            cv_rules_power_cycle(rules, now_ns);
        } else if (word[0] != '~') {
            const bool own = word[0] == '>';
            cv_rules_take(rules, &(cv_record){now_ns, frame_from(word + own), 0,
                                              own ? CV_FROM_MASTER : CV_FROM_NODE});
        }
    }
}

/* Frees the rules. `broken` is the only rule with a breach, or CV_RULE_COUNT. */
static void expect_only(cv_rules *rules, cv_rule broken, const char *script)
{
    for (cv_rule rule = 0; rule < CV_RULE_COUNT; rule++) {
        uint64_t breaches = 0;
        for (unsigned node_id = 0; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
            breaches += cv_rules_score(rules, rule, (uint8_t)node_id)->breaches;
        }
        cr_expect_eq(breaches, rule == broken, "%s: %s", cv_rule_info_of(rule)->id, script);
    }
    cv_rules_destroy(rules);
}

typedef struct {
    cv_rule broken;
    const char *script;
} story;

#define NONE CV_RULE_COUNT
#define READ ">601#4000100000000000 581#4300100091010F00 "
#define ASK ">601#4008100000000000 "
#define MOVE_TPDO ">601#2300180181060000 581#6000180100000000 "
#define MOVE_BACK ">601#2300180181010000 581#6000180100000000 "
#define STORE ">601#2310100173617665 581#6010100100000000 "
#define RESET ">000#8201 701#00 "

static void tell_of_lone_node(const story *stories, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        cv_rules *rules = cv_rules_create((cv_rules_setup){.node_id = 1});
        cv_rules_assume_alone(rules);
        play(rules, stories[i].script, CV_MS);
        expect_only(rules, stories[i].broken, stories[i].script);
    }
}

Test(rules, sdo_answers)
{
    static const story stories[] = {
        {CV_RULE_SDO_LENGTH, ASK "581#4F08100041"},
        {CV_RULE_SDO_COMMAND, ASK "581#5308100000000000"},
        {CV_RULE_SDO_COMMAND, READ ASK "581#E008100000000000"},
        {CV_RULE_SDO_RESERVED, ASK "581#4008100001000000"},
        {CV_RULE_SDO_RESERVED, ">601#2B17100001000000 581#6117100000000000"},
        {CV_RULE_ABORT_CODE, ASK "581#8008100000000000"},
        {CV_RULE_SDO_REQUESTED, READ "581#4300100091010F00"},
        {CV_RULE_SDO_REQUESTED, READ "581#8000100000000008"},
        {CV_RULE_SDO_REQUESTED, ASK "~ " READ "581#4300100091010F00"},
        {NONE, ASK "581#4F08100041FFFFFF"},
        {NONE, ASK ASK "581#4F08100041000000 581#4F08100041000000"},
        {NONE, ASK "581#4108100009000000 ~ 581#8008100000000405"},
        {NONE, ASK "581#4108100009000000 " ASK "581#8008100001000405 581#4108100009000000"},
        {NONE, READ ">601#A40810007F000000 581#C60810000E000000 >601#A300000000000000 "
                    "581#0141424344454647 581#53FFFFFFFFFFFFFF 581#E2FFFFFFFFFFFFFF " READ},
    };
    tell_of_lone_node(stories, CV_COUNT(stories));
}

Test(rules, states_and_boot_ups)
{
    static const story stories[] = {
        {CV_RULE_ERROR_CONTROL, "701#0500"},
        {CV_RULE_ERROR_CONTROL, "701#06"},
        {CV_RULE_EMCY_LENGTH, "081#001001"},
        {CV_RULE_EMCY_REGISTER, "081#00FF410000000000"},
        {NONE, "081#00FF810000000000"},
        {NONE, "081#"},
        {NONE, ">000#8101 ~ 081# 081#0000000000000000 ~ 701#7F >000#8201 081#"},
        {NONE, "081# 701#00 ~ >000#8101 ~ 701#00 081#"},
        {NONE, "081# >000#8101 701#00"},
        {CV_RULE_BOOT_UP_FIRST, ">000#8101 ~ 701#7F 081#"},
        {CV_RULE_BOOT_UP_CAUSE, "081# ~ 081#"},
        {CV_RULE_PDO_STATE, "~ 701#7F ~ 181#00 701#FF"},
        {CV_RULE_STOPPED, "~ 701#04 ~ 081#0000000000000000 701#04"},
        {CV_RULE_BOOT_UP_FIRST, ">000#8101 ~ 081#0000000000000000 701#00"},
        {CV_RULE_BOOT_UP_CAUSE, "701#00 ~ 701#00"},
        {CV_RULE_BOOT_UP_CAUSE, RESET "~ " READ ">000#8202 701#00"},
        {NONE, "~ 701#7F ~ 181#00 701#05"},
        {NONE, "~ 701#7F 181#00 701#7F"},
        {NONE, "~ 701#7F ~ >000#0101 701#7F 181#00 >000#8001 701#7F"},
        {NONE, ">000#8101 701#05 181#00 ~ 701#00"},
        {NONE, "701#00 power 701#00 >000#8200 701#00 >7E5#0400000000000000 701#00"},
    };
    tell_of_lone_node(stories, CV_COUNT(stories));
}

Test(rules, identifiers)
{
    static const story stories[] = {
        {CV_RULE_OWN_IDS, "681#00"},
        {CV_RULE_OWN_IDS, "582#4300100091010F00"},
        {NONE, "182#00 702#05 182#00"},
        {NONE, "00000181#00"},
        {CV_RULE_OWN_IDS, MOVE_TPDO "681#00 ~ 181#00"},
        {CV_RULE_OWN_IDS, MOVE_TPDO MOVE_BACK RESET "~ 681#00"},
        {CV_RULE_NO_REMOTE, "181#R1"},
        {NONE, MOVE_TPDO "181#00 ~ 681#00 " RESET "181#00"},
        {NONE, MOVE_TPDO "~ 681#00 >000#8201 081# 181#00"},
        {NONE, MOVE_TPDO STORE MOVE_BACK RESET "~ 681#00"},
        {NONE, ">7E5#1105000000000000 7E4#1100000000000000 >000#8201 705#00 185#00"},
        {NONE, ">601#2314100081060080 581#6014100000000000 ~ >181#R1 >581#00 >701#0102"},
    };
    tell_of_lone_node(stories, CV_COUNT(stories));
}

Test(rules, the_first_breach_is_kept_and_all_are_counted)
{
    cv_rules *rules = cv_rules_create((cv_rules_setup){0});
    play(rules, "705#00 705#7F 705#11 705#12", CV_MS);
    const cv_rule_score *score = cv_rules_score(rules, CV_RULE_ERROR_CONTROL, 5);
    cr_expect_eq(score->breaches, 2);
    cr_expect_eq(score->position, 2);
    cr_expect_str_eq(text_of(&score->record.frame).text, "705#11");
    cv_rules_destroy(rules);
}

Test(rules, a_recording_proves_less)
{
    static const char *const scripts[] = {
        "581#53FFFFFFFFFFFFFF 581#E2FFFFFFFFFFFFFF 601#A2027F0000000000 " READ,
        "701#0102 581#01 081#01 701#00 701#7F 701#33",
        READ "701#R1 081#01 6F0#00 701#00 701#00",
    };
    for (size_t i = 0; i < CV_COUNT(scripts); i++) {
        cv_rules *rules = cv_rules_create((cv_rules_setup){0});
        play(rules, scripts[i], CV_MS);
        expect_only(rules, NONE, scripts[i]);
    }
}

Test(rules, states_are_judged_only_with_times)
{
    static const char script[] = READ "~ 701#7F ~ 181#00 701#7F";
    for (unsigned timed = 0; timed < 2; timed++) {
        cv_rules *rules = cv_rules_create((cv_rules_setup){.predefined = true});
        play(rules, script, timed * CV_MS);
        expect_only(rules, timed ? CV_RULE_PDO_STATE : NONE, script);
    }
}

Test(rules, noise_is_not_canopen)
{
    cv_rules *rules = cv_rules_create((cv_rules_setup){.predefined = true});
    uint64_t seed = 1;
    for (uint64_t i = 0; i < 1000000; i++) {
        seed = seed * UINT64_C(6364136223846793005) + 1442695040888963407U;
        cv_record record = {.end_ns = i * CV_MS};
        record.frame.id = (uint32_t)(seed >> 53);
        record.frame.length = (uint8_t)((seed >> 40) % 9);
        for (size_t at = 0; at < record.frame.length; at++) {
            record.frame.data[at] = (uint8_t)((seed * (2 * at + 3)) >> 56);
        }
        cv_rules_take(rules, &record);
    }
    expect_only(rules, NONE, "noise");
}
