/* A node's start-up around its download: reset, boot-up, and the start command. */
#include "harness/master/network/member.h"

/* A node that was just powered on may boot once more for the reset that it has received. */
#define SETTLE_NS (20 * CV_MS)
#define BOOT_UP_WAIT_NS CV_SECOND /* then a node is asked, as not every one sends a boot-up */

static void await_download(cv_member *member, uint64_t wait_ns)
{
    cv_lanes_withdraw(&member->master->lanes, CV_LANE_SDO, cv_request_id_of(member));
    member->phase = CV_PHASE_BOOTING;
    member->was_held = false;
    member->pause_ns = member->master->now_ns + wait_ns;
    cv_member_wake_at(member, member->pause_ns);
}

void cv_startup_command_sent(cv_member *member, uint8_t command)
{
    if (member->phase == CV_PHASE_RESETTING && command == CV_NMT_RESET_COMMUNICATION) {
        await_download(member, cv_min(member->plan->boot_timeout_ns, BOOT_UP_WAIT_NS));
    } else if (member->phase == CV_PHASE_STARTING && command == CV_NMT_START) {
        member->starts++;
        cv_supervision_begin(member, true);
    }
}

void cv_startup_boot_up(cv_member *member)
{
    const bool was_running = member->phase == CV_PHASE_RUNNING;
    if (was_running) {
        cv_member_fail(member, member->plan->restarts ? CV_NODE_STARTING : CV_NODE_FELL_BACK,
                       "it has booted again unasked");
    }
    if (member->phase == CV_PHASE_ABANDONED || member->phase == CV_PHASE_RESETTING) {
        return;
    }
    if (member->phase == CV_PHASE_STARTING ||
        (was_running && member->plan->on_failure == CV_ON_FAILURE_STOP)) {
        /* A command is on its way that would take it out of Pre-operational. */
        member->phase = CV_PHASE_IDLE;
        member->pause_ns = member->master->now_ns;
        cv_member_wake_at(member, member->pause_ns);
        return;
    }
    cv_member_enter(member, CV_NODE_STARTING, "it has sent its boot-up");
    await_download(member, SETTLE_NS);
}

/* A node that starts by itself may refuse parts of its configuration. */
void cv_startup_hold(cv_member *member)
{
    if ((member->phase == CV_PHASE_BOOTING || member->phase == CV_PHASE_LOADING) &&
        !member->was_held) {
        member->was_held = true;
        cv_member_command(member, CV_NMT_ENTER_PRE_OPERATIONAL);
    }
}

void cv_startup_advance(cv_member *member)
{
    if (member->phase == CV_PHASE_IDLE && cv_member_is_due(member, member->pause_ns)) {
        member->phase = CV_PHASE_RESETTING;
        cv_member_command(member, CV_NMT_RESET_COMMUNICATION);
    } else if (member->phase == CV_PHASE_BOOTING && cv_member_is_due(member, member->pause_ns)) {
        cv_download_begin(member);
    } else if (member->phase == CV_PHASE_LOADING && cv_member_misses(member, &member->answer)) {
        cv_download_time_out(member);
    }
}
