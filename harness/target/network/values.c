/* Readers for the values of a network file, in the form of an option's. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "harness/base/number.h"
#include "harness/target/network/file.h"

#define GUARD_STEP_NS (10 * CV_MS)
#define SHORTEST_PERIOD_NS (100 * CV_US)
#define LONGEST_PERIOD_NS (3600 * CV_SECOND)

enum {
    LONGEST_GUARD_MS = 65530
};

bool cv_read_period(void *member, const char *text, cv_error *error)
{
    uint64_t *period_ns = member;
    *period_ns = 0;
    if (text[0] == '0' && (text[1] == '\0' || strcasecmp(cv_skip_blanks(text + 1), "ms") == 0)) {
        return true;
    }
    if (!cv_read_duration(period_ns, text, error)) {
        return false;
    }
    if (!isalpha((unsigned char)text[strlen(text) - 1])) {
        return cv_error_set(error, "\"%s\" has no unit; write it like %sms", text, text);
    }
    return (*period_ns >= SHORTEST_PERIOD_NS && *period_ns <= LONGEST_PERIOD_NS) ||
           cv_error_set(error, "\"%s\" is not between 100us and 1h", text);
}

bool cv_read_timeout(void *member, const char *text, cv_error *error)
{
    return cv_read_period(member, text, error) &&
           (*(uint64_t *)member != 0 || cv_error_set(error, "it must be above 0"));
}

bool cv_read_guard_time(void *member, const char *text, cv_error *error)
{
    uint64_t *guard_ns = member;
    if (!cv_read_period(member, text, error)) {
        return false;
    }
    *guard_ns = (*guard_ns + GUARD_STEP_NS - 1) / GUARD_STEP_NS * GUARD_STEP_NS;
    return *guard_ns <= LONGEST_GUARD_MS * CV_MS ||
           cv_error_set(error, "\"%s\" is above %d ms", text, LONGEST_GUARD_MS);
}

bool cv_read_unsigned32(void *member, const char *text, cv_error *error)
{
    uint64_t number = 0;
    const bool read = cv_parse_number(text, 0, UINT32_MAX, &number, error);
    *(uint32_t *)member = (uint32_t)number;
    return read;
}

bool cv_read_unsigned8(void *member, const char *text, cv_error *error)
{
    uint64_t number = 0;
    const bool read = cv_parse_number(text, 0, UINT8_MAX, &number, error);
    *(uint8_t *)member = (uint8_t)number;
    return read;
}

bool cv_read_on_failure(void *member, const char *text, cv_error *error)
{
    static const char *const names[] = {[CV_ON_FAILURE_NONE] = "none",
                                        [CV_ON_FAILURE_STOP] = "stop",
                                        [CV_ON_FAILURE_STOP_ALL] = "stop-all"};
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        if (strcasecmp(text, names[i]) == 0) {
            *(cv_on_failure *)member = (cv_on_failure)i;
            return true;
        }
    }
    return cv_error_set(error, "\"%s\" is not one of none, stop and stop-all", text);
}
