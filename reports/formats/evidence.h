/* The frames that show a finding: what set the scene, the stimulus and the offending frame. */
#ifndef REPORTS_FORMATS_EVIDENCE_H
#define REPORTS_FORMATS_EVIDENCE_H

#include "harness/base/text.h"
#include "harness/result/result.h"

enum {
    CV_MOST_EVIDENCE_FRAMES = 28
};

/*
 * Appends indented, printable lines under a heading, with a line for each gap; nothing if the
 * result has no frames. `dictionary` may be NULL.
 */
void cv_describe_frames(cv_text *text, const cv_run *run, const cv_result *result,
                        const cv_dictionary *dictionary);

#endif
