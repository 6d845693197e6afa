/* A node that confirms writes and keeps none misleads every check that writes. */
#ifndef HARNESS_ENGINE_JUDGE_DROPPED_WRITES_H
#define HARNESS_ENGINE_JUDGE_DROPPED_WRITES_H

#include "harness/result/result.h"

/*
 * Between two checks: on such a node, makes a finding that follows a confirmed write a blocked
 * skip, and leaves the fault to sdo.write-reads-back. The first such finding has the node tried.
 */
void cv_blame_dropped_writes(cv_test *t, cv_result *result);

/* Whether the node has been found to drop writes, and this is the check that reports it. */
bool cv_owns_dropped_writes(const cv_test *t, const cv_check *check);

#endif
