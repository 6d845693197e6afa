/* The state that the parts of the rules share. */
#ifndef HARNESS_TRACE_RULES_WATCH_H
#define HARNESS_TRACE_RULES_WATCH_H

#include "harness/canopen/canopen.h"
#include "harness/trace/rules.h"

enum {
    CV_COB_ID_WATCH_LIMIT = 8192
};

typedef enum cv_id_use {
    CV_USE_NONE,
    CV_USE_EMCY,
    CV_USE_TPDO,
    CV_USE_SDO_REQUEST, /* the only one that the node receives */
    CV_USE_SDO_ANSWER,
    CV_USE_OTHER /* also where the frames leave it open */
} cv_id_use;

typedef enum cv_certainty {
    CV_RELEASED,
    CV_POSSIBLE,
    CV_CERTAIN
} cv_certainty;

/* An identifier that one COB-ID entry of a node holds or has held. Links count from 1. */
typedef struct cv_cob_id_watch {
    uint64_t usable_until_ns; /* once released: frames may still be queued */
    uint32_t key;             /* the identifier, with CV_COB_ID_EXTENDED */
    cv_address address;
    uint16_t next_of_id;
    uint16_t next_of_node;
    uint8_t node_id;
    bool durable; /* a default, or perhaps stored: a reset may bring it back */
    cv_id_use use;
    cv_certainty certainty;
} cv_cob_id_watch;

/* A frame that is a breach if a later one confirms it. */
typedef struct cv_suspect {
    uint64_t count;
    uint64_t position;
    cv_record record;
} cv_suspect;

typedef struct cv_sdo_watch {
    cv_frame request; /* the last */
    uint64_t request_ns;
    uint32_t owed;     /* at most this many requests await an answer */
    bool in_step;      /* no block transfer can be under way, so first bytes are commands */
    bool open;         /* a segmented transfer may be */
    bool stands_apart; /* an answer to the last request cannot be one to an earlier */
    bool awaits;       /* nothing has come since the last request */
    bool overtakes;    /* that request followed one for the same entry which had no answer yet */
    bool confirmed;    /* the channel's last frame confirmed an expedited write */
} cv_sdo_watch;

typedef struct cv_node_watch {
    uint8_t id;
    bool proven;      /* it speaks CANopen */
    bool garbled;     /* its error-control identifier has carried something else */
    bool opaque;      /* it may hold identifiers that the frames did not show */
    bool may_command; /* it may be an NMT master */
    uint16_t first_cob_id;
    cv_sdo_watch sdo;

    uint8_t state; /* as last reported; CV_BOOT_UP where that may no longer hold */
    bool just_booted;
    bool boots_as_v4;
    uint64_t old_boot_up_ns; /* of the last one in the form of version 3, or 0 */
    uint64_t state_since_ns;
    uint64_t commanded_ns;
    cv_suspect pdo;
    cv_suspect while_stopped;

    uint32_t boot_ups_due; /* at most */
    uint64_t cause_ns;
    uint64_t may_boot_until_ns;
    bool awaited;   /* no boot-up has followed the last cause */
    bool resetting; /* and that was surely a reset */
    cv_suspect early;

    cv_rule_score scores[CV_RULE_COUNT];
} cv_node_watch;

struct cv_rules {
    cv_rules_setup setup;
    bool alone;
    uint8_t present_id;                       /* of the node under test */
    bool offered_ids[CV_HIGHEST_NODE_ID + 1]; /* by LSS */

    const cv_record *record; /* the one being judged */
    uint64_t position;

    cv_node_watch nodes[CV_HIGHEST_NODE_ID + 1];
    uint16_t first_cob_id[CV_ID_MASK + 1];
    uint16_t cob_id_count;
    cv_cob_id_watch cob_ids[CV_COB_ID_WATCH_LIMIT + 1];
};

/* Counts the present record under a rule, and as a breach unless `fault` is NULL. */
void cv_score(const cv_rules *rules, cv_node_watch *node, cv_rule rule, const char *fault);
void cv_suspect_add(const cv_rules *rules, cv_suspect *suspect);
void cv_suspect_judge(cv_node_watch *node, cv_rule rule, cv_suspect *suspect, const char *fault);

/* Whether the present record is more than a node's reaction time later. */
static inline bool cv_long_after(const cv_rules *rules, uint64_t then_ns)
{
    return rules->record->end_ns > then_ns &&
           rules->record->end_ns - then_ns > rules->setup.reaction_ns;
}

/* cob_ids.c: who sends on which identifier. */
void cv_cob_ids_predefine(cv_rules *rules, cv_node_watch *node);
void cv_cob_ids_offer(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t cob_id);
void cv_cob_ids_settle(cv_rules *rules, cv_node_watch *node, cv_address address, uint32_t cob_id,
                       bool written);
void cv_cob_ids_store(cv_rules *rules, const cv_node_watch *node);
void cv_cob_ids_reset(cv_rules *rules, const cv_node_watch *node);
void cv_cob_ids_renumber(cv_rules *rules, cv_node_watch *node, uint8_t from, uint8_t to);

/* What the present record's identifier is used for. `owner` is 0 unless it is one node's. */
cv_id_use cv_cob_ids_look_up(const cv_rules *rules, uint8_t *owner);

/* sdo.c: the default channel, and writes through the others. */
void cv_watch_request(cv_rules *rules, cv_node_watch *node);
void cv_watch_write(cv_rules *rules, cv_node_watch *node);
void cv_watch_answer(cv_rules *rules, cv_node_watch *node);
bool cv_watch_answer_length(const cv_rules *rules, cv_node_watch *node);

/* states.c: NMT and error control. */
void cv_watch_cause(cv_node_watch *node, uint64_t at_ns, bool is_reset);
void cv_watch_command(cv_rules *rules);
void cv_watch_lss(cv_rules *rules);
void cv_watch_error_control(cv_rules *rules, cv_node_watch *node);
/* Whether the present record is a boot-up of CiA 301 version 3, which it then takes. */
bool cv_watch_old_boot_up(cv_rules *rules, cv_node_watch *node);
void cv_watch_activity(const cv_rules *rules, cv_node_watch *node, cv_id_use use);

#endif
