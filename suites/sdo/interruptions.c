/* Segmented transfers that go wrong or are left unfinished. */
#include <string.h>

#include "suites/sdo/support/server.h"

/* CiA 301 gives no figure. Servers that have a time-out take about a second. */
#define LONGEST_SERVER_TIMEOUT_NS (3 * CV_SECOND)

/* A server may ignore a segment with the wrong toggle bit. Returns an answer that is no abort. */
static cv_seen send_wrong_toggle(cv_test *t, const char *what, cv_frame segment)
{
    const cv_seen answer = cv_next(t, cv_send(t, segment), cv_sdo_answer_id(t), cv_patience_ns(t));
    if (answer.found && !cv_is_abort(&answer.frame)) {
        return answer;
    }
    if (answer.found) {
        cv_expect_abort_frame(t, what, answer, cv_usual_refusal(CV_ABORT_TOGGLE, 0));
    } else {
        cv_warn(t, "%s is ignored, which is legal but leaves the client to its time-out", what);
        cv_abort_transfer(t, 0);
    }
    return (cv_seen){0};
}

static cv_frame segment_request(const cv_test *t, uint8_t toggle)
{
    return cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_UPLOAD_SEGMENT | toggle, 0, 0);
}

static cv_seen ask_for_segment(cv_test *t, uint8_t toggle)
{
    return cv_exchange(t, segment_request(t, toggle));
}

static void abort_upload_toggle(cv_test *t)
{
    cv_need_open_upload(t, cv_need_segmented_upload(t, 1).address);
    const char *what = "a first segment request with toggle 1";
    const cv_seen served = send_wrong_toggle(t, what, segment_request(t, CV_SDO_TOGGLE));
    if (served.found) {
        cv_expect_abort_frame(t, what, served, cv_usual_refusal(CV_ABORT_TOGGLE, 0));
    }
    cv_expect_server_works(t, "after the abort");
}

static void abort_repeated_toggle(cv_test *t)
{
    cv_need_open_upload(t, cv_need_segmented_upload(t, 2).address);
    const cv_seen first = ask_for_segment(t, 0);
    const char *what = "a second segment request with the same toggle";
    const cv_seen served = send_wrong_toggle(t, what, segment_request(t, 0));
    if (served.found && cv_get_le(served.frame.data, 8) == cv_get_le(first.frame.data, 8)) {
        cv_note(t, "the node sends the same segment again");
    } else if (served.found) {
        cv_expect_abort_frame(t, what, served, cv_usual_refusal(CV_ABORT_TOGGLE, 0));
    }
}

/* Initiates a segmented download, and skips unless the server agrees. Returns its answer. */
static cv_seen need_open_download(cv_test *t, cv_address address, size_t announced)
{
    cv_remember(t, address);
    const cv_seen answer =
        cv_exchange_command(t, CV_SDO_DOWNLOAD | CV_SDO_SIZED, address, (uint32_t)announced);
    if (cv_is_abort(&answer.frame)) {
        cv_skip(t, "the node takes no segmented download to %s", cv_name_of(t, address));
    }
    if ((answer.frame.data[0] & CV_SDO_SPECIFIER) != CV_SDO_DOWNLOAD_ANSWER) {
        cv_blocked(t, "sdo.segmented-download", "the start of a segmented download gives %s",
                   cv_frame_text(t, &answer.frame));
    }
    return answer;
}

/* Sends `size` bytes of `value` as one segment, and returns the answer. */
static cv_seen exchange_segment(cv_test *t, uint8_t flags, uint64_t value, size_t size)
{
    uint8_t bytes[CV_SDO_SEGMENT_BYTES];
    cv_put_le(bytes, sizeof bytes, value);
    return cv_exchange(t, cv_sdo_segment(cv_sdo_request_id(t), flags, bytes, size));
}

static void abort_download_toggle(cv_test *t)
{
    const cv_entry *entry = cv_need_scratch_word(t);
    const size_t size = cv_size_of(t, entry->address);
    const uint64_t before = cv_get(t, entry->address);
    const uint64_t other = cv_other_value(t, entry, before);
    need_open_download(t, entry->address, size);
    uint8_t bytes[CV_SDO_SEGMENT_BYTES];
    cv_put_le(bytes, sizeof bytes, other);
    const cv_frame segment =
        cv_sdo_segment(cv_sdo_request_id(t), CV_SDO_TOGGLE | CV_SDO_LAST, bytes, size);
    if (send_wrong_toggle(t, "a first segment with toggle 1", segment).found) {
        cv_warn(t, "a first segment with toggle 1 is confirmed");
        cv_abort_transfer(t, entry->address);
    }
    cv_expect_value(t, entry->address, before, "after a segment with the wrong toggle bit");
}

static void abort_names_transfer(cv_test *t)
{
    const cv_address address = cv_need_segmented_upload(t, 1).address;
    cv_need_open_upload(t, address);
    const cv_seen request = cv_send(t, segment_request(t, CV_SDO_TOGGLE));
    const cv_seen answer = cv_next(t, request, cv_sdo_answer_id(t), cv_patience_ns(t));
    if (!cv_is_abort(&answer.frame)) {
        cv_blocked(t, "sdo.abort-upload-toggle", "the node does not refuse a wrong toggle bit");
    }
    if (cv_sdo_frame_address(&answer.frame) != address) {
        cv_mismatch(t, "the abort frame does not name the entry in transfer",
                    cv_name_of(t, address), cv_name_of(t, cv_sdo_frame_address(&answer.frame)),
                    NULL);
    }
}

static void expect_stray_refused(cv_test *t, cv_frame segment, const char *what)
{
    const cv_seen answer = cv_next(t, cv_send(t, segment), cv_sdo_answer_id(t), cv_patience_ns(t));
    if (!answer.found) {
        cv_note(t, "the node ignores %s", what);
        return;
    }
    cv_expect_abort_frame(t, what, answer,
                          (cv_refusal){{CV_ABORT_COMMAND}, {CV_ABORT_TOGGLE}, .disputed = true});
}

/* A server that merely keeps its last transfer takes one of the two toggle bits for the next. */
static void stray_after_upload(cv_test *t, void *toggle)
{
    cv_need_segmented_upload(t, 1);
    expect_stray_refused(
        t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_UPLOAD_SEGMENT | *(uint8_t *)toggle, 0, 0),
        "a segment request after the end of an upload");
}

static void stray_after_download(cv_test *t, void *toggle)
{
    const cv_address address = cv_need_scratch_word(t)->address;
    const cv_reply held = cv_try_read(t, address);
    if (cv_try_download(t, address, held.bytes, held.size, CV_SDO_IN_SEGMENTS).status !=
        CV_SDO_DONE) {
        cv_skip(t, "the node takes no segmented download to %s", cv_name_of(t, address));
    }
    expect_stray_refused(t,
                         cv_sdo_segment(cv_sdo_request_id(t), CV_SDO_LAST | *(uint8_t *)toggle,
                                        held.bytes, held.size),
                         "a segment after the end of a download");
}

static void abort_stray_segment(cv_test *t)
{
    static cv_action *const scenes[] = {stray_after_upload, stray_after_download};
    uint8_t toggles[] = {0, CV_SDO_TOGGLE};
    for (size_t i = 0; i < CV_COUNT(scenes) * CV_COUNT(toggles); i++) {
        const char *obstacle = cv_try_or_skip(t, scenes[i / 2], &toggles[i % 2]);
        if (obstacle != NULL && i % 2 == 0) {
            cv_leave_out(t, "segments after a finished transfer, because %s", obstacle);
        }
    }
    const uint32_t id = cv_sdo_request_id(t);
    const uint8_t byte = 0;
    cv_get(t, CV_DEVICE_TYPE);
    expect_stray_refused(t, cv_sdo_frame(id, CV_SDO_UPLOAD_SEGMENT, 0, 0),
                         "a segment request outside any transfer");
    cv_get(t, CV_DEVICE_TYPE);
    expect_stray_refused(t, cv_sdo_segment(id, CV_SDO_LAST, &byte, 1),
                         "a segment outside any transfer");
    cv_expect_server_works(t, "after stray segments");
}

static void expect_length_refused(cv_test *t, const char *what, uint32_t code)
{
    const cv_entry *entry = cv_need_scratch_word(t);
    const size_t size = cv_size_of(t, entry->address);
    const uint64_t before = cv_get(t, entry->address);
    const uint64_t other = cv_other_value(t, entry, before);
    need_open_download(t, entry->address, size);
    cv_expect_abort_frame(
        t, what,
        exchange_segment(t, CV_SDO_LAST, other, code == CV_ABORT_TOO_LONG ? size + 1 : size - 1),
        (cv_refusal){{code, CV_ABORT_LENGTH}, .disputed = true});
    cv_expect_value(t, entry->address, before, "after the aborted download");
}

static void abort_more_than_announced(cv_test *t)
{
    expect_length_refused(t, "a download of more bytes than announced", CV_ABORT_TOO_LONG);
}

static void abort_fewer_than_announced(cv_test *t)
{
    expect_length_refused(t, "a download of fewer bytes than announced", CV_ABORT_TOO_SHORT);
}

static void client_abort_ends_transfer(cv_test *t)
{
    const uint32_t id = cv_sdo_request_id(t);
    const cv_address address = cv_need_segmented_upload(t, 1).address;
    cv_need_open_upload(t, address);
    const cv_seen abort = cv_send(t, cv_sdo_frame(id, CV_SDO_ABORT, address, CV_ABORT_GENERAL));
    cv_expect_silence(t, abort, cv_sdo_answer_id(t), 3 * cv_settle_ns(t), "answer to an abort");
    const cv_seen request = cv_send(t, cv_sdo_frame(id, CV_SDO_UPLOAD_SEGMENT, 0, 0));
    const cv_seen answer = cv_next(t, request, cv_sdo_answer_id(t), cv_patience_ns(t));
    if (answer.found && !cv_is_abort(&answer.frame)) {
        cv_mismatch(t, "the upload goes on after the client's abort", "an abort, or nothing",
                    cv_frame_text(t, &answer.frame), NULL);
    }
    cv_expect_server_works(t, "after the client's abort");
}

/* The server may drop the old transfer for the new one, or refuse the new one and end both. */
static void interrupt_with_read(cv_test *t)
{
    const cv_reply reply = cv_try_read(t, CV_DEVICE_TYPE);
    if (reply.status == CV_SDO_ABORTED) {
        cv_note(t, "the node refuses the new request and ends both transfers");
    } else {
        cv_expect_done(t, reply);
        cv_expect_hex(t, "value of 1000h:00", reply.value, cv_identity_of(t)->device_type);
    }
    cv_expect_server_works(t, "after the interrupted transfer");
}

static void new_request_in_upload(cv_test *t)
{
    cv_need_open_upload(t, cv_need_segmented_upload(t, 1).address);
    interrupt_with_read(t);
}

static void new_request_in_download(cv_test *t)
{
    const cv_entry *entry = cv_need_scratch_word(t);
    const uint64_t before = cv_get(t, entry->address);
    need_open_download(t, entry->address, cv_size_of(t, entry->address));
    exchange_segment(t, 0, cv_other_value(t, entry, before), 1);
    interrupt_with_read(t);
    if (cv_read(t, entry->address) != before) {
        cv_warn(t, "half of an abandoned download stays in %s", cv_name_of(t, entry->address));
    }
}

static cv_span await_timeout(cv_test *t, cv_address address)
{
    const cv_seen opened = cv_need_open_upload(t, address);
    const cv_seen answer = cv_next(t, opened, cv_sdo_answer_id(t), LONGEST_SERVER_TIMEOUT_NS);
    if (!answer.found) {
        cv_skip(t, "the server has no time-out of up to %.0f s, which CiA 301 leaves to the vendor",
                cv_to_seconds(LONGEST_SERVER_TIMEOUT_NS));
    }
    cv_expect_abort_frame(t, "an abandoned upload", answer, cv_usual_refusal(CV_ABORT_TIMEOUT, 0));
    return cv_between(opened, answer);
}

static void server_timeout(cv_test *t)
{
    const cv_span timeout = await_timeout(t, cv_need_segmented_upload(t, 1).address);
    cv_figure_add(t, "server_timeout", cv_to_ms(timeout.ns), "ms");
    cv_expect_server_works(t, "after its time-out");
}

static void measure_timeout(cv_test *t, void *timeout_ns)
{
    *(uint64_t *)timeout_ns = await_timeout(t, cv_need_segmented_upload(t, 2).address).ns;
}

static void timeout_restarts_with_segment(cv_test *t)
{
    uint64_t timeout_ns = 0;
    cv_precondition(t, "sdo.server-timeout", measure_timeout, &timeout_ns);
    const cv_address address = cv_need_segmented_upload(t, 2).address;
    const uint64_t pause_ns = timeout_ns * 2 / 3;
    cv_seen last = cv_need_open_upload(t, address);
    for (unsigned segment = 0; segment < 2; segment++) {
        const bool gave_up = cv_next(t, last, cv_sdo_answer_id(t), pause_ns).found;
        last = gave_up ? last : ask_for_segment(t, segment == 0 ? 0 : CV_SDO_TOGGLE);
        if (gave_up || cv_is_abort(&last.frame)) {
            cv_warn(t, "the server gives up although each segment came within its time-out, so "
                       "that a long transfer cannot finish");
            return;
        }
    }
}

/* CiA 301 defines only requests of eight bytes, and not what a server makes of others. */
static void short_requests(cv_test *t)
{
    const cv_entry *entry = cv_need_scratch_word(t);
    const cv_address address = entry->address;
    const size_t size = cv_size_of(t, address);
    const uint64_t value = cv_other_value(t, entry, cv_get(t, address));
    cv_set(t, address, value);
    const uint8_t write =
        (uint8_t)(CV_SDO_DOWNLOAD | CV_SDO_EXPEDITED | CV_SDO_SIZED | (4 - size) << 2);
    const uint8_t commands[] = {CV_SDO_UPLOAD, write, CV_SDO_DOWNLOAD | CV_SDO_SIZED,
                                CV_BLOCK_RECEIVER, CV_SDO_DOWNLOAD_SEGMENT};
    const cv_seen start = cv_now(t);
    const uint8_t step = cv_walks_all(t) ? 1 : 4;
    for (uint8_t length = 0; length < 8; length += step) {
        for (size_t i = 0; i < (length > 0 ? CV_COUNT(commands) : 1); i++) {
            cv_step(t, "command %02Xh in %u bytes", commands[i], length);
            cv_frame request =
                cv_sdo_frame(cv_sdo_request_id(t), commands[i], address,
                             commands[i] == write ? (uint32_t)value : (uint32_t)size);
            request.length = length;
            memset(&request.data[length], 0, 8U - length);
            const cv_seen sent = cv_send(t, request);
            cv_settle(t);
            if (cv_count(t, sent, cv_sdo_answer_id(t)) > 0) {
                cv_abort_transfer(t, address);
            }
            cv_expect_server_works(t, "after a short request");
            if (cv_read(t, address) != value) {
                cv_warn(t, "%s takes a value that the frame does not carry",
                        cv_name_of(t, address));
                cv_set(t, address, value);
            }
        }
    }
    if (cv_boot_up_since(t, start).found) {
        cv_fail(t, "the node restarts on a short request");
    }
}

static const cv_check checks[] = {
    {"sdo.abort-upload-toggle", abort_upload_toggle,
     "A first upload segment asked for with toggle 1 is refused with 05030000h",
     "CiA 301 4.2, 7.2.4.3.7", "SDO 17"},
    {"sdo.abort-repeated-toggle", abort_repeated_toggle,
     "A segment request that repeats the toggle bit is refused with 05030000h",
     "CiA 301 4.2, 7.2.4.3.7", NULL},
    {"sdo.abort-download-toggle", abort_download_toggle,
     "A first download segment with toggle 1 has no effect, and is refused with 05030000h",
     "CiA 301 4.2, 7.2.4.3.2", NULL},
    {"sdo.abort-names-transfer", abort_names_transfer,
     "An abort in mid-transfer names the entry that is being transferred", CV_SDO_PROTOCOLS, NULL},
    {"sdo.abort-stray-segment", abort_stray_segment, "A segment outside any transfer is not served",
     CV_SDO_PROTOCOLS, NULL},
    {"sdo.abort-more-than-announced", abort_more_than_announced,
     "A download with more bytes than announced is refused", CV_SDO_ABORT_CODES, NULL},
    {"sdo.abort-fewer-than-announced", abort_fewer_than_announced,
     "A download with fewer bytes than announced is refused", CV_SDO_ABORT_CODES, NULL},
    {"sdo.client-abort-ends-transfer", client_abort_ends_transfer,
     "The client's abort ends a transfer and gets no answer", CV_SDO_PROTOCOLS, NULL},
    {"sdo.new-request-in-upload", new_request_in_upload,
     "A new request during an upload is served or refused, and the server works on",
     CV_SDO_PROTOCOLS, NULL},
    {"sdo.new-request-in-download", new_request_in_download,
     "A new request during a download is served or refused, and the half-sent value is dropped",
     CV_SDO_PROTOCOLS, NULL},
    {"sdo.server-timeout", server_timeout,
     "A server that gives up an abandoned transfer says so with 05040000h", CV_SDO_ABORT_CODES,
     NULL},
    {"sdo.timeout-restarts-with-segment", timeout_restarts_with_segment,
     "Each segment restarts the server's time-out", CV_SDO_PROTOCOLS, NULL},
    {"sdo.short-requests", short_requests,
     "A request of fewer than eight bytes changes nothing, and the server works on",
     CV_SDO_PROTOCOLS, NULL},
};

CV_CHECKS(sdo_interruptions, checks);
