/* Having a TPDO sent at will, where the subject is its data or its identifier. */
#ifndef SUITES_PDO_SUPPORT_TRANSMISSION_H
#define SUITES_PDO_SUPPORT_TRANSMISSION_H

#include "suites/pdo/support/pdo_group.h"

/* Sets up a TPDO that comes regularly: at each SYNC, or else by its timer. */
void cv_set_up_regular(cv_test *t, cv_pdo *tpdo, cv_pdo_setup setup);

/* Returns the moment after which each such TPDO is due, with fresh data. */
cv_seen cv_provoke_regular(cv_test *t, cv_frame sync);

/* Its frame. The check is blocked if there is none. */
cv_seen cv_need_regular_frame(cv_test *t, cv_seen after, const cv_pdo *tpdo);

/* Changes what it can of the mapped entries: at rest they are mostly 0, which hides a mix-up. */
void cv_vary_inputs(cv_test *t, const cv_pdo *tpdo);

/* Expects the length of the mapping, and the values that the dictionary holds. */
void cv_expect_tpdo_data(cv_test *t, cv_frame sync, const cv_pdo *tpdo, cv_seen seen);

#endif
