/* The nodes and their changes of state, as tables of a run. */
#include <inttypes.h>

#include "harness/master/network/member.h"

static const char *monitoring_of(const cv_member *member)
{
    if (member->plan->guard_ns == 0 || member->started_ns == 0) {
        return "none";
    }
    return member->is_guarded ? "guarding" : "heartbeat";
}

static void attach_nodes(const cv_master *master, cv_attachments *attachments)
{
    cv_table table = {
        .title = "Nodes",
        .key = "nodes",
        .columns = {{"Node", "node", true},
                    {"Name", "name", false},
                    {"State", "state", true},
                    {"Meaning", "meaning", false},
                    {"Monitoring", "monitoring", false},
                    {"Starts", "starts", true},
                    {"EMCYs", "emcys", true},
                    {"TPDOs", "tpdos", true},
                    {"RPDOs", "rpdos", true}},
    };
    for (const cv_member *member = master->members; member < master->members + master->member_count;
         member++) {
        cv_table_add_cell(&table, "%u", member->plan->id);
        cv_table_add_cell(&table, "%s", member->plan->name != NULL ? member->plan->name : "");
        cv_table_add_cell(&table, "%d", member->state);
        cv_table_add_cell(&table, "%s", cv_node_state_name(member->state));
        cv_table_add_cell(&table, "%s", monitoring_of(member));
        const uint64_t counts[] = {member->starts, member->emcy_count, member->tpdo_frames,
                                   member->rpdo_frames};
        for (size_t i = 0; i < CV_COUNT(counts); i++) {
            cv_table_add_cell(&table, "%" PRIu64, counts[i]);
        }
    }
    cv_attach_table(attachments, &table);
}

static void attach_history(const cv_master *master, cv_run *run)
{
    cv_table table = {
        .title = "Changes of NodeState",
        .key = "node_states",
        .is_detail = true,
        .columns = {{"Node", "node", true},
                    {"Time s", "time_s", true},
                    {"State", "state", true},
                    {"Cause", "cause", false}},
    };
    bool is_cut = false;
    for (const cv_member *member = master->members; member < master->members + master->member_count;
         member++) {
        for (const cv_state_change *at = member->history;
             at < member->history + cv_kept_changes(member); at++) {
            cv_table_add_cell(&table, "%u", member->plan->id);
            cv_table_add_cell(&table, "%.6f", cv_to_seconds(at->time_ns));
            cv_table_add_cell(&table, "%d", at->state);
            cv_table_add_cell(&table, "%s", at->cause);
        }
        is_cut |= member->change_count > CV_HISTORY_LENGTH;
    }
    cv_attach_table(&run->attachments, &table);
    if (is_cut) {
        cv_run_add_note(run,
                        cv_format("Of a node's changes of state, the reports have the first %d "
                                  "and the last. --verbose prints all.",
                                  CV_HISTORY_LENGTH - 1));
    }
}

void cv_attach_members(const cv_master *master, cv_run *run)
{
    attach_nodes(master, &run->attachments);
    attach_history(master, run);
}
