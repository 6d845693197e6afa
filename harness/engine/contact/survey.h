/* Before the first check: who the node is, how fast it is, and which of the basics it obeys. */
#ifndef HARNESS_ENGINE_CONTACT_SURVEY_H
#define HARNESS_ENGINE_CONTACT_SURVEY_H

#include "harness/result/check.h"

/* An action that fills the run's identity and the traits, and is lost if the node never answers. */
void cv_survey(cv_test *t, void *context);

#endif
