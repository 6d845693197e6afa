#include "suites/support/identifiers.h"

enum {
    ID_BITS = 11,
    SAMPLE = 2
};

static void mark(bool *used, uint64_t cob_id)
{
    used[cob_id & CV_ID_MASK] = true;
}

/* A flag for each identifier. Those of invalid objects count too: a check may make them valid. */
static const bool *find_used(cv_test *t)
{
    cv_need_empty_bus(t);
    bool *used = cv_temporary(t, CV_ID_MASK + 1, sizeof *used);
    mark(used, cv_get_or(t, CV_SYNC_COB_ID, CV_ID_SYNC));
    mark(used, cv_get_or(t, CV_TIME_COB_ID, CV_ID_TIME));
    mark(used, cv_emcy_id(t));
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    for (size_t i = 0; i < dictionary->object_count; i++) {
        const uint16_t index = dictionary->objects[i].index;
        const bool is_sdo = index >= CV_INDEX_SDO_SERVER && index < CV_INDEX_RPDO;
        if (is_sdo || (cv_is_pdo_index(index) && !cv_is_mapping_index(index))) {
            mark(used, cv_get_or(t, CV_AT(index, 1), 0));
        }
        if (is_sdo) {
            mark(used, cv_get_or(t, CV_AT(index, 2), 0));
        }
    }
    return used;
}

static bool is_free(const cv_test *t, const bool *used, uint32_t id)
{
    return !used[id] && !cv_id_is_restricted(id) && (id & CV_HIGHEST_NODE_ID) != cv_node_id(t);
}

cv_ids cv_boundary_ids(cv_test *t)
{
    static const uint16_t ids[] = {0x6DF, 0x182, 0x181, 0x680, 0x200,
                                   0x2AA, 0x3FF, 0x400, 0x555, 0x57F};
    const bool *used = find_used(t);
    cv_ids found = {cv_temporary(t, CV_COUNT(ids), sizeof(uint32_t)), 0};
    for (size_t i = 0; i < CV_COUNT(ids) && (cv_walks_all(t) || found.count < SAMPLE); i++) {
        if (is_free(t, used, ids[i])) {
            found.items[found.count++] = ids[i];
        }
    }
    return found;
}

/* Their low 11 bits are free, so that a node that cuts them off does no harm. */
cv_ids cv_extended_ids(cv_test *t)
{
    cv_need_empty_bus(t);
    const cv_ids ids = {cv_temporary(t, 2, sizeof(uint32_t)), cv_walks_all(t) ? 2 : 1};
    ids.items[0] = CV_COB_ID_EXTENDED | UINT32_C(0x15555000) | cv_free_id(t);
    ids.items[1] = CV_COB_ID_EXTENDED | cv_free_id(t);
    return ids;
}

void cv_expect_extended_refused(cv_test *t, cv_reply reply)
{
    const bool is_beyond_limits =
        cv_entry_at(t, reply.address) != NULL && cv_entry_at(t, reply.address)->high.present;
    cv_expect_refusal(t, "bit 29", reply,
                      (cv_refusal){.specific = {CV_ABORT_VALUE},
                                   .vaguer = {is_beyond_limits ? CV_ABORT_TOO_HIGH : 0},
                                   .disputed = cv_edition_of(t) < CV_EDITION_4_2});
}

void cv_address_frame(cv_frame *frame, uint32_t id)
{
    frame->id = id & CV_ID_MASK_29;
    frame->flags = (id & CV_COB_ID_EXTENDED) != 0 ? CV_FRAME_EXTENDED : 0;
}

cv_seen cv_next_on(cv_test *t, cv_seen after, uint32_t id, uint64_t timeout_ns)
{
    if ((id & CV_COB_ID_EXTENDED) == 0) {
        return cv_next(t, after, id, timeout_ns);
    }
    cv_wait_after(t, after, timeout_ns);
    size_t count = 0;
    const cv_record *records = cv_records_since(t, after, &count);
    for (size_t i = 0; i < count; i++) {
        if (records[i].origin == CV_FROM_NODE && records[i].frame.flags == CV_FRAME_EXTENDED &&
            records[i].frame.id == (id & CV_ID_MASK_29)) {
            return (cv_seen){.found = true,
                             .frame = records[i].frame,
                             .next_record = after.next_record + i + 1,
                             .at_ns = cv_record_start_ns(&records[i], cv_bitrate(t))};
        }
    }
    return cv_now(t);
}

const char *cv_id_text(cv_test *t, uint32_t id)
{
    return (id & CV_COB_ID_EXTENDED) != 0
               ? cv_say(t, "the 29-bit identifier %08Xh", id & CV_ID_MASK_29)
               : cv_say(t, "%03Xh", id);
}

cv_lookalikes cv_lookalikes_of(cv_test *t, cv_frame frame)
{
    const bool *used = find_used(t);
    cv_lookalikes all = {cv_temporary(t, ID_BITS + 2, sizeof(cv_lookalike)), 0};
    for (unsigned bit = 0; bit < ID_BITS && (cv_walks_all(t) || all.count < SAMPLE); bit++) {
        cv_lookalike other = {frame, "a frame whose identifier differs in one bit"};
        other.frame.id ^= 1U << bit;
        if (is_free(t, used, other.frame.id)) {
            all.items[all.count++] = other;
        }
    }
    all.items[all.count++] = (cv_lookalike){
        {.id = frame.id, .flags = CV_FRAME_REMOTE, .length = frame.length}, "a remote frame"};
    /* An old controller answers an extended frame with error frames. */
    if (cv_walks_all(t)) {
        frame.flags = CV_FRAME_EXTENDED;
        all.items[all.count++] = (cv_lookalike){frame, "an extended frame with the same number"};
    }
    return all;
}
