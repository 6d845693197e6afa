/*
 * Verbs that judge an LSS slave, on a bus without other nodes. A check begins with cv_need_lss(),
 * and hands the result to each verb that changes the node-ID, so that the change is undone
 * afterwards.
 */
#ifndef SUITES_LSS_SUPPORT_LSS_H
#define SUITES_LSS_SUPPORT_LSS_H

#include "suites/support/lss_master.h"

/* The text of CiA 305 is not public, so a service that is missing only warns. */
#define CV_LSS_SOURCE "Assumed from CANopenNode's LSS master and slave, as CiA 305 is not public: "

/* What has to be undone after the check. */
typedef struct cv_lss {
    bool renumbered;
    bool stored;
} cv_lss;

/*
 * Puts the node into the configuration state, or skips. After the check, however that ends, the
 * node is in the waiting state and has its node-ID again.
 */
cv_lss *cv_need_lss(cv_test *t);

/* The same, but it fails a node that does not answer although its description promises LSS. */
cv_lss *cv_expect_lss(cv_test *t);

/* cv_lss_try() with less patience, for a service that the node need not have. */
cv_seen cv_lss_try_briefly(cv_test *t, cv_frame request);

/* `what` is the request: "the inquiry of the node-ID". The first two return the parameter. */
uint32_t cv_lss_expect_answer(cv_test *t, cv_seen answer, uint8_t command, const char *what);
uint32_t cv_lss_expect(cv_test *t, cv_frame request, uint8_t command, const char *what);
void cv_lss_expect_none(cv_test *t, cv_frame request, const char *what);

/* For a service that the node may lack: it warns where there is no answer, and returns false. */
bool cv_lss_is_served(cv_test *t, cv_seen answer, const char *what);

/* How long to listen for an answer that must not come. */
uint64_t cv_lss_silence_ns(const cv_test *t);

/* Fails unless the node is in that state. `when` is "after the switch". */
void cv_lss_expect_state(cv_test *t, cv_lss_state state, const char *when);

/* Both return the error code. */
uint8_t cv_lss_configure_node_id(cv_test *t, cv_lss *lss, uint8_t node_id);
uint8_t cv_lss_store(cv_test *t, cv_lss *lss);

/* The four parts of 1018h, by SDO. Valid until the check ends. */
const uint32_t *cv_lss_need_address(cv_test *t);
const char *cv_lss_part_name(unsigned part);

/* The next boot-up under any node-ID, and one from `after` until now. */
cv_seen cv_await_any_boot_up(cv_test *t, cv_seen after);
cv_seen cv_any_boot_up_since(cv_test *t, cv_seen after);

/* Takes the node-ID away. It begins in the configuration state and ends in the waiting state. */
void cv_lss_unconfigure(cv_test *t, cv_lss *lss);

#endif
