#include "harness/engine/judge/strays.h"

#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/state.h"
#include "harness/trace/rules.h"

/* It grows with each attempt and suits no round period, so that a cyclic error falls elsewhere. */
#define PAUSE_NS (377 * CV_MS)
#define SAME_TIME_NS (10 * CV_MS)

enum {
    MOST_ATTEMPTS = 4,
    COMMUNICATION = 0x81, /* the upper bytes of the codes that the bus is the cause of */
    PROTOCOL = 0x82
};

/* The EMCYs in a check's evidence that need not be covet's doing. */
typedef struct {
    size_t count;
    uint16_t code;   /* of the first error */
    uint64_t places; /* a digest of which of covet's frames each follows, and how late */
} sighting;

static bool is_emcy(const cv_test *t, const cv_record *record)
{
    return record->origin == CV_FROM_NODE && record->frame.id == cv_emcy_id(t) &&
           record->frame.flags == 0 && record->frame.length > CV_EMCY_REGISTER_BYTE;
}

static bool is_own_error(const cv_frame *emcy)
{
    return emcy->data[1] != 0 && emcy->data[1] != COMMUNICATION && emcy->data[1] != PROTOCOL;
}

/* The code of the last such error before a record, unless the node has since said that it has none.
 */
static uint16_t standing_error(const cv_test *t, size_t before)
{
    for (size_t i = before; i > 0; i--) {
        const cv_record *record = &t->run->trace.records[i - 1];
        if (is_emcy(t, record) && is_own_error(&record->frame)) {
            return cv_emcy_code(&record->frame);
        }
        if (is_emcy(t, record) && record->frame.data[1] == 0 &&
            record->frame.data[CV_EMCY_REGISTER_BYTE] == 0) {
            break;
        }
    }
    return 0;
}

/* An EMCY may follow the change in 1001h that a check has found, so the time up to a reset counts.
 */
static size_t end_of_evidence(const cv_test *t, const cv_result *result)
{
    const cv_trace *trace = &t->run->trace;
    size_t end = result->end_record;
    while (end < trace->count && !(trace->records[end].frame.id == cv_error_control_id(t) &&
                                   trace->records[end].origin == CV_FROM_NODE &&
                                   trace->records[end].frame.data[0] == CV_BOOT_UP)) {
        end++;
    }
    return end;
}

/* While an error of the node's own stands, an error reset may be the end of that. */
static sighting look_for_strays(const cv_test *t, const cv_result *result)
{
    sighting seen = {0};
    uint16_t standing = standing_error(t, result->first_record);
    const size_t end_record = end_of_evidence(t, result);
    uint64_t sent = 0;
    uint64_t sent_ns = 0;
    for (size_t i = result->first_record; i < end_record; i++) {
        const cv_record *record = &t->run->trace.records[i];
        if (record->origin == CV_FROM_MASTER) {
            sent++;
            sent_ns = record->end_ns;
        }
        if (!is_emcy(t, record)) {
            continue;
        }
        const bool is_own = is_own_error(&record->frame);
        standing = is_own ? cv_emcy_code(&record->frame) : standing;
        if (is_own || (standing != 0 && record->frame.data[1] == 0)) {
            seen.code = seen.count++ == 0 ? standing : seen.code;
            const uint64_t place = sent << 20 | (record->end_ns - sent_ns) / SAME_TIME_NS;
            seen.places = seen.places * 1000003 + place + 1;
        }
    }
    return seen;
}

bool cv_may_be_stray(const cv_test *t, size_t record)
{
    const cv_frame *emcy = &t->run->trace.records[record].frame;
    return is_own_error(emcy) || (emcy->data[1] == 0 && standing_error(t, record) != 0);
}

static void conclude(cv_strays *strays, cv_result *result)
{
    if (strays->first_finding != NULL && result->verdict == CV_PASS) {
        cv_result_reword(result, CV_PASS,
                         "%s%spassed when repeated; the node's own error %04Xh came or went during "
                         "an attempt that found: %s",
                         result->message, result->message[0] != '\0' ? "\n" : "",
                         strays->first_code, strays->first_finding);
    }
    free(strays->first_finding);
    *strays = (cv_strays){0};
}

bool cv_suspects_stray(const cv_test *t, cv_strays *strays, cv_result *result)
{
    const bool is_finding = cv_result_is_finding(result);
    const bool in_doubt = is_finding || (result->verdict == CV_PASS && t->current->took_stray);
    const sighting seen = in_doubt && !cv_check_is_passive(result->check)
                              ? look_for_strays(t, result)
                              : (sighting){0};
    if (seen.count == 0 || seen.places == strays->last_places ||
        ++strays->attempts == MOST_ATTEMPTS) {
        conclude(strays, result);
        return false;
    }
    if (is_finding && strays->first_finding == NULL) {
        strays->first_finding = cv_copy_string(result->message);
        strays->first_code = seen.code;
    }
    strays->last_places = seen.places;
    strays->pause_ns += PAUSE_NS;
    return true;
}
