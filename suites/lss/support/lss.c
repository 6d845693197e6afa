#include "suites/lss/support/lss.h"

#define RESET_REACTION_NS (2 * CV_SECOND)

uint64_t cv_lss_silence_ns(const cv_test *t)
{
    return cv_max(2 * cv_settle_ns(t), cv_scaled_ms(t, 20) * CV_MS);
}

static uint64_t brief_patience_ns(const cv_test *t)
{
    return cv_scaled_ms(t, 100) * CV_MS;
}

cv_seen cv_lss_try_briefly(cv_test *t, cv_frame request)
{
    return cv_next(t, cv_send(t, request), CV_ID_LSS_ANSWER, brief_patience_ns(t));
}

uint32_t cv_lss_expect_answer(cv_test *t, cv_seen answer, uint8_t command, const char *what)
{
    const cv_frame *frame = &answer.frame;
    if (!answer.found || frame->flags != 0 || frame->length != 8 || frame->data[0] != command) {
        if (answer.found) {
            cv_point_at(t, answer);
        }
        cv_mismatch(t, cv_say(t, "%s answer to %s", answer.found ? "wrong" : "no", what),
                    cv_say(t, "eight bytes on 7E4h that begin with %02Xh", command),
                    answer.found ? cv_frame_text(t, frame) : "none", NULL);
    }
    return cv_lss_value(frame);
}

uint32_t cv_lss_expect(cv_test *t, cv_frame request, uint8_t command, const char *what)
{
    return cv_lss_expect_answer(t, cv_lss_try(t, request), command, what);
}

bool cv_lss_is_served(cv_test *t, cv_seen answer, const char *what)
{
    if (!answer.found) {
        cv_warn(t, "no answer to %s; masters assume that an LSS slave has that service", what);
    }
    return answer.found;
}

void cv_lss_expect_none(cv_test *t, cv_frame request, const char *what)
{
    cv_expect_silence(t, cv_send(t, request), CV_ID_LSS_ANSWER, cv_lss_silence_ns(t),
                      cv_say(t, "answer to %s", what));
}

static void expect_inquiry_answer(cv_test *t, cv_seen answer, const char *what)
{
    const bool is_vendor = answer.frame.data[0] == CV_LSS_INQUIRE_VENDOR;
    cv_lss_expect_answer(t, answer, is_vendor ? CV_LSS_INQUIRE_VENDOR : CV_LSS_INQUIRE_NODE_ID,
                         what);
}

void cv_lss_expect_state(cv_test *t, cv_lss_state state, const char *when)
{
    const char *what = cv_say(t, "an inquiry %s", when);
    if (state == CV_LSS_WAITING) {
        cv_lss_expect_none(t, cv_lss_inquiry(), what);
        cv_lss_expect_none(t, cv_lss_request(CV_LSS_INQUIRE_VENDOR, 0), what);
    } else {
        expect_inquiry_answer(t, cv_lss_try_inquiries(t, cv_patience_ns(t)), what);
    }
}

uint8_t cv_lss_configure_node_id(cv_test *t, cv_lss *lss, uint8_t node_id)
{
    lss->renumbered = true;
    return (uint8_t)cv_lss_expect(t, cv_lss_request(CV_LSS_CONFIGURE_NODE_ID, node_id),
                                  CV_LSS_CONFIGURE_NODE_ID,
                                  cv_say(t, "the configuration of node-ID %u", node_id));
}

uint8_t cv_lss_store(cv_test *t, cv_lss *lss)
{
    lss->stored = true;
    return (uint8_t)cv_lss_expect(t, cv_lss_request(CV_LSS_STORE, 0), CV_LSS_STORE,
                                  "the store command");
}

const uint32_t *cv_lss_need_address(cv_test *t)
{
    uint32_t *address = cv_temporary(t, CV_LSS_ADDRESS_PARTS, sizeof *address);
    for (unsigned part = 0; part < CV_LSS_ADDRESS_PARTS; part++) {
        cv_need(t, CV_VENDOR_ID + part, "complete LSS address");
        address[part] = (uint32_t)cv_get(t, CV_VENDOR_ID + part);
    }
    return address;
}

const char *cv_lss_part_name(unsigned part)
{
    static const char *const names[CV_LSS_ADDRESS_PARTS] = {"vendor-ID", "product code",
                                                            "revision number", "serial number"};
    return names[part];
}

static bool is_any_boot_up(const cv_record *record, const void *context)
{
    (void)context;
    const uint32_t id = record->frame.id;
    return record->origin == CV_FROM_NODE && id >= CV_ID_ERROR_CONTROL && id != CV_ID_LSS_ANSWER &&
           record->frame.data[0] == CV_BOOT_UP;
}

cv_seen cv_await_any_boot_up(cv_test *t, cv_seen after)
{
    return cv_next_match(t, after, is_any_boot_up, NULL, CV_LSS_SLOW_NS);
}

cv_seen cv_any_boot_up_since(cv_test *t, cv_seen after)
{
    return cv_next_match(t, after, is_any_boot_up, NULL, cv_between(after, cv_now(t)).ns);
}

/* A node that does not tell its node-ID shows by its SDO server that it still has one. */
static bool shows_node_id(cv_test *t, cv_seen answer)
{
    return answer.frame.data[0] == CV_LSS_INQUIRE_NODE_ID
               ? answer.frame.data[1] != CV_LSS_NO_NODE_ID
               : cv_answers_within(t, brief_patience_ns(t));
}

void cv_lss_unconfigure(cv_test *t, cv_lss *lss)
{
    const uint8_t error = cv_lss_configure_node_id(t, lss, CV_LSS_NO_NODE_ID);
    if (error != CV_LSS_DONE) {
        cv_skip(t, "the node cannot be left without a node-ID: it refuses FFh with error %u",
                error);
    }
    cv_lss_switch(t, CV_LSS_WAITING);
    const cv_seen reset = cv_nmt(t, CV_NMT_RESET_COMMUNICATION);
    cv_settle(t);
    cv_seen answer = cv_lss_try_reach(t);
    while (answer.found && shows_node_id(t, answer) &&
           cv_between(reset, answer).ns < RESET_REACTION_NS) {
        answer = cv_lss_try_reach(t);
    }
    expect_inquiry_answer(t, answer, "an inquiry after a reset with node-ID FFh");
    if (answer.frame.data[0] == CV_LSS_INQUIRE_NODE_ID) {
        cv_expect_hex(t, "node-ID after a reset with node-ID FFh", answer.frame.data[1],
                      CV_LSS_NO_NODE_ID);
    } else if (shows_node_id(t, answer)) {
        cv_fail(t, "the node still answers SDO requests after a reset with node-ID FFh");
    }
    cv_lss_switch(t, CV_LSS_WAITING);
}

static void leave(cv_test *t, void *context)
{
    const cv_lss *lss = context;
    if (!lss->renumbered) {
        cv_lss_switch(t, CV_LSS_WAITING);
        return;
    }
    bool back = cv_lss_try_bring_back(t, lss->stored);
    if (!back && cv_can_cycle_power(t)) {
        cv_await_any_boot_up(t, cv_cycle_power(t));
        back = cv_lss_try_bring_back(t, lss->stored);
    }
    if (!back) {
        cv_report_leftover(
            t, cv_say(t, "could not give the node its node-ID %u again", cv_node_id(t)));
    }
}

cv_lss *cv_expect_lss(cv_test *t)
{
    cv_need_empty_bus(t);
    cv_lss *lss = cv_temporary(t, 1, sizeof *lss);
    cv_defer_early(t, leave, lss);
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    const bool promised = cv_dictionary_of(t)->info.lss_supported;
    const cv_seen answer =
        cv_lss_try_inquiries(t, promised ? cv_patience_ns(t) : brief_patience_ns(t));
    if (!answer.found && !promised) {
        cv_skip(t, "the node has no LSS: it does not answer, and its description promises none");
    }
    if (!answer.found &&
        cv_lss_try(t, cv_lss_request(CV_LSS_CONFIGURE_NODE_ID, cv_node_id(t))).found) {
        cv_skip(t, "the node has LSS, but answers no inquiry, by which covet tells its LSS state");
    }
    if (!answer.found) {
        cv_fail(t,
                "the description says LSS_Supported=1, but the node answers no LSS request after "
                "the switch to the configuration state");
    }
    return lss;
}

static void begin(cv_test *t, void *context)
{
    *(cv_lss **)context = cv_expect_lss(t);
}

cv_lss *cv_need_lss(cv_test *t)
{
    cv_lss *lss = NULL;
    cv_precondition(t, "lss.switch-global", begin, (void *)&lss);
    return lss;
}
