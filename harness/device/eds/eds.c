#include "harness/device/eds/eds.h"

static void report_syntax(cv_builder *builder, const cv_ini *ini)
{
    for (size_t i = 0; i < ini->flaw_count; i++) {
        cv_builder_error(builder, ini->flaws[i].line, "syntax", "%s", ini->flaws[i].problem);
    }
    for (size_t i = 0; i < ini->key_count; i++) {
        const cv_ini_key *key = &ini->keys[i];
        if (key->repeats_line != 0) {
            cv_builder_warn(builder, key->line, "duplicate-key",
                            "%s is ignored, as line %u already gives it", key->name,
                            (unsigned)key->repeats_line);
        }
    }
}

/* The dictionary is clear without any of these, so none is an error. */
static void check_mandatory_sections(cv_builder *builder, const cv_ini *ini)
{
    static const struct {
        const char *name;
        const char *keys[6];
    } sections[] = {
        {"FileInfo", {"FileName", "FileVersion", "FileRevision"}},
        {"DeviceInfo",
         {"VendorName", "VendorNumber", "ProductName", "Granularity", "NrOfRXPDO", "NrOfTXPDO"}},
        {"MandatoryObjects", {NULL}},
    };
    for (size_t i = 0; i < CV_COUNT(sections); i++) {
        const cv_ini_section *section = cv_ini_find_section(ini, sections[i].name);
        if (section == NULL) {
            cv_builder_warn(builder, 1, "missing-section", "the file has no [%s]",
                            sections[i].name);
        }
        for (size_t k = 0; k < CV_COUNT(sections[i].keys) && sections[i].keys[k] != NULL; k++) {
            cv_eds_expected_key(builder, section, sections[i].keys[k]);
        }
    }
}

void cv_eds_read(cv_builder *builder, const cv_ini *ini)
{
    cv_eds_read_device(builder, ini);
    cv_eds_read_objects(builder, ini);
    const size_t own_objects = builder->dictionary->object_count;
    const cv_eds_modules modules = cv_eds_connected_modules(builder, ini);
    if (modules.count > 0) {
        cv_eds_add_fixed_objects(builder, ini, &modules);
    }
    cv_eds_check_lists(builder, ini, own_objects);
    if (modules.count > 0) {
        cv_eds_extend_arrays(builder, ini, &modules);
    }
    cv_eds_add_compact_pdos(builder, ini);
    check_mandatory_sections(builder, ini);
    report_syntax(builder, ini);
}
