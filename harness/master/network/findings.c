/* What the master has found, as the results of a run. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"
#include "harness/master/network/member.h"

#define NODE_CASE "network.node-%u"

enum {
    CHANGES_TOLD = 8,
    COLLISIONS_TOLD = 20,
    FLOOD_PERCENT = 90,
    FLOOD_LEAST_BITS = 62500 /* of a window: at a low bit rate, a start's burst takes seconds */
};

static const cv_check identifiers_check = {
    .id = "network.identifiers",
    .title = "No two objects of the network collide on an identifier",
    .source = "CXxxxx-M510 manual, 2.1.3",
};

static const cv_check recovery_check = {
    .id = "network.recovery",
    .title = "Each node whose failure is waived is back at the end",
    .source = "CXxxxx-M510 manual, 6.3",
};

static const cv_check load_check = {
    .id = "network.load",
    .title = "The traffic of the running network leaves room on the bus",
    .source = "CXxxxx-M510 manual, guide values for the bus load",
};

static uint64_t window_bits(const cv_master *master)
{
    return cv_max(master->setup.bitrate / 2, FLOOD_LEAST_BITS);
}

/* SDOs do not count: a download may fill the bus, but gives way to all else, and ends. */
void cv_master_watch_load(cv_master *master, const cv_record *record)
{
    cv_flood *flood = &master->flood;
    const uint32_t id = record->frame.id;
    const bool is_extended = (record->frame.flags & CV_FRAME_EXTENDED) != 0 || id > CV_ID_MASK;
    const cv_route_kind kind = is_extended ? CV_ROUTE_NONE : master->routes[id].kind;
    if (flood->is_found || kind == CV_ROUTE_SDO_REQUEST || kind == CV_ROUTE_SDO_ANSWER) {
        return;
    }
    if (record->end_ns >
        flood->start_ns + cv_bits_to_ns(window_bits(master), master->setup.bitrate)) {
        memset(flood, 0, sizeof *flood);
        flood->start_ns = record->end_ns;
    }
    flood->bits += record->bits;
    flood->bits_by_id[is_extended ? CV_ID_MASK + 1 : id] += record->bits;
    flood->is_found = 100 * flood->bits > FLOOD_PERCENT * window_bits(master);
}

static cv_result flood_warning(const cv_master *master)
{
    const cv_flood *flood = &master->flood;
    uint32_t busiest = 0;
    for (uint32_t id = 0; id < CV_COUNT(flood->bits_by_id); id++) {
        busiest = flood->bits_by_id[id] > flood->bits_by_id[busiest] ? id : busiest;
    }
    cv_text text = {0};
    cv_text_printf(&text, "From %.3f s on, the bus load is over %d %%. %.0f %% of it is on ",
                   cv_to_seconds(flood->start_ns), FLOOD_PERCENT,
                   100.0 * flood->bits_by_id[busiest] / (double)flood->bits);
    cv_text_printf(&text, busiest <= CV_ID_MASK ? "%03" PRIX32 "h" : "29-bit identifiers", busiest);
    if (busiest <= CV_ID_MASK && master->routes[busiest].member != NULL) {
        cv_text_printf(&text, ", of node %u", master->routes[busiest].member->plan->id);
    }
    cv_text_printf(&text, ". Frames of lower priority may never get through. Look for a node that "
                          "babbles, or lengthen inhibit times and periods.");
    return (cv_result){.check = &load_check, .verdict = CV_WARN, .message = cv_text_take(&text)};
}

bool cv_names_network_case(const char *pattern)
{
    bool names = cv_check_matches(&identifiers_check, pattern) ||
                 cv_check_matches(&recovery_check, pattern) ||
                 cv_check_matches(&load_check, pattern);
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID && !names; node_id++) {
        char *id = cv_format(NODE_CASE, node_id);
        names = cv_check_matches(&(cv_check){.id = id}, pattern);
        free(id);
    }
    return names;
}

static cv_result judge_identifiers(const cv_words *collisions)
{
    cv_text text = {0};
    for (size_t i = 0; i < cv_min(collisions->count, COLLISIONS_TOLD); i++) {
        cv_text_printf(&text, "%s.\n", collisions->items[i]);
    }
    if (collisions->count > COLLISIONS_TOLD) {
        cv_text_printf(&text, "There are %zu more.\n", collisions->count - COLLISIONS_TOLD);
    }
    cv_text_printf(&text, "%s",
                   collisions->count > 0 ? "Give one of each pair another COB-ID or node-ID." : "");
    return (cv_result){.check = &identifiers_check,
                       .verdict = collisions->count > 0 ? CV_FAIL : CV_PASS,
                       .message = cv_text_take(&text)};
}

static int by_time(const void *a, const void *b)
{
    const uint64_t first_ns = ((const cv_record *)a)->end_ns;
    const uint64_t second_ns = ((const cv_record *)b)->end_ns;
    return (first_ns > second_ns) - (first_ns < second_ns);
}

static void add_evidence(cv_member *member, cv_result *result, cv_trace *trace)
{
    qsort(member->frames, CV_COUNT(member->frames), sizeof(cv_record), by_time);
    result->first_record = trace->count;
    for (size_t i = 0; i < CV_COUNT(member->frames); i++) {
        if (member->frames[i].bits != 0) {
            cv_trace_append(trace, &member->frames[i]);
        }
    }
    result->end_record = trace->count;

    /* The frames end with the failure. One of the node at that very moment has caused it. */
    for (size_t i = result->first_record; i < trace->count; i++) {
        const cv_record *record = &trace->records[i];
        if (record->origin == CV_FROM_MASTER) {
            result->marks.stimulus = i + 1;
        } else if (member->failure.cause != NULL && record->end_ns == member->failure.time_ns) {
            result->marks.offending = i + 1;
            result->marks.id = record->frame.id;
        }
    }
}

static void tell_change(cv_text *text, const cv_state_change *change)
{
    cv_text_printf(text, "%.3f s: NodeState %d (%s): %s", cv_to_seconds(change->time_ns),
                   change->state, cv_node_state_name(change->state), change->cause);
}

static char *history_in_words(const cv_member *member)
{
    cv_text text = {0};
    const size_t last = cv_kept_changes(member) - 1;
    for (size_t i = 0; i < cv_min(last, CHANGES_TOLD); i++) {
        tell_change(&text, &member->history[i]);
        cv_text_printf(&text, "\n");
    }
    if (last > CHANGES_TOLD) {
        cv_text_printf(&text, "... and %zu more\n", member->change_count - 1 - CHANGES_TOLD);
    }
    tell_change(&text, &member->history[last]);
    return cv_text_take(&text);
}

/* In the state that the file asks for. */
static bool has_arrived(const cv_member *member)
{
    return member->state == CV_NODE_OK || member->state == CV_NODE_PRE_OPERATIONAL;
}

/* A cyclic synchronous PDO in a network for which no SYNC is planned, or NULL. */
static const cv_planned_pdo *unsynchronised(const cv_member *member)
{
    const cv_network_plan *network = member->master->setup.plan;
    bool has_sync = network->sync_ns != 0;
    for (size_t i = 0; i < network->node_count; i++) {
        has_sync |= network->nodes[i].sync_id != 0;
    }
    const cv_node_plan *plan = member->plan;
    for (size_t i = 0; i < plan->pdo_count && plan->checks_pdos && !has_sync; i++) {
        if (plan->pdos[i].syncs > 0) {
            return &plan->pdos[i];
        }
    }
    return NULL;
}

static cv_verdict judge_sound(const cv_member *member, cv_text *message)
{
    const cv_planned_pdo *idle = member->is_started ? unsynchronised(member) : NULL;
    if (member->warning != NULL) {
        cv_text_printf(message, "%s", member->warning);
        return CV_WARN;
    }
    if (idle != NULL) {
        cv_text_printf(
            message, "%cPDO %u is synchronous, but the network has no SYNC. Set sync in [network].",
            idle->transmits ? 'T' : 'R', idle->number);
        return CV_WARN;
    }
    if (!member->is_started) {
        cv_text_printf(message, "It is configured, and stays Pre-operational: start = no.");
    } else if (member->plan->guard_ns == 0) {
        cv_text_printf(message, "It is not monitored, so only its TPDOs can show that it runs.");
    }
    return CV_PASS;
}

/* A late master explains a gap in a TPDO, but not its end. */
static bool stays_silent(const cv_member *member)
{
    const uint64_t since_ns = member->history[cv_kept_changes(member) - 1].time_ns;
    return member->state == CV_NODE_TPDO_MISSING && member->master->now_ns - since_ns > CV_SECOND;
}

static cv_verdict judge(const cv_member *member, cv_text *message)
{
    if (member->ending != NULL) {
        cv_text_printf(message, "%s", member->ending);
        return CV_ERROR;
    }
    if (member->failure.cause != NULL) {
        cv_text_printf(message, "At ");
        tell_change(message, &member->failure);
        cv_text_printf(message, ".");
        if (member->is_doubted && !stays_silent(member)) {
            cv_text_printf(message, " covet had just been late. Use a quieter "
                                    "host, or longer periods.");
            return CV_INCONCLUSIVE;
        }
        if (member->last_emcy != 0) {
            cv_text_printf(message, " Its last EMCY of the run was %04Xh.", member->last_emcy);
        }
        return CV_FAIL;
    }
    if (member->state == CV_NODE_DEACTIVATED) {
        cv_text_printf(message, "the file says active = no");
        return CV_SKIP;
    }
    if (!has_arrived(member)) {
        cv_text_printf(message, "It is in NodeState %d (%s) at the end: %s.", member->state,
                       cv_node_state_name(member->state),
                       member->state == CV_NODE_STOPPED || member->state == CV_NODE_NOT_FOUND
                           ? member->history[cv_kept_changes(member) - 1].cause
                           : "its start-up is not over. A longer --duration may show more");
        return CV_FAIL;
    }
    return judge_sound(member, message);
}

static void tell_of_rival(const cv_record *rival, cv_text *message)
{
    cv_text_printf(message,
                   "%sAnother master is at work: at %.3f s it sent a frame on %03" PRIX32
                   "h. Take it off the bus.",
                   message->length > 0 ? " " : "", cv_to_seconds(rival->end_ns), rival->frame.id);
}

static cv_result result_of(cv_member *member, bool has_run, cv_trace *trace)
{
    snprintf(member->check_id, sizeof member->check_id, NODE_CASE, member->plan->id);
    member->check = (cv_check){.id = member->check_id,
                               .title = "The node boots, and exchanges its data to the end",
                               .source = "CXxxxx-M510 manual, 6.3"};
    cv_result result = {.check = &member->check, .verdict = CV_SKIP};
    cv_text message = {0};
    if (has_run) {
        result.verdict = judge(member, &message);
    } else {
        cv_text_printf(&message, "the network was not started, as identifiers collide");
        result.obstacle = CV_BLOCKED;
        result.blocked_by = &identifiers_check;
    }
    if (member->master->rival.bits != 0 && member->plan->active) {
        tell_of_rival(&member->master->rival, &message);
        result.verdict = result.verdict == CV_PASS ? CV_WARN : result.verdict;
    }
    result.message = cv_text_take(&message);
    if (result.verdict == CV_FAIL || result.verdict == CV_ERROR) {
        result.expected = cv_copy_string("NodeState 0 from the end of its start-up on");
        result.observed = history_in_words(member);
        add_evidence(member, &result, trace);
    }
    return result;
}

/* A waiver for a planned fault must not hide that the node has stayed away. */
static void add_recovery(const cv_master *master, cv_waivers waivers, cv_run *run)
{
    const cv_result *of_members = &run->results[1];
    bool is_needed = false;
    cv_text text = {0};
    for (size_t i = 0; i < master->member_count; i++) {
        const cv_member *member = &master->members[i];
        is_needed |= of_members[i].verdict == CV_WAIVED;
        if (of_members[i].verdict == CV_WAIVED && !has_arrived(member)) {
            cv_text_printf(&text, "%sNode %u is in NodeState %d (%s) at the end.",
                           text.length > 0 ? "\n" : "", member->plan->id, member->state,
                           cv_node_state_name(member->state));
        }
    }
    if (is_needed) {
        cv_result *result = &run->results[run->result_count++];
        *result =
            (cv_result){.check = &recovery_check, .verdict = text.length > 0 ? CV_FAIL : CV_PASS};
        result->message = cv_text_take(&text);
        cv_apply_waivers(waivers, result);
    }
}

static void demand_a_verdict(const cv_master *master, cv_run *run)
{
    const size_t unjudged = cv_run_count(run, CV_SKIP) + cv_run_count(run, CV_INCONCLUSIVE);
    if (unjudged == master->member_count && run->problem == NULL &&
        run->results[0].verdict != CV_FAIL) {
        run->problem = cv_copy_string("no node was judged. Each node's case says why.");
    }
}

void cv_master_conclude(cv_master *master, const cv_words *collisions, cv_waivers waivers,
                        cv_run *run)
{
    run->results = cv_alloc(master->member_count + 3, sizeof(cv_result));
    run->results[run->result_count++] = judge_identifiers(collisions);
    for (size_t i = 0; i < master->member_count; i++) {
        run->results[run->result_count++] =
            result_of(&master->members[i], collisions->count == 0, &run->trace);
    }
    if (master->flood.is_found) {
        run->results[run->result_count++] = flood_warning(master);
    }
    for (size_t i = 0; i < run->result_count; i++) {
        cv_apply_waivers(waivers, &run->results[i]);
    }
    add_recovery(master, waivers, run);
    cv_note_stale_waivers(waivers, run);
    demand_a_verdict(master, run);
    if (collisions->count == 0) {
        cv_attach_members(master, run);
    }
}
