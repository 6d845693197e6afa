/* What a run found: everything that the reports show. Its strings may hold any bytes. */
#ifndef HARNESS_RESULT_RESULT_H
#define HARNESS_RESULT_RESULT_H

#include <stdbool.h>

#include "harness/can/record.h"
#include "harness/canopen/canopen.h"
#include "harness/device/dictionary.h"
#include "harness/result/attachments.h"
#include "harness/result/check.h"

typedef enum cv_verdict {
    CV_PASS,
    CV_FAIL,
    CV_WARN,
    CV_SKIP,
    CV_INCONCLUSIVE,
    CV_WAIVED,
    CV_ERROR,
    CV_VERDICT_COUNT
} cv_verdict;

/* The span that a timing check failed on, or else the last that it judged. Times are the bus's. */
typedef struct cv_timeline {
    char *what; /* "gap between two TPDOs"; NULL if the check judged no time */
    uint64_t from_ns;
    uint64_t to_ns;
    uint64_t earliest_ns; /* the window that was allowed for its end: 0 and UINT64_MAX if open */
    uint64_t latest_ns;
} cv_timeline;

/* Something that a check measured, such as {"life_time", 300.2, "ms"}. */
typedef struct cv_figure {
    const char *name;
    double value;
    const char *unit;
} cv_figure;

/* Why a check, or a part of it, was not judged. Of several, the latest in this list counts. */
typedef enum cv_obstacle {
    CV_NOT_APPLICABLE, /* the node lacks the feature, or covet the means to reach it */
    CV_NOT_ALLOWED,    /* by --allow, the do-not-write list, or other nodes on the bus */
    CV_BLOCKED,        /* by a fault, which `blocked_by` reports */
    CV_NOT_RUN,        /* the run ended before it */
    CV_OBSTACLE_COUNT
} cv_obstacle;

typedef enum cv_expected {
    CV_EXPECTED_UNKNOWN,
    CV_EXPECTED_SUCCESS, /* of the SDO transfer that the stimulus belongs to */
    CV_EXPECTED_VALUE,   /* that it reads `value` */
    CV_EXPECTED_ABORT,   /* with one of `codes`, of which `value` are specific; or with any */
    CV_EXPECTED_FRAME,   /* on the marks' identifier, within `value` ns */
    CV_EXPECTED_BOOT_UP, /* within `value` ns */
    CV_EXPECTED_SILENCE, /* on the marks' identifier, for `value` ns */
    CV_EXPECTED_TIME,    /* as the result's timeline has it */
    CV_EXPECTED_STATE    /* `value` */
} cv_expected;

/* What a failing verb expected, as data, so that a scenario can expect the same. */
typedef struct cv_unmet {
    cv_expected kind;
    uint64_t value;
    uint32_t codes[9];
    uint64_t from_ns;   /* from when it waited */
    size_t next_record; /* the first after that moment */
} cv_unmet;

/* Something that covet did to the node from outside the bus, so that the trace lacks it. */
typedef struct cv_intervention {
    const cv_check *check;
    size_t next_record;
    uint64_t at_ns;
    cv_address input; /* which was set to `value`; 0 for a power cycle */
    uint64_t value;
} cv_intervention;

/* The frames of the evidence that matter most. Each is a record's index plus 1, or 0 for none. */
typedef struct cv_marks {
    size_t stimulus;  /* covet's frame to which the node answered wrongly, or not at all */
    size_t offending; /* none where the fault is that a frame did not come */
    uint32_t id;      /* of that frame, or of the one that was awaited */
    uint32_t wording; /* a digest of what was found, the same for each PDO and each number */

    /* The records [undone_from, undone_to) tried other PDOs or entries, and set no scene. */
    size_t undone_from;
    size_t undone_to;

    cv_unmet expectation;
} cv_marks;

typedef struct cv_result {
    const cv_check *check;
    cv_verdict verdict;
    char *message; /* never NULL; with a pass, it is a note or empty; it may have several lines */

    /* Each NULL where it does not apply. */
    char *expected;
    char *observed;
    char *tolerance;

    cv_obstacle obstacle;  /* of a skip, or of the parts that were left out */
    size_t parts_left_out; /* such as PDOs or entries, by a check that judged the rest */

    /* Other checks of the same run, or NULL. */
    const cv_check *blocked_by; /* it reports the fault that kept this one from all or a part */
    const cv_check *caused_by;  /* this finding follows from its finding, which is a headline */
    const cv_check *occasion;   /* a passive rule was broken during it, so a rerun needs it */
    const cv_check *subject;    /* of a case of --baseline or --require; it may have no result */
    bool unselected;            /* it is reported only because the run has met its fault */

    /* The records [first_record, end_record) of the trace, up to the verdict, are the evidence. */
    size_t first_record;
    size_t end_record;
    cv_marks marks;

    char *scenario;      /* the text of one that repeats the finding, or NULL */
    char *scenario_file; /* where the reports have put it, within their directory */

    uint64_t bus_time_ns;
    cv_figure *figures;
    size_t figure_count;
    cv_plot plot;
    cv_timeline timeline;
} cv_result;

/* What the node said of itself at the first contact. */
typedef struct cv_identity {
    char *name; /* 1008h, or NULL */
    uint32_t device_type;
    uint32_t vendor_id;
    uint32_t product_code;
    uint32_t revision;
    uint32_t serial_number;
    bool known; /* false if the node never answered */
} cv_identity;

/* What a run looked at. That decides what the reports can say, and who writes the trace files. */
typedef enum cv_run_kind {
    CV_RUN_NODE,     /* one node; `trace` has all frames */
    CV_RUN_NETWORK,  /* a live network; the frames went to their files as they came */
    CV_RUN_RECORDING /* frames that covet did not cause; `trace` has only the evidence */
} cv_run_kind;

/*
 * What every command's run has. What only one command finds, it adds to `attachments`. Start from
 * {0}; the run owns all that it points to, except the checks.
 */
typedef struct cv_run {
    cv_run_kind kind;
    char *target;      /* in words: "built-in bk5120", "program ./demo" */
    char *description; /* where the dictionary came from */
    uint8_t node_id;
    uint32_t bitrate;
    bool real_clock;
    bool untimed;            /* the frames have no timestamps, so there is no load */
    uint64_t uncertainty_ns; /* of the bus's timestamps */
    uint64_t lateness_ns;    /* the most by which covet was late in an attempt that counted */
    cv_identity identity;
    cv_edition edition;         /* of CiA 301, to which the node is held; unknown if it is not */
    const char *edition_reason; /* a literal: "the node has 100Bh, ..." */
    cv_dictionary *discovered;  /* what stood in for a description, or NULL */

    /* With " --only ID" between them, the command that reruns one check. Each may be NULL. */
    char *rerun_before;
    char *rerun_after;
    bool plays_files;      /* then a scenario's file stands between them instead */
    char *rerun_directory; /* or, unless this is NULL, its `scenario_file` within that */

    char *problem; /* why covet could not do or finish the job, in one or more lines; or NULL */
    char *unseen;  /* what the checks did not get to see, for the headline; or NULL */
    char **notes;  /* what a reader should know about the whole run */
    size_t note_count;

    cv_result *results;
    size_t result_count;
    cv_attachments attachments;
    cv_trace trace;
    cv_intervention *interventions;
    size_t intervention_count;
    size_t intervention_capacity;
    uint64_t bus_time_ns;
    struct cv_load *load; /* the totals of all frames; NULL if `trace` is yet to be counted */
} cv_run;

/* "pass", as in report.json. */
const char *cv_verdict_name(cv_verdict verdict);
size_t cv_run_count(const cv_run *run, cv_verdict verdict);

/* Takes over `note`. */
void cv_run_add_note(cv_run *run, char *note);

/* Adds a line to the run's problem. */
void cv_run_add_problem(cv_run *run, const char *problem);

/* Takes over what the result owns. Pointers to the run's results do not survive this. */
cv_result *cv_run_add_result(cv_run *run, const cv_result *result);

/* The finding that this one is shown under, which may be itself. */
const cv_result *cv_run_headline_of(const cv_run *run, const cv_result *finding);

/* "not-allowed", as in report.json. */
const char *cv_obstacle_name(cv_obstacle obstacle);
bool cv_result_is_blocked(const cv_result *result);

/* NULL if the run has no result of that check. */
cv_result *cv_run_result_of(const cv_run *run, const cv_check *check);

/* Stands for the run itself. Its `error` is the one finding of a run that could not go on. */
extern const cv_check cv_check_of_run;

/* The arguments may include the old message. */
void cv_result_reword(cv_result *result, cv_verdict verdict, const char *format, ...) CV_PRINTF(3);

void cv_result_free(cv_result *result);
void cv_run_free(cv_run *run);

#endif
