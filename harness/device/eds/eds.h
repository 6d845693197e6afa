/* EDS and DCF (CiA 306), which are one format: a DCF adds the configured values. */
#ifndef HARNESS_DEVICE_EDS_EDS_H
#define HARNESS_DEVICE_EDS_EDS_H

#include "harness/base/ini.h"
#include "harness/device/builder.h"

void cv_eds_read(cv_builder *builder, const cv_ini *ini);

/* Its steps, in their order. */
void cv_eds_read_device(cv_builder *builder, const cv_ini *ini);
void cv_eds_read_objects(cv_builder *builder, const cv_ini *ini);
void cv_eds_check_lists(cv_builder *builder, const cv_ini *ini);
void cv_eds_add_compact_pdos(cv_builder *builder, const cv_ini *ini);

#endif
