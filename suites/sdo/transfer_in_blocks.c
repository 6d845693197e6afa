/* Block transfer, where the node offers it. */
#include "suites/sdo/support/server.h"

/* 05040001h would tell a client that there is no block transfer at all. */
static const cv_refusal bad_block_size = {{CV_ABORT_BLOCK_SIZE}, .disputed = true};

static cv_reply need_block_upload(cv_test *t, cv_address address, cv_block_way way)
{
    const cv_reply reply = cv_try_block_upload(t, address, way);
    /* A server that objects to the block size knows the service. */
    if ((cv_declined(reply) && reply.abort_code != CV_ABORT_BLOCK_SIZE) || reply.switched) {
        cv_skip(t, "the node has no block upload: it answers with %s",
                reply.switched ? "an ordinary upload" : cv_reply_text(t, reply));
    }
    cv_expect_done(t, reply);
    return reply;
}

static void try_device_type(cv_test *t, void *context)
{
    (void)context;
    need_block_upload(t, CV_DEVICE_TYPE, (cv_block_way){0});
}

static void need_sound_block_upload(cv_test *t)
{
    cv_precondition(t, "sdo.block-upload-or-refusal", try_device_type, NULL);
}

static void upload_or_refusal(cv_test *t)
{
    const cv_reply reply = cv_try_block_upload(t, CV_DEVICE_TYPE, (cv_block_way){.block_size = 20});
    if (cv_declined(reply)) {
        cv_expect_refusal(t, "a block upload", reply,
                          (cv_refusal){{CV_ABORT_COMMAND}, {CV_ABORT_UNSUPPORTED_ACCESS}, true});
        cv_note(t, "the node has no block upload, and says so");
    } else {
        cv_expect_done(t, reply);
        cv_expect_hex(t, "value of 1000h:00", reply.value, cv_identity_of(t)->device_type);
    }
    if (reply.switched) {
        cv_fail_since(t, CV_EDITION_4_2,
                      "a block upload with threshold 0 is answered with an ordinary one");
    }
    cv_expect_server_works(t, "after the block upload");
}

static void upload_long(cv_test *t, bool crc)
{
    need_sound_block_upload(t);
    const cv_reply plain = cv_need_segmented_upload(t, 2);
    const cv_reply reply =
        cv_try_block_upload(t, plain.address, (cv_block_way){.crc = crc, .block_size = 20});
    cv_expect_bytes(t, reply, plain.bytes, plain.size);
    if (crc && !reply.crc) {
        cv_skip(t, "the server offers no CRC");
    }
}

static void upload_equals_segmented(cv_test *t)
{
    upload_long(t, false);
}

static void try_long_upload(cv_test *t, void *context)
{
    (void)context;
    upload_long(t, false);
}

static void need_sound_long_upload(cv_test *t)
{
    cv_precondition(t, "sdo.block-upload-equals-segmented", try_long_upload, NULL);
}

static void upload_crc(cv_test *t)
{
    need_sound_long_upload(t);
    upload_long(t, true);
}

static void upload_in_blocks_of(cv_test *t, cv_container *box, size_t block_size)
{
    cv_step(t, "block size %zu", block_size);
    const cv_block_way way = {.crc = true, .block_size = (uint8_t)block_size};
    cv_expect_bytes(t, cv_try_block_upload(t, box->address, way), cv_filling(t, box, box->capacity),
                    box->capacity);
}

static void upload_block_sizes(cv_test *t)
{
    static const size_t block_sizes[] = {1, 2, 3, 7, 36, 37, 64, 126, 127, 0};
    need_sound_block_upload(t);
    cv_container box = cv_need_container(t);
    const uint8_t *bytes = cv_filling(t, &box, box.capacity);
    cv_expect_done(t, cv_try_download(t, box.address, bytes, box.capacity, 0));
    cv_sweep_numbers(t, &box, block_sizes, upload_in_blocks_of);
}

static void upload_repeats_lost_segment(cv_test *t)
{
    need_sound_long_upload(t);
    const cv_reply plain = cv_need_segmented_upload(t, 2);
    for (size_t lost = 1; lost <= 2; lost++) {
        cv_step(t, "segment %zu lost", lost);
        const cv_block_way way = {.crc = true, .lost_segment = lost};
        cv_expect_bytes(t, cv_try_block_upload(t, plain.address, way), plain.bytes, plain.size);
    }
}

/* Up to the threshold the server may change the protocol; above it, it must not. */
static void protocol_switch(cv_test *t)
{
    need_sound_block_upload(t);
    const cv_reply plain = cv_need_segmented_upload(t, 1);
    const uint8_t size = (uint8_t)cv_min(plain.size, UINT8_MAX);
    const cv_reply above =
        cv_try_block_upload(t, plain.address, (cv_block_way){.threshold = (uint8_t)(size - 1)});
    if (above.switched) {
        cv_fail(t, "the server changes protocol for %zu bytes, above the threshold of %u",
                plain.size, size - 1);
    }
    const cv_reply within =
        cv_try_block_upload(t, plain.address, (cv_block_way){.threshold = size});
    cv_expect_bytes(t, within, plain.bytes, plain.size);
    cv_note(t, "the server %s protocol at the threshold",
            within.switched ? "changes" : "keeps its");

    /* No other byte of the request may pass for the threshold, so here the sub-index is not 0. */
    const cv_address part = CV_AT(CV_INDEX_IDENTITY, cv_get_or(t, CV_AT(CV_INDEX_IDENTITY, 0), 0));
    if (cv_has(t, part) && cv_try_block_upload(t, part, (cv_block_way){0}).switched) {
        cv_fail(t, "the server changes protocol for %s, although the threshold is 0",
                cv_name_of(t, part));
    }
}

/* Leaves the server waiting for the acknowledgement of a block of one segment. */
static void start_block_of_one(cv_test *t, cv_address address)
{
    cv_exchange_command(t, CV_BLOCK_RECEIVER, address, 1);
    cv_exchange_command(t, CV_BLOCK_RECEIVER | CV_BLOCK_START, 0, 0);
}

/* Only 80h is an abort here: 81h to FFh begin the last segment of the data. */
static void expect_acknowledgement_refused(cv_test *t, const char *what, cv_frame acknowledgement,
                                           cv_refusal refusal)
{
    const cv_seen answer = cv_exchange(t, acknowledgement);
    if (answer.frame.data[0] != CV_SDO_ABORT) {
        cv_mismatch(t, cv_say(t, "%s is not refused: the upload goes on", what),
                    cv_abort_text(t, refusal.specific[0]), cv_frame_text(t, &answer.frame), NULL);
    }
    cv_expect_abort_frame(t, what, answer, refusal);
}

static void abort_block_size(cv_test *t)
{
    static const uint8_t impossible[] = {0, 128};
    need_sound_block_upload(t);
    const cv_address address = cv_need_segmented_upload(t, 2).address;
    for (size_t i = 0; i < CV_COUNT(impossible); i++) {
        cv_expect_abort_frame(t, cv_say(t, "an upload with block size %u", impossible[i]),
                              cv_exchange_command(t, CV_BLOCK_RECEIVER, address, impossible[i]),
                              bad_block_size);
        start_block_of_one(t, address);
        expect_acknowledgement_refused(
            t, cv_say(t, "an acknowledgement with block size %u", impossible[i]),
            cv_block_acknowledge(cv_sdo_request_id(t), 1, impossible[i]), bad_block_size);
    }
}

static void abort_sequence_number(cv_test *t)
{
    static const uint8_t unsent[] = {2, 128};
    need_sound_block_upload(t);
    const cv_address address = cv_need_segmented_upload(t, 2).address;
    for (size_t i = 0; i < CV_COUNT(unsent); i++) {
        start_block_of_one(t, address);
        expect_acknowledgement_refused(
            t, cv_say(t, "an acknowledgement of segment %u, after a block of one,", unsent[i]),
            cv_block_acknowledge(cv_sdo_request_id(t), unsent[i], 1),
            cv_usual_refusal(CV_ABORT_SEQUENCE, CV_ABORT_COMMAND));
    }
    cv_expect_server_works(t, "after the abort");
}

static cv_reply download_value(cv_test *t, const cv_entry *entry, uint64_t value, cv_block_way way)
{
    uint8_t *bytes = cv_temporary(t, 8, 1);
    cv_put_le(bytes, 8, value);
    return cv_try_block_download(t, entry->address, bytes, cv_size_of(t, entry->address), way);
}

static void try_short_download(cv_test *t, void *context)
{
    (void)context;
    const cv_entry *entry = cv_need_scratch_word(t);
    const cv_reply reply = download_value(t, entry, cv_get(t, entry->address), (cv_block_way){0});
    if (cv_declined(reply)) {
        cv_skip(t, "the node has no block download: it answers with %s", cv_reply_text(t, reply));
    }
    cv_expect_done(t, reply);
}

static void download_parameter(cv_test *t, const cv_entry *entry)
{
    cv_set(t, entry->address, cv_other_value(t, entry, cv_get(t, entry->address)));
    for (unsigned crc = 0; crc < 2; crc++) {
        const uint64_t other = cv_other_value(t, entry, cv_get(t, entry->address));
        cv_expect_done(t, download_value(t, entry, other, (cv_block_way){.crc = crc}));
        cv_expect_value(t, entry->address, other, "after a block download");
    }
    const uint64_t other = cv_other_value(t, entry, cv_get(t, entry->address));
    const cv_reply reply = download_value(t, entry, other, (cv_block_way){.without_size = true});
    if (reply.status == CV_SDO_ABORTED) {
        cv_warn(t, "a block download without a size gives %s", cv_reply_text(t, reply));
        return;
    }
    cv_expect_done(t, reply);
    cv_expect_value(t, entry->address, other, "after a block download without a size");
}

static void download_short(cv_test *t)
{
    try_short_download(t, NULL);
    cv_for_each_entry(t, cv_select(t, cv_is_scratch_parameter, 0), download_parameter,
                      "the node has no communication parameter that is safe to write");
}

static void download_wrong_crc(cv_test *t)
{
    cv_precondition(t, "sdo.block-download", try_short_download, NULL);
    const cv_entry *entry = cv_need_scratch_word(t);
    const uint64_t before = cv_get(t, entry->address);
    const cv_reply reply = download_value(t, entry, cv_other_value(t, entry, before),
                                          (cv_block_way){.crc = true, .wrong_crc = true});
    if (!reply.crc) {
        cv_skip(t, "the server offers no CRC");
    }
    cv_expect_refusal(t, "a download with a wrong CRC", reply, cv_usual_refusal(CV_ABORT_CRC, 0));
    cv_expect_value(t, entry->address, before, "after a download with a wrong CRC");
}

static void download_and_read(cv_test *t, const cv_container *box, size_t size, cv_block_way way)
{
    const uint8_t *bytes = cv_filling(t, box, size);
    cv_expect_done(t, cv_try_block_download(t, box->address, bytes, size, way));
    cv_expect_bytes(t, cv_try_read(t, box->address), bytes, size);
}

static void download_resumes(cv_test *t)
{
    cv_precondition(t, "sdo.block-download", try_short_download, NULL);
    const cv_container box = cv_need_container(t);
    const size_t size = cv_min(box.capacity, 40);
    /* Up to the last but one, after which the server sees the end of the data out of sequence. */
    for (size_t lost = 1; lost < cv_block_segment_count(size); lost++) {
        cv_step(t, "segment %zu lost", lost);
        download_and_read(t, &box, size - lost % 2,
                          (cv_block_way){.crc = true, .lost_segment = lost});
    }
}

static void move_size(cv_test *t, cv_container *box, size_t size)
{
    const cv_block_way way = {.crc = true};
    if (size <= box->capacity) {
        const uint8_t *bytes = cv_filling(t, box, size);
        cv_step(t, "%zu bytes in %s", size, cv_name_of(t, box->address));
        cv_expect_done(t, cv_try_block_download(t, box->address, bytes, size, way));
        cv_expect_bytes(t, cv_try_block_upload(t, box->address, way), bytes, size);
    }
}

static void block_sizes_of_data(cv_test *t)
{
    need_sound_block_upload(t);
    cv_precondition(t, "sdo.block-download", try_short_download, NULL);
    cv_container box = cv_need_container(t);
    cv_sweep_numbers(t, &box, cv_boundary_sizes(), move_size);
}

#define UPLOAD "CiA 301 4.2, 7.2.4.3.12 to 7.2.4.3.16"
#define DOWNLOAD "CiA 301 4.2, 7.2.4.3.8 to 7.2.4.3.11"

static const cv_check checks[] = {
    {"sdo.block-upload-or-refusal", upload_or_refusal,
     "A block upload of 1000h is served, or refused with 05040001h", UPLOAD, "SDO 19"},
    {"sdo.block-upload-equals-segmented", upload_equals_segmented,
     "A block upload gives the same bytes as a segmented one", UPLOAD, "SDO 22"},
    {"sdo.block-upload-crc", upload_crc, "The CRC of a block upload is that of its data", UPLOAD,
     "SDO 23"},
    {"sdo.block-upload-block-sizes", upload_block_sizes,
     "The server keeps to the client's block size, from 1 to 127", UPLOAD, NULL},
    {"sdo.block-upload-repeats-lost-segment", upload_repeats_lost_segment,
     "The server sends again from the segment after the acknowledged one", UPLOAD, NULL},
    {"sdo.block-upload-protocol-switch", protocol_switch,
     "The server changes to an ordinary upload only up to the client's threshold", UPLOAD, NULL},
    {"sdo.abort-block-size", abort_block_size, "Block sizes 0 and 128 are refused with 05040002h",
     "The CiA's test tool, case SDO 26", "SDO 26"},
    {"sdo.abort-sequence-number", abort_sequence_number,
     "An acknowledgement of a segment that was never sent is refused with 05040003h",
     "The CiA's test tool, case SDO 27", "SDO 27"},
    {"sdo.block-download", download_short,
     "A parameter can be written by block download, with and without a CRC and a size", DOWNLOAD,
     "SDO 20,SDO 21,SDO 24,SDO 25"},
    {"sdo.abort-wrong-crc", download_wrong_crc,
     "A block download with a wrong CRC is refused with 05040004h and changes nothing",
     "CiA 301 4.2, 7.2.4.3.8", NULL},
    {"sdo.block-download-resumes", download_resumes,
     "After a lost segment the server acknowledges the last good one, and the data ends up whole",
     DOWNLOAD, NULL},
    {"sdo.block-data-sizes", block_sizes_of_data,
     "Data of every awkward size goes down and up in blocks, and stays whole", DOWNLOAD, NULL},
};

CV_CHECKS(sdo_transfer_in_blocks, checks);
