/* Reaching the node for the first time, and keeping out of the way of another master. */
#ifndef HARNESS_ENGINE_CONTACT_CONTACT_H
#define HARNESS_ENGINE_CONTACT_CONTACT_H

#include "harness/result/check.h"

/* Ends with the node in Pre-operational, and is lost if it never answers. */
void cv_make_contact(cv_test *t);

/* Why the run must stop, if another master has been heard from that record on; else NULL. */
char *cv_other_master_problem(const cv_test *t, size_t from);

/* Is lost if there has been such a reason in this run. */
void cv_stop_for_other_master(cv_test *t);

#endif
