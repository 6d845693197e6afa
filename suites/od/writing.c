/* Writes of the value that an entry already holds, which show its access and change nothing. */
#include "suites/od/support/od.h"

typedef struct {
    cv_fault_list wrong;
    cv_fault_list doubtful;
    cv_fault_list locked;
    cv_fault_list reserved;
    size_t tried;
} writing;

static bool may_write(const cv_test *t, const cv_entry *entry)
{
    return entry != NULL && cv_od_has_value(t, entry) && !cv_od_is_legacy(entry->address) &&
           (entry->flags & CV_REFUSE_WRITE_ON_DOWNLOAD) == 0 && cv_may_write(t, entry->address);
}

/* False where the node gives no value of the described length, which other checks report. */
static bool read_present(cv_test *t, const cv_entry *entry, cv_reply *present)
{
    const size_t size = cv_type_of(entry->type)->size;
    *present = cv_od_read(t, entry->address);
    return present->status == CV_SDO_DONE && present->size > 0 &&
           (size == 0 || present->size == size);
}

static cv_reply write_again(cv_test *t, writing *w, cv_reply present)
{
    w->tried++;
    const cv_reply reply = cv_bare_download(t, present.address, present.bytes, present.size, 0);
    if (reply.status == CV_SDO_TIMEOUT) {
        cv_expect_done(t, reply);
    }
    return reply;
}

static void add_outcome(cv_test *t, cv_fault_list *list, cv_reply reply)
{
    cv_list_fault_at(t, list, reply.address,
                     cv_say(t, "(%s) gives %s",
                            cv_access_name(cv_entry_at(t, reply.address)->access),
                            cv_reply_text(t, reply)));
}

static bool is_read_only(const cv_test *t, const cv_entry *entry)
{
    return may_write(t, entry) && !cv_entry_writable(entry);
}

static bool denies_access(cv_reply reply)
{
    return reply.abort_code == CV_ABORT_READ_ONLY ||
           reply.abort_code == CV_ABORT_UNSUPPORTED_ACCESS;
}

static void read_only_entries_refuse(cv_test *t)
{
    cv_need_description(t);
    const cv_entries entries = cv_select(t, is_read_only, 0);
    writing w = {0};
    for (size_t i = 0; i < entries.count; i++) {
        cv_reply present;
        /* What the error history holds depends on what has happened. */
        if (cv_index_of(entries.items[i]->address) == CV_INDEX_ERROR_HISTORY ||
            !read_present(t, entries.items[i], &present)) {
            continue;
        }
        const cv_reply reply = write_again(t, &w, present);
        cv_need_confirmation_stands(t, reply);
        if (reply.status != CV_SDO_ABORTED) {
            add_outcome(t, &w.wrong, reply);
        } else if (!cv_abort_is_defined(reply.abort_code) && cv_edition_of(t) >= CV_EDITION_4_2) {
            add_outcome(t, &w.reserved, reply);
        } else if (!denies_access(reply) && reply.abort_code != CV_ABORT_GENERAL) {
            add_outcome(t, &w.doubtful, reply);
        }
    }
    if (w.tried == 0) {
        cv_skip(t, "the node gives no read-only entry that covet may try to write");
    }
    cv_warn_on(t, &w.doubtful, "writes are refused, but not because the entry is read-only");
    cv_fail_on(t, &w.wrong, "read-only entries do not refuse a write" CV_OD_OR_DESCRIPTION);
    cv_fail_on(t, &w.reserved, "writes are refused with codes that CiA 301 reserves");
}

/*
 * Only what is known to be a parameter or process data: a description does not tell a vendor's
 * command from a setting, and some profiles act on every write, as an encoder's preset does.
 */
static bool is_safe(const cv_test *t, const cv_entry *entry)
{
    static const cv_address parameters[] = {CV_SYNC_COB_ID,
                                            CV_CYCLE_PERIOD,
                                            CV_SYNC_WINDOW,
                                            CV_GUARD_TIME,
                                            CV_LIFE_TIME_FACTOR,
                                            CV_TIME_COB_ID,
                                            CV_EMCY_COB_ID,
                                            CV_EMCY_INHIBIT_TIME,
                                            CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, 0),
                                            CV_HEARTBEAT_TIME,
                                            CV_SYNC_OVERFLOW,
                                            CV_AT(CV_INDEX_EMCY_CONSUMER, 0),
                                            CV_COMMUNICATION_ERROR_BEHAVIOUR,
                                            CV_NMT_STARTUP};
    if (!may_write(t, entry) || !cv_entry_writable(entry)) {
        return false;
    }
    const uint16_t index = cv_index_of(entry->address);
    for (size_t i = 0; i < CV_COUNT(parameters); i++) {
        if (index == cv_index_of(parameters[i])) {
            return true;
        }
    }
    return (index > CV_INDEX_SDO_SERVER && index < CV_INDEX_SDO_END) || cv_is_pdo_index(index) ||
           cv_od_is_of_io_profile(t, index) || cv_is_scratch_application(t, entry);
}

/* `unlocked` is false where covet could not switch off what may forbid the write. */
static void write_back(cv_test *t, writing *w, cv_reply present, bool unlocked)
{
    const cv_reply reply = write_again(t, w, present);
    if (reply.status == CV_SDO_DONE) {
        return;
    }
    /* Descriptions call inputs rwr to tell their direction, and no master needs to write one. */
    const bool is_input = cv_entry_at(t, reply.address)->access == CV_ACCESS_RWR;
    if (cv_says_locked(reply) || (!unlocked && reply.abort_code != CV_ABORT_READ_ONLY)) {
        add_outcome(t, &w->locked, reply);
    } else if (reply.status != CV_SDO_ABORTED || (denies_access(reply) && !is_input)) {
        add_outcome(t, &w->wrong, reply);
    } else {
        add_outcome(t, &w->doubtful, reply);
    }
}

static bool read_if_safe(cv_test *t, cv_address address, cv_reply *present)
{
    const cv_entry *entry = cv_entry_at(t, address);
    return is_safe(t, entry) && read_present(t, entry, present);
}

static void write_back_subs(cv_test *t, writing *w, uint16_t index, int first, int last,
                            bool unlocked)
{
    for (int sub = first; sub <= last; sub++) {
        cv_reply present;
        if (read_if_safe(t, CV_AT(index, sub), &present)) {
            write_back(t, w, present, unlocked);
        }
    }
}

/* Entries that are not in use may hold what is no mapping, so they are left alone. */
static void write_back_mapping(cv_test *t, writing *w, uint16_t index, bool invalid)
{
    cv_reply count;
    if (read_if_safe(t, CV_AT(index, 0), &count)) {
        const bool emptied = cv_try_write(t, count.address, 0).status == CV_SDO_DONE;
        const uint64_t used = cv_od_marks_mpdo(index, count.value) ? 0 : count.value;
        write_back_subs(t, w, index, 1, (int)cv_min(used, CV_MAPPING_LIMIT), invalid && emptied);
        write_back(t, w, count, invalid);
    }
}

static void write_back_pdo(cv_test *t, writing *w, const cv_pdo *pdo)
{
    const cv_address address = cv_pdo_at(pdo, CV_PDO_COB_ID);
    cv_reply cob_id;
    const bool switchable = read_if_safe(t, address, &cob_id);
    const bool invalid =
        switchable &&
        (!cv_cob_id_is_valid(cob_id.value) ||
         cv_try_write(t, address, cob_id.value | CV_COB_ID_INVALID).status == CV_SDO_DONE);
    write_back_subs(t, w, cv_index_of(address), CV_PDO_TYPE, CV_PDO_SYNC_START, invalid);
    write_back_mapping(t, w, cv_index_of(cv_mapping_at(pdo, 0)), invalid);
    if (switchable) {
        write_back(t, w, cob_id, true);
    }
}

static void writable_entries_accept(cv_test *t)
{
    static const cv_direction directions[] = {CV_RPDO, CV_TPDO};
    cv_need_description(t);
    const cv_entries entries = cv_select(t, is_safe, 0);
    writing w = {0};
    for (size_t i = 0; i < entries.count; i++) {
        cv_reply present;
        if (!cv_is_pdo_index(cv_index_of(entries.items[i]->address)) &&
            read_present(t, entries.items[i], &present)) {
            write_back(t, &w, present, true);
        }
    }
    for (size_t i = 0; i < CV_COUNT(directions); i++) {
        const cv_pdos pdos = cv_pdos_of(t, directions[i]);
        for (size_t n = 0; n < pdos.count; n++) {
            write_back_pdo(t, &w, &pdos.items[n]);
        }
    }
    if (w.tried == 0) {
        cv_skip(t, "the node has no writable entry that is known to be no command");
    }
    cv_note_on(t, &w.locked, "locked at present, which is legal");
    cv_warn_on(t, &w.doubtful, "entries refuse the value that they hold" CV_OD_OR_DESCRIPTION);
    cv_fail_on(t, &w.wrong, "writable entries refuse a write" CV_OD_OR_DESCRIPTION);
}

static const cv_check checks[] = {
    {"od.read-only-entries-refuse", read_only_entries_refuse,
     "Every read-only or constant entry refuses a write", CV_OD_DESCRIPTION, "OD 03"},
    {"od.writable-entries-accept", writable_entries_accept,
     "Writable parameters and process data take the value that they hold", CV_OD_DESCRIPTION,
     "OD 01,OD 07,OD 09"},
};

CV_CHECKS(od_writing, checks);
