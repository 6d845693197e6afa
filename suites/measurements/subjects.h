/* The checks that take the measurements. */
#ifndef SUITES_MEASUREMENTS_SUBJECTS_H
#define SUITES_MEASUREMENTS_SUBJECTS_H

#include "harness/result/check.h"

void cv_measure_sdo(cv_test *t);
void cv_measure_sync(cv_test *t);
void cv_measure_rtr(cv_test *t);
void cv_measure_guarding(cv_test *t);
void cv_measure_boot(cv_test *t);
void cv_measure_turnaround(cv_test *t);
void cv_measure_heartbeat(cv_test *t);
void cv_measure_event_timer(cv_test *t);
void cv_measure_segmented_upload(cv_test *t);
void cv_measure_segmented_download(cv_test *t);
void cv_measure_block_upload(cv_test *t);
void cv_measure_block_download(cv_test *t);
void cv_calculate_pdo_load(cv_test *t);

#endif
