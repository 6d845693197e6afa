#include "harness/model/demands.h"

#define CLAUSE(numbers) "CiA 301 4.2, " numbers

const cv_demand_info *cv_demand_info_of(cv_demand demand)
{
    static const cv_demand_info infos[CV_DEMAND_COUNT] = {
        [CV_DEMAND_FRAMES] = {"frames", "Every frame keeps the passive rules", CLAUSE("7.2, 7.3")},
        [CV_DEMAND_BOOT_UP] = {"nmt.boot-up", "A reset ends with a boot-up", CLAUSE("7.3.2.2.1")},
        [CV_DEMAND_STATE] = {"nmt.state", "The node reports the state that the commands lead to",
                             CLAUSE("7.3.2.1")},
        [CV_DEMAND_STOPPED] = {"nmt.stopped", "A stopped node sends nothing but error control",
                               CLAUSE("7.3.2.2.4")},
        [CV_DEMAND_RESET_VALUES] =
            {"nmt.reset-values",
             "A reset brings back the power-on values of its area, and only those",
             CLAUSE("7.3.2.2.1")},
        [CV_DEMAND_STORED_VALUES] =
            {"store.values", "The power-on values are those that were last stored or restored",
             CLAUSE("7.5.2.13, 7.5.2.14")},
        [CV_DEMAND_SDO_ANSWER] = {"sdo.answers",
                                  "Every SDO request that calls for an answer gets one",
                                  CLAUSE("7.2.4.3")},
        [CV_DEMAND_SDO_PROTOCOL] = {"sdo.protocol",
                                    "Each SDO answer is the one that the transfer has come to",
                                    CLAUSE("7.2.4.3")},
        [CV_DEMAND_SDO_SERVES] = {"sdo.serves", "A correct transfer is not aborted",
                                  CLAUSE("7.2.4.3")},
        [CV_DEMAND_SDO_REFUSES] = {"sdo.refuses", "A request that must be refused is aborted",
                                   CLAUSE("7.2.4.3, 7.3.5, 7.5.2")},
        [CV_DEMAND_ABORT_CODE] = {"sdo.abort-code", "An abort's code names its reason",
                                  CLAUSE("7.2.4.3.17")},
        [CV_DEMAND_VALUE_KEPT] = {"od.value", "An entry reads what it was last given",
                                  CLAUSE("7.2.4.2")},
        [CV_DEMAND_REFUSAL_HARMLESS] = {"od.refused-write",
                                        "A refused expedited write changes nothing",
                                        CLAUSE("7.2.4.2")},
        [CV_DEMAND_HEARTBEAT] = {"heartbeat", "The heartbeat comes as 1017h says",
                                 CLAUSE("7.2.8.3.2.2, 7.5.2.20")},
        [CV_DEMAND_GUARDING] =
            {"guarding", "Each guarding request gets one answer, whose toggle bit alternates",
             CLAUSE("7.2.8.3.2.1")},
        [CV_DEMAND_LOSS_REACTION] =
            {"loss", "A node that loses its master or a producer leaves Operational, as 1029h says",
             CLAUSE("7.5.2.32")},
        [CV_DEMAND_EMCY] = {"emcy", "An EMCY comes once for each error, as 1014h and 1015h say",
                            CLAUSE("7.2.7.1, 7.5.2.17, 7.5.2.18, 7.5.2.36")},
        [CV_DEMAND_ERROR_RECORD] = {"emcy.record",
                                    "1001h and 1003h agree with the EMCYs and the resets",
                                    CLAUSE("7.3.2.2.1, 7.5.2.2, 7.5.2.4")},
        [CV_DEMAND_SYNC] = {"sync", "A producer's SYNC comes as 1005h, 1006h and 1019h say",
                            CLAUSE("7.2.5, 7.5.2.5, 7.5.2.6, 7.5.2.22")},
        [CV_DEMAND_TPDO_DUE] = {"tpdo.due", "A TPDO comes when its transmission type calls for it",
                                CLAUSE("7.2.2.2, 7.5.2.37")},
        [CV_DEMAND_TPDO_CAUSE] = {"tpdo.cause",
                                  "A TPDO comes only when its parameters and the state allow it",
                                  CLAUSE("7.3.2.2.5, 7.5.2.37")},
        [CV_DEMAND_TPDO_DATA] = {"tpdo.data", "A TPDO carries what its mapping names",
                                 CLAUSE("7.5.2.38")},
        [CV_DEMAND_RPDO_APPLIED] = {"rpdo.applied", "An RPDO's data reaches the mapped entries",
                                    CLAUSE("7.5.2.35, 7.5.2.36")},
        [CV_DEMAND_RPDO_IGNORED] =
            {"rpdo.ignored", "An RPDO has no effect while it is invalid, incomplete or not yet due",
             CLAUSE("7.3.2.2.5, 7.5.2.35, 7.5.2.36")},
        [CV_DEMAND_LSS] = {"lss", "LSS answers only what it is asked, and truly",
                           "CiA 305, switch, inquiry and configuration services"},
    };
    return &infos[demand];
}
