#include "suites/support/snapshot.h"

#include <string.h>

#include "suites/support/sdo.h"

typedef struct cv_setting {
    cv_address address;
    const uint8_t *bytes;
    size_t size;
    bool due; /* it has to be written */
} setting;

/* In the order of writing. A lock or an identifier is switched off before anything is written. */
typedef enum {
    PLAIN,
    LOCK, /* while it is not 0, another entry refuses a change */
    IDENTIFIER,
    DATE /* any other write clears it */
} role;

static bool is_sdo_channel(uint16_t index)
{
    return index >= CV_INDEX_SDO_SERVER && index < CV_INDEX_SDO_CLIENT + 0x80;
}

static role role_of(cv_address address)
{
    const uint16_t index = cv_index_of(address);
    const uint8_t sub = cv_sub_of(address);
    if (cv_is_mapping_index(index)) {
        return sub == 0 ? LOCK : PLAIN;
    }
    if (address == CV_CYCLE_PERIOD || index == CV_INDEX_HEARTBEAT_CONSUMER) {
        return LOCK;
    }
    if (address == CV_SYNC_COB_ID || address == CV_TIME_COB_ID || address == CV_EMCY_COB_ID ||
        (cv_is_pdo_index(index) && sub == CV_PDO_COB_ID) ||
        (index > CV_INDEX_SDO_SERVER && is_sdo_channel(index) && (sub == 1 || sub == 2))) {
        return IDENTIFIER;
    }
    return index == CV_INDEX_VERIFY_CONFIGURATION ? DATE : PLAIN;
}

static bool is_parameter(const cv_test *t, const cv_entry *entry)
{
    const uint16_t index = cv_index_of(entry->address);
    return cv_entry_readable(entry) && cv_can_write(t, entry->address) && entry->flags == 0 &&
           entry->type != CV_DOMAIN && index != CV_INDEX_STORE && index != CV_INDEX_RESTORE &&
           index != CV_INDEX_ERROR_HISTORY;
}

cv_snapshot cv_take_snapshot(cv_test *t, uint16_t last_index)
{
    const cv_entries entries = cv_select(t, is_parameter, 0);
    cv_snapshot snapshot = {cv_temporary(t, entries.count + 1, sizeof(setting)), 0};
    for (size_t i = 0; i < entries.count; i++) {
        const cv_address address = entries.items[i]->address;
        if (cv_index_of(address) > last_index) {
            break;
        }
        const cv_reply reply = cv_try_read(t, address);
        if (reply.status == CV_SDO_DONE) {
            snapshot.settings[snapshot.count++] =
                (setting){address, reply.bytes, reply.size, false};
        } else if (reply.status != CV_SDO_ABORTED) {
            cv_blocked(t, "od.described-entries-readable",
                       "covet could not put %s back: reading it gives %s", cv_name_of(t, address),
                       cv_reply_text(t, reply));
        }
    }
    return snapshot;
}

static bool has_changed(cv_test *t, const setting *parameter)
{
    const cv_reply now = cv_try_read(t, parameter->address);
    return now.status != CV_SDO_DONE || now.size != parameter->size ||
           memcmp(now.bytes, parameter->bytes, parameter->size) != 0;
}

cv_address cv_first_change(cv_test *t, const cv_snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->count; i++) {
        if (has_changed(t, &snapshot->settings[i])) {
            return snapshot->settings[i].address;
        }
    }
    return 0;
}

static void make_due(const cv_snapshot *snapshot, cv_address address)
{
    for (size_t i = 0; i < snapshot->count; i++) {
        snapshot->settings[i].due |= snapshot->settings[i].address == address;
    }
}

/* The entry, and those that have to be switched off for it. */
static void make_due_with_locks(const cv_snapshot *snapshot, cv_address address)
{
    const uint16_t index = cv_index_of(address);
    make_due(snapshot, address);
    if (cv_is_mapping_index(index)) {
        make_due(snapshot, CV_AT(index, 0));
        make_due(snapshot, CV_AT(index - CV_PDO_LIMIT, CV_PDO_COB_ID));
    } else if (cv_is_pdo_index(index)) {
        make_due(snapshot, CV_AT(index, CV_PDO_COB_ID));
    } else if (is_sdo_channel(index)) {
        make_due(snapshot, CV_AT(index, 1));
        make_due(snapshot, CV_AT(index, 2));
    } else if (address == CV_SYNC_OVERFLOW) {
        make_due(snapshot, CV_CYCLE_PERIOD);
    }
}

static uint64_t switched_off(cv_test *t, cv_address address)
{
    if (role_of(address) == LOCK) {
        return 0;
    }
    const uint64_t cob_id = cv_try_read(t, address).value;
    if (address == CV_SYNC_COB_ID || address == CV_TIME_COB_ID) {
        return cob_id & ~(uint64_t)(CV_COB_ID_INVALID | CV_COB_ID_PRODUCER);
    }
    return cob_id | CV_COB_ID_INVALID;
}

/* Bare downloads, or the engine would undo them after the check. */
static void write_role(cv_test *t, const cv_snapshot *snapshot, role which, bool off)
{
    for (size_t i = 0; i < snapshot->count; i++) {
        const setting *parameter = &snapshot->settings[i];
        if (role_of(parameter->address) != which || !(parameter->due || which == DATE)) {
            continue;
        }
        if (off) {
            cv_bare_write(t, parameter->address, switched_off(t, parameter->address),
                          cv_min(parameter->size, 8));
        } else {
            cv_bare_download(t, parameter->address, parameter->bytes, parameter->size, 0);
        }
    }
}

bool cv_put_back(cv_test *t, const cv_snapshot *snapshot)
{
    bool changed = false;
    for (size_t i = 0; i < snapshot->count; i++) {
        if (has_changed(t, &snapshot->settings[i])) {
            make_due_with_locks(snapshot, snapshot->settings[i].address);
            changed = true;
        }
    }
    if (!changed) {
        return false;
    }
    write_role(t, snapshot, IDENTIFIER, true);
    write_role(t, snapshot, LOCK, true);
    for (role which = PLAIN; which <= DATE; which++) {
        write_role(t, snapshot, which, false);
    }
    return true;
}
