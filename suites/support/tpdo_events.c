#include "suites/support/tpdo_events.h"

enum {
    DIGITAL_INPUTS = 0x6000,
    DIGITAL_INTERRUPT_ENABLE = 0x600500,
    ANY_CHANGE_MASKS = 0x6006
};

typedef struct {
    cv_pdo *tpdo;
    cv_source source;
} search;

static void find_source(cv_test *t, void *context)
{
    search *wanted = context;
    wanted->source = cv_need_source(t, wanted->tpdo);
}

/* By CiA 401, a change of a digital input sends its TPDO unless the interrupts are masked. */
static bool owes_event(cv_test *t, const cv_pdo *tpdo)
{
    const cv_address input = cv_mapped_address(tpdo->mapping[0]);
    return cv_profile(t) == CV_PROFILE_IO && tpdo->mapped > 0 && cv_pdo_is_valid(tpdo) &&
           cv_index_of(input) == DIGITAL_INPUTS &&
           cv_get_or(t, cv_pdo_at(tpdo, CV_PDO_TYPE), 0) == CV_TYPE_PROFILE_EVENT &&
           cv_get_or(t, DIGITAL_INTERRUPT_ENABLE, 1) != 0 &&
           cv_get_or(t, CV_AT(ANY_CHANGE_MASKS, cv_sub_of(input)), UINT8_MAX) == UINT8_MAX &&
           cv_set_input(t, input, cv_get(t, input));
}

static void expect_event(cv_test *t, void *context)
{
    const cv_pdo *tpdo = context;
    const cv_address input = cv_mapped_address(tpdo->mapping[0]);
    const uint64_t inhibit_ns = cv_get_or(t, cv_pdo_at(tpdo, CV_PDO_INHIBIT_TIME), 0) * 100 * CV_US;
    const uint64_t other = cv_get(t, input) ^ 1U;
    cv_enter(t, CV_OPERATIONAL);
    cv_set_input(t, input, other);
    cv_expect_next(t, cv_now(t), tpdo->id, inhibit_ns + cv_patience_ns(t),
                   "TPDO after a change of a digital input, which CiA 401 demands");
}

cv_source cv_need_event(cv_test *t, cv_pdo *tpdo)
{
    cv_pdo found = *tpdo;
    search wanted = {.tpdo = tpdo};
    const char *reason = cv_try_or_skip(t, find_source, &wanted);
    if (reason == NULL) {
        return wanted.source;
    }
    if (owes_event(t, &found)) {
        cv_precondition(t, "cia401.digital-change-sends-tpdo,cia401.inputs-reach-dictionary",
                        expect_event, &found);
    }
    cv_skip(t, "%s", reason);
}

cv_source cv_need_calm_event(cv_test *t, cv_pdo *tpdo)
{
    const cv_source source = cv_need_event(t, tpdo);
    if (source.repeats) {
        cv_warn(t,
                "the TPDO comes again and again with the same data, though its event timer is off");
    }
    if (source.restless) {
        cv_skip(t, "the inputs of %s change by themselves", tpdo->name);
    }
    return source;
}
