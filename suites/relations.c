/* How the checks bear on each other: whose subject a basic fault is, and what builds on what. */
#include "harness/base/units.h"
#include "suites/suites.h"

#define WRITES "sdo.write-reads-back"
#define ACCEPTS "od.writable-entries-accept," WRITES

/* The first row that fits counts. */
static const cv_ownership ownerships[] = {
    {CV_FAULT_START, .owners = "nmt.start-from-pre-operational"},
    {CV_FAULT_STOP, .owners = "nmt.stop-from-pre-operational"},
    {CV_FAULT_RESET_COMMUNICATION, .owners = "nmt.reset-communication-boots"},
    {CV_FAULT_RESET_NODE, .owners = "nmt.reset-node-boots"},
    {CV_FAULT_POWER_ON, .owners = "nmt.power-on-boots"},
    {CV_FAULT_STATE_HIDDEN, .owners = "od.mandatory-objects,heartbeat.period,guarding.request-answered"},
    {CV_FAULT_OUTLASTS_RESET, .owners = "nmt.reset-node-restores-communication"},
    {CV_FAULT_READ, .owners = "sdo.upload-device-type,od.described-entries-readable"},
    {CV_FAULT_WRITE_REFUSED, 0x1400, 0x15FF, ACCEPTS ",pdo.rpdo-follows-cob-id"},
    {CV_FAULT_WRITE_REFUSED, 0x1600, 0x17FF, "pdo.remapping,pdo.rpdo-takes-outputs"},
    {CV_FAULT_WRITE_REFUSED, 0x1800, 0x19FF, ACCEPTS ",pdo.tpdo-follows-cob-id"},
    {CV_FAULT_WRITE_REFUSED, 0x1A00, 0x1BFF, "pdo.remapping,pdo.tpdo-takes-inputs"},
    {CV_FAULT_WRITE_REFUSED, .owners = ACCEPTS},
    {CV_FAULT_WRITE_DROPPED, .owners = WRITES},
};

cv_catalogue cv_whole_catalogue(void)
{
    return (cv_catalogue){
        .checks = cv_all_checks(),
        .ownerships = ownerships,
        .ownership_count = CV_COUNT(ownerships),
    };
}
