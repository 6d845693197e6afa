#include "suites/support/store.h"

#include "suites/support/lss_master.h"

bool cv_acts_on_command(cv_test *t, cv_address command)
{
    return cv_can_write(t, command) && (cv_get_or(t, command, 0) & CV_STORES_ON_COMMAND) != 0;
}

bool cv_stores_autonomously(cv_test *t)
{
    const uint64_t of_all = cv_get_or(t, CV_STORE_ALL, 0);
    const uint64_t own = cv_get_or(t, CV_AT(CV_INDEX_STORE, CV_GROUP_COMMUNICATION), 0);
    return ((own != 0 ? own : of_all) & CV_STORES_AUTONOMOUSLY) != 0;
}

cv_reply cv_try_signature(cv_test *t, cv_address command)
{
    const bool saves = cv_index_of(command) == CV_INDEX_STORE;
    const cv_reply reply = cv_try_write(t, command, saves ? CV_SIGNATURE_SAVE : CV_SIGNATURE_LOAD);

    /* Some nodes confirm first, and are deaf while they write. */
    const cv_seen start = cv_now(t);
    bool busy = reply.status == CV_SDO_DONE;
    while (busy && cv_between(start, cv_now(t)).ns < cv_sdo_timeout_ns(t, command)) {
        busy = !cv_answers(t);
    }
    return reply;
}

cv_seen cv_store_and_reset(cv_test *t, const cv_store *store)
{
    const cv_reply reply = cv_try_signature(t, CV_AT(CV_INDEX_STORE, store->group));
    if (reply.status != CV_SDO_DONE) {
        cv_blocked(t, CV_STORE_OWNERS, "a store gives %s", cv_reply_text(t, reply));
    }
    return cv_reset_node(t);
}

void cv_reset_after_restore(cv_test *t)
{
    if (cv_await_boot_up(t, cv_nmt(t, CV_NMT_RESET_NODE)).found) {
        cv_come_to_rest(t);
        return;
    }
    if (cv_answers(t)) {
        cv_block_part(t, "nmt.reset-node-boots", "the node sends no boot-up after reset node");
        return;
    }
    if (cv_dictionary_of(t)->info.lss_supported) {
        cv_need_empty_bus(t);
        cv_lss_try_bring_back(t, true);
    }
    if (!cv_answers(t)) {
        cv_lost(t, "the node is gone after a restore and a reset; its defaults may include "
                   "another node-ID or bit rate");
    }
    cv_note(t, "after a restore, the node did not boot under its node-ID by itself");
}

static void store_as_found(cv_test *t, void *context)
{
    const cv_store *store = context;

    /* A node that has stored nothing new may be unable to, and a restore would be for good. */
    cv_reset_after_restore(t);
    if (cv_first_change(t, &store->found) == 0) {
        return;
    }
    if (store->restores) {
        cv_try_signature(t, CV_AT(CV_INDEX_RESTORE, store->group));
        cv_reset_after_restore(t);
    }
    if (!cv_put_back(t, &store->found)) {
        return;
    }
    cv_try_signature(t, CV_AT(CV_INDEX_STORE, store->group));
    cv_reset_node(t);
    const cv_address changed = cv_first_change(t, &store->found);
    if (changed != 0) {
        cv_report_leftover(
            t, cv_say(t, "could not store the old value of %s again", cv_name_of(t, changed)));
    }
}

const cv_store *cv_need_store(cv_test *t, cv_group group)
{
    const cv_address command = CV_AT(CV_INDEX_STORE, group);
    cv_need_writable(t, command,
                     group == CV_GROUP_ALL ? "store" : "store for one group of parameters");
    if (!cv_acts_on_command(t, command)) {
        cv_skip(t, "the node does not store on command: bit 0 of %s is not set",
                cv_name_of(t, command));
    }
    cv_store *store = cv_temporary(t, 1, sizeof *store);
    store->group = group;
    store->restores = cv_acts_on_command(t, CV_AT(CV_INDEX_RESTORE, group));
    cv_reset_node(t);
    store->found =
        cv_take_snapshot(t, group == CV_GROUP_COMMUNICATION ? CV_INDEX_VENDOR - 1 : UINT16_MAX);
    cv_defer(t, store_as_found, store);
    return store;
}

const cv_store *cv_need_communication_store(cv_test *t)
{
    const bool apart = cv_acts_on_command(t, CV_AT(CV_INDEX_STORE, CV_GROUP_COMMUNICATION)) &&
                       (cv_acts_on_command(t, CV_AT(CV_INDEX_RESTORE, CV_GROUP_COMMUNICATION)) ||
                        !cv_acts_on_command(t, CV_STORE_ALL));
    return cv_need_store(t, apart ? CV_GROUP_COMMUNICATION : CV_GROUP_ALL);
}

bool cv_expect_came_back(cv_test *t, cv_address address, uint64_t stored, uint64_t before)
{
    if (stored != before && cv_read(t, address) == before) {
        cv_warn(t,
                "%s is not among what the node stores, so that a master must set it at each "
                "boot",
                cv_name_of(t, address));
        return false;
    }
    cv_expect_value(t, address, stored, "after a store and a restart");
    return true;
}
