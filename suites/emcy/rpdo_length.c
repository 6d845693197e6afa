/* What the node reports when an RPDO does not have the length of its mapping. */
#include "suites/support/lost_master.h"
#include "suites/support/provoke.h"

enum {
    LONGEST_PDO = 8,
    GENERIC_PROTOCOL = 0x8200
};

/* Where the specific code is optional, the code of its class is vaguer but not wrong. */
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

/* The node may have something else to report first. */
static void expect_length_error(cv_test *t, cv_seen first)
{
    for (cv_seen emcy = first; cv_emcy_code(&emcy.frame) != CV_EMCY_PDO_TOO_SHORT;) {
        emcy = cv_next_provoked_emcy(t, emcy, cv_reporting_ns(t));
        if (!emcy.found || cv_between(first, emcy).ns > cv_patience_ns(t)) {
            cv_point_at(t, first);
            cv_mismatch(t, "a short RPDO is reported with the wrong code", "EMCY 8210h",
                        cv_say(t, "EMCY %04Xh", cv_emcy_code(&first.frame)), NULL);
        }
    }
}

/* Returns whether the error has been seen to end, so that the node will report the next. */
static bool expect_too_short(cv_test *t, cv_frame whole, uint8_t length)
{
    cv_frame cut = whole;
    cut.length = length;
    const cv_seen emcy = cv_next_provoked_emcy(t, cv_send(t, cut), cv_patience_ns(t));
    if (!emcy.found) {
        cv_fail_since(t, CV_EDITION_4_2, "a length of %u in place of %u gives no EMCY 8210h",
                      length, whole.length);
        return false;
    }
    if (cv_edition_of(t) < CV_EDITION_4_2) {
        grade(t, emcy, CV_EMCY_PDO_TOO_SHORT);
    } else {
        expect_length_error(t, emcy);
    }
    cv_enter(t, CV_OPERATIONAL);
    cv_send(t, whole);
    /* The error reset may be that of another error. */
    return cv_next_error_reset(t, emcy, cv_between(emcy, cv_now(t)).ns + cv_patience_ns(t)).found &&
           (cv_get(t, CV_ERROR_REGISTER) & CV_COMMUNICATION_ERROR &
            ~(uint64_t)cv_traits_of(t)->error_register) == 0;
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

/*
 * Which failures are serious is the vendor's to say, so a short RPDO may be one. Edition 4.0 has no
 * word on that at all. But the end of an error is no failure.
 */
static void watch_state_around_error(cv_test *t, cv_pdo *rpdo)
{
    cv_make_loss_visible(t);
    cv_watch_state(t);
    const cv_frame whole = begin(t, rpdo);
    if (cv_state(t) != CV_OPERATIONAL) {
        cv_blocked(t, "nmt.start-from-pre-operational,heartbeat.state-byte",
                   "the node is not Operational after a start and a whole RPDO");
    }
    cv_frame cut = whole;
    cut.length--;
    const cv_seen emcy = cv_next_provoked_emcy(t, cv_send(t, cut), cv_reporting_ns(t));
    cv_settle(t);
    const uint8_t state = cv_state(t);
    if (state != CV_OPERATIONAL) {
        (cv_edition_of(t) < CV_EDITION_4_2 ? cv_note : cv_warn)(
            t, "a short RPDO takes the node to %s, as CiA 301 wants only for a serious failure",
            cv_state_name(state));
        cv_enter(t, CV_OPERATIONAL);
    }
    const bool was_started = cv_state(t) == CV_OPERATIONAL;
    const cv_seen mended = cv_send(t, whole);
    if (was_started && emcy.found && cv_next_error_reset(t, mended, cv_reporting_ns(t)).found) {
        cv_expect_unmoved(t, mended, CV_OPERATIONAL, "with the error reset");
    }
}

static void keeps_state(cv_test *t)
{
    cv_for_one_pdo(t, CV_RPDO, watch_state_around_error);
}

#define LENGTH "CiA 301 4.2, 7.5.2.36"

static const cv_check checks[] = {
    {"emcy.short-rpdo", short_rpdo, "An RPDO that is too short or empty is reported as EMCY 8210h",
     LENGTH, "Emergency 04"},
    {"emcy.long-rpdo", long_rpdo,
     "An RPDO that is too long is reported as EMCY 8220h, or not at all", LENGTH, NULL},
    {"emcy.harmless-error-keeps-state", keeps_state,
     "Neither a short RPDO nor the error reset takes the node out of Operational",
     "CiA 301 4.2, 7.3.2.3 and 7.5.2.32", NULL},
};

CV_CHECKS(emcy_rpdo_length, checks);
