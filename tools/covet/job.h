/* Checks on the target that a call names, from opening it to the reports and the exit status. */
#ifndef TOOLS_COVET_JOB_H
#define TOOLS_COVET_JOB_H

#include "harness/target/session.h"
#include "reports/formats/console.h"
#include "tools/common/check_options.h"

typedef struct cv_job {
    cv_check_plan plan;
    bool brief;           /* the traffic is only that of the checks: unless verbose, leave it out */
    const char *baseline; /* as in cv_directory */
    bool plays_files;     /* the checks are scenarios */

    /* Comes when the target is open, before the first contact. May be NULL. */
    bool (*prepare)(struct cv_job *job, cv_error *error);

    bool works_apart; /* as in cv_target_spec */

    /* Fills the open session's run in the place of the plan's checks. May be NULL. */
    void (*instead)(struct cv_job *job);

    /* Comes between the last check and the reports, even if no check ran. May be NULL. */
    bool (*conclude)(struct cv_job *job, const char *directory, cv_error *error);
    void *context;

    cv_console console;
    cv_session session;
} cv_job;

/* The command must have the target's and the output's options. Returns the exit status. */
int cv_job_do(const cv_call *call, cv_job *job);

#endif
