/* Verbs for emergency messages. */
#ifndef HARNESS_ENGINE_VERBS_EMCY_H
#define HARNESS_ENGINE_VERBS_EMCY_H

#include "harness/engine/verbs/traffic.h"

enum {
    CV_EMCY_REGISTER_BYTE = 2
};

/* False where the node sends no EMCY: it lacks 1014h, or that was invalid after a reset. */
bool cv_has_emcy(const cv_test *t);
uint32_t cv_emcy_id(const cv_test *t);
void cv_need_emcy(cv_test *t);

/* Until the check ends, takes a node without 1014h for one that sends on the predefined identifier.
 */
void cv_suppose_emcy(cv_test *t);

uint16_t cv_emcy_code(const cv_frame *frame);

/* The next EMCY that reports an error, and the next that reports the end of one (code 00xxh). */
cv_seen cv_next_emcy(cv_test *t, cv_seen after, uint64_t timeout_ns);
cv_seen cv_next_error_reset(cv_test *t, cv_seen after, uint64_t timeout_ns);

/* An EMCY that covet's frames may have caused: not one of current, voltage, heat or hardware. */
cv_seen cv_next_provoked_emcy(cv_test *t, cv_seen after, uint64_t timeout_ns);

#endif
