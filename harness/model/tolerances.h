/* All that the model lets pass although a plain reading of the standard would not. */
#ifndef HARNESS_MODEL_TOLERANCES_H
#define HARNESS_MODEL_TOLERANCES_H

typedef enum cv_tolerance {
    CV_TOLERATE_REACTION,
    CV_TOLERATE_TIMER,
    CV_TOLERATE_BUSY,
    CV_TOLERATE_FIRST_PERIOD,
    CV_TOLERATE_EXTRA_HEARTBEAT,
    CV_TOLERATE_SELF_START,
    CV_TOLERATE_FALL_BACK,
    CV_TOLERATE_CHANGED_WATCH,
    CV_TOLERATE_DOUBTFUL_SYNC,
    CV_TOLERATE_SYNC_PHASE,
    CV_TOLERATE_REMOTE_FRAME,
    CV_TOLERATE_SAFE_OUTPUTS,
    CV_TOLERATE_PADDING,
    CV_TOLERATE_ROUNDING,
    CV_TOLERATE_NOT_STORED,
    CV_TOLERATE_INTERRUPTION,
    CV_TOLERATE_VAGUE_CODE,
    CV_TOLERANCE_COUNT
} cv_tolerance;

typedef struct cv_tolerance_info {
    const char *name;
    const char *allows;
    const char *reason;
    const char *defect; /* it lies just beyond the tolerance, and exploring must find it */
    const char *model;  /* the built-in node to give it to */
    const char *found_as;
} cv_tolerance_info;

const cv_tolerance_info *cv_tolerance_info_of(cv_tolerance tolerance);

#endif
