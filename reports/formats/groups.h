/* The findings of a run by their cause. */
#ifndef REPORTS_FORMATS_GROUPS_H
#define REPORTS_FORMATS_GROUPS_H

#include "harness/result/result.h"

/* Each returns results that NULL ends. The caller frees the array. */

/* The findings that follow from no other. The one with the gravest verdict in its group is first.
 */
const cv_result **cv_headlines_of(const cv_run *run);

/* The findings that follow from a headline. */
const cv_result **cv_consequences_of(const cv_run *run, const cv_result *headline);

/* The checks that a headline, or one of its consequences, kept from all or a part of their work. */
const cv_result **cv_blocked_by(const cv_run *run, const cv_result *headline);

size_t cv_count_results(const cv_result *const *results);

/* "12 checks: a, b (in part) and 10 more", with up to `most` ids; or NULL. The caller frees it. */
char *cv_blocked_in_words(const cv_run *run, const cv_result *headline, size_t most);

#endif
