/* Faults of the SDO server in single requests. */
#include "suites/defects/faulty.h"

static bool call_read_only_absent(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_READ_ONLY, CV_ABORT_NO_OBJECT);
}

static bool confuse_absences(cv_faulty *node, cv_frame *frame)
{
    return cv_is_abort_with(node, frame, CV_ABORT_NO_OBJECT)
               ? cv_swap_abort(node, frame, CV_ABORT_NO_OBJECT, CV_ABORT_NO_SUB_INDEX)
               : cv_swap_abort(node, frame, CV_ABORT_NO_SUB_INDEX, CV_ABORT_NO_OBJECT);
}

static bool name_nothing(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_ABORT)) {
        cv_put_le(&frame->data[1], 3, 0);
    }
    return true;
}

static bool read_write_only(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_WRITE_ONLY)) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool ignore_unknown_command(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_request(node, frame, 0xE0);
}

static bool sulk_after_unknown_command(cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        return true;
    }
    const bool sulks = node->memory[0] != 0;
    node->memory[0] = cv_is_request(node, frame, 0xE0);
    return !sulks;
}

static bool refuses_length(const cv_faulty *node, const cv_frame *frame)
{
    return cv_is_answer(node, frame, CV_SDO_ABORT) &&
           cv_sdo_frame_value(frame) >> 8 == CV_ABORT_LENGTH >> 8;
}

static bool take_any_length(cv_faulty *node, cv_frame *frame)
{
    if (refuses_length(node, frame)) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool take_any_value(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_answer(node, frame, CV_SDO_ABORT) &&
        cv_sdo_frame_value(frame) >> 4 == CV_ABORT_VALUE >> 4) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool write_before_checking(cv_faulty *node, cv_frame *frame)
{
    /* Of the three sizes, the sound node takes the entry's own. */
    if (refuses_length(node, frame) && cv_is_request(node, &node->request, CV_SDO_DOWNLOAD)) {
        for (size_t size = 1; size <= 4; size *= 2) {
            cv_faulty_poke(node, cv_sdo_frame_address(frame), cv_sdo_frame_value(&node->request),
                           size);
        }
    }
    return true;
}

static bool confirm_before_checking(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_READ_ONLY)) {
        cv_faulty_emit(node, frame, 0);
        cv_feign_success(node, frame);
    }
    return true;
}

static bool ignore_absent_entries(cv_faulty *node, cv_frame *frame)
{
    return !cv_is_abort_with(node, frame, CV_ABORT_NO_OBJECT) &&
           !cv_is_abort_with(node, frame, CV_ABORT_NO_SUB_INDEX);
}

static bool state_wrong_sizes(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_DEVICE_TYPE) ||
        cv_is_value_of(node, frame, CV_LIFE_TIME_FACTOR)) {
        frame->data[0] = CV_SDO_UPLOAD_ANSWER | CV_SDO_EXPEDITED | CV_SDO_SIZED | 2U << 2;
    }
    return true;
}

static bool forget_timers(cv_faulty *node, cv_frame *frame)
{
    const cv_address address = cv_sdo_frame_address(frame);
    if (!cv_is_request(node, frame, CV_SDO_DOWNLOAD) ||
        (address != CV_CYCLE_PERIOD && address != CV_GUARD_TIME &&
         cv_tpdo_parameter(address) != CV_PDO_INHIBIT_TIME)) {
        return true;
    }
    cv_frame answer = {0};
    cv_feign_success(node, &answer);
    cv_faulty_emit(node, &answer, 0);
    return false;
}

static bool assume_four_bytes(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_REQUEST) &&
        frame->data[0] == (CV_SDO_DOWNLOAD | CV_SDO_EXPEDITED)) {
        frame->data[0] |= CV_SDO_SIZED;
    }
    return true;
}

static bool leave_out_node_id(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_value_of(node, frame, CV_AT(CV_INDEX_SDO_SERVER, 1))) {
        cv_put_le(&frame->data[4], 4, CV_ID_SDO_REQUEST);
    }
    return true;
}

static bool serve_only_before_start(cv_faulty *node, cv_frame *frame)
{
    return node->state != CV_OPERATIONAL || !cv_is_on(node, frame, CV_ID_SDO_REQUEST);
}

static bool refuse_aloud_when_stopped(cv_faulty *node, cv_frame *frame)
{
    if (node->state == CV_STOPPED && cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        const cv_frame abort =
            cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)node->node_id, CV_SDO_ABORT,
                         cv_sdo_frame_address(frame), CV_ABORT_DEVICE_STATE);
        cv_faulty_emit(node, &abort, 0);
    }
    return true;
}

static bool serve_any_address(cv_faulty *node, cv_frame *frame)
{
    if ((frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_SDO_REQUEST) {
        frame->id = CV_ID_SDO_REQUEST + (uint32_t)node->node_id;
    }
    return true;
}

static bool plan_repeat(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_ANSWER)) {
        node->kept[0] = *frame;
        cv_faulty_start_timer(node, 30 * CV_MS);
    }
    return true;
}

static bool cancel_repeat(cv_faulty *node, cv_frame *frame)
{
    (void)frame;
    cv_faulty_start_timer(node, CV_NEVER);
    return true;
}

static bool refuse_with_own_code(cv_faulty *node, cv_frame *frame)
{
    return cv_swap_abort(node, frame, CV_ABORT_READ_ONLY, CV_ABORT_READ_ONLY + 0x10);
}

static bool ignore_length_of_request(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        frame->length = 8;
    }
    return true;
}

static bool compare_without_sign(cv_faulty *node, cv_frame *frame)
{
    const bool is_negative_word =
        node->request.data[0] == (CV_SDO_DOWNLOAD | CV_SDO_EXPEDITED | CV_SDO_SIZED | 2U << 2) &&
        node->request.data[5] >= 0x80;
    if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) && is_negative_word &&
        cv_index_of(cv_sdo_frame_address(frame)) >= CV_INDEX_VENDOR &&
        cv_index_of(cv_sdo_frame_address(frame)) < CV_INDEX_PROFILE) {
        *frame =
            cv_sdo_frame(frame->id, CV_SDO_ABORT, cv_sdo_frame_address(frame), CV_ABORT_TOO_HIGH);
    }
    return true;
}

static bool search_below_first(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_abort_with(node, frame, CV_ABORT_NO_OBJECT) &&
        cv_is_request(node, &node->request, CV_SDO_UPLOAD) &&
        cv_index_of(cv_sdo_frame_address(frame)) < CV_INDEX_COMMUNICATION) {
        cv_feign_success(node, frame);
    }
    return true;
}

static bool drop_sign(cv_faulty *node, cv_frame *frame)
{
    const size_t size = frame->data[0] == 0x23 ? 4 : frame->data[0] == 0x2B ? 2 : 0;
    if (size > 0 && cv_is_request(node, frame, CV_SDO_DOWNLOAD) &&
        cv_index_of(cv_sdo_frame_address(frame)) >= CV_INDEX_VENDOR &&
        cv_sdo_frame_value(frame) >> 8 == cv_mask(8 * ((unsigned)size - 1))) {
        frame->data[3 + size] = 0x7F;
    }
    return true;
}

static const cv_defect defects[] = {
    {"sdo-sign-dropped", "A small negative number loses its sign bit on the way in",
     "sdo.negative-numbers-read-back", "cia401", .inbound = drop_sign},
    {"sdo-read-only-called-absent", "A write to a read-only entry is refused as an absent object",
     "sdo.abort-read-only", .outbound = call_read_only_absent},
    {"sdo-absences-confused", "The codes for an absent object and an absent sub-index are swapped",
     "sdo.abort-absent-object,sdo.abort-absent-sub-index", .outbound = confuse_absences,
     .only_warns = true},
    {"sdo-abort-names-nothing", "Abort frames carry index and sub-index 0",
     "sdo.abort-names-entry,sdo.abort-names-transfer", .outbound = name_nothing},
    {"sdo-write-only-readable", "Write-only entries read as 0", "sdo.abort-write-only", "cia401",
     .outbound = read_write_only},
    {"sdo-unknown-command-ignored", "An undefined command specifier gets no answer",
     "sdo.abort-unknown-command", .inbound = ignore_unknown_command},
    {"sdo-stuck-after-unknown-command", "The request after an undefined command is lost",
     "sdo.works-after-abort", .inbound = sulk_after_unknown_command},
    {"sdo-length-unchecked", "A write of any length is confirmed",
     "sdo.abort-too-long,sdo.abort-too-short,sdo.abort-more-than-announced,"
     "sdo.abort-fewer-than-announced",
     .outbound = take_any_length},
    {"sdo-limits-unchecked", "A write of any value is confirmed",
     "sdo.abort-too-high,sdo.abort-too-low,sync.counter-reserved-refused", "cia401",
     .outbound = take_any_value},
    {"sdo-writes-before-checking", "A write of the wrong length is refused, but takes effect",
     "sdo.refused-write-keeps-value", .outbound = write_before_checking},
    {"sdo-confirms-then-aborts", "A write to a read-only entry is confirmed, and then aborted",
     "sdo.answers-once,frames.sdo-answer-requested", .outbound = confirm_before_checking},
    {"sdo-absent-entries-unanswered", "A request for an absent entry gets no answer",
     "sdo.abort-absent-object,sdo.abort-absent-sub-index", .outbound = ignore_absent_entries},
    {"sdo-wrong-sizes", "1000h and 100Dh are uploaded as two bytes",
     "sdo.upload-device-type,guarding.parameters-readable", .outbound = state_wrong_sizes},
    {"sdo-writes-forgotten",
     "Writes to the cycle period, guard time and inhibit times are confirmed and lost",
     "sdo.write-reads-back,sync.period-writable,guarding.parameters-writable,inhibit.time-writable",
     .inbound = forget_timers},
    {"sdo-no-size-means-four", "A write without a size is taken as four bytes",
     "sdo.write-without-size", .inbound = assume_four_bytes, .only_warns = true},
    {"sdo-identifier-without-node-id", "1200h:01 reads 600h", "sdo.server-identifiers",
     .outbound = leave_out_node_id},
    {"sdo-deaf-when-operational", "The server works only in Pre-operational",
     "sdo.answers-when-operational", .inbound = serve_only_before_start},
    {"sdo-aborts-when-stopped", "In Stopped the server refuses requests instead of ignoring them",
     "sdo.silent-when-stopped", .inbound = refuse_aloud_when_stopped},
    {"sdo-serves-any-address", "The server takes the requests for every node",
     "sdo.foreign-request-ignored", .inbound = serve_any_address},
    {"sdo-answer-repeated", "An answer is sent again if the bus then stays idle for 30 ms",
     "sdo.answers-once", .inbound = cancel_repeat, .outbound = plan_repeat, .timer = cv_emit_kept},
    {"sdo-reserved-abort-code",
     "A write to a read-only entry is refused with a code of the vendor's own",
     "sdo.abort-read-only,od.read-only-entries-refuse", "cia401", .outbound = refuse_with_own_code},
    {"sdo-short-request-taken", "The server takes a request of any length for one of eight bytes",
     "sdo.short-requests", .inbound = ignore_length_of_request, .only_warns = true},
    {"sdo-limits-unsigned",
     "The vendor's 16-bit entries are compared with their limits without a sign",
     "sdo.limits-taken", "cia401", .outbound = compare_without_sign, .only_warns = true},
    {"sdo-search-underruns", "A read below the first object finds an entry",
     "sdo.abort-absent-object", .outbound = search_below_first},
};

CV_DEFECTS(sdo, defects);
