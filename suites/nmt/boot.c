/* The boot-up frame, and the state that follows it. */
#include "suites/support/states.h"

/* Bits of 1F80h. CiA 301 allows a start by local control, and CiA 302 is not public: no failure. */
enum {
    STARTUP_MASTER = 0x01,
    STARTUP_WAITS = 0x04,
    STARTUP_STARTS_NO_OTHERS = 0x08
};

static void expect_one_boot_up(cv_test *t, cv_seen cause)
{
    const cv_seen boot_up = cv_expect_boot_up(t, cause);
    cv_figure_add(t, "boot_time", cv_to_ms(cv_between(cause, boot_up).ns), "ms");
    cv_come_to_rest(t);
    cv_get(t, CV_DEVICE_TYPE);
    if (cv_boot_up_since(t, boot_up).found) {
        cv_mismatch(t, "the boot-up is repeated", "one boot-up", "two", NULL);
    }
}

static void reset_communication_in(cv_test *t, cv_nmt_state state)
{
    (void)state;
    expect_one_boot_up(t, cv_nmt(t, CV_NMT_RESET_COMMUNICATION));
}

static void reset_node_in(cv_test *t, cv_nmt_state state)
{
    (void)state;
    expect_one_boot_up(t, cv_nmt(t, CV_NMT_RESET_NODE));
}

static void in_each_state(cv_test *t, void *action)
{
    cv_in_each_state(t, *(cv_state_action **)action);
}

static void in_each_visible_state(cv_test *t, cv_state_action *action)
{
    const char *obstacle = cv_try_or_skip(t, in_each_state, &action);
    if (obstacle != NULL) {
        cv_leave_out(t, "Operational and Stopped, because %s", obstacle);
        cv_enter(t, CV_PRE_OPERATIONAL);
        action(t, CV_PRE_OPERATIONAL);
    }
}

static void reset_communication_boots(cv_test *t)
{
    in_each_visible_state(t, reset_communication_in);
}

static void reset_node_boots(cv_test *t)
{
    in_each_visible_state(t, reset_node_in);
}

static void broadcast_reset_boots(cv_test *t)
{
    static const uint8_t resets[] = {CV_NMT_RESET_COMMUNICATION, CV_NMT_RESET_NODE};
    cv_need_empty_bus(t);
    cv_reset_node(t);
    for (size_t i = 0; i < CV_COUNT(resets); i++) {
        cv_step(t, "%s for all nodes", cv_nmt_command_name(resets[i]));
        cv_expect_boot_up(t, cv_nmt_to(t, resets[i], 0));
        cv_come_to_rest(t);
    }
}

static void power_on_boots(cv_test *t)
{
    expect_one_boot_up(t, cv_cycle_power(t));
}

static void boot_up_form(cv_test *t)
{
    for (unsigned round = 0; round < 2; round++) {
        const cv_seen boot_up = round == 0 ? cv_reset_communication(t) : cv_reset_node(t);
        if ((boot_up.frame.flags & CV_FRAME_REMOTE) != 0 || boot_up.frame.length != 1) {
            cv_point_at(t, boot_up);
            cv_mismatch(t,
                        cv_traits_of(t)->boots_as_v3
                            ? "the boot-up is the empty EMCY of CiA 301 version 3, which today's "
                              "masters do not take for one"
                            : "the boot-up is not a data frame of one byte",
                        cv_say(t, "%03X#00", cv_error_control_id(t)),
                        cv_frame_text(t, &boot_up.frame), NULL);
        }
    }
}

static void ready_after_boot_up(cv_test *t)
{
    cv_reset_node(t);
    cv_expect_boot_up(t, cv_nmt(t, CV_NMT_RESET_NODE));
    if (cv_try_read(t, CV_DEVICE_TYPE).status == CV_SDO_TIMEOUT) {
        cv_mismatch(t, "the node is deaf to an SDO request that follows its boot-up at once",
                    "an answer: the boot-up announces Pre-operational", "none", NULL);
    }
}

static void read_state(cv_test *t, void *state)
{
    cv_watch_state(t);
    *(uint8_t *)state = cv_state(t);
}

static void judge_self_start(cv_test *t, uint64_t startup)
{
    if ((startup & STARTUP_WAITS) != 0) {
        cv_warn(t, "the node starts by itself with bit 2 of 1F80h set; covet assumes that this bit "
                   "forbids it, as it does in lely-core");
    } else if ((startup & (STARTUP_MASTER | STARTUP_STARTS_NO_OTHERS)) != 0) {
        cv_note(t, "the node starts by itself, as 1F80h says");
    } else {
        cv_warn(t, "the node enters Operational by itself, and %s; masters expect it to wait",
                cv_has(t, CV_NMT_STARTUP) ? "1F80h does not ask for that"
                                          : "has no 1F80h that would declare it");
    }
}

static void pre_operational_after_boot(cv_test *t)
{
    static const cv_nmt_command resets[] = {CV_NMT_RESET_NODE, CV_NMT_RESET_COMMUNICATION};
    cv_reset_node(t);
    const uint64_t startup = cv_get_or(t, CV_NMT_STARTUP, 0);
    for (size_t i = 0; i < CV_COUNT(resets); i++) {
        cv_enter_confirmed(t, CV_OPERATIONAL);
        cv_step(t, "after %s", cv_nmt_command_name((uint8_t)resets[i]));
        if (!cv_await_boot_up(t, cv_nmt(t, resets[i])).found) {
            cv_blocked(t, "nmt.reset-node-boots,nmt.reset-communication-boots",
                       "the node sends no boot-up after a reset in Operational");
        }
        cv_wait(t, cv_traits_of(t)->startup_ns + cv_patience_ns(t));
        uint8_t state = 0;
        cv_precondition(t, CV_SERVICES_AFTER_RESET, read_state, &state);
        if (state == CV_OPERATIONAL) {
            judge_self_start(t, startup);
        } else {
            cv_expect_state(t, CV_PRE_OPERATIONAL, "following the boot-up");
        }
    }
}

#define BOOT_UP "CiA 301 4.2, 7.2.8.3.3 and 7.3.2.2.1"
#define STATE_MACHINE "CiA 301 4.2, 7.3.2"

static const cv_check checks[] = {
    {"nmt.reset-communication-boots", reset_communication_boots,
     "Reset communication gives one boot-up, from every state", STATE_MACHINE,
     "Transition 01,State 01"},
    {"nmt.reset-node-boots", reset_node_boots, "Reset node gives one boot-up, from every state",
     STATE_MACHINE, "Transition 01,State 01"},
    {"nmt.broadcast-reset-boots", broadcast_reset_boots, "Both resets are obeyed for node-ID 0",
     "CiA 301 4.2, 7.2.8.3.1 with corrigendum 1", NULL},
    {"nmt.power-on-boots", power_on_boots, "The node sends one boot-up when it is switched on",
     BOOT_UP, "State 01"},
    {"nmt.boot-up-form", boot_up_form, "The boot-up is a data frame of one byte, 00h", BOOT_UP,
     "State 01"},
    {"nmt.ready-after-boot-up", ready_after_boot_up,
     "The node takes an SDO request right after its boot-up", BOOT_UP, NULL},
    {"nmt.pre-operational-after-boot", pre_operational_after_boot,
     "After a reset the node waits in Pre-operational, unless 1F80h lets it start by itself",
     "CiA 301 4.2, 7.3.2.1; 1F80h as lely-core reads it", "State 02"},
};

CV_CHECKS(nmt_boot, checks);
