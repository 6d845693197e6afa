#include "harness/device/age.h"

#include "harness/base/number.h"
#include "harness/base/units.h"

/* From the history of CiA 301. */
enum {
    VERSION_3_PUBLISHED = 19961030, /* an earlier date is a placeholder */
    VERSION_4_2_PUBLISHED = 20071207
};

void cv_note_date(cv_device_info *info, const char *text)
{
    uint64_t parts[3] = {0};
    text = cv_skip_blanks(text);
    for (size_t i = 0; i < CV_COUNT(parts); i++) {
        if ((i > 0 && !cv_take_word(&text, "-")) || !cv_take_digits(&text, 10, &parts[i])) {
            return;
        }
    }
    const bool year_leads = parts[0] > 31;
    const uint64_t year = parts[year_leads ? 0 : 2];
    const uint64_t month = parts[year_leads ? 1 : 0];
    const uint64_t day = parts[year_leads ? 2 : 1];
    if (year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) {
        return;
    }
    const uint32_t date = (uint32_t)(year * 10000 + month * 100 + day);
    if (date >= VERSION_3_PUBLISHED && date > info->last_changed) {
        info->last_changed = date;
    }
}

const char *cv_sign_of_age(const cv_dictionary *dictionary)
{
    static const struct {
        uint16_t index;
        const char *sign;
    } withdrawn[] = {
        {0x1004, "it has 1004h, which only version 3 defines"},
        {0x100B, "it has 100Bh, which only version 3 defines"},
        {0x100E, "it has 100Eh, which only version 3 defines"},
        {0x100F, "it has 100Fh, which only version 3 defines"},
    };
    for (size_t i = 0; i < CV_COUNT(withdrawn); i++) {
        if (cv_dictionary_find(dictionary, CV_AT(withdrawn[i].index, 0)) != NULL) {
            return withdrawn[i].sign;
        }
    }
    const uint32_t date = dictionary->info.last_changed;
    return date != 0 && date < VERSION_4_2_PUBLISHED
               ? "its description was last changed before 4.2 came out in December 2007"
               : NULL;
}
