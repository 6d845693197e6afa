/*
 * One row of the matrix: a service that runs, against every disturbance. A check describes its
 * service as a cv_activity and hands it to cv_walk_disturbances().
 *
 * A sound node gets the disturbances in one series, which is quick. Only after a finding is the
 * service tried undisturbed, and then under each suspect alone on a fresh node, to name those that
 * are to blame.
 */
#ifndef SUITES_INTERPLAY_SUPPORT_MATRIX_H
#define SUITES_INTERPLAY_SUPPORT_MATRIX_H

#include "suites/interplay/support/disturbances.h"

typedef struct cv_activity cv_activity;

struct cv_activity {
    const char *name;   /* "heartbeat" */
    const char *owners; /* of a fault that it has undisturbed */
    void *context;

    /* Sets the service up in Pre-operational, or skips. The node is then started. */
    void (*set_up)(cv_test *t, cv_activity *activity);

    /* Applies the disturbances, of which there may be none, and judges the service. */
    void (*endure)(cv_test *t, cv_activity *activity, cv_disturbances series);

    /*
     * Judges that the service has ended, given the moment of a reset or of `switch_off`. Both are
     * NULL for one that cannot be ended.
     */
    void (*switch_off)(cv_test *t, cv_activity *activity);
    void (*expect_ended)(cv_test *t, cv_activity *activity, cv_seen end);

    /* Asks the node for its state; NULL for cv_state(). */
    uint8_t (*state)(cv_test *t, cv_activity *activity);

    cv_address own[4]; /* not written; a PDO's entry stands for both of its objects */
    cv_address rival;  /* any other value would end the service */
    unsigned excludes; /* disturbances that involve this are left out */
    bool is_further;   /* another of its kind has had all: it gets only writes to its own object */
    unsigned pauses;   /* under these it need only come back afterwards */

    /* Kept by the functions below. */
    cv_scene scene;
    uint64_t error_register;
    cv_disturbances suspects; /* applied since the service was last seen to be sound */
};

void cv_walk_disturbances(cv_test *t, cv_activity *activity);

/* Sets the service up again on a fresh node, and starts that. */
void cv_restart_activity(cv_test *t, cv_activity *activity);

/* Names the disturbance as the step and applies it. Returns the moment from which no EMCY is due.
 */
cv_seen cv_disturb(cv_test *t, cv_activity *activity, cv_disturbance *disturbance);

/* The service has been judged since the last disturbance, and was sound. */
void cv_clear_suspects(cv_activity *activity);

/* Expects no boot-up and no EMCY since `after`, and 1001h as it was. It does not ask the state. */
void cv_expect_no_error(cv_test *t, cv_activity *activity, cv_seen after);

/* The same, and that the node is Operational. */
void cv_expect_no_side_effect(cv_test *t, cv_activity *activity, cv_seen after);

#endif
