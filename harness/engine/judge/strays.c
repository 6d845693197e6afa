#include "harness/engine/judge/strays.h"

#include "harness/engine/case.h"
#include "harness/engine/state.h"

#define SHORTEST_LISTENING_NS (5 * CV_SECOND)
#define LONGEST_STANDING_NS (10 * CV_SECOND) /* across the power cycles between checks */
#define SAME_TIME_NS (10 * CV_MS)

enum {
    CURRENT = 0x2000, /* then voltage, temperature and hardware; CiA 301, 7.2.7.1 */
    SOFTWARE = 0x6000,
    COMMUNICATION = 0x81, /* the upper bytes of the codes that the bus is the cause of */
    PROTOCOL = 0x82,
    LOST_NODE = 0x8F
};

static bool is_emcy(const cv_test *t, const cv_record *record)
{
    return record->origin == CV_FROM_NODE && record->frame.id == cv_emcy_id(t) &&
           record->frame.flags == 0 && record->frame.length > CV_EMCY_REGISTER_BYTE;
}

static bool is_own_error(const cv_frame *emcy)
{
    return emcy->data[1] != 0 && emcy->data[1] != COMMUNICATION && emcy->data[1] != PROTOCOL &&
           emcy->data[1] != LOST_NODE;
}

/* The code of the last such error before a record, unless the node has since said that it has none.
 */
static uint16_t standing_error(const cv_test *t, size_t before)
{
    const uint64_t now_ns = before > 0 ? t->run->trace.records[before - 1].end_ns : 0;
    for (size_t i = before; i > 0; i--) {
        const cv_record *record = &t->run->trace.records[i - 1];
        if (t->starts_fresh && now_ns - record->end_ns > LONGEST_STANDING_NS) {
            break;
        }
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
cv_strays cv_look_for_strays(const cv_test *t, const cv_result *result)
{
    cv_strays seen = {0};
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

bool cv_is_physical_error(uint16_t code)
{
    return code >= CURRENT && code < SOFTWARE;
}

static bool is_error_of_its_own(const cv_record *record, const void *t)
{
    return is_emcy(t, record) && is_own_error(&record->frame);
}

void cv_await_own_error(cv_test *t, void *context)
{
    const uint64_t duration_ns = cv_max(*(const uint64_t *)context, SHORTEST_LISTENING_NS);
    if (!cv_next_match(t, cv_now(t), is_error_of_its_own, t, duration_ns).found &&
        !cv_next_match(t, cv_enter(t, CV_OPERATIONAL), is_error_of_its_own, t, duration_ns).found) {
        cv_skip(t, "the node reports no error by itself");
    }
}
