/* The options of the manual's section 4.3, as settings. */
#include "coupler/models/bmaxx4400/drive.h"
#include "coupler/settings.h"

typedef struct {
    const char *key;
    const char *values[2]; /* with the bit clear, which is the default, and with it set */
    uint16_t bit;
} option;

static const option known[] = {
    {"boot-up", {"v4", "v3"}, CPL_DRIVE_BOOTS_AS_V3},
    {"bus-off", {"stay", "recover"}, CPL_DRIVE_LEAVES_BUS_OFF},
    {"speed-unit", {"rpm", "tenth-rpm"}, CPL_DRIVE_FINE_UNITS},
    {"mapping", {"standard", "empty"}, CPL_DRIVE_EMPTY_MAPPING},
    {"guarding-loss", {"stay", "pre-operational"}, CPL_DRIVE_GUARDING_ENDS_OPERATIONAL},
    {"position-offset", {"on", "off"}, CPL_DRIVE_NO_OFFSET},
    {"sync-loss", {"ignore", "reset"}, CPL_DRIVE_RESETS_WITHOUT_SYNC},
    {"vendor-emcy", {"numbered", "plain"}, CPL_DRIVE_PLAIN_ERROR_CODE},
};

static bool take(const option *choice, const cpl_setting *setting, uint16_t *options,
                 cpl_writer *error)
{
    const size_t length = cpl_text_length(setting->value);
    if (cpl_is_name(choice->values[0], setting->value, length)) {
        *options &= (uint16_t)~choice->bit;
    } else if (cpl_is_name(choice->values[1], setting->value, length)) {
        *options |= choice->bit;
    } else {
        cpl_print(error, "the bmaxx4400 takes %s=%s or %s=%s, not ", choice->key, choice->values[0],
                  choice->key, choice->values[1]);
        cpl_quote(error, cpl_span_of(setting->text));
        return false;
    }
    return true;
}

static bool read_setting(const cpl_setting *setting, uint16_t *options, cpl_writer *error)
{
    for (size_t i = 0; i < CPL_COUNT(known); i++) {
        if (cpl_setting_is(setting, known[i].key)) {
            return take(&known[i], setting, options, error);
        }
    }
    cpl_print(error, "the bmaxx4400 has no setting ");
    cpl_quote(error, cpl_span_of(setting->text));
    cpl_print(error, ": choose from");
    for (size_t i = 0; i < CPL_COUNT(known); i++) {
        cpl_print(error, "%s %s", i > 0 ? "," : "", known[i].key);
    }
    return false;
}

bool cpl_drive_read_options(const cpl_config *config, uint16_t *options, cpl_writer *error)
{
    *options = 0;
    for (size_t i = 0; i < config->setting_count; i++) {
        const cpl_setting setting = cpl_setting_at(config, i);
        if (!read_setting(&setting, options, error)) {
            return false;
        }
    }
    return true;
}
