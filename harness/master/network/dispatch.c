/* Hands each frame of the bus to the part of the master that it concerns. */
#include "harness/can/wire.h"
#include "harness/master/network/member.h"

cv_member *cv_master_member(cv_master *master, uint8_t node_id)
{
    return master->routes[CV_ID_SDO_REQUEST + (node_id & CV_STATE_MASK)].member;
}

static void take_addressed(const cv_route *route, const cv_record *record)
{
    cv_member *member = route->member;
    cv_member_keep(member, record, route->kind == CV_ROUTE_RPDO);
    if (route->kind == CV_ROUTE_SDO_REQUEST) {
        cv_download_request_sent(member, &record->frame);
    } else if (route->kind == CV_ROUTE_ERROR_CONTROL) {
        cv_supervision_guard_sent(member);
    } else if (route->kind == CV_ROUTE_RPDO) {
        cv_process_rpdo_sent(member, &member->rpdos[route->pdo]);
    }
}

static void take_own(cv_master *master, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    master->in_flight -= master->in_flight > 0;
    master->moved_ns = master->now_ns;
    master->jammed = false;
    if (frame->id == CV_ID_NMT) {
        cv_member *member = cv_master_member(master, frame->data[1]);
        cv_member_keep(member, record, false);
        cv_startup_command_sent(member, frame->data[0]);
    } else if (master->routes[frame->id].member != NULL) {
        take_addressed(&master->routes[frame->id], record);
    } else if (frame->id == CV_ID_SYNC) {
        for (size_t i = 0; i < master->member_count; i++) {
            cv_process_sync(&master->members[i]);
        }
        cv_master_keep_time(master, &master->synced_ns, master->setup.plan->sync_ns);
    } else {
        cv_master_keep_time(master, &master->beaten_ns, master->heartbeat_ns);
    }
}

/* Before version 4 of CiA 301, the boot-up was an EMCY without data. */
static bool is_boot_up(cv_route_kind kind, const cv_frame *frame)
{
    return kind == CV_ROUTE_EMCY ? frame->length == 0
                                 : kind == CV_ROUTE_ERROR_CONTROL && frame->length > 0 &&
                                       frame->data[0] == CV_BOOT_UP;
}

static void take_foreign(const cv_route *route, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    cv_member *member = route->member;
    cv_member_keep(member, record, route->kind == CV_ROUTE_TPDO);
    if (route->kind == CV_ROUTE_TPDO) {
        cv_process_tpdo(member, &member->tpdos[route->pdo], frame);
    } else if (is_boot_up(route->kind, frame)) {
        cv_startup_boot_up(member);
    } else if (route->kind == CV_ROUTE_ERROR_CONTROL && frame->length > 0) {
        cv_supervision_status(member, frame->data[0]);
    } else if (route->kind == CV_ROUTE_EMCY) {
        cv_process_emcy(member, frame);
    } else if (route->kind == CV_ROUTE_SDO_ANSWER) {
        cv_download_answer(member, frame);
    } else if (route->kind == CV_ROUTE_SDO_REQUEST) {
        member->is_shared = true;
    }
}

static bool is_a_masters(const cv_master *master, const cv_frame *frame)
{
    const cv_route_kind kind = master->routes[frame->id].kind;
    if (frame->flags != 0) {
        return frame->flags == CV_FRAME_REMOTE && kind == CV_ROUTE_ERROR_CONTROL;
    }
    return (frame->id == CV_ID_NMT && frame->length == 2) || kind == CV_ROUTE_RPDO ||
           (frame->id == CV_ID_SYNC && master->setup.plan->sync_ns != 0) ||
           (kind == CV_ROUTE_SDO_REQUEST &&
            master->routes[frame->id].member->phase == CV_PHASE_LOADING);
}

void cv_master_take(cv_master *master, const cv_record *record)
{
    const cv_frame *frame = &record->frame;
    cv_master_note_gap(master, record->end_ns, (uint64_t)record->bits - CV_INTERFRAME_BITS);
    master->last_end_ns = record->end_ns;
    cv_master_watch_load(master, record);
    master->now_ns = cv_max(master->now_ns, record->end_ns);
    if (record->origin == CV_FROM_MASTER) {
        take_own(master, record);
        return;
    }
    if (frame->id > CV_ID_MASK) {
        return;
    }
    if (master->rival.bits == 0 && is_a_masters(master, frame)) {
        master->rival = *record;
    }
    if (frame->flags == 0 && master->routes[frame->id].member != NULL) {
        take_foreign(&master->routes[frame->id], record);
    }
}
