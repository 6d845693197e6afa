/*
 * A scenario as plain data, and as the text that docs/scenarios.md describes.
 *
 * Build one from {0} with cv_scenario_add(), and print it with cv_scenario_text(). Members that a
 * kind of step does not name stay 0.
 *
 * An EXPECT or a SILENCE looks, and counts its times, from the last action: a WRITE, SEND, NMT,
 * MAP, INPUT, POWER_CYCLE or STOP, or the end of a WAIT. If a step since then has taken a frame on
 * the same identifier, or has been through a silence on it, it looks from there instead.
 */
#ifndef HARNESS_ENGINE_SCENARIO_SCENARIO_H
#define HARNESS_ENGINE_SCENARIO_SCENARIO_H

#include <covet/frame.h>

#include "harness/base/text.h"
#include "harness/device/dictionary.h"

typedef enum cv_step_kind {
    CV_STEP_COMMENT,     /* only `comment` */
    CV_STEP_READ,        /* `entry`, whose value is expected if it has one; `transfer`, `aborts` */
    CV_STEP_WRITE,       /* `entry`, `transfer`, `aborts` */
    CV_STEP_SEND,        /* `frame`, or `pdo` with `fields`; again and again if `time_ns` is set */
    CV_STEP_STOP,        /* the cyclic frame on `frame.id`, or `pdo` */
    CV_STEP_NMT,         /* `code`; then the node gets time to obey, or to boot, which it must */
    CV_STEP_WAIT,        /* `time_ns` */
    CV_STEP_EXPECT,      /* `frame` or `pdo`, from `earliest_ns` to `time_ns` (0: be patient) */
    CV_STEP_SILENCE,     /* on `frame.id` or `pdo`, for `time_ns` */
    CV_STEP_MAP,         /* `pdo`, and the entries of `fields` */
    CV_STEP_INPUT,       /* `entry` */
    CV_STEP_OUTPUT,      /* `entry`, by `time_ns` after the last action (0: be patient) */
    CV_STEP_POWER_CYCLE, /* then the node must boot */
    CV_STEP_STATE,       /* the node is in the cv_nmt_state `code` */
    CV_STEP_ALIVE,       /* the node answers an SDO request */
    CV_STEP_MODEL,       /* the node starts afresh, and the model judges all frames from here on */
    CV_STEP_REPEAT,      /* the steps up to the matching END, `code` times */
    CV_STEP_END
} cv_step_kind;

typedef enum cv_step_transfer {
    CV_USUAL_TRANSFER, /* expedited where the data fits */
    CV_SEGMENTED_TRANSFER,
    CV_BLOCK_TRANSFER
} cv_step_transfer;

/* An entry, and perhaps a value of it. */
typedef struct cv_step_value {
    cv_address address;
    uint16_t type; /* how the value is shown; 0 for the entry's own, if the size fits that */
    bool present;
    const uint8_t *bytes; /* as an SDO carries them; NULL: the low `size` bytes of `number` */
    size_t size;
    uint64_t number;
    uint64_t ignored; /* the bits of an expected number that may be anything */
} cv_step_value;

/* The bounds of one scenario. Its steps and its waits count with their repetitions. */
enum {
    CV_MOST_ABORT_CODES = 10,
    CV_DEEPEST_REPEAT = 4,
    CV_MOST_STEPS_PLAYED = 100000
};

#define CV_LONGEST_SCENARIO_NS (3600 * CV_SECOND)

typedef struct cv_scenario_step {
    cv_step_kind kind;
    uint32_t line;       /* in its file; 0 if it has none */
    const char *comment; /* may be NULL */

    cv_step_value entry;
    cv_step_transfer transfer;
    bool aborts;
    bool may_abort; /* instead: the node may take the transfer or refuse it */
    uint32_t abort_codes[CV_MOST_ABORT_CODES]; /* one of those up to the first 0; none: any */

    cv_frame frame;
    bool adds_node_id;  /* to `frame.id` */
    uint8_t ignored[8]; /* EXPECT: the half bytes, F0h and 0Fh, that may be anything */
    bool any_data;      /* EXPECT: any data frame on the identifier will do */
    bool is_next;       /* EXPECT: no other frame may come first on the identifier */

    uint16_t pdo; /* instead of `frame`: the index of its communication parameters, as 1800h */
    const cv_step_value *fields;
    size_t field_count;

    uint32_t code;
    uint64_t earliest_ns;
    uint64_t time_ns;
} cv_scenario_step;

/* Owns its steps, and all that they point to. Start from {0}. */
typedef struct cv_scenario {
    cv_scenario_step *steps;
    size_t count;
    size_t capacity;
} cv_scenario;

/* Copies the step and all that it points to. In the copy, each value has `bytes` and `number`. */
void cv_scenario_add(cv_scenario *scenario, cv_scenario_step step);
void cv_scenario_free(cv_scenario *scenario);

/*
 * The text of a scenario file, which the caller frees. It reads back as the same steps with the
 * same description, which gives the types and the names in the comments, and may be NULL.
 */
char *cv_scenario_text(const cv_scenario *scenario, const cv_dictionary *dictionary);

/* The same for one step without its comment, and for a value. They must be a scenario's copies. */
char *cv_step_text(const cv_scenario_step *step, const cv_dictionary *dictionary);
char *cv_step_value_text(const cv_step_value *value, const cv_dictionary *dictionary);

/* The format's words. Each list ends with a NULL word. */
typedef struct cv_keyword {
    const char *word;
    uint32_t code;
} cv_keyword;

extern const cv_keyword cv_step_words[];
extern const cv_keyword cv_nmt_words[];
extern const cv_keyword cv_state_words[];

#endif
