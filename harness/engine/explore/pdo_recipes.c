/* Setting up the episode's two PDOs, and all that triggers them. */
#include "harness/engine/explore/recipes.h"

#include "harness/canopen/pdo.h"

enum {
    MOST_MAPPED = 3,
    TPDO_3_ID = 0x380,
    RPDO_3_ID = 0x400,
    UNRESERVED_ID = 0x690,
    EXTENDED_ID = 0x1234690
};

static bool is_tpdo(uint16_t pdo)
{
    return pdo >= CV_INDEX_TPDO;
}

static uint16_t either_pdo(cv_improviser *im)
{
    return cv_draw(im, 2) == 0 ? im->theme.tpdo : im->theme.rpdo;
}

static uint32_t spare_id(const cv_improviser *im, uint16_t pdo)
{
    return (is_tpdo(pdo) ? TPDO_3_ID : RPDO_3_ID) + (uint32_t)cv_absent_node(im->playing->t, 0);
}

static uint32_t cob_id_of(const cv_improviser *im, uint16_t pdo)
{
    return (uint32_t)cv_present_value(im, CV_AT(pdo, CV_PDO_COB_ID), CV_COB_ID_INVALID);
}

/* Returns the COB-ID that would make it valid again. */
static uint32_t disable(cv_improviser *im, uint16_t pdo)
{
    const uint32_t cob_id = cob_id_of(im, pdo);
    if (cv_cob_id_is_valid(cob_id)) {
        cv_do_write(im, CV_AT(pdo, CV_PDO_COB_ID), cob_id | CV_COB_ID_INVALID);
    }
    const bool is_usable =
        (cob_id & CV_COB_ID_EXTENDED) != 0 || !cv_id_is_restricted(cob_id & CV_ID_MASK);
    return is_usable ? cob_id & ~CV_COB_ID_INVALID
                     : spare_id(im, pdo) | (cob_id & CV_COB_ID_NO_RTR);
}

static void enable(cv_improviser *im, uint16_t pdo, uint32_t cob_id)
{
    cv_do_write(im, CV_AT(pdo, CV_PDO_COB_ID), cob_id);
    if (cv_draw(im, 2) == 0) {
        cv_do(im, (cv_move){.kind = CV_STEP_NMT, .number = CV_NMT_START});
    } else {
        cv_do_settle(im);
    }
}

static uint32_t draw_mapped(cv_improviser *im, uint16_t pdo)
{
    const cv_observer *observer = im->playing->observer;
    const uint32_t dummies = cv_dictionary_of(im->playing->t)->info.dummy_types;
    if (!is_tpdo(pdo) && (dummies >> CV_UNSIGNED8 & 1U) != 0 && cv_draw(im, 5) == 0) {
        return cv_mapping_entry(CV_AT(CV_UNSIGNED8, 0), 8);
    }
    const bool takes_input = is_tpdo(pdo) && observer->inputs.count > 0 && cv_draw(im, 4) != 0;
    const cv_entry *entry = cv_draw_kept(im, takes_input ? &observer->inputs : &observer->numbers);
    const bool fits = entry != NULL && entry->mappable &&
                      entry->access != (is_tpdo(pdo) ? CV_ACCESS_RWW : CV_ACCESS_RWR) &&
                      !entry->low.present && !entry->high.present;
    return fits ? cv_mapping_entry(entry->address, cv_type_of(entry->type)->bits) : 0;
}

static void remap(cv_improviser *im, uint16_t pdo)
{
    const uint16_t index = pdo + CV_PDO_LIMIT;
    uint32_t mapping[MOST_MAPPED];
    size_t count = 0;
    for (uint32_t tries = 1 + cv_draw(im, MOST_MAPPED); tries > 0; tries--) {
        mapping[count] = draw_mapped(im, pdo);
        const bool is_new =
            cv_mapping_find(mapping, count, cv_mapped_address(mapping[count]), 8).bits == 0;
        count +=
            mapping[count] != 0 && is_new && cv_mapping_bits(mapping, count + 1) <= CV_PDO_BITS;
    }
    if (count == 0 || !cv_do_write(im, CV_AT(index, 0), 0)) {
        return;
    }
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        taken += cv_do_write(im, CV_AT(index, taken + 1), mapping[i]);
    }
    cv_do_write(im, CV_AT(index, 0), taken);
}

static bool wants_mapping(cv_improviser *im, uint16_t pdo)
{
    return cv_draw(im, 2) == 0 || cv_present_value(im, CV_AT(pdo + CV_PDO_LIMIT, 0), 0) == 0;
}

static uint32_t draw_tpdo_type(cv_improviser *im)
{
    return CV_ONE_OF(im, 0, 1, 1, 2, 3, 252, 253, 254, 255, 255, 255);
}

void cv_recipe_set_up_tpdo(cv_improviser *im)
{
    const uint16_t pdo = im->theme.tpdo;
    if (pdo == 0) {
        return;
    }
    const uint32_t cob_id = disable(im, pdo);
    const uint32_t type = draw_tpdo_type(im);
    if (wants_mapping(im, pdo)) {
        remap(im, pdo);
    }
    cv_do_write(im, CV_AT(pdo, CV_PDO_TYPE), type);
    if (cv_draw(im, type >= CV_TYPE_VENDOR_EVENT ? 2 : 8) == 0) {
        cv_do_write(im, CV_AT(pdo, CV_PDO_INHIBIT_TIME),
                    cv_min(10 * cv_draw_time_ms(im), UINT16_MAX));
    }
    if (cv_draw(im, type >= CV_TYPE_VENDOR_EVENT ? 2 : 4) == 0) {
        cv_do_write(im, CV_AT(pdo, CV_PDO_EVENT_TIMER), cv_draw_time_ms(im));
    }
    if (type <= CV_TYPE_LAST_CYCLIC && cv_draw(im, 4) == 0) {
        cv_do_write(im, CV_AT(pdo, CV_PDO_SYNC_START), 1 + cv_draw(im, 2));
    }
    enable(im, pdo, cv_draw(im, 5) == 0 ? cob_id ^ CV_COB_ID_NO_RTR : cob_id);
}

void cv_recipe_set_up_rpdo(cv_improviser *im)
{
    const uint16_t pdo = im->theme.rpdo;
    if (pdo != 0) {
        const uint32_t cob_id = disable(im, pdo);
        if (wants_mapping(im, pdo)) {
            remap(im, pdo);
        }
        cv_do_write(im, CV_AT(pdo, CV_PDO_TYPE), CV_ONE_OF(im, 0, 1, 254, 255));
        enable(im, pdo, cob_id);
    }
}

void cv_recipe_move_pdo(cv_improviser *im)
{
    const uint16_t pdo = either_pdo(im);
    if (pdo != 0) {
        const uint32_t flags = disable(im, pdo) & CV_COB_ID_NO_RTR;
        enable(im, pdo,
               flags | (cv_draw(im, 2) == 0 ? spare_id(im, pdo)
                                            : UNRESERVED_ID + (uint32_t)is_tpdo(pdo)));
    }
}

void cv_recipe_extend_pdo(cv_improviser *im)
{
    const uint16_t pdo = either_pdo(im);
    if (pdo != 0) {
        const uint32_t cob_id = disable(im, pdo);
        const uint32_t extended = (cob_id & CV_COB_ID_NO_RTR) | CV_COB_ID_EXTENDED |
                                  (EXTENDED_ID + (uint32_t)is_tpdo(pdo));
        if (!cv_do_write(im, CV_AT(pdo, CV_PDO_COB_ID), extended)) {
            cv_do_write(im, CV_AT(pdo, CV_PDO_COB_ID), cob_id);
            return;
        }
        cv_do(im, (cv_move){.kind = CV_STEP_NMT, .number = CV_NMT_START});
        (is_tpdo(pdo) ? cv_recipe_retime_tpdo : cv_recipe_send_rpdo)(im);
    }
}

void cv_recipe_toggle_pdo(cv_improviser *im)
{
    const uint16_t pdo = either_pdo(im);
    if (pdo != 0 && cv_cob_id_is_valid(cob_id_of(im, pdo))) {
        disable(im, pdo);
        cv_do_settle(im);
    } else if (pdo != 0) {
        enable(im, pdo, disable(im, pdo));
    }
}

/* These two may change while the PDO is valid. */
void cv_recipe_retime_tpdo(cv_improviser *im)
{
    const uint16_t pdo = im->theme.tpdo;
    for (uint32_t left = 1 + cv_draw(im, 4); left > 0; left--) {
        if (cv_draw(im, 3) != 0) {
            cv_do_write(im, CV_AT(pdo, CV_PDO_TYPE), draw_tpdo_type(im));
        } else {
            cv_do_write(im, CV_AT(pdo, CV_PDO_EVENT_TIMER),
                        cv_draw(im, 4) == 0 ? 0 : cv_draw_time_ms(im));
        }
    }
    cv_do(im, (cv_move){.kind = CV_STEP_WAIT, .pause_ms = 2 * cv_draw_time_ms(im)});
}

void cv_recipe_wrong_pdo_parameter(cv_improviser *im)
{
    const uint16_t pdo = either_pdo(im);
    const uint32_t way = cv_draw(im, 4);
    if (pdo == 0 || !cv_may_provoke(im) || cv_edition_of(im->playing->t) != CV_EDITION_4_2) {
        return;
    }
    const cv_address addresses[] = {
        CV_AT(pdo, CV_PDO_COB_ID), CV_AT(pdo, CV_PDO_COB_ID), CV_AT(pdo, CV_PDO_TYPE),
        CV_AT(im->theme.tpdo, CV_ONE_OF(im, CV_PDO_INHIBIT_TIME, CV_PDO_SYNC_START))};
    const uint32_t flags = (way == 1 ? disable(im, pdo) : cob_id_of(im, pdo)) & CV_COB_ID_NO_RTR;
    const uint32_t restricted =
        CV_ONE_OF(im, 0x001, 0x07F, 0x101, 0x17F, 0x5FF, 0x6E0, 0x780, 0x7FF);
    const uint32_t values[] = {flags | spare_id(im, pdo), flags | restricted,
                               CV_ONE_OF(im, 241, 251), 2};
    cv_do_write(im, addresses[way], values[way]);
    cv_do_read(im, addresses[way]);
}

void cv_recipe_wrong_mapping(cv_improviser *im)
{
    const uint16_t pdo = either_pdo(im);
    const uint16_t index = pdo + CV_PDO_LIMIT;
    if (pdo == 0 || !cv_may_provoke(im)) {
        return;
    }
    disable(im, pdo);
    if (!cv_do_write(im, CV_AT(index, 0), 0)) {
        return;
    }
    const uint32_t way = cv_draw(im, 3);
    const uint32_t mapped =
        way == 0 ? cv_mapping_entry(CV_ONE_OF(im, CV_VENDOR_ID, CV_AT(0x1E00, 0)), 32)
                 : draw_mapped(im, pdo);
    const uint32_t count = way == 1 && mapped != 0 ? CV_PDO_BITS / cv_mapped_bits(mapped) + 1 : 1;
    for (uint32_t sub = 1; sub <= count && count <= 9 && way != 2; sub++) {
        cv_do_write(im, CV_AT(index, sub), mapped);
    }
    cv_do_write(im, CV_AT(index, 0), way == 2 ? 0x41 : count);
    cv_do_read(im, CV_AT(index, 0));
}

static size_t mapping_of(const cv_improviser *im, uint16_t pdo, uint32_t mapping[CV_PDO_BITS])
{
    const size_t count = cv_min(cv_present_value(im, CV_AT(pdo + CV_PDO_LIMIT, 0), 0), CV_PDO_BITS);
    for (size_t i = 0; i < count; i++) {
        mapping[i] = (uint32_t)cv_present_value(im, CV_AT(pdo + CV_PDO_LIMIT, i + 1), 0);
    }
    return count;
}

static cv_frame frame_on(uint32_t cob_id)
{
    const bool is_extended = (cob_id & CV_COB_ID_EXTENDED) != 0;
    return (cv_frame){.id = cob_id & (is_extended ? CV_ID_MASK_29 : CV_ID_MASK),
                      .flags = is_extended ? CV_FRAME_EXTENDED : 0};
}

static bool is_among(const cv_kept_entries *kept, uint32_t mapped)
{
    for (size_t i = 0; i < kept->count; i++) {
        if (kept->items[i]->address == cv_mapped_address(mapped)) {
            return true;
        }
    }
    return false;
}

static void send_syncs(cv_improviser *im, uint32_t count)
{
    const uint32_t overflow = (uint32_t)cv_present_value(im, CV_SYNC_OVERFLOW, 0);
    const uint32_t cob_id = (uint32_t)cv_present_value(im, CV_SYNC_COB_ID, CV_ID_SYNC);
    cv_frame sync = frame_on(cob_id);
    if ((cob_id & CV_COB_ID_PRODUCER) != 0) {
        cv_do(im, (cv_move){.kind = CV_STEP_WAIT, .pause_ms = 2 * cv_draw_time_ms(im)});
    } else if (overflow <= 1) {
        cv_do(im, (cv_move){.kind = CV_STEP_SEND,
                            .frame = sync,
                            .pause_ms = cv_settle_ms(im),
                            .repeats = count - 1});
    } else {
        sync.length = 1;
        for (uint32_t i = 0, first = cv_draw(im, overflow); i < count; i++) {
            sync.data[0] = (uint8_t)((first + i) % overflow + 1);
            cv_do_send(im, sync, cv_settle_ms(im));
        }
    }
}

void cv_recipe_sync(cv_improviser *im)
{
    if (cv_draw(im, 10) == 0) {
        /* Another node's EMCY has the same function code. */
        const uint32_t id = CV_ID_EMCY + (uint32_t)cv_absent_node(im->playing->t, 3);
        cv_do_send(im, (cv_frame){.id = id, .length = 8}, cv_settle_ms(im));
    } else {
        send_syncs(im, CV_ONE_OF(im, 1, 1, 2, 5, 8));
    }
}

/* On hardware it goes out only if covet can put back all that it changes. */
static void send_rpdo(cv_improviser *im, int excess)
{
    cv_test *t = im->playing->t;
    const uint16_t pdo = im->theme.rpdo;
    uint32_t mapping[CV_PDO_BITS] = {0};
    const size_t count = pdo != 0 ? mapping_of(im, pdo, mapping) : 0;
    const int length = (int)(cv_mapping_bits(mapping, count) + 7) / 8 + excess;
    cv_frame frame = frame_on(cob_id_of(im, pdo));
    if (count == 0 || length < 0 || length > 8 ||
        (frame.flags == 0 && cv_id_is_restricted(frame.id))) {
        return;
    }
    for (size_t i = 0; i < count && !cv_is_renewed_by_power(t); i++) {
        if (!is_among(&im->playing->observer->numbers, mapping[i])) {
            return;
        }
        cv_remember(t, cv_mapped_address(mapping[i]));
    }
    frame.length = (uint8_t)length;
    for (int i = 0; i < length; i++) {
        frame.data[i] = (uint8_t)cv_draw(im, 256);
    }
    cv_do_send(im, frame, cv_settle_ms(im));
    const uint32_t mapped = mapping[cv_draw(im, count)];
    const bool is_synchronous =
        cv_present_value(im, CV_AT(pdo, CV_PDO_TYPE), 0) <= CV_TYPE_LAST_CYCLIC;
    if (is_synchronous && cv_draw(im, 3) != 0) {
        send_syncs(im, 1);
    }
    if (is_among(&im->playing->observer->numbers, mapped)) {
        cv_do_read(im, cv_mapped_address(mapped));
    }
}

void cv_recipe_send_rpdo(cv_improviser *im)
{
    send_rpdo(im, 0);
}

void cv_recipe_send_wrong_rpdo(cv_improviser *im)
{
    send_rpdo(im, cv_draw(im, 3) == 0 ? 1 : -1);
    if (cv_draw(im, 2) == 0) {
        cv_do_read(im, CV_ONE_OF(im, CV_ERROR_REGISTER, CV_AT(CV_INDEX_ERROR_HISTORY, 1)));
    }
}

void cv_recipe_remote_frame(cv_improviser *im)
{
    uint32_t mapping[CV_PDO_BITS] = {0};
    cv_frame request = frame_on(cob_id_of(im, im->theme.tpdo));
    if (request.flags != 0 || !cv_id_is_restricted(request.id)) {
        const size_t count = mapping_of(im, im->theme.tpdo, mapping);
        request.length = (uint8_t)cv_min((cv_mapping_bits(mapping, count) + 7) / 8, 8);
        request.flags |= CV_FRAME_REMOTE;
        cv_do_send(im, request, 2 * cv_settle_ms(im));
    }
}

void cv_recipe_inputs(cv_improviser *im)
{
    const cv_kept_entries *inputs = &im->playing->observer->inputs;
    const cv_entry *entry = cv_draw_kept(im, inputs);
    uint32_t mapping[CV_PDO_BITS] = {0};
    const size_t count = im->theme.tpdo != 0 ? mapping_of(im, im->theme.tpdo, mapping) : 0;
    const uint32_t mapped = count > 0 ? mapping[cv_draw(im, count)] : 0;
    if (is_among(inputs, mapped)) {
        entry = cv_entry_at(im->playing->t, cv_mapped_address(mapped));
    }
    for (uint32_t left = entry != NULL ? 1 + cv_draw(im, 3) : 0; left > 0; left--) {
        cv_move move = {.kind = CV_STEP_INPUT,
                        .address = entry->address,
                        .size = cv_type_of(entry->type)->size,
                        .number = cv_draw_value(im, entry)};
        move.pause_ms = left > 1 ? cv_settle_ms(im) : 2 * cv_draw_time_ms(im);
        cv_do(im, move);
    }
}
