/* The process data of a running node: the TPDOs that it owes, and the outputs that it gets. */
#include "harness/base/bytes.h"
#include "harness/canopen/objects.h"
#include "harness/master/network/member.h"

#define AWAITED_PERIOD_NS CV_SECOND /* a slower TPDO does not keep its node from state 0 */
#define TICK_NS (10 * CV_MS)        /* of a node's timers */
#define SILENT_RESTART_NS (10 * CV_SECOND)

static bool is_awaited(const cv_watched_pdo *pdo)
{
    return !pdo->seen && pdo->period_ns != 0 &&
           (pdo->period_ns <= AWAITED_PERIOD_NS || pdo->is_missing);
}

static cv_node_state state_of_pdos(const cv_member *member)
{
    bool is_missing = false;
    bool awaits = false;
    for (const cv_watched_pdo *watched = member->tpdos;
         watched < member->tpdos + member->tpdo_count; watched++) {
        if (watched->is_short) {
            return CV_NODE_TPDO_SHORT;
        }
        is_missing |= watched->is_missing && watched->seen;
        awaits |= is_awaited(watched);
    }
    if (is_missing || awaits) {
        return is_missing ? CV_NODE_TPDO_MISSING : CV_NODE_AWAITS_TPDOS;
    }
    bool lacks = member->lacks_rpdo;
    for (size_t i = 0; i < member->plan->output_count; i++) {
        lacks |= member->rpdos[i].sent_ns == 0;
    }
    return lacks ? CV_NODE_AWAITS_RPDOS : CV_NODE_OK;
}

void cv_process_settle(cv_member *member)
{
    if (cv_is_running(member) && member->is_operational) {
        const cv_node_state state = state_of_pdos(member);
        cv_member_enter(member, state,
                        state == CV_NODE_OK ? "it exchanges its data" : "it is Operational");
    }
}

static void expect_first(cv_member *member, cv_watched_pdo *pdo)
{
    const uint64_t longest_ns = CV_START_GRACE_NS + 2 * pdo->period_ns;
    pdo->next = member->is_started && pdo->period_ns != 0
                    ? cv_member_expect(member, pdo->period_ns, longest_ns)
                    : (cv_expectation){0};
}

void cv_process_emcy(cv_member *member, const cv_frame *frame)
{
    const uint16_t code = (uint16_t)cv_get_le(frame->data, 2);
    member->emcy_count++;
    member->last_emcy = code != CV_EMCY_NO_ERROR ? code : member->last_emcy;
    if (!cv_is_running(member) || !member->plan->checks_pdos) {
        return;
    }
    if (code == CV_EMCY_RPDO_TIMEOUT || code == CV_EMCY_PDO_TOO_SHORT) {
        member->lacks_rpdo = true;
        cv_member_fail(member, CV_NODE_AWAITS_RPDOS, "it reports with EMCY %04Xh that an RPDO %s",
                       code, code == CV_EMCY_RPDO_TIMEOUT ? "has not come" : "is too short");
        if (code == CV_EMCY_RPDO_TIMEOUT) {
            cv_member_suspect_master(member);
        }
    } else if (code == CV_EMCY_NO_ERROR) {
        member->lacks_rpdo = false;
        cv_process_settle(member);
    }
}

void cv_process_tpdo(cv_member *member, cv_watched_pdo *pdo, const cv_frame *frame)
{
    member->tpdo_frames++;
    cv_startup_hold(member);
    if (!cv_is_running(member) || !member->is_started) {
        return;
    }
    const cv_planned_pdo *plan = pdo->plan;
    const bool was_short = pdo->is_short;
    const bool is_news = !pdo->seen || pdo->is_missing || was_short;
    pdo->is_short = member->plan->checks_pdos && frame->length < plan->length;
    pdo->seen = true;
    pdo->seen_ns = member->master->now_ns;
    pdo->is_missing = false;
    pdo->syncs = 0;
    pdo->next = (cv_expectation){0};
    if (pdo->period_ns != 0 && plan->syncs == 0) {
        pdo->next = cv_member_expect(member, pdo->period_ns, 2 * pdo->period_ns + TICK_NS);
        cv_member_wake_at(member, pdo->next.deadline_ns);
    }
    member->is_operational = true;
    if (pdo->is_short && !was_short) {
        cv_member_fail(member, CV_NODE_TPDO_SHORT,
                       "TPDO %u (%03Xh) has a length of %u, but its planned mapping has %u",
                       plan->number, plan->id, frame->length, plan->length);
    } else if (is_news) {
        cv_process_settle(member);
    }
}

void cv_process_rpdo_sent(cv_member *member, cv_fed_pdo *pdo)
{
    member->rpdo_frames++;
    const bool is_first = pdo->sent_ns == 0;
    cv_master_keep_time(member->master, &pdo->sent_ns,
                        member->plan->outputs[pdo - member->rpdos].period_ns);
    if (is_first) {
        cv_process_settle(member);
    }
}

static void miss(cv_member *member, cv_watched_pdo *pdo)
{
    pdo->is_missing = true;
    pdo->next = (cv_expectation){0};
    const uint64_t since_ns = pdo->seen ? pdo->seen_ns : member->started_ns;
    cv_member_fail(member, pdo->seen ? CV_NODE_TPDO_MISSING : CV_NODE_AWAITS_TPDOS,
                   "TPDO %u (%03Xh) is due every %g ms, and has not come for %.1f ms%s",
                   pdo->plan->number, pdo->plan->id, cv_to_ms(pdo->period_ns),
                   cv_to_ms(member->master->now_ns - since_ns),
                   pdo->seen ? "" : " since the start");
    if (pdo->seen) {
        cv_member_suspect_master(member);
    }
}

/* A synchronous TPDO has until the next SYNC, if that cycle was whole and had room to its end. */
void cv_process_sync(cv_member *member)
{
    const cv_master *master = member->master;
    const uint64_t sync_ns = master->setup.plan->sync_ns;
    const uint64_t cycle_ns = master->now_ns - master->synced_ns;
    for (cv_watched_pdo *watched = member->tpdos;
         watched < member->tpdos + member->tpdo_count && cv_is_running(member); watched++) {
        if (watched->period_ns == 0 || watched->plan->syncs == 0 || !watched->seen ||
            watched->is_missing || ++watched->syncs <= watched->plan->syncs ||
            cycle_ns < sync_ns / 2 ||
            master->now_ns - watched->seen_ns <
                watched->period_ns + 2 * master->setup.uncertainty_ns) {
            continue;
        }
        if (master->idle_ns >= master->now_ns - cycle_ns / 4) {
            miss(member, watched);
        } else {
            cv_member_excuse(member, watched->seen_ns + watched->period_ns);
        }
    }
}

static bool has_sent_no_tpdo(const cv_member *member)
{
    bool owes = false;
    for (size_t i = 0; i < member->tpdo_count; i++) {
        if (member->tpdos[i].seen) {
            return false;
        }
        owes |= member->tpdos[i].is_missing;
    }
    return owes;
}

void cv_process_begin(cv_member *member)
{
    member->lacks_rpdo = false;
    for (cv_watched_pdo *watched = member->tpdos; watched < member->tpdos + member->tpdo_count;
         watched++) {
        *watched = (cv_watched_pdo){.plan = watched->plan, .period_ns = watched->period_ns};
        expect_first(member, watched);
    }
    for (size_t i = 0; i < member->plan->output_count; i++) {
        member->rpdos[i] = (cv_fed_pdo){.due_ns = member->master->now_ns};
    }
}

void cv_process_forgive(cv_member *member)
{
    for (cv_watched_pdo *watched = member->tpdos; watched < member->tpdos + member->tpdo_count;
         watched++) {
        watched->syncs = 0;
        if (watched->next.deadline_ns != 0) {
            expect_first(member, watched);
        }
    }
}

static void feed(cv_member *member)
{
    const cv_node_plan *plan = member->plan;
    cv_master *master = member->master;
    for (size_t i = 0; i < plan->output_count && member->is_started; i++) {
        if (cv_member_is_due(member, member->rpdos[i].due_ns)) {
            cv_lanes_add(&master->lanes, CV_LANE_PDO, &plan->outputs[i].frame);
            member->rpdos[i].due_ns = cv_next_multiple(plan->outputs[i].period_ns, master->now_ns);
            cv_member_wake_at(member, member->rpdos[i].due_ns);
        }
    }
}

void cv_process_advance(cv_member *member)
{
    for (size_t i = 0; i < member->tpdo_count && cv_is_running(member); i++) {
        if (cv_member_misses(member, &member->tpdos[i].next)) {
            miss(member, &member->tpdos[i]);
        }
    }
    if (cv_is_running(member) && member->plan->restarts && has_sent_no_tpdo(member) &&
        cv_member_is_due(member, member->started_ns + SILENT_RESTART_NS)) {
        member->phase = CV_PHASE_IDLE;
        member->pause_ns = member->master->now_ns;
        cv_member_wake_at(member, member->pause_ns);
    }
    if (cv_is_running(member)) {
        feed(member);
    }
}
