/*
 * The rules that hold for every frame of the run. A tour first draws each kind of frame from the
 * node, so that they mean something alone. It judges nothing, and goes on where a part fails.
 */
#include "suites/support/sdo.h"

static void read_and_write(cv_test *t, void *context)
{
    (void)context;
    cv_try_read(t, CV_DEVICE_NAME);
    cv_try_read(t, CV_AT(CV_INDEX_IDENTITY, 0xFE));
    const cv_address word = cv_need_scratch_word(t)->address;
    const cv_reply old = cv_try_read(t, word);
    cv_try_download(t, word, old.bytes, old.size, 0);
    cv_try_download(t, word, old.bytes, old.size, CV_SDO_IN_SEGMENTS);
}

/* An RPDO that is too short raises an error, and a whole one ends it. */
static void raise_emcy(cv_test *t, void *context)
{
    (void)context;
    cv_need_emcy(t);
    const cv_pdo rpdo = cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    const cv_frame whole = cv_rpdo_frame(t, &rpdo);
    cv_frame cut = whole;
    cut.length = whole.length / 2;
    cv_enter(t, CV_OPERATIONAL);
    cv_next_emcy(t, cv_send(t, cut), 4 * cv_settle_ns(t));
    cv_send(t, whole);
    cv_settle(t);
    cv_enter(t, CV_PRE_OPERATIONAL);
}

static void reset(cv_test *t, void *context)
{
    (void)context;
    cv_reset_communication(t);
}

static void send_syncs(cv_test *t, void *context)
{
    (void)context;
    const cv_frame sync = cv_prepare_sync(t);
    cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC});
    cv_produce(t, sync, cv_scaled_ms(t, 20) * CV_MS);
}

static void linger_in_states(cv_test *t, void *context)
{
    static const cv_nmt_state states[] = {CV_OPERATIONAL, CV_PRE_OPERATIONAL, CV_STOPPED};
    (void)context;
    cv_watch_state(t);
    for (size_t i = 0; i < CV_COUNT(states); i++) {
        cv_enter(t, states[i]);
        for (unsigned report = 0; report < 3; report++) {
            cv_wait(t, cv_settle_ns(t) + 20 * CV_MS);
            cv_state(t);
        }
        cv_answers_within(t, cv_settle_ns(t));
        cv_state(t);
    }
}

static void kept(cv_test *t)
{
    static cv_action *const tour[] = {read_and_write, raise_emcy, reset, send_syncs,
                                      linger_in_states};
    const bool is_first = cv_is_first_rule(t);
    for (size_t i = 0; is_first && i < CV_COUNT(tour); i++) {
        cv_try(t, tour[i], NULL);
    }
    cv_expect_rule_kept(t);
}

static void kept_when_alone(cv_test *t)
{
    for (unsigned node_id = 1; node_id <= CV_HIGHEST_NODE_ID; node_id++) {
        if (node_id != cv_node_id(t) && cv_node_is_present(t, node_id)) {
            cv_not_allowed(
                t,
                "node %u is on the bus too, and a frame does not say who sent it; test the "
                "node alone",
                node_id);
        }
    }
    kept(t);
}

#define STATES "CiA 301 4.2, 7.3.2.2.4 and 7.3.2.2.5"
#define BOOT_UP "CiA 301 4.2, 7.2.8.3.3 and 7.3.2.2.1"

static const cv_check checks[] = {
    {"frames.sdo-length", kept, "Every SDO answer has 8 bytes", CV_SDO_PROTOCOLS, NULL},
    {"frames.sdo-command-legal", kept,
     "Every answer in an expedited or segmented transfer has a legal command byte",
     CV_SDO_PROTOCOLS, NULL},
    {"frames.sdo-reserved-zero", kept, "The reserved bits and bytes of SDO answers are 0",
     CV_SDO_PROTOCOLS, NULL},
    {"frames.sdo-answer-requested", kept, "No SDO answer comes without a request, or twice",
     CV_SDO_PROTOCOLS, NULL},
    {"frames.abort-has-code", kept, "No SDO abort has the code 0", CV_SDO_ABORT_CODES, NULL},
    {"frames.error-control-form", kept,
     "Every boot-up, heartbeat and guarding answer is one byte with a defined state",
     "CiA 301 4.2, 7.2.8.3.2", NULL},
    {"frames.emcy-length", kept, "Every EMCY has 8 bytes", "CiA 301 4.2, 7.2.7", NULL},
    {"frames.emcy-reserved-bit", kept, "Bit 6 of the error register is 0 in every EMCY",
     "CiA 301 4.2, 7.5.2.2", NULL},
    {"frames.pdo-only-operational", kept, "No TPDO is sent outside Operational", STATES, NULL},
    {"frames.stopped-silent", kept, "A stopped node sends nothing but error control", STATES, NULL},
    {"frames.own-identifiers", kept_when_alone,
     "The node sends only on the identifiers that its node-ID and its valid COB-IDs give it",
     "CiA 301 4.2, 7.3.3", NULL},
    {"frames.data-not-remote", kept_when_alone, "The node sends no remote frame in place of data",
     "CiA 301 4.2, 7.2", NULL},
    {"frames.boot-up-first", kept, "The boot-up is the node's first frame after a reset", BOOT_UP,
     NULL},
    {"frames.boot-up-has-cause", kept,
     "No boot-up comes without a reset, a power cycle or an LSS request", BOOT_UP, NULL},
};

CV_CHECKS(frames_rules, checks);
