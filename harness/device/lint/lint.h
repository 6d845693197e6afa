/*
 * What is wrong with a device description, whatever its format. cv_lint() only reads the
 * dictionary, and the caller frees the findings. docs/descriptions/lint.md lists the rules.
 */
#ifndef HARNESS_DEVICE_LINT_LINT_H
#define HARNESS_DEVICE_LINT_LINT_H

#include "harness/canopen/canopen.h"
#include "harness/device/dictionary.h"

typedef struct cv_findings {
    cv_finding *items; /* by line */
    size_t count;
} cv_findings;

/* The reader's findings and those of the rules. They do not depend on the dictionary's life. */
cv_findings cv_lint(const cv_dictionary *dictionary);

/* The same by that edition of CiA 301, whatever signs of age the description shows. */
cv_findings cv_lint_by(const cv_dictionary *dictionary, cv_edition edition);

void cv_findings_free(cv_findings *findings);

/* The data type that CiA 301 gives an entry, or 0. */
uint16_t cv_standard_type(cv_address address);

#endif
