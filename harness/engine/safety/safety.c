#include "harness/engine/safety/safety.h"

#include "harness/canopen/pdo.h"
#include "harness/engine/case.h"
#include "harness/engine/contact/bus_map.h"
#include "harness/engine/state.h"

enum {
    CONTROL_WORD = 0x6040,
    AXIS_STEP = 0x800, /* between the logical devices of one node */
    AXES = 8
};

static bool allows(const cv_safety *safety, unsigned kinds)
{
    return !safety->is_hardware || (safety->settings->allowed & kinds) == kinds;
}

static const cv_entry *entry_at(const cv_safety *safety, cv_address address)
{
    return safety->dictionary != NULL ? cv_dictionary_find(safety->dictionary, address) : NULL;
}

/* 1000h names only the first logical device, and some drives do not name the profile at all. */
static bool may_move(const cv_safety *safety)
{
    for (unsigned axis = 0; axis < AXES; axis++) {
        const cv_entry *entry = entry_at(safety, CV_AT(CONTROL_WORD + axis * AXIS_STEP, 0));
        if (entry != NULL && cv_type_of(entry->type)->size == 2) {
            return true;
        }
    }
    return (uint16_t)safety->device_type == CV_PROFILE_DRIVE;
}

bool cv_may_be_control_word(cv_address address)
{
    const unsigned offset = cv_index_of(address) - (unsigned)CONTROL_WORD;
    return offset % AXIS_STEP == 0 && offset / AXIS_STEP < AXES && cv_sub_of(address) == 0;
}

const char *cv_ban_on_outputs(const cv_safety *safety)
{
    if (may_move(safety)) {
        return allows(safety, CV_ALLOW_MOTION)
                   ? NULL
                   : "it may move the drive; --allow motion permits that";
    }
    if (safety->is_unknown && !allows(safety, CV_ALLOW_OUTPUTS | CV_ALLOW_MOTION)) {
        return "nothing shows that the node is no drive; --allow outputs,motion permits that";
    }
    return allows(safety, CV_ALLOW_OUTPUTS) ? NULL
                                            : "it may switch outputs; --allow outputs permits that";
}

static const char *area_ban(const cv_safety *safety, cv_address address)
{
    const uint16_t index = cv_index_of(address);
    if (index == CV_INDEX_STORE || index == CV_INDEX_RESTORE) {
        return allows(safety, CV_ALLOW_STORE)
                   ? NULL
                   : "it changes what the node has stored; --allow store permits that";
    }
    if (index >= CV_INDEX_COMMUNICATION && index < CV_INDEX_PDO_END) {
        return NULL;
    }
    if (index < CV_INDEX_PROFILE && !allows(safety, CV_ALLOW_VENDOR)) {
        return "only the vendor knows what it does; --allow vendor permits that";
    }
    const cv_entry *entry = entry_at(safety, address);
    /* A drive often has its control word a second time, among the vendor's parameters. */
    const bool acts = index >= CV_INDEX_PROFILE || (entry != NULL && entry->mappable) ||
                      (index >= CV_INDEX_VENDOR && (safety->is_unknown || may_move(safety)));
    return acts ? cv_ban_on_outputs(safety) : NULL;
}

static bool is_listed(const cv_settings *settings, cv_address address)
{
    for (size_t i = 0; i < settings->unwritable_count; i++) {
        if (address >= settings->unwritable[i].first && address <= settings->unwritable[i].last) {
            return true;
        }
    }
    return false;
}

const char *cv_ban_on_write(const cv_safety *safety, cv_address address)
{
    const uint16_t index = cv_index_of(address);
    if (index == CV_INDEX_PROGRAM_DATA || index == CV_INDEX_PROGRAM_CONTROL ||
        index == CV_INDEX_BECKHOFF_FIRMWARE) {
        return "it may start a program download";
    }
    return is_listed(safety->settings, address) ? "it is on the do-not-write list"
                                                : area_ban(safety, address);
}

static cv_safety safety_of(const cv_test *t)
{
    return (cv_safety){.settings = &t->settings,
                       .is_hardware = t->target->is_hardware,
                       .dictionary = cv_dictionary_of(t),
                       .device_type = t->run->identity.device_type};
}

const char *cv_write_ban(const cv_test *t, cv_address address)
{
    const cv_safety safety = safety_of(t);
    const char *ban = cv_ban_on_write(&safety, address);
    /* A check that finds nothing to work with after this has been kept from it by the user. */
    t->current->met_ban |= ban != NULL && (safety.is_hardware || is_listed(&t->settings, address));
    return ban;
}

void cv_need_permission(cv_test *t, cv_address address)
{
    const char *ban = cv_write_ban(t, address);
    if (ban != NULL) {
        cv_not_allowed(t, "covet does not write %s: %s", cv_name_of(t, address), ban);
    }
}

static void note_rpdo(cv_test *t, uint32_t cob_id)
{
    /* An invalid COB-ID often holds 0 or a leftover, and restricted ones belong to other services.
     */
    if (!cv_id_is_restricted(cob_id & CV_ID_MASK) && (cob_id & CV_ID_MASK) != CV_ID_SYNC) {
        t->bus_map->may_be_rpdo[cob_id & CV_ID_MASK] = true;
    }
}

void cv_safety_note_rpdo(cv_test *t, uint32_t cob_id)
{
    note_rpdo(t, cob_id);
    /* Older nodes may have been set up with identifiers that are restricted today. */
    const uint32_t id = cob_id & CV_ID_MASK;
    if (cv_cob_id_is_valid(cob_id) && id != CV_ID_NMT && id != CV_ID_SYNC && id <= CV_ID_TPDO1) {
        t->bus_map->may_be_rpdo[id] = true;
    }
}

/* Whatever the description says of them. */
static bool is_predefined_rpdo(const cv_test *t, uint32_t id)
{
    const uint32_t offset = id - (CV_ID_RPDO1 + (uint32_t)cv_node_id(t));
    return offset % CV_ID_PDO_STEP == 0 && offset / CV_ID_PDO_STEP < CV_PREDEFINED_PDOS;
}

static bool starts_download(const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    return (first & CV_SDO_SPECIFIER) == CV_SDO_DOWNLOAD || (first & 0xE1U) == CV_BLOCK_SENDER;
}

/* There the first byte is a sequence number, and the rest is data that names no entry. */
static bool in_block_download(const cv_test *t)
{
    const cv_trace *trace = &t->run->trace;
    for (size_t i = trace->count; i > t->current->result->first_record; i--) {
        const cv_frame *frame = &trace->records[i - 1].frame;
        const uint8_t first = frame->data[0];
        if (frame->id == cv_sdo_answer_id(t)) {
            return (first & 0xE3U) == CV_BLOCK_RECEIVER ||
                   first == (CV_BLOCK_RECEIVER | CV_BLOCK_ACKNOWLEDGE);
        }
        if (frame->id == CV_ID_NMT ||
            (frame->id == cv_sdo_request_id(t) && first == CV_SDO_ABORT)) {
            break;
        }
    }
    return false;
}

static void need_safe_sdo(cv_test *t, const cv_frame *frame)
{
    if (!starts_download(frame) || in_block_download(t)) {
        return;
    }
    const cv_address address = cv_sdo_frame_address(frame);
    cv_need_permission(t, address);
    if (cv_index_of(address) - (unsigned)CV_INDEX_RPDO < CV_PDO_LIMIT &&
        cv_sub_of(address) == CV_PDO_COB_ID) {
        note_rpdo(t, cv_sdo_frame_value(frame));
    }
}

static void spare_neighbours(cv_test *t, const cv_frame *frame)
{
    const uint32_t addressee =
        frame->id == CV_ID_NMT ? frame->data[1] : frame->id & CV_HIGHEST_NODE_ID;
    const bool is_broadcast = addressee == 0 || frame->id == CV_ID_LSS_REQUEST ||
                              (frame->id == CV_ID_NMT && frame->length != 2);
    if (is_broadcast || (addressee != cv_node_id(t) && cv_node_is_present(t, addressee))) {
        cv_need_empty_bus(t);
    }
}

void cv_need_safe_frame(cv_test *t, const cv_frame *frame)
{
    const bool has_data = (frame->flags & CV_FRAME_REMOTE) == 0;
    if (has_data && frame->id == cv_sdo_request_id(t)) {
        need_safe_sdo(t, frame);
        return;
    }
    if (!t->target->is_hardware) {
        return;
    }
    spare_neighbours(t, frame);
    const cv_safety safety = safety_of(t);
    if (frame->id == CV_ID_LSS_REQUEST && !allows(&safety, CV_ALLOW_LSS)) {
        cv_not_allowed(t, "covet sends no LSS: it may renumber the node; --allow lss permits that");
    }
    if (!has_data || cv_ban_on_outputs(&safety) == NULL) {
        return;
    }
    if (t->bus_map->may_be_rpdo[frame->id & CV_ID_MASK] || is_predefined_rpdo(t, frame->id)) {
        cv_not_allowed(t, "covet sends no RPDO: %s", cv_ban_on_outputs(&safety));
    }
    /* A further SDO channel may listen on any identifier. */
    if (may_move(&safety) && frame->length == 8 && starts_download(frame)) {
        cv_need_permission(t, cv_sdo_frame_address(frame));
    }
}

const cv_frame *cv_other_master(const cv_test *t, size_t from)
{
    const cv_trace *trace = &t->run->trace;
    for (size_t i = from; t->target->is_hardware && i < trace->count; i++) {
        const cv_frame *frame = &trace->records[i].frame;
        const bool commands = frame->id == CV_ID_NMT && frame->flags == 0 && frame->length == 2;
        const bool asks =
            frame->id == cv_sdo_request_id(t) && frame->flags == 0 && frame->length == 8;
        const bool guards = (frame->id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_ERROR_CONTROL &&
                            frame->flags == CV_FRAME_REMOTE;
        if (trace->records[i].origin == CV_FROM_NODE && (commands || asks || guards)) {
            return frame;
        }
    }
    return NULL;
}
