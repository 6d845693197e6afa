/* The part of the survey that learns how the node resets, and shows and changes its state. */
#ifndef HARNESS_ENGINE_CONTACT_SURVEY_STATES_H
#define HARNESS_ENGINE_CONTACT_SURVEY_STATES_H

#include "harness/result/check.h"

/* Whether it sends a boot-up, and how long it is deaf afterwards. Needs no dictionary. */
void cv_learn_reset(cv_test *t);

/* An action that reads the error register and the EMCY's COB-ID of the node at rest. */
void cv_learn_error_objects(cv_test *t, void *context);

/* It may restore the defaults of a node that refuses to start. */
void cv_learn_states(cv_test *t);

#endif
