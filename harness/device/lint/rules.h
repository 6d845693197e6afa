/* The groups of rules, and what they share. */
#ifndef HARNESS_DEVICE_LINT_RULES_H
#define HARNESS_DEVICE_LINT_RULES_H

#include "harness/canopen/canopen.h"
#include "harness/canopen/objects.h"
#include "harness/device/builder.h"

/* The line of a finding about something that the file lacks. */
enum {
    CV_WHOLE_FILE = 1
};

typedef struct cv_linter {
    const cv_dictionary *dictionary;
    cv_builder *findings;
    cv_edition edition;
} cv_linter;

/* What is only doubtful must not be an error: an error fails a node. */
typedef enum cv_severity {
    CV_DOUBTFUL,
    CV_WRONG
} cv_severity;

void cv_lint_mandatory(const cv_linter *linter);
void cv_lint_standard(const cv_linter *linter);
void cv_lint_sub_zero(const cv_linter *linter);
void cv_lint_limits(const cv_linter *linter);
void cv_lint_mappings(const cv_linter *linter);
void cv_lint_identifiers(const cv_linter *linter);
void cv_lint_reserved(const cv_linter *linter);
void cv_lint_device(const cv_linter *linter);

/* The message follows the entry's address. Says nothing of an implied entry. */
void cv_lint_flag(const cv_linter *linter, const cv_entry *entry, cv_severity severity,
                  const char *rule, const char *format, ...) CV_PRINTF(5);

/* The entry, if the file itself gives it a default of a whole-number type; otherwise NULL. */
const cv_entry *cv_lint_given(const cv_linter *linter, cv_address address);

/* Whether it is the COB-ID of SYNC, TIME, EMCY or a PDO. */
bool cv_is_broadcast_cob_id(cv_address address);

/* The value's number on another node than the one that the dictionary was loaded for. */
uint64_t cv_lint_number_on(const cv_linter *linter, const cv_value *value, unsigned node_id);

/* The node-IDs on which a flaw shows. Start from {0}, and add them in ascending order. */
typedef struct cv_affected {
    unsigned count;
    unsigned example; /* the dictionary's node-ID if that is among them, else the lowest */
} cv_affected;

void cv_affect(const cv_linter *linter, cv_affected *affected, unsigned node_id);

/* Whether the flaw shows on the dictionary's node, or on every node. */
bool cv_surely_affected(const cv_linter *linter, const cv_affected *affected);

typedef struct cv_node_words {
    char text[32];
} cv_node_words;

/* " on node 5", or nothing if every node is affected. */
cv_node_words cv_affected_words(const cv_affected *affected);

static inline cv_severity cv_wrong_if(bool sure)
{
    return sure ? CV_WRONG : CV_DOUBTFUL;
}

static inline cv_severity cv_wrong_since_4_2(const cv_linter *linter)
{
    return cv_wrong_if(linter->edition >= CV_EDITION_4_2);
}

#endif
