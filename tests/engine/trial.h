/* Runs checks on a built-in node inside the test's own process. */
#ifndef TESTS_ENGINE_TRIAL_H
#define TESTS_ENGINE_TRIAL_H

#include "harness/engine/runner.h"
#include "harness/target/spec.h"
#include "suites/defects/faulty.h"

typedef struct trial {
    cv_target_spec spec;
    const cv_defect *quirk; /* one that is in no catalogue */
    void (*redescribe)(cv_dictionary *dictionary);
    bool guarded;         /* the engine takes it for hardware */
    const char *eds;      /* instead of the node's own */
    const char *intruder; /* a frame that the neighbour sends in place of its heartbeat */
    bool undescribed;
    bool with_neighbour; /* node 9, whose heartbeat and PDO run */
    bool like_hardware;  /* no power cycle, no inputs, no outputs */
    cv_settings settings;

    uint64_t seed;          /* of a shuffle; 0 for none */
    const char *only;       /* globs with commas; NULL for all */
    const char *skip;       /* suites, with commas */
    const cv_check *checks; /* instead of the catalogue's */
    size_t check_count;

    /* Called instead of running checks. */
    void (*instead)(const cv_target *target, const cv_settings *settings, cv_run *run);
} trial;

/* The caller frees the run. */
cv_run run_trial(trial what);

const cv_result *result_of(const cv_run *run, const char *id);

/* The ids of the checks with that verdict, with commas. Valid until the next call. */
const char *ids_with(const cv_run *run, cv_verdict verdict);

/* The same for the findings that follow from no other. */
const char *headlines_of(const cv_run *run);

#endif
