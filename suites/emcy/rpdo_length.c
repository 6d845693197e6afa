/* What the node reports when an RPDO does not have the length of its mapping. */
#include "suites/support/provoke.h"

enum {
    LONGEST_PDO = 8,
    GENERIC_PROTOCOL = 0x8200
};

/* The specific codes are optional, so that the code of their class is vaguer but not wrong. */
static void grade(cv_test *t, cv_seen emcy, uint16_t specific)
{
    const uint16_t code = cv_emcy_code(&emcy.frame);
    if (code == CV_EMCY_COMMUNICATION || code == GENERIC_PROTOCOL) {
        cv_note(t, "the node reports %04Xh, where %04Xh would say more", code, specific);
    } else if (code != specific) {
        cv_warn(t, "the wrong length is reported as %04Xh; masters look for %04Xh", code, specific);
    }
}

/* Starts the node, and returns a frame of the right length, to which it has not objected. */
static cv_frame begin(cv_test *t, cv_pdo *rpdo)
{
    cv_pdo_set_up(t, rpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const cv_frame whole = cv_rpdo_frame(t, rpdo);
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen emcy = cv_next_provoked_emcy(t, cv_send(t, whole), cv_settle_ns(t));
    const uint16_t code = cv_emcy_code(&emcy.frame);
    if (emcy.found && (code == CV_EMCY_PDO_TOO_SHORT || code == CV_EMCY_PDO_TOO_LONG)) {
        cv_mismatch(t, "an RPDO of the mapped length is reported as a length error", "no EMCY",
                    cv_say(t, "EMCY %04Xh", code), NULL);
    }
    return whole;
}

/* Returns whether the error has been seen to end, so that the node will report the next. */
static bool expect_too_short(cv_test *t, cv_frame whole, uint8_t length)
{
    cv_frame cut = whole;
    cut.length = length;
    const cv_seen emcy = cv_next_provoked_emcy(t, cv_send(t, cut), cv_patience_ns(t));
    if (!emcy.found) {
        cv_warn(t, "a length of %u in place of %u gives no EMCY; other tools expect 8210h", length,
                whole.length);
        return false;
    }
    grade(t, emcy, CV_EMCY_PDO_TOO_SHORT);
    cv_enter(t, CV_OPERATIONAL);
    cv_send(t, whole);
    return cv_next_error_reset(t, emcy, cv_between(emcy, cv_now(t)).ns + cv_patience_ns(t)).found;
}

static void shorten(cv_test *t, cv_pdo *rpdo)
{
    const cv_frame whole = begin(t, rpdo);
    bool ended = expect_too_short(t, whole, (uint8_t)(whole.length - 1));
    if (ended && whole.length > 1) {
        ended = expect_too_short(t, whole, 0);
    }
    if (!ended) {
        cv_reset_node(t);
    }
}

static void short_rpdo(cv_test *t)
{
    cv_need_prompt_emcy(t);
    cv_for_each_pdo(t, CV_RPDO, shorten);
}

static void lengthen(cv_test *t, cv_pdo *rpdo)
{
    cv_frame frame = begin(t, rpdo);
    if (frame.length == LONGEST_PDO) {
        cv_skip(t, "%s fills its frame", rpdo->name);
    }
    frame.length++;
    const cv_seen emcy = cv_next_provoked_emcy(t, cv_send(t, frame), cv_reporting_ns(t));
    if (!emcy.found) {
        cv_note(t, "the node takes the surplus byte without an EMCY, as it may");
    } else {
        grade(t, emcy, CV_EMCY_PDO_TOO_LONG);
    }
}

static void long_rpdo(cv_test *t)
{
    cv_need_prompt_emcy(t);
    cv_for_one_pdo(t, CV_RPDO, lengthen);
}

#define LENGTH "CiA 301, RPDO mapping and emergency error codes"

static const cv_check checks[] = {
    {"emcy.short-rpdo", short_rpdo,
     "An RPDO that is too short or empty is reported by an EMCY, best 8210h", LENGTH,
     "Emergency 04"},
    {"emcy.long-rpdo", long_rpdo,
     "An RPDO that is too long is reported as EMCY 8220h, or not at all", LENGTH, NULL},
};

CV_CHECKS(emcy_rpdo_length, checks);
