#include "reports/formats/evidence.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/master/sdo.h"
#include "harness/trace/decode.h"
#include "reports/formats/printable.h"

enum {
    USUAL_FRAMES = 12, /* the frames before the anchor fill up to this many */
    FRAMES_BEFORE = 4,
    FRAMES_AFTER = 3,
    WRITES_OF_ENTRY = 3,
    STATE_CHANGES = 6,

    /* Command specifiers of an SDO client. */
    DOWNLOAD = 1,
    UPLOAD = 2,
    UPLOAD_SEGMENT = 3,
    BLOCK_DOWNLOAD = 6,

    LSS_FIRST_QUESTION = 0x46 /* the services below it switch or configure */
};

/* Bits, so that a search can ask for several. */
typedef enum {
    FILLER = 0x01,
    ASIDE = 0x02, /* undone again, or a read for the journal */
    PLAIN = 0x04,
    WRITE = 0x08,
    STATE_CHANGE = 0x10,
    RELEVANT = PLAIN | WRITE | STATE_CHANGE
} role;

typedef struct {
    uint8_t role;
    bool is_shown;
    bool is_power_on; /* a boot-up that no reset command came before */
} line;

/* Positions count from the result's first record. `count` stands for none. */
typedef struct {
    const cv_run *run;
    const cv_record *records;
    line *lines;
    size_t count;
    size_t stimulus;
    size_t offending;
    size_t shown;
} excerpt;

static bool is_of_service(const cv_frame *frame, uint32_t base, uint8_t length)
{
    return frame->flags == 0 && frame->length == length && frame->id > base &&
           frame->id <= base + CV_HIGHEST_NODE_ID;
}

static bool is_request(const cv_frame *frame)
{
    return is_of_service(frame, CV_ID_SDO_REQUEST, 8);
}

static bool is_answer(const cv_frame *frame)
{
    return is_of_service(frame, CV_ID_SDO_ANSWER, 8);
}

static bool name_same_entry(const cv_frame *a, const cv_frame *b)
{
    return memcmp(&a->data[1], &b->data[1], 3) == 0;
}

/* The decoder must have seen the frames before this one: a block's segments have no command. */
static role role_of(const cv_decoder *decoder, const cv_frame *frame)
{
    const unsigned command = frame->data[0];
    if (is_request(frame) &&
        decoder->channels[frame->id & CV_HIGHEST_NODE_ID].streaming != CV_SDO_CLIENT &&
        (command >> 5U == DOWNLOAD || (command >> 5U == BLOCK_DOWNLOAD && (command & 1U) == 0))) {
        return WRITE;
    }
    const bool commands =
        frame->flags == 0 && (frame->id == CV_ID_NMT ||
                              (frame->id == CV_ID_LSS_REQUEST && command < LSS_FIRST_QUESTION));
    const bool boots = is_of_service(frame, CV_ID_ERROR_CONTROL, 1) && command == CV_BOOT_UP;
    return commands || boots ? STATE_CHANGE : PLAIN;
}

/* covet reads an entry just before it writes it, to be able to put it back. */
static void set_journal_read_aside(excerpt *e, size_t write)
{
    for (size_t i = write; i-- > 0;) {
        const cv_frame *frame = &e->records[i].frame;
        const unsigned specifier = frame->data[0] >> 5U;
        if (e->records[i].origin != CV_FROM_MASTER ||
            (is_request(frame) && specifier == UPLOAD_SEGMENT)) {
            continue;
        }
        if (is_request(frame) && specifier == UPLOAD &&
            name_same_entry(frame, &e->records[write].frame)) {
            for (; i < write; i++) {
                if (is_request(&e->records[i].frame) || is_answer(&e->records[i].frame)) {
                    e->lines[i].role = ASIDE;
                }
            }
        }
        return;
    }
}

static void assign_roles(excerpt *e, const cv_result *result)
{
    cv_decoder decoder = {0};
    cv_text words = {0};
    bool was_reset = false;
    for (size_t i = 0; i < e->count; i++) {
        const cv_frame *frame = &e->records[i].frame;
        const size_t record = result->first_record + i;
        if (e->records[i].origin == CV_FROM_LOAD) {
            e->lines[i].role = FILLER;
            continue;
        }
        const role own = role_of(&decoder, frame);
        const bool is_undone =
            record >= result->marks.undone_from && record < result->marks.undone_to;
        e->lines[i].role = (uint8_t)(is_undone ? ASIDE : own);
        if (own == WRITE && e->run->kind == CV_RUN_NODE) {
            set_journal_read_aside(e, i);
        } else if (own == STATE_CHANGE && e->records[i].origin == CV_FROM_MASTER) {
            was_reset |= frame->id != CV_ID_NMT || frame->data[0] >= CV_NMT_RESET_NODE;
        } else if (own == STATE_CHANGE && is_of_service(frame, CV_ID_ERROR_CONTROL, 1)) {
            e->lines[i].is_power_on = !was_reset && e->run->kind == CV_RUN_NODE;
            was_reset = false;
        }
        words.length = 0;
        cv_decode(&decoder, frame, &words);
    }
    cv_text_free(&words);
}

static void show_one(excerpt *e, size_t at)
{
    if (at < e->count && !e->lines[at].is_shown && e->shown < CV_MOST_EVIDENCE_FRAMES) {
        e->lines[at].is_shown = true;
        e->shown++;
    }
}

/* A write that was refused set no scene, so it never stands without its abort. */
static void show(excerpt *e, size_t at)
{
    size_t answer = e->lines[at].role == WRITE ? at + 1 : e->count;
    while (answer < e->count && !is_answer(&e->records[answer].frame) &&
           !is_request(&e->records[answer].frame)) {
        answer++;
    }
    if (answer < e->count && is_answer(&e->records[answer].frame) &&
        e->records[answer].frame.data[0] == CV_SDO_ABORT) {
        if (e->shown + 2 > CV_MOST_EVIDENCE_FRAMES) {
            return;
        }
        show_one(e, answer);
    }
    show_one(e, at);
}

/* Up to `most` frames with one of the roles, going back from the one before `end`. */
static void show_before(excerpt *e, size_t end, unsigned roles, size_t most)
{
    for (size_t i = end; i-- > 0 && most > 0;) {
        if ((e->lines[i].role & roles) != 0) {
            show(e, i);
            most--;
        }
    }
}

static void show_after(excerpt *e, size_t start, size_t most)
{
    for (size_t i = start + 1; i < e->count && most > 0; i++) {
        if ((e->lines[i].role & RELEVANT) != 0) {
            show(e, i);
            most--;
        }
    }
}

/* However far back: the writes of the entry that a frame names, or else its own predecessor. */
static void show_history(excerpt *e, size_t anchor)
{
    const cv_frame *frame = &e->records[anchor].frame;
    const bool is_sdo = is_request(frame) || is_answer(frame);
    size_t most = is_sdo ? WRITES_OF_ENTRY : 1;
    for (size_t i = anchor; i-- > 0 && most > 0;) {
        const cv_frame *other = &e->records[i].frame;
        if (is_sdo ? e->lines[i].role == WRITE && name_same_entry(other, frame)
                   : e->lines[i].role == PLAIN && other->id == frame->id) {
            show(e, i);
            most--;
        }
    }
}

/* In the order of their worth, since the lines may run out. */
static void choose(excerpt *e)
{
    const size_t anchor = e->offending < e->count ? e->offending : e->stimulus;
    show_one(e, e->offending);
    show_one(e, e->stimulus);
    if (anchor < e->count) {
        show_history(e, anchor);
        show_after(e, anchor, FRAMES_AFTER);
    }
    if (e->offending == e->count) {
        show_before(e, e->count, RELEVANT, FRAMES_AFTER); /* how the wait ended */
    }
    show_before(e, anchor, RELEVANT, FRAMES_BEFORE);
    show_before(e, anchor, STATE_CHANGE, STATE_CHANGES);
    show_before(e, anchor, WRITE | STATE_CHANGE, CV_MOST_EVIDENCE_FRAMES);
    for (size_t i = anchor; i-- > 0 && e->shown < USUAL_FRAMES;) {
        if (e->lines[i].role == PLAIN) {
            show_one(e, i);
        }
    }
}

static void add_frame(cv_text *text, const excerpt *e, size_t at, const char *words)
{
    const cv_record *record = &e->records[at];
    const cv_frame *frame = &record->frame;
    cv_text bytes = {0};
    if ((frame->flags & CV_FRAME_REMOTE) != 0) {
        cv_text_printf(&bytes, " remote, DLC %u", frame->length);
    } else {
        for (size_t i = 0; i < cv_min(frame->length, sizeof frame->data); i++) {
            cv_text_printf(&bytes, " %02X", frame->data[i]);
        }
    }
    cv_text_printf(text, "    %c", at == e->offending ? '!' : at == e->stimulus ? '>' : ' ');
    if (!e->run->untimed) {
        cv_text_printf(text, "%3" PRIu64 ".%06" PRIu64, record->end_ns / CV_SECOND,
                       record->end_ns % CV_SECOND / CV_US);
    }
    if (e->run->kind != CV_RUN_RECORDING) {
        cv_text_printf(text, " %-5s", record->origin == CV_FROM_NODE ? "node" : "covet");
    }
    cv_text_printf(text, " %0*" PRIX32 " %-24s  ", (frame->flags & CV_FRAME_EXTENDED) != 0 ? 8 : 3,
                   frame->id, cv_text_string(&bytes));
    cv_append_printable(text, words, " ");
    cv_text_printf(text, "%s%s\n", e->lines[at].is_power_on ? " (power-on, or unasked)" : "",
                   at == e->offending  ? "  <- offending"
                   : at == e->stimulus ? "  <- stimulus"
                                       : "");
    cv_text_free(&bytes);
}

static void add_heading(cv_text *text, const excerpt *e)
{
    size_t earlier = 0;
    size_t filler = 0;
    bool has_begun = false;
    for (size_t i = 0; i < e->count; i++) {
        has_begun |= e->lines[i].is_shown;
        filler += e->lines[i].role == FILLER;
        earlier += e->lines[i].role != FILLER && !has_begun;
    }
    cv_text_printf(text, "    frames     %s%sidentifier, data",
                   e->run->untimed ? "" : "time in s, ",
                   e->run->kind == CV_RUN_RECORDING ? "" : "sender, ");
    if (earlier > 0) {
        cv_text_printf(text, "; %zu earlier left out", earlier);
    }
    if (filler > 0) {
        cv_text_printf(text, "; %zu of covet's bus load left out", filler);
    }
    cv_text_printf(text, "\n");
}

static void add_gap(cv_text *text, size_t frames)
{
    if (frames > 0) {
        cv_text_printf(text, "       ... %zu left out\n", frames);
    }
}

static void add_lines(cv_text *text, const excerpt *e, const cv_dictionary *dictionary)
{
    cv_decoder decoder = {.dictionary = dictionary};
    cv_text words = {0};
    size_t gap = 0;
    bool has_begun = false;
    for (size_t i = 0; i < e->count; i++) {
        if (e->lines[i].role == FILLER) {
            continue;
        }
        words.length = 0;
        cv_decode(&decoder, &e->records[i].frame, &words);
        if (e->lines[i].is_shown) {
            add_gap(text, gap);
            add_frame(text, e, i, cv_text_string(&words));
            has_begun = true;
            gap = 0;
        } else {
            gap += has_begun;
        }
    }
    add_gap(text, gap);
    cv_text_free(&words);
}

static size_t position_of(const cv_result *result, size_t mark, size_t count)
{
    return mark > result->first_record ? cv_min(mark - 1 - result->first_record, count) : count;
}

void cv_describe_frames(cv_text *text, const cv_run *run, const cv_result *result,
                        const cv_dictionary *dictionary)
{
    const size_t end = cv_min(result->end_record, run->trace.count);
    if (end <= result->first_record) {
        return;
    }
    const size_t count = end - result->first_record;
    excerpt e = {.run = run,
                 .records = &run->trace.records[result->first_record],
                 .lines = cv_alloc(count, sizeof(line)),
                 .count = count,
                 .stimulus = position_of(result, result->marks.stimulus, count),
                 .offending = position_of(result, result->marks.offending, count)};
    assign_roles(&e, result);
    choose(&e);
    if (e.shown > 0) {
        add_heading(text, &e);
        add_lines(text, &e, dictionary);
    }
    free(e.lines);
}
