/*
 * Seeing in the dictionary what an RPDO has done. Prepare it with cv_set_up_visible(), start the
 * node, send cv_rpdo_news(), and expect the frame to be taken or ignored. An output is a mapped
 * entry that covet may change and can read back.
 */
#ifndef SUITES_PDO_SUPPORT_RECEPTION_H
#define SUITES_PDO_SUPPORT_RECEPTION_H

#include "suites/pdo/support/pdo_group.h"

#define CV_NARROW_FILTER "%s works when it is moved to %03Xh, but not on %03Xh, which it takes too"

/* cv_pdo_set_up() for an RPDO that has an output, or can be given one. */
void cv_set_up_visible(cv_test *t, cv_pdo *rpdo, cv_pdo_setup setup);

/* The output at that position of the mapping, or NULL. */
const cv_entry *cv_rpdo_output(const cv_test *t, const cv_pdo *rpdo, size_t position);

/* A frame in which every output differs from the dictionary, or from `frame`. */
cv_frame cv_rpdo_news(cv_test *t, const cv_pdo *rpdo);
cv_frame cv_rpdo_varied(cv_test *t, const cv_pdo *rpdo, cv_frame frame);

cv_seen cv_send_and_settle(cv_test *t, cv_frame frame);

/* False if no output can hold its value, so that nothing is proved. */
bool cv_expect_rpdo_taken(cv_test *t, const cv_pdo *rpdo, const cv_frame *frame, const char *when);

/* The same for news that it sends itself, to an event-driven RPDO. */
bool cv_rpdo_arrives(cv_test *t, const cv_pdo *rpdo);

/* Skips unless one of those two has returned true. */
void cv_need_rpdo_proof(cv_test *t, bool seen);

/* Actions on an event-driven RPDO. If it does not arrive, one fails and the other is blocked. */
void cv_expect_delivery(cv_test *t, void *rpdo);
void cv_need_delivery(cv_test *t, void *rpdo);

/* A bit for each position whose output holds its value from the frame. */
uint64_t cv_rpdo_taken_positions(cv_test *t, const cv_pdo *rpdo, const cv_frame *frame);

/* `what` is a noun: "an invalid RPDO". */
void cv_expect_none_taken(cv_test *t, const cv_pdo *rpdo, cv_seen sent, uint64_t taken,
                          const char *what);
void cv_expect_rpdo_ignored(cv_test *t, const cv_pdo *rpdo, cv_seen sent, const char *what);

#endif
