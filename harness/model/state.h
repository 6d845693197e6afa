/*
 * The state that the parts of the model share, and what they call of each other. Each service has
 * up to four entrances: `configure` when one of its parameters has changed, `take` for a frame,
 * `advance` when time has passed on an idle bus, and `restate` when the NMT state may have changed.
 */
#ifndef HARNESS_MODEL_STATE_H
#define HARNESS_MODEL_STATE_H

#include "harness/base/bytes.h"
#include "harness/canopen/objects.h"
#include "harness/canopen/pdo.h"
#include "harness/model/model.h"
#include "harness/trace/rules.h"

enum {
    CV_MODEL_PDOS = 32, /* in each direction; further ones are not judged */
    CV_MODEL_CONSUMERS = 8,
    CV_MODEL_SERVERS = 2,
    CV_MODEL_TRANSFER_BYTES = 8192
};

/* In the place of a parameter's value. */
#define CV_UNKNOWN INT64_C(-1)

/* A value. Of a string or a domain, `number` is a digest. */
typedef struct cv_held {
    uint64_t number;
    uint32_t size;
    bool known;
} cv_held;

/* A value, or one of two. */
typedef struct cv_candidates {
    cv_held first;
    cv_held second;
} cv_candidates;

typedef struct cv_slot {
    const cv_entry *entry;
    cv_candidates now;
    cv_candidates at_boot;
    cv_held adopted;
    uint64_t settles_ns; /* until then it may still hold an earlier value */
    uint64_t written_ns;
    cv_demand blame; /* what a wrong value would break */
    bool is_judged;
    bool is_kept;
    bool was_read;   /* in the adopted state, so that it can be */
    bool was_stored; /* or restored */
} cv_slot;

/* Sets of NMT states. */
enum {
    CV_IN_PRE_OPERATIONAL = 1,
    CV_IN_OPERATIONAL = 2,
    CV_IN_STOPPED = 4,
    CV_IN_SERVICE = CV_IN_PRE_OPERATIONAL | CV_IN_OPERATIONAL,
    CV_IN_ANY = CV_IN_SERVICE | CV_IN_STOPPED
};

typedef enum cv_reset {
    CV_NO_RESET,
    CV_COMMUNICATION_RESET,
    CV_NODE_RESET,
    CV_POWER_ON,
    CV_UNKNOWN_RESET
} cv_reset;

typedef struct cv_nmt_model {
    unsigned states;
    unsigned former; /* possible too, until `settles_ns` */
    uint64_t settles_ns;
    uint64_t doubt_ns; /* until then it may change by itself, so a report settles nothing */
    uint64_t awake_ns; /* from then on it hears commands */
    uint64_t commanded_ns;
    const char *lost; /* whose loss has ruled out Operational, or NULL */
    bool may_have_fallen;
    cv_reset reset; /* whose boot-up is awaited */
    uint64_t reset_ns;
    bool was_at_rest; /* in Pre-operational, when that reset came */
} cv_nmt_model;

/* A frame that comes with a period. */
typedef struct cv_cycle {
    uint64_t period_ns; /* 0: it is not expected */
    uint64_t due_ns;
    uint64_t settles_ns;
    uint64_t first_ns; /* of an unbroken row of `count` frames */
    uint64_t last_ns;
    uint64_t waited_ns;     /* the last for the bus */
    uint64_t all_waited_ns; /* and all of the row */
    uint32_t count;
} cv_cycle;

/* Life guarding, or one heartbeat consumer. */
typedef struct cv_watchdog {
    int64_t time_ms; /* 0: off */
    uint64_t fed_ns;
    uint8_t node_id;
    bool was_fed;
    bool runs;
    bool is_doubtful; /* it may run, since an unknown time */
    bool may_have_expired;
} cv_watchdog;

typedef struct cv_error_control_model {
    int64_t heartbeat_ms;
    cv_cycle heartbeat;
    uint8_t last_state;

    unsigned requests;      /* that may still be answered */
    uint64_t request_ns;    /* the last */
    uint64_t answer_due_ns; /* or 0 */
    int toggle;             /* of the next answer; -1 if unknown */
    cv_watchdog life;
    cv_watchdog consumers[CV_MODEL_CONSUMERS];
} cv_error_control_model;

/* The errors that a master can provoke. */
typedef enum cv_provoked {
    CV_LOST_PEER,
    CV_SHORT_RPDO,
    CV_LONG_RPDO,
    CV_SYNC_LENGTH,
    CV_LATE_RPDO,
    CV_OTHER_ERROR,
    CV_PROVOKED_COUNT
} cv_provoked;

typedef struct cv_emcy_model {
    int64_t cob_id;
    int64_t inhibit_ns;
    uint64_t settles_ns;
    uint64_t earliest_ns; /* of the next, by the inhibit time */
    uint64_t short_due_ns;
    uint64_t provoked_ns;
    unsigned owed[CV_PROVOKED_COUNT]; /* at most so many EMCYs are founded */
    bool may_stand;
    bool may_wait;   /* errors may have come while it could not send them */
    bool shows_last; /* 1001h and 1003h are known from the last EMCY */
    uint16_t last_code;
} cv_emcy_model;

typedef struct cv_sync_model {
    int64_t cob_id;
    int64_t period_us;
    int64_t overflow;
    int64_t window_us;
    uint64_t settles_ns;
    uint64_t last_ns;
    cv_cycle cycle;
    unsigned next_counter; /* 0: unknown */
    bool was_stopped;
} cv_sync_model;

/* A PDO's bytes, and the bits of them that are known. */
typedef struct cv_image {
    uint64_t bits;
    uint64_t mask;
} cv_image;

typedef struct cv_pdo_model {
    uint16_t index;
    int64_t cob_id;
    int64_t type;
    int64_t inhibit_ns;
    int64_t timer_ns;
    int64_t start;
    bool is_known; /* all of that, and the mapping */
    size_t count;
    uint32_t mapping[CV_PDO_BITS];
    uint64_t settles_ns;

    /* A TPDO. */
    uint64_t due_ns; /* or 0 */
    const char *due_for;
    uint64_t timer_due_ns;
    uint64_t earliest_ns;
    uint64_t sync_until_ns;   /* it may answer a SYNC until then */
    uint64_t remote_until_ns; /* or a remote frame */
    unsigned remote_count;
    unsigned syncs;    /* since its last frame, or since the count began */
    bool is_sync_sure; /* it has surely taken the last SYNC */
    bool in_phase;
    bool may_have_started; /* by its SYNC start value */
    bool has_started;
    bool has_lost_start; /* it may or may not wait for that value once more */
    bool has_sample;
    cv_image sample;
    uint64_t last_ns;
    uint64_t last_bits;
    unsigned repetitions;   /* without anything that could be an event */
    const cv_slot *changed; /* the input that has changed last */
    uint64_t changed_ns;
    const cv_slot *followed; /* an input whose change has been seen to send it */

    /* An RPDO. */
    bool is_buffered;
    bool may_be_buffered;
    uint64_t buffer;
    bool was_received;
} cv_pdo_model;

typedef enum cv_transfer_phase {
    CV_NO_TRANSFER,
    CV_DOUBTFUL_TRANSFER, /* any may be open */
    CV_INITIATING,
    CV_DOWNLOADING,
    CV_UPLOADING,
    CV_BLOCKS_DOWN,
    CV_BLOCKS_DOWN_ENDING,
    CV_BLOCKS_UP_STARTING,
    CV_BLOCKS_UP,
    CV_BLOCKS_UP_ENDING,
    CV_BLOCKS_UP_ENDED
} cv_transfer_phase;

/* Why a request must be aborted. */
typedef struct cv_objection {
    const char *reason; /* a part of an id; NULL if there is none */
    uint32_t codes[3];  /* the right one, then vaguer ones; none if any will do */
} cv_objection;

typedef struct cv_server_model {
    int64_t request_cob_id;
    int64_t answer_cob_id;
    cv_transfer_phase phase;
    cv_frame request;
    bool awaits;
    bool is_lenient;  /* the request may have been taken for a part of another transfer */
    uint64_t due_ns;  /* or 0 */
    uint64_t last_ns; /* of the last frame of either side */
    cv_objection objection;

    cv_address address;
    bool is_write;
    bool is_sized;
    bool is_stale;   /* the entry may have changed while the upload was open */
    bool says_empty; /* it has announced 0 bytes, which the server may or may not believe */
    bool has_crc;
    bool has_gap;  /* a segment of this block download was out of sequence */
    bool has_last; /* the block holds the last segment */
    uint8_t toggle;
    unsigned block_size;
    unsigned sequence; /* the block's segments that have come in order */
    size_t announced;
    size_t size;
    uint8_t bytes[CV_MODEL_TRANSFER_BYTES];
} cv_server_model;

typedef struct cv_lss_model {
    bool may_wait;
    bool may_configure;
    unsigned selected; /* parts of its address in a row */
    cv_frame request;
    bool awaits;
} cv_lss_model;

/* All that a boot-up starts anew. */
typedef struct cv_services {
    cv_error_control_model control;
    cv_emcy_model emcy;
    cv_sync_model sync;
    cv_lss_model lss;
} cv_services;

struct cv_model {
    cv_model_setup setup;
    cv_rules *rules;
    cv_model_tally tally;
    cv_situations *situations;
    size_t situations_added;
    cv_breach breach;
    bool has_breach;
    bool is_blind; /* something was done to the node that the model cannot follow */

    uint64_t position;
    const cv_frame *frame; /* the node's that is being judged, or NULL */
    uint64_t now_ns;
    uint64_t waited_ns;    /* for how long the bus was busy before that frame */
    uint64_t busy_from_ns; /* the last row of frames without a pause */
    uint64_t busy_until_ns;
    uint64_t held_until_ns; /* a block or a store may hold frames back until then */
    uint64_t stimulus_ns;   /* the last frame or input that may be an event, SYNC apart */

    cv_slot *slots; /* as the dictionary's entries */
    cv_slot *kept[CV_MOST_KEPT];
    size_t kept_count;
    bool is_blank;
    bool saves_by_itself;
    bool is_restoring; /* 1011h has been written, and no reset node has followed */

    cv_nmt_model nmt;
    cv_services on;
    cv_server_model servers[CV_MODEL_SERVERS];
    cv_pdo_model tpdos[CV_MODEL_PDOS];
    cv_pdo_model rpdos[CV_MODEL_PDOS];
    size_t tpdo_count;
    size_t rpdo_count;
};

/* model.c. `subject` becomes a part of the rule's id, so it names no number that varies. */
CV_PRINTF(5)
void cv_object_to(cv_model *m, cv_demand demand, const char *subject, uint32_t id,
                  const char *format, ...);
void cv_note_situation(cv_model *m, cv_demand demand, uint32_t state, uint32_t event);
void cv_model_configure(cv_model *m, uint16_t index);
void cv_model_restate(cv_model *m);
void cv_model_restart(cv_model *m);

/* Counts a use of the tolerance if `applies`, and returns that. */
static inline bool cv_tolerate(cv_model *m, cv_tolerance tolerance, bool applies)
{
    m->tally.tolerated[tolerance] += applies;
    return applies;
}

static inline uint64_t cv_reacted_ns(const cv_model *m)
{
    return m->now_ns + m->setup.reaction_ns;
}

static inline bool cv_is_4_2(const cv_model *m)
{
    return m->setup.edition != CV_EDITION_4_0;
}

static inline uint32_t cv_frame_key(const cv_frame *frame)
{
    return frame->id | ((frame->flags & CV_FRAME_EXTENDED) != 0 ? CV_COB_ID_EXTENDED : 0);
}

/* Whether the COB-ID is known and names the frame's identifier, valid or not. */
static inline bool cv_names(int64_t cob_id, const cv_frame *frame)
{
    return cob_id != CV_UNKNOWN && cv_cob_id_key((uint32_t)cob_id) == cv_frame_key(frame);
}

static inline bool cv_is_in_use(int64_t cob_id)
{
    return cob_id != CV_UNKNOWN && cv_cob_id_is_valid((uint64_t)cob_id);
}

/* values.c: what each entry must read. */
void cv_values_create(cv_model *m);
cv_slot *cv_slot_at(const cv_model *m, cv_address address);
int64_t cv_parameter(const cv_model *m, cv_address address, int64_t absent);
bool cv_slot_is_sure(const cv_model *m, const cv_slot *slot);
void cv_slot_set(cv_slot *slot, uint64_t number, cv_demand blame);
void cv_values_forget(cv_model *m, cv_address address);
void cv_values_forget_outputs(cv_model *m);
void cv_values_read(cv_model *m, cv_address address, const uint8_t *bytes, size_t size,
                    bool is_sized);
void cv_values_written(cv_model *m, cv_address address, const uint8_t *bytes, size_t size);
const char *cv_kind_of(const cv_slot *slot);

/* store.c: the power-on values. */
void cv_store_written(cv_model *m, cv_slot *slot, cv_address address);
void cv_store_reset(cv_model *m, cv_reset reset);

/* refusals.c: which accesses must be aborted. `size` is 0 while it is not known. */
cv_objection cv_objection_to_read(const cv_model *m, cv_address address);
cv_objection cv_objection_to_write(const cv_model *m, cv_address address, size_t size);
cv_objection cv_objection_to_value(const cv_model *m, cv_address address, uint64_t value);

/* nmt.c */
unsigned cv_possible_states(const cv_model *m);
bool cv_is_surely(const cv_model *m, unsigned states);
void cv_nmt_take_command(cv_model *m, const cv_frame *frame);
void cv_nmt_expect_boot_up(cv_model *m, cv_reset reset);
void cv_nmt_take_boot_up(cv_model *m);
void cv_nmt_take_report(cv_model *m, uint8_t state);
void cv_nmt_may_fall_back(cv_model *m);
void cv_nmt_may_recover(cv_model *m);
void cv_nmt_must_fall_back(cv_model *m, const char *lost);
void cv_nmt_advance(cv_model *m);

/* cycle.c. `name` is the frame's: "heartbeat". */
uint64_t cv_slack_ns(const cv_model *m, uint64_t nominal_ns);
bool cv_is_overdue(cv_model *m, uint64_t due_ns);
uint64_t cv_earliest_after(const cv_model *m, uint64_t gap_ns);
void cv_cycle_restart(cv_model *m, cv_cycle *cycle, uint64_t period_ns);
void cv_cycle_take(cv_model *m, cv_cycle *cycle, cv_demand demand, const char *name, bool is_extra);
void cv_cycle_advance(cv_model *m, const cv_cycle *cycle, cv_demand demand, const char *name,
                      uint32_t id);

/* watchdog.c */
void cv_watchdog_set(cv_model *m, cv_watchdog *watchdog, int64_t time_ms);
void cv_watchdog_feed(cv_model *m, cv_watchdog *watchdog, bool is_sure);
void cv_watchdog_advance(cv_model *m, cv_watchdog *watchdog, const char *lost);

/* heartbeat.c and guarding.c */
void cv_heartbeat_configure(cv_model *m);
void cv_heartbeat_configure_consumers(cv_model *m);
void cv_heartbeat_take(cv_model *m, const cv_frame *frame);
void cv_heartbeat_take_foreign(cv_model *m, const cv_frame *frame);
void cv_heartbeat_advance(cv_model *m);
void cv_guarding_configure(cv_model *m);
void cv_guarding_take_request(cv_model *m);
bool cv_guarding_take_answer(cv_model *m, const cv_frame *frame);
void cv_guarding_advance(cv_model *m);

/* emcy.c. A provocation founds one EMCY; while the node is exposed to an error, any number. */
void cv_emcy_configure(cv_model *m);
void cv_emcy_provoke(cv_model *m, cv_provoked error);
void cv_emcy_expose(cv_model *m, cv_provoked error);
void cv_emcy_demand_short_rpdo(cv_model *m);
void cv_emcy_take(cv_model *m, const cv_frame *frame);
void cv_emcy_take_stimulus(cv_model *m);
void cv_emcy_take_read(cv_model *m, cv_address address, uint64_t value);
void cv_emcy_advance(cv_model *m);

/* sync.c */
void cv_sync_configure(cv_model *m);
void cv_sync_restate(cv_model *m);
void cv_sync_take(cv_model *m, const cv_frame *frame, bool is_own);
void cv_sync_advance(cv_model *m);

/* pdo.c, tpdo.c and rpdo.c. `counter` is 0 for a SYNC without one. */
void cv_pdos_create(cv_model *m);
void cv_pdo_reload(cv_model *m, cv_pdo_model *pdo);
bool cv_pdo_is_settled(const cv_model *m, const cv_pdo_model *pdo);
bool cv_pdo_runs(const cv_model *m, const cv_pdo_model *pdo);
uint32_t cv_pdo_situation(const cv_model *m, const cv_pdo_model *pdo);
void cv_tpdo_restart(cv_model *m, cv_pdo_model *pdo);
bool cv_tpdos_take(cv_model *m, const cv_frame *frame);
void cv_tpdos_take_remote(cv_model *m, const cv_frame *frame);
void cv_tpdos_take_sync(cv_model *m, bool is_sure, unsigned counter);
void cv_tpdos_take_input(cv_model *m, const cv_slot *slot);
void cv_tpdos_advance(cv_model *m);
void cv_rpdo_restart(cv_model *m, cv_pdo_model *pdo);
void cv_rpdos_take(cv_model *m, const cv_frame *frame);
void cv_rpdos_take_sync(cv_model *m, bool is_sure);
void cv_rpdos_advance(cv_model *m);

/* sdo.c, and sdo_block.c for the phases after a block transfer's initiation. */
void cv_sdo_model_configure(cv_model *m);
void cv_sdo_model_restate(cv_model *m);
bool cv_sdo_model_take_request(cv_model *m, const cv_frame *frame);
bool cv_sdo_model_take_answer(cv_model *m, const cv_frame *frame);
void cv_sdo_model_advance(cv_model *m);
bool cv_is_being_written(const cv_model *m, uint16_t index);
void cv_server_await(cv_model *m, cv_server_model *server, cv_objection objection);
void cv_server_append(cv_server_model *server, const uint8_t *bytes, size_t size);
cv_objection cv_server_objection_at_end(const cv_model *m, const cv_server_model *server);
void cv_server_complete(cv_model *m, cv_server_model *server);
void cv_server_doubt(cv_model *m, cv_server_model *server);
bool cv_server_expect(cv_model *m, bool holds, const char *subject, const char *what);
bool cv_blocks_take_request(cv_model *m, cv_server_model *server, const cv_frame *frame);
void cv_blocks_take_answer(cv_model *m, cv_server_model *server, const cv_frame *frame);

/* lss.c */
void cv_lss_model_take_request(cv_model *m, const cv_frame *frame);
void cv_lss_model_take_answer(cv_model *m, const cv_frame *frame);

#endif
