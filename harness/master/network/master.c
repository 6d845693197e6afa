#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"
#include "harness/master/network/member.h"

/* Downloads pause on a bus that has been full for so long, or they would starve the heartbeats. */
#define SDO_BURST_NS (10 * CV_MS)
#define SDO_LONGEST_PAUSE_NS (50 * CV_MS)

enum {
    IDLE_BITS = 12,       /* more than the interframe space and an error-passive sender's pause */
    BURSTS_PER_PERIOD = 5 /* a frame is late after a quarter of one, at the earliest */
};

static uint64_t bits_ns(const cv_master *master, uint64_t bits)
{
    return cv_bits_to_ns(bits, master->setup.bitrate);
}

static void add_route(cv_member *member, unsigned id, cv_route_kind kind, size_t pdo)
{
    cv_route *route = &member->master->routes[id];
    if (route->kind == CV_ROUTE_NONE) {
        *route = (cv_route){member, kind, (uint16_t)pdo};
    }
}

static void watch_tpdos(cv_member *member, bool mapped)
{
    const cv_node_plan *plan = member->plan;
    const uint64_t sync_ns = member->master->setup.plan->sync_ns;
    for (const cv_planned_pdo *pdo = plan->pdos; pdo < plan->pdos + plan->pdo_count; pdo++) {
        if (pdo->transmits && pdo->is_mapped == mapped) {
            const uint64_t period_ns = pdo->syncs > 0 ? pdo->syncs * sync_ns : pdo->timer_ns;
            add_route(member, pdo->id, CV_ROUTE_TPDO, member->tpdo_count);
            member->tpdos[member->tpdo_count++] =
                (cv_watched_pdo){.plan = pdo, .period_ns = plan->checks_pdos ? period_ns : 0};
        }
    }
}

static void enrol(cv_member *member)
{
    const cv_node_plan *plan = member->plan;
    cv_master *master = member->master;
    member->tpdos = cv_alloc(plan->pdo_count + 1, sizeof *member->tpdos);
    member->rpdos = cv_alloc(plan->output_count + 1, sizeof *member->rpdos);
    add_route(member, (unsigned)CV_ID_SDO_REQUEST + plan->id, CV_ROUTE_SDO_REQUEST, 0);
    add_route(member, (unsigned)CV_ID_SDO_ANSWER + plan->id, CV_ROUTE_SDO_ANSWER, 0);
    add_route(member, (unsigned)CV_ID_ERROR_CONTROL + plan->id, CV_ROUTE_ERROR_CONTROL, 0);
    if (plan->emcy_id != 0) {
        add_route(member, plan->emcy_id, CV_ROUTE_EMCY, 0);
    }
    for (size_t i = 0; i < plan->output_count; i++) {
        add_route(member, plan->outputs[i].frame.id, CV_ROUTE_RPDO, i);
    }
    watch_tpdos(member, true);
    if (plan->guard_ns != 0) {
        master->sdo_burst_ns = cv_min(master->sdo_burst_ns, plan->guard_ns / BURSTS_PER_PERIOD);
    }
    if (plan->heartbeat && plan->guard_ns != 0 && master->setup.plan->master_id != 0) {
        master->heartbeat_ns = cv_min(master->heartbeat_ns, plan->guard_ns);
        master->heartbeat_due_ns = 0;
    }
    cv_member_wake_at(member, 0);
}

cv_master *cv_master_create(const cv_master_setup *setup)
{
    const cv_network_plan *plan = setup->plan;
    cv_master *master = cv_alloc(1, sizeof *master);
    master->setup = *setup;
    master->member_count = plan->node_count;
    master->members = cv_alloc(plan->node_count + 1, sizeof(cv_member));
    master->sync_due_ns = plan->sync_ns != 0 ? plan->sync_ns : CV_NEVER;
    master->sdo_burst_ns = cv_min(SDO_BURST_NS, master->sync_due_ns / BURSTS_PER_PERIOD);
    master->heartbeat_ns = CV_NEVER;
    master->heartbeat_due_ns = CV_NEVER;
    cv_ranking_reserve(&master->deadlines, plan->node_count + 1);
    for (size_t i = 0; i < plan->node_count; i++) {
        cv_member *member = &master->members[i];
        member->master = master;
        member->plan = &plan->nodes[i];
        if (member->plan->active) {
            cv_member_enter(member, CV_NODE_STARTING, "the master starts");
            enrol(member);
        } else {
            cv_member_enter(member, CV_NODE_DEACTIVATED, "it is not active in the file");
            member->phase = CV_PHASE_ABANDONED;
        }
    }
    /* A TPDO that may not exist gets only an identifier that nothing else has. */
    for (size_t i = 0; i < plan->node_count; i++) {
        if (plan->nodes[i].active) {
            watch_tpdos(&master->members[i], false);
        }
    }
    return master;
}

void cv_master_destroy(cv_master *master)
{
    for (cv_member *member = master->members; member < master->members + master->member_count;
         member++) {
        for (size_t i = 0; i < CV_HISTORY_LENGTH; i++) {
            free(member->history[i].cause);
        }
        cv_text_free(&member->sdo.data);
        free(member->failure.cause);
        free(member->ending);
        free(member->warning);
        free(member->tpdos);
        free(member->rpdos);
    }
    cv_lanes_free(&master->lanes);
    cv_ranking_free(&master->deadlines);
    free(master->members);
    free(master);
}

void cv_master_note_gap(cv_master *master, uint64_t time_ns, uint64_t earlier_bits)
{
    const uint64_t earlier_ns = bits_ns(master, earlier_bits);
    if (time_ns > master->last_end_ns + earlier_ns + bits_ns(master, IDLE_BITS)) {
        master->idle_ns = cv_max(master->idle_ns, time_ns - earlier_ns);
    }
}

static void produce(cv_master *master)
{
    const cv_network_plan *plan = master->setup.plan;
    if (master->sync_due_ns <= master->now_ns) {
        cv_lanes_add(&master->lanes, CV_LANE_SYNC, &(cv_frame){.id = CV_ID_SYNC});
        master->sync_due_ns = cv_next_multiple(plan->sync_ns, master->now_ns);
    }
    if (master->heartbeat_due_ns <= master->now_ns) {
        const cv_frame beat = {.id = (uint32_t)CV_ID_ERROR_CONTROL + plan->master_id,
                               .length = 1,
                               .data = {CV_OPERATIONAL}};
        cv_lanes_add(&master->lanes, CV_LANE_ERROR_CONTROL, &beat);
        master->heartbeat_due_ns = cv_next_multiple(master->heartbeat_ns, master->now_ns);
    }
}

static uint64_t jam_ns(const cv_master *master)
{
    return master->in_flight > 0 && !master->jammed ? master->moved_ns + CV_WITHHELD_NS : CV_NEVER;
}

void cv_master_advance(cv_master *master, uint64_t now_ns)
{
    master->now_ns = cv_max(master->now_ns, now_ns);
    cv_master_note_gap(master, master->now_ns, CV_LONGEST_FRAME_BITS);
    produce(master);
    if (jam_ns(master) <= master->now_ns) {
        master->jammed = true;
        cv_master_bus_failed(master, CV_NODE_BUS_FAULT,
                             "the master cannot send: the bus is flooded with frames of higher "
                             "priority, or nobody acknowledges");
    }
    for (cv_rank due; (due = cv_ranking_first(&master->deadlines)).key <= master->now_ns;) {
        cv_ranking_set(&master->deadlines, due.entrant, CV_NEVER);
        cv_startup_advance(&master->members[due.entrant]);
        cv_supervision_advance(&master->members[due.entrant]);
    }
}

static bool has_room_for_sdo(const cv_master *master)
{
    return master->now_ns - master->idle_ns <
               master->sdo_burst_ns + bits_ns(master, CV_LONGEST_FRAME_BITS) ||
           master->now_ns - master->sdo_sent_ns >= SDO_LONGEST_PAUSE_NS;
}

bool cv_master_next_frame(cv_master *master, cv_frame *frame)
{
    for (cv_lane lane = 0; lane < CV_LANE_COUNT && master->in_flight < master->setup.window;
         lane++) {
        if (cv_lanes_hold(&master->lanes, lane) &&
            (lane != CV_LANE_SDO || has_room_for_sdo(master))) {
            master->moved_ns = master->in_flight++ == 0 ? master->now_ns : master->moved_ns;
            master->sdo_sent_ns = lane == CV_LANE_SDO ? master->now_ns : master->sdo_sent_ns;
            return cv_lanes_take(&master->lanes, lane, frame);
        }
    }
    return false;
}

uint64_t cv_master_deadline_ns(const cv_master *master)
{
    uint64_t next_ns = cv_min(cv_ranking_first(&master->deadlines).key, jam_ns(master));
    if (master->in_flight == 0 && cv_lanes_hold(&master->lanes, CV_LANE_SDO)) {
        next_ns = cv_min(next_ns,
                         master->now_ns + bits_ns(master, CV_LONGEST_FRAME_BITS + 2 * IDLE_BITS));
    }
    return cv_min(next_ns, cv_min(master->sync_due_ns, master->heartbeat_due_ns));
}

void cv_master_forgive(cv_master *master)
{
    for (size_t i = 0; i < master->member_count; i++) {
        cv_supervision_forgive(&master->members[i]);
    }
}

void cv_master_bus_failed(cv_master *master, cv_node_state state, const char *cause)
{
    for (size_t i = 0; i < master->member_count; i++) {
        if (master->members[i].phase > CV_PHASE_ABANDONED) {
            cv_member_fail(&master->members[i], state, "%s", cause);
        }
    }
}

void cv_master_node_ended(cv_master *master, uint8_t node_id, const char *cause)
{
    cv_member *member = cv_master_member(master, node_id);
    if (member != NULL && member->ending == NULL) {
        member->ending = cv_copy_string(cause);
    }
}

void cv_master_retire(cv_master *master)
{
    cv_lanes_free(&master->lanes);
    master->sync_due_ns = CV_NEVER;
    master->heartbeat_due_ns = CV_NEVER;
    for (cv_member *member = master->members; member < master->members + master->member_count;
         member++) {
        if (member->phase >= CV_PHASE_STARTING) {
            cv_member_command(member, CV_NMT_ENTER_PRE_OPERATIONAL);
        }
        member->phase = CV_PHASE_ABANDONED;
    }
}

bool cv_master_is_quiet(const cv_master *master)
{
    return master->in_flight == 0 && !cv_lanes_hold(&master->lanes, CV_LANE_NMT);
}
