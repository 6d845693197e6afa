#include "harness/canopen/pdo.h"
#include "harness/engine/case.h"
#include "harness/engine/judge/strays.h"
#include "harness/engine/state.h"

bool cv_has_emcy(const cv_test *t)
{
    return cv_cob_id_is_valid(t->traits.emcy_cob_id);
}

uint32_t cv_emcy_id(const cv_test *t)
{
    return t->traits.emcy_cob_id & CV_ID_MASK;
}

void cv_need_emcy(cv_test *t)
{
    if (cv_has_emcy(t)) {
        return;
    }
    if (!cv_has(t, CV_EMCY_COB_ID)) {
        cv_skip(t, "the node sends no EMCY: it has no 1014h");
    }
    cv_skip(t, "the node's EMCY is switched off: 1014h is %08Xh",
            (unsigned)cv_get(t, CV_EMCY_COB_ID));
}

static void forget_emcy(cv_test *t, void *context)
{
    (void)context;
    t->traits.emcy_cob_id |= CV_COB_ID_INVALID;
}

void cv_suppose_emcy(cv_test *t)
{
    if (!cv_has_emcy(t)) {
        t->traits.emcy_cob_id &= ~CV_COB_ID_INVALID;
        cv_defer(t, forget_emcy, NULL);
    }
}

uint16_t cv_emcy_code(const cv_frame *frame)
{
    return (uint16_t)cv_get_le(frame->data, 2);
}

static bool is_emcy(const cv_record *record, const cv_test *t)
{
    return record->origin == CV_FROM_NODE && record->frame.id == cv_emcy_id(t);
}

static bool is_error(const cv_record *record, const void *context)
{
    return is_emcy(record, context) && cv_emcy_code(&record->frame) >> 8 != 0;
}

static bool is_error_reset(const cv_record *record, const void *context)
{
    return is_emcy(record, context) && cv_emcy_code(&record->frame) >> 8 == 0;
}

static cv_seen take_next(cv_test *t, cv_seen after, cv_matcher *matches, uint64_t timeout_ns)
{
    const cv_seen emcy = cv_next_match(t, after, matches, t, timeout_ns);
    t->current->marks.id = cv_emcy_id(t);
    t->current->attempt->took_stray |= (emcy.found && cv_may_be_stray(t, emcy.next_record - 1));
    return emcy;
}

cv_seen cv_next_emcy(cv_test *t, cv_seen after, uint64_t timeout_ns)
{
    return take_next(t, after, is_error, timeout_ns);
}

cv_seen cv_next_error_reset(cv_test *t, cv_seen after, uint64_t timeout_ns)
{
    return take_next(t, after, is_error_reset, timeout_ns);
}

static bool may_be_provoked(const cv_record *record, const void *context)
{
    return is_error(record, context) && !cv_is_physical_error(cv_emcy_code(&record->frame));
}

cv_seen cv_next_provoked_emcy(cv_test *t, cv_seen after, uint64_t timeout_ns)
{
    return take_next(t, after, may_be_provoked, timeout_ns);
}
