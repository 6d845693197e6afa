#include "harness/master/network/member.h"

#include <stdlib.h>

#include "harness/base/memory.h"

#define RESTART_PAUSE_NS CV_SECOND
#define REACTION_NS (100 * CV_MS)
#define LOOK_AGAIN_NS CV_MS

const char *cv_node_state_name(cv_node_state state)
{
    static const char *const names[] = {
        [CV_NODE_OK] = "no error",
        [CV_NODE_DEACTIVATED] = "deactivated",
        [CV_NODE_NOT_FOUND] = "not found",
        [CV_NODE_SDO_ERROR] = "SDO error at start-up",
        [CV_NODE_SDO_MISMATCH] = "SDO mismatch at start-up",
        [CV_NODE_STARTING] = "starting up",
        [CV_NODE_BUS_OFF] = "master bus-off",
        [CV_NODE_FELL_BACK] = "fell to Pre-operational",
        [CV_NODE_BUS_FAULT] = "severe bus fault",
        [CV_NODE_TOGGLE_ERROR] = "toggle error",
        [CV_NODE_TPDO_SHORT] = "TPDO too short",
        [CV_NODE_TPDO_MISSING] = "TPDO missing",
        [CV_NODE_AWAITS_TPDOS] = "not all TPDOs received",
        [CV_NODE_AWAITS_RPDOS] = "not all RPDOs received",
        [CV_NODE_PRE_OPERATIONAL] = "Pre-operational",
        [CV_NODE_STOPPED] = "Stopped",
    };
    return names[state];
}

void cv_member_wake_at(cv_member *member, uint64_t time_ns)
{
    cv_ranking *deadlines = &member->master->deadlines;
    const size_t entrant = (size_t)(member - member->master->members);
    cv_ranking_set(deadlines, entrant, cv_min(time_ns, cv_ranking_key(deadlines, entrant)));
}

bool cv_member_is_due(cv_member *member, uint64_t time_ns)
{
    if (time_ns > member->master->now_ns) {
        cv_member_wake_at(member, time_ns);
        return false;
    }
    return true;
}

cv_expectation cv_member_expect(const cv_member *member, uint64_t usual_ns, uint64_t longest_ns)
{
    const uint64_t from_ns = member->master->now_ns + member->master->setup.uncertainty_ns;
    return (cv_expectation){from_ns + (usual_ns + longest_ns) / 2, from_ns + longest_ns};
}

void cv_member_excuse(cv_member *member, uint64_t since_ns)
{
    const uint64_t now_ns = member->master->now_ns;
    if (now_ns - since_ns >= CV_WITHHELD_NS) {
        cv_member_fail(member, CV_NODE_BUS_FAULT,
                       "the bus has been full for %g s, and the node's frames do not get through",
                       cv_to_seconds(CV_WITHHELD_NS));
    } else if (member->warning == NULL) {
        member->warning = cv_format("at %.3f s a frame of the node was overdue, but the bus had no "
                                    "room for it. Lower the load.",
                                    cv_to_seconds(now_ns));
    }
}

bool cv_member_misses(cv_member *member, const cv_expectation *expected)
{
    if (expected->deadline_ns == 0 || !cv_member_is_due(member, expected->deadline_ns)) {
        return false;
    }
    if (member->master->idle_ns >= expected->open_ns) {
        return true;
    }
    cv_member_wake_at(member, member->master->now_ns + LOOK_AGAIN_NS);
    cv_member_excuse(member, expected->deadline_ns);
    return false;
}

void cv_member_command(cv_member *member, cv_nmt_command command)
{
    const cv_frame frame = {
        .id = CV_ID_NMT, .length = 2, .data = {(uint8_t)command, member->plan->id}};
    cv_lanes_add(&member->master->lanes, CV_LANE_NMT, &frame);
}

static void record_change(cv_member *member, cv_node_state state, const char *cause)
{
    const cv_master *master = member->master;
    cv_state_change *change =
        &member->history[cv_min(member->change_count++, CV_HISTORY_LENGTH - 1)];
    free(change->cause);
    *change = (cv_state_change){master->now_ns, state, cv_copy_string(cause)};
    member->state = state;
    if (master->setup.changed != NULL) {
        master->setup.changed(master->setup.context, member->plan->id, change);
    }
}

void cv_member_enter(cv_member *member, cv_node_state state, const char *cause)
{
    if (state != member->state || member->change_count == 0) {
        record_change(member, state, cause);
    }
}

static void halt(cv_member *member, cv_phase phase, uint64_t pause_ns)
{
    cv_lanes *lanes = &member->master->lanes;
    cv_lanes_withdraw(lanes, CV_LANE_SDO, cv_request_id_of(member));
    for (size_t i = 0; i < member->plan->output_count; i++) {
        cv_lanes_withdraw(lanes, CV_LANE_PDO, member->plan->outputs[i].frame.id);
    }
    member->phase = phase;
    member->pause_ns = pause_ns;
    cv_member_wake_at(member, pause_ns);
}

static void stop_all(cv_member *failed)
{
    cv_master *master = failed->master;
    char *cause =
        cv_format("the master has stopped all nodes, as node %u failed", failed->plan->id);
    for (cv_member *member = master->members; member < master->members + master->member_count;
         member++) {
        if (member->plan->active) {
            cv_member_command(member, CV_NMT_STOP);
            if (member != failed && member->phase > CV_PHASE_ABANDONED) {
                cv_member_enter(member, CV_NODE_STOPPED, cause);
            }
            halt(member, CV_PHASE_ABANDONED, CV_NEVER);
        }
    }
    free(cause);
}

static bool concerns_pdos(cv_node_state state)
{
    return state == CV_NODE_TPDO_SHORT || state == CV_NODE_TPDO_MISSING ||
           state == CV_NODE_AWAITS_TPDOS || state == CV_NODE_AWAITS_RPDOS;
}

static void react(cv_member *member, cv_node_state state)
{
    const cv_node_plan *plan = member->plan;
    const bool was_running = member->phase >= CV_PHASE_STARTING;
    if (plan->on_failure == CV_ON_FAILURE_STOP_ALL) {
        stop_all(member);
        return;
    }
    if (plan->on_failure == CV_ON_FAILURE_NONE && concerns_pdos(state)) {
        return;
    }
    if (plan->on_failure == CV_ON_FAILURE_STOP && was_running) {
        cv_member_command(member, CV_NMT_STOP);
    }
    /* The same download would be refused again, so that takes a boot-up: perhaps of a new device.
     */
    const bool is_hopeless = state == CV_NODE_SDO_ERROR || state == CV_NODE_SDO_MISMATCH;
    halt(member, plan->restarts ? CV_PHASE_IDLE : CV_PHASE_ABANDONED,
         is_hopeless ? CV_NEVER : member->master->now_ns + RESTART_PAUSE_NS);
}

void cv_member_fail(cv_member *member, cv_node_state state, const char *format, ...)
{
    cv_text cause = {0};
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&cause, format, arguments);
    va_end(arguments);
    if (state != member->state || member->failure.cause == NULL) {
        record_change(member, state, cv_text_string(&cause));
    }
    if (member->failure.cause == NULL || member->is_doubted) {
        free(member->failure.cause);
        member->is_reaction = false;
        member->is_doubted = false;
        member->failure = (cv_state_change){member->master->now_ns, state, cv_text_take(&cause)};
    }
    cv_text_free(&cause);
    react(member, state);
}

void cv_member_suspect_master(cv_member *member)
{
    const cv_master *master = member->master;
    const uint64_t reported_within_ns = 2 * member->plan->guard_ns + REACTION_NS;
    if (member->failure.time_ns == master->now_ns) {
        member->is_reaction = true;
        member->is_doubted =
            master->stumbled_ns != 0 && master->now_ns - master->stumbled_ns <= reported_within_ns;
    }
}

void cv_master_was_late(cv_master *master, uint64_t since_ns)
{
    master->stumbled_ns = master->now_ns;
    for (cv_member *member = master->members; member < master->members + master->member_count;
         member++) {
        member->is_doubted |= member->is_reaction && member->failure.time_ns >= since_ns;
    }
}

/* Nodes wait for at least one and a half periods. */
void cv_master_keep_time(cv_master *master, uint64_t *last_ns, uint64_t period_ns)
{
    if (master->setup.real_clock && *last_ns != 0 &&
        master->now_ns - *last_ns > period_ns / 5 * 7) {
        cv_master_was_late(master, *last_ns + period_ns);
    }
    *last_ns = master->now_ns;
}

void cv_member_keep(cv_member *member, const cv_record *record, bool is_pdo)
{
    if (member->failure.cause == NULL || member->is_doubted) {
        const size_t number = member->kept[is_pdo]++;
        member->frames[is_pdo ? CV_KEPT_FRAMES + number % CV_KEPT_PDOS : number % CV_KEPT_FRAMES] =
            *record;
    }
}
