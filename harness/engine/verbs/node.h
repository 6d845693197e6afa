/* What is known of the node under test, and what can be done to it from outside the bus. */
#ifndef HARNESS_ENGINE_VERBS_NODE_H
#define HARNESS_ENGINE_VERBS_NODE_H

#include "harness/device/dictionary.h"
#include "harness/engine/settings.h"
#include "harness/result/result.h"

typedef enum cv_state_source {
    CV_STATE_HIDDEN,
    CV_STATE_BY_HEARTBEAT,
    CV_STATE_BY_GUARDING
} cv_state_source;

/* Learnt once, before the first check, so that every check finds the same. */
typedef struct cv_traits {
    uint64_t sdo_latency_ns;
    uint64_t nmt_latency_ns;
    uint64_t host_lateness_ns; /* covet's own at the first contact; 0 in virtual time */
    cv_state_source state_source;
    uint16_t watch_ms;   /* the heartbeat period that shows it */
    uint64_t startup_ns; /* for this long after a boot-up it may be deaf, or start by itself */
    uint32_t emcy_cob_id;
    uint8_t timed_type;     /* 254 or 255, if the event timer was seen to work only with that */
    uint8_t error_register; /* of the node at rest */
    bool needed_defaults;   /* it started only after covet had restored them */
    bool boots;             /* it sends its boot-up after reset communication */
    bool boots_as_v3;       /* and that is an empty frame on its default EMCY identifier */
    bool starts;            /* it was not seen to refuse Operational */
    bool stops;             /* nor Stopped */
    bool needs_life_time;   /* it answers guarding only while 100Ch x 100Dh is not 0 */
} cv_traits;

uint8_t cv_node_id(const cv_test *t);
uint32_t cv_bitrate(const cv_test *t);
const cv_traits *cv_traits_of(const cv_test *t);
const cv_identity *cv_identity_of(const cv_test *t);
const cv_dictionary *cv_dictionary_of(const cv_test *t);

/* The edition of CiA 301 that the node is held to. */
cv_edition cv_edition_of(const cv_test *t);

/* Whether the node is on the simulated bus and in virtual time, where nothing can come to harm. */
bool cv_is_simulated(const cv_test *t);

/* Whether a matrix is walked whole. On a real clock it is sampled, unless the run is exhaustive. */
bool cv_walks_all(const cv_test *t);

/* Whether the user wants sweeps complete. Otherwise a long one takes a telling sample. */
bool cv_is_exhaustive(const cv_test *t);

/* Skips where there is no description, and covet knows only what it found by asking the node. */
void cv_need_description(cv_test *t);

/* The number of the device profile in 1000h, such as 401. */
uint16_t cv_profile(const cv_test *t);

/* NULL if the description lacks it. */
const cv_entry *cv_entry_at(const cv_test *t, cv_address address);
bool cv_has(const cv_test *t, cv_address address);

/* Skips unless the description has the entry. `feature` is what depends on it: "node guarding". */
const cv_entry *cv_need(cv_test *t, cv_address address, const char *feature);

/* Whether covet is allowed to write there, whatever the description calls the entry. */
bool cv_may_write(const cv_test *t, cv_address address);

/* The description calls the entry writable, and covet is allowed to write it. */
bool cv_can_write(const cv_test *t, cv_address address);
const cv_entry *cv_need_writable(cv_test *t, cv_address address, const char *feature);

/* "1017h:00", valid until the check ends. */
const char *cv_name_of(cv_test *t, cv_address address);

/* Whether that is the node under test, or another that was heard at the first contact. */
bool cv_node_is_present(const cv_test *t, unsigned node_id);

/* Whether the node under test sent it. Among other nodes, only the node-ID in it can tell. */
bool cv_is_from_node(const cv_test *t, const cv_record *record);

/* Skips if other nodes are on the bus: for broadcasts, which would move them too. */
void cv_need_empty_bus(cv_test *t);

/* The node-ID of a node that is not on the bus, for covet to imitate. Each `nth` gives another. */
uint8_t cv_absent_node(cv_test *t, unsigned nth);

/* An identifier that nobody uses and that is not restricted. Each call gives another. */
uint32_t cv_free_id(cv_test *t);

/* The wires from outputs to inputs that the user has declared. */
const cv_wire *cv_wires_of(const cv_test *t, size_t *count);

/* False where the target cannot reach that input or output. An input is put back afterwards. */
bool cv_set_input(cv_test *t, cv_address address, uint64_t value);
bool cv_get_output(cv_test *t, cv_address address, uint64_t *value);

#endif
