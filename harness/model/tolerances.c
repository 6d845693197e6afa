#include "harness/model/tolerances.h"

const cv_tolerance_info *cv_tolerance_info_of(cv_tolerance tolerance)
{
    static const cv_tolerance_info infos[CV_TOLERANCE_COUNT] = {
        [CV_TOLERATE_REACTION] = {"reaction",
                                  "The old behaviour, for one reaction time after a change",
                                  "Frames may be queued already", "emcy-in-stopped", "bk5120",
                                  "nmt.stopped.emcy"},
        [CV_TOLERATE_TIMER] =
            {"timer", "12 ms and 5 % on a time, but the 12 ms only once in a row of periods",
             "Timers tick, and clocks are cheap", "heartbeat-drifts", "bk5120", "heartbeat"},
        [CV_TOLERATE_BUSY] = {"busy",
                              "Late frames during a block transfer, and while the node stores",
                              "A block fills its queue, and writing flash may halt it",
                              "inhibit-ignored", "bk5120", "tpdo.cause.inhibit-time"},
        [CV_TOLERATE_FIRST_PERIOD] = {"first-period", "The old period, once more after a write",
                                      "The running timer need not be restarted",
                                      "heartbeat-never-off", "bk5120", "heartbeat.unasked"},
        [CV_TOLERATE_EXTRA_HEARTBEAT] = {"extra-heartbeat",
                                         "An early heartbeat that reports a new state",
                                         "It tells consumers sooner", "heartbeat-period-wraps",
                                         "bk5120", "heartbeat.early"},
        [CV_TOLERATE_SELF_START] =
            {"self-start",
             "Operational after a boot-up, until the first command, unless 1F80h forbids it",
             "7.3.2.2.2 allows local control", "nmt-pre-operational-ignored", "bk5120",
             "nmt.state"},
        [CV_TOLERATE_FALL_BACK] = {"fall-back",
                                   "The state that 1029h names, while an error stands or may stand",
                                   "The vendor decides which errors are serious",
                                   "error-behaviour-ignored", "cia401", "nmt.state"},
        [CV_TOLERATE_CHANGED_WATCH] = {"changed-watch",
                                       "A guarding or heartbeat event at any time, from a change "
                                       "of its time until the next frame",
                                       "No clause says whether a running watch starts anew",
                                       "consumer-never-off", "bk5120", "emcy.unfounded.8130"},
        [CV_TOLERATE_DOUBTFUL_SYNC] = {"doubtful-sync",
                                       "Obeying or ignoring a SYNC of the wrong length, one that "
                                       "follows too soon, or another's at a producer",
                                       "7.5.2.22 only lets the node report it",
                                       "sync-every-other-missed", "bk5120", "tpdo.due.sync"},
        [CV_TOLERATE_SYNC_PHASE] = {"sync-phase",
                                    "The first TPDO of type n at any of the first n + 1 SYNCs",
                                    "No clause says where the count begins",
                                    "sync-count-off-by-one", "bk5120", "tpdo.due.sync"},
        [CV_TOLERATE_REMOTE_FRAME] =
            {"remote-frame",
             "An answer to a remote frame, or none, for types other than 252 and 253",
             "7.2.2.5.2 makes the service optional", "tpdo-bit-30-ignored", "bk5120",
             "tpdo.cause.unasked"},
        [CV_TOLERATE_SAFE_OUTPUTS] =
            {"safe-outputs", "Any value in the outputs after a change of state or an error",
             "Profiles have error values", "rpdo-bytes-swapped", "bk5120", "rpdo.applied"},
        [CV_TOLERATE_PADDING] =
            {"padding",
             "More bytes after a string than were written, if they are 0 or its length is fixed",
             "Many nodes keep strings in fixed arrays", "sdo-full-last-segment-cut", "cia401",
             "od.value"},
        [CV_TOLERATE_ROUNDING] =
            {"rounding",
             "A time that reads back up to 10 % off, and the bits of a COB-ID that have no meaning",
             "The node shows what its timer can do", "consumer-entry-cut", "bk5120", "od.value"},
        [CV_TOLERATE_NOT_STORED] =
            {"not-stored",
             "The old power-on value after a store, except in 1017h and the PDO parameters",
             "7.5.2.13 covers only what can be stored", "store-lost", "cia401", "store.values"},
        [CV_TOLERATE_INTERRUPTION] =
            {"interruption",
             "An abort, or silence in a block, for a request that interrupts a transfer",
             "No clause says which of the two transfers goes on", "sdo-client-abort-ignored",
             "bk5120", "sdo.refuses.stray-segment"},
        [CV_TOLERATE_VAGUE_CODE] = {"vague-code",
                                    "The general abort code of a reason's class, or 08000000h",
                                    "It is true, if less helpful", "sdo-read-only-called-absent",
                                    "bk5120", "sdo.abort-code.read-only"},
    };
    return &infos[tolerance];
}
