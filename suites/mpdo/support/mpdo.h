/* Turning a PDO into a multiplexed one, and the frames that it carries. */
#ifndef SUITES_MPDO_SUPPORT_MPDO_H
#define SUITES_MPDO_SUPPORT_MPDO_H

#include "harness/canopen/mpdo.h"
#include "harness/engine/test.h"

bool cv_describes_mpdo(cv_test *t);

/*
 * Skips unless the description tells of MPDOs. That a node takes FEh or FFh shows nothing, since
 * many do not look at a mapping until they use it.
 */
void cv_need_mpdo(cv_test *t);

/* Whether the description has a row of the list that begins at that index. */
bool cv_has_mpdo_list(cv_test *t, uint16_t first_index);

/* Sets all rows of that list to 0, and returns the first. Skips if the node has none. */
cv_address cv_clear_mpdo_list(cv_test *t, uint16_t first_index);

/*
 * Makes a PDO, which need not be loaded, a valid and event-driven MPDO without timers, or skips.
 * `carried` is the entry of a producer in destination address mode, and otherwise NULL.
 */
void cv_multiplex(cv_test *t, cv_pdo *pdo, cv_mpdo_mode mode, const cv_entry *carried);

/* The first PDO on which cv_multiplex() succeeds. One that has the mode already goes first. */
cv_pdo cv_need_multiplexed(cv_test *t, cv_direction direction, cv_mpdo_mode mode,
                           const cv_entry *carried);

const char *cv_mpdo_mode_name(cv_mpdo_mode mode);

#endif
