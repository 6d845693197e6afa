/* 1014h: where the EMCY goes, and whether it is sent at all. */
#include "suites/support/provoke.h"

#define RESERVED_BIT UINT32_C(0x40000000)

static void default_identifier(cv_test *t)
{
    cv_need(t, CV_EMCY_COB_ID, "EMCY");
    const uint32_t cob_id = (uint32_t)cv_get(t, CV_EMCY_COB_ID);
    const uint32_t predefined = CV_ID_EMCY + (uint32_t)cv_node_id(t);
    if ((cob_id & RESERVED_BIT) != 0) {
        cv_warn(t, "1014h is %08Xh, with the reserved bit 30 set", cob_id);
    }
    if (!cv_cob_id_is_valid(cob_id)) {
        cv_note(t, "the EMCY is switched off");
    } else if ((cob_id & ~RESERVED_BIT) != predefined) {
        cv_warn(t, "1014h is %08Xh; unless it was stored so, masters expect the EMCY on %03Xh",
                cob_id, predefined);
    }
}

static void identifier_present(cv_test *t)
{
    const cv_reply reply = cv_try_read(t, CV_EMCY_COB_ID);
    if (reply.status == CV_SDO_DONE) {
        return;
    }
    if (reply.status != CV_SDO_ABORTED) {
        cv_blocked(t, "sdo.abort-absent-object,od.described-entries-readable",
                   "reading 1014h gives %s", cv_reply_text(t, reply));
    }
    cv_suppose_emcy(t);
    const cv_provoked error = cv_need_error(t);
    cv_fail(t, "%s gives an EMCY, but the node has no 1014h, which every sender of EMCYs must have",
            error.name);
}

/* An error that the node has been seen to report and to end, and then 1014h made invalid. */
static cv_provoked switch_off(cv_test *t)
{
    cv_need_writable(t, CV_EMCY_COB_ID, "EMCY identifier");
    cv_provoked error = cv_need_error(t);
    cv_need_error_ended(t, &error);
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_EMCY_COB_ID, CV_COB_ID_INVALID | cv_emcy_id(t));
    return error;
}

static void off_when_invalid(cv_test *t)
{
    const cv_provoked error = switch_off(t);
    cv_expect_silence(t, cv_repeat_cause(t, &error), cv_emcy_id(t), error.within_ns,
                      "EMCY although 1014h is invalid");
}

static void follows_identifier(cv_test *t)
{
    const cv_provoked error = switch_off(t);
    const uint32_t id = cv_free_id(t);
    cv_set(t, CV_EMCY_COB_ID, id);
    const cv_seen cause = cv_repeat_cause(t, &error);
    const cv_seen emcy = cv_expect_next(t, cause, id, error.within_ns + cv_patience_ns(t),
                                        "EMCY on the identifier written to 1014h");
    cv_expect_silence(t, cause, cv_emcy_id(t), cv_between(cause, emcy).ns + cv_settle_ns(t),
                      "EMCY on the former identifier");
}

#define COB_ID "CiA 301, object 1014h"

static const cv_check checks[] = {
    {"emcy.default-identifier", default_identifier, "1014h holds 80h plus the node-ID", COB_ID,
     "Emergency 01"},
    {"emcy.identifier-present", identifier_present, "A node that sends EMCYs has 1014h", COB_ID,
     NULL},
    {"emcy.off-when-invalid", off_when_invalid, "With bit 31 of 1014h set, no EMCY is sent", COB_ID,
     NULL},
    {"emcy.follows-identifier", follows_identifier,
     "The EMCY moves to the identifier that is written to 1014h", COB_ID, NULL},
};

CV_CHECKS(emcy_identifier, checks);
