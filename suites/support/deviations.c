#include "suites/support/deviations.h"

#define ITEM(file) cv_deviation_hook cv_##file;
#include "deviation_hooks.inc"
#undef ITEM

const char *cv_deviation_of(cv_test *t, cv_deviation deviation)
{
    const char *words = NULL;
#define ITEM(file) words = words != NULL ? words : cv_##file(t, deviation);
#include "deviation_hooks.inc"
#undef ITEM
    return words;
}

void cv_need_no_deviation(cv_test *t, cv_deviation deviation)
{
    const char *words = cv_deviation_of(t, deviation);
    if (words != NULL) {
        cv_skip(t, "%s", words);
    }
}
