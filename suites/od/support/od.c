#include "suites/od/support/od.h"

enum {
    OLD_PDO_PRIORITY = 4,
    FIRST_MPDO_COUNT = 0xFE,
    PROFILE_END = 0x6800 /* of the first logical device */
};

bool cv_od_may_touch(cv_address address)
{
    return cv_index_of(address) != CV_INDEX_PROGRAM_DATA &&
           cv_index_of(address) != CV_INDEX_BECKHOFF_FIRMWARE;
}

bool cv_od_may_read(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return !entry->implied && entry->access != CV_ACCESS_UNKNOWN &&
           cv_type_of(entry->type)->kind != CV_KIND_UNKNOWN &&
           (entry->flags & CV_REFUSE_READ_ON_SCAN) == 0 && cv_od_may_touch(entry->address);
}

bool cv_od_has_value(const cv_test *t, const cv_entry *entry)
{
    return cv_od_may_read(t, entry) && cv_entry_readable(entry) && entry->type != CV_DOMAIN;
}

static cv_reply answered(cv_test *t, cv_reply reply)
{
    if (reply.status == CV_SDO_TIMEOUT && !cv_has(t, reply.address)) {
        cv_blocked(t, "sdo.abort-absent-object,sdo.abort-absent-sub-index",
                   "a read of %s, which the description lacks, gets neither data nor an abort",
                   cv_name_of(t, reply.address));
    }
    if (reply.status == CV_SDO_TIMEOUT) {
        cv_expect_done(t, reply);
    }
    return reply;
}

cv_reply cv_od_read(cv_test *t, cv_address address)
{
    return answered(t, cv_try_read(t, address));
}

cv_reply cv_od_probe(cv_test *t, cv_address address)
{
    const uint32_t id = cv_sdo_request_id(t);
    cv_reply reply = {.address = address, .bytes = (const uint8_t *)""};
    reply.request = cv_send(t, cv_sdo_frame(id, CV_SDO_UPLOAD, address, 0));
    reply.answer = cv_next(t, reply.request, cv_sdo_answer_id(t), cv_sdo_timeout_ns(t, address));
    reply.status = reply.answer.found ? CV_SDO_DONE : CV_SDO_TIMEOUT;
    if (cv_is_abort(&reply.answer.frame)) {
        reply.status = CV_SDO_ABORTED;
        reply.abort_code = cv_sdo_frame_value(&reply.answer.frame);
        reply.abort_address = cv_sdo_frame_address(&reply.answer.frame);
    } else if (reply.answer.found && (reply.answer.frame.data[0] & CV_SDO_EXPEDITED) == 0) {
        cv_send(t, cv_sdo_frame(id, CV_SDO_ABORT, address, CV_ABORT_GENERAL));
        cv_settle(t);
    }
    return answered(t, reply);
}

bool cv_od_node_has(cv_test *t, cv_address address)
{
    const cv_reply reply = cv_od_probe(t, address);
    return reply.status == CV_SDO_DONE || reply.abort_code == CV_ABORT_WRITE_ONLY;
}

static void need_on_node(cv_test *t, void *address)
{
    if (!cv_od_node_has(t, *(const cv_address *)address)) {
        cv_skip(t, "the node lacks %s", cv_name_of(t, *(const cv_address *)address));
    }
}

bool cv_od_node_shows(cv_test *t, cv_address address)
{
    return cv_try_or_skip(t, need_on_node, &address) == NULL;
}

bool cv_od_marks_mpdo(uint16_t index, uint64_t count)
{
    return cv_is_mapping_index(index) && count >= FIRST_MPDO_COUNT;
}

int cv_od_highest_sub(cv_test *t, uint16_t index)
{
    const cv_reply reply = cv_od_read(t, CV_AT(index, 0));
    if (reply.status != CV_SDO_DONE || reply.size != 1) {
        return -1;
    }
    return cv_od_marks_mpdo(index, reply.value) ? 0 : (int)reply.value;
}

static cv_object_kind kind_of(const cv_test *t, uint16_t index)
{
    const cv_object *object = cv_dictionary_object(cv_dictionary_of(t), index);
    return object != NULL ? object->kind : CV_OBJECT_VAR;
}

static bool heads_structure(const cv_test *t, const cv_entry *entry)
{
    const cv_object_kind kind = kind_of(t, cv_index_of(entry->address));
    return cv_sub_of(entry->address) == 0 && cv_od_has_value(t, entry) &&
           (kind == CV_OBJECT_ARRAY || kind == CV_OBJECT_RECORD);
}

cv_entries cv_od_structures(cv_test *t)
{
    return cv_select(t, heads_structure, 0);
}

bool cv_od_is_legacy(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return address == CV_OLD_NODE_ID || address == CV_OLD_GUARDING_COB_ID ||
           (cv_is_pdo_index(index) && !cv_is_mapping_index(index) &&
            cv_sub_of(address) == OLD_PDO_PRIORITY);
}

bool cv_od_follows_station(const cv_test *t, uint16_t index)
{
    return index >= CV_INDEX_VENDOR && kind_of(t, index) == CV_OBJECT_ARRAY;
}

bool cv_od_is_of_io_profile(const cv_test *t, uint16_t index)
{
    return cv_profile(t) == CV_PROFILE_IO && index >= CV_INDEX_PROFILE && index < PROFILE_END;
}
