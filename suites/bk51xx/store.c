/* What is special about the coupler's 1010h. */
#include "suites/bk51xx/support/bk51xx_mapping.h"

static bool is_set(cv_test *t, cv_address address)
{
    return cv_get_or(t, address, 0) != 0;
}

static bool pdo_timers_are_set(cv_test *t, cv_direction direction)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    bool set = false;
    for (size_t i = 0; i < pdos.count && !set; i++) {
        set = is_set(t, cv_pdo_at(&pdos.items[i], CV_PDO_INHIBIT_TIME)) ||
              is_set(t, cv_pdo_at(&pdos.items[i], CV_PDO_EVENT_TIMER));
    }
    return set;
}

static bool is_configured(cv_test *t)
{
    static const cv_address off_by_default[] = {
        CV_CYCLE_PERIOD,     CV_GUARD_TIME,
        CV_LIFE_TIME_FACTOR, CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, 1),
        CV_HEARTBEAT_TIME,   CV_ANALOG_EVENTS};
    bool set = (cv_get(t, CV_SYNC_COB_ID) & CV_ID_MASK) != CV_ID_SYNC ||
               cv_traits_of(t)->emcy_cob_id != CV_ID_EMCY + (uint32_t)cv_node_id(t);
    for (size_t i = 0; i < CV_COUNT(off_by_default); i++) {
        set = set || is_set(t, off_by_default[i]);
    }
    const unsigned inputs = cv_channel_count(t, CV_ANALOG_INPUTS);
    for (unsigned index = CV_UPPER_LIMIT; index <= CV_DELTA; index++) {
        for (unsigned sub = 1; sub <= inputs && !set; sub++) {
            set = cv_try_read(t, CV_AT(index, sub)).value != 0;
        }
    }
    return set || pdo_timers_are_set(t, CV_RPDO) || pdo_timers_are_set(t, CV_TPDO) ||
           cv_automatic_pdos_differ(t, CV_RPDO) != NULL ||
           cv_automatic_pdos_differ(t, CV_TPDO) != NULL;
}

static void forget_store(cv_test *t, void *context)
{
    (void)context;
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_try_write(t, CV_RESTORE_ALL, CV_SIGNATURE_LOAD);
    cv_reset_node(t);
}

/* Restoring the defaults is the only way to undo a store, so it must lose nothing. */
static void need_blank_store(cv_test *t)
{
    cv_need_coupler(t);
    cv_need_writable(t, CV_STORE_ALL, "store");
    cv_need_writable(t, CV_RESTORE_ALL, "way to undo a store");
    cv_reset_node(t);
    if (is_configured(t)) {
        cv_skip(t, "the coupler starts with other parameters than its defaults, and the check "
                   "would erase them; restore the defaults (1011h) to enable it");
    }
    cv_defer(t, forget_store, NULL);
}

static void store_needs_pre_operational(cv_test *t)
{
    need_blank_store(t);
    cv_set(t, CV_GUARD_TIME, 1234);
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_state_refusal(t, "a store in Operational",
                            cv_try_write(t, CV_STORE_ALL, CV_SIGNATURE_SAVE));
    cv_reset_node(t);
    cv_expect_value(t, CV_GUARD_TIME, 0, "after a refused store and a reset");
}

static void store_keeps_listed_settings(cv_test *t)
{
    static const struct {
        cv_address address;
        uint32_t value;
        bool kept;
    } settings[] = {
        {CV_CYCLE_PERIOD, 123000, true},
        {CV_GUARD_TIME, 1234, true},
        {CV_AT(CV_INDEX_TPDO, CV_PDO_TYPE), 7, true},
        {CV_ANALOG_EVENTS, 1, true},
        {CV_AT(CV_UPPER_LIMIT, 1), 0x4000, true},
        {CV_AT(CV_LOWER_LIMIT, 1), 0x2000, true},
        {CV_AT(CV_DELTA, 1), 0x0100, true},
        {CV_AT(CV_INDEX_EVENT_MASKS, 1), 0x000000FF, false},
    };
    need_blank_store(t);
    uint64_t before[CV_COUNT(settings)];
    for (size_t i = 0; i < CV_COUNT(settings); i++) {
        before[i] = cv_get_or(t, settings[i].address, settings[i].value);
        cv_set_if_present(t, settings[i].address, settings[i].value);
    }
    const cv_reply stored = cv_try_write(t, CV_STORE_ALL, CV_SIGNATURE_SAVE);
    cv_expect_done(t, stored);
    cv_figure_add(t, "store_time", cv_to_seconds(cv_between(stored.request, stored.answer).ns),
                  "s");
    cv_restart_coupler(t);
    for (size_t i = 0; i < CV_COUNT(settings); i++) {
        if (before[i] != settings[i].value) {
            cv_expect_value(t, settings[i].address,
                            settings[i].kept ? settings[i].value : before[i],
                            "after a store and a restart");
        }
    }
}

static const cv_check checks[] = {
    {"bk51xx.store-needs-pre-operational", store_needs_pre_operational,
     "A store is refused in Operational", CV_BK_MANUAL "7.1.3, object 1010h", NULL},
    {"bk51xx.store-keeps-listed-settings", store_keeps_listed_settings,
     "A store keeps the PDO, SYNC, guarding and analog event settings, but not 6126h",
     CV_BK_MANUAL "7.1.3, objects 1010h and 6126h", NULL},
};

CV_CHECKS(bk51xx_store, checks);
