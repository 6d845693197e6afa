/* Typed keys of an EDS. A section or key may be NULL; what cannot be read becomes a finding. */
#ifndef HARNESS_DEVICE_EDS_KEYS_H
#define HARNESS_DEVICE_EDS_KEYS_H

#include "harness/base/ini.h"
#include "harness/device/builder.h"

cv_value cv_eds_key_value(cv_builder *builder, const cv_ini_key *key, uint16_t type);
cv_value cv_eds_value(cv_builder *builder, const cv_ini_section *section, const char *name,
                      uint16_t type);

/* Empty where not given. */
const char *cv_eds_text(const cv_ini_section *section, const char *name);

/* What a section says of an entry, but for its name and ObjFlags. */
cv_entry cv_eds_entry(cv_builder *builder, const cv_ini_section *section, cv_address address);

uint32_t cv_eds_flags(cv_builder *builder, const cv_ini_section *section);

/* NULL, with an error, where the section gives no value. The section must exist. */
const cv_ini_key *cv_eds_mandatory_key(cv_builder *builder, const cv_ini_section *section,
                                       const char *name);

/* For a key that CiA 306 demands but the meaning does not need: its absence is a warning. */
const cv_ini_key *cv_eds_expected_key(cv_builder *builder, const cv_ini_section *section,
                                      const char *name);

/* Files each key of a section such as [2000Name] in `keys`, under the number that is its name. */
void cv_eds_index_keys(cv_builder *builder, const cv_ini_section *section, uint8_t low,
                       uint8_t high, const cv_ini_key **keys);

#endif
