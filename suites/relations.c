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
    {CV_FAULT_STATE_HIDDEN,
     .owners = "od.mandatory-objects,heartbeat.period,guarding.request-answered"},
    {CV_FAULT_OUTLASTS_RESET, .owners = "nmt.reset-node-restores-communication"},
    {CV_FAULT_READ, .owners = "sdo.upload-device-type,od.described-entries-readable"},
    {CV_FAULT_WRITE_REFUSED, 0x1400, 0x15FF, ACCEPTS ",pdo.rpdo-follows-cob-id"},
    {CV_FAULT_WRITE_REFUSED, 0x1600, 0x17FF, "pdo.remapping,pdo.rpdo-takes-outputs"},
    {CV_FAULT_WRITE_REFUSED, 0x1800, 0x19FF, ACCEPTS ",pdo.tpdo-follows-cob-id"},
    {CV_FAULT_WRITE_REFUSED, 0x1A00, 0x1BFF, "pdo.remapping,pdo.tpdo-takes-inputs"},
    {CV_FAULT_WRITE_REFUSED, 0x100C, 0x100D, ACCEPTS ",guarding.parameters-writable"},
    {CV_FAULT_WRITE_DROPPED, 0x100C, 0x100D, WRITES ",guarding.parameters-writable"},
    {CV_FAULT_WRITE_REFUSED, 0x1016, 0x1016, ACCEPTS ",heartbeat.consumer-entries"},
    {CV_FAULT_WRITE_DROPPED, 0x1016, 0x1016, WRITES ",heartbeat.consumer-entries"},
    {CV_FAULT_WRITE_REFUSED, .owners = ACCEPTS},
    {CV_FAULT_WRITE_DROPPED, .owners = WRITES},
};

#define TPDO_USERS                                                                           \
    "nmt,pdo.tpdo-*,pdo.event-*,pdo.remote-*,pdo.cyclic-*,pdo.acyclic-*,inhibit,sync,store," \
    "busload,bk51xx,cia401,cia402"
#define BEYOND_301 "store,busload,bk51xx,cia401,cia402"
#define WATCHERS \
    "sync.watchdog-*,guarding,heartbeat,emcy,pdo.rpdo-deadline,inhibit.spaces-emcy," BEYOND_301

/* The most basic first: a finding can follow only from one whose first row comes before its own. */
static const cv_dependence dependences[] = {
    /* The node as a whole */
    {"frames.boot-up-has-cause", CV_ON_SDO_SILENCE | CV_ON_STATE, "*"},
    {"nmt.reset-communication-boots,nmt.reset-node-boots,nmt.power-on-boots", CV_ON_STATE,
     "nmt.*-boots,nmt.*boot-up*,frames.boot-up-*,store,lss"},
    {"sdo.upload-device-type,sdo.answers-once,sdo.answers-when-operational", CV_ON_SDO, "*"},
    {"frames.data-not-remote", CV_ON_OTHER, "*"},
    {"nmt.pre-operational-reported,nmt.start-from-*,nmt.stop-from-*,nmt.pre-operational-from-*",
     CV_ON_ANY,
     "nmt,*-only-in-operational,*-when-stopped,frames.stopped-silent,frames.pdo-only-operational"},
    {"nmt.pre-operational-reported,nmt.start-from-*,nmt.stop-from-*,nmt.pre-operational-from-*",
     CV_ON_STATE, "*"},
    {"nmt.stop-from-*,nmt.pre-operational-from-*", CV_ON_ANY, BEYOND_301},

    {"nmt.services-work-after-reset", CV_ON_STATE | CV_ON_EMCY | CV_ON_OTHER, "*"},

    /* SDO and the dictionary */
    {WRITES, CV_ON_SDO, "*"},
    {"sdo.abort-absent-*", CV_ON_SDO_SILENCE, "*"},
    {"sdo.abort-absent-*", CV_ON_SDO,
     "sdo.abort-names-*,sdo.works-after-abort,od.no-undescribed-*,od.sub-index-*,emcy.empty-"
     "history-*"},
    {"sdo.abort-absent-object,sdo.abort-names-entry", CV_ON_SDO, "sdo.refused-initiation-named"},
    {"sdo.abort-read-only", CV_ON_SDO,
     "sdo.abort-names-*,sdo.works-after-abort,sdo.refused-write-*,od.read-only-*"},
    {"sdo.abort-too-long,sdo.abort-too-short", CV_ON_SDO,
     "sdo.abort-too-*,sdo.abort-*-than-announced,sdo.works-after-abort,sdo.refused-write-*"},
    {"sdo.segmented-upload,sdo.segmented-download", CV_ON_SDO,
     "sdo.segmented-*,sdo.*-toggle,sdo.*-transfer,sdo.*-than-announced,sdo.new-request-*,sdo.*"
     "timeout*,sdo.further-server-serves,sdo.block-upload-equals-*,od.length-*,od.described-*,od."
     "defaults-match"},
    {"sdo.segmented-sizes", CV_ON_SDO, "sdo.block-data-sizes"},
    {"sdo.block-upload-or-refusal,sdo.block-upload-equals-segmented,sdo.block-upload-crc",
     CV_ON_SDO,
     "sdo.block-upload-*,sdo.abort-block-size,sdo.abort-sequence-number,sdo.block-data-sizes"},
    {"sdo.block-download", CV_ON_SDO,
     "sdo.block-download-*,sdo.abort-wrong-crc,sdo.block-data-sizes"},
    {"sdo.segmented-upload,sdo.segmented-sizes", CV_ON_SDO,
     "sdo.long-*,sdo.clean-after-*,store.long-*"},
    {"sdo.segmented-upload,sdo.segmented-download,sdo.segmented-sizes,sdo.long-entries-read-back",
     CV_ON_SDO, "sdo.empty-reads-back"},
    {"sdo.long-entries-read-back", CV_ON_SDO, "sdo.long-write-not-cut"},
    {"sdo.block-data-sizes,sdo.block-*-resumes,sdo.block-*-lost-segment", CV_ON_SDO,
     "sdo.long-transfer*"},
    {"sdo.abort-stray-segment", CV_ON_SDO, "sdo.transfer-ends-at-reset"},
    {"sdo.client-abort-ends-transfer,sdo.new-request-*,sdo.clean-after-finished", CV_ON_SDO,
     "sdo.clean-after-*"},
    {"sdo.abort-too-high,sdo.abort-too-low", CV_ON_SDO_ANSWER,
     "sdo.abort-too-*,sdo.refused-write-*"},
    {"nmt.reset-*-restores-communication", CV_ON_SDO_ANSWER,
     "nmt.reset-*-restores-*,sdo.*-reset,store"},
    {"*.default-identifier*,pdo.default-mapping,sdo.*server-identifiers,sdo.further-server-"
     "parameters",
     CV_ON_SAME_ENTRY, "*"},
    {"pdo.default-identifiers", CV_ON_OTHER, TPDO_USERS},
    {"sync.default-identifier", CV_ON_OTHER, "*"},
    {"emcy.default-identifier", CV_ON_EMCY, "*"},
    {"emcy.default-identifier", CV_ON_OTHER, "emcy,heartbeat.event,pdo.rpdo-deadline"},
    {"od.described-entries-readable", CV_ON_SAME_ENTRY, "*"},
    {"od.described-entries-readable", CV_ON_SDO, "od,*.parameters-readable"},
    {"od.writable-entries-accept", CV_ON_SDO_ABORT, "*"},

    {"sdo.clean-after-*", CV_ON_SDO, "sdo.transfer-*"},
    {"sdo.transfer-*", CV_ON_SDO, "interplay.*-transfer"},

    /* Error control */
    {"heartbeat.period,heartbeat.state-byte", CV_ON_STATE,
     "heartbeat,guarding.heartbeat-takes-precedence,frames.error-control-form," BEYOND_301},
    {"guarding.request-answered,guarding.toggle-alternates,guarding.state-reported", CV_ON_STATE,
     "guarding,frames.error-control-form," BEYOND_301},
    {"guarding.first-toggle-is-zero", CV_ON_STATE, "guarding.toggle-restarts-*"},

    /* PDO */
    {"pdo.remapping,pdo.?pdo-takes-*", CV_ON_SDO, "pdo," BEYOND_301},
    {"pdo.unmappable-refused,pdo.wrong-direction-refused", CV_ON_SDO_ANSWER,
     "pdo.unmappable-refused,pdo.wrong-direction-refused,pdo.too-many-*,pdo.impossible-*"},
    {"pdo.unmappable-refused,pdo.wrong-direction-refused", CV_ON_ANY, "pdo.?pdo-layouts"},
    {"pdo.mapping-locked-*", CV_ON_SDO_ANSWER, "pdo.*-locked-*"},
    {"od.restricted-*", CV_ON_SDO, "od.restricted-*"},
    {"pdo.rpdo-reaches-dictionary", CV_ON_ANY,
     "pdo.rpdo-*,pdo.*-rpdo-*,pdo.dummies-skip-*,emcy.*-rpdo,store.pdos-*,busload.rpdo-*,cia401."
     "rpdo-*,cia402.control-by-pdo"},
    {"sync.every-cycle", CV_ON_OTHER, TPDO_USERS},
    {"sync.every-cycle", CV_ON_ANY, "pdo.rpdo-waits-for-sync,sync.watchdog-*"},
    {"pdo.event-timer-period", CV_ON_OTHER, "pdo.event-*,pdo.tpdo-*,inhibit,store,busload"},
    {"pdo.tpdo-carries-dictionary", CV_ON_OTHER | CV_ON_SDO_ANSWER,
     "pdo.tpdo-*,pdo.remote-*,pdo.acyclic-*,inhibit," BEYOND_301},
    {"pdo.?pdo-follows-cob-id", CV_ON_ANY,
     "pdo.?pdo-follows-cob-id,store.pdos-come-back,frames.own-identifiers"},
    {"pdo.remote-answered", CV_ON_OTHER, "pdo.remote-*,busload.remote-*,bk51xx"},
    {"pdo.acyclic-*", CV_ON_OTHER, "pdo.acyclic-*,bk51xx.mask-has-exceptions"},
    {"pdo.rpdo-follows-cob-id,pdo.rpdo-only-in-operational,pdo.rpdo-waits-for-sync", CV_ON_ANY,
     "pdo.rpdo-identifier-range,pdo.synchronous-rpdo-rests,pdo.rpdo-type-changes,pdo.rpdo-applied-"
     "once,pdo.rpdo-resumes-*,pdo.run-as-shipped"},
    {"pdo.tpdo-follows-cob-id,pdo.tpdo-only-in-operational,pdo.tpdo-follows-mapping", CV_ON_OTHER,
     "pdo.tpdo-identifier-range,pdo.tpdo-rests-*,pdo.tpdo-layouts"},
    {"pdo.rpdo-reaches-dictionary,pdo.tpdo-carries-dictionary", CV_ON_ANY, "pdo.run-as-shipped"},
    {"sync.every-nth-cycle", CV_ON_OTHER,
     "pdo.cyclic-*,sync.start-value,sync.shortened-period,nmt.repeated-start-*,busload"},
    {"sync.counter-accepted", CV_ON_OTHER,
     "sync.start-value,sync.unused-parameters-*,sync.producer-sends-own-tpdo"},
    {"pdo.tpdo-type-changes", CV_ON_OTHER, "sync.shortened-period"},
    {"inhibit.spaces-event*", CV_ON_OTHER, "inhibit,store.timers-*"},
    {"inhibit.spaces-emcy", CV_ON_ANY, "store.emcy-inhibit-*"},
    {"inhibit.held-change-sent", CV_ON_OTHER, "inhibit.held-*"},
    {"pdo.short-rpdo-ignored", CV_ON_EMCY, "emcy.short-rpdo,bk51xx"},

    /* MPDO */
    {"pdo.rpdo-reaches-dictionary,pdo.tpdo-carries-dictionary,pdo.remapping", CV_ON_ANY, "mpdo"},
    {"pdo.?pdo-only-in-operational", CV_ON_ANY, "mpdo.*-only-in-operational"},
    {"inhibit.spaces-event*", CV_ON_OTHER, "mpdo.inhibit-time"},
    {"mpdo.modes-accepted", CV_ON_SDO, "mpdo"},
    {"mpdo.destination-written", CV_ON_ANY, "mpdo.source-dispatched"},
    {"mpdo.source-dispatched", CV_ON_ANY, "mpdo.source-ignores-unlisted"},
    {"mpdo.source-sends-scanned", CV_ON_OTHER, "mpdo.destination-sent,mpdo.events-*"},
    {"mpdo.sent-only-in-operational", CV_ON_OTHER, "mpdo.held-event-rests"},
    {"inhibit.spaces-emcy", CV_ON_EMCY, "inhibit.emcy-*"},

    /* SYNC, EMCY and the watchdogs */
    {"sync.producer-period", CV_ON_OTHER, "sync.producer-*,store.sync-*"},
    {"emcy.error-stands", CV_ON_ANY, "emcy.other-error-stands"},
    {"pdo.rpdo-resumes-after-window,pdo.rpdo-waits-for-sync", CV_ON_ANY, "pdo.rpdo-window-length"},
    {"sync.window-kept", CV_ON_ANY, "pdo.acyclic-outlasts-window"},
    {"emcy.error-stands", CV_ON_EMCY, "emcy.error-register,emcy.error-reset,*recovers"},
    {"emcy.error-register", CV_ON_ANY, "emcy.other-error-stands"},
    {"emcy.form,emcy.sent-once,emcy.error-register,frames.emcy-length", CV_ON_EMCY,
     WATCHERS ",frames.emcy-length"},
    {"sync.watchdog-holds,sync.watchdog-trips", CV_ON_ANY,
     "sync.watchdog-*,bk51xx.sync-*,bk51xx.emcy-*"},
    {"guarding.timely-requests-hold,guarding.life-time", CV_ON_ANY,
     "guarding.*life-time,guarding.event-*,guarding.armed-*,guarding.off-*,guarding.recovers"},
    {"heartbeat.consumer-entries,heartbeat.consumer-holds,heartbeat.consumer-time", CV_ON_ANY,
     "heartbeat.*consumer*,heartbeat.event,heartbeat.fed-*,heartbeat.duplicate-*"},
    {"guarding.timely-requests-hold,guarding.life-time,guarding.event-*,heartbeat.consumer-*,"
     "heartbeat.event",
     CV_ON_EMCY | CV_ON_STATE,
     "heartbeat.event,emcy.error-behaviour,emcy.history-*,bk51xx.emcy-*,bk51xx.faults-*,*.error-"
     "state-after-lost-master,cia402.lost-master-*"},
    {"emcy.error-reset", CV_ON_ANY, "*recovers,bk51xx.emcy-*"},
    {"emcy.history-records", CV_ON_SDO, "emcy.*history*"},
    {"emcy.history-clears", CV_ON_SDO, "emcy.history-takes-*,emcy.empty-history-*"},

    {"emcy.error-reset,heartbeat.consumer-recovers,guarding.recovers", CV_ON_ANY,
     "emcy.history-overflows,emcy.harmless-error-keeps-state"},
    {"emcy.off-when-invalid,emcy.follows-identifier", CV_ON_ANY,
     "emcy.extended-identifier,emcy.identifier-locked"},
    {"emcy.harmless-error-keeps-state", CV_ON_STATE, WATCHERS ",interplay"},
    {"time.producer-bit", CV_ON_ANY, "time"},
    {"time.producer", CV_ON_ANY, "time.midnight,time.extended-identifier"},
    {"time.producer,time.midnight", CV_ON_ANY, "time.clock-runs-on"},

    /* A service among others */
    {"heartbeat.period,heartbeat.off-at-zero,heartbeat.state-byte", CV_ON_STATE,
     "interplay.heartbeat"},
    {"sync.producer-*", CV_ON_ANY, "interplay.sync-producer"},
    {"pdo.event-timer-*,inhibit.spaces-event*", CV_ON_OTHER,
     "interplay.event-timer,interplay.inhibit-time"},
    {"interplay.event-timer", CV_ON_OTHER, "interplay.inhibit-time"},
    {"heartbeat.*consumer*,heartbeat.fed-*", CV_ON_ANY, "interplay.heartbeat-consumer"},
    {"guarding.*life-time,guarding.timely-*,guarding.armed-*,guarding.off-*,guarding.recovers",
     CV_ON_ANY, "interplay.life-guarding"},
    {"guarding.toggle-*,guarding.other-ids-unanswered", CV_ON_STATE, "interplay.node-guarding"},
    {"sync.watchdog-*", CV_ON_ANY, "interplay.sync-watchdog"},
    {"sdo.transfer-survives-start", CV_ON_SDO, "interplay.open-transfer"},
    {"nmt.foreign-id-ignored,nmt.repeated-*,emcy.foreign-ignored,emcy.sent-once", CV_ON_ANY,
     "interplay"},

    /* Store, LSS, load and the profiles */
    {"store.all-keeps-values", CV_ON_ANY, "store,sdo.*-stored,bk51xx.store-*"},
    {"store.configuration-date", CV_ON_ANY, "store.unstored-date-dropped"},
    {"lss.switch-global,lss.inquire", CV_ON_ANY, "lss"},
    {"lss.configure-node-id", CV_ON_ANY,
     "lss.boundary-*,lss.identifiers-*,lss.stored-*,lss.rpdo-*"},
    {"lss.configure-node-id,lss.unconfigured-node", CV_ON_ANY,
     "lss.*unconfigured*,lss.fastscan,lss.store-*"},
    {"busload.sdo-answered", CV_ON_ANY, "busload.*-answered,busload.*-kept,busload.no-sync-lost"},
    {"bk51xx.coupler-identifies-itself", CV_ON_SDO, "bk51xx"},
    {"cia401.outputs-follow-dictionary", CV_ON_ANY, "cia401.*output*,cia401.error-*"},
    {"cia401.error-state-*", CV_ON_ANY, "bk51xx.error-reaction"},
    {"cia401.inputs-reach-dictionary", CV_ON_ANY,
     "cia401.*input*,cia401.*-limit,cia401.delta,cia401.*interrupt*,cia401.digital-*"},
    {"cia402.enable-sequence,cia402.status-word-patterns", CV_ON_ANY, "cia402"},
    {"cia402.disabling-transitions,cia402.refused-transitions,cia402.quick-stop-disables",
     CV_ON_ANY, "cia402.state-matrix,cia402.disabling-stops-axis"},
    {"cia402.quick-stop-stops-axis", CV_ON_ANY, "cia402.state-matrix,cia402.quick-stop-ramp"},
    {"cia402.lost-master-reaction", CV_ON_ANY, "cia402.reaction-to-nmt"},
    {"cia402.set-point-handshake,cia402.target-reached", CV_ON_ANY,
     "cia402.target-*,cia402.*-move,cia402.buffered-*,cia402.change-*,cia402.software-limits,"
     "cia402.travel-*"},
    {"cia402.halt-stops-axis", CV_ON_ANY, "cia402.halt-*"},
    {"cia402.profile-torque", CV_ON_ANY, "cia402.cyclic-torque"},
};

cv_catalogue cv_whole_catalogue(void)
{
    return (cv_catalogue){
        .checks = cv_all_checks(),
        .ownerships = ownerships,
        .ownership_count = CV_COUNT(ownerships),
        .dependences = dependences,
        .dependence_count = CV_COUNT(dependences),
    };
}
