/* Carries out the steps of a node's plan, one SDO transfer at a time. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/bytes.h"
#include "harness/canopen/pdo.h"
#include "harness/canopen/profiles.h"
#include "harness/master/network/member.h"

enum {
    BYTES_SHOWN = 16
};

static const cv_boot_step *step_of(const cv_member *member)
{
    return &member->plan->steps[member->step];
}

static void send_request(cv_member *member)
{
    member->answer = (cv_expectation){0};
    cv_lanes_add(&member->master->lanes, CV_LANE_SDO, &member->sdo.request);
}

static void begin_transfer(cv_member *member, cv_sdo sdo)
{
    cv_text_free(&member->sdo.data);
    member->sdo = sdo;
    member->was_misnamed = false;
    send_request(member);
}

static void read_entry(cv_member *member)
{
    begin_transfer(member, cv_sdo_upload(cv_request_id_of(member), step_of(member)->address));
}

static void write_entry(cv_member *member, const uint8_t *bytes, size_t size)
{
    begin_transfer(member, cv_sdo_download(cv_request_id_of(member), step_of(member)->address,
                                           bytes, size, 0));
}

static void write_cob_id(cv_member *member, uint32_t cob_id)
{
    uint8_t bytes[sizeof cob_id];
    cv_put_le(bytes, sizeof bytes, cob_id);
    write_entry(member, bytes, sizeof bytes);
}

static bool applies(const cv_member *member, const cv_boot_step *step)
{
    if (step->kind == CV_STEP_REVALIDATE) {
        return cv_cob_id_is_valid(member->cob_id);
    }
    return step->condition == CV_ALWAYS ||
           (step->condition == CV_IF_GUARDING) == member->is_guarded;
}

static void finish(cv_member *member)
{
    if (member->plan->starts) {
        member->phase = CV_PHASE_STARTING;
        cv_member_command(member, CV_NMT_START);
    } else {
        cv_supervision_begin(member, false);
    }
}

static void begin_step(cv_member *member, size_t number)
{
    const cv_node_plan *plan = member->plan;
    while (number < plan->step_count && !applies(member, &plan->steps[number])) {
        number++;
    }
    if (number == plan->step_count) {
        finish(member);
        return;
    }
    member->step = number;
    member->follows_up = false;
    const cv_boot_step *step = step_of(member);
    if (step->kind == CV_STEP_REVALIDATE) {
        write_cob_id(member, member->cob_id);
    } else if (step->kind == CV_STEP_PROBE || step->kind == CV_STEP_COMPARE ||
               step->kind == CV_STEP_INVALIDATE) {
        read_entry(member);
    } else {
        write_entry(member, step->bytes, step->size);
    }
}

static void append_value(cv_text *text, const uint8_t *bytes, size_t size)
{
    if (size >= 1 && size <= sizeof(uint64_t)) {
        cv_text_printf(text, "%0*" PRIX64 "h", (int)(2 * size), cv_get_le(bytes, size));
        return;
    }
    cv_text_printf(text, "%zu bytes", size);
    for (size_t i = 0; i < cv_min(size, BYTES_SHOWN); i++) {
        cv_text_printf(text, " %02X", bytes[i]);
    }
}

/* An expedited answer without a size has four bytes, whatever the entry has. */
static size_t uploaded_size(const cv_member *member)
{
    const cv_sdo *sdo = &member->sdo;
    return sdo->expedited && !sdo->sized ? cv_min(step_of(member)->size, sdo->data.length)
                                         : sdo->data.length;
}

static char *discrepancy_in_words(const cv_member *member)
{
    const cv_boot_step *step = step_of(member);
    const cv_sdo *sdo = &member->sdo;
    cv_text text = {0};
    cv_text_printf(&text, CV_ADDRESS_FORMAT, CV_ADDRESS_PARTS(step->address));
    cv_text_printf(&text, step->kind == CV_STEP_COMPARE ? " should be " : " refuses ");
    append_value(&text, step->bytes, step->size);
    if (step->kind != CV_STEP_COMPARE) {
        cv_text_printf(&text, " with %08" PRIX32 "h (%s)", member->refusal,
                       cv_abort_name(member->refusal));
    }
    if (sdo->status == CV_SDO_DONE) {
        cv_text_printf(&text, " and reads ");
        append_value(&text, (const uint8_t *)cv_text_string(&sdo->data), uploaded_size(member));
    } else {
        cv_text_printf(&text, " and cannot be read: %08" PRIX32 "h (%s)", sdo->abort_code,
                       cv_abort_name(sdo->abort_code));
    }
    if (step->condition == CV_IF_GUARDING) {
        cv_text_printf(&text, ". With guard-time = 0 it runs unmonitored");
    }
    return cv_text_take(&text);
}

/* After a read that is to show the step's value. False if the start-up has failed. */
static bool judge_reading(cv_member *member)
{
    const cv_boot_step *step = step_of(member);
    const bool fits = member->sdo.status == CV_SDO_DONE && uploaded_size(member) == step->size;
    if (fits && memcmp(cv_text_string(&member->sdo.data), step->bytes, step->size) == 0) {
        return true;
    }
    if (step->kind == CV_STEP_HEARTBEAT) {
        member->is_guarded = true;
        return true;
    }
    char *words = discrepancy_in_words(member);
    const bool goes_on = step->kind == CV_STEP_ENSURE && member->plan->ignores_aborts;
    if (!goes_on) {
        cv_member_fail(member, fits ? CV_NODE_SDO_MISMATCH : CV_NODE_SDO_ERROR, "%s", words);
    } else if (member->warning == NULL) {
        member->warning = cv_format("%s.", words);
    }
    free(words);
    return goes_on;
}

static bool is_barred_drive(const cv_member *member)
{
    return member->plan->bars_drive && member->step == 0 && member->sdo.status == CV_SDO_DONE &&
           (uint16_t)cv_sdo_number(&member->sdo) == CV_PROFILE_DRIVE;
}

/* True if the step is over, and the next one may begin. */
static bool conclude_transfer(cv_member *member)
{
    const cv_sdo *sdo = &member->sdo;
    const cv_boot_step_kind kind = step_of(member)->kind;
    const bool is_first = !member->follows_up;
    member->follows_up = true;
    if (is_barred_drive(member)) {
        cv_member_fail(member, CV_NODE_SDO_MISMATCH,
                       "1000h says that it is a drive, which the file does not. Its configuration "
                       "or outputs may move it; --allow motion permits that");
        return false;
    }
    if (kind == CV_STEP_INVALIDATE && is_first) {
        member->cob_id =
            sdo->status == CV_SDO_DONE ? (uint32_t)cv_sdo_number(sdo) : CV_COB_ID_INVALID;
        if (!cv_cob_id_is_valid(member->cob_id)) {
            return true;
        }
        write_cob_id(member, member->cob_id | CV_COB_ID_INVALID);
        return false;
    }
    const bool must_hold = kind == CV_STEP_ENSURE || kind == CV_STEP_HEARTBEAT;
    if (must_hold && is_first && sdo->status == CV_SDO_ABORTED) {
        member->refusal = sdo->abort_code;
        read_entry(member);
        return false;
    }
    const bool was_compared = kind == CV_STEP_COMPARE || (must_hold && !is_first);
    return !was_compared || judge_reading(member);
}

/* A reset can leave the answer to an earlier request on its way. */
static bool is_stale(const cv_sdo *sdo, const cv_frame *frame)
{
    return !sdo->accepted && (frame->data[0] & CV_SDO_SPECIFIER) != CV_SDO_ABORT &&
           cv_sdo_frame_address(frame) != sdo->address;
}

/* Late answers never outnumber the requests. One too many may be a frame that CAN has repeated. */
static bool shows_twin(cv_member *member, const cv_frame *frame)
{
    member->answers += !member->is_shared && frame->data[0] != CV_SDO_ABORT;
    return member->answers > member->requests + 1;
}

void cv_download_answer(cv_member *member, const cv_frame *frame)
{
    cv_sdo *sdo = &member->sdo;
    if (shows_twin(member, frame) && member->phase > CV_PHASE_ABANDONED) {
        member->answers = member->requests;
        cv_member_fail(member, CV_NODE_SDO_ERROR,
                       "it gives more SDO answers than it gets requests: several devices have this "
                       "node-ID");
    }
    if (member->phase != CV_PHASE_LOADING || member->answer.deadline_ns == 0) {
        return;
    }
    if (is_stale(sdo, frame)) {
        member->was_misnamed = true;
        return;
    }
    cv_member_enter(member, CV_NODE_STARTING, "it answers");
    cv_sdo_take_answer(sdo, frame);
    if (sdo->status == CV_SDO_BUSY) {
        send_request(member);
    } else if (sdo->status == CV_SDO_VIOLATION) {
        cv_member_fail(member, CV_NODE_SDO_ERROR,
                       "the transfer of " CV_ADDRESS_FORMAT " breaks the protocol: %s",
                       CV_ADDRESS_PARTS(sdo->address), sdo->violation);
        send_request(member);
    } else if (conclude_transfer(member)) {
        begin_step(member, member->step + 1);
    }
}

void cv_download_request_sent(cv_member *member, const cv_frame *frame)
{
    member->requests += frame->data[0] != CV_SDO_ABORT;
    if (member->phase == CV_PHASE_LOADING &&
        memcmp(frame->data, member->sdo.request.data, sizeof frame->data) == 0) {
        member->answer = cv_member_expect(member, 0, member->plan->sdo_timeout_ns);
        cv_member_wake_at(member, member->answer.deadline_ns);
    }
}

void cv_download_time_out(cv_member *member)
{
    const cv_address address = member->sdo.address;
    if (member->step == 0 && !member->was_misnamed && member->failure.cause == NULL &&
        member->master->now_ns < member->plan->boot_timeout_ns) {
        cv_member_enter(member, CV_NODE_NOT_FOUND, "it has not answered yet");
        begin_step(member, 0);
        return;
    }
    if (member->was_misnamed) {
        cv_member_fail(member, CV_NODE_SDO_ERROR,
                       "the answer for " CV_ADDRESS_FORMAT " names another entry",
                       CV_ADDRESS_PARTS(address));
    } else {
        cv_member_fail(member, CV_NODE_NOT_FOUND,
                       "no answer for " CV_ADDRESS_FORMAT " within %g ms",
                       CV_ADDRESS_PARTS(address), cv_to_ms(member->plan->sdo_timeout_ns));
    }
    if (member->step > 0) {
        cv_sdo_time_out(&member->sdo);
        send_request(member);
    }
}

void cv_download_begin(cv_member *member)
{
    member->phase = CV_PHASE_LOADING;
    member->is_guarded = !member->plan->heartbeat;
    begin_step(member, 0);
}
