/* Frames on the NMT identifier that are not commands for this node. */
#include "suites/support/states.h"

static const uint8_t commands[] = {CV_NMT_START, CV_NMT_STOP, CV_NMT_ENTER_PRE_OPERATIONAL,
                                   CV_NMT_RESET_COMMUNICATION, CV_NMT_RESET_NODE};

/* Besides ordinary neighbours, the IDs that a comparison of too few bits would confuse. */
static void command_others(cv_test *t, cv_nmt_state state)
{
    const uint8_t own = cv_node_id(t);
    const uint8_t others[] = {cv_absent_node(t, 0), own ^ 0x40U, own | 0x80U};
    for (size_t i = 0; i < CV_COUNT(commands); i++) {
        const cv_seen before = cv_now(t);
        for (size_t j = 0; j < CV_COUNT(others); j++) {
            if (others[j] != 0 && !cv_node_is_present(t, others[j])) {
                cv_nmt_to(t, commands[i], others[j]);
            }
        }
        cv_expect_unmoved(
            t, before, state,
            cv_say(t, "on NMT %s for another node", cv_nmt_command_name(commands[i])));
    }
}

static void foreign_id_ignored(cv_test *t)
{
    cv_in_each_state(t, command_others);
    if (!cv_traits_of(t)->boots) {
        cv_block_part(t, "nmt.reset-communication-boots",
                      "the node sends no boot-up, by which a reset would show");
    }
}

static void send_unknown(cv_test *t, cv_nmt_state state)
{
    static const uint8_t unknown[] = {0x00, 0x03, 0x05, 0x7F, 0x83, 0xFF};
    for (size_t i = 0; i < CV_COUNT(unknown); i++) {
        cv_expect_unmoved(t, cv_nmt_to(t, unknown[i], cv_node_id(t)), state,
                          cv_say(t, "on the undefined command %02Xh", unknown[i]));
    }
}

static void unknown_command_ignored(cv_test *t)
{
    cv_in_each_state(t, send_unknown);
}

/* CiA 301 gives the frame two bytes and says nothing of others, so obeying one only warns. */
static void wrong_length_ignored(cv_test *t)
{
    static const uint8_t lengths[] = {0, 1, 3, 8};
    cv_need_empty_bus(t);
    cv_enter_confirmed(t, CV_PRE_OPERATIONAL);
    for (size_t i = 0; i < CV_COUNT(lengths); i++) {
        const cv_frame stop = {
            .id = CV_ID_NMT, .length = lengths[i], .data = {CV_NMT_STOP, cv_node_id(t)}};
        cv_send(t, stop);
        cv_settle(t);
        if (cv_state(t) != CV_PRE_OPERATIONAL) {
            cv_warn(t, "the node obeys an NMT frame of length %u; a command has 2 bytes",
                    lengths[i]);
        }
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    cv_enter_confirmed(t, CV_STOPPED); /* the control: the same command in two bytes */
}

#define PROTOCOLS "CiA 301 4.2, 7.2.8.3.1 with corrigendum 1"

static const cv_check checks[] = {
    {"nmt.foreign-id-ignored", foreign_id_ignored,
     "No command for another node-ID has any effect, in any state", PROTOCOLS, NULL},
    {"nmt.unknown-command-ignored", unknown_command_ignored,
     "An undefined command has no effect, in any state", PROTOCOLS, NULL},
    {"nmt.wrong-length-ignored", wrong_length_ignored,
     "An NMT frame that does not have two bytes has no effect", PROTOCOLS, NULL},
};

CV_CHECKS(nmt_strays, checks);
