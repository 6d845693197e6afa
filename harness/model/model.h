/*
 * What one node must, may and must not do next, given all that it has been sent and has accepted.
 * It follows CiA 301 and shares nothing with the coupler. What it does not know it does not judge:
 * each value and the NMT state are known or not, and a rule is broken only where all that it rests
 * on is known. The form of single frames is left to the passive rules, which it runs too.
 *
 * Create a model, hand cv_model_take() every record in order, and tell it of power cycles and of
 * driven inputs. It learns values from the reads that it sees. After a breach it judges nothing
 * until cv_model_begin(), since a node that has gone wrong is in no state that the standard knows.
 * Its memory is fixed. The dictionary must outlive it.
 */
#ifndef HARNESS_MODEL_MODEL_H
#define HARNESS_MODEL_MODEL_H

#include "harness/can/record.h"
#include "harness/canopen/canopen.h"
#include "harness/device/dictionary.h"
#include "harness/model/demands.h"
#include "harness/model/tolerances.h"

typedef struct cv_model cv_model;

enum {
    CV_SITUATION_WORDS = 1024,
    CV_MOST_KEPT = 32
};

/* A set of the model's situations: a service's state together with what happened in it. */
typedef struct cv_situations {
    uint64_t words[CV_SITUATION_WORDS];
} cv_situations;

typedef struct cv_model_setup {
    const cv_dictionary *dictionary;
    bool is_described; /* the dictionary is the vendor's word, and not what covet found by asking */
    uint8_t node_id;
    uint32_t bitrate;
    cv_edition edition;
    uint64_t reaction_ns; /* within which the node acts on a frame */
    uint64_t answer_ns;   /* and answers an SDO request */
    uint64_t boot_ns;     /* and boots */
    uint64_t startup_ns;  /* for this long after a boot-up it may be deaf, or start by itself */
    uint64_t noise_ns;    /* by which the host may falsify a span */
    bool boots_as_v3;
    bool needs_life_time; /* it answers guarding only while 100Ch x 100Dh is not 0 */
} cv_model_setup;

typedef struct cv_breach {
    cv_demand demand;
    char rule[64]; /* "sdo.refuses.read-only": the demand's id, and what it was broken over */
    char text[240];
    uint64_t position; /* of the offending record since cv_model_begin(), or of the next one */
    bool has_frame;    /* otherwise the fault is that a frame did not come */
    uint32_t id;
} cv_breach;

/* How often each demand was judged, and each tolerance used. */
typedef struct cv_model_tally {
    uint64_t judged[CV_DEMAND_COUNT];
    uint64_t tolerated[CV_TOLERANCE_COUNT];
} cv_model_tally;

cv_model *cv_model_create(const cv_model_setup *setup);
void cv_model_destroy(cv_model *m);

/*
 * Vouches that the application leaves this entry as the bus, or whoever drives the input, has set
 * it, and that it is no other kept entry's alias. No other application entry's value is judged.
 */
void cv_model_keep(cv_model *m, cv_address address);

/* The values that it knows now are the power-on values, and the defaults too if nothing is stored.
 */
void cv_model_adopt(cv_model *m, bool is_blank);

/* Starts afresh, with a node that rests in Pre-operational and has the adopted values. */
void cv_model_begin(cv_model *m, uint64_t now_ns);

void cv_model_take(cv_model *m, const cv_record *record);
void cv_model_power_cycle(cv_model *m, uint64_t at_ns);
void cv_model_input(cv_model *m, uint64_t at_ns, cv_address address, uint64_t value);

/* The bus has been idle from the last record until then. */
void cv_model_idle(cv_model *m, uint64_t until_ns);

/* The first since cv_model_begin(), or NULL. */
const cv_breach *cv_model_breach(const cv_model *m);

/* What a number must read now. False if the model cannot tell. */
bool cv_model_value(const cv_model *m, cv_address address, uint64_t *value);

/*
 * From now on the model adds the situations that it meets to this set, or to none if it is NULL.
 * Returns how many it has ever added.
 */
size_t cv_model_record_situations(cv_model *m, cv_situations *set);

/* How many of them were not yet in `all`. */
size_t cv_situations_merge(cv_situations *all, const cv_situations *some);

/* Adds what the model has counted to `sum`, and counts anew. */
void cv_model_take_tally(cv_model *m, cv_model_tally *sum);
void cv_model_tally_add(cv_model_tally *sum, const cv_model_tally *part);

#endif
