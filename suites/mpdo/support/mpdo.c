#include "suites/mpdo/support/mpdo.h"

const char *cv_mpdo_mode_name(cv_mpdo_mode mode)
{
    return mode == CV_MPDO_SOURCE ? "source address mode" : "destination address mode";
}

static bool is_row(const cv_entry *entry, uint16_t first_index)
{
    return cv_index_of(entry->address) - (unsigned)first_index < CV_MPDO_LIST_OBJECTS &&
           cv_sub_of(entry->address) != 0 && cv_sub_of(entry->address) != UINT8_MAX;
}

static bool is_scanner_row(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return is_row(entry, CV_MPDO_SCANNER_LIST);
}

static bool is_dispatching_row(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return is_row(entry, CV_MPDO_DISPATCHING_LIST);
}

static cv_entries rows_of(cv_test *t, uint16_t first_index)
{
    return cv_select(t, first_index == CV_MPDO_SCANNER_LIST ? is_scanner_row : is_dispatching_row,
                     0);
}

bool cv_has_mpdo_list(cv_test *t, uint16_t first_index)
{
    return rows_of(t, first_index).count > 0;
}

cv_address cv_clear_mpdo_list(cv_test *t, uint16_t first_index)
{
    const cv_entries rows = rows_of(t, first_index);
    if (rows.count == 0) {
        cv_skip(t, "the node has no such list: its description lacks %04Xh", first_index);
    }
    for (size_t i = 0; i < rows.count; i++) {
        cv_set(t, rows.items[i]->address, 0);
    }
    return rows.items[0]->address;
}

static bool is_multiplexed_by_default(const cv_test *t, const cv_entry *entry)
{
    (void)t;
    return cv_is_mapping_index(cv_index_of(entry->address)) && cv_sub_of(entry->address) == 0 &&
           entry->default_value.number >= CV_MPDO_SOURCE;
}

bool cv_describes_mpdo(cv_test *t)
{
    cv_need_description(t);
    return cv_dictionary_of(t)->info.has_mpdo || cv_has_mpdo_list(t, CV_MPDO_SCANNER_LIST) ||
           cv_has_mpdo_list(t, CV_MPDO_DISPATCHING_LIST) ||
           cv_select(t, is_multiplexed_by_default, 0).count > 0;
}

void cv_need_mpdo(cv_test *t)
{
    if (!cv_describes_mpdo(t)) {
        cv_skip(t, "the node has no MPDO: its description has neither GroupMessaging=1, nor "
                   "1FA0h or 1FD0h, nor such a mapping");
    }
}

static void set_mode(cv_test *t, const cv_pdo *pdo, cv_mpdo_mode mode, const cv_entry *carried)
{
    const cv_address count = cv_mapping_at(pdo, 0);
    if (carried == NULL && cv_get(t, count) == mode) {
        return;
    }
    cv_set(t, count, 0);
    if (carried != NULL) {
        cv_set(t, cv_mapping_at(pdo, 1), cv_mapping_of(carried));
    }
    const cv_reply reply = cv_try_write(t, count, mode);
    if (cv_declined(reply)) {
        cv_skip(t, "%s has no %s: %s", pdo->name, cv_mpdo_mode_name(mode), cv_reply_text(t, reply));
    }
    cv_expect_done(t, reply);
    cv_expect_kept(t, count, mode);
}

void cv_multiplex(cv_test *t, cv_pdo *pdo, cv_mpdo_mode mode, const cv_entry *carried)
{
    cv_need(t, cv_mapping_at(pdo, 0), "MPDO");
    pdo->cob_id = (uint32_t)cv_get(t, cv_pdo_at(pdo, CV_PDO_COB_ID));
    pdo->id = pdo->cob_id & CV_ID_MASK;
    if ((pdo->cob_id & CV_COB_ID_EXTENDED) != 0) {
        cv_skip(t, "%s has an identifier of 29 bits", pdo->name);
    }
    cv_pdo_unlock(t, pdo);
    const cv_address type = cv_pdo_at(pdo, CV_PDO_TYPE);
    if (cv_get(t, type) < CV_TYPE_VENDOR_EVENT &&
        cv_try_write(t, type, CV_TYPE_PROFILE_EVENT).status != CV_SDO_DONE) {
        cv_set(t, type, CV_TYPE_VENDOR_EVENT);
    }
    cv_set_if_present(t, cv_pdo_at(pdo, CV_PDO_EVENT_TIMER), 0);
    if (pdo->direction == CV_TPDO) {
        cv_set_if_present(t, cv_pdo_at(pdo, CV_PDO_INHIBIT_TIME), 0);
    }
    set_mode(t, pdo, mode, carried);
    cv_pdo_enable(t, pdo);
}

typedef struct {
    cv_pdo *pdo;
    cv_mpdo_mode mode;
    const cv_entry *carried;
} wish;

static void try_wish(cv_test *t, void *context)
{
    const wish *wanted = context;
    cv_multiplex(t, wanted->pdo, wanted->mode, wanted->carried);
}

cv_pdo cv_need_multiplexed(cv_test *t, cv_direction direction, cv_mpdo_mode mode,
                           const cv_entry *carried)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    size_t first = 0;
    for (size_t i = pdos.count; i-- > 0;) {
        first = cv_get_or(t, cv_mapping_at(&pdos.items[i], 0), 0) == mode ? i : first;
    }
    const char *reason = "the node has no such PDO";
    for (size_t i = 0; i < pdos.count; i++) {
        wish wanted = {&pdos.items[(first + i) % pdos.count], mode, carried};
        const char *skipped = cv_try_or_skip(t, try_wish, &wanted);
        if (skipped == NULL) {
            return *wanted.pdo;
        }
        reason = i == 0 ? skipped : reason;
    }
    cv_skip(t, "%s", reason);
}
