#include "suites/sdo/support/kinds.h"

enum {
    MOST_CANDIDATES = 8,
    THREE_SEGMENTS = 16,
    LONGEST_TEXT = 300
};

typedef enum {
    TEXT, /* a string or domain that takes data */
    NAME, /* an entry that uploads in segments */
    DEVICE_TYPE,
    WORD
} subject;

#define UNSIZED (CV_SDO_IN_SEGMENTS | CV_SDO_WITHOUT_SIZE)
#define BLOCK_UPLOADS                                                                         \
    "sdo.block-upload-or-refusal,sdo.block-upload-equals-segmented,sdo.block-upload-crc,sdo." \
    "block-data-sizes"
#define BLOCK_DOWNLOADS "sdo.block-download,sdo.block-data-sizes"

/* Long downloads come first: it is short ones that leave a server in the wrong mode for them. */
static const struct {
    const char *name;
    subject subject;
    bool is_write;
    bool in_blocks;
    unsigned manner;
    const char *owners; /* NULL where it is open what the node makes of it */
} table[] = {
    {"segmented download", TEXT, true, false, CV_SDO_IN_SEGMENTS, "sdo.long-entries-read-back"},
    {"segmented download without a size", TEXT, true, false, UNSIZED, "sdo.long-entries-read-back"},
    {"expedited download without a size", TEXT, true, false, CV_SDO_WITHOUT_SIZE, NULL},
    {"block download", TEXT, true, true, 0, BLOCK_DOWNLOADS},
    {"block upload", TEXT, false, true, 0, BLOCK_UPLOADS},
    {"upload", NAME, false, false, 0, "sdo.segmented-upload"},
    {"block upload", NAME, false, true, 0, BLOCK_UPLOADS},
    {"upload", DEVICE_TYPE, false, false, 0, "sdo.upload-device-type"},
    {"block upload", DEVICE_TYPE, false, true, 0, BLOCK_UPLOADS},
    {"expedited download", WORD, true, false, 0, "sdo.write-reads-back"},
    {"expedited download without a size", WORD, true, false, CV_SDO_WITHOUT_SIZE,
     "sdo.write-without-size"},
    {"segmented download", WORD, true, false, CV_SDO_IN_SEGMENTS, "sdo.segmented-download"},
    {"segmented download without a size", WORD, true, false, UNSIZED, "sdo.segmented-download"},
    {"block download", WORD, true, true, 0, BLOCK_DOWNLOADS},
};

cv_sdo cv_transfer_like(const cv_test *t, const cv_kind *kind, cv_address address,
                        const uint8_t *bytes, size_t size)
{
    const uint32_t id = cv_sdo_request_id(t);
    const cv_block_way way = {.crc = true};
    if (!kind->is_write) {
        return kind->in_blocks ? cv_sdo_block_upload(id, address, way) : cv_sdo_upload(id, address);
    }
    return kind->in_blocks ? cv_sdo_block_download(id, address, bytes, size, way)
                           : cv_sdo_download(id, address, bytes, size, kind->manner);
}

cv_reply cv_begin_kind(cv_test *t, cv_kind *kind, size_t requests)
{
    cv_container *box = &kind->box;
    box->variant += (unsigned)CV_COUNT(table);
    if (kind->is_write && cv_size_of(t, box->address) == 0) {
        kind->bytes = cv_filling(t, box, box->capacity);
    } else if (kind->is_write) {
        uint8_t *bytes = cv_temporary(t, sizeof(uint64_t), 1);
        cv_put_le(bytes, sizeof(uint64_t), kind->numbers[box->variant / CV_COUNT(table) % 2]);
        kind->bytes = bytes;
    }
    return cv_try_transfer(t, cv_transfer_like(t, kind, box->address, kind->bytes, box->capacity),
                           requests);
}

void cv_expect_outcome(cv_test *t, cv_kind *kind, cv_reply reply)
{
    cv_expect_done(t, reply);
    cv_container *box = &kind->box;
    const cv_reply data = kind->is_write ? cv_try_read(t, box->address) : reply;
    if (cv_gives_back(data, box, kind->bytes, box->capacity)) {
        return;
    }
    if (!kind->is_write && box->address != CV_DEVICE_TYPE) {
        /* The entry may have changed meanwhile. */
        const cv_reply now = cv_try_read(t, box->address);
        cv_expect_done(t, now);
        kind->bytes = now.bytes;
        box->capacity = now.size;
    }
    cv_point_at(t, data.answer);
    if (!cv_gives_back(data, box, kind->bytes, box->capacity)) {
        cv_expect_bytes(t, data, kind->bytes, box->capacity);
    }
}

bool cv_is_stage(const cv_kind *kind, size_t requests)
{
    return requests > 0 && requests < kind->requests &&
           (requests <= 2 || requests + 1 == kind->requests);
}

bool cv_is_within_block(const cv_kind *kind, size_t requests)
{
    return kind->is_write && kind->in_blocks && requests + 1 < kind->requests;
}

typedef struct {
    const cv_entry *entry;
    cv_kind *kind;
} candidate;

static void try_text(cv_test *t, void *context)
{
    const candidate *next = context;
    cv_container box = cv_need_own_length(t, next->entry);
    const uint8_t *bytes = cv_filling(t, &box, THREE_SEGMENTS);
    if (cv_try_download(t, box.address, bytes, THREE_SEGMENTS, 0).status == CV_SDO_DONE &&
        cv_try_read(t, box.address).size == THREE_SEGMENTS) {
        box.capacity = THREE_SEGMENTS;
    }
    if (box.capacity <= sizeof(uint64_t) || box.capacity > LONGEST_TEXT) {
        cv_skip(t, "of no use");
    }
    next->kind->box = box;
}

static void find_text(cv_test *t, void *kind)
{
    const cv_entries entries = cv_select(t, cv_may_contain, 0);
    for (size_t i = 0; i < cv_min(entries.count, MOST_CANDIDATES); i++) {
        if (cv_try_or_skip(t, try_text, &(candidate){entries.items[i], kind}) == NULL) {
            return;
        }
    }
}

static void find_name(cv_test *t, void *context)
{
    const cv_reply first = cv_need_segmented_upload(t, 1);
    cv_wait(t, cv_settle_ns(t));
    const cv_container box = {.address = first.address};
    if (first.size <= LONGEST_TEXT &&
        cv_gives_back(cv_try_read(t, first.address), &box, first.bytes, first.size)) {
        ((cv_kind *)context)->box = box;
    }
}

static void find_device_type(cv_test *t, void *kind)
{
    (void)t;
    ((cv_kind *)kind)->box.address = CV_DEVICE_TYPE;
}

static void find_word(cv_test *t, void *context)
{
    cv_kind *kind = context;
    const cv_entry *entry = cv_need_scratch_word(t);
    kind->numbers[0] = cv_other_value(t, entry, cv_get(t, entry->address));
    kind->numbers[1] = cv_other_value(t, entry, kind->numbers[0]);
    cv_set(t, entry->address, kind->numbers[1]);
    cv_set(t, entry->address, kind->numbers[0]);
    kind->box =
        (cv_container){.address = entry->address, .capacity = cv_size_of(t, entry->address)};
}

/* A node need not have every kind, and other checks judge how it says so. */
static void try_alone(cv_test *t, void *context)
{
    cv_kind *kind = context;
    if (!kind->is_write) {
        const cv_reply held = cv_try_read(t, kind->box.address);
        kind->bytes = held.bytes;
        kind->box.capacity = held.size;
    }
    const cv_reply reply = cv_begin_kind(t, kind, SIZE_MAX);
    if (reply.status == CV_SDO_ABORTED || reply.switched) {
        cv_skip(t, "not offered");
    }
    cv_expect_outcome(t, kind, reply);
    kind->requests = reply.requests;
}

cv_kinds cv_need_kinds(cv_test *t)
{
    static cv_action *const finders[] = {[TEXT] = find_text,
                                         [NAME] = find_name,
                                         [DEVICE_TYPE] = find_device_type,
                                         [WORD] = find_word};
    cv_kinds kinds = {.items = cv_temporary(t, CV_COUNT(table), sizeof(cv_kind)),
                      .refused = cv_temporary(t, CV_COUNT(table), sizeof(cv_kind))};
    cv_kind found = {0};
    for (size_t i = 0; i < CV_COUNT(table); i++) {
        if (i == 0 || table[i].subject != table[i - 1].subject) {
            found = (cv_kind){0};
            cv_try_or_skip(t, finders[table[i].subject], &found);
        }
        if (found.box.address == 0) {
            continue;
        }
        cv_kind kind = found;
        kind.name = cv_say(t, "%s of %s", table[i].name, cv_name_of(t, kind.box.address));
        kind.is_write = table[i].is_write;
        kind.in_blocks = table[i].in_blocks;
        kind.manner = table[i].manner;
        kind.box.variant = (unsigned)i;
        if (table[i].owners == NULL) {
            kind.box.capacity = 4;
            kinds.refused[kinds.refused_count++] = kind;
            continue;
        }
        const cv_ending alone = cv_try(t, try_alone, &kind);
        if (alone.verdict == CV_PASS) {
            kinds.items[kinds.count++] = kind;
        } else if (alone.verdict == CV_FAIL) {
            cv_block_part(t, table[i].owners, "the %s fails: %s", kind.name, alone.message);
            cv_abort_transfer(t, kind.box.address);
        } else if (alone.verdict == CV_SKIP) {
            kinds.refused[kinds.refused_count++] = kind;
        } else {
            cv_end(t, alone);
        }
    }
    if (kinds.count == 0) {
        cv_blocked(t, "sdo.upload-device-type", "no kind of transfer works");
    }
    return kinds;
}
