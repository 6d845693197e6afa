/*
 * The inside of the master. master.c sends and dispatch.c receives. member.c has a node's state and
 * the reactions to its failure; startup.c and download.c its boot; supervision.c and process.c the
 * rest of its life; findings.c and tables.c the results.
 */
#ifndef HARNESS_MASTER_NETWORK_MEMBER_H
#define HARNESS_MASTER_NETWORK_MEMBER_H

#include <covet/node.h>

#include "harness/bus/ranking.h"
#include "harness/master/network/lanes.h"
#include "harness/master/network/master.h"
#include "harness/master/sdo.h"

/* A bus that leaves no room for this long is no longer just busy. */
#define CV_WITHHELD_NS (2 * CV_SECOND)
#define CV_START_GRACE_NS CV_SECOND /* for a node to obey the start command */

enum {
    CV_HISTORY_LENGTH = 64, /* the first changes, and the latest in the last place */
    CV_KEPT_FRAMES = 9,
    CV_KEPT_PDOS = 3
};

typedef enum cv_phase {
    CV_PHASE_IDLE,      /* until `pause_ns`, or a boot-up */
    CV_PHASE_ABANDONED, /* for good */
    CV_PHASE_RESETTING, /* the command is on its way */
    CV_PHASE_BOOTING,   /* the download begins at `pause_ns` */
    CV_PHASE_LOADING,
    CV_PHASE_STARTING, /* the command is on its way */
    CV_PHASE_RUNNING
} cv_phase;

/* A frame is missing at the deadline only if the bus has had room for it since `open_ns`. */
typedef struct cv_expectation {
    uint64_t open_ns;
    uint64_t deadline_ns; /* 0: none is expected */
} cv_expectation;

typedef struct cv_watched_pdo {
    const cv_planned_pdo *plan;
    uint64_t period_ns; /* 0 if it need not come */
    cv_expectation next;
    unsigned syncs; /* since it came */
    uint64_t seen_ns;
    bool seen; /* since the start */
    bool is_short;
    bool is_missing;
} cv_watched_pdo;

typedef struct cv_fed_pdo {
    uint64_t due_ns;
    uint64_t sent_ns; /* 0 if not since the start */
} cv_fed_pdo;

typedef struct cv_member {
    cv_master *master;
    const cv_node_plan *plan;
    cv_phase phase;
    uint64_t pause_ns;

    size_t step;
    cv_sdo sdo;
    cv_expectation answer;
    bool follows_up;   /* this is the step's second transfer */
    bool was_misnamed; /* an answer has named another entry */
    bool was_held;     /* it has been sent back to Pre-operational for the download */
    bool is_shared;    /* another client uses its SDO channel */
    uint64_t requests;
    uint64_t answers;
    uint32_t refusal;
    uint32_t cob_id; /* as it was before its invalidation */

    bool is_guarded;
    bool is_started;
    bool is_operational; /* by a TPDO or by its own word */
    bool said_operational;
    bool lacks_rpdo; /* by its EMCY */
    uint64_t started_ns;
    uint64_t guard_due_ns;
    uint64_t guarded_ns;
    cv_expectation life;
    uint8_t toggle;
    unsigned equal_toggles;
    cv_watched_pdo *tpdos;
    size_t tpdo_count;
    cv_fed_pdo *rpdos;

    cv_node_state state;
    cv_state_change history[CV_HISTORY_LENGTH];
    size_t change_count;
    cv_state_change failure; /* the first; without a cause if there was none */
    bool is_reaction;        /* that failure is how a node answers a master that is late */
    bool is_doubted;         /* and the master was, so a later failure replaces it */
    char *ending;            /* of its program */
    char *warning;
    uint64_t emcy_count;
    uint64_t tpdo_frames;
    uint64_t rpdo_frames;
    uint64_t starts;
    uint16_t last_emcy;

    /* Two rings, so that PDOs do not crowd out the rest. They stand still from the first failure.
     */
    cv_record frames[CV_KEPT_FRAMES + CV_KEPT_PDOS];
    size_t kept[2];
    char check_id[sizeof "network.node-127"];
    cv_check check;
} cv_member;

typedef enum cv_route_kind {
    CV_ROUTE_NONE,
    CV_ROUTE_SDO_REQUEST,
    CV_ROUTE_SDO_ANSWER,
    CV_ROUTE_ERROR_CONTROL,
    CV_ROUTE_EMCY,
    CV_ROUTE_TPDO,
    CV_ROUTE_RPDO
} cv_route_kind;

typedef struct cv_route {
    cv_member *member;
    cv_route_kind kind;
    uint16_t pdo; /* its place in `tpdos` or `rpdos` */
} cv_route;

/* The bits on each identifier in a window of time. It stands still once one has been too full. */
typedef struct cv_flood {
    uint64_t start_ns;
    uint64_t bits;
    uint32_t bits_by_id[CV_ID_MASK + 2]; /* the last is for all of 29 bits */
    bool is_found;
} cv_flood;

struct cv_master {
    cv_flood flood;
    cv_master_setup setup;
    cv_member *members;
    size_t member_count;
    cv_route routes[CV_ID_MASK + 1];
    cv_ranking deadlines;
    uint64_t now_ns;
    uint64_t last_end_ns;
    uint64_t idle_ns; /* the latest time at which the bus is known to have been idle */

    cv_lanes lanes;
    unsigned in_flight;
    uint64_t moved_ns; /* when one of those last went in or came back */
    bool jammed;
    uint64_t sdo_sent_ns;
    uint64_t sdo_burst_ns;
    uint64_t sync_due_ns;
    uint64_t synced_ns;
    uint64_t heartbeat_ns;
    uint64_t heartbeat_due_ns;
    uint64_t beaten_ns;
    uint64_t stumbled_ns; /* when a cyclic frame of the master last came late */
    cv_record rival;      /* the first frame that only another master would send */
};

/* master.c: the bus was idle so many bits before that time, unless a frame had only just ended. */
void cv_master_note_gap(cv_master *master, uint64_t time_ns, uint64_t earlier_bits);

/* dispatch.c: NULL if no active node has that ID. */
cv_member *cv_master_member(cv_master *master, uint8_t node_id);

/* member.c */
void cv_member_wake_at(cv_member *member, uint64_t time_ns);

/* If not yet, it has the member woken then. */
bool cv_member_is_due(cv_member *member, uint64_t time_ns);
bool cv_member_misses(cv_member *member, const cv_expectation *expected);

/* The bus has had no room for a frame that has been overdue since then. */
void cv_member_excuse(cv_member *member, uint64_t since_ns);
cv_expectation cv_member_expect(const cv_member *member, uint64_t usual_ns, uint64_t longest_ns);
void cv_member_command(cv_member *member, cv_nmt_command command);
void cv_member_enter(cv_member *member, cv_node_state state, const char *cause);

/* Enters the state as a failure, and reacts to it. */
void cv_member_fail(cv_member *member, cv_node_state state, const char *format, ...) CV_PRINTF(3);

/* Says of the failure just entered that a late master would explain it. */
void cv_member_suspect_master(cv_member *member);

/* One of the master's cyclic frames has ended. Moves `*last_ns` on to now. */
void cv_master_keep_time(cv_master *master, uint64_t *last_ns, uint64_t period_ns);
void cv_member_keep(cv_member *member, const cv_record *record, bool is_pdo);

/* The next time on the same grid, so that a late frame neither shifts nor doubles the others. */
static inline uint64_t cv_next_multiple(uint64_t period_ns, uint64_t now_ns)
{
    return (now_ns / period_ns + 1) * period_ns;
}

static inline uint32_t cv_request_id_of(const cv_member *member)
{
    return (uint32_t)CV_ID_SDO_REQUEST + member->plan->id;
}

static inline bool cv_is_running(const cv_member *member)
{
    return member->phase == CV_PHASE_RUNNING;
}

static inline size_t cv_kept_changes(const cv_member *member)
{
    return cv_min(member->change_count, CV_HISTORY_LENGTH);
}

/* findings.c */
void cv_master_watch_load(cv_master *master, const cv_record *record);

/* tables.c */
void cv_attach_members(const cv_master *master, cv_run *run);

/* startup.c */
void cv_startup_advance(cv_member *member);
void cv_startup_command_sent(cv_member *member, uint8_t command);
void cv_startup_boot_up(cv_member *member);

/* The node shows that it is Operational. */
void cv_startup_hold(cv_member *member);

/* download.c */
void cv_download_begin(cv_member *member);
void cv_download_time_out(cv_member *member);
void cv_download_request_sent(cv_member *member, const cv_frame *frame);
void cv_download_answer(cv_member *member, const cv_frame *frame);

/* supervision.c */
void cv_supervision_begin(cv_member *member, bool is_started);
void cv_supervision_advance(cv_member *member);
void cv_supervision_forgive(cv_member *member);
void cv_supervision_guard_sent(cv_member *member);
void cv_supervision_status(cv_member *member, uint8_t status);

/* process.c */
void cv_process_begin(cv_member *member);
void cv_process_advance(cv_member *member);
void cv_process_forgive(cv_member *member);

/* Moves an Operational node into the state that its PDOs call for. */
void cv_process_settle(cv_member *member);
void cv_process_emcy(cv_member *member, const cv_frame *frame);
void cv_process_tpdo(cv_member *member, cv_watched_pdo *pdo, const cv_frame *frame);
void cv_process_rpdo_sent(cv_member *member, cv_fed_pdo *pdo);

/* A SYNC has ended, and the one before it at `master->synced_ns`. */
void cv_process_sync(cv_member *member);

#endif
