#include "harness/engine/state.h"

cv_frame cv_prepare_sync(cv_test *t)
{
    const uint64_t cob_id = cv_get_or(t, CV_SYNC_COB_ID, CV_ID_SYNC);
    /* The period first, lest it start a watchdog. But a producer may insist on having one. */
    if ((cob_id & CV_COB_ID_PRODUCER) != 0 && cv_can_write(t, CV_CYCLE_PERIOD)) {
        cv_try_write(t, CV_CYCLE_PERIOD, 0);
    }
    cv_set_if_present(t, CV_SYNC_COB_ID, cob_id & ~(uint64_t)CV_COB_ID_PRODUCER);
    cv_set_if_present(t, CV_CYCLE_PERIOD, 0);
    cv_set_if_present(t, CV_SYNC_OVERFLOW, 0);
    cv_set_if_present(t, CV_SYNC_WINDOW, 0);
    return (cv_frame){.id = cob_id & CV_ID_MASK};
}
