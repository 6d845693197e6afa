/* Requests for what the dictionary does not allow, and the abort code that each must get. */
#include "suites/sdo/support/server.h"

enum {
    RESERVED_INDEX = 0x1030
};

static const cv_refusal no_object = {.specific = {CV_ABORT_NO_OBJECT}, .disputed = true};

/* An index at or after `from` that neither the description nor the node has. */
static cv_address need_absent_object(cv_test *t, uint16_t from)
{
    /* A few tries: an entry that only the description lacks is the od suite's business. */
    unsigned tries = 0;
    cv_address first = 0;
    for (unsigned index = from; index <= UINT16_MAX && tries < 4; index++) {
        if (cv_dictionary_object(cv_dictionary_of(t), (uint16_t)index) == NULL) {
            first = tries++ == 0 ? CV_AT(index, 0) : first;
            if (cv_try_read(t, CV_AT(index, 0)).status != CV_SDO_DONE) {
                return CV_AT(index, 0);
            }
        }
    }
    if (tries == 0) {
        cv_skip(t, "every index from %04Xh on is in use", from);
    }
    return first;
}

static void abort_absent_object(cv_test *t)
{
    /* Reserved by CiA 301, the vendor's area, a profile's, and the end of the dictionary. */
    static const uint16_t areas[] = {RESERVED_INDEX, 0x5E5A, 0x9A5A, 0xFFF0};
    for (size_t i = 0; i < CV_COUNT(areas); i++) {
        const cv_address address = need_absent_object(t, areas[i]);
        cv_step(t, "%s", cv_name_of(t, address));
        cv_expect_refusal(t, "a read of an absent object", cv_try_read(t, address), no_object);
        if (i == 0) {
            cv_expect_refusal(t, "a write to an absent object", cv_try_write(t, address, 0),
                              no_object);
        }
    }
}

static bool is_standard_first(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return cv_sub_of(entry->address) == 0 && cv_index_of(entry->address) < CV_INDEX_VENDOR &&
           cv_index_of(entry->address) != CV_INDEX_ERROR_HISTORY && cv_entry_readable(entry);
}

/* FEh, and not the one after the last: a description may leave out sub-indices that the node has.
 */
static void read_beyond(cv_test *t, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    const cv_object *object = cv_dictionary_object(cv_dictionary_of(t), index);
    const cv_address address = CV_AT(index, object->kind == CV_OBJECT_VAR ? 1 : 0xFE);
    if (cv_has(t, address)) {
        cv_skip(t, "%04Xh has every sub-index", index);
    }
    cv_step(t, "%s", cv_name_of(t, address));
    cv_expect_refusal(t, "a read of an absent sub-index", cv_try_read(t, address),
                      cv_usual_refusal(CV_ABORT_NO_SUB_INDEX, 0));
}

static void abort_absent_sub_index(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_standard_first, 1), read_beyond,
                      "the description has no communication objects");
}

/* Read-only in every edition of CiA 301, whatever a description says. */
static void abort_read_only(cv_test *t)
{
    static const cv_address read_only[] = {CV_DEVICE_TYPE, CV_ERROR_REGISTER, CV_VENDOR_ID,
                                           CV_AT(CV_INDEX_IDENTITY, 0)};
    for (size_t i = 0; i < CV_COUNT(read_only); i++) {
        const cv_reply now = cv_try_read(t, read_only[i]);
        if (now.status != CV_SDO_DONE) {
            cv_block_part(t, "od.mandatory-objects", "reading %s gives %s",
                          cv_name_of(t, read_only[i]), cv_reply_text(t, now));
            continue;
        }
        cv_step(t, "%s", cv_name_of(t, read_only[i]));
        const cv_reply reply = cv_try_download(t, read_only[i], now.bytes, now.size, 0);
        cv_refusal refusal = cv_usual_refusal(CV_ABORT_READ_ONLY, CV_ABORT_UNSUPPORTED_ACCESS);
        refusal.disputed = !cv_says_absent(reply); /* that contradicts the read just before */
        cv_expect_refusal(t, "a write to a read-only entry", reply, refusal);
    }
}

static bool is_write_only(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return entry->access == CV_ACCESS_WO;
}

static void read_write_only(cv_test *t, const cv_entry *entry)
{
    const cv_reply reply = cv_try_read(t, entry->address);
    if (cv_says_absent(reply)) {
        cv_skip(t, "the node lacks %s", cv_name_of(t, entry->address));
    }
    cv_expect_refusal(t, "a read of a write-only entry", reply,
                      cv_usual_refusal(CV_ABORT_WRITE_ONLY, CV_ABORT_UNSUPPORTED_ACCESS));
}

static void abort_write_only(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_write_only, 0), read_write_only,
                      "the description has no write-only entry");
}

static void abort_unknown_command(cv_test *t)
{
    static const uint8_t unknown[] = {0xE0, 0xFF};
    for (size_t i = 0; i < CV_COUNT(unknown); i++) {
        cv_expect_abort_frame(t, cv_say(t, "command byte %02Xh", unknown[i]),
                              cv_exchange_command(t, unknown[i], CV_DEVICE_TYPE, 0),
                              cv_usual_refusal(CV_ABORT_COMMAND, 0));
    }
}

/* The entry's own value, so that only the length can be the reason for a refusal. */
static cv_reply write_with_size(cv_test *t, const cv_entry *entry, size_t size)
{
    const uint64_t value = cv_get(t, entry->address);
    if (cv_try_write(t, entry->address, value).status == CV_SDO_ABORTED) {
        cv_skip(t, "%s takes no write at present", cv_name_of(t, entry->address));
    }
    uint8_t bytes[8];
    cv_put_le(bytes, sizeof bytes, value);
    return cv_try_download(t, entry->address, bytes, size, 0);
}

static bool is_narrow(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch(t, entry) && cv_size_of(t, entry->address) < 4;
}

static void write_too_long(cv_test *t, const cv_entry *entry)
{
    cv_expect_refusal(
        t, "a write of four bytes to a shorter entry", write_with_size(t, entry, 4),
        (cv_refusal){.specific = {CV_ABORT_TOO_LONG, CV_ABORT_LENGTH}, .disputed = true});
}

static void abort_too_long(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_narrow, 1), write_too_long,
                      "the node has no entry of under four bytes that is safe to write");
}

static bool is_wide(const cv_test *t, const cv_entry *entry)
{
    return cv_is_scratch(t, entry) && cv_size_of(t, entry->address) > 1;
}

static void write_too_short(cv_test *t, const cv_entry *entry)
{
    cv_expect_refusal(
        t, "a write of one byte to a longer entry", write_with_size(t, entry, 1),
        (cv_refusal){.specific = {CV_ABORT_TOO_SHORT, CV_ABORT_LENGTH}, .disputed = true});
}

static void abort_too_short(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_wide, 1), write_too_short,
                      "the node has no entry of over one byte that is safe to write");
}

static bool is_refused(cv_test *t, const char *owners, cv_reply reply)
{
    cv_need_confirmation_stands(t, reply);
    if (reply.status != CV_SDO_ABORTED) {
        cv_block_part(t, owners, "%s %s gives %s, and no abort",
                      reply.is_write ? "writing" : "reading", cv_name_of(t, reply.address),
                      cv_reply_text(t, reply));
    }
    return reply.status == CV_SDO_ABORTED;
}

static void expect_names(cv_test *t, const char *owners, cv_reply reply)
{
    if (is_refused(t, owners, reply) && reply.abort_address != reply.address) {
        cv_mismatch(t, "the abort frame names the wrong entry", cv_name_of(t, reply.address),
                    cv_name_of(t, reply.abort_address), NULL);
    }
}

/* Each refusal follows a transfer of another entry, whose address a server may have kept. */
static void abort_names_entry(cv_test *t)
{
    const cv_address absent = need_absent_object(t, RESERVED_INDEX);
    const uint64_t device_type = cv_get(t, CV_DEVICE_TYPE);
    expect_names(t, "sdo.abort-absent-object", cv_try_read(t, absent));
    expect_names(t, "sdo.abort-absent-sub-index", cv_try_read(t, CV_DEVICE_TYPE + 0x7E));
    cv_get(t, CV_ERROR_REGISTER);
    expect_names(t, "sdo.abort-read-only", cv_bare_write(t, CV_DEVICE_TYPE, device_type, 4));
}

static void works_after_abort(cv_test *t)
{
    const cv_address absent = need_absent_object(t, RESERVED_INDEX);
    cv_get(t, CV_DEVICE_TYPE);
    is_refused(t, "sdo.abort-absent-object", cv_try_read(t, absent));
    cv_expect_server_works(t, "after refusing a read");
    is_refused(t, "sdo.abort-absent-object", cv_try_write(t, absent, 0));
    cv_expect_server_works(t, "after refusing a write");
    const cv_seen request = cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), 0xE0, CV_DEVICE_TYPE, 0));
    cv_next(t, request, cv_sdo_answer_id(t), cv_patience_ns(t));
    cv_expect_server_works(t, "after an unknown command");
}

static const cv_check checks[] = {
    {"sdo.abort-absent-object", abort_absent_object,
     "Access to an absent object is refused with 06020000h", CV_SDO_ABORT_CODES, "SDO 06"},
    {"sdo.abort-absent-sub-index", abort_absent_sub_index,
     "A read of an absent sub-index is refused with 06090011h", CV_SDO_ABORT_CODES, "SDO 05"},
    {"sdo.abort-read-only", abort_read_only,
     "A write to a read-only entry is refused with 06010002h", CV_SDO_ABORT_CODES, "SDO 03"},
    {"sdo.abort-write-only", abort_write_only,
     "A read of a write-only entry is refused with 06010001h", CV_SDO_ABORT_CODES, "SDO 04,OD 04"},
    {"sdo.abort-unknown-command", abort_unknown_command,
     "An undefined command specifier is refused with 05040001h", "The CiA's test tool, case SDO 07",
     "SDO 07"},
    {"sdo.abort-too-long", abort_too_long,
     "More bytes than the entry has are refused with 06070012h or 06070010h", CV_SDO_ABORT_CODES,
     "SDO 08"},
    {"sdo.abort-too-short", abort_too_short,
     "Fewer bytes than the entry has are refused with 06070013h or 06070010h", CV_SDO_ABORT_CODES,
     "SDO 09"},
    {"sdo.abort-names-entry", abort_names_entry,
     "An abort frame names the entry that was asked for", CV_SDO_PROTOCOLS, NULL},
    {"sdo.works-after-abort", works_after_abort,
     "The server works again after each kind of refusal", CV_SDO_PROTOCOLS, NULL},
};

CV_CHECKS(sdo_aborts, checks);
