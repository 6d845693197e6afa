#include "harness/target/reading/options.h"

#include <stdlib.h>
#include <strings.h>

#include "harness/base/number.h"
#include "harness/canopen/canopen.h"

bool cv_read_flag(void *member, const char *text, cv_error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < CV_COUNT(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *(bool *)member = i % 2 == 1;
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is neither yes nor no", text);
}

bool cv_read_text(void *member, const char *text, cv_error *error)
{
    *(const char **)member = text;
    return text[0] != '\0' || cv_error_set(error, "the value is empty");
}

bool cv_read_list(void *member, const char *text, cv_error *error)
{
    cv_words *words = member;
    const size_t before = words->count;
    cv_words_split(words, text);
    return words->count > before || cv_error_set(error, "the list is empty");
}

bool cv_read_node_id(void *member, const char *text, cv_error *error)
{
    uint64_t number = 0;
    const bool read = cv_parse_number(text, 1, CV_HIGHEST_NODE_ID, &number, error);
    *(uint8_t *)member = (uint8_t)number;
    return read;
}

bool cv_read_bitrate(void *member, const char *text, cv_error *error)
{
    return cv_parse_bitrate(text, member, error);
}

bool cv_read_duration(void *member, const char *text, cv_error *error)
{
    static const struct {
        const char *name;
        uint64_t ns;
    } units[] = {{"", CV_SECOND}, {"s", CV_SECOND},        {"ms", CV_MS},
                 {"us", CV_US},   {"min", 60 * CV_SECOND}, {"h", 3600 * CV_SECOND}};
    char *end = NULL;
    const double number = strtod(text, &end);
    for (size_t i = 0; i < CV_COUNT(units) && end != text; i++) {
        const double ns = number * (double)units[i].ns;
        if (strcasecmp(cv_skip_blanks(end), units[i].name) == 0 && ns >= 1 && ns < 1e17) {
            *(uint64_t *)member = (uint64_t)(ns + 0.5);
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is no duration; write it like 10s or 250ms", text);
}
