/* Segmented transfers that go well. */
#include "suites/sdo/support/server.h"

static bool is_long(const cv_test *t, const cv_entry *entry)
{
    const size_t size = cv_size_of(t, entry->address);
    return cv_entry_readable(entry) && entry->flags == 0 &&
           cv_index_of(entry->address) != CV_INDEX_PROGRAM_DATA &&
           cv_index_of(entry->address) != CV_INDEX_BECKHOFF_FIRMWARE &&
           (entry->type != CV_DOMAIN || cv_walks_all(t)) &&
           cv_type_of(entry->type)->kind != CV_KIND_UNKNOWN && (size == 0 || size > 4);
}

/* Whether the entry can be read at all is the od suite's question; here it is how. */
static void upload_twice(cv_test *t, const cv_entry *entry)
{
    const cv_reply first = cv_try_read_bounded(t, entry->address);
    /* An entry may be too long to read whole, and a stream that has run dry ends in an abort. */
    if (first.status == CV_SDO_BUSY ||
        (entry->type == CV_DOMAIN && first.accepted && first.abort_code == CV_ABORT_NO_DATA)) {
        return;
    }
    if (cv_declined(first) || (first.status == CV_SDO_DONE && first.expedited)) {
        cv_skip(t, "%s does not upload in segments: it gives %s", cv_name_of(t, entry->address),
                cv_declined(first) ? cv_reply_text(t, first) : "at most four bytes");
    }
    cv_expect_done(t, first);
    if (entry->type == CV_DOMAIN && entry->access != CV_ACCESS_CONST) {
        return; /* a read may use it up */
    }
    const cv_reply second = cv_try_read(t, entry->address);
    if (entry->access == CV_ACCESS_CONST || entry->address == CV_DEVICE_NAME) {
        cv_expect_bytes(t, second, first.bytes, first.size);
    } else {
        cv_expect_done(t, second);
    }
}

static void segmented_upload(cv_test *t)
{
    cv_for_each_entry(t, cv_select(t, is_long, cv_walks_all(t) ? 0 : 4), upload_twice,
                      "the description has no entry of over four bytes");
}

static void download_in_segments(cv_test *t, const cv_entry *entry, unsigned manner)
{
    const uint64_t before = cv_get(t, entry->address);
    const uint64_t other = cv_other_value(t, entry, before);
    cv_set(t, entry->address, other);
    cv_set(t, entry->address, before);
    uint8_t bytes[8];
    cv_put_le(bytes, sizeof bytes, other);
    const cv_reply reply = cv_try_download(t, entry->address, bytes, cv_size_of(t, entry->address),
                                           CV_SDO_IN_SEGMENTS | manner);
    if (reply.status == CV_SDO_ABORTED) {
        cv_warn(t, "a segmented download of a short entry%s gives %s",
                manner != 0 ? " without a size" : "", cv_reply_text(t, reply));
        return;
    }
    cv_expect_done(t, reply);
    cv_expect_value(t, entry->address, other, "after a segmented download");
    cv_set(t, entry->address, before);
}

static void download_both_ways(cv_test *t, const cv_entry *entry)
{
    download_in_segments(t, entry, 0);
    download_in_segments(t, entry, CV_SDO_WITHOUT_SIZE);
}

/* CiA 301 asks for segmented transfer only of nodes that have an entry of over four bytes. */
static void segmented_download(cv_test *t)
{
    cv_need_segmented_upload(t, 1);
    cv_for_each_entry(t, cv_select(t, cv_is_scratch_parameter, 0), download_both_ways,
                      "the node has no communication parameter that is safe to write");
}

static void move_size(cv_test *t, cv_container *box, size_t size)
{
    if (size <= box->capacity) {
        const uint8_t *bytes = cv_filling(t, box, size);
        cv_step(t, "%zu bytes in %s", size, cv_name_of(t, box->address));
        cv_expect_done(t, cv_try_download(t, box->address, bytes, size, 0));
        cv_expect_bytes(t, cv_try_read(t, box->address), bytes, size);
    }
}

static void segmented_sizes(cv_test *t)
{
    cv_container box = cv_need_container(t);
    cv_sweep_numbers(t, &box, cv_boundary_sizes(), move_size);
}

static const cv_check checks[] = {
    {"sdo.segmented-upload", segmented_upload,
     "Entries of over four bytes upload in segments, with the right toggle bits and length",
     CV_SDO_PROTOCOLS, "SDO 16,SDO 18"},
    {"sdo.segmented-download", segmented_download,
     "A short entry can be written in segments too, with and without a size", CV_SDO_PROTOCOLS,
     "SDO 14,SDO 15"},
    {"sdo.segmented-sizes", segmented_sizes,
     "Data of every awkward size goes into a string or domain and comes back whole",
     CV_SDO_PROTOCOLS, NULL},
};

CV_CHECKS(sdo_segmented, checks);
