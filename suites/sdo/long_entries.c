/* Strings, domains and wide numbers: each at its own length, beyond it, and in long transfers. */
#include "suites/sdo/support/server.h"

enum {
    SEVERAL_BLOCKS = 2000,
    PAST_16_BITS = 0x10000 + 100,
    MOST_LONG_ENTRIES = 4
};

#define NO_CONTAINER "the node has no string or domain that covet may write"

static bool is_string_or_domain(const cv_test *t, const cv_entry *entry)
{
    return cv_may_contain(t, entry) || cv_is_unicode_text(t, entry);
}

static cv_entries sample_of(cv_test *t, bool (*suits)(const cv_test *, const cv_entry *))
{
    cv_entries entries = cv_select(t, suits, 0);
    entries.count = cv_walks_all(t) ? entries.count : cv_min(entries.count, 2);
    return entries;
}

typedef enum {
    TAKEN,
    REFUSED,
    BROKEN_OFF
} outcome;

/* An entry may refuse a length or a manner. What it confirms, it must hold. */
static outcome write_and_compare(cv_test *t, cv_container *box, size_t size, unsigned manner)
{
    box->variant++;
    const uint8_t *bytes = cv_filling(t, box, size);
    cv_step(t, "%zu bytes %sin %s", size,
            (manner & CV_SDO_WITHOUT_SIZE) != 0 ? "without a size " : "",
            cv_name_of(t, box->address));
    const cv_reply written = cv_try_download(t, box->address, bytes, size, manner);
    if (cv_warn_of_breakdown(t, written, size)) {
        return BROKEN_OFF;
    }
    if (written.status == CV_SDO_ABORTED) {
        if (written.abort_code == CV_ABORT_TOO_SHORT && size > box->capacity && box->is_text) {
            cv_warn(t, "the entry takes %zu bytes, and refuses more as too few", box->capacity);
            return BROKEN_OFF;
        }
        return REFUSED;
    }
    cv_expect_done(t, written);
    const cv_reply reply = cv_try_read(t, box->address);
    cv_expect_done(t, reply);
    if (reply.size < size) {
        cv_mismatch(t, "the node confirms the write, and cuts the data short",
                    cv_say(t, "an abort, or %zu bytes", size), cv_say(t, "%zu bytes", reply.size),
                    NULL);
    }
    /* A domain or an octet string may have a fixed length, of which a write replaces the start. */
    const bool is_visible = cv_type_of(cv_entry_at(t, box->address)->type)->kind == CV_KIND_TEXT;
    if (!cv_gives_back(reply, box, bytes, size)) {
        cv_reply start = reply;
        start.size = size;
        cv_expect_bytes(t, start, bytes, size);
        if (is_visible) {
            cv_fail(t,
                    "the node confirms a shorter text, and keeps the end of the old one behind it");
        }
    }
    return TAKEN;
}

static void fill_entry(cv_test *t, const cv_entry *entry)
{
    cv_container box = cv_expect_own_length(t, entry);
    const size_t own = box.capacity;
    write_and_compare(t, &box, own, CV_SDO_IN_SEGMENTS | CV_SDO_WITHOUT_SIZE);
    const size_t unit = box.is_unicode ? 2 : 1;
    const size_t shorter[] = {own - unit, own / unit / 2 * unit, unit};
    for (size_t i = 0; i < CV_COUNT(shorter) && cv_walks_all(t); i++) {
        if (shorter[i] > 0 && shorter[i] < own) {
            write_and_compare(t, &box, shorter[i], 0);
        }
    }
}

static void long_entries_read_back(cv_test *t)
{
    cv_for_each_entry(t, sample_of(t, is_string_or_domain), fill_entry, NO_CONTAINER);
}

static void need_length_follows(cv_test *t, const cv_container *box, size_t size)
{
    const cv_reply written = cv_try_download(t, box->address, cv_filling(t, box, size), size, 0);
    if (written.status != CV_SDO_DONE || cv_try_read_bounded(t, box->address).size != size) {
        cv_skip(t, "%s does not take on the length of what is written",
                cv_name_of(t, box->address));
    }
}

/* No clause says how to upload nothing: an abort will do, and so will a frame without a size. */
static void empty_entry(cv_test *t, const cv_entry *entry)
{
    const cv_container box = cv_need_own_length(t, entry);
    const char *name = cv_name_of(t, box.address);
    need_length_follows(t, &box, 8);
    need_length_follows(t, &box, 6);
    const uint8_t *nothing = cv_filling(t, &box, 0);
    const cv_reply written = cv_try_download(t, box.address, nothing, 0, 0);
    if (written.status == CV_SDO_ABORTED) {
        cv_skip(t, "%s cannot be emptied: %s", name, cv_reply_text(t, written));
    }
    cv_expect_done(t, written);
    const cv_reply reply = cv_try_read_bounded(t, box.address);
    if (reply.status == CV_SDO_ABORTED) {
        return;
    }
    cv_expect_done(t, reply);
    if (!cv_gives_back(reply, &box, nothing, 0)) {
        cv_warn(t, "the node confirms a download of no bytes to %s, and then uploads %zu", name,
                reply.size);
    }
}

static void empty_reads_back(cv_test *t)
{
    cv_for_each_entry(t, sample_of(t, is_string_or_domain), empty_entry, NO_CONTAINER);
}

/* Returns the size that just fits, and ends at one more. */
static size_t close_in_on_capacity(cv_test *t, cv_container *box, size_t taken, size_t refused)
{
    while (refused - taken > 1) {
        const size_t size = taken + (refused - taken) / 2;
        const outcome result = write_and_compare(t, box, size, 0);
        if (result == BROKEN_OFF) {
            return taken;
        }
        *(result == TAKEN ? &taken : &refused) = size;
    }
    write_and_compare(t, box, refused, CV_SDO_IN_SEGMENTS | CV_SDO_WITHOUT_SIZE);
    return taken;
}

/* A server may need the size. One that does without it has the same room either way. */
static void fill_without_size(cv_test *t, cv_container *box, size_t room)
{
    const unsigned manner = CV_SDO_IN_SEGMENTS | CV_SDO_WITHOUT_SIZE;
    if (room > box->capacity && write_and_compare(t, box, box->capacity, manner) == TAKEN &&
        write_and_compare(t, box, room, manner) == REFUSED) {
        cv_warn(t,
                "the entry refuses them, though it takes as many with a size, and fewer without");
    }
}

/* Up to the first refusal. A server that checks only the announced size then meets none. */
static void overfill_entry(cv_test *t, const cv_entry *entry)
{
    static const size_t excess[] = {1, 8, 300, 1100};
    cv_container box = cv_need_own_length(t, entry);
    size_t taken = box.capacity;
    for (size_t i = 0; i < (cv_walks_all(t) ? CV_COUNT(excess) : 2); i++) {
        const size_t size = box.capacity + excess[i];
        const outcome result = write_and_compare(t, &box, size, 0);
        if (result == REFUSED) {
            taken = close_in_on_capacity(t, &box, taken, size);
        }
        if (result != TAKEN) {
            break;
        }
        taken = size;
    }
    if (cv_walks_all(t)) {
        fill_without_size(t, &box, taken);
    }
    cv_expect_server_works(t, "after a long write");
}

static void long_write_not_cut(cv_test *t)
{
    cv_for_each_entry(t, sample_of(t, cv_may_contain), overfill_entry, NO_CONTAINER);
}

/* An application may limit or own the value, but would not keep just one half of it. */
static void write_wide_number(cv_test *t, const cv_entry *entry)
{
    static const uint64_t patterns[] = {0x1827364554637281U, 0xE7D8C9BAAB9C8D7EU};
    const cv_address address = entry->address;
    size_t kept = 0;
    for (size_t i = 0; i < CV_COUNT(patterns); i++) {
        const uint64_t value = patterns[i] & cv_mask(cv_type_of(entry->type)->bits);
        if (!cv_within_limits(entry, value)) {
            continue;
        }
        const cv_reply written = cv_try_write(t, address, value);
        if (written.status == CV_SDO_ABORTED) {
            continue;
        }
        cv_expect_done(t, written);
        const uint64_t held = cv_read(t, address);
        if ((uint32_t)held == (uint32_t)value ||
            (held >> 32 == value >> 32 && entry->access != CV_ACCESS_RWR)) {
            cv_expect_kept(t, address, value);
            kept++;
        }
    }
    if (kept == 0) {
        cv_skip(t, "%s does not take a value that fills all its bytes", cv_name_of(t, address));
    }
}

static void wide_numbers_read_back(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, cv_is_wide_number, cv_walks_all(t) ? 0 : 1),
                      write_wide_number,
                      "the node has no number of five to eight bytes that covet may write");
}

/* A drive's numbers are commands. */
static bool is_signed_number(const cv_test *t, const cv_entry *entry)
{
    return cv_type_of(entry->type)->kind == CV_KIND_SIGNED && entry->flags == 0 &&
           cv_index_of(entry->address) >= CV_INDEX_VENDOR && cv_profile(t) != CV_PROFILE_DRIVE &&
           cv_entry_readable(entry) && cv_can_write(t, entry->address);
}

/* An entry that keeps 2 is not the application's alone, so it has no reason to lose the sign. */
static void write_negative_number(cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint64_t negative = (UINT64_MAX - 1) & cv_mask(cv_type_of(entry->type)->bits);
    if (!cv_within_limits(entry, negative) || !cv_within_limits(entry, 2) ||
        cv_try_write(t, address, 2).status != CV_SDO_DONE || cv_get(t, address) != 2) {
        cv_skip(t, "%s does not hold small numbers of both signs", cv_name_of(t, address));
    }
    const cv_reply written = cv_try_write(t, address, negative);
    if (written.status == CV_SDO_ABORTED) {
        cv_warn(t, "-2 is refused with %s, though the description has no limit that forbids it",
                cv_reply_text(t, written));
        return;
    }
    cv_expect_done(t, written);
    const uint64_t held = cv_read(t, address);
    if (held == 0 || held == 2) {
        cv_warn(t,
                "-2 reads back as %s, which is right only for a limit that the description lacks",
                cv_number_text(t, address, held));
    } else {
        cv_expect_kept(t, address, negative);
    }
}

static void negative_numbers_read_back(cv_test *t)
{
    cv_entries entries = cv_select(t, is_signed_number, 1);
    uint32_t types = 0;
    size_t kept = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const uint32_t type = UINT32_C(1) << entries.items[i]->type % 32;
        entries.items[kept] = entries.items[i];
        kept += (types & type) == 0;
        types |= type;
    }
    entries.count = kept;
    cv_for_each_entry(t, entries, write_negative_number,
                      "the node has no signed number that covet may write");
}

/* False where the node refuses that much. */
static bool move_in_blocks(cv_test *t, cv_container *box, size_t size, cv_block_way way)
{
    box->variant++;
    const uint8_t *bytes = cv_filling(t, box, size);
    const cv_reply written = cv_try_block_download(t, box->address, bytes, size, way);
    const bool blames_protocol = written.accepted && written.abort_code >= CV_ABORT_TOGGLE &&
                                 written.abort_code <= CV_ABORT_CRC;
    if (written.status == CV_SDO_ABORTED && size > box->capacity && !blames_protocol) {
        cv_settle(t); /* a segment that was under way is refused too */
        return false;
    }
    cv_expect_done(t, written);
    const cv_reply reply = cv_try_block_upload(t, box->address, way);
    if (!cv_gives_back(reply, box, bytes, size)) {
        cv_expect_bytes(t, reply, bytes, size);
    }
    return true;
}

typedef struct {
    const cv_entry *entry;
    cv_container box;
} candidate;

static void try_candidate(cv_test *t, void *context)
{
    candidate *next = context;
    next->box = cv_need_own_length(t, next->entry);
    cv_step(t, "%d bytes in %s", SEVERAL_BLOCKS, cv_name_of(t, next->box.address));
    if (!cv_has_room(t, &next->box, SEVERAL_BLOCKS)) {
        cv_skip(t, "no room");
    }
    next->box.capacity = SEVERAL_BLOCKS;
}

static bool is_domain(const cv_test *t, const cv_entry *entry)
{
    return entry->type == CV_DOMAIN && cv_may_contain(t, entry);
}

/* A domain with room for several blocks, or else the roomiest container. */
static cv_container need_roomy_container(cv_test *t)
{
    const cv_entries domains = cv_select(t, is_domain, 1);
    for (size_t i = 0; i < cv_min(domains.count, MOST_LONG_ENTRIES) && cv_walks_all(t); i++) {
        candidate next = {.entry = domains.items[i]};
        if (cv_try_or_skip(t, try_candidate, &next) == NULL) {
            return next.box;
        }
    }
    cv_container box = cv_need_container(t);
    if (cv_walks_all(t) && cv_has_room(t, &box, SEVERAL_BLOCKS)) {
        box.capacity = SEVERAL_BLOCKS;
    }
    return box;
}

static bool offers_blocks(cv_test *t, const cv_container *box)
{
    return cv_offers_block_upload(t, box->address) &&
           cv_offers_block_download(t, box->address, box->capacity);
}

static void long_transfers(cv_test *t)
{
    if (!cv_walks_all(t)) {
        cv_skip(t, "they take long on a real clock; --exhaustive makes them");
    }
    cv_container box = need_roomy_container(t);
    if (box.capacity < SEVERAL_BLOCKS) {
        cv_skip(t, "no string or domain of the node takes %d bytes", SEVERAL_BLOCKS);
    }
    const bool in_blocks = offers_blocks(t, &box);
    if (in_blocks) {
        move_in_blocks(t, &box, SEVERAL_BLOCKS, (cv_block_way){.crc = true});
    }
    cv_step(t, "%d bytes in %s", PAST_16_BITS, cv_name_of(t, box.address));
    const bool has_room =
        in_blocks && move_in_blocks(t, &box, PAST_16_BITS, (cv_block_way){.crc = true});
    const bool in_segments =
        (cv_is_exhaustive(t) || !in_blocks) && cv_has_room(t, &box, PAST_16_BITS);
    if (!has_room && !in_segments) {
        cv_note(t, "the node has no room for more than 64 KiB");
    }
}

static void try_without_loss(cv_test *t, void *context)
{
    cv_container *box = context;
    move_in_blocks(t, box, box->capacity, (cv_block_way){.crc = true});
}

/* With a CRC a server finds out by itself that it has mixed its data up, and without it does not.
 */
static void lose_segment(cv_test *t, cv_container *box, size_t segment)
{
    if (segment <= cv_block_segment_count(box->capacity)) {
        cv_step(t, "segment %zu of %zu bytes lost", segment, box->capacity);
        move_in_blocks(t, box, box->capacity,
                       (cv_block_way){.crc = segment % 2 == 0, .lost_segment = segment});
    }
}

static void long_transfer_resumes(cv_test *t)
{
    if (!cv_offers_block_upload(t, CV_DEVICE_TYPE)) {
        cv_skip(t, "the node has no block upload");
    }
    cv_container box = need_roomy_container(t);
    if (!offers_blocks(t, &box)) {
        cv_skip(t, "the node does not move %s in blocks both ways", cv_name_of(t, box.address));
    }
    cv_precondition(t, "sdo.block-data-sizes,sdo.long-transfers", try_without_loss, &box);
    const size_t count = cv_block_segment_count(box.capacity);
    const size_t all[] = {1,
                          2,
                          CV_LARGEST_BLOCK - 1,
                          CV_LARGEST_BLOCK,
                          CV_LARGEST_BLOCK + 1,
                          count / 2 + 1,
                          count - 1,
                          count,
                          0};
    const size_t sample[] = {count / 2 + 1, 0};
    cv_sweep_numbers(t, &box, cv_walks_all(t) ? all : sample, lose_segment);
}

#define DOWNLOAD "CiA 301 4.2, 7.2.4.2.2 and 7.2.4.2.4"

static const cv_check checks[] = {
    {"sdo.long-entries-read-back", long_entries_read_back,
     "Every writable string and domain gives back other data of its own length, and any less that "
     "it confirms",
     DOWNLOAD, NULL},
    {"sdo.empty-reads-back", empty_reads_back,
     "A string or domain that is written empty reads back empty",
     "covet assumes that CiA 301 4.2, 7.2.4.2.2 holds for a size of 0", NULL},
    {"sdo.long-write-not-cut", long_write_not_cut,
     "More data than a string or domain holds is refused or kept whole, never cut", DOWNLOAD, NULL},
    {"sdo.wide-numbers-read-back", wide_numbers_read_back,
     "Numbers of five to eight bytes keep all their bytes", "CiA 301 4.2, 7.1.4.5 and 7.1.4.6",
     NULL},
    {"sdo.negative-numbers-read-back", negative_numbers_read_back,
     "A negative number of each signed type keeps its sign", "CiA 301 4.2, 7.1.4.6", NULL},
    {"sdo.long-transfers", long_transfers,
     "Data of several blocks, and of over 64 KiB where there is room, stays whole",
     CV_SDO_PROTOCOLS, NULL},
    {"sdo.long-transfer-resumes", long_transfer_resumes,
     "A segment that is lost at the start, in the middle or at the end of a long block transfer "
     "comes again",
     "CiA 301 4.2, 7.2.4.2.10 and 7.2.4.2.14", NULL},
};

CV_CHECKS(sdo_long_entries, checks);
