/* Whether the node has the MPDOs of which its description tells. */
#include "suites/mpdo/support/mpdo.h"

typedef struct {
    cv_direction direction;
    cv_mpdo_mode mode;
    uint16_t list; /* that serves it, or 0 */
} role;

static bool can_be_sent(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return cv_index_of(entry->address) >= CV_INDEX_VENDOR && cv_fits(entry, CV_TPDO) &&
           cv_type_of(entry->type)->bits <= CV_MPDO_DATA_BITS;
}

static void take_role(cv_test *t, void *context)
{
    const role *wanted = context;
    const cv_entries sendable = cv_select(t, can_be_sent, 1);
    const bool carries =
        wanted->direction == CV_TPDO && wanted->mode == CV_MPDO_DESTINATION && sendable.count > 0;
    cv_need_multiplexed(t, wanted->direction, wanted->mode, carries ? sendable.items[0] : NULL);
}

static void modes_accepted(cv_test *t)
{
    role roles[] = {
        {CV_RPDO, CV_MPDO_SOURCE, CV_MPDO_DISPATCHING_LIST},
        {CV_RPDO, CV_MPDO_DESTINATION, 0},
        {CV_TPDO, CV_MPDO_SOURCE, CV_MPDO_SCANNER_LIST},
        {CV_TPDO, CV_MPDO_DESTINATION, 0},
    };
    cv_need_mpdo(t);
    bool has_any = false;
    for (size_t i = 0; i < CV_COUNT(roles); i++) {
        const char *refusal = cv_try_or_skip(t, take_role, &roles[i]);
        has_any = has_any || refusal == NULL;
        if (refusal != NULL && roles[i].list != 0 && cv_has_mpdo_list(t, roles[i].list)) {
            cv_warn(t, "the list in %04Xh serves no PDO: %s", roles[i].list, refusal);
        }
    }
    if (!has_any) {
        cv_warn(t, "the description tells of MPDOs, but no PDO takes FEh or FFh as its mapping");
    }
}

static const cv_check checks[] = {
    {"mpdo.modes-accepted", modes_accepted,
     "A node that is described with MPDOs takes and keeps FEh or FFh in a mapping",
     "CiA 301 4.2, 7.5.2.36 and 7.5.2.38; CiA 306 1.1, 4.4", NULL},
};

CV_CHECKS(mpdo_announcement, checks);
