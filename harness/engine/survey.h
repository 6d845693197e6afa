/* The first contact: who the node is, how fast it is, and which of the basics it obeys. */
#ifndef HARNESS_ENGINE_SURVEY_H
#define HARNESS_ENGINE_SURVEY_H

#include <stddef.h>

#include "harness/engine/check.h"

/* A piece that fills the run's identity and the traits, and is lost if the node never answers. */
void cv_survey(cv_test *t, void *context);

/* Why the run must stop, if another master has been heard from that record on; else NULL. */
char *cv_complain_of_master(const cv_test *t, size_t from);

#endif
