/* The catalogue of all checks. */
#ifndef SUITES_SUITES_H
#define SUITES_SUITES_H

#include "harness/result/check.h"

/* Every check, in the usual order. The caller frees `checks`. */
cv_selection cv_all_checks(void);

/* The same, with what the engine has to know about them. The caller frees `checks.checks`. */
cv_catalogue cv_whole_catalogue(void);

#endif
