/* The time that the node takes to answer a frame. */
#include "suites/measurements/sampling.h"
#include "suites/measurements/subjects.h"

enum {
    MOST_BOOTS = 10
};

static void read_device_type(cv_test *t, cv_sampler *sampler, void *context)
{
    (void)context;
    cv_reply reply = cv_try_read(t, CV_DEVICE_TYPE);
    reply.answer.found = reply.status == CV_SDO_DONE;
    cv_sample_answer(t, sampler, reply.request, reply.answer);
}

void cv_measure_sdo(cv_test *t)
{
    cv_take_samples(t, read_device_type, NULL, 0,
                    (cv_silence){"the node does not upload 1000h:00", "sdo.upload-device-type"});
}

typedef struct {
    cv_frame request;
    uint32_t answer_id;
} question;

static void ask(cv_test *t, cv_sampler *sampler, void *context)
{
    const question *asked = context;
    const cv_seen request = cv_send(t, asked->request);
    cv_sample_answer(t, sampler, request, cv_next(t, request, asked->answer_id, cv_patience_ns(t)));
}

static question remote_frame(uint32_t id, uint8_t length)
{
    return (question){{.id = id, .flags = CV_FRAME_REMOTE, .length = length}, id};
}

void cv_measure_sync(cv_test *t)
{
    question asked = {.request = cv_prepare_sync(t)};
    asked.answer_id = cv_need_pdo(t, CV_TPDO, (cv_pdo_setup){.type = CV_TYPE_EVERY_SYNC}).id;
    cv_enter(t, CV_OPERATIONAL);
    cv_take_samples(
        t, ask, &asked, 0,
        (cv_silence){"no TPDO follows the SYNC; see sync.every-cycle", "sync.every-cycle"});
}

static void send_on_request_only(cv_test *t, void *tpdo)
{
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_RTR_EVENT});
}

static void request_tpdo(cv_test *t, cv_pdo *tpdo)
{
    if ((tpdo->cob_id & CV_COB_ID_NO_RTR) != 0) {
        cv_skip(t, "bit 30 of its COB-ID forbids remote frames");
    }
    if (cv_try_or_skip(t, send_on_request_only, tpdo) != NULL) {
        cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    }
    cv_enter(t, CV_OPERATIONAL);
    if (cv_next(t, cv_now(t), tpdo->id, cv_scaled_ms(t, 100) * CV_MS).found) {
        cv_skip(t, "it also comes unasked, so that no answer can be told from an event");
    }
    question asked = remote_frame(tpdo->id, cv_pdo_length(tpdo));
    cv_take_samples(t, ask, &asked, 0,
                    (cv_silence){"the node does not answer a remote frame", NULL});
}

void cv_measure_rtr(cv_test *t)
{
    cv_for_one_pdo(t, CV_TPDO, request_tpdo);
}

void cv_measure_guarding(cv_test *t)
{
    cv_need_guarding(t);
    cv_avoid_life_guarding(t);
    question asked = remote_frame(cv_error_control_id(t), 1);
    cv_take_samples(
        t, ask, &asked, 0,
        (cv_silence){"the node does not answer a guarding request", "guarding.request-answered"});
}

static void reset(cv_test *t, cv_sampler *sampler, void *context)
{
    (void)context;
    const cv_seen command = cv_nmt(t, CV_NMT_RESET_NODE);
    cv_sample_answer(t, sampler, command, cv_await_boot_up(t, command));
    cv_come_to_rest(t);
}

void cv_measure_boot(cv_test *t)
{
    cv_take_samples(
        t, reset, NULL, MOST_BOOTS,
        (cv_silence){"the node sends no boot-up after a reset; see nmt.reset-node-boots",
                     "nmt.reset-node-boots"});
}
