/* EDS and DCF (CiA 306), which are one format: a DCF adds the configured values. */
#ifndef HARNESS_DEVICE_EDS_EDS_H
#define HARNESS_DEVICE_EDS_EDS_H

#include "harness/base/ini.h"
#include "harness/device/builder.h"

void cv_eds_read(cv_builder *builder, const cv_ini *ini);

/* Its steps, in their order. */
void cv_eds_read_device(cv_builder *builder, const cv_ini *ini);
void cv_eds_read_objects(cv_builder *builder, const cv_ini *ini);
/* The objects after the first `own_objects` are those of modules, which have their own lists. */
void cv_eds_check_lists(cv_builder *builder, const cv_ini *ini, size_t own_objects);
void cv_eds_add_compact_pdos(cv_builder *builder, const cv_ini *ini);

/* For any list of the form 1=..., 2=..., whose key `name` counts the items. It may be NULL. */
void cv_eds_check_count(cv_builder *builder, const cv_ini_section *list, const char *name);

/* No value for a key that is no item. */
cv_value cv_eds_listed_index(cv_builder *builder, const cv_ini_key *key);
void cv_eds_report_undescribed(cv_builder *builder, const cv_ini_key *key, cv_value index);

void cv_eds_report_repeat(cv_builder *builder, const cv_ini_section *repeat,
                          const cv_ini_section *first);

/* The sections that describe one object. NULL for one that the file does not have. */
typedef struct cv_eds_object {
    uint16_t index;
    uint32_t line;
    const cv_ini_section *head;      /* [1018] */
    const cv_ini_section *subs[256]; /* [1018sub1] */
    unsigned sub_count;
    const cv_ini_section *names;  /* [1018Name] */
    const cv_ini_section *values; /* [1018Value] */
} cv_eds_object;

/* Visits the objects in ascending order, until the builder is overfull. */
void cv_eds_each_object(cv_builder *builder, const cv_ini *ini,
                        void (*visit)(cv_builder *builder, const cv_eds_object *object));

/* Modular devices: [Mx...] sections are templates, which count only for connected modules. */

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

/* Typed keys of an EDS. A section or key may be NULL; what cannot be read becomes a finding. */

cv_value cv_eds_key_value(cv_builder *builder, const cv_ini_key *key, uint16_t type);
cv_value cv_eds_value(cv_builder *builder, const cv_ini_section *section, const char *name,
                      uint16_t type);

/* Whether the key is a number other than 0. */
bool cv_eds_is_set(const cv_ini *ini, const char *section, const char *name);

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
