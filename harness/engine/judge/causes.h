/* One fault, one headline: finds the findings of a run that follow from another. */
#ifndef HARNESS_ENGINE_JUDGE_CAUSES_H
#define HARNESS_ENGINE_JUDGE_CAUSES_H

#include "harness/result/result.h"

/* Sets `caused_by` in the results. It changes no verdict, and the order of the run does not matter.
 */
void cv_find_causes(cv_run *run, const cv_catalogue *catalogue);

#endif
