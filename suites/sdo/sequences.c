/* Transfer after transfer: however one has ended, the next one of any kind starts clean. */
#include <string.h>

#include "suites/sdo/support/kinds.h"

enum {
    MOST_SCENES_OF_A_KIND = 5,
    ABSENT_SUB = 0x7E,
    EXCESS = 9 /* more than a number has, so that the refusal may come in a later segment */
};

typedef enum {
    FINISHED,
    REFUSED,
    ABORTED,
    ABANDONED
} fate;

typedef enum {
    ABSENT_ENTRY,
    READ_ONLY_NUMBER,
    READ_ONLY_TEXT,
    WRONG_LENGTH,
    WRONG_CRC,
    REASONS,
    ITS_KIND = REASONS
} reason;

static const char *const reason_names[REASONS] = {
    "an absent entry", "a read-only number", "a read-only string", "too much data", "a wrong CRC"};

typedef struct {
    const cv_kinds *kinds;
    cv_kind *first;
    fate fate;
    size_t detail; /* the reason of a refusal, or the number of requests before the end */
    size_t number;
    cv_reply constant; /* what the read-only entry holds */
    cv_kind *second;
} scene;

static cv_address read_only_entry(reason why)
{
    return why == READ_ONLY_TEXT ? CV_DEVICE_NAME : CV_DEVICE_TYPE;
}

/* The data is what the entry holds or has taken before, in case the node does not refuse. */
static cv_sdo doomed_transfer(cv_test *t, const scene *cell)
{
    const cv_kind *kind = cell->first;
    const size_t size = kind->box.capacity;
    if (cell->detail == ABSENT_ENTRY) {
        return cv_transfer_like(t, kind, CV_DEVICE_TYPE + ABSENT_SUB, kind->bytes, size);
    }
    if (cell->detail == WRONG_LENGTH) {
        uint8_t *bytes = cv_temporary(t, EXCESS, 1);
        memcpy(bytes, kind->bytes, size);
        return cv_transfer_like(t, kind, kind->box.address, bytes,
                                kind->requests == 1 ? 4 : EXCESS);
    }
    if (cell->detail == WRONG_CRC) {
        return cv_sdo_block_download(cv_sdo_request_id(t), kind->box.address, kind->bytes, size,
                                     (cv_block_way){.crc = true, .wrong_crc = true});
    }
    const cv_reply *held = &cell->constant;
    return cv_transfer_like(t, kind, held->address, held->bytes,
                            kind->requests == 1 ? cv_min(held->size, 4) : held->size);
}

static void set_scene(cv_test *t, void *context)
{
    const scene *cell = context;
    if (cell->fate == REFUSED) {
        const cv_reply reply = cell->detail == ITS_KIND
                                   ? cv_begin_kind(t, cell->first, SIZE_MAX)
                                   : cv_try_transfer(t, doomed_transfer(t, cell), SIZE_MAX);
        if (reply.status == CV_SDO_TIMEOUT) {
            cv_expect_done(t, reply);
        }
        if (reply.status != CV_SDO_ABORTED || cell->first->in_blocks) {
            cv_settle(t); /* a late abort, or one for each segment that was under way */
        }
        return;
    }
    const cv_reply reply =
        cv_begin_kind(t, cell->first, cell->fate == FINISHED ? SIZE_MAX : cell->detail);
    if (reply.status != CV_SDO_BUSY) {
        cv_expect_done(t, reply);
    }
    if (cell->fate == ABORTED) {
        cv_abort_transfer(t, reply.address);
    }
}

static void follow(cv_test *t, void *context)
{
    const scene *cell = context;
    cv_reply reply = cv_begin_kind(t, cell->second, SIZE_MAX);
    /* A server may abort at any time, so also an open transfer together with the new one. */
    if (cell->fate == ABANDONED && cv_declined(reply)) {
        cv_await_server(t);
        if (cv_count(t, reply.answer, cv_sdo_answer_id(t)) > 0) {
            cv_abort_transfer(t, reply.address);
        }
        reply = cv_begin_kind(t, cell->second, SIZE_MAX);
    }
    cv_expect_outcome(t, cell->second, reply);
}

/* Only an abort or the last segment ends a block, so the request itself may get any answer. */
static void interrupt_block(cv_test *t, const scene *cell)
{
    cv_send(t, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0));
    cv_settle(t);
    cv_abort_transfer(t, cell->first->box.address);
}

static const char *scene_text(cv_test *t, const scene *cell)
{
    const char *name = cell->first->name;
    if (cell->fate == REFUSED && cell->detail != ITS_KIND) {
        return cv_say(t, "one like the %s, but with %s", name, reason_names[cell->detail]);
    }
    return cell->fate <= REFUSED ? cv_say(t, "the %s", name)
                                 : cv_say(t, "the %s, %s after request %zu", name,
                                          cell->fate == ABORTED ? "aborted" : "left", cell->detail);
}

static void play_pair(cv_test *t, scene *cell)
{
    cv_step(t, "the %s after %s", cell->second->name, scene_text(t, cell));
    if (cell->fate == REFUSED) {
        cv_precondition(t,
                        "sdo.block-upload-or-refusal,sdo.abort-absent-sub-index,sdo.abort-read-"
                        "only,sdo.abort-more-than-"
                        "announced,sdo.abort-wrong-crc",
                        set_scene, cell);
    } else {
        set_scene(t, cell);
    }
    const bool is_left_in_blocks = cell->fate == ABANDONED && cell->first->in_blocks;
    if (is_left_in_blocks && cv_is_within_block(cell->first, cell->detail)) {
        interrupt_block(t, cell);
    }
    const cv_seen start = cv_now(t);
    const cv_ending ending = cv_try(t, follow, cell);
    if (ending.verdict == CV_PASS) {
        return;
    }
    const bool is_ignored = cv_count(t, start, cv_sdo_answer_id(t)) == 0;
    if (ending.verdict == CV_FAIL) {
        cv_abort_transfer(t, cell->second->box.address);
    }
    /* No clause says that a new request ends a block transfer. */
    if (ending.verdict == CV_FAIL && is_left_in_blocks && is_ignored) {
        cv_expect_server_works(t, "after the client's abort");
        cv_skip(t, "the node ignores a new request until the %s is aborted", cell->first->name);
    }
    cv_end(t, ending);
}

/* A sample has every other scene, and gives it one of the kinds to follow it. */
static void play_scene(cv_test *t, void *context)
{
    scene *cell = context;
    const cv_kinds *kinds = cell->kinds;
    if (cell->fate == REFUSED &&
        (cell->detail == READ_ONLY_NUMBER || cell->detail == READ_ONLY_TEXT)) {
        cell->constant = cv_try_read(t, read_only_entry((reason)cell->detail));
    }
    for (size_t i = 0; i < (cv_walks_all(t) ? kinds->count : 1); i++) {
        cell->second = &kinds->items[(cell->number + i) % kinds->count];
        play_pair(t, cell);
    }
}

static bool has_scene(cv_test *t, const cv_kind *kind, fate end, size_t detail)
{
    if (end != REFUSED) {
        return end == FINISHED ? detail == 0 : cv_is_stage(kind, detail);
    }
    const bool is_number = cv_size_of(t, kind->box.address) > 0;
    switch (detail) {
    case ABSENT_ENTRY:
        return is_number;
    case READ_ONLY_NUMBER:
    case READ_ONLY_TEXT: {
        const cv_entry *entry = cv_entry_at(t, read_only_entry((reason)detail));
        return kind->is_write && is_number && entry != NULL && !cv_entry_writable(entry) &&
               cv_may_write(t, entry->address) && cv_try_read(t, entry->address).size > 0;
    }
    case WRONG_LENGTH:
        return kind->is_write && is_number;
    default:
        return detail == WRONG_CRC && kind->is_write && kind->in_blocks;
    }
}

static void sweep(cv_test *t, fate end)
{
    const cv_kinds kinds = cv_need_kinds(t);
    scene *cells =
        cv_temporary(t, kinds.count * MOST_SCENES_OF_A_KIND + kinds.refused_count, sizeof *cells);
    size_t count = 0;
    for (size_t i = 0; i < kinds.count; i++) {
        cv_kind *kind = &kinds.items[i];
        for (size_t detail = 0; detail < cv_max(REASONS, kind->requests); detail++) {
            if (has_scene(t, kind, end, detail)) {
                cells[count] = (scene){
                    .kinds = &kinds, .first = kind, .fate = end, .detail = detail, .number = count};
                count++;
            }
        }
    }
    for (size_t i = 0; end == REFUSED && i < kinds.refused_count; i++, count++) {
        cells[count] = (scene){.kinds = &kinds,
                               .first = &kinds.refused[i],
                               .fate = end,
                               .detail = ITS_KIND,
                               .number = count};
    }
    if (!cv_walks_all(t)) {
        count = (count + 1) / 2;
        for (size_t i = 1; i < count; i++) {
            cells[i] = cells[2 * i];
        }
    }
    cv_sweep(t, play_scene, cells, count, sizeof *cells,
             "the node has no transfer of several steps");
}

static void after_finished(cv_test *t)
{
    sweep(t, FINISHED);
}

static void after_refused(cv_test *t)
{
    sweep(t, REFUSED);
}

static void after_aborted(cv_test *t)
{
    sweep(t, ABORTED);
}

static void after_abandoned(cv_test *t)
{
    sweep(t, ABANDONED);
}

#define SEQUENCES "CiA 301 4.2, 7.2.4.3.2, 7.2.4.3.5, 7.2.4.3.8 and 7.2.4.3.12"

static const cv_check checks[] = {
    {"sdo.clean-after-finished", after_finished, "Every kind of transfer works after every other",
     SEQUENCES, NULL},
    {"sdo.clean-after-refused", after_refused,
     "Every kind of transfer works after every kind that the server has refused", SEQUENCES, NULL},
    {"sdo.clean-after-aborted", after_aborted,
     "Every kind of transfer works after every kind that the client has aborted, at any stage",
     SEQUENCES, NULL},
    {"sdo.clean-after-abandoned", after_abandoned,
     "Every kind of transfer that cuts into another, at any stage, works at once or after one "
     "abort",
     SEQUENCES, NULL},
};

CV_CHECKS(sdo_sequences, checks);
