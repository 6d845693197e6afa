/* Modular devices: [Mx...] sections are templates, which count only for connected modules. */
#ifndef HARNESS_DEVICE_EDS_MODULES_H
#define HARNESS_DEVICE_EDS_MODULES_H

#include "harness/base/ini.h"
#include "harness/device/builder.h"

enum {
    CV_EDS_HIGHEST_SUB = 254 /* so also the most modules that 1027h can list */
};

/* The x of each connected module, from the head station outwards. */
typedef struct cv_eds_modules {
    uint16_t kinds[CV_EDS_HIGHEST_SUB];
    size_t count;
} cv_eds_modules;

cv_eds_modules cv_eds_connected_modules(cv_builder *builder, const cv_ini *ini);

/* What follows Mx and `word` in the section's name; NULL unless x is connected. */
const char *cv_eds_module_part(const cv_eds_modules *modules, const cv_ini_section *section,
                               const char *word, uint16_t *kind);

void cv_eds_add_fixed_objects(cv_builder *builder, const cv_ini *ini,
                              const cv_eds_modules *modules);
void cv_eds_extend_arrays(cv_builder *builder, const cv_ini *ini, const cv_eds_modules *modules);

#endif
