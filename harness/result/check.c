#include "harness/result/check.h"

#include <fnmatch.h>
#include <string.h>

bool cv_check_matches(const cv_check *check, const char *pattern)
{
    const size_t length = strlen(pattern);
    return fnmatch(pattern, check->id, 0) == 0 ||
           (strncmp(check->id, pattern, length) == 0 && check->id[length] == '.');
}
