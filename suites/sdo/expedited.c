/* Plain reads and writes, and when the server must and must not answer. */
#include "suites/sdo/support/server.h"

static void upload_device_type(cv_test *t)
{
    const cv_reply reply = cv_try_read(t, CV_DEVICE_TYPE);
    cv_expect_done(t, reply);
    cv_expect_equal(t, "number of bytes in 1000h:00", reply.size, 4);
    cv_figure_add(t, "response_time", cv_to_ms(cv_between(reply.request, reply.answer).ns), "ms");
}

/* The application may overwrite its own entries, so only a parameter has to hold the new value. */
static void write_and_read(cv_test *t, const cv_entry *entry)
{
    const uint64_t before = cv_get(t, entry->address);
    const uint64_t other = cv_other_value(t, entry, before);
    const cv_reply reply = cv_try_write(t, entry->address, other);
    /* Nodes tie the guard time to the heartbeat, and the event timer to the PDO's validity. */
    const bool tied =
        cv_index_of(entry->address) == CV_INDEX_TPDO || reply.abort_code == CV_ABORT_INCOMPATIBLE;
    if (cv_says_locked(reply) || (reply.status == CV_SDO_ABORTED && tied)) {
        cv_skip(t, "%s takes no write at present", cv_name_of(t, entry->address));
    }
    if (!cv_is_scratch_parameter(t, entry) &&
        (reply.status == CV_SDO_ABORTED || cv_get(t, entry->address) != other)) {
        cv_skip(t, "the application has a say in %s", cv_name_of(t, entry->address));
    }
    cv_expect_done(t, reply);
    cv_expect_kept(t, entry->address, other);
    cv_write(t, entry->address, before);
    cv_expect_kept(t, entry->address, before);
}

/* Parameters on which other checks build, and the bits that may be changed in each without harm. */
static const struct {
    cv_address address;
    uint32_t bits;
} switches[] = {
    {CV_SYNC_COB_ID, CV_ID_MASK},
    {CV_TIME_COB_ID, CV_COB_ID_INVALID}, /* here bit 31 makes the node a consumer */
    {CV_EMCY_COB_ID, CV_COB_ID_INVALID},
    {CV_SYNC_OVERFLOW, 0x04},
    {CV_COMMUNICATION_ERROR_BEHAVIOUR, 0x01},
    {CV_AT(CV_INDEX_RPDO, CV_PDO_COB_ID), CV_COB_ID_INVALID},
    {CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID), CV_COB_ID_INVALID},
    {CV_AT(CV_INDEX_TPDO, CV_PDO_SYNC_START), 0x01},
};

static uint32_t switch_bits(cv_address address)
{
    for (size_t i = 0; i < CV_COUNT(switches); i++) {
        if (switches[i].address == address) {
            return switches[i].bits;
        }
    }
    return 0;
}

/* The node may refuse a setting that it does not support, but not confirm it and keep the old. */
static void flip_and_read(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint64_t before = cv_get(t, address);
    uint64_t other = before ^ switch_bits(address);
    if (address == CV_SYNC_COB_ID) {
        other = (before & ~(uint64_t)CV_ID_MASK) | cv_free_id(t);
    } else if (address == CV_AT(CV_INDEX_TPDO, CV_PDO_SYNC_START)) {
        const cv_address cob_id = CV_AT(CV_INDEX_TPDO, CV_PDO_COB_ID);
        cv_set(t, cob_id, cv_get(t, cob_id) | CV_COB_ID_INVALID);
    }
    const bool validates = address != CV_TIME_COB_ID && (before & ~other & CV_COB_ID_INVALID) != 0;
    if (validates || !cv_within_limits(entry, other) ||
        cv_try_write(t, address, other).status != CV_SDO_DONE) {
        cv_skip(t, "%s takes no other value at present", cv_name_of(t, address));
    }
    if (cv_get(t, address) == before) {
        cv_expect_kept(t, address, other);
    }
}

static bool is_read_back(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch(t, entry) ||
           (switch_bits(entry->address) != 0 && !entry->implied && cv_is_number(entry) &&
            cv_entry_readable(entry) && cv_can_write(t, entry->address));
}

static void change_and_read(cv_test *t, const cv_entry *entry)
{
    (switch_bits(entry->address) != 0 ? flip_and_read : write_and_read)(t, entry);
}

static void write_reads_back(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_read_back, 3), change_and_read,
                      "the node has no entry that is safe to write");
}

static bool is_expedited_parameter(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch_parameter(t, entry) && cv_size_of(t, entry->address) <= 4;
}

/* Without a size, the entry's own length counts. Refusing that is disputed, a wrong value is not.
 */
static void write_without_size(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint64_t before = cv_get(t, address);
    const uint64_t other = cv_other_value(t, entry, before);
    cv_set(t, address, other);
    cv_set(t, address, before);
    uint8_t bytes[4];
    cv_put_le(bytes, sizeof bytes, other);
    const cv_reply reply = cv_try_download(t, address, bytes, sizeof bytes, CV_SDO_WITHOUT_SIZE);
    if (reply.status == CV_SDO_ABORTED) {
        cv_warn(t, "a write without a size (22h) gives %s", cv_reply_text(t, reply));
        return;
    }
    cv_expect_done(t, reply);
    cv_expect_value(t, address, other, "after a write without a size");
}

static void write_without_size_taken(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_expedited_parameter, 0), write_without_size,
                      "the node has no communication parameter that is safe to write");
}

static void server_identifiers(cv_test *t)
{
    cv_need(t, CV_AT(CV_INDEX_SDO_SERVER, 1), "SDO server parameters");
    cv_expect_value(t, CV_AT(CV_INDEX_SDO_SERVER, 1), cv_sdo_request_id(t), "(requests)");
    cv_expect_value(t, CV_AT(CV_INDEX_SDO_SERVER, 2), cv_sdo_answer_id(t), "(answers)");
}

static void expect_unanswered(cv_test *t, cv_frame request, const char *what)
{
    cv_expect_silence(t, cv_send(t, request), cv_sdo_answer_id(t), 5 * cv_settle_ns(t), what);
}

static void answers_when_operational(cv_test *t)
{
    const cv_entry *entry = cv_need_scratch_word(t);
    const uint64_t value = cv_get(t, entry->address);
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_server_works(t, "in Operational");
    const cv_reply reply = cv_try_write(t, entry->address, value);
    if (reply.status == CV_SDO_ABORTED && reply.abort_code == CV_ABORT_DEVICE_STATE) {
        cv_note(t, "the node locks %s in Operational", cv_name_of(t, entry->address));
    } else {
        cv_expect_done(t, reply);
    }
}

static void silent_when_stopped(cv_test *t)
{
    const uint32_t id = cv_sdo_request_id(t);
    const cv_entry *entry = cv_need_scratch_word(t);
    const uint64_t before = cv_get(t, entry->address);
    uint8_t bytes[4];
    cv_put_le(bytes, sizeof bytes, cv_other_value(t, entry, before));
    cv_sdo write = cv_sdo_download(id, entry->address, bytes, cv_size_of(t, entry->address), 0);
    cv_text_free(&write.data);

    cv_enter(t, CV_STOPPED);
    expect_unanswered(t, cv_sdo_frame(id, CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0),
                      "SDO answer in Stopped");
    expect_unanswered(t, write.request, "SDO answer in Stopped");
    const cv_seen resumed = cv_enter(t, CV_PRE_OPERATIONAL);
    if (cv_count(t, resumed, cv_sdo_answer_id(t)) > 0) {
        cv_warn(t, "a request from the time in Stopped is answered when the node leaves it");
    } else {
        cv_expect_value(t, entry->address, before, "after a write in Stopped");
        cv_need_write_takes_effect(t, entry);
    }
}

static void foreign_request_ignored(cv_test *t)
{
    const uint8_t others[] = {cv_absent_node(t, 0), cv_node_id(t) ^ 0x40U};
    cv_get(t, CV_DEVICE_TYPE); /* the control: the same request to the node itself */
    cv_settle(t);
    for (size_t i = 0; i < CV_COUNT(others); i++) {
        if (others[i] == 0 || cv_node_is_present(t, others[i])) {
            continue;
        }
        const cv_seen before = cv_now(t);
        expect_unanswered(
            t, cv_sdo_frame(CV_ID_SDO_REQUEST + others[i], CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0),
            "answer to another node's SDO request");
        cv_expect_equal(t, "number of answers in another node's name",
                        cv_count(t, before, CV_ID_SDO_ANSWER + others[i]), 0);
    }
}

static void answers_once(cv_test *t)
{
    const cv_entry *entry = cv_need_scratch_word(t);
    const cv_reply read = cv_try_read(t, entry->address);
    cv_expect_silence(t, read.answer, cv_sdo_answer_id(t), 2 * cv_settle_ns(t),
                      "second answer to a read");
    const cv_reply write = cv_try_write(t, entry->address, read.value);
    cv_expect_silence(t, write.answer, cv_sdo_answer_id(t), 2 * cv_settle_ns(t),
                      "second answer to a write");

    const cv_reply constant = cv_try_read(t, CV_DEVICE_TYPE);
    cv_expect_silence(t, constant.answer, cv_sdo_answer_id(t), 2 * cv_settle_ns(t),
                      "second answer to a read");
    const cv_reply refused = cv_bare_write(t, CV_DEVICE_TYPE, constant.value, 4);
    cv_expect_silence(t, refused.answer, cv_sdo_answer_id(t), 2 * cv_settle_ns(t),
                      refused.status == CV_SDO_DONE
                          ? "second answer: the node confirms a write, and then takes that back"
                          : "second answer to a refused write");
}

#define SERVICES_BY_STATE "CiA 301 4.2, 7.3.2.2.5"

static const cv_check checks[] = {
    {"sdo.upload-device-type", upload_device_type, "A read of 1000h gives four bytes",
     CV_SDO_PROTOCOLS, "SDO 01,SDO 13"},
    {"sdo.write-reads-back", write_reads_back, "A new value that is written is read back",
     CV_SDO_PROTOCOLS, "SDO 02"},
    {"sdo.write-without-size", write_without_size_taken,
     "An expedited write that gives no size (22h) is taken in the entry's size", CV_SDO_PROTOCOLS,
     NULL},
    {"sdo.server-identifiers", server_identifiers,
     "1200h holds the identifiers of the default SDO channel", "CiA 301 4.2, 7.5.2.33", "SDO 12"},
    {"sdo.answers-when-operational", answers_when_operational,
     "The server reads and writes in Operational", SERVICES_BY_STATE, "State 03"},
    {"sdo.silent-when-stopped", silent_when_stopped,
     "In Stopped the server neither answers nor takes a write", SERVICES_BY_STATE, "State 04"},
    {"sdo.foreign-request-ignored", foreign_request_ignored,
     "A request for another node gets no answer", "CiA 301 4.2, 7.3.3", NULL},
    {"sdo.answers-once", answers_once, "A request gets one answer, not two", CV_SDO_PROTOCOLS,
     NULL},
};

CV_CHECKS(sdo_expedited, checks);
