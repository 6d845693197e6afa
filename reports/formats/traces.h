/* trace.log and trace.pcap of a run that is too long to keep: see CV_RUN_NETWORK. */
#ifndef REPORTS_FORMATS_TRACES_H
#define REPORTS_FORMATS_TRACES_H

#include "harness/can/record.h"
#include "reports/output.h"

typedef struct cv_trace_files {
    cv_output candump;
    cv_output pcap;
    cv_trace unwritten;
} cv_trace_files;

cv_trace_files cv_trace_files_open(const char *directory);
void cv_trace_files_add(cv_trace_files *files, const cv_record *record);

/* Ends both, and gives them their names. */
bool cv_trace_files_commit(cv_trace_files *files, cv_error *error);

/* Whether covet wrote the file that starts so: no recorder counts time from where covet does. */
bool cv_starts_our_candump(const char *bytes, size_t length);
bool cv_starts_our_pcap(const char *bytes, size_t length);

#endif
