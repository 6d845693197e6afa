#ifndef TESTS_SUPPORT_EXPECT_H
#define TESTS_SUPPORT_EXPECT_H

#include <criterion/criterion.h>
#include <string.h>

#include "tests/support/files.h"

/* Criterion hangs on a message that is very long, so only the end of the output is shown. */
static inline void expect_outcome(shell_result result, int status, const char *words)
{
    const size_t length = strlen(result.output);
    const char *end = result.output + (length > 16000 ? length - 16000 : 0);
    cr_assert_eq(result.status, status, "status %d:\n%s", result.status, end);
    cr_assert_not_null(strstr(result.output, words), "no \"%s\" in:\n%s", words, end);
}

#endif
