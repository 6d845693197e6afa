#include "harness/result/check.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

bool cv_check_matches(const cv_check *check, const char *pattern)
{
    const size_t length = strlen(pattern);
    return fnmatch(pattern, check->id, 0) == 0 ||
           (strncmp(check->id, pattern, length) == 0 && check->id[length] == '.');
}

bool cv_check_is_among(const cv_check *check, const char *patterns)
{
    while (*patterns != '\0') {
        char pattern[128];
        const size_t length = strcspn(patterns, ",");
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, patterns);
        if (cv_check_matches(check, pattern)) {
            return true;
        }
        patterns += length + (patterns[length] == ',');
    }
    return false;
}
