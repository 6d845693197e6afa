/* How an LSS master finds a node, and tells it from others. */
#include "suites/lss/support/lss.h"

static void switch_global(cv_test *t)
{
    cv_expect_lss(t);
    const cv_seen start = cv_now(t);
    cv_lss_switch(t, CV_LSS_WAITING);
    cv_lss_expect_state(t, CV_LSS_WAITING, "after the switch to the waiting state");
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    cv_expect_equal(t, "number of answers to the global switches",
                    cv_count(t, start, CV_ID_LSS_ANSWER), 0);
    cv_lss_expect_state(t, CV_LSS_CONFIGURATION, "after two switches to the configuration state");

    cv_lss_switch(t, CV_LSS_WAITING);
    cv_enter(t, CV_STOPPED);
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    cv_lss_expect_state(t, CV_LSS_CONFIGURATION, "after the switch in Stopped");
}

/* Each request would leave things as they are if the node obeyed it. */
static void silent_while_waiting(cv_test *t)
{
    cv_need_lss(t);
    cv_lss_switch(t, CV_LSS_WAITING);
    for (unsigned command = CV_LSS_INQUIRE_VENDOR; command <= CV_LSS_INQUIRE_NODE_ID; command++) {
        cv_lss_expect_none(t, cv_lss_request((uint8_t)command, 0),
                           cv_say(t, "the inquiry %02Xh in the waiting state", command));
    }
    cv_lss_expect_none(t, cv_lss_request(CV_LSS_CONFIGURE_NODE_ID, cv_node_id(t)),
                       "the configuration of the node-ID in the waiting state");
    uint8_t position = 0;
    if (cv_lss_position_of(cv_bitrate(t), &position)) {
        cv_lss_expect_none(t, cv_lss_bit_timing(0, position),
                           "the configuration of the bit timing in the waiting state");
    }
    cv_lss_expect_none(t, cv_lss_request(CV_LSS_STORE, 0),
                       "the store command in the waiting state");
}

static void inquire(cv_test *t)
{
    const uint32_t *address = cv_lss_need_address(t);
    cv_need_lss(t);
    for (unsigned part = 0; part < CV_LSS_ADDRESS_PARTS; part++) {
        const uint8_t command = (uint8_t)(CV_LSS_INQUIRE_VENDOR + part);
        const char *name = cv_lss_part_name(part);
        const char *what = cv_say(t, "the inquiry of the %s", name);
        const cv_seen answer = cv_lss_try(t, cv_lss_request(command, 0));
        if (cv_lss_is_served(t, answer, what)) {
            cv_expect_hex(t, cv_say(t, "%s by LSS, against 1018h", name),
                          cv_lss_expect_answer(t, answer, command, what), address[part]);
        }
    }
    const char *what = "the inquiry of the node-ID";
    const cv_seen answer = cv_lss_try(t, cv_lss_inquiry());
    if (cv_lss_is_served(t, answer, what)) {
        cv_expect_equal(t, "node-ID in the answer to its inquiry",
                        (uint8_t)cv_lss_expect_answer(t, answer, CV_LSS_INQUIRE_NODE_ID, what),
                        cv_node_id(t));
    }
}

/* Sends all but the last request of a row, and returns that. `value` replaces the one at `odd`. */
static cv_frame lead_up(cv_test *t, uint8_t first, const uint32_t *values, unsigned count,
                        unsigned odd, uint32_t value)
{
    for (unsigned i = 0;; i++) {
        const cv_frame request = cv_lss_request((uint8_t)(first + i), i == odd ? value : values[i]);
        if (i + 1 == count) {
            return request;
        }
        const cv_seen sent = cv_lss_tell(t, request);
        const cv_seen early = cv_next(t, sent, CV_ID_LSS_ANSWER, cv_between(sent, cv_now(t)).ns);
        if (early.found) {
            cv_mismatch(
                t, cv_say(t, "the node answers too early, after request %u of %u", i + 1, count),
                "no answer before the last request", cv_frame_text(t, &early.frame), NULL);
        }
    }
}

static cv_frame lead_up_to_selection(cv_test *t, const uint32_t *address, unsigned odd,
                                     uint32_t value)
{
    cv_lss_switch(t, CV_LSS_WAITING);
    return lead_up(t, CV_LSS_SELECT_VENDOR, address, CV_LSS_ADDRESS_PARTS, odd, value);
}

static void switch_to_waiting(cv_test *t, void *context)
{
    (void)context;
    cv_lss_switch(t, CV_LSS_WAITING);
    cv_lss_expect_state(t, CV_LSS_WAITING, "after the switch to the waiting state");
}

static void need_waiting(cv_test *t)
{
    cv_precondition(t, "lss.switch-global", switch_to_waiting, NULL);
}

static void switch_selective(cv_test *t)
{
    const uint32_t *address = cv_lss_need_address(t);
    cv_need_lss(t);
    need_waiting(t);
    for (unsigned part = 0; part < CV_LSS_ADDRESS_PARTS; part++) {
        const uint32_t other = address[part] ^ (part % 2 == 0 ? 1U : 1U << 31);
        const char *what = cv_say(t, "a selection with another %s", cv_lss_part_name(part));
        cv_lss_expect_none(t, lead_up_to_selection(t, address, part, other), what);
        cv_lss_expect_state(t, CV_LSS_WAITING, cv_say(t, "after %s", what));

        const char *own = "a selection with the address in 1018h";
        const cv_seen answer = cv_lss_try(t, lead_up_to_selection(t, address, 0, address[0]));
        /* Once the node has answered, it has the service. */
        if (part == 0 && !cv_lss_is_served(t, answer, own)) {
            return;
        }
        cv_lss_expect_answer(t, answer, CV_LSS_SELECTED, own);
        cv_lss_expect_state(t, CV_LSS_CONFIGURATION, "after the selection");
    }
}

static cv_frame lead_up_to_identify(cv_test *t, const uint32_t *bounds, unsigned odd,
                                    uint32_t value)
{
    return lead_up(t, CV_LSS_IDENTIFY_VENDOR, bounds, CV_LSS_IDENTIFY_STEPS, odd, value);
}

static void identify(cv_test *t)
{
    const uint32_t *own = cv_lss_need_address(t);
    const uint32_t wide[] = {own[0], own[1], 0, UINT32_MAX, 0, UINT32_MAX};
    const uint32_t exact[] = {own[0], own[1], own[2], own[2], own[3], own[3]};
    cv_need_lss(t);
    need_waiting(t);
    const cv_seen to_wide = cv_lss_try_briefly(t, lead_up_to_identify(t, wide, 0, own[0]));
    const cv_seen to_exact = cv_lss_try_briefly(t, lead_up_to_identify(t, exact, 0, own[0]));
    if (!to_wide.found && !to_exact.found) {
        cv_skip(t, "the node does not answer the identify service");
    }
    cv_lss_expect_answer(t, to_wide, CV_LSS_IDENTIFIED, "identify with the widest ranges");
    cv_lss_expect_answer(t, to_exact, CV_LSS_IDENTIFIED, "identify with just the node's address");
    for (unsigned step = 0; step < CV_LSS_IDENTIFY_STEPS; step++) {
        const bool is_lowest = step % 2 == 0;
        const bool is_range = step >= 2;
        if (is_range && exact[step] == (is_lowest ? UINT32_MAX : 0)) {
            continue;
        }
        const uint32_t beside = is_lowest ? exact[step] + 1 : exact[step] - 1;
        cv_lss_expect_none(t, lead_up_to_identify(t, wide, step, beside),
                           cv_say(t, "identify that misses the %s by one",
                                  cv_lss_part_name(is_range ? step / 2 + 1 : step)));
    }
    cv_lss_expect_state(t, CV_LSS_WAITING, "after identify");
}

static void unconfigure(cv_test *t, void *context)
{
    cv_lss_unconfigure(t, context);
}

/* A search for nodes without a node-ID: silence while the node has one, and then its answer. */
static cv_seen ask_without_node_id(cv_test *t, cv_frame request, const char *service)
{
    cv_lss *lss = cv_need_lss(t);
    need_waiting(t);
    cv_lss_expect_none(t, request, cv_say(t, "%s while the node has a node-ID", service));
    cv_lss_switch(t, CV_LSS_CONFIGURATION);
    cv_precondition(t, "lss.unconfigured-node", unconfigure, lss);
    const cv_seen answer = cv_lss_try_briefly(t, request);
    if (!answer.found) {
        cv_skip(t, "the node does not answer %s", service);
    }
    return answer;
}

static void identify_unconfigured(cv_test *t)
{
    const char *service = "the search for unconfigured nodes";
    const cv_frame request = cv_lss_request(CV_LSS_IDENTIFY_UNCONFIGURED, 0);
    cv_lss_expect_answer(t, ask_without_node_id(t, request, service), CV_LSS_UNCONFIGURED, service);
}

/* Each wrong guess costs a time-out, so that only a few are made. False if the scan ends early. */
static bool scan_part(cv_test *t, uint8_t part, uint32_t own)
{
    cv_step(t, "%s", cv_lss_part_name(part));
    for (uint8_t bit = 32; bit-- > 0;) {
        const uint32_t known = own >> bit << bit;
        if (cv_is_exhaustive(t) || bit == 31 || bit == 15 || bit == 0) {
            cv_lss_expect_none(t, cv_lss_fastscan(known ^ 1U << bit, bit, part, part),
                               cv_say(t, "a wrong guess at bit %u", bit));
        }
        cv_lss_expect(t, cv_lss_fastscan(known, bit, part, part), CV_LSS_IDENTIFIED,
                      cv_say(t, "the right guess at bit %u", bit));
    }
    const uint8_t next_part = (uint8_t)((part + 1U) % CV_LSS_ADDRESS_PARTS);
    if (next_part != 0) {
        cv_lss_expect_state(t, CV_LSS_WAITING, "before the end of the scan");
    }
    if (!cv_lss_try(t, cv_lss_fastscan(own, 0, part, next_part)).found) {
        cv_warn(t, "no answer to the step to the next part; covet assumes that it may follow a "
                   "guess at bit 0, as CANopenNode's master sends it");
        return false;
    }
    return true;
}

static void fastscan(cv_test *t)
{
    const uint32_t *address = cv_lss_need_address(t);
    const cv_frame reset = cv_lss_fastscan(0, CV_LSS_FASTSCAN_RESET, 0, 0);
    cv_lss_expect_answer(t, ask_without_node_id(t, reset, "fastscan"), CV_LSS_IDENTIFIED,
                         "the start of a fastscan");
    cv_lss_expect_none(t, cv_lss_fastscan(address[1], 0, 1, 1),
                       "a guess at the product code before the vendor-ID is found");
    for (unsigned part = 0; part < CV_LSS_ADDRESS_PARTS; part++) {
        if (!scan_part(t, (uint8_t)part, address[part])) {
            return;
        }
    }
    cv_lss_expect_state(t, CV_LSS_CONFIGURATION, "after the scan");
}

static const cv_check checks[] = {
    {"lss.switch-global", switch_global,
     "The global switch moves the node between the two LSS states, without an answer",
     CV_LSS_SOURCE "switch state global", NULL},
    {"lss.silent-while-waiting", silent_while_waiting,
     "In the waiting state no inquiry and no configuration is answered",
     CV_LSS_SOURCE "the LSS state machine", NULL},
    {"lss.inquire", inquire, "The inquiries give the node-ID and the four parts of 1018h",
     CV_LSS_SOURCE "inquiry services", NULL},
    {"lss.switch-selective", switch_selective,
     "The selective switch takes the node's address, and none that differs in one part",
     CV_LSS_SOURCE "switch state selective", NULL},
    {"lss.identify", identify, "Identify is answered just if the node's address is in its ranges",
     CV_LSS_SOURCE "identify remote slave", NULL},
    {"lss.identify-unconfigured", identify_unconfigured,
     "The search for unconfigured nodes is answered only without a node-ID",
     CV_LSS_SOURCE "identify non-configured remote slave", NULL},
    {"lss.fastscan", fastscan,
     "Fastscan finds an unconfigured node bit by bit, and leaves it in the configuration state",
     CV_LSS_SOURCE "fastscan", NULL},
};

CV_CHECKS(lss_addressing, checks);
