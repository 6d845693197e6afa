/* What covet analyze and covet monitor share. */
#ifndef TOOLS_COVET_LISTENING_H
#define TOOLS_COVET_LISTENING_H

#include "harness/trace/analysis/analysis.h"
#include "tools/common/output_options.h"

/* A `node_id` of 0 takes the one that a DCF configures. NULL, with `error` set, if there is none.
 */
cv_dictionary *cv_load_node_description(const char *path, uint8_t node_id, cv_error *error);

/* Concludes the analysis into `run`, prints it, writes the reports, and gives the exit status. */
int cv_report_analysis(cv_analysis *analysis, const cv_trace_summary *summary, cv_run *run,
                       const cv_output_choice *output, const cv_dictionary *dictionary);

#endif
