/* 1014h: where the EMCY goes, and whether it is sent at all. */
#include "suites/support/provoke.h"
#include "suites/support/service_ids.h"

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

static void identifier_locked(cv_test *t)
{
    cv_need_writable(t, CV_EMCY_COB_ID, "EMCY identifier");
    cv_need_prompt_emcy(t);
    cv_expect_id_locked(t, CV_EMCY_COB_ID);
}

static void extended_identifier(cv_test *t)
{
    cv_need_writable(t, CV_EMCY_COB_ID, "EMCY identifier");
    cv_need_prompt_emcy(t);
    cv_set(t, CV_EMCY_COB_ID, CV_COB_ID_INVALID | cv_emcy_id(t));
    if (!cv_try_extended_id(t, CV_EMCY_COB_ID, cv_emcy_id(t))) {
        return;
    }
    cv_set(t, CV_EMCY_COB_ID, CV_COB_ID_INVALID | CV_COB_ID_EXTENDED | cv_emcy_id(t));
    cv_set(t, CV_EMCY_COB_ID, cv_emcy_id(t));
    const cv_provoked error = switch_off(t);
    cv_set(t, CV_EMCY_COB_ID, CV_COB_ID_EXTENDED | cv_emcy_id(t));
    if (!cv_expect_extended_frame(t, cv_repeat_cause(t, &error), cv_emcy_id(t),
                                  error.within_ns + cv_patience_ns(t), "EMCY")) {
        cv_fail(t, "the node takes bit 29 of 1014h, and then sends no EMCY at all");
    }
}

static void try_consumer_rules(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint32_t id = CV_ID_EMCY + (uint32_t)cv_sub_of(address);
    cv_set(t, address, CV_COB_ID_INVALID | cv_get(t, address));
    if (cv_try_extended_id(t, address, id)) {
        cv_set(t, address, CV_COB_ID_INVALID | CV_COB_ID_EXTENDED | id);
        cv_note(t, "1028h takes bit 29; what a consumer makes of an EMCY cannot be seen");
    }
    cv_set(t, address, id);
    cv_expect_id_locked(t, address);
}

static bool is_consumer(const cv_test *t, const cv_entry *entry)
{
    return cv_index_of(entry->address) == CV_INDEX_EMCY_CONSUMER && cv_sub_of(entry->address) > 0 &&
           cv_sub_of(entry->address) != cv_node_id(t) && cv_can_write(t, entry->address);
}

static void consumer_identifiers(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_consumer, cv_is_exhaustive(t) ? 0 : 2), try_consumer_rules,
                      "the node has no EMCY consumer (1028h) that can be set");
}

#define COB_ID "CiA 301 4.2, 7.5.2.17"

static const cv_check checks[] = {
    {"emcy.default-identifier", default_identifier, "1014h holds 80h plus the node-ID", COB_ID,
     "Emergency 01"},
    {"emcy.identifier-present", identifier_present, "A node that sends EMCYs has 1014h", COB_ID,
     NULL},
    {"emcy.off-when-invalid", off_when_invalid, "With bit 31 of 1014h set, no EMCY is sent", COB_ID,
     NULL},
    {"emcy.follows-identifier", follows_identifier,
     "The EMCY moves to the identifier that is written to 1014h", COB_ID, NULL},
    {"emcy.identifier-locked", identifier_locked,
     "The identifier in 1014h does not change while it is valid", COB_ID, NULL},
    {"emcy.extended-identifier", extended_identifier,
     "Bit 29 of 1014h is refused, or gives extended frames", COB_ID, NULL},
    {"emcy.consumer-identifiers", consumer_identifiers,
     "An entry of 1028h refuses or keeps bit 29, and keeps its identifier while it is valid",
     "CiA 301 4.2, 7.5.2.31", NULL},
};

CV_CHECKS(emcy_identifier, checks);
