/* What the model demands of a node, each with the clause that says so. */
#ifndef HARNESS_MODEL_DEMANDS_H
#define HARNESS_MODEL_DEMANDS_H

typedef enum cv_demand {
    CV_DEMAND_FRAMES,
    CV_DEMAND_BOOT_UP,
    CV_DEMAND_STATE,
    CV_DEMAND_STOPPED,
    CV_DEMAND_RESET_VALUES,
    CV_DEMAND_STORED_VALUES,
    CV_DEMAND_SDO_ANSWER,
    CV_DEMAND_SDO_PROTOCOL,
    CV_DEMAND_SDO_SERVES,
    CV_DEMAND_SDO_REFUSES,
    CV_DEMAND_ABORT_CODE,
    CV_DEMAND_VALUE_KEPT,
    CV_DEMAND_REFUSAL_HARMLESS,
    CV_DEMAND_HEARTBEAT,
    CV_DEMAND_GUARDING,
    CV_DEMAND_LOSS_REACTION,
    CV_DEMAND_EMCY,
    CV_DEMAND_ERROR_RECORD,
    CV_DEMAND_SYNC,
    CV_DEMAND_TPDO_DUE,
    CV_DEMAND_TPDO_CAUSE,
    CV_DEMAND_TPDO_DATA,
    CV_DEMAND_RPDO_APPLIED,
    CV_DEMAND_RPDO_IGNORED,
    CV_DEMAND_LSS,
    CV_DEMAND_COUNT
} cv_demand;

typedef struct cv_demand_info {
    const char *id;
    const char *title; /* as a check's */
    const char *source;
} cv_demand_info;

const cv_demand_info *cv_demand_info_of(cv_demand demand);

#endif
