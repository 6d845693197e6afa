/*
 * Load, timing, nodes and the passive rules of traffic that is only listened to: in one pass, and
 * in memory that does not grow with its length. docs/analysis.md defines the figures.
 *
 * Create an analysis, give it every frame in order, and conclude it into a run. It copies what it
 * keeps of the frames, and borrows the dictionary. Destroy it only after that run.
 */
#ifndef HARNESS_TRACE_ANALYSIS_ANALYSIS_H
#define HARNESS_TRACE_ANALYSIS_ANALYSIS_H

#include "harness/result/result.h"
#include "harness/trace/reader.h"

typedef struct cv_analysis_setup {
    uint32_t bitrate; /* 0 if unknown */
    bool untimed;
    bool from_zero;                  /* listening began at time 0, and not with the first frame */
    const cv_dictionary *dictionary; /* of one node; may be NULL */
} cv_analysis_setup;

typedef struct cv_analysis cv_analysis;

cv_analysis *cv_analysis_create(cv_analysis_setup setup);
void cv_analysis_destroy(cv_analysis *analysis);

void cv_analysis_take(cv_analysis *analysis, const cv_traced *traced);

/* Frames may be missing between the last one and the next. */
void cv_analysis_gap(cv_analysis *analysis);

/* Listening went on until then. For a setup that is `from_zero`. */
void cv_analysis_extend(cv_analysis *analysis, uint64_t end_ns);

/*
 * Once, at the end: fills the run, which then refers to the analysis. The plan's passive checks get
 * results. `summary` names the interfaces, and may be NULL if there is only one.
 */
void cv_analysis_conclude(cv_analysis *analysis, const cv_trace_summary *summary,
                          const cv_selection *plan, cv_run *run);

#endif
